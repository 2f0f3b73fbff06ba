//! Counts of labels against a look at every pair, and their test against shuffles.

use partialk_core::labels::{estimate, Evidence, Labelled, Prediction};
use partialk_core::partial::Question;
use partialk_core::radial::{Request, Summary};
use partialk_core::Point;

use crate::common::{self, mean, mean_square};

/// Uniform points whose types `label(point, uniform)` chooses, with every pair asked about.
fn labelled(
    dimension: usize,
    count: usize,
    types: usize,
    seed: u64,
    label: impl Fn(&Point, f64) -> usize,
) -> Labelled {
    let points = common::points(dimension, count, seed);
    let mut uniform = common::uniforms(seed + 1000);
    let pairs = (0..types).flat_map(|i| (i..types).map(move |j| (i, j))).collect();
    Labelled {
        dimension,
        types: points.iter().map(|point| label(point, uniform()) as u32).collect(),
        strata: vec![0; count],
        weights: vec![1.0; count],
        points,
        question: Question { pairs, adjusters: vec![true; types] },
        spacing: (count as f64).powf(-1.0 / dimension as f64),
        competing: types > 5,
        confined: false,
    }
}

fn at_two_spacings(labelled: &Labelled) -> (Prediction, Evidence) {
    let radii = vec![2.0 * labelled.spacing];
    let request = Request { radii, summary: Summary::Cumulative, sector: None };
    let (prediction, evidence) = estimate(labelled, &request, 36, &common::context()).unwrap();
    (prediction, evidence.unwrap())
}

#[test]
fn observed_and_chance_pairs_are_direct_sums() {
    for dimension in 1..=3 {
        let mut data = labelled(dimension, 500, 3, 1, |_, u| (3.0 * u * u) as usize);
        data.strata = data.points.iter().map(|point| u32::from(point[2] > 0.4)).collect();
        data.weights = (0..500).map(|at| 0.5 + (at % 4) as f64 / 3.0).collect();
        // By the two ends' strata, and then their types.
        let mut pairs = [[[[0.0; 3]; 3]; 2]; 2];
        for (a, b) in (0..500).flat_map(|a| (0..500).map(move |b| (a, b))).filter(|(a, b)| a != b) {
            let steps = (0..3).map(|axis| data.points[a][axis] - data.points[b][axis]);
            if steps.map(|step| step * step).sum::<f64>().sqrt() <= 2.0 * data.spacing {
                let [s, t, i, j] = [data.strata[a], data.strata[b], data.types[a], data.types[b]];
                pairs[s as usize][t as usize][i as usize][j as usize] +=
                    data.weights[a] * data.weights[b];
            }
        }
        let (mut observed, mut chance) = (0.0, 0.0);
        for (s, t) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let table = pairs[s][t];
            let size = data.strata.iter().filter(|&&stratum| stratum as usize == s).count() as f64;
            let correction = if s == t { size / (size - 1.0) } else { 1.0 };
            let (from, to) = (table[0].iter().sum::<f64>(), table.iter().map(|row| row[1]));
            observed += table[0][1];
            chance += correction * from * to.sum::<f64>() / table.iter().flatten().sum::<f64>();
        }
        let (found, _) = at_two_spacings(&data);
        assert!((found.observed[[0, 1]] / observed - 1.0).abs() < 1e-12);
        assert!((found.chance[[0, 1]] / chance - 1.0).abs() < 1e-12);
    }
}

#[test]
fn shuffled_labels_give_standard_normal_deviations() {
    let (mut ordinary, mut partial) = (Vec::new(), Vec::new());
    for seed in 0..30 {
        let (_, evidence) =
            at_two_spacings(&labelled(2, 3000, 7, seed, |_, u| (7.0 * u * u) as usize));
        ordinary.extend(evidence.tests.ordinary.deviations());
        partial.extend(evidence.tests.partial.deviations());
    }
    // These are 840 deviations, so a mean is known to 0.035, and a variance to 0.05.
    assert!(mean(&ordinary).abs() < 0.12 && mean(&partial).abs() < 0.12);
    assert!((0.8..1.1).contains(&mean_square(&ordinary)), "{}", mean_square(&ordinary));
    // The fit takes a degree of freedom for each type from the pairs that are part of it.
    assert!((0.55..1.1).contains(&mean_square(&partial)), "{}", mean_square(&partial));
}

#[test]
fn a_random_mosaic_repels_only_until_competition_is_removed() {
    let mut uniform = common::uniforms(7);
    let owners: Vec<usize> = (0..2500).map(|_| (8.0 * uniform()) as usize).collect();
    let label = |point: &Point, u: f64| match u < 0.5 {
        true => owners[50 * (50.0 * point[0]) as usize + (50.0 * point[2]) as usize],
        false => (16.0 * (u - 0.5)) as usize,
    };
    let mut data = labelled(2, 40_000, 8, 3, label);
    data.question.pairs.retain(|(i, j)| i != j);
    let relative = |data: &Labelled| {
        let (found, _) = at_two_spacings(data);
        ((found.observed - found.predicted) / found.chance).mean().unwrap()
    };
    assert!(relative(&data).abs() < 0.01, "{}", relative(&data));
    data.competing = false;
    assert!(relative(&data) < -0.15, "{}", relative(&data));
}
