//! Products of `sqrt(2) sin(pi a u)`, the tapers for a box.

use std::f64::consts::{PI, SQRT_2};

use crate::numeric::geometry::{axes, on_axes};
use crate::numeric::special::harmonics;
use crate::numeric::Point;

/// Products of sines, one along each side of a box.
#[derive(Clone)]
pub struct Sine {
    /// The array axes in use.
    pub axes: &'static [usize],
    /// The number of sines on each axis; 1 where unused.
    pub(super) per_axis: [usize; 3],
}

impl Sine {
    /// With this many sines along each side.
    pub fn new(per_side: &[usize]) -> Self {
        Self { axes: axes(per_side.len()), per_axis: on_axes(per_side, 1) }
    }

    /// The number of tapers.
    #[inline(always)]
    pub fn count(&self) -> usize {
        self.per_axis.iter().product()
    }

    pub fn per_side(&self) -> Vec<usize> {
        self.axes.iter().map(|&axis| self.per_axis[axis]).collect()
    }

    /// Each taper's `a` on each axis.
    pub fn orders(&self) -> impl Iterator<Item = [usize; 3]> {
        let [_, middle, inner] = self.per_axis;
        (0..self.count())
            .map(move |m| [m / (middle * inner) + 1, m / inner % middle + 1, m % inner + 1])
    }

    pub(super) fn coverage(&self, point: &Point) -> f64 {
        self.axes.iter().map(|&axis| self.coverage_along(axis, point[axis])).product()
    }

    pub(super) fn coverage_along(&self, axis: usize, at: f64) -> f64 {
        let count = self.per_axis[axis];
        2.0 * harmonics(PI * at).take(count).map(|wave| wave.im * wave.im).sum::<f64>()
            / count as f64
    }

    pub(super) fn lag_window(&self, lag: Point) -> f64 {
        let along = |&axis: &usize| {
            let (t, count) = (lag[axis].abs().min(1.0), self.per_axis[axis]);
            let overlaps = (1..=count).zip(harmonics(PI * t));
            overlaps.map(|(a, wave)| (1.0 - t) * wave.re + wave.im / (PI * a as f64)).sum::<f64>()
                / count as f64
        };
        self.axes.iter().map(along).product()
    }

    pub(super) fn integrals(&self) -> Vec<f64> {
        let of_sine = |a: usize| (a % 2) as f64 * 2.0 * SQRT_2 / (PI * a as f64);
        self.orders()
            .map(|order| self.axes.iter().map(|&axis| of_sine(order[axis])).product())
            .collect()
    }

    pub(super) fn combine(&self, weights: &[f64], nodes: &[Vec<f64>; 3]) -> Vec<f64> {
        let mut values = vec![0.0; nodes.iter().map(Vec::len).product()];
        for (order, weight) in self.orders().zip(weights).filter(|(_, &weight)| weight != 0.0) {
            let [outer, middle, inner]: [Vec<f64>; 3] =
                [0, 1, 2].map(|axis| match self.axes.contains(&axis) {
                    true => nodes[axis]
                        .iter()
                        .map(|u| SQRT_2 * (PI * order[axis] as f64 * u).sin())
                        .collect(),
                    false => vec![1.0],
                });
            for (at, row) in values.chunks_exact_mut(inner.len()).enumerate() {
                let factor = weight * outer[at / middle.len()] * middle[at % middle.len()];
                row.iter_mut().zip(&inner).for_each(|(value, sine)| *value += factor * sine);
            }
        }
        values
    }
}
