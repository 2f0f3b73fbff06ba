//! Points sorted into the cells of a grid over the outer axes, and within each along the last.
//!
//! Only occupied cells are kept, so clumps and far strays cost nothing. A point's neighbours in
//! one cell are a run of consecutive points.

use std::ops::Range;

use rayon::prelude::*;

use crate::numeric::geometry::bounds;
use crate::numeric::simd::LANES;
use crate::numeric::Point;

/// The most cells along an axis.
const MOST_CELLS: f64 = 1e9;

pub(super) struct Cell {
    pub key: [u32; 2],
    pub points: Range<usize>,
}

/// Points sorted into the occupied cells of a grid.
pub struct Grid {
    /// Where each point stood before sorting.
    pub order: Vec<u32>,
    /// Each axis, with padding so that a whole vector can be loaded from any point.
    pub(super) coords: [Vec<f64>; 3],
    pub(super) cells: Vec<Cell>,
    /// Whether the middle axis is constant, as it is in one and two dimensions.
    pub(super) flat: bool,
    corner: Point,
    width: f64,
}

impl Grid {
    /// The bytes needed for each point, while sorting.
    pub const BYTES_PER_POINT: f64 = 56.0;

    /// With cells of about this width.
    pub fn new(points: &[Point], width: f64) -> Self {
        let (corner, sides) = bounds(points.iter());
        let width = width.max(sides[0].max(sides[1]) / MOST_CELLS).max(1e-290);
        let entry = |(at, point): (usize, &Point)| {
            let [outer, middle] = [0, 1].map(|axis| ((point[axis] - corner[axis]) / width) as u64);
            // Numbers that are not negative sort as their bits do.
            let along = (point[2] - corner[2]).abs().to_bits();
            (outer << 32 | middle, along, at as u32)
        };
        let mut entries: Vec<(u64, u64, u32)> = points.par_iter().enumerate().map(entry).collect();
        entries.par_sort_unstable();

        let mut cells: Vec<Cell> = Vec::new();
        for run in entries.chunk_by(|a, b| a.0 == b.0) {
            let start = cells.last().map_or(0, |cell| cell.points.end);
            let key = [(run[0].0 >> 32) as u32, run[0].0 as u32];
            cells.push(Cell { key, points: start..start + run.len() });
        }
        let order: Vec<u32> = entries.into_iter().map(|entry| entry.2).collect();
        let sorted = order.par_iter().map(|&at| points[at as usize]).chain([[0.0; 3]; LANES]);
        let (outer, (middle, last)) = sorted.map(|[x, y, z]| (x, (y, z))).collect();
        Self { order, coords: [outer, middle, last], cells, flat: sides[1] == 0.0, corner, width }
    }

    /// Values that were in the points' order, in the grid's.
    pub fn arrange<T: Copy + Send + Sync>(&self, values: &[T]) -> Vec<T> {
        self.order.par_iter().map(|&at| values[at as usize]).collect()
    }

    /// Values that are in the grid's order, in the points'.
    pub fn restore<T: Copy + Default>(&self, values: &[T]) -> Vec<T> {
        let mut restored = vec![T::default(); values.len()];
        self.order.iter().zip(values).for_each(|(&at, &value)| restored[at as usize] = value);
        restored
    }

    /// The point at this place in the sorted order.
    #[inline(always)]
    pub fn point(&self, at: usize) -> Point {
        [self.coords[0][at], self.coords[1][at], self.coords[2][at]]
    }

    /// The cells that may hold a point within `reach` of the cell `key`, each with how far along
    /// the last axis such a point can be.
    pub(super) fn cells_near(
        &self,
        key: [u32; 2],
        reach: f64,
    ) -> impl Iterator<Item = (&Cell, f64)> {
        self.numbers_near(key, reach).map(|(number, half)| (&self.cells[number], half))
    }

    /// The same, by the cells' numbers.
    pub(super) fn numbers_near(
        &self,
        key: [u32; 2],
        reach: f64,
    ) -> impl Iterator<Item = (usize, f64)> + '_ {
        let steps = (reach / self.width).ceil() as u32;
        let (low, high) =
            (key.map(|at| at.saturating_sub(steps)), key.map(|at| at.saturating_add(steps)));
        let mut next = self.cells.partition_point(|cell| cell.key < low);
        std::iter::from_fn(move || loop {
            let cell = self.cells.get(next).filter(|cell| cell.key <= high)?;
            if !(low[1]..=high[1]).contains(&cell.key[1]) {
                let resume = [cell.key[0] + u32::from(cell.key[1] > high[1]), low[1]];
                next += self.cells[next..].partition_point(|cell| cell.key < resume);
                continue;
            }
            next += 1;
            // The margin allows for rounding at the cells' borders.
            let gap = |axis: usize| {
                (cell.key[axis].abs_diff(key[axis]) as f64 - 1.000_001).max(0.0) * self.width
            };
            let room = reach * reach - gap(0).powi(2) - gap(1).powi(2);
            if room >= 0.0 {
                return Some((next - 1, room.sqrt()));
            }
        })
    }

    /// Runs of points that include all those within `reach` of a place among the points.
    pub(super) fn runs_near(
        &self,
        place: Point,
        reach: f64,
    ) -> impl Iterator<Item = Range<usize>> + '_ {
        let key = [0, 1].map(|axis| ((place[axis] - self.corner[axis]) / self.width) as u32);
        self.cells_near(key, reach).map(move |(cell, half)| {
            let (along, start) = (&self.coords[2][cell.points.clone()], cell.points.start);
            start + along.partition_point(|y| y - place[2] < -half)
                ..start + along.partition_point(|y| y - place[2] <= half)
        })
    }

    /// Each point within `reach` of a place, with its squared distance.
    pub fn for_each_near(&self, place: Point, reach: f64, mut visit: impl FnMut(usize, f64)) {
        for at in self.runs_near(place, reach).flatten() {
            let point = self.point(at);
            let square: f64 = (0..3).map(|axis| (point[axis] - place[axis]).powi(2)).sum();
            if square <= reach * reach {
                visit(at, square);
            }
        }
    }

    /// For a sample of the points, how many others must be looked at to find those within `reach`.
    pub fn sampled_candidates(&self, reach: f64) -> Vec<f64> {
        let count =
            |at: usize| self.runs_near(self.point(at), reach).map(|run| run.len() as f64).sum();
        (0..self.order.len()).step_by(self.order.len().div_ceil(256).max(1)).map(count).collect()
    }
}
