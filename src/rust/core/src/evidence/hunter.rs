//! From the deviations at several distances to one p-value.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

use ndarray::ArrayView1;

/// Hunter's bound for the chance that any of a chain of standard normals is beyond `level`:
/// the chance for the first, plus that of crossing the level at each step.
///
/// It is tight in the tail, where a graph needs more digits than simulation could give.
pub fn exceedance(angles: ArrayView1<f64>, level: f64) -> f64 {
    bound(angles, level).min(1.0)
}

fn bound(angles: ArrayView1<f64>, level: f64) -> f64 {
    let level = level.max(1e-6);
    let density = (-level * level / 2.0).exp() / TAU.sqrt();
    let crossing =
        |angle: &f64| 2.0 * density / level * libm::erf(level * angle / 2.0 * FRAC_1_SQRT_2);
    let crossings: f64 = angles.iter().map(crossing).sum();
    libm::erfc(level * FRAC_1_SQRT_2) + crossings
}

/// The level whose [`exceedance`] is `alpha`.
///
/// The bound is about `exp(-level^2 / 2)` times a factor that changes slowly, so its log is nearly
/// linear in the level's square, and a few secant steps suffice.
pub fn critical_level(angles: ArrayView1<f64>, alpha: f64) -> f64 {
    let miss = |square: f64| (bound(angles, square.sqrt()) / alpha).ln();
    let (mut square, mut slope) = (1.0 - 2.0 * alpha.ln(), -0.5);
    let mut missed = miss(square);
    for _ in 0..50 {
        if missed.abs() < 1e-11 || !missed.is_finite() {
            break;
        }
        let next = (square - missed / slope).max(square / 10.0);
        let reached = miss(next);
        slope = ((reached - missed) / (next - square)).min(-0.1);
        (square, missed) = (next, reached);
    }
    square.sqrt()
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_critical_level_has_its_own_exceedance() {
        for angles in [&[][..], &[0.7, 0.8], &[1.5; 200]] {
            for alpha in [0.99, 0.5, 0.05, 1e-9, 1e-200] {
                let level = critical_level(angles.into(), alpha);
                assert!((exceedance(angles.into(), level) / alpha - 1.0).abs() < 1e-9);
            }
        }
    }
}
