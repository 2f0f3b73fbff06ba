//! Counts of labels against a look at every pair, and their test against shuffles.

use crate::input::Question;
use crate::input::{Pattern, Wanted};
use crate::labels::LabelOptions;
use crate::numeric::Point;
use crate::plan::{Adjustment, Baseline, Graph, GraphOptions, Plan};

use super::common::{self, mean, mean_square};

/// Uniform points whose types `label(point, uniform)` chooses.
fn labelled(
    dimension: usize,
    count: usize,
    seed: u64,
    label: impl Fn(&Point, f64) -> usize,
) -> Pattern {
    let points = common::points(dimension, count, seed);
    let mut uniform = common::uniforms(seed + 1000);
    let types = points.iter().map(|point| label(point, uniform()) as u32).collect();
    Pattern { dimension, points, types, weights: None }
}

fn two_spacings(pattern: &Pattern) -> f64 {
    2.0 * (pattern.points.len() as f64).powf(-1.0 / pattern.dimension as f64)
}

/// Of every pair of different types.
fn graph(pattern: Pattern, options: LabelOptions) -> Graph {
    let types = *pattern.types.iter().max().unwrap() as usize + 1;
    let pairs = (0..types).flat_map(|i| (i + 1..types).map(move |j| (i, j))).collect();
    let question = Question { pairs, adjusters: vec![true; types] };
    let wanted = Wanted { radii: Some(vec![two_spacings(&pattern)]), ..Wanted::default() };
    let context = common::context();
    let plan = Plan::new(pattern, Baseline::Labels(options), &question, wanted, &context).unwrap();
    let options = GraphOptions { alpha: 0.05, adjustment: Adjustment::Holm, named: false };
    plan.graph(options, &context).unwrap()
}

#[test]
fn observed_and_chance_pairs_are_direct_sums() {
    for dimension in 1..=3 {
        let mut data = labelled(dimension, 500, 1, |_, u| (3.0 * u * u) as usize);
        let strata: Vec<u32> = data.points.iter().map(|point| u32::from(point[2] > 0.4)).collect();
        let raw = |at: usize| 0.5 + (at % 4) as f64 / 3.0;
        let of_type = |label: u32| -> Vec<f64> {
            (0..500).filter(|&at| data.types[at] == label).map(raw).collect()
        };
        let means = [0, 1, 2].map(|label| mean(&of_type(label)));
        let weight = |at: usize| raw(at) / means[data.types[at] as usize];
        // By the two ends' strata, and then their types.
        let mut pairs = [[[[0.0; 3]; 3]; 2]; 2];
        for (a, b) in (0..500).flat_map(|a| (0..500).map(move |b| (a, b))).filter(|(a, b)| a != b) {
            let steps = (0..3).map(|axis| data.points[a][axis] - data.points[b][axis]);
            if steps.map(|step| step * step).sum::<f64>().sqrt() <= two_spacings(&data) {
                let [s, t, i, j] = [strata[a], strata[b], data.types[a], data.types[b]];
                pairs[s as usize][t as usize][i as usize][j as usize] += weight(a) * weight(b);
            }
        }
        let (mut observed, mut chance) = (0.0, 0.0);
        for (s, t) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let table = pairs[s][t];
            let size = strata.iter().filter(|&&stratum| stratum as usize == s).count() as f64;
            let correction = if s == t { size / (size - 1.0) } else { 1.0 };
            let (from, to) = (table[0].iter().sum::<f64>(), table.iter().map(|row| row[1]));
            observed += table[0][1];
            chance += correction * from * to.sum::<f64>() / table.iter().flatten().sum::<f64>();
        }
        data.weights = Some((0..500).map(raw).collect());
        let found = graph(data, LabelOptions { strata: Some(strata), ..Default::default() });
        assert!((found.ordinary.pairs[0].observed / observed - 1.0).abs() < 1e-12);
        assert!((found.ordinary.pairs[0].predicted / chance - 1.0).abs() < 1e-12);
    }
}

#[test]
fn shuffled_labels_give_standard_normal_deviations() {
    let (mut ordinary, mut partial) = (Vec::new(), Vec::new());
    for seed in 0..120 {
        let pattern = labelled(2, 3000, seed, |_, u| (7.0 * u * u) as usize);
        let tests = graph(pattern, LabelOptions::default());
        ordinary.extend(tests.ordinary.deviations);
        partial.extend(tests.direct.deviations);
    }
    // These are 2,520 deviations, so a mean is known to 0.02, and a variance to 0.03.
    assert!(mean(&ordinary).abs() < 0.12 && mean(&partial).abs() < 0.12);
    assert!((0.8..1.1).contains(&mean_square(&ordinary)), "{}", mean_square(&ordinary));
    assert!((0.7..1.1).contains(&mean_square(&partial)), "{}", mean_square(&partial));
}

#[test]
fn a_random_mosaic_repels_only_until_neighbours_are_allowed_for() {
    let mut uniform = common::uniforms(7);
    let owners: Vec<usize> = (0..2500).map(|_| (8.0 * uniform()) as usize).collect();
    let label = |point: &Point, u: f64| match u < 0.5 {
        true => owners[50 * (50.0 * point[0]) as usize + (50.0 * point[2]) as usize],
        false => (16.0 * (u - 0.5)) as usize,
    };
    let found = graph(labelled(2, 40_000, 3, label), LabelOptions::default());
    let [partial, ordinary] = [&found.direct, &found.ordinary].map(|table| {
        let excess = |at: usize| table.pairs[at].observed - table.pairs[at].predicted;
        let of_pair = |at: usize| excess(at) / found.ordinary.pairs[at].predicted;
        mean(&(0..28).map(of_pair).collect::<Vec<_>>())
    });
    assert!(partial.abs() < 0.01, "{partial}");
    assert!(ordinary < -0.1, "{ordinary}");
}
