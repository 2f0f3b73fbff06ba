//! Seeded inputs for the tests.

use crate::analysis::{Analysis, Correction, Process};
use crate::context::Context;
use crate::lattice::{Inversion, Lattice};
use crate::partial::Question;
use crate::radial::{Request, Summary};
use crate::simd::Simd;
use crate::taper::{Sine, Tapers};
use crate::window::{axes, Edge, Window};
use crate::Point;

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

pub fn ring(vertices: &[[f64; 2]]) -> Vec<Edge> {
    let edge = |at: usize| Edge { from: vertices[at], to: vertices[(at + 1) % vertices.len()] };
    (0..vertices.len()).map(edge).collect()
}

/// A pentagon with a triangular hole.
pub fn holed_polygon() -> Vec<Edge> {
    let mut edges = ring(&[[0.0, 0.1], [0.8, 0.0], [1.0, 0.6], [0.55, 1.0], [0.1, 0.8]]);
    edges.extend(ring(&[[0.3, 0.3], [0.4, 0.6], [0.65, 0.35]]));
    edges
}

/// Types of unit weight on the unit square, with 4 x 4 tapers. The first two are asked about, and
/// the others are adjusted for.
pub fn analysis(types: Vec<Vec<Point>>, kmax: f64) -> Analysis {
    let window = Window::new(&[1.0, 1.0], Vec::new());
    let adjusters = (0..types.len()).map(|at| at >= 2).collect();
    let process = |points: Vec<Point>| {
        let strengths = vec![1.0; points.len()];
        Process::new(points, strengths, None)
    };
    Analysis {
        lattice: Lattice::new(&window, kmax, &[2, 2], &[1, 1], Inversion::Shells),
        window,
        tapers: Tapers::Sine(Sine::new(&[4, 4])),
        processes: types.into_iter().map(process).collect(),
        question: Question { pairs: vec![(0, 1)], adjusters },
        correction: Correction::Taper,
        debias: true,
    }
}

/// The C function at these distances.
pub fn request(radii: &[f64]) -> Request {
    Request { radii: radii.to_vec(), summary: Summary::Cumulative, sector: None }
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
