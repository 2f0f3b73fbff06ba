//! The one test of association: the pairs observed within each distance against those predicted.
//!
//! With `O` pairs observed, `Q` predicted and `E` expected by chance, a deviation is
//!
//! ```text
//! z = (O - Q) / sqrt(V)
//! V = phi (O + 2 max(Q, E / 2)) / 3  +  (phi - phi_0) max(O - Q, 0) / 3  +  d^2
//! ```
//!
//! For Poisson counts `phi = phi_0 = 1`, and `z` is close to the signed root of the deviance. So it
//! allows for the skew of few pairs, and a real link does not inflate its own error. Patchy types
//! meet in clumps of unequal size, which are more skewed still: that is the second term.
//!
//! A pair's p-value is Hunter's bound for its largest `|z|` over the distances.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

use ndarray::{Array1, Array2, ArrayView1, Zip};

/// In the variance, the prediction is held at this share of chance. The noise of a prediction does
/// not vanish as the prediction does. A higher share costs power for types that live apart.
const LEAST_SHARE_IN_VARIANCE: f64 = 0.5;

/// A linear prediction can fall below nothing, so it is held at this share of chance.
pub const LEAST_PREDICTED: f64 = 0.1;

/// A prediction with that floor, which may hide an attraction but must not make a repulsion.
pub(crate) fn held_prediction(predicted: f64, observed: f64, chance: f64) -> f64 {
    predicted.max(observed.min(LEAST_PREDICTED * chance))
}

/// The evidence about one pair of types at one distance, in pairs of points.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    /// `O`
    pub observed: f64,
    /// `Q`: chance, and what the adjusters explain.
    pub predicted: f64,
    /// `E`
    pub chance: f64,
    /// `phi_0`: the variance for each pair of points, if no type were patchy.
    pub counting_dispersion: f64,
    /// `phi`: the same, for types as patchy as these.
    pub dispersion: f64,
    /// `d`: the standard deviation of the prediction's bias, which more points do not lessen.
    pub doubt: f64,
}

impl Tally {
    /// `max(Q, E / 2)`: the count whose noise the prediction is taken to have.
    pub fn noisy_count(&self) -> f64 {
        self.predicted.max(LEAST_SHARE_IN_VARIANCE * self.chance)
    }

    /// `V` when `O = Q`.
    pub fn null_variance(&self) -> f64 {
        self.dispersion * (self.predicted + 2.0 * self.noisy_count()) / 3.0 + self.doubt.powi(2)
    }

    /// The rate at which `V` grows with `O`, on the side of `Q` that has this sign.
    fn variance_slope(&self, side: f64) -> f64 {
        let clumping = (self.dispersion - self.counting_dispersion).max(0.0);
        (self.dispersion + if side > 0.0 { clumping } else { 0.0 }) / 3.0
    }

    /// `z`, which is 0 at a distance that has no pairs to count.
    pub fn deviation(&self) -> f64 {
        let excess = self.observed - self.predicted;
        let variance = self.null_variance() + self.variance_slope(excess) * excess;
        if variance > 0.0 {
            excess / variance.sqrt()
        } else {
            0.0
        }
    }

    /// Multiplies the standard error by this factor.
    pub(crate) fn widen(&mut self, factor: f64) {
        self.counting_dispersion *= factor * factor;
        self.dispersion *= factor * factor;
        self.doubt *= factor;
    }

    /// The `O` that would give this deviation, or 0 if no count is low enough.
    pub fn count_at(&self, deviation: f64) -> f64 {
        // The excess x is the root of x^2 = z^2 (V_0 + slope x) that has the sign of z.
        let half = deviation * self.variance_slope(deviation) / 2.0;
        let excess = deviation * (half + (half * half + self.null_variance()).sqrt());
        (self.predicted + excess).max(0.0)
    }
}

/// The same pairs, with and without adjustment.
pub struct Tests {
    /// Given the adjusters.
    pub partial: Test,
    /// With nothing adjusted for.
    pub ordinary: Test,
}

/// The evidence about some pairs of types.
#[derive(Clone)]
pub struct Test {
    /// By distance and pair.
    pub tallies: Array2<Tally>,
    /// By step between distances, and pair: the arc cosine of the two deviations' correlation.
    pub angles: Array2<f64>,
}

impl Test {
    /// By distance and pair.
    pub fn deviations(&self) -> Array2<f64> {
        self.tallies.map(Tally::deviation)
    }

    /// For each pair.
    pub fn p_values(&self) -> Array1<f64> {
        let deviations = self.deviations();
        let of_pair = |deviations: ArrayView1<f64>, angles: ArrayView1<f64>| {
            exceedance(angles, deviations.fold(0.0, |largest, z| z.abs().max(largest)))
        };
        Zip::from(deviations.columns()).and(self.angles.columns()).map_collect(of_pair)
    }
}

/// Hunter's bound for the chance that any of a chain of standard normals is beyond `level`:
/// the chance for the first, plus that of crossing the level at each step.
///
/// It is tight in the tail, where a graph needs more digits than simulation could give.
pub fn exceedance(angles: ArrayView1<f64>, level: f64) -> f64 {
    let level = level.max(1e-6);
    let density = (-level * level / 2.0).exp() / TAU.sqrt();
    let crossing =
        |angle: &f64| 2.0 * density / level * libm::erf(level * angle / 2.0 * FRAC_1_SQRT_2);
    let crossings: f64 = angles.iter().map(crossing).sum();
    (libm::erfc(level * FRAC_1_SQRT_2) + crossings).min(1.0)
}

/// The least level whose [`exceedance`] is at most `alpha`, by bisection.
pub fn critical_level(angles: ArrayView1<f64>, alpha: f64) -> f64 {
    let (mut low, mut high) = (0.0, 40.0);
    for _ in 0..60 {
        let middle = (low + high) / 2.0;
        if exceedance(angles, middle) <= alpha {
            high = middle;
        } else {
            low = middle;
        }
    }
    high
}

/// The angle between two statistics with this covariance and these variances.
pub(crate) fn angle_between(covariance: f64, variances: [f64; 2]) -> f64 {
    let product = variances[0] * variances[1];
    if product > 0.0 {
        (covariance / product.sqrt()).clamp(-1.0, 1.0).acos()
    } else {
        0.0
    }
}
