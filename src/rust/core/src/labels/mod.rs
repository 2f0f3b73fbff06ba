//! The baseline of labels: types are compared with all the points, wherever those lie.
//!
//! The `ordinary` counts give the pairs observed, `O`, and those expected by chance, `E`. The
//! neighbour `model` gives the pairs predicted, `Q`, and the partial test. A `response` is a
//! value on each point, in place of its label. `tuning` has the constants.

mod classes;
mod contact;
mod covariates;
mod draws;
mod labelled;
mod model;
mod options;
mod ordinary;
pub mod response;
mod sites;
mod survey;
mod tuning;
mod views;

use std::ops::RangeInclusive;

use ndarray::{Array2, Axis, Zip};
use rayon::prelude::*;

pub use labelled::{check_mixed, Labelled};
pub use options::{LabelOptions, LabelSettings, Niche};
pub use survey::Survey;
pub use tuning::{most_links, ALIAS_CORRELATION, ENOUGH_VALUES, MOST_MEETING_STRATA, SPACING_RANK};

use crate::evidence::links::Pair;
use crate::evidence::{Engine, Estimate, Evidence, Neighbours, Partner, Settings, Subject};
use crate::evidence::{Finding, Test, Tests};
use crate::input::Readout;
use crate::input::{even_steps, Pattern, Wanted};
use crate::numeric::context::{Context, Result};
use crate::numeric::special::ratio;
use model::{Aliases, Model};
use ordinary::Ordinary;
use sites::{Binner, Sites};
use views::Views;

impl Engine for Labelled {
    fn settings(&self, wanted: &Wanted) -> Settings {
        let even = |(range, count): (RangeInclusive<f64>, usize)| {
            wanted.distances(even_steps(
                range.start() * self.spacing,
                range.end() * self.spacing,
                count,
            ))
        };
        let links = self.link_distances();
        Settings {
            spacing: self.spacing,
            range: f64::INFINITY,
            curve_distances: even(tuning::CURVE_DISTANCES),
            band_distances: even(tuning::BAND_DISTANCES),
            test_distances: wanted.distances(links.clone()),
            null_distances: wanted.distances(links),
            bandwidth: wanted.bandwidth.unwrap_or(tuning::BANDWIDTH * self.spacing),
            blocks: self.blocks,
        }
    }

    fn estimate(&self, readout: &Readout, context: &Context) -> Result<Estimate> {
        Ok(self.estimate_of(self.counts(readout, context)?, readout))
    }

    fn evidence(&self, readout: &Readout, context: &Context) -> Result<Evidence> {
        self.graph(readout, context)
    }

    fn neighbours(&self, radius: f64, context: &Context) -> Result<Neighbours> {
        self.predicted_neighbours(radius, context)
    }
}

/// The longest default distance of a pattern's curves.
pub fn longest_curve(pattern: &Pattern, context: &Context) -> Result<f64> {
    check_mixed(pattern, &LabelOptions::default())?;
    let spacing = labelled::spacing(&pattern.points, pattern.dimension, context)?;
    Ok(tuning::CURVE_DISTANCES.0.end() * spacing)
}

/// Ordered pairs of points, by distance and reported pair.
struct LabelCounts {
    observed: Array2<f64>,
    predicted: Array2<f64>,
    chance: Array2<f64>,
    links: Vec<Pair>,
}

impl Labelled {
    /// What only labels settle.
    pub fn own_settings(&self) -> LabelSettings {
        let widest_link = tuning::LINK_RADII[2] * self.spacing;
        LabelSettings {
            strata: self.strata_count,
            niche: self.niche,
            narrow_niche: self.niche.is_some_and(|niche| niche < widest_link),
            adjusted: self.is_adjusted(),
        }
    }

    pub fn link_distances(&self) -> Vec<f64> {
        tuning::LINK_RADII.map(|radius| radius * self.spacing).to_vec()
    }

    fn is_testable(&self, (a, b): Pair) -> bool {
        self.classes.counts[a].min(self.classes.counts[b]) >= 2
    }

    /// Each covariance is the relative excess of pairs, times the value with no association.
    fn estimate_of(&self, counts: LabelCounts, readout: &Readout) -> Estimate {
        let LabelCounts { observed, predicted, chance, links } = counts;
        let levels = readout.levels(self.dimension);
        let over = |expected: &Array2<f64>| {
            let excess = |at: (usize, usize)| (observed[at] - expected[at]) * levels[at.0];
            Array2::from_shape_fn(chance.dim(), |at| ratio(excess(at), chance[at]))
        };
        let product = |&pair: &Pair| if self.is_testable(pair) { 1.0 } else { f64::NAN };
        Estimate {
            partial: over(&predicted),
            ordinary: over(&chance),
            product: self.pairs.iter().map(product).collect(),
            unseen: Vec::new(),
            chance,
            links,
        }
    }

    /// The model with its links, unless nothing is adjusted for.
    fn model<'a>(
        &self,
        sites: &'a Sites<'a>,
        context: &Context,
    ) -> Result<Option<(Model<'a>, Aliases)>> {
        if !self.is_adjusted() {
            return Ok(None);
        }
        let mut model = Model::new(sites, context)?;
        let aliases = match &self.links {
            None => model.find_links(context)?,
            Some(given) => {
                let mut links = self.classes.linkable();
                links.retain(|link| given.contains(link));
                model.link(links, context)?;
                Aliases::default()
            }
        };
        Ok(Some((model, aliases)))
    }

    pub fn survey(&self, context: &Context) -> Result<Survey> {
        let sites = Sites::new(self, context)?;
        let mut survey = Model::new(&sites, context)?.survey(context)?;
        survey.pairs.iter_mut().for_each(|pair| *pair = self.types_of(*pair));
        Ok(survey)
    }

    fn types_of(&self, (a, b): Pair) -> Pair {
        let (i, j) = (self.classes.types[a], self.classes.types[b]);
        (i.min(j), i.max(j))
    }

    /// The counts with nothing adjusted for.
    fn plain_counts(ordinary: Ordinary) -> LabelCounts {
        let Ordinary { observed, chance, .. } = ordinary;
        LabelCounts { observed, predicted: chance.clone(), chance, links: Vec::new() }
    }

    fn adjust(
        &self,
        counts: &mut LabelCounts,
        model: &Model,
        views: &Views,
        context: &Context,
    ) -> Result<()> {
        let predict = || model.predicted_pairs(&self.pairs, views, context);
        counts.predicted = context.timed("prediction", predict)?;
        counts.links = model.links().iter().map(|&link| self.types_of(link)).collect();
        counts.links.sort_unstable();
        Ok(())
    }

    fn counts(&self, readout: &Readout, context: &Context) -> Result<LabelCounts> {
        let views = Views::new(readout, self.spacing, context)?;
        let mut counts = Self::plain_counts(Ordinary::new(self, &views, context)?);
        if self.is_adjusted() {
            let sites = Sites::new(self, context)?;
            if let Some((model, _)) = self.model(&sites, context)? {
                self.adjust(&mut counts, &model, &views, context)?;
            }
        }
        Ok(counts)
    }

    fn graph(&self, readout: &Readout, context: &Context) -> Result<Evidence> {
        let views = Views::new(readout, self.spacing, context)?;
        let counted = context.timed("pairs", || Ordinary::new(self, &views, context))?;
        let angles = counted.angles().insert_axis(Axis(1));
        let angles = angles.broadcast((angles.nrows(), self.pairs.len())).unwrap().to_owned();
        let sites = context.timed("sorting", || Sites::new(self, context))?;
        let tallies = context.timed("ordinary", || counted.findings(&sites, context))?;
        let ordinary = Test { tallies, angles: angles.clone() };
        let mut counts = Self::plain_counts(counted);

        let (mut evidence, mut aliases) = (None, Aliases::default());
        if let Some((model, found)) = self.model(&sites, context)? {
            self.adjust(&mut counts, &model, &views, context)?;
            (evidence, aliases) = (Some(model.evidence(&self.pairs, &views, context)?), found);
        }
        let tallies: Array2<Finding> = match evidence {
            None => ordinary.tallies.clone(),
            Some(evidence) => {
                let all = Zip::from(&evidence).and(&counts.observed).and(&counts.predicted);
                all.and(&counts.chance)
                    .map_collect(|evidence, &o, &q, &e| evidence.finding(o, q, e))
            }
        };
        let tests = Tests { partial: Test { tallies, angles }, ordinary };

        let contacts =
            context.timed("contacts", || contact::contacts(&sites, &readout.radii, context))?;
        let near = |test: &Test| {
            let of_pair = |(&(i, j), row): (&Pair, usize)| {
                let (a, b) = (self.classes.of_type[i], self.classes.of_type[j]);
                let share = |a: usize, b| {
                    ratio(contacts[[row, a, b]].into(), self.classes.counts[a] as f64)
                };
                [share(a, b), share(b, a)]
            };
            self.asked.iter().zip(test.peaks()).map(of_pair).collect()
        };
        let subject = |(&(i, j), &pair): (&Pair, &Pair)| Subject {
            i,
            j: Partner::Type(j),
            testable: self.is_testable(pair),
            alias: aliases.likest(pair).map(|other| self.types_of(other)),
        };
        Ok(Evidence {
            near: [&tests.partial, &tests.ordinary].map(near),
            subjects: self.asked.iter().zip(&self.pairs).map(subject).collect(),
            estimate: Some(self.estimate_of(counts, readout)),
            tests,
        })
    }

    fn predicted_neighbours(&self, radius: f64, context: &Context) -> Result<Neighbours> {
        let (i, j) = self.asked[0];
        let (focal, partner) = (self.classes.of_type[i], self.classes.of_type[j]);
        let views = Views::within(&[radius]);
        let mut counts = Self::plain_counts(Ordinary::new(self, &views, context)?);
        let sites = Sites::new(self, context)?;
        let chances = match self.model(&sites, context)? {
            None => sites.strata.iter().map(|&at| sites.shares[[at as usize, partner]]).collect(),
            Some((model, _)) => {
                self.adjust(&mut counts, &model, &views, context)?;
                model.probabilities(partner, focal, context)?
            }
        };

        let mut places: Vec<usize> = (0..self.labels.len()).collect();
        places.retain(|&at| sites.labels[at] as usize == focal);
        places.sort_unstable_by_key(|&at| sites.grid.order[at]);
        let bins = views.bins();
        let around = |binner: &mut Binner, &point: &usize| {
            let mut sums = (0.0, 0.0);
            for (other, _) in binner.around(&sites, point, &bins) {
                let weight = self.weights[sites.grid.order[other] as usize];
                sums.0 += weight * f64::from(sites.labels[other] as usize == partner);
                sums.1 += weight * f64::from(chances[other]);
            }
            context.proceed().map(|()| sums)
        };
        let sums = places.par_iter().map_init(Binner::default, around);
        let (observed, mut predicted): (Vec<f64>, Vec<f64>) = sums.collect::<Result<_>>()?;
        // These are one end's predictions, and are scaled to add up to the mean of both.
        let weighted =
            |(&at, value): (&usize, &f64)| value * self.weights[sites.grid.order[at] as usize];
        let scale =
            ratio(counts.predicted[[0, 0]], places.iter().zip(&predicted).map(weighted).sum());
        predicted.iter_mut().for_each(|value| *value *= scale);
        Ok(Neighbours { observed, predicted })
    }
}
