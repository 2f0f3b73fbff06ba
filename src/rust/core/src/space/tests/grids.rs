//! Regular grids, lattices and windows, against plain sums and counts.

use std::f64::consts::TAU;

use crate::numeric::fft::FftGrid;
use crate::numeric::Complex;
use crate::space::lattice::{multiplicity, Inversion, Lattice};
use crate::space::window::Window;

use super::common;

#[test]
fn an_fft_is_the_direct_sum() {
    let grid: FftGrid = FftGrid::new([6, 3, 20]);
    let mut uniform = common::uniforms(1);
    let values: Vec<Complex> =
        (0..grid.size()).map(|_| Complex::new(uniform(), uniform())).collect();
    let mut found = values.clone();
    grid.forward(&mut found);
    for index in grid.signed_indices() {
        let term = |(node, value): (usize, &Complex)| {
            let place = grid.location(node);
            let phase: f64 = (0..3).map(|axis| index[axis] as f64 * place[axis]).sum();
            value * Complex::cis(-TAU * phase)
        };
        let wanted: Complex = values.iter().enumerate().map(term).sum();
        assert!((found[grid.position(index)] - wanted).norm() < 1e-10);
    }
}

#[test]
fn a_lattice_has_the_whole_points_of_a_disc() {
    let window = Window::new(&[1.0, 1.0], Vec::new());
    let lattice = Lattice::new(&window, 10.0, &[2, 2], &[1, 1], Inversion::Shells);
    // Gauss's circle problem, for a radius of 10.
    assert_eq!(lattice.indices().map(multiplicity).sum::<f64>(), 317.0);
}

#[test]
fn a_window_fills_the_share_of_pixels_that_lie_inside() {
    let window = Window::new(&[3.0, 2.0], common::holed_polygon());
    let inside =
        window.raster([500, 1, 400], [0.5; 2]).into_iter().filter(|&inside| inside).count();
    assert!((inside as f64 / 2e5 - window.fill()).abs() < 1e-4);
}
