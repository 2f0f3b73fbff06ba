//! Finding one point's neighbours in a grid with almost no search.
//!
//! Each cell is cut into as many equal steps along the last axis as it has points, and each step
//! knows its first point.

use std::ops::Range;

use super::Grid;
use crate::numeric::dispatch;
use crate::numeric::memory::prefetch;
use crate::numeric::simd::{Isa, Lanes, Simd, Vector, LANES};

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

    /// Keeps the points of the runs that are within `reach` of the one at the place `own`.
    #[inline(always)]
    fn keep_runs<const DEEP: bool>(&mut self, isa: impl Isa, grid: &Grid, own: usize, reach: f64) {
        let room = self.runs.iter().map(Range::len).sum::<usize>() + LANES;
        if self.places.len() < room {
            self.places.resize(2 * room, 0);
            self.squares.resize(2 * room, 0.0);
        }
        let (places, squares) = (&mut self.places[..room], &mut self.squares[..room]);
        let (centre, mut count) = (grid.point(own).map(Lanes::splat), 0);
        let length = grid.coords[0].len();
        let axes =
            [0, 1, 2].map(|axis| &grid.coords[axis][..if DEEP || axis != 1 { length } else { 0 }]);
        for run in &self.runs {
            let mut first = run.start;
            while first < run.end {
                let square = |axis: usize| {
                    let step = Lanes::load(axes[axis], first) - centre[axis];
                    step * step
                };
                let flat = square(0) + square(2);
                let open = (1 << (run.end - first).min(LANES)) - 1;
                // Every candidate is written, and kept or not without a branch.
                let (kept, lanes, found) =
                    isa.within(if DEEP { flat + square(1) } else { flat }, reach * reach, open);
                squares[count..count + LANES].copy_from_slice(&kept.0);
                places[count..count + LANES]
                    .copy_from_slice(&lanes.map(|lane| first as u32 + lane));
                count += found;
                first += LANES;
            }
        }
        self.count = count;
    }

    /// Keeps only the places that are `wanted`.
    #[inline(always)]
    pub fn retain(&mut self, wanted: impl Fn(usize) -> bool) {
        let mut kept = 0;
        for at in 0..self.count {
            let (place, square) = (self.places[at], self.squares[at]);
            (self.places[kept], self.squares[kept]) = (place, square);
            kept += usize::from(wanted(place as usize));
        }
        self.count = kept;
    }

    /// Keeps only the places whose squared distance is at most this.
    #[inline(always)]
    pub fn keep_within(&mut self, isa: impl Isa, largest_square: f64) {
        let (places, squares, mut count) = (&mut self.places[..], &mut self.squares[..], 0);
        for first in (0..self.count).step_by(LANES) {
            let open = (1 << (self.count - first).min(LANES)) - 1;
            let (kept, lanes, found) =
                isa.within(Lanes::load(squares, first), largest_square, open);
            let moved = lanes.map(|lane| places[first + lane as usize]);
            squares[count..count + LANES].copy_from_slice(&kept.0);
            places[count..count + LANES].copy_from_slice(&moved);
            count += found;
        }
        self.count = count;
    }
}

/// The steps of a grid's cells.
pub struct Index {
    /// For each cell: where its steps begin along the axis, and how many there are to a unit.
    scales: Vec<(f64, f64)>,
    /// A cell's steps have the same places as its points. There is one more at the end.
    firsts: Vec<u32>,
    simd: Simd,
}

impl Index {
    /// For the cells of this grid.
    pub fn new(grid: &Grid, simd: Simd) -> Self {
        let mut index =
            Self { scales: Vec::new(), firsts: Vec::with_capacity(grid.order.len() + 1), simd };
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
    pub fn gather(&self, grid: &Grid, labels: &[u32], own: usize, reach: f64, near: &mut Near) {
        self.find_runs(grid, labels, own, reach, near);
        dispatch!(self.simd, |isa| match grid.flat {
            true => near.keep_runs::<false>(isa, grid, own, reach),
            false => near.keep_runs::<true>(isa, grid, own, reach),
        })
    }

    #[inline(always)]
    fn find_runs(&self, grid: &Grid, labels: &[u32], own: usize, reach: f64, near: &mut Near) {
        if !near.home.0.contains(&own) || near.home.1 != reach {
            near.move_to(grid, own, reach);
        }
        let centre = grid.point(own);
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
            match run.contains(&own) {
                true => near.runs.extend([run.start..own, own + 1..run.end]),
                false => near.runs.push(run),
            }
        }
    }
}
