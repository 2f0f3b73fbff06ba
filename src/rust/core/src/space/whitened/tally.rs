//! The evidence against space: pairs of points, observed and predicted.
//!
//! With `O` pairs observed, `Q` predicted and `E` expected by chance, a deviation is
//!
//! ```text
//! z = (O - Q) / sqrt(V)
//! V = phi (O + 2 max(Q, E / 2)) / 3  +  d^2
//! ```
//!
//! For Poisson counts `phi = 1`, and `z` is close to the signed root of the deviance. So it allows
//! for the skew of few pairs, and a real link does not inflate its own error.

use crate::evidence::{Excess, Finding};
use crate::numeric::special::ratio;
use crate::space::tuning::{LEAST_PREDICTED, LEAST_SHARE_IN_VARIANCE};

/// A prediction with its floor, which may hide an attraction but must not make a repulsion.
pub(super) fn held_prediction(predicted: f64, observed: f64, chance: f64) -> f64 {
    predicted.max(observed.min(LEAST_PREDICTED * chance))
}

/// The evidence about one pair of types at one distance, in pairs of points.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    /// `O`: the pairs of points that are observed.
    pub observed: f64,
    /// `Q`: chance, and what the adjusters explain.
    pub predicted: f64,
    /// `E`: the pairs that chance gives.
    pub chance: f64,
    /// `phi`: the variance for each pair of points.
    pub dispersion: f64,
    /// The same for a plain count, in which the patches that whitening discounts count in full.
    pub patchiness: f64,
    /// `d`: the standard deviation of the prediction's bias, which more points do not lessen.
    pub bias: f64,
}

impl Tally {
    /// `max(Q, E / 2)`: the count whose noise the prediction is taken to have.
    fn noisy_count(&self) -> f64 {
        self.predicted.max(LEAST_SHARE_IN_VARIANCE * self.chance)
    }

    /// `O - Q`, with its variance.
    pub fn excess(&self) -> Excess {
        let counted = self.dispersion * (self.predicted + 2.0 * self.noisy_count()) / 3.0;
        Excess {
            value: self.observed - self.predicted,
            variance: counted + self.bias.powi(2),
            slopes: [self.dispersion / 3.0; 2],
            freedom: f64::INFINITY,
        }
    }

    /// `z`: the excess as a standard normal deviation.
    pub fn deviation(&self) -> f64 {
        self.excess().deviation()
    }

    /// Multiplies the standard error by this factor.
    pub(crate) fn widen(&mut self, factor: f64) {
        self.dispersion *= factor * factor;
        self.bias *= factor;
    }
}

/// The direct effect is `O / Q - 1`.
impl From<Tally> for Finding {
    fn from(tally: Tally) -> Self {
        let Tally { observed, predicted, chance, dispersion, .. } = tally;
        Self {
            observed,
            predicted,
            excess: tally.excess(),
            growth: dispersion,
            per_unit: ratio(1.0, if predicted > 0.0 { predicted } else { chance }),
            range: Self::RATIO_RANGE,
        }
    }
}
