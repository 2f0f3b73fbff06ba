//! The radial Fourier transform of counted pairs, between rings of distance and wavenumbers.
//!
//! A covariance whose integral over ring `r` is `c_r` has the spectrum `f(k) = sum_r W(k, r) c_r`,
//! where `W` is a wave's mean over the ring. Back again, its mean over a ring is
//! `sum_k W(k, r) f(k) dk`, where `dk` is the volume of wavenumbers that the node `k` stands for.

use std::f64::consts::{PI, TAU};
use std::ops::Range;

use ndarray::{Array1, Array2};

use crate::numeric::balls::{ball_transform, ball_volume};

/// A rule for integrals over all the wavenumbers of a function of their length.
pub struct Nodes {
    dimension: usize,
    pub wavenumbers: Array1<f64>,
    /// `dk`: the volume of wavenumbers that each node stands for.
    pub volumes: Array1<f64>,
}

impl Nodes {
    /// A rule that is exact for functions of distance that end within this `extent`.
    ///
    /// In the plane its nodes are the zeros of `J_0`. Equal steps would there leave a constant
    /// error.
    pub fn exact_within(dimension: usize, count: usize, extent: f64) -> Self {
        let node = |n: usize| {
            if dimension != 2 {
                let k = (n as f64 + 0.5) / (2.0 * extent);
                return (k, shell(dimension, k, 0.5 / extent));
            }
            let newton_step = |x: f64, _| x + libm::j0(x) / libm::j1(x);
            let zero = (0..4).fold(PI * (n as f64 + 0.75), newton_step);
            (zero / (TAU * extent), 1.0 / (PI * (extent * libm::j1(zero)).powi(2)))
        };
        Self::from_pairs(dimension, (0..count).map(node))
    }

    fn from_pairs(dimension: usize, nodes: impl Iterator<Item = (f64, f64)>) -> Self {
        let (wavenumbers, volumes): (Vec<f64>, Vec<f64>) = nodes.unzip();
        Self { dimension, wavenumbers: wavenumbers.into(), volumes: volumes.into() }
    }

    /// `W`, by node and ring.
    pub fn mean_waves(&self, rings: &[Range<f64>]) -> Array2<f64> {
        Array2::from_shape_fn((self.wavenumbers.len(), rings.len()), |(node, ring)| {
            let within = |radius| ball_transform(self.dimension, radius, self.wavenumbers[node]);
            let ring = &rings[ring];
            (within(ring.end) - within(ring.start)) / ring_volume(self.dimension, ring)
        })
    }
}

/// The length, area or volume between two radii.
pub fn ring_volume(dimension: usize, ring: &Range<f64>) -> f64 {
    ball_volume(dimension, ring.end) - ball_volume(dimension, ring.start)
}

/// The volume of a thin shell.
fn shell(dimension: usize, radius: f64, thickness: f64) -> f64 {
    thickness * dimension as f64 * ball_volume(dimension, radius) / radius
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `exp(-pi r^2)` is its own transform in every dimension, and integrates to 1.
    #[test]
    fn a_gaussian_is_its_own_transform() {
        let gaussian = |r: f64| (-PI * r * r).exp();
        let rings: Vec<_> =
            (0..600).map(|at| f64::from(at) / 200.0..f64::from(at + 1) / 200.0).collect();
        for dimension in 1..=3 {
            let mass = |ring: &Range<f64>| {
                gaussian((ring.start + ring.end) / 2.0) * ring_volume(dimension, ring)
            };
            let masses: Array1<f64> = rings.iter().map(mass).collect();
            let nodes = Nodes::exact_within(dimension, 30, 3.0);
            let spectrum = nodes.mean_waves(&rings).dot(&masses);
            let errors = &spectrum - nodes.wavenumbers.mapv(gaussian);
            assert!(errors.iter().all(|error| error.abs() < 1e-4));
            assert!((spectrum.dot(&nodes.volumes) - 1.0).abs() < 1e-4);
        }
    }
}
