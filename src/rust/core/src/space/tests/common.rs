//! Windows and analyses for the tests.

use crate::input::{Question, Readout, Summary};
use crate::numeric::Point;
use crate::space::analysis::{Analysis, Correction, Process};
use crate::space::lattice::{Inversion, Lattice};
use crate::space::taper::{Sine, Tapers};
use crate::space::window::{Edge, Window};
pub use crate::tests::common::*;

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
        trend: None,
    }
}

/// The C function at these distances.
pub fn readout(radii: &[f64]) -> Readout {
    Readout { radii: radii.to_vec(), summary: Summary::Cumulative, sector: None }
}
