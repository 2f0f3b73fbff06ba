//! The test's deviations and p-values against Poisson's deviance and simulation.

use std::f64::consts::TAU;

use crate::evidence::{critical_level, exceedance, Excess, Finding};
use crate::space::whitened::Tally;
use ndarray::Array1;

use super::common;

fn poisson(observed: f64, predicted: f64) -> Tally {
    Tally { observed, predicted, chance: predicted, dispersion: 1.0, ..Tally::default() }
}

#[test]
fn a_deviation_is_near_the_root_of_the_deviance() {
    for (observed, predicted) in [(9.0, 3.0), (4.0, 12.0), (130.0, 100.0), (70.0, 100.0)] {
        let deviance = 2.0 * (observed * f64::ln(observed / predicted) - observed + predicted);
        let root = deviance.sqrt().copysign(observed - predicted);
        assert!((poisson(observed, predicted).deviation() / root - 1.0).abs() < 0.04);
    }
}

#[test]
fn the_count_at_a_deviation_has_that_deviation() {
    let tally = Tally { chance: 900.0, dispersion: 4.0, bias: 6.0, ..poisson(0.0, 200.0) };
    for deviation in [-3.0, -0.2, 0.0, 1.0, 8.0] {
        let observed = tally.predicted * (1.0 + Finding::from(tally).effect_at(deviation));
        assert!((Tally { observed, ..tally }.deviation() - deviation).abs() < 1e-12);
    }
    assert_eq!(Finding::from(poisson(0.0, 1.0)).effect_at(-3.0), -1.0);
    let excess = Excess { value: 0.0, variance: 9.0, slopes: [-0.2, 0.5], freedom: 14.0 };
    for deviation in [-3.0, 0.4, 5.0] {
        let value = excess.value_at(deviation);
        assert!((Excess { value, ..excess }.deviation() - deviation).abs() < 1e-12);
    }
}

#[test]
fn students_t_has_its_normal_deviation() {
    // With 10 degrees of freedom, 2.228 is as rare as a normal 1.960.
    let excess = Excess { value: 2.228, variance: 1.0, slopes: [0.0; 2], freedom: 10.0 };
    assert!((excess.deviation() - 1.960).abs() < 0.005);
}

#[test]
fn hunters_bound_lies_a_little_above_the_simulated_chance() {
    let angles: Array1<f64> = (2..8).map(|r| (r as f64 / (r + 1) as f64).acos()).collect();
    let mut uniform = common::uniforms(1);
    let mut normal = || (-2.0 * (1.0 - uniform()).ln()).sqrt() * (TAU * uniform()).cos();
    let largest_of_chain = |_| {
        let mut z = normal();
        angles.iter().fold(z.abs(), |largest, angle| {
            z = angle.cos() * z + angle.sin() * normal();
            z.abs().max(largest)
        })
    };
    let largest: Vec<f64> = (0..400_000).map(largest_of_chain).collect();
    for alpha in [0.05, 0.005] {
        let level = critical_level(angles.view(), alpha);
        assert!((exceedance(angles.view(), level) / alpha - 1.0).abs() < 1e-9);
        let simulated = largest.iter().filter(|&&z| z > level).count() as f64 / 4e5;
        assert!((0.8..1.05).contains(&(simulated / alpha)), "{simulated}");
    }
}
