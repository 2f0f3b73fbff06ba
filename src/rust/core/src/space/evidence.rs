//! The tests against space: of pairs of types, and of types with fields.

use ndarray::{concatenate, Array2, Axis};

use super::whitened::{self, held_prediction};
use super::{tuning, Field, Space};
use crate::evidence::{Engine, Estimate, Evidence, Partner, Subject};
use crate::evidence::{Test, Tests};
use crate::input::Question;
use crate::input::Readout;
use crate::numeric::context::{Context, Result};
use crate::numeric::special::ratio;
use crate::space::analysis::Analysis;
use crate::space::lattice::{Inversion, Lattice};

impl Space {
    pub(super) fn whitened_evidence(
        &self,
        readout: &Readout,
        context: &Context,
    ) -> Result<Evidence> {
        let (pairs, options) = (&self.analysis.question.pairs, &self.options);
        let analysis = self.tested_analysis()?;
        let of_types = (!pairs.is_empty()).then(|| analysis.question.clone());
        let of_fields = (0..options.partners.len()).map(|at| self.partner_question(at));
        let questions: Vec<Question> = of_types.into_iter().chain(of_fields).collect();
        let blocks = options.blocks.unwrap_or(tuning::MEETING_BLOCKS);
        let found = whitened::test(&analysis, &questions, &self.turned(readout), blocks, context)?;

        let mut found: Vec<Tests> = found.iter().map(Tests::findings).collect();
        let (of_types, of_fields) = found.split_at_mut(usize::from(!pairs.is_empty()));
        let estimate = of_types.first().map(|_| self.estimate(readout, context)).transpose()?;
        let mut near = [Vec::new(), Vec::new()];
        if let (Some(tests), Some(estimate)) = (of_types.first_mut(), &estimate) {
            self.count_from_curves(tests, estimate, readout);
            let peaks = tests.partial.peaks().into_iter().zip(tests.ordinary.peaks());
            let radii: Vec<_> = peaks.map(|(a, b)| [readout.radii[a], readout.radii[b]]).collect();
            let shares = context.timed("contacts", || self.near(&radii, context))?;
            near = [0, 1].map(|which| shares.iter().map(|both| both[which]).collect());
        }
        for (tests, field) in of_fields.iter_mut().zip(&options.partners) {
            self.count_followers(tests, field);
        }

        let has_two = |at: usize| self.counts[at] >= 2;
        let of_pair = |&(i, j): &(usize, usize)| Subject {
            i,
            j: Partner::Type(j),
            testable: has_two(i) && has_two(j),
            alias: None,
        };
        let mut subjects: Vec<Subject> = pairs.iter().map(of_pair).collect();
        for (place, field) in options.partners.iter().enumerate() {
            let j = Partner::Field { place, source: field.source };
            let of_type = |&i: &usize| Subject { i, j, testable: has_two(i), alias: None };
            subjects.extend(options.followers.iter().map(of_type));
        }
        let tests = Tests {
            partial: joined(found.iter().map(|tests| &tests.partial)),
            ordinary: joined(found.iter().map(|tests| &tests.ordinary)),
        };
        near.iter_mut().for_each(|shares| shares.resize(subjects.len(), [f64::NAN; 2]));
        Ok(Evidence { tests, subjects, near, estimate })
    }

    /// The whitened statistic gives only deviations. The pairs that are observed and predicted are
    /// the curves', and their error is that of a plain count under the tapers.
    fn count_from_curves(&self, tests: &mut Tests, estimate: &Estimate, readout: &Readout) {
        let analysis = &self.analysis;
        let levels = readout.levels(analysis.window.dimension);
        // Along a side with m sines, their uneven weight raises a variance by 1 + 1 / 2m.
        let uneven: f64 = self.family.bandwidths().iter().map(|m| 1.0 + 0.5 / m.max(1.0)).product();
        let both =
            [(&mut tests.partial, &estimate.partial), (&mut tests.ordinary, &estimate.ordinary)];
        for ((test, covariances), is_partial) in both.into_iter().zip([true, false]) {
            for ((row, at), finding) in test.tallies.indexed_iter_mut() {
                let per_unit = ratio(finding.chance, levels[row]) / estimate.product[at];
                let observed = finding.chance + per_unit * estimate.ordinary[[row, at]];
                let predicted = observed - per_unit * covariances[[row, at]];
                finding.observed = observed.max(0.0);
                finding.predicted = held_prediction(predicted, finding.observed, finding.chance);

                let (i, j) = analysis.question.pairs[at];
                let own = [i, j].iter().filter(|&&at| analysis.question.adjusters[at]).count();
                let rank = if is_partial { self.sizes.adjusters.saturating_sub(own) } else { 0 };
                finding.dispersion *= uneven / (1.0 - rank as f64 / analysis.tapers.count() as f64);
            }
        }
    }

    /// On the finest lattice, whatever the curves have. The partners follow the other processes.
    fn tested_analysis(&self) -> Result<Analysis> {
        let kmax = self.defaults().tested_kmax();
        let mut analysis = self.analysis.clone();
        analysis.lattice = Lattice::finest(&analysis.window, kmax, Inversion::Shells);
        analysis.processes.truncate(self.counts.len());
        for fields in [&self.options.fields, &self.options.partners] {
            analysis.processes.extend(self.family.processes_of(
                fields,
                &self.options.region,
                kmax,
                true,
            )?);
        }
        analysis.question.adjusters.resize(analysis.processes.len(), false);
        Ok(analysis)
    }

    /// A partner is tested without the rest of its covariate, so that a level is compared with all
    /// the others.
    fn partner_question(&self, place: usize) -> Question {
        let (options, types) = (&self.options, self.counts.len());
        let is_other = |field: &Field| field.source != options.partners[place].source;
        let mut adjusters = self.analysis.question.adjusters[..types].to_vec();
        adjusters.extend(options.fields.iter().map(is_other));
        let process = adjusters.len() + place;
        adjusters.resize(adjusters.len() + options.partners.len(), false);
        Question { pairs: options.followers.iter().map(|&at| (at, process)).collect(), adjusters }
    }

    /// The test gives each type's excess of points where the field is above its mean, which for a
    /// factor is in that level. The points that are observed there are counted here.
    fn count_followers(&self, tests: &mut Tests, field: &Field) {
        let (region, family) = (&self.options.region, &self.family);
        for (column, &follower) in self.options.followers.iter().enumerate() {
            let process = &self.analysis.processes[follower];
            let is_high =
                |&point| field.is_high_at(region.unturn(family.frame.to_user(point), family.angle));
            let members = process.points.iter().zip(process.strengths.iter());
            let observed: f64 = members.filter(|one| is_high(one.0)).map(|one| one.1).sum();
            for test in [&mut tests.partial, &mut tests.ordinary] {
                test.tallies.column_mut(column).map_inplace(|finding| {
                    finding.observed = observed;
                    finding.predicted = (observed - finding.excess.value).max(0.0);
                    finding.dispersion = finding.excess.variance / finding.predicted.max(1.0);
                });
            }
        }
    }
}

fn joined<'a>(tests: impl Iterator<Item = &'a Test> + Clone) -> Test {
    fn side_by_side<'a, T: Clone + 'a>(parts: impl Iterator<Item = &'a Array2<T>>) -> Array2<T> {
        concatenate(Axis(1), &parts.map(Array2::view).collect::<Vec<_>>()).unwrap()
    }
    Test {
        tallies: side_by_side(tests.clone().map(|test| &test.tallies)),
        angles: side_by_side(tests.map(|test| &test.angles)),
    }
}
