//! Points that lie far from the rest, and would stretch a window that is drawn around them.

use super::sample::even_rows;
use crate::numeric::special::quantile;

/// At most this many points at each end, and one in the second number, are taken for strays.
const MOST_STRAYS: usize = 5;
const STRAY_SHARE: usize = 50;
/// A value such as -999 is a code for a missing one if it stretches the axis by this factor.
const STRETCHED: f64 = 1.2;

/// The rows that lie beyond all the rest by half their width, or that have a `coded` coordinate.
pub fn stray_points(coordinates: &[&[f64]]) -> Vec<usize> {
    let of_axis = |axis: &&[f64]| {
        let ends = ends_of(axis.iter().copied());
        [far(axis, ends), coded(axis, ends)].concat()
    };
    in_order(coordinates.iter().flat_map(of_axis).collect())
}

/// The rows with a coordinate such as -999, which stands for a missing one, beyond all the others.
pub fn coded_points(coordinates: &[&[f64]]) -> Vec<usize> {
    let of_axis = |axis: &&[f64]| coded(axis, ends_of(axis.iter().copied()));
    in_order(coordinates.iter().flat_map(of_axis).collect())
}

fn in_order(mut rows: Vec<usize>) -> Vec<usize> {
    rows.sort_unstable();
    rows.dedup();
    rows
}

pub(super) fn ends_of(values: impl Iterator<Item = f64>) -> [f64; 2] {
    let widen = |[low, high]: [f64; 2], x: f64| {
        [if x < low { x } else { low }, if x > high { x } else { high }]
    };
    values.fold([f64::INFINITY, f64::NEG_INFINITY], widen)
}

fn far(axis: &[f64], ends: [f64; 2]) -> Vec<usize> {
    let spared = MOST_STRAYS.min(axis.len() / STRAY_SHARE);
    if spared == 0 {
        return Vec::new();
    }
    // Most tables have no point beyond the reach of a sample, and need no sorting.
    let sample = Vec::from_iter(even_rows(axis.len(), 2000).map(|row| axis[row]));
    let [low, high] = [0.05, 0.95].map(|share| quantile(&sample, share));
    if ends.iter().all(|end| (end - (low + high) / 2.0).abs() < 0.7 * (high - low)) {
        return Vec::new();
    }
    let mut sorted = axis.to_vec();
    let [low, high] = [spared, axis.len() - 1 - spared]
        .map(|rank| *sorted.select_nth_unstable_by(rank, f64::total_cmp).1);
    (0..axis.len()).filter(|&row| (axis[row] - (low + high) / 2.0).abs() > high - low).collect()
}

fn coded(axis: &[f64], ends: [f64; 2]) -> Vec<usize> {
    let is_nines = |value: f64| (value.abs() + 1.0).log10().fract() == 0.0;
    let codes = ends.into_iter().filter(|&end| is_nines(end) && (end <= -99.0 || end >= 9999.0));
    let codes = Vec::from_iter(codes);
    if codes.is_empty() {
        return Vec::new();
    }
    let [low, high] = ends_of(axis.iter().copied().filter(|value| !codes.contains(value)));
    let is_stretched = low <= high && ends[1] - ends[0] > STRETCHED * (high - low);
    (0..axis.len()).filter(|&row| is_stretched && codes.contains(&axis[row])).collect()
}
