//! The NUFFT against direct sums.

use std::f64::consts::TAU;

use crate::numeric::context::Context;
use crate::numeric::nufft::{Modes, Nufft, Precision, Row, Targets, SINGLE_TOLERANCE};
use crate::numeric::simd::Simd;
use crate::numeric::{Complex, Point};

use super::common;

fn fast<P: Precision>(
    modes: Modes,
    tolerance: f64,
    points: &[Point],
    strengths: &[f64],
    simd: Simd,
) -> Vec<Complex> {
    let mut slabs = vec![Vec::new(); modes.count(0)];
    let keep = |slab: &mut Vec<Complex>, row: Row<P>| {
        slab.extend(row.values.iter().map(|&value| P::widen(value)))
    };
    let targets = Targets { first: -modes.extent[0], each: &mut slabs };
    let context = Context::new(2e9, simd);
    Nufft::<P>::new(modes, tolerance)
        .run(points, strengths.iter().copied(), targets, &mut Vec::new(), &context, keep)
        .unwrap();
    slabs.concat()
}

fn direct(modes: Modes, points: &[Point], strengths: &[f64]) -> Vec<Complex> {
    let at_mode = |q: [i64; 3]| {
        let phase =
            |u: &Point| (0..3).map(|axis| modes.frequency(axis, q[axis]) * u[axis]).sum::<f64>();
        points.iter().zip(strengths).map(|(u, s)| s * Complex::cis(-TAU * phase(u))).sum()
    };
    let rows = modes.along(0).flat_map(|a| modes.along(1).map(move |b| (a, b)));
    rows.flat_map(|(a, b)| modes.along(2).map(move |c| [a, b, c])).map(at_mode).collect()
}

fn relative_error(found: &[Complex], wanted: &[Complex]) -> f64 {
    assert_eq!(found.len(), wanted.len());
    let error: f64 = found.iter().zip(wanted).map(|(a, b)| (a - b).norm_sqr()).sum();
    (error / wanted.iter().map(Complex::norm_sqr).sum::<f64>()).sqrt()
}

const SHAPES: [(usize, Modes); 6] = [
    (1, Modes { period: [0, 0, 2], extent: [0, 0, 301] }),
    (2, Modes { period: [2, 0, 2], extent: [63, 0, 38] }),
    (2, Modes { period: [6, 0, 4], extent: [5, 0, 127] }),
    (3, Modes { period: [2, 2, 4], extent: [25, 6, 13] }),
    (2, Modes { period: [1, 0, 1], extent: [40, 0, 9] }),
    (3, Modes { period: [1, 1, 1], extent: [3, 25, 6] }),
];

#[test]
fn achieves_each_tolerance_with_either_instruction_set() {
    for (dimension, modes) in SHAPES {
        let points = common::points(dimension, 150, 1);
        let strengths: Vec<f64> =
            std::iter::repeat_with(common::uniforms(2)).map(|u| u - 0.5).take(150).collect();
        let wanted = direct(modes, &points, &strengths);
        for tolerance in (2..=12).map(|digits| 0.1_f64.powi(digits)) {
            for simd in [Simd::Portable, Simd::detect()] {
                let error = relative_error(
                    &fast::<f64>(modes, tolerance, &points, &strengths, simd),
                    &wanted,
                );
                assert!(error < tolerance, "{dimension}-D: {error:e} for {tolerance:e}");
            }
        }
    }
}

#[test]
fn single_precision_achieves_its_tolerance_within_the_ball() {
    for (dimension, modes) in SHAPES {
        let (points, strengths) = (common::points(dimension, 150, 1), [1.0; 150]);
        let share = |axis: usize, q: i64| (q as f64 / modes.extent[axis].max(1) as f64).powi(2);
        let in_ball = |values: Vec<Complex>| -> Vec<Complex> {
            let rows = modes.along(0).flat_map(|a| modes.along(1).map(move |b| (a, b)));
            let radii = rows.flat_map(|(a, b)| {
                modes.along(2).map(move |c| share(0, a) + share(1, b) + share(2, c))
            });
            radii.zip(values).filter(|(radius, _)| *radius <= 1.0).map(|(_, value)| value).collect()
        };
        let found = fast::<f32>(modes, SINGLE_TOLERANCE, &points, &strengths, Simd::detect());
        let error = relative_error(&in_ball(found), &in_ball(direct(modes, &points, &strengths)));
        assert!(error < SINGLE_TOLERANCE, "{dimension}-D: {error:e}");
    }
}

#[test]
fn points_on_corners_and_repeated_points_are_exact() {
    let modes = SHAPES[1].1;
    let points = [[0.0; 3], [1.0, 0.0, 0.0], [0.0, 0.0, 1.0], [1.0, 0.0, 1.0], [1.0, 0.0, 1.0]];
    let found = fast::<f64>(modes, 1e-10, &points, &[1.0; 5], Simd::detect());
    assert!(relative_error(&found, &direct(modes, &points, &[1.0; 5])) < 1e-10);
}

#[test]
fn no_points_give_zeros() {
    for (_, modes) in SHAPES {
        assert!(fast::<f64>(modes, 1e-7, &[], &[], Simd::detect())
            .iter()
            .all(|value| value.norm() == 0.0));
    }
}
