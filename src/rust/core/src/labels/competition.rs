//! Freeing the labels' spectrum from the types' competition for places.
//!
//! Every point has one label. So given all the other types, any two must share the points that are
//! left, and they seem to repel. Suppose that the types, if each could have any place, would have
//! the inverse spectrum `G`. The labels then have the pseudo-inverse
//!
//! ```text
//! A_ij = G_ij - v_i v_j c_ij
//! ```
//!
//! for some vector `v` at each wavenumber. Here `c_ij = C_ij / sqrt(C_ii C_jj)` is how far two
//! types share their strata, which is 1 if there are none. Most pairs have no direct link, so most
//! `G_ij` are 0, and `v` is fitted to the entries of `-A` off the diagonal.

use nalgebra::{DMatrix, DVector};
use ndarray::Array1;
use rayon::prelude::*;

use super::closure::Closure;
use crate::context::{Context, Result};
use crate::special::ratio;

/// A pair whose misfit is this many times the median has half the weight in the fit. A lower value
/// keeps links out of the fit more firmly, and makes the fit noisier.
const OUTLYING: f64 = 1.5;
/// The steps of each round of the fit. The pairs are weighed again between rounds.
const ROUNDS: [usize; 7] = [25, 8, 8, 8, 8, 8, 8];
/// On the scale of a unit diagonal, `v` is at least this, which keeps `G` invertible.
const LEAST_LOADING: f64 = 1e-4;
/// And it is at most this, or this many times its value for shuffled labels.
const MOST_LOADING: f64 = 3.0;

/// Two types that share less of their strata than this say nothing of each other's competition.
const LEAST_OVERLAP: f64 = 0.1;

pub struct Competition {
    /// `v`, at each wavenumber.
    pub loadings: Vec<DVector<f64>>,
    /// The same, raised to what most of a type's pairs would give. The two differ where the fit
    /// has set most of those pairs aside, which is a sign that the model does not hold for it.
    pub raised_loadings: Vec<DVector<f64>>,
    /// `c`
    pub overlap: DMatrix<f64>,
    /// Each pair's weight in the fit, over that of the median pair.
    pub weights: DMatrix<f64>,
}

impl Competition {
    /// `v_i v_j c_ij`, for every pair.
    pub fn products(&self, k: usize) -> DMatrix<f64> {
        (&self.loadings[k] * self.loadings[k].transpose()).component_mul(&self.overlap)
    }
}

/// `energy` weighs the wavenumbers of the pseudo-inverses.
pub fn fit(
    pseudo_inverses: &[DMatrix<f64>],
    closure: &Closure,
    energy: &Array1<f64>,
    context: &Context,
) -> Result<Competition> {
    let own = closure.shares.diagonal();
    let overlap =
        closure.shares.map_with_location(|i, j, share| ratio(share, (own[i] * own[j]).sqrt()));
    let shuffled = own.map(|share| (share / (1.0 - share).max(1e-6)).sqrt());
    let start = |inverse| Wavenumber::new(inverse, &shuffled);
    let mut wavenumbers: Vec<Wavenumber> = pseudo_inverses.iter().map(start).collect();

    let mut weights = overlap.map_with_location(|i, j, _| f64::from(i != j));
    for (round, steps) in ROUNDS.into_iter().enumerate() {
        if round > 0 {
            weights = robust_weights(&wavenumbers, &overlap, energy);
        }
        let weighted = weights.component_mul(&overlap);
        let squared = weighted.component_mul(&overlap);
        wavenumbers.par_iter_mut().try_for_each(|wavenumber| {
            wavenumber.improve(&weighted, &squared, steps, &shuffled);
            context.proceed()
        })?;
    }
    let fitted = |at: &Wavenumber| at.loadings.component_mul(&at.scales);
    let raised = |at: &Wavenumber| at.raised(&overlap).component_mul(&at.scales);
    Ok(Competition {
        loadings: wavenumbers.iter().map(fitted).collect(),
        raised_loadings: wavenumbers.par_iter().map(raised).collect(),
        overlap,
        weights: weights * (1.0 + OUTLYING.powi(-2)),
    })
}

/// The fit at one wavenumber, on the scale where `A` has a unit diagonal.
struct Wavenumber<'a> {
    /// `A`, and the roots of its diagonal.
    inverse: &'a DMatrix<f64>,
    scales: DVector<f64>,
    /// `v`
    loadings: DVector<f64>,
}

impl<'a> Wavenumber<'a> {
    fn new(inverse: &'a DMatrix<f64>, loadings: &DVector<f64>) -> Self {
        let scales = inverse.diagonal().map(|value| value.max(1e-6).sqrt());
        Self { inverse, scales, loadings: loadings.clone() }
    }

    /// A column of `target`, which is `-A` on that scale.
    fn target(&self, j: usize) -> DVector<f64> {
        self.inverse.column(j).component_div(&self.scales) / -self.scales[j]
    }

    /// Each `v_i`, or the median of `target_ij / (c_ij v_j)` if that is more.
    fn raised(&self, overlap: &DMatrix<f64>) -> DVector<f64> {
        let types = self.loadings.len();
        self.loadings.map_with_location(|i, _, fitted| {
            let partners = (0..types).filter(|&j| j != i && overlap[(j, i)] > LEAST_OVERLAP);
            let target = self.target(i);
            let implied = |j: usize| target[j] / (overlap[(j, i)] * self.loadings[j]);
            median(partners.map(implied).collect()).min(MOST_LOADING).max(fitted)
        })
    }

    /// Each step moves every `v_i` half way to its least-squares value given the others:
    /// `sum_j w_ij c_ij target_ij v_j / sum_j w_ij c_ij^2 v_j^2`.
    fn improve(
        &mut self,
        weighted_overlap: &DMatrix<f64>,
        weighted_square: &DMatrix<f64>,
        steps: usize,
        shuffled: &DVector<f64>,
    ) {
        let weighted_inverse = weighted_overlap.component_mul(self.inverse);
        // Both matrices are symmetric, and a product with the transpose is the faster one.
        for _ in 0..steps {
            let above = weighted_inverse.tr_mul(&self.loadings.component_div(&self.scales));
            let above = -above.component_div(&self.scales);
            let below = weighted_square.tr_mul(&self.loadings.map(|v| v * v));
            for (i, v) in self.loadings.iter_mut().enumerate() {
                let best = if below[i] > 0.0 { above[i] / below[i] } else { *v };
                *v = ((*v + best) / 2.0).clamp(LEAST_LOADING, MOST_LOADING * shuffled[i].max(1.0));
            }
        }
    }
}

/// `1 / (1 + (misfit / (1.5 median))^2)`, so that linked pairs drop out of the fit. A pair's misfit
/// is its root mean square over the wavenumbers.
fn robust_weights(
    wavenumbers: &[Wavenumber],
    overlap: &DMatrix<f64>,
    energy: &Array1<f64>,
) -> DMatrix<f64> {
    let types = overlap.nrows();
    let of_column = |j: usize| {
        let mut squares = DVector::<f64>::zeros(types);
        for (wavenumber, share) in wavenumbers.iter().zip(energy) {
            let fitted =
                overlap.column(j).component_mul(&wavenumber.loadings) * wavenumber.loadings[j];
            squares.zip_zip_apply(&wavenumber.target(j), &fitted, |sum, a, b| {
                *sum += share * (a - b).powi(2)
            });
        }
        squares
    };
    let squares =
        DMatrix::from_columns(&(0..types).into_par_iter().map(of_column).collect::<Vec<_>>());
    let pairs = (0..types).flat_map(|i| (0..i).map(move |j| (i, j)));
    let typical = median(pairs.map(|pair| squares[pair]).collect());
    let outlying = (OUTLYING.powi(2) * typical).max(1e-30);
    squares.map_with_location(|i, j, square| f64::from(i != j) / (1.0 + square / outlying))
}

/// The lower middle value, or 0 if there is none.
fn median(mut values: Vec<f64>) -> f64 {
    match values.len() {
        0 => 0.0,
        count => *values.select_nth_unstable_by((count - 1) / 2, f64::total_cmp).1,
    }
}
