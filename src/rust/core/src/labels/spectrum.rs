//! The labels' spectrum at one scale, and the spectrum that the types would have without
//! competition.
//!
//! In each ring, `h_ij` is `O_ij - E_ij` over the pairs expected without strata. With each type's
//! share `p_i` of the pairs and its atom `a_i`, which is 1 without weights, the spectrum is
//! `f = I + X`. Here `X_ij` is `sqrt(p_i p_j / (a_i a_j))` times the transform of `h_ij`.

use nalgebra::{DMatrix, DVector};
use ndarray::{Array1, Array2, Array3, Axis, Zip};

use super::closure::Closure;
use super::counter::Counter;
use super::counts::Counts;
use super::scale::Scale;
use crate::linear::{floored, positive_inverse, shifted};
use crate::special::ratio;

/// A spectrum from counted pairs need not be positive, and its inverse would then be wild. So its
/// eigenvalues are raised to this. A higher floor adjusts less for strong causes.
const EIGENVALUE_FLOOR: f64 = 0.2;
/// Regressing on `N` types takes `N` times the variance of `X_ij` from each spectrum, as noise.
/// Where that would be more than this share, `X` is shrunk as in ridge regression.
const MOST_OVERFITTING: f64 = 0.6;

/// `X`, as counted. With many types all its wavenumbers would not fit in memory, so each is formed
/// when it is needed.
pub struct Excess {
    /// `sqrt(p_i p_j / (a_i a_j)) h_ij`, with a column for each ring.
    rings: DMatrix<f64>,
    /// Rings by wavenumbers.
    forward: DMatrix<f64>,
    /// `X_ii`, by wavenumber and type.
    pub diagonals: Array2<f64>,
    /// `sqrt(p_i / a_i)`
    pub roots: Array1<f64>,
    pub closure: Closure,
    /// At each wavenumber, the variance of an `X_ij` for shuffled labels, and the factor by which
    /// `X` is shrunk.
    pub noise: Array1<f64>,
    pub shrinkage: Array1<f64>,
}

impl Excess {
    pub fn new(scale: &Scale, counter: &Counter, counts: &Counts) -> Self {
        let types = counter.sizes.ncols();
        let by_type = scale.rings.dot(&counts.pairs.sum_axis(Axis(2)));
        let margins = by_type.sum_axis(Axis(0));
        let roots = (&margins * ratio(1.0, margins.sum()) / &counter.atoms).sqrt();
        let mut rings = Vec::with_capacity(by_type.nrows() * types * types);
        for bins in scale.rings.axis_chunks_iter(Axis(0), 1) {
            rings.extend(relative_excess(&counts.through(&bins.to_owned()), counter, &roots));
        }
        let rings = DMatrix::from_vec(types * types, by_type.nrows(), rings);
        let own = Array2::from_shape_fn(by_type.dim(), |(ring, i)| rings[(i * (types + 1), ring)]);
        let noise = noise(&scale.forward, &by_type.sum_axis(Axis(1)), counter.sizes.sum());
        let (wavenumbers, ring_count) = scale.forward.dim();
        Self {
            forward: DMatrix::from_fn(ring_count, wavenumbers, |ring, k| scale.forward[[k, ring]]),
            diagonals: scale.forward.dot(&own),
            closure: Closure::new(counter, counts, &scale.rings.sum_axis(Axis(0))),
            shrinkage: noise
                .mapv(|noise| (MOST_OVERFITTING / (types as f64 * noise)).sqrt().min(1.0)),
            noise,
            rings,
            roots,
        }
    }

    /// The spectrum of the contrasts between types that the closure leaves free, made positive.
    pub fn contrasts(&self, k: usize) -> DMatrix<f64> {
        let types = self.roots.len();
        let values: DVector<f64> = &self.rings * (self.forward.column(k) * self.shrinkage[k]);
        let excess = DMatrix::from_vec(types, types, values.data.into());
        floored(shifted(self.closure.release(excess), 1.0), EIGENVALUE_FLOOR)
    }

    /// `f`, shrunk and made positive.
    pub fn labels(&self, contrasts: DMatrix<f64>) -> DMatrix<f64> {
        shifted(self.closure.constrain(shifted(contrasts, -1.0)), 1.0)
    }

    /// `A`, the pseudo-inverse of the labels' own singular spectrum.
    pub fn pseudo_inverse(&self, contrasts: DMatrix<f64>) -> DMatrix<f64> {
        self.closure.constrain(inverse(contrasts))
    }
}

fn relative_excess(ring: &Counts, counter: &Counter, roots: &Array1<f64>) -> Array3<f64> {
    let mut relative = &ring.pairs - &ring.chance(&counter.sizes);
    Zip::indexed(&mut relative)
        .and(&ring.pooled_chance())
        .for_each(|(_, i, j), value, &chance| *value = ratio(*value, chance) * roots[i] * roots[j]);
    relative
}

/// `sum_r F_r^2 / H_r - (sum_r F_r / n)^2`, for the transform `F`, the `H_r` pairs in each ring and
/// `n` points. The second term is what chance takes away, being fitted to the types' totals.
fn noise(forward: &Array2<f64>, totals: &Array1<f64>, points: f64) -> Array1<f64> {
    let counted = totals.mapv(|pairs| f64::from(pairs > 0.0));
    let free = forward.pow2().dot(&totals.mapv(|pairs| ratio(1.0, pairs)));
    (free - (forward.dot(&counted) / points).pow2()).mapv(|noise| noise.max(0.0))
}

/// By wavenumber and the two types.
pub fn stack(matrices: &[DMatrix<f64>]) -> Array3<f64> {
    let size = matrices[0].nrows();
    Array3::from_shape_fn((matrices.len(), size, size), |(k, i, j)| matrices[k][(j, i)])
}

/// The inverse of a matrix that is positive but for rounding.
pub fn inverse(matrix: DMatrix<f64>) -> DMatrix<f64> {
    let ridges = std::iter::successors(Some(1e-9), |ridge| Some(100.0 * ridge)).take(12);
    let mut inverses = ridges.filter_map(|ridge| positive_inverse(shifted(matrix.clone(), ridge)));
    inverses.next().expect("a finite matrix")
}
