//! The test against space, on patterns whose answers are known.

use crate::evidence::Tests;
use crate::numeric::Point;
use crate::space::whitened::{Tally, Transformed};

use super::common::{self, mean, mean_square};

fn tests(types: Vec<Vec<Point>>, radius: f64) -> Tests<Tally> {
    let analysis = common::analysis(types, 60.0);
    let (questions, readout) = ([analysis.question.clone()], common::readout(&[radius]));
    let context = &common::context();
    let transformed = Transformed::new(&analysis, 1, &readout, context).unwrap();
    transformed.test(&questions, 64, context).unwrap().remove(0)
}

#[test]
fn independent_types_give_standard_normal_deviations() {
    let (mut ordinary, mut partial) = (Vec::new(), Vec::new());
    for seed in 0..150 {
        let found = tests((0..4).map(|at| common::points(2, 400, 4 * seed + at)).collect(), 0.03);
        ordinary.extend(found.ordinary.deviations());
        partial.extend(found.adjusted.deviations());
    }
    // From 150 patterns a mean is known to 0.08, and a variance to 0.12.
    for deviations in [ordinary, partial] {
        assert!(mean(&deviations).abs() < 0.25, "{}", mean(&deviations));
        assert!((0.65..1.35).contains(&mean_square(&deviations)), "{}", mean_square(&deviations));
    }
}

#[test]
fn siblings_add_one_pair_each_which_their_parents_predict() {
    let parents = common::points(2, 1000, 1);
    let [first, second] = [2, 3].map(|seed| common::offspring(&parents, 0.005, seed));
    let found = tests(vec![first, second, parents], 0.02);
    let tally = found.ordinary.tallies[[0, 0]];
    let chance = 1e6 * std::f64::consts::PI * 0.02_f64.powi(2);
    assert!((tally.chance / chance - 1.0).abs() < 1e-12);
    // The count's own noise is about 50 pairs.
    assert!((tally.observed - chance - 1000.0).abs() < 150.0, "{}", tally.observed);
    assert!(tally.deviation() > 10.0);
    assert!(found.adjusted.deviations()[[0, 0]].abs() < 3.0);
}
