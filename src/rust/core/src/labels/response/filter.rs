//! The filter that leaves nearly independent errors: `(h - sum_s gamma_s A_s h) / deviation`.
//!
//! The coefficients `gamma` regress each residual's contrast `h` on its `earlier` means. A point
//! with few earlier neighbours keeps more of the field in its error, and so has a larger deviation.

use std::array::from_fn;

use ndarray::{s, Array1, Array2};

use super::earlier::{Earlier, Lagged, SCALES};
use super::span::{products, Span};
use super::{slices, PointValues};
use crate::labels::model::inverse_of;
use crate::numeric::context::Context;
use crate::numeric::dispatch;
use crate::numeric::simd::products::tile;
use crate::numeric::simd::singles::{add_multiples, update};
use crate::numeric::special::ratio;

/// The passes of coordinate descent over `gamma`, which are far more than it needs.
const DESCENTS: usize = 200;

#[derive(Clone, Default)]
pub struct Filter {
    pub gamma: [f32; SCALES],
    covariance: [[f64; SCALES]; SCALES],
    /// One over each point's deviation. It is empty if they are all 1.
    pub scales: PointValues,
}

impl Filter {
    /// From the `residuals` of a fit of some `terms`, which the last filter made into a `span`.
    ///
    /// Fitting smooth terms takes some of the correlation out of the residuals. So, as in
    /// restricted maximum likelihood, the product with `A_s h` gets back `variance trace((T'T)^-1
    /// T' A_s H)`, for the terms' contrasts `H` and the filtered terms `T`.
    pub fn new(
        residuals: &Lagged,
        terms: &[&Lagged],
        span: &Span,
        earlier: &Earlier,
        context: &Context,
    ) -> Self {
        let count = residuals[0].len() as f64;
        let sums = products(&slices(residuals), &slices(residuals), context);
        let variance = sums[[0, 0]] / count;
        let restored = |scale: usize| {
            let means = Vec::from_iter(terms.iter().map(|term| term[1 + scale].as_slice()));
            sums[[1 + scale, 0]] + variance * span.trace_with(&means, context)
        };
        let with_contrasts = Array1::from_shape_fn(SCALES, restored);
        // A prior with the variance 1 steadies each `gamma` where the means are collinear.
        let crossed = &sums.slice(s![1.., 1..]) + Array2::<f64>::eye(SCALES) * variance;
        let mut gamma = Array1::<f64>::zeros(SCALES);
        for scale in (0..SCALES).cycle().take(SCALES * DESCENTS) {
            let gradient = with_contrasts[scale] - crossed.row(scale).dot(&gamma);
            // A negative `gamma` is nearly always noise, and would narrow the intervals.
            gamma[scale] = (gamma[scale] + ratio(gradient, crossed[[scale, scale]])).max(0.0);
        }
        let explained = ratio(gamma.dot(&with_contrasts) / count, variance).min(0.999);
        let weights = from_fn(|scale| ratio(gamma[scale], gamma.sum()) as f32);
        let scales = scales(earlier.unknown_shares(weights), explained as f32);
        let inverse = inverse_of(&(crossed + Array2::<f64>::eye(SCALES) * 1e-12));
        let covariance = from_fn(|a| from_fn(|b| variance * inverse[[a, b]]));
        Self { gamma: from_fn(|scale| gamma[scale] as f32), covariance, scales }
    }

    /// A column that is not filtered, but is weighted as the filtered ones are.
    pub fn scaled(&self, mut column: PointValues) -> PointValues {
        update(&mut column, &self.scales, |value, scale| value * scale);
        column
    }

    pub fn apply(&self, [contrasts, means @ ..]: &Lagged, context: &Context) -> PointValues {
        let (mut filtered, factors) = (contrasts.clone(), self.gamma.map(|gamma| -gamma));
        dispatch!(context.simd, |_isa| {
            add_multiples(&mut filtered, &slices(means), &factors);
            update(&mut filtered, &self.scales, |value, scale| value * scale);
        });
        filtered
    }

    /// What this filter did to a column whose `filtered` values are `z`.
    pub fn effect_on(&self, column: &Lagged, filtered: &[f32], context: &Context) -> Filtering {
        let [contrasts, a, b, c, d] = column.each_ref().map(Vec::as_slice);
        let ([[after, crossed @ ..]], [[before]]) = dispatch!(context.simd, |isa| {
            (tile(isa, [filtered], [filtered, a, b, c, d]), tile(isa, [contrasts], [contrasts]))
        });
        // The derivative of log(z'z) by `gamma_s` is about -2 z'A_s h / z'z.
        let slopes = crossed.map(|product| ratio(2.0 * f64::from(product), after.into()));
        let term = |(a, b): (usize, usize)| slopes[a] * self.covariance[a][b] * slopes[b];
        Filtering {
            square: after,
            share: ratio(after.into(), before.into()).min(1.0),
            log_variance: ndarray::indices((SCALES, SCALES)).into_iter().map(term).sum(),
        }
    }
}

/// What a filter did to one column.
#[derive(Clone, Copy)]
pub struct Filtering {
    /// `z'z`: the column's sum of squares.
    pub square: f32,
    /// The share of its variance that is left. It is small for a smooth column in a field.
    pub share: f64,
    /// The variance that `log(z'z)` has because `gamma` is estimated.
    pub log_variance: f64,
}

/// If a field has the share `f` of the variance, and a point leaves the share `u` of it `unknown`,
/// then its error has the variance `1 - f + f u`. The share `explained` is the mean of `f (1 - u)`.
fn scales(mut unknown: PointValues, explained: f32) -> PointValues {
    let mean = unknown.iter().map(|&u| f64::from(u)).sum::<f64>() as f32 / unknown.len() as f32;
    let field = (explained / (1.0 - mean).max(1e-6)).min(1.0);
    let variance = |u: f32| 1.0 - field + field * u;
    unknown.iter_mut().for_each(|u| *u = (variance(mean) / variance(*u)).sqrt());
    unknown
}
