//! From what a front end keeps of each image to the cohort's counts of one answer.

use std::collections::BTreeMap;

use ndarray::{Array1, Array2, ArrayView1};

use super::terms::terms;
use super::CohortCounts;
use crate::evidence::links::Pair;
use crate::evidence::tuning::MISFIT;
use crate::labels::linear_error;
use crate::numeric::balls::ball_volume;
use crate::numeric::context::{Context, Result};
use crate::numeric::special::ratio;
use crate::plan::{Function, PairCounts};
use crate::space::tuning::LEAST_PREDICTED;
use crate::value::{as_record, Place};

/// What the observed pairs are compared with.
#[derive(Clone, Copy, PartialEq)]
pub enum Answer {
    /// The pairs that chance gives.
    Ordinary,
    /// The pairs that the other types and covariates predict.
    Partial,
    /// The pairs that the neighbour model predicts.
    Direct,
}

/// What is kept of one image. Its types are numbered as the cohort's.
pub struct KeptImage {
    /// The pairs of types that it reports.
    pub pairs: Vec<Pair>,
    /// The points of each of the cohort's types, or NaN where that is not known.
    pub sizes: Vec<f64>,
    /// The number of all its points.
    pub points: f64,
    /// Whether its baseline is labels.
    pub labels: bool,
    /// The spacing of its points.
    pub spacing: f64,
    /// Counts whose predictions are those of the answer, at some distances.
    pub counts: Option<PairCounts>,
    /// Curves whose partial one is that of the answer. They give counts at any other distance.
    pub curves: Option<KeptCurves>,
}

/// An image's curves, by distance and pair, and what is needed to turn them into counts.
pub struct KeptCurves {
    /// The summary function that the curves show.
    pub function: Function,
    /// The distances at which the pattern's counts are known.
    pub r: Vec<f64>,
    /// The adjusted and the ordinary curves.
    pub values: [Array2<f64>; 2],
    /// The pairs of chance. Against space they are absent, as the window's volume gives them.
    pub chance: Option<Array2<f64>>,
    /// For the function C, the product of each pair's intensities, if it was kept.
    pub product: Option<Vec<f64>>,
    /// The number of dimensions.
    pub dimension: usize,
    /// The share of all directions that count.
    pub share: f64,
    /// The window's volume.
    pub volume: f64,
}

/// A cohort's counts, and how well its images could supply them.
pub struct Gathered {
    /// The counts at each distance.
    pub counts: Vec<CohortCounts>,
    /// Each type's points, as counts whose prediction is all the points.
    pub abundance: CohortCounts,
    /// The images whose counts were interpolated or are missing, and should be made again.
    pub inexact: Vec<Place>,
}

as_record!(Gathered: counts, abundance, inexact);

/// `O`, `Q` and `E`, each for an image's pairs.
type ImageRow = [Array1<f64>; 3];

/// The counts of some `pairs` of types at the distances `radii`. Two points of one type count once.
pub fn gather(
    images: impl ExactSizeIterator<Item = KeptImage>,
    pairs: &[Pair],
    radii: &[f64],
    answer: Answer,
    context: &Context,
) -> Result<Gathered> {
    context.afford(96.0 * (images.len() * pairs.len() * radii.len()) as f64)?;
    let shape = (images.len(), pairs.len());
    let mut counts = Vec::from_iter(radii.iter().map(|&r| CohortCounts::unknown(r, shape)));
    let (mut inexact, mut compositions) = (Vec::new(), Vec::new());
    for (place, image) in images.enumerate() {
        context.proceed()?;
        // With a sector a pair has both orders, and the one that was asked for comes last.
        let turned = image.pairs.iter().map(|&(i, j)| (j, i)).zip(0..);
        let columns: BTreeMap<Pair, usize> =
            turned.chain(image.pairs.iter().copied().zip(0..)).collect();
        let columns = Vec::from_iter(pairs.iter().map(|pair| columns.get(pair)));
        for counts in &mut counts {
            let exact = image.exact_row(counts.r);
            if exact.is_none() && inexact.last() != Some(&Place(place)) {
                inexact.push(Place(place));
            }
            let Some(mut row) = exact.or_else(|| image.interpolated_row(counts.r)) else {
                continue;
            };
            if image.labels {
                image.allow_for_few_pairs(&mut row, answer);
            }
            for (at, &column) in
                columns.iter().enumerate().filter_map(|(at, own)| Some((at, (*own)?)))
            {
                image.enter(
                    row.each_ref().map(|all| all[column]),
                    pairs[at],
                    answer,
                    counts,
                    [place, at],
                );
            }
        }
        compositions.push(KeptImage { counts: None, curves: None, ..image });
    }
    let terms = terms(&compositions, pairs, answer);
    counts.iter_mut().for_each(|counts| counts.terms.clone_from(&terms));
    Ok(Gathered { counts, abundance: abundance(&compositions), inexact })
}

impl KeptImage {
    pub(super) fn share(&self, of: usize) -> f64 {
        self.sizes[of] / self.points
    }

    fn exact_row(&self, radius: f64) -> Option<ImageRow> {
        let place = |r: &[f64]| r.iter().position(|other| (other - radius).abs() <= 1e-12 * radius);
        let counted = self.counts.as_ref().and_then(|counts| {
            let row = place(&counts.r)?;
            Some(
                [&counts.observed, &counts.predicted, &counts.chance]
                    .map(|all| all.row(row).to_owned()),
            )
        });
        counted.or_else(|| {
            self.curves.as_ref().and_then(|curves| Some(curves.row(place(&curves.r)?, self)))
        })
    }

    /// Between the two nearest distances of the curves.
    fn interpolated_row(&self, radius: f64) -> Option<ImageRow> {
        let curves = self.curves.as_ref().filter(|curves| curves.r.len() > 1)?;
        let above = curves.r.partition_point(|&other| other < radius).clamp(1, curves.r.len() - 1);
        let share = (radius - curves.r[above - 1]) / (curves.r[above] - curves.r[above - 1]);
        let [below, above] = [above - 1, above].map(|row| curves.row(row, self));
        Some(std::array::from_fn(|at| &below[at] * (1.0 - share) + &above[at] * share))
    }

    /// Chance for labels is `H_i H_j / H`, corrected because no point among `N` is its own
    /// neighbour. At a distance with fewer ordered pairs `H` than points, it is the two ends of one
    /// pair that must be kept apart, and `H` takes the place of `N`. One image would never show
    /// that error, but hundreds of small ones add it up.
    fn allow_for_few_pairs(&self, [_, predicted, chance]: &mut ImageRow, answer: Answer) {
        let known = || self.pairs.iter().zip(&*chance).filter(|pair| pair.1.is_finite());
        let shares: f64 = known().map(|(&(i, j), _)| self.share(i) * self.share(j)).sum();
        let all = ratio(known().map(|pair| pair.1).sum(), shares).max(2.0);
        if all >= self.points {
            return;
        }
        let factor = (1.0 - 1.0 / self.points) / (1.0 - 1.0 / all);
        for (at, &(i, j)) in self.pairs.iter().enumerate() {
            let ends = (chance[at] * all).sqrt();
            let own =
                ratio(1.0 - 1.0 / ends.min(self.sizes[i]).max(1.0), 1.0 - 1.0 / self.sizes[i]);
            let change = chance[at] * (factor * if i == j { own } else { 1.0 } - 1.0);
            chance[at] += change;
            predicted[at] += if answer == Answer::Direct && i != j { 0.0 } else { change };
        }
    }

    /// Puts one pair's `O`, `Q` and `E` in its place among the cohort's.
    fn enter(
        &self,
        row: [f64; 3],
        (i, j): Pair,
        answer: Answer,
        all: &mut CohortCounts,
        at: [usize; 2],
    ) {
        // Unlike `max`, this keeps a NaN.
        let at_least = |value: f64, least: f64| if value < least { least } else { value };
        let [observed, predicted, chance] = row.map(|count| count / if i == j { 2.0 } else { 1.0 });
        let is_modelled = answer == Answer::Direct && i != j;
        let predicted = match answer {
            Answer::Ordinary => chance,
            _ if is_modelled => predicted,
            // A linear prediction can fall below nothing.
            _ => at_least(predicted, LEAST_PREDICTED * chance),
        };
        all.observed[at] = at_least(observed, 0.0);
        all.predicted[at] = at_least(predicted, 0.0);
        // Chance is 0 where a type happens to have no neighbour, but the neighbour model's is not.
        let is_unmet = is_modelled && chance == 0.0;
        all.chance[at] = at_least(if is_unmet { predicted } else { chance }, 0.0);
        all.bias[at] = match self.labels && !is_modelled {
            true => linear_error(all.r / self.spacing) * (predicted - chance),
            false => MISFIT * predicted * f64::from((predicted - chance).abs() > 1e-9 * chance),
        };
        // Labels are dealt without replacement.
        let left = |of: usize| if self.labels { 1.0 - self.share(of) } else { 1.0 };
        all.dispersion[at] = left(i) * left(j);
    }
}

impl KeptCurves {
    /// `O = E (1 + ordinary)` and `O - Q = E partial`, for the curves' relative excesses.
    fn row(&self, row: usize, image: &KeptImage) -> ImageRow {
        let within = self.share * ball_volume(self.dimension, self.r[row]);
        let products =
            image.pairs.iter().map(|&(i, j)| image.sizes[i] * image.sizes[j] / self.volume);
        let products = Array1::from_iter(products);
        let chance = self.chance.as_ref().map_or(&products * within, |all| all.row(row).to_owned());
        let level = if self.function == Function::Pcf { 1.0 } else { within };
        let excess = |pair: usize, value: f64| match self.function {
            Function::C => {
                value / self.product.as_ref().map_or(products[pair] / self.volume, |all| all[pair])
            }
            Function::L => {
                self.share * ball_volume(self.dimension, value.abs()).copysign(value) - level
            }
            _ => value - level,
        };
        let in_pairs = |values: ArrayView1<f64>| {
            Array1::from_shape_fn(values.len(), |at| {
                ratio(chance[at], level) * excess(at, values[at])
            })
        };
        let observed = in_pairs(self.values[1].row(row)) + &chance;
        let predicted = &observed - in_pairs(self.values[0].row(row));
        [observed, predicted, chance]
    }
}

fn abundance(images: &[KeptImage]) -> CohortCounts {
    let shape = (images.len(), images[0].sizes.len());
    let points = Array2::from_shape_fn(shape, |(image, _)| images[image].points);
    CohortCounts {
        observed: Array2::from_shape_fn(shape, |(image, of)| images[image].sizes[of]),
        predicted: points.clone(),
        chance: points,
        dispersion: Array2::ones(shape),
        bias: Array2::zeros(shape),
        ..CohortCounts::unknown(f64::NAN, shape)
    }
}
