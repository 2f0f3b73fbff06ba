//! Covariances against a closed form. How they are computed must not change them.

use crate::input::Question;
use crate::input::{Readout, Summary};
use crate::numeric::context::{Context, Failure, Result};
use crate::numeric::simd::Simd;
use crate::space::analysis::{Analysis, Correction, Process};
use crate::space::curves::{estimate, Substitutes};
use crate::space::lattice::{Inversion, Lattice};
use crate::space::taper::{Sine, Tapers};
use crate::space::window::Window;

use super::common;

fn curves(context: &Context, threads: usize) -> Result<Vec<f64>> {
    let window = Window::new(&[1.5, 1.0], Vec::new());
    let process = |seed| Process {
        points: common::points(2, 400, seed).into(),
        strengths: vec![1.0; 400].into(),
        nyquist: None,
    };
    let analysis = Analysis {
        lattice: Lattice::new(&window, 150.0, &[2, 2], &[1, 1], Inversion::Shells),
        window,
        tapers: Tapers::Sine(Sine::new(&[5, 3])),
        processes: (1..=5).map(process).collect(),
        question: Question { pairs: vec![(0, 0), (0, 1), (4, 2)], adjusters: vec![true; 5] },
        correction: Correction::Taper,
        debias: true,
        trend: None,
    };
    let readout =
        Readout { radii: vec![0.01, 0.05, 0.2], summary: Summary::Cumulative, sector: None };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    pool.install(|| estimate(&analysis, &readout, with_pairs(0.02), context))
        .map(|curves| curves.values)
}

#[test]
fn threads_change_nothing() {
    let alone = curves(&common::context(), 1).unwrap();
    assert_eq!(curves(&common::context(), 2).unwrap(), alone);
    assert_eq!(curves(&common::context(), 5).unwrap(), alone);
}

#[test]
fn the_portable_path_agrees() {
    let portable = curves(&Context::new(2e9, Simd::Portable), 2).unwrap();
    for (a, b) in portable.iter().zip(curves(&common::context(), 2).unwrap()) {
        assert!((a - b).abs() < 1e-4, "{a} and {b}");
    }
}

#[test]
fn passes_change_nothing_down_to_the_least_budget() {
    let within = |bytes: f64| curves(&Context::new(bytes, Simd::detect()), 2);
    // Each refusal names a budget that gets further.
    let mut budget = 1e4;
    while let Err(Failure::Memory { bytes: needed }) = within(budget) {
        assert!(needed > budget);
        budget = needed;
    }
    // The transforms alone take 13 MB, so this is many passes.
    assert!(budget < 4e6, "{budget}");
    assert_eq!(within(budget), curves(&common::context(), 2));
}

#[test]
fn a_cancelled_computation_says_so() {
    let context = common::context();
    context.cancel();
    assert_eq!(curves(&context, 2), Err(Failure::Cancelled));
}

#[test]
fn siblings_have_the_known_curve_until_their_parents_are_given() {
    let radii = [0.0005, 0.01];
    let mut found = Vec::new();
    for seed in 0..8 {
        let parents = common::points(2, 2000, 3 * seed);
        let [first, second] =
            [1, 2].map(|step| common::offspring(&parents, 0.004, 3 * seed + step));
        let analysis = common::analysis(vec![first, second, parents], 80.0);
        let curves =
            estimate(&analysis, &common::readout(&radii), with_pairs(0.04), &common::context());
        found.push(curves.unwrap().values);
    }
    // Each point has one sibling, so C reaches the intensity. Two uniform steps across a square of
    // side s differ by less than t s with the chance pi t^2 - 8 t^3 / 3 + t^4 / 2.
    let t: f64 = 0.0005 / 0.004;
    let near = std::f64::consts::PI * t * t - 8.0 * t.powi(3) / 3.0 + t.powi(4) / 2.0;
    let mean = |at: usize| found.iter().map(|values| values[at]).sum::<f64>() / 8.0 / 2000.0;
    assert!((mean(2) / near - 1.0).abs() < 0.15, "{} for {near}", mean(2));
    assert!((mean(3) - 1.0).abs() < 0.04, "{}", mean(3));
    assert!(mean(1).abs() < 0.1, "{}", mean(1));
}

fn with_pairs(reach: f64) -> Substitutes {
    Substitutes { finest_to: None, reach: Some(reach) }
}
