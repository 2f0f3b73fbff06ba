//! The constraint that each point has exactly one label.
//!
//! With each type scaled to unit variance if it were Poisson, shuffled labels have the spectrum
//! `I - K`. Without strata `K = q q'`, where `q` is the roots of the types' shares. With strata,
//! `K_ij = sum_s m_si m_sj / (m_s. sqrt(m_.i m_.j))`, for the pairs `m_si` that start at a point of
//! stratum `s` and type `i`.

use nalgebra::{DMatrix, DVector};
use ndarray::Axis;

use super::counts::{Counter, Counts};
use crate::special::ratio;

/// A mix of types that the strata fix to within this share of its variance has no spectrum to
/// speak of, so it is not scaled up any further.
const LEAST_FREEDOM: f64 = 0.02;

pub struct Closure {
    /// `K`
    pub shares: DMatrix<f64>,
    /// The eigenvectors of `K` whose eigenvalues need not be 0, and 1 less each of those.
    directions: DMatrix<f64>,
    freedoms: DVector<f64>,
}

impl Closure {
    pub fn new(counter: &Counter, rings: &Counts) -> Self {
        let (strata, types) = counter.sizes.dim();
        let mut pairs = DMatrix::<f64>::zeros(types, strata);
        for (&(stratum, _), margin) in &rings.margins {
            for (label, sum) in margin.sum_axis(Axis(0)).iter().enumerate() {
                pairs[(label, stratum)] += sum * counter.atoms[label];
            }
        }
        let (by_type, by_stratum) = (pairs.column_sum(), pairs.row_sum());
        let factor = pairs.map_with_location(|label, stratum, pairs| {
            ratio(pairs, (by_type[label] * by_stratum[stratum]).sqrt())
        });
        let shares = &factor * factor.transpose();
        let decomposition = factor.svd(true, false);
        Self {
            shares,
            freedoms: decomposition.singular_values.map(|value| (1.0 - value * value).max(0.0)),
            directions: decomposition.u.unwrap(),
        }
    }

    /// `R M R`, where `R` is the root of `I - K`.
    pub fn constrain(&self, matrix: &DMatrix<f64>) -> DMatrix<f64> {
        self.on_both_sides(matrix, f64::sqrt)
    }

    /// The inverse of [`Self::constrain`], as far as it has one.
    pub fn release(&self, matrix: &DMatrix<f64>) -> DMatrix<f64> {
        self.on_both_sides(matrix, |freedom| freedom.sqrt() / freedom.max(LEAST_FREEDOM))
    }

    /// `g(I - K) M g(I - K)`, for a symmetric `M` and a function with `g(1) = 1`.
    fn on_both_sides(&self, matrix: &DMatrix<f64>, g: impl Fn(f64) -> f64) -> DMatrix<f64> {
        let changes = DMatrix::from_diagonal(&self.freedoms.map(|freedom| g(freedom) - 1.0));
        let changed = changes * self.directions.transpose();
        let on_left = |matrix: &DMatrix<f64>| matrix + &self.directions * (&changed * matrix);
        on_left(&on_left(matrix).transpose())
    }
}
