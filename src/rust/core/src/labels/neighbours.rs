//! The prediction of a pair's count, shared out among the points of its first type.

use ndarray::{Array2, Axis};

use super::scale::WAVENUMBERS;
use super::spectrum::stack;
use super::{Fit, Labelled};
use crate::context::{Context, Result};
use crate::inference::LEAST_PREDICTED;
use crate::pairs::neighbour_sums;
use crate::partial::real;
use crate::radial::{Request, Summary};
use crate::simd::LANES;
use crate::special::ratio;

/// For each point of the first pair's first type, the predicted weight of the second within
/// `radius`. Neither type may be an adjuster.
pub fn predicted_neighbours(
    labelled: &Labelled,
    radius: f64,
    context: &Context,
) -> Result<Vec<f64>> {
    let request = Request { radii: vec![radius], summary: Summary::Cumulative, sector: None };
    let fit = Fit::new(labelled, &request, false, context)?;
    let (i, j) = labelled.question.pairs[0];
    let (bins, sizes) = (&fit.counter.scan.bins, &fit.counter.sizes);
    let shares = sizes / &sizes.sum_axis(Axis(1)).mapv(|size| size.max(1.0)).insert_axis(Axis(1));
    let kernel = kernel(&fit, context)?;
    let mean_kernel = shares.dot(&kernel);

    let focal: Vec<usize> =
        (0..labelled.types.len()).filter(|&at| labelled.types[at] as usize == i).collect();
    let of_neighbour = |other: usize, bin: usize| {
        let (label, stratum) = (labelled.types[other] as usize, labelled.strata[other] as usize);
        [
            fit.views[[0, bin]] * shares[[stratum, j]],
            kernel[[label, bin]] - mean_kernel[[stratum, bin]],
        ]
        .map(|value| value * labelled.weights[other])
    };
    let sums = neighbour_sums(&labelled.points, &focal, &bins.edges, of_neighbour, context)?;

    // Each point's chance, and then its prediction, is scaled to add up to the pair's own.
    let whole = fit.predict(context)?;
    let scaled_to = |wanted: f64, values: Vec<f64>| -> Vec<f64> {
        let total: f64 =
            values.iter().zip(&focal).map(|(value, &at)| value * labelled.weights[at]).sum();
        values.iter().map(|value| value * ratio(wanted, total)).collect()
    };
    let chances = scaled_to(whole.chance[[0, 0]], sums.iter().map(|sum| sum[0]).collect());
    let of_point = |(&chance, sum): (&f64, &[f64; 2])| {
        f64::from(chance > 0.0) * (chance + sum[1]).max(LEAST_PREDICTED * chance)
    };
    Ok(scaled_to(whole.predicted[[0, 0]], chances.iter().zip(&sums).map(of_point).collect()))
}

/// By type and bin, what one adjusting point adds to the prediction for a point that far away.
fn kernel(fit: &Fit, context: &Context) -> Result<Array2<f64>> {
    let (question, types) = (&fit.labelled.question, fit.labelled.type_count());
    let (i, j) = question.pairs[0];
    let within = fit.seen.pooled_chance()[[0, i, j]];
    let mut kernel = Array2::zeros((types, fit.counter.scan.bins.count()));
    for (scale, excess) in &fit.scales {
        // The labels' own spectrum, because a crowd of other types does leave less room here.
        let roots = &excess.roots;
        let mut slopes = Array2::zeros((types, WAVENUMBERS));
        for first in (0..WAVENUMBERS).step_by(LANES) {
            let batch: Vec<_> =
                (first..first + LANES).map(|k| excess.labels(excess.contrasts(k))).collect();
            real::sweep_all(stack(&batch).view(), question, context, |_, lanes, swept| {
                for (label, lane) in ndarray::indices((types, lanes)) {
                    slopes[[label, first + lane]] = swept.reader(lane).coefficient(j, label).re;
                }
            })?;
        }
        let mut by_ring = (slopes * scale.backward.row(0)).dot(&scale.forward);
        let chance = fit.total.through(&scale.rings).pooled_chance();
        for ((label, ring), value) in by_ring.indexed_iter_mut() {
            *value *= ratio(within * roots[label], chance[[ring, i, label]] * roots[j]);
        }
        kernel += &by_ring.dot(&scale.rings);
    }
    Ok(kernel)
}
