//! The constraint that each point has exactly one label.
//!
//! With each type scaled to unit variance if it were Poisson, shuffled labels have the spectrum
//! `I - C`. Without strata `C = q q'`, where `q` is the roots of the types' shares. With strata,
//! `C_ij = sum_s m_si m_sj / (m_s. sqrt(m_.i m_.j))`, for the pairs `m_si` that start at a point of
//! stratum `s` and type `i`.

use nalgebra::{DMatrix, DVector};
use ndarray::Array1;

use super::counter::Counter;
use super::counts::Counts;
use crate::special::ratio;

/// A mix of types that the strata fix to within this share of its variance has no spectrum to
/// speak of, so it is not scaled up any further.
const LEAST_FREEDOM: f64 = 0.02;

pub struct Closure {
    /// `C`
    pub shares: DMatrix<f64>,
    /// `1 - C_ii`
    pub freedom: DVector<f64>,
    /// The eigenvectors of `C` whose eigenvalues need not be 0, and 1 less each of those.
    directions: DMatrix<f64>,
    direction_freedoms: DVector<f64>,
}

impl Closure {
    /// `bins` is 1 for each bin of the counts that takes part.
    pub fn new(counter: &Counter, counts: &Counts, bins: &Array1<f64>) -> Self {
        let (strata, types) = counter.sizes.dim();
        let mut pairs = DMatrix::<f64>::zeros(types, strata);
        for (&(stratum, _), margin) in &counts.margins {
            for (label, sum) in bins.dot(margin).iter().enumerate() {
                pairs[(label, stratum)] += sum * counter.atoms[label];
            }
        }
        let (by_type, by_stratum) = (pairs.column_sum(), pairs.row_sum());
        let factor = pairs.map_with_location(|label, stratum, pairs| {
            ratio(pairs, (by_type[label] * by_stratum[stratum]).sqrt())
        });
        let shares = &factor * factor.transpose();
        let (directions, values) = if strata > types {
            let eigen = shares.clone().symmetric_eigen();
            (eigen.eigenvectors, eigen.eigenvalues)
        } else {
            let singular = factor.svd(true, false);
            (singular.u.unwrap(), singular.singular_values.map(|value| value * value))
        };
        Self {
            freedom: shares.diagonal().map(|share| 1.0 - share),
            shares,
            direction_freedoms: values.map(|value| (1.0 - value).max(0.0)),
            directions,
        }
    }

    /// `R M R`, where `R` is the root of `I - C`.
    pub fn constrain(&self, matrix: DMatrix<f64>) -> DMatrix<f64> {
        self.on_both_sides(matrix, f64::sqrt)
    }

    /// The inverse of [`Self::constrain`], as far as it has one.
    pub fn release(&self, matrix: DMatrix<f64>) -> DMatrix<f64> {
        self.on_both_sides(matrix, |freedom| freedom.sqrt() / freedom.max(LEAST_FREEDOM))
    }

    /// `g(I - C) M g(I - C)`, for a symmetric `M` and a function with `g(1) = 1`.
    fn on_both_sides(&self, mut matrix: DMatrix<f64>, g: impl Fn(f64) -> f64) -> DMatrix<f64> {
        let changes =
            DMatrix::from_diagonal(&self.direction_freedoms.map(|freedom| g(freedom) - 1.0));
        let changed = changes * self.directions.transpose();
        let on_right = &matrix * &self.directions;
        matrix.gemm(1.0, &on_right, &changed, 1.0);
        let on_left = &changed * &matrix;
        matrix.gemm(1.0, &self.directions, &on_left, 1.0);
        matrix
    }
}
