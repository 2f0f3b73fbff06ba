//! How far the observed pairs would stray from the predicted ones, with no partial association.

use ndarray::{Array1, Array2, Zip};

use super::counts::ratio;
use super::{Fit, Tally};
use crate::context::{merge_in_order, Context, Result};
use crate::pairs::{equal_blocks, Share};
use crate::partial::Question;

/// The share of a block's pairs that is taken away, to see how the curves depend on them.
const NUDGE: f64 = 1e-4;

/// Labels saturate, compete for points and follow crowding, none of which is linear. So the part
/// that is explained is only good to about this share, however many points there are.
const MISFIT: f64 = 0.15;

pub struct Spread {
    /// Standard errors in pairs, by distance and pair of types: partial, then ordinary.
    pub errors: [Array2<f64>; 2],
    /// A row for each distance. The angles between rows are those between the distances' errors.
    pub directions: Array2<f64>,
    /// By distance and block, each block's part in the first pair's partial relative excess.
    pub terms: Array2<f64>,
}

impl Tally {
    /// The partial and the ordinary excess, relative to chance.
    fn excesses(&self) -> [Array2<f64>; 2] {
        [&self.predicted, &self.chance].map(|baseline| {
            Zip::from(&self.observed)
                .and(baseline)
                .and(&self.chance)
                .map_collect(|a, b, &chance| ratio(a - b, chance))
        })
    }
}

impl Spread {
    /// The variance is the largest of three: that of shuffled labels, that times the residuals'
    /// clustering, and that between blocks. Each of the last two misses what the other catches:
    /// patches that happen not to meet, and noise that gathers in a few places.
    pub(super) fn new(fit: &Fit, tally: &Tally, blocks: usize, context: &Context) -> Result<Self> {
        let (between_blocks, terms) = block_variances(fit, tally, blocks, context)?;
        let (shuffled, question) = (shuffled_variance(fit), &fit.labelled.question);
        let unadjusted =
            Question { adjusters: vec![false; question.adjusters.len()], ..question.clone() };
        let errors =
            |question: &Question, predicted: &Array2<f64>, between_blocks: &Array2<f64>| {
                let mut dispersion = Array2::zeros(shuffled.dim());
                for scale in &fit.scales {
                    dispersion += &scale.dispersion(&fit.counter, &fit.total, question, context)?;
                }
                Ok(Array2::from_shape_fn(shuffled.dim(), |at| {
                    let (chance, mean) = (tally.chance[at], predicted[at].max(tally.chance[at]));
                    let stationary = shuffled[at] * f64::max(ratio(mean, chance), dispersion[at]);
                    // An excess of pairs brings variance of its own, which the hypothesis denies.
                    let local = between_blocks[at]
                        * chance
                        * chance
                        * ratio(mean, mean.max(tally.observed[at]));
                    let explained = (predicted[at] - chance).abs().min(predicted[at]);
                    stationary.max(local).sqrt().hypot(MISFIT * explained)
                }))
            };
        Ok(Self {
            errors: [
                errors(question, &tally.predicted, &between_blocks[0])?,
                errors(&unadjusted, &tally.chance, &between_blocks[1])?,
            ],
            directions: &fit.views * &fit.total.totals().mapv(|pairs| pairs.max(0.0).sqrt()),
            terms,
        })
    }
}

fn shuffled_variance(fit: &Fit) -> Array2<f64> {
    let squared = fit.total.through(&fit.views.mapv(|weight| weight * weight));
    let atoms = &fit.counter.atoms;
    let of_pair = |&(i, j): &(usize, usize)| atoms[i] * atoms[j];
    fit.of_pairs(&squared.variance())
        * fit.labelled.question.pairs.iter().map(of_pair).collect::<Array1<f64>>()
}

/// The infinitesimal jackknife's variances of the relative excesses, and the first pair's terms.
fn block_variances(
    fit: &Fit,
    tally: &Tally,
    blocks: usize,
    context: &Context,
) -> Result<([Array2<f64>; 2], Array2<f64>)> {
    let scan = &fit.counter.scan;
    let block_of = scan.grid.arrange(&equal_blocks(&fit.labelled.points, blocks));
    let shares = scan.shares_by(blocks, |at| block_of[at] as usize);
    let whole = tally.excesses();
    let work = (super::scale::WAVENUMBERS * fit.scales.len()) as f64
        * (fit.labelled.type_count() as f64).powi(3);
    context.plan(work * blocks as f64);
    let influence = |_: &mut (), share: &Share| {
        let mut nudged = fit.total.clone();
        nudged.add(-NUDGE, &fit.counter.count(share, context)?);
        let without = fit.tally(&nudged, context)?.excesses();
        context.advance(work);
        Ok([0, 1].map(|which| (&whole[which] - &without[which]) / NUDGE))
    };
    let mut variances = [0; 2].map(|_| Array2::zeros(tally.chance.dim()));
    let mut terms = Array2::zeros((tally.chance.nrows(), 0));
    merge_in_order(
        &shares,
        || (),
        influence,
        |parts| {
            terms.push_column(parts[0].column(0)).unwrap();
            (0..2).for_each(|which| variances[which] += &(&parts[which] * &parts[which]));
        },
    )?;
    Ok((variances, terms))
}
