//! The labels' spectrum at one scale, and the spectrum that the types would have without
//! competition.
//!
//! With `h_ij = (O_ij - E_ij) / E_ij` in each ring, and each type's share `p_i` and atom `a_i`, the
//! spectrum is `f = I + X`, where `X_ij` is `sqrt(p_i p_j / (a_i a_j))` times the transform of `h_ij`.

use nalgebra::DMatrix;
use ndarray::{Array1, Array2, Array3, Axis, Zip};
use rayon::prelude::*;

use super::closure::Closure;
use super::competition::{self, Competition};
use super::counts::{combine, Counter, Counts};
use super::scale::{Scale, WAVENUMBERS};
use crate::context::{Context, Result};
use crate::partial::real::floored;
use crate::special::ratio;

/// A spectrum from counted pairs need not be positive, and its inverse would then be wild. So its
/// eigenvalues are raised to this. A higher floor adjusts less for strong causes.
const EIGENVALUE_FLOOR: f64 = 0.2;
/// Regressing on `P` types takes `P` times the variance of `X_ij` from each spectrum, as noise.
/// Where that would be more than this share, `X` is shrunk as in ridge regression.
const MOST_OVERFITTING: f64 = 0.6;

/// `X`, as counted.
pub struct Excess {
    /// By wavenumber and the two types.
    pub values: Array3<f64>,
    /// `sqrt(p_i / a_i)`
    pub roots: Array1<f64>,
    pub closure: Closure,
    /// At each wavenumber, the variance of an `X_ij` for shuffled labels.
    noise: Array1<f64>,
}

/// The spectra that are swept.
pub struct Spectra {
    /// At each wavenumber, the factor by which `X` was shrunk, and its variance before that.
    pub shrinkage: Array1<f64>,
    pub noise: Array1<f64>,
    /// `f`, shrunk and made positive, by wavenumber and the two types.
    pub labels: Array3<f64>,
    pub free: Option<Free>,
}

/// The types without their competition.
pub struct Free {
    /// The inverse of `G`, by wavenumber and the two types.
    pub spectra: Array3<f64>,
    /// `G_ii`, by wavenumber and type.
    pub precisions: Array2<f64>,
    pub competition: Competition,
}

impl Excess {
    pub fn new(scale: &Scale, counter: &Counter, counts: &Counts) -> Self {
        let rings = counts.through(&scale.rings);
        let margins = rings.pairs.sum_axis(Axis(2)).sum_axis(Axis(0));
        let roots = (&margins * ratio(1.0, margins.sum()) / &counter.atoms).sqrt();
        let mut relative = &rings.pairs - &rings.chance(&counter.sizes);
        Zip::indexed(&mut relative).and(&rings.pooled_chance()).for_each(
            |(_, i, j), value, &chance| *value = ratio(*value, chance) * roots[i] * roots[j],
        );
        Self {
            values: combine(&scale.forward, &relative),
            closure: Closure::new(counter, &rings),
            noise: noise(&scale.forward, &rings.totals(), counter.sizes.sum()),
            roots,
        }
    }

    /// The fit of competition weighs the wavenumbers by `energy`. With none, there is no fit.
    pub fn spectra(&self, energy: Option<&Array1<f64>>, context: &Context) -> Result<Spectra> {
        let types = self.roots.len();
        let identity = DMatrix::<f64>::identity(types, types);
        let shrinkage =
            self.noise.mapv(|noise| (MOST_OVERFITTING / (types as f64 * noise)).sqrt().min(1.0));
        // The spectrum of the contrasts between types that the closure leaves free.
        let contrasts = at_each_wavenumber(context, |k| {
            let excess = DMatrix::from_fn(types, types, |i, j| self.values[[k, i, j]]);
            floored(&identity + self.closure.release(&excess) * shrinkage[k], EIGENVALUE_FLOOR)
        })?;
        let labels = at_each_wavenumber(context, |k| {
            &identity + self.closure.constrain(&(&contrasts[k] - &identity))
        })?;
        Ok(Spectra {
            noise: self.noise.clone(),
            shrinkage,
            labels: stack(&labels),
            free: energy.map(|energy| self.free(&contrasts, energy, context)).transpose()?,
        })
    }

    fn free(
        &self,
        contrasts: &[DMatrix<f64>],
        energy: &Array1<f64>,
        context: &Context,
    ) -> Result<Free> {
        let pseudo_inverses =
            at_each_wavenumber(context, |k| self.closure.constrain(&inverse(&contrasts[k])))?;
        let competition = competition::fit(&pseudo_inverses, &self.closure, energy, context)?;
        let spectra =
            at_each_wavenumber(context, |k| inverse(&(&pseudo_inverses[k] + competition.products(k))))?;
        let precision = |(k, i): (usize, usize)| {
            pseudo_inverses[k][(i, i)] + competition.loadings[k][i].powi(2) * competition.overlap[(i, i)]
        };
        Ok(Free {
            spectra: stack(&spectra),
            precisions: Array2::from_shape_fn((WAVENUMBERS, self.roots.len()), precision),
            competition,
        })
    }
}

/// `sum_r F_r^2 / T_r - (sum_r F_r / n)^2`, for the transform `F`, the `T_r` pairs in each ring and
/// `n` points. The second term is what chance takes away, being fitted to the types' totals.
fn noise(forward: &Array2<f64>, totals: &Array1<f64>, points: f64) -> Array1<f64> {
    let counted = totals.mapv(|pairs| f64::from(pairs > 0.0));
    let free = forward.pow2().dot(&totals.mapv(|pairs| ratio(1.0, pairs)));
    (free - (forward.dot(&counted) / points).pow2()).mapv(|noise| noise.max(0.0))
}

fn at_each_wavenumber(
    context: &Context,
    matrix: impl Fn(usize) -> DMatrix<f64> + Sync,
) -> Result<Vec<DMatrix<f64>>> {
    (0..WAVENUMBERS).into_par_iter().map(|k| context.proceed().map(|()| matrix(k))).collect()
}

fn stack(matrices: &[DMatrix<f64>]) -> Array3<f64> {
    let size = matrices[0].nrows();
    Array3::from_shape_fn((matrices.len(), size, size), |(k, i, j)| matrices[k][(j, i)])
}

/// The inverse of a matrix that is positive but for rounding.
fn inverse(matrix: &DMatrix<f64>) -> DMatrix<f64> {
    let ridge = DMatrix::identity(matrix.nrows(), matrix.ncols()) * 1e-9;
    (matrix + ridge).cholesky().expect("a positive matrix").inverse()
}
