//! The tallies that the test of labels is given.

use ndarray::{Array1, Array2, Axis};

use super::adjustment::ordinary_dispersion;
use super::blocks::Blocks;
use super::{Fit, Prediction};
use crate::context::{Context, Result};
use crate::inference::{angle_between, Tally, Test, Tests};
use crate::pairs::Bins;
use crate::special::ratio;

/// Labels saturate and follow crowding, which is not linear. So however many points there are, what
/// is explained is good only to this share of itself, and the fitted competition to the second.
/// Lower values give false edges among very many points, and higher ones miss weak links.
const DOUBT_OF_EXPLAINED: f64 = 0.07;
const DOUBT_OF_COMPETITION: f64 = 0.5;
/// With too few types to fit their competition, it is part of the error in what is explained.
const DOUBT_WITHOUT_FIT: f64 = 0.15;

/// About this share of a count's variance lies beyond the highest wavenumber, where no fit takes
/// any of it away.
const BEYOND_SPECTRUM: f64 = 0.1;

/// What tests and bands of labels need.
pub struct Evidence {
    /// Of every reported pair.
    pub tests: Tests,
    /// By distance and block, each block's part in the first pair's ordinary excess.
    pub terms: Array2<f64>,
}

impl Evidence {
    pub(super) fn new(
        mut fit: Fit,
        prediction: &Prediction,
        blocks: usize,
        context: &Context,
    ) -> Result<Self> {
        let labelled = fit.labelled;
        let pairs = &labelled.question.pairs;
        let shuffled = shuffled_variance(&fit);
        let mut patchiness = Array2::<f64>::zeros(shuffled.dim());
        for (scale, excess) in std::mem::take(&mut fit.scales) {
            patchiness += &ordinary_dispersion(&scale, &excess, pairs);
        }
        let blocks = context.timed("blocks", || count_blocks(&mut fit, blocks, context))?;

        let ordinary = Array2::from_shape_fn(shuffled.dim(), |at| {
            let (observed, chance) = (prediction.observed[at], prediction.chance[at]);
            let counting_dispersion = ratio(shuffled[at], chance);
            let stationary = counting_dispersion * patchiness[at].max(1.0);
            let dispersion = stationary.max(ratio(blocks.variances[at], observed.max(chance)));
            Tally {
                observed,
                predicted: chance,
                chance,
                counting_dispersion,
                dispersion,
                doubt: 0.0,
            }
        });
        let adjusted: Vec<bool> = pairs.iter().map(|&pair| labelled.adjusts(pair)).collect();
        let doubted = if labelled.competing { DOUBT_OF_EXPLAINED } else { DOUBT_WITHOUT_FIT };
        let partial = Array2::from_shape_fn(shuffled.dim(), |at| {
            let plain = ordinary[at];
            // A count that the strata fix, as when two types share none, is no evidence at all.
            let testable = adjusted[at.1] && plain.counting_dispersion > 1e-6;
            let Some(adjustment) = prediction.adjustment.as_ref().filter(|_| testable) else {
                return plain;
            };
            // Adjusting changes the dispersion, blocks' and all, as it changes the spectra.
            let change = adjustment.dispersion[at].max(1.0) / patchiness[at].max(1.0);
            let fitting = match adjustment.dispersion[at] {
                0.0 => 1.0,
                known => adjustment.fitted_dispersion[at] / known,
            };
            let fitting = fitting + BEYOND_SPECTRUM * (1.0 - fitting);
            let explained = doubted * adjustment.explained[at];
            Tally {
                predicted: prediction.predicted[at],
                counting_dispersion: plain.counting_dispersion * fitting,
                dispersion: plain.dispersion * change * fitting,
                doubt: explained.hypot(DOUBT_OF_COMPETITION * adjustment.competition[at]),
                ..plain
            }
        });
        let angles = angles(&fit).insert_axis(Axis(1));
        let angles = angles.broadcast((angles.nrows(), pairs.len())).unwrap().to_owned();
        Ok(Self {
            tests: Tests {
                partial: Test { tallies: partial, angles: angles.clone() },
                ordinary: Test { tallies: ordinary, angles },
            },
            terms: blocks.terms,
        })
    }
}

/// The blocks need only the pairs within the distances tested, which are a small part of all.
fn count_blocks(fit: &mut Fit, count: usize, context: &Context) -> Result<Blocks> {
    let unused = |bin: &usize| fit.views.column(*bin).iter().all(|&weight| weight == 0.0);
    let needed = fit.views.ncols() - (1..fit.views.ncols()).rev().take_while(unused).count();
    let edges = fit.counter.scan.bins.edges[..needed].to_vec();
    fit.counter.scan.bins = Bins::new(edges);
    let views = fit.views.slice(ndarray::s![.., ..needed]).to_owned();
    Blocks::new(fit.labelled, &fit.counter, &views, &fit.seen, count, context)
}

fn shuffled_variance(fit: &Fit) -> Array2<f64> {
    let variance = fit.total.through(&fit.views.pow2()).variance();
    let (atoms, sizes) = (&fit.counter.atoms, fit.counter.sizes.sum_axis(Axis(0)));
    // As in chance, a point is not its own neighbour.
    let others = |i: usize, j: usize| if i == j { 1.0 - ratio(1.0, sizes[i]) } else { 1.0 };
    let factor = |&(i, j): &(usize, usize)| atoms[i] * atoms[j] * others(i, j);
    let factors: Array1<f64> = fit.labelled.question.pairs.iter().map(factor).collect();
    fit.labelled.of_pairs(&variance) * factors
}

/// The counts in different bins are taken as independent, each with a variance like its mean.
fn angles(fit: &Fit) -> Array1<f64> {
    let totals = fit.total.totals();
    let covariance = |a: usize, b: usize| (&fit.views.row(a) * &fit.views.row(b)).dot(&totals);
    let step = |b: usize| {
        angle_between(covariance(b - 1, b), [covariance(b - 1, b - 1), covariance(b, b)])
    };
    (1..fit.views.nrows()).map(step).collect()
}
