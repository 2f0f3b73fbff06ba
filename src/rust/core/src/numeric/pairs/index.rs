//! Finding one point's neighbours in a grid with almost no search.
//!
//! Each cell is cut into as many equal steps along the last axis as it has points, and each step
//! knows its first point.

use std::ops::Range;

use super::Grid;
use crate::numeric::memory::prefetch;

/// A step with more points than this, as in a clump, is searched.
const FEW: usize = 8;

/// The neighbours of one point, in buffers that are used again for the next.
#[derive(Default)]
pub struct Near {
    count: usize,
    places: Vec<u32>,
    squares: Vec<f64>,
    /// The last point's cell and reach, and the cells near it with how far along each to look.
    home: (Range<usize>, f64),
    cells: Vec<(usize, f64)>,
    runs: Vec<Range<usize>>,
}

impl Near {
    /// Their places in the grid.
    #[inline(always)]
    pub fn places(&self) -> &[u32] {
        &self.places[..self.count]
    }

    /// Their squared distances.
    #[inline(always)]
    pub fn squares(&self) -> &[f64] {
        &self.squares[..self.count]
    }

    fn move_to(&mut self, grid: &Grid, own: usize, reach: f64) {
        let number = |at: usize| grid.cells.partition_point(|cell| cell.points.end <= at);
        let home = &grid.cells[number(own)];
        self.home = (home.points.clone(), reach);
        self.cells.clear();
        self.cells.extend(grid.numbers_near(home.key, reach));
    }

    /// Keeps only the places that are `wanted`.
    #[inline(always)]
    pub fn retain(&mut self, wanted: impl Fn(usize) -> bool) {
        self.keep(|place, _| wanted(place as usize));
    }

    /// Keeps only the places whose squared distance is at most this.
    #[inline(always)]
    pub fn keep_within(&mut self, largest_square: f64) {
        self.keep(|_, square| square <= largest_square);
    }

    #[inline(always)]
    fn keep(&mut self, wanted: impl Fn(u32, f64) -> bool) {
        let mut kept = 0;
        for at in 0..self.count {
            (self.places[kept], self.squares[kept]) = (self.places[at], self.squares[at]);
            kept += usize::from(wanted(self.places[at], self.squares[at]));
        }
        self.count = kept;
    }
}

/// The steps of a grid's cells.
pub struct Index {
    /// For each cell: where its steps begin along the axis, and how many there are to a unit.
    scales: Vec<(f64, f64)>,
    /// A cell's steps have the same places as its points. There is one more at the end.
    firsts: Vec<u32>,
}

impl Index {
    /// For the cells of this grid.
    pub fn new(grid: &Grid) -> Self {
        let mut index =
            Self { scales: Vec::new(), firsts: Vec::with_capacity(grid.order.len() + 1) };
        for (number, cell) in grid.cells.iter().enumerate() {
            let along = &grid.coords[2][cell.points.clone()];
            let length = along[along.len() - 1] - along[0];
            index.scales.push((along[0], (along.len() as f64 / length).min(1e290)));
            for (at, &y) in cell.points.clone().zip(along) {
                let step = index.step(number, &cell.points, y);
                index.firsts.resize(index.firsts.len().max(step + 1), at as u32);
            }
            index.firsts.resize(cell.points.end, cell.points.end as u32);
        }
        index.firsts.push(grid.order.len() as u32);
        index
    }

    #[inline(always)]
    fn step(&self, cell: usize, points: &Range<usize>, y: f64) -> usize {
        let (origin, scale) = self.scales[cell];
        points.start + (((y - origin) * scale) as u32 as usize).min(points.len() - 1)
    }

    /// A run that includes all of a cell's points from `low` to `high` along the last axis.
    #[inline(always)]
    fn run(&self, grid: &Grid, cell: usize, low: f64, high: f64) -> Range<usize> {
        let (points, along) = (&grid.cells[cell].points, &grid.coords[2]);
        let members = |step: usize| self.firsts[step] as usize..self.firsts[step + 1] as usize;
        let first = members(self.step(cell, points, low));
        let last = members(self.step(cell, points, high));
        if first.len().max(last.len()) <= FEW {
            return first.start..last.end;
        }
        first.start + along[first].partition_point(|&y| y < low)
            ..last.start + along[last].partition_point(|&y| y <= high)
    }

    /// Finds the other points within `reach` of the one at the place `own`. Their `labels` are
    /// brought into the cache meanwhile.
    #[inline(always)]
    pub fn gather(&self, grid: &Grid, labels: &[u32], own: usize, reach: f64, near: &mut Near) {
        if !near.home.0.contains(&own) || near.home.1 != reach {
            near.move_to(grid, own, reach);
        }
        let (centre, limit, mut count) = (grid.point(own), reach * reach, 0);
        // Points of a rare type are far apart in memory. Asking for all the runs before reading any
        // lets their waits overlap.
        for &(cell, _) in &near.cells {
            prefetch(&self.firsts, self.step(cell, &grid.cells[cell].points, centre[2]));
        }
        near.runs.clear();
        for &(cell, half) in &near.cells {
            let run = self.run(grid, cell, centre[2] - half, centre[2] + half);
            for at in [run.start, (run.start + run.end) / 2, run.end] {
                prefetch(&grid.coords[0], at);
                prefetch(&grid.coords[2], at);
                prefetch(labels, at);
            }
            near.runs.push(run);
        }
        for run in &near.runs {
            let end = count + run.len();
            if near.places.len() < end {
                near.places.resize(2 * end, 0);
                near.squares.resize(2 * end, 0.0);
            }
            let (places, squares) = (&mut near.places[count..end], &mut near.squares[count..end]);
            let along = |axis: usize| &grid.coords[axis][run.clone()];
            let (xs, zs, ys) = (along(0), along(1), along(2));
            // Every candidate is written, and kept or not without a branch.
            let mut kept = 0;
            for at in 0..run.len() {
                let flat = (xs[at] - centre[0]).powi(2) + (ys[at] - centre[2]).powi(2);
                let square = if grid.flat { flat } else { flat + (zs[at] - centre[1]).powi(2) };
                (places[kept], squares[kept]) = ((run.start + at) as u32, square);
                kept += usize::from((square <= limit) & (run.start + at != own));
            }
            count += kept;
        }
        near.count = count;
    }
}
