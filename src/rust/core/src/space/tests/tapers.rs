//! Windows' transforms and Slepian tapers, against closed forms and sums over pixels.

use std::f64::consts::PI;

use crate::numeric::context::Failure;
use crate::numeric::Complex;
use crate::space::indicator::IndicatorTable;
use crate::space::taper::{Sine, Slepian, Tapers};
use crate::space::window::Window;

use super::common;

#[test]
fn a_frame_transforms_as_the_difference_of_two_rectangles() {
    let mut edges = common::ring(&[[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]]);
    edges.extend(common::ring(&[[0.2, 0.3], [0.2, 0.9], [0.55, 0.9], [0.55, 0.3]]));
    let table = IndicatorTable::new(&Window::new(&[1.0, 1.0], edges), [40, 25], &common::context())
        .unwrap();
    let interval = |q: i64, from: f64, to: f64| match PI * q as f64 {
        0.0 => Complex::new(to - from, 0.0),
        angle => (Complex::cis(-angle * to) - Complex::cis(-angle * from)) * Complex::i() / angle,
    };
    for (p, q) in (-40..=40).flat_map(|p| (-25..=25).map(move |q| (p, q))) {
        let wanted = interval(p, 0.0, 1.0) * interval(q, 0.0, 1.0)
            - interval(p, 0.2, 0.55) * interval(q, 0.3, 0.9);
        assert!((table.at([p, q]) - wanted).norm() < 1e-11, "at {p}, {q}");
    }
}

const PIXELS: usize = 600;

/// Each taper at pixel centres, and 0 outside the window.
fn rasters(window: &Window, tapers: &Tapers) -> Vec<Vec<f64>> {
    let inside = window.raster([PIXELS, 1, PIXELS], [0.5; 2]);
    let raster = |m: usize| {
        let weights: Vec<f64> = (0..tapers.count()).map(|other| f64::from(other == m)).collect();
        let values = tapers.combine(&weights, [PIXELS, 1, PIXELS], 0.5);
        values.iter().zip(&inside).map(|(value, &inside)| value * f64::from(inside)).collect()
    };
    (0..tapers.count()).map(raster).collect()
}

fn families() -> [(Window, Tapers); 2] {
    let polygon = Window::new(&[3.0, 2.0], common::holed_polygon());
    let slepian = Slepian::design(&polygon, 16, &common::context()).unwrap();
    [
        (polygon, Tapers::Slepian(slepian)),
        (Window::new(&[3.0, 2.0], Vec::new()), Tapers::Sine(Sine::new(&[4, 3]))),
    ]
}

fn integral(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>() / (PIXELS * PIXELS) as f64
}

#[test]
fn tapers_are_orthonormal_and_know_their_integrals() {
    for (window, tapers) in families() {
        let rasters = rasters(&window, &tapers);
        for (m, a) in rasters.iter().enumerate() {
            assert!((integral(a, &vec![1.0; a.len()]) - tapers.integrals()[m]).abs() < 1e-3);
            for (n, b) in rasters.iter().enumerate() {
                assert!((integral(a, b) - f64::from(m == n)).abs() < 2e-3, "tapers {m} and {n}");
            }
        }
    }
}

#[test]
fn the_lag_window_is_the_mean_overlap() {
    for (window, tapers) in families() {
        let rasters = rasters(&window, &tapers);
        for columns in [0, 15, 60, 120] {
            let overlaps =
                rasters.iter().map(|raster| integral(raster, &raster[columns * PIXELS..]));
            let wanted = overlaps.sum::<f64>() / rasters.len() as f64;
            let found = tapers.lag_window([columns as f64 / PIXELS as f64, 0.0, 0.0]);
            assert!((found - wanted).abs() < 5e-3, "{found} for {wanted}");
        }
    }
}

#[test]
fn a_sliver_is_refused() {
    let sliver = Window::new(&[1.0, 1.0], common::ring(&[[0.0, 0.0], [1.0, 0.999], [1.0, 1.0]]));
    assert!(matches!(
        Slepian::design(&sliver, 16, &common::context()),
        Err(Failure::BasisTooLarge { .. })
    ));
}
