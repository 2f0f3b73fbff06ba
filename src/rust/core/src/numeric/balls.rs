//! Fourier transforms of balls and spheres in one to three dimensions.

use std::f64::consts::{PI, TAU};

use crate::numeric::special::{bessel_j0, sinc, sine_integral};

pub fn ball_volume(dimension: usize, radius: f64) -> f64 {
    [2.0, PI, 4.0 * PI / 3.0][dimension - 1] * radius.powi(dimension as i32)
}

/// The inverse of that, with the sign of the volume.
pub fn ball_radius(dimension: usize, volume: f64) -> f64 {
    let power = volume / ball_volume(dimension, 1.0);
    match dimension {
        1 => power,
        2 => power.abs().sqrt().copysign(power),
        _ => power.cbrt(),
    }
}

/// The integral of a wave of this wavenumber over a ball.
pub fn ball_transform(dimension: usize, radius: f64, wavenumber: f64) -> f64 {
    let x = TAU * radius * wavenumber;
    let mean = match dimension {
        _ if x.abs() < 1e-3 => 1.0 - x * x / (2 * dimension + 4) as f64,
        1 => sinc(x),
        2 => 2.0 * libm::j1(x) / x,
        _ => 3.0 * (x.sin() - x * x.cos()) / x.powi(3),
    };
    mean * ball_volume(dimension, radius)
}

/// The mean of a wave of this wavenumber over a sphere.
pub fn sphere_mean(dimension: usize, radius: f64, wavenumber: f64) -> f64 {
    let x = TAU * radius * wavenumber;
    match dimension {
        1 => x.cos(),
        2 => bessel_j0(x),
        _ => sinc(x),
    }
}

/// The integral of `ball_transform` over all wavenumbers of length up to `limit`.
pub fn ball_transform_within(dimension: usize, radius: f64, limit: f64) -> f64 {
    let x = TAU * radius * limit;
    match dimension {
        1 => 2.0 / PI * sine_integral(x),
        2 => 1.0 - bessel_j0(x),
        _ => 2.0 / PI * (sine_integral(x) - x.sin()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::special::gauss_legendre;

    fn over_ball(dimension: usize, radius: f64, f: impl Fn(f64) -> f64) -> f64 {
        let surface = |s: f64| dimension as f64 * ball_volume(dimension, s) / s;
        gauss_legendre(60)
            .iter()
            .map(|(t, w)| radius * w * surface(radius * t) * f(radius * t))
            .sum()
    }

    #[test]
    fn closed_forms_match_quadrature() {
        for d in 1..=3 {
            for (r, k) in [(0.7, 1e-5), (0.7, 0.2), (2.0, 3.1)] {
                assert!(
                    (ball_transform(d, r, k) - over_ball(d, r, |s| sphere_mean(d, s, k))).abs()
                        < 1e-9
                );
                assert!(
                    (ball_transform_within(d, r, k) - over_ball(d, k, |q| ball_transform(d, r, q)))
                        .abs()
                        < 1e-9
                );
            }
        }
    }
}
