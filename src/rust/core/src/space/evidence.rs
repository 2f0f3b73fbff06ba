//! The tests against space: of pairs of types, of their curves, and of types with fields.

use ndarray::{concatenate, Array2, Axis};

use super::analysis::Analysis;
use super::lattice::{Inversion, Lattice};
use super::whitened::{Tally, Transformed};
use super::{tuning, Space};
use crate::evidence::{Adjuster, CurveEvidence, Engine, Evidence, Examination, Partner, Subject};
use crate::evidence::{Excess, Finding, Test, Tests};
use crate::input::{Question, Readout};
use crate::numeric::context::{Context, Result};
use crate::numeric::special::ratio;

/// The whitened tests of a pattern.
pub struct SpaceExamination<'a> {
    space: &'a Space,
    readout: Readout,
    transformed: Transformed,
    /// Those of the pairs of types, if any are reported.
    of_types: Option<Tests<Tally>>,
    /// Those of each partner with its followers.
    of_fields: Vec<Tests<Tally>>,
}

impl<'a> SpaceExamination<'a> {
    pub fn new(space: &'a Space, readout: &Readout, context: &Context) -> Result<Self> {
        let analysis = space.tested_analysis()?;
        let has_pairs = !analysis.question.pairs.is_empty();
        let of_fields = (0..space.options.partners.len()).map(|at| space.partner_question(at));
        let questions: Vec<Question> =
            has_pairs.then(|| analysis.question.clone()).into_iter().chain(of_fields).collect();
        let pairs = questions.iter().map(|question| question.pairs.len()).sum();
        let transformed = Transformed::new(&analysis, pairs, &space.turned(readout), context)?;
        let blocks = space.options.blocks.unwrap_or(tuning::INFLUENCE_BLOCKS);
        let mut found = transformed.test(&questions, blocks, context)?;
        let of_fields = found.split_off(usize::from(has_pairs));
        Ok(Self { space, readout: readout.clone(), transformed, of_types: found.pop(), of_fields })
    }

    fn subjects(&self) -> Vec<Subject> {
        let (space, options) = (self.space, &self.space.options);
        let has_two = |at: usize| space.counts[at] >= 2;
        let of_pair = |&(i, j): &(usize, usize)| Subject {
            i,
            j: Partner::Type(j),
            testable: i != j && has_two(i) && has_two(j),
            alias: None,
        };
        let mut subjects: Vec<Subject> =
            space.analysis.question.pairs.iter().map(of_pair).collect();
        for (place, field) in options.partners.iter().enumerate() {
            let j = Partner::Field { place, source: field.source };
            let of_type = |&i: &usize| Subject { i, j, testable: has_two(i), alias: None };
            subjects.extend(options.followers.iter().map(of_type));
        }
        subjects
    }

    /// The tests of the curves of some `columns`.
    ///
    /// A curve is a plain count under the tapers, in which the patches that whitening discounts
    /// count in full. So its dispersion is the one that the unwhitened residuals' spectra imply.
    fn curve_tests(&self, columns: &[usize], context: &Context) -> Result<Tests> {
        let (space, analysis) = (self.space, &self.space.analysis);
        let estimate = space.estimate(&self.readout, context)?;
        let counts = estimate.counts(&self.readout, analysis.window.dimension);
        // Along a side with m sines, their uneven weight raises a variance by 1 + 1 / 2m.
        let uneven: f64 =
            space.family.bandwidths().iter().map(|m| 1.0 + 0.5 / m.max(1.0)).product();
        let of_test = |whitened: &Test<Tally>, predicted: &Array2<f64>, is_partial: bool| {
            let finding = |(row, at): (usize, usize)| {
                let (place, (i, j)) = ([row, columns[at]], analysis.question.pairs[columns[at]]);
                let own = [i, j].iter().filter(|&&at| analysis.question.adjusters[at]).count();
                let rank = if is_partial { space.sizes.adjusters.saturating_sub(own) } else { 0 };
                let fitting = uneven / (1.0 - rank as f64 / analysis.tapers.count() as f64);
                let [observed, predicted, chance] =
                    [&counts.observed, predicted, &counts.chance].map(|all| all[place]);
                curve_finding(whitened.tallies[place], fitting, [observed, predicted, chance])
            };
            let shape = (self.readout.radii.len(), columns.len());
            let angles = whitened.angles.select(Axis(1), columns);
            Test { tallies: Array2::from_shape_fn(shape, finding), angles }
        };
        let whitened = self.of_types.as_ref().expect("only pairs of types have curves");
        Ok(Tests {
            adjusted: of_test(&whitened.adjusted, &counts.predicted, true),
            ordinary: of_test(&whitened.ordinary, &counts.chance, false),
        })
    }

    /// Each type that is adjusted for, each covariate and any trend, with its processes.
    fn adjusters(&self) -> (Vec<Adjuster>, Vec<Vec<usize>>) {
        let (space, types) = (self.space, self.space.counts.len());
        let is_given = |&at: &usize| space.analysis.question.adjusters[at];
        let mut all: Vec<_> =
            (0..types).filter(is_given).map(|at| (Adjuster::Type(at), vec![at])).collect();
        for (at, field) in space.options.fields.iter().enumerate() {
            match all.last_mut().filter(|last| last.0 == Adjuster::Covariate(field.source)) {
                Some((_, levels)) => levels.push(types + at),
                None => all.push((Adjuster::Covariate(field.source), vec![types + at])),
            }
        }
        all.extend(space.options.trend.map(|_| (Adjuster::Trend, Vec::new())));
        all.into_iter().unzip()
    }
}

impl Examination for SpaceExamination<'_> {
    fn direct(&self, _: &Context) -> Result<Evidence> {
        let of_types = self.of_types.iter().map(|tests| tests.map(|&tally| Finding::from(tally)));
        let fields = self.of_fields.iter().zip(&self.space.options.partners);
        let of_fields = fields.map(|(tests, field)| self.space.follower_findings(tests, field));
        let found: Vec<Tests> = of_types.chain(of_fields).collect();
        let tests = Tests {
            adjusted: joined(found.iter().map(|tests| &tests.adjusted)),
            ordinary: joined(found.iter().map(|tests| &tests.ordinary)),
        };
        Ok(Evidence { tests, subjects: self.subjects(), links: Vec::new() })
    }

    fn near(&self, rows: &[[usize; 2]], context: &Context) -> Result<Vec<[[f64; 2]; 2]>> {
        let radii = rows.iter().map(|both| both.map(|row| self.readout.radii[row]));
        self.space.near(&Vec::from_iter(radii), context)
    }

    fn curves(&self, chosen: &[(usize, usize)], context: &Context) -> Result<CurveEvidence> {
        let columns: Vec<usize> = chosen.iter().map(|one| one.0).collect();
        let with_types =
            |&(column, row): &(usize, usize)| (self.space.analysis.question.pairs[column], row);
        let pairs: Vec<_> = chosen.iter().map(with_types).collect();
        let (adjusters, processes) = self.adjusters();
        let shares = self.transformed.explained_shares(&pairs, &processes, context)?;
        let foremost = |shares: ndarray::ArrayView1<f64>| {
            Adjuster::foremost(adjusters.iter().copied().zip(shares.iter().copied()))
        };
        Ok(CurveEvidence {
            tests: self.curve_tests(&columns, context)?,
            explainers: shares.outer_iter().map(foremost).collect(),
        })
    }
}

/// The effect `(O - Q) / E` of a curve, whose fit raises its variance by the factor `fitting`.
fn curve_finding(
    whitened: Tally,
    fitting: f64,
    [observed, predicted, chance]: [f64; 3],
) -> Finding {
    let dispersion = fitting * whitened.dispersion.max(whitened.patchiness);
    let (value, noisy_count) = (observed - predicted, predicted.max(chance));
    let excess = Excess {
        value,
        variance: dispersion * noisy_count + whitened.bias.powi(2),
        slopes: [dispersion / 3.0; 2],
        freedom: f64::INFINITY,
    };
    // An estimate from the spectrum can lie a little below no pairs at all.
    let range = [-ratio(noisy_count.max(-value), chance), f64::INFINITY];
    Finding { observed, predicted, excess, growth: dispersion, per_unit: ratio(1.0, chance), range }
}

impl Space {
    /// On the finest lattice, whatever the curves have. The partners follow the other processes.
    fn tested_analysis(&self) -> Result<Analysis> {
        let kmax = self.defaults().tested_kmax();
        let mut analysis = self.analysis.clone();
        analysis.lattice = Lattice::finest(&analysis.window, kmax, Inversion::Shells);
        analysis.processes.truncate(self.counts.len());
        for fields in [&self.options.fields, &self.options.partners] {
            let processes = self.family.processes_of(fields, &self.options.region, kmax, true)?;
            analysis.processes.extend(processes);
        }
        analysis.question.adjusters.resize(analysis.processes.len(), false);
        Ok(analysis)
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
