//! Seeded inputs for the tests.

use crate::numeric::context::Context;
use crate::numeric::geometry::axes;
use crate::numeric::simd::Simd;
use crate::numeric::Point;

pub fn context() -> Context {
    Context::new(2e9, Simd::detect())
}

/// A linear congruential generator, uniform on `[0, 1)`.
pub fn uniforms(mut state: u64) -> impl FnMut() -> f64 {
    move || {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 11) as f64 / (1_u64 << 53) as f64
    }
}

pub fn points(dimension: usize, count: usize, seed: u64) -> Vec<Point> {
    let mut uniform = uniforms(seed);
    let point =
        |_| [0, 1, 2].map(|axis| if axes(dimension).contains(&axis) { uniform() } else { 0.0 });
    (0..count).map(point).collect()
}

/// One point for each parent, uniform in a square of this `side` around it, on the unit torus.
pub fn offspring(parents: &[Point], side: f64, seed: u64) -> Vec<Point> {
    let mut uniform = uniforms(seed);
    let mut step = |from: f64| (from + side * (uniform() - 0.5)).rem_euclid(1.0);
    parents.iter().map(|parent| [step(parent[0]), 0.0, step(parent[2])]).collect()
}

pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

pub fn mean_square(values: &[f64]) -> f64 {
    values.iter().map(|value| value * value).sum::<f64>() / values.len() as f64
}
