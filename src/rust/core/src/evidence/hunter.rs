//! From the deviations at several distances to one p-value.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

use ndarray::ArrayView1;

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
