//! Spectra and their sweep, against direct sums and a Schur complement.

use std::f64::consts::{PI, TAU};

use crate::numeric::{Complex, Point};
use crate::space::analysis::{Analysis, Correction};
use crate::space::maps::spectra;
use nalgebra::DMatrix;

use super::common;

/// The transform of the centred points under the sine taper of these orders.
fn tapered(points: &[Point], orders: [usize; 2], k: [f64; 2]) -> Complex {
    let wave = |axis: usize, x: f64| {
        2f64.sqrt() * (PI * orders[axis] as f64 * x).sin() * Complex::cis(-TAU * k[axis] * x)
    };
    let integral = |axis: usize| {
        (0..4000).map(|at| wave(axis, (f64::from(at) + 0.5) / 4000.0)).sum::<Complex>() / 4000.0
    };
    let sum: Complex = points.iter().map(|point| wave(0, point[0]) * wave(1, point[2])).sum();
    sum - points.len() as f64 * integral(0) * integral(1)
}

/// The largest error of the first pair's partial and ordinary cross-spectra, over their scale.
fn largest_error(analysis: &Analysis) -> f64 {
    let found = spectra(analysis, &common::context()).unwrap().values;
    let (size, mut largest) = (analysis.processes.len(), 0.0);
    for (index, values) in analysis.lattice.indices().zip(found.chunks(6)).step_by(7) {
        let k = [index[0] as f64, index[2] as f64];
        let entry = |at: usize, m: usize| {
            tapered(&analysis.processes[at].points, [1 + m / 4, 1 + m % 4], k)
        };
        let transforms = DMatrix::from_fn(size, 16, entry);
        let f = &transforms * transforms.adjoint() / Complex::from(16.0);
        let inverse = f.view_range(2.., 2..).into_owned().try_inverse().unwrap();
        let explained = f.view_range(..1, 2..) * inverse * f.view_range(2.., 1..2);
        let partial = (f[(0, 1)] - explained[0]) * 16.0 / (16 - (size - 2)) as f64;
        let error = (values[2] - partial).norm().max((values[5] - f[(0, 1)]).norm());
        largest = f64::max(largest, error / f[(0, 0)].re);
    }
    largest
}

#[test]
fn partial_spectra_are_schur_complements_of_direct_sums() {
    // With twins the matrices are nearly singular, and are done again in double precision.
    for twin_side in [1.0, 1e-3] {
        let mut types: Vec<_> = (1..=8).map(|seed| common::points(2, 60, seed)).collect();
        types.push(common::offspring(&types[7], twin_side, 9));
        let mut analysis = common::analysis(types, 6.0);
        analysis.correction = Correction::None;
        let error = largest_error(&analysis);
        assert!(error < 1e-4, "{error}");
    }
}
