//! Visiting every close pair once, in shares that threads can take.

use std::ops::Range;

use super::{Bins, Grid};
use crate::numeric::context::{Context, Failure, Result};
use crate::numeric::dispatch;
use crate::numeric::simd::{Lanes, Vector, LANES};
use crate::numeric::tuning::{LEAST_SAMPLE, UNTHINNED_PAIRS};

/// More pairs than this would take many minutes.
pub const MOST_PAIRS: f64 = 2e11;
/// A batch is handed over once it has this many pairs, and may have nearly twice as many.
const BATCH: usize = 256;
const ROOM: usize = 2 * BATCH + LANES;
/// Rough multiply-adds that take as long as one candidate pair.
const WORK_PER_CANDIDATE: f64 = 20.0;

/// Some of a grid's points, in order, under the number of each cell that holds any. A pair goes
/// with its earlier point.
pub type Share = Vec<(usize, Vec<u32>)>;

/// A plan for visiting all the pairs of points within reach of each other.
pub struct Scan {
    /// The sorted points.
    pub grid: Grid,
    /// The bins that pairs are put in.
    pub bins: Bins,
    /// About how many pairs are looked at.
    pub candidates: f64,
    longest_run: usize,
}

impl Scan {
    /// Narrow cells waste fewer candidates, but give shorter runs. `spacing` sets the balance.
    pub fn new(
        points: &[crate::numeric::Point],
        bins: Bins,
        spacing: f64,
        context: &Context,
    ) -> Result<Self> {
        context.afford(Grid::BYTES_PER_POINT * points.len() as f64)?;
        let cells_per_reach = (bins.reach() / spacing / 3.0).round().clamp(1.0, 8.0);
        let grid = Grid::new(points, bins.reach() / cells_per_reach * (1.0 + 1e-9));
        let sampled = grid.sampled_candidates(bins.reach());
        let candidates =
            sampled.iter().sum::<f64>() / sampled.len() as f64 * points.len() as f64 / 2.0;
        Ok(Self { grid, bins, candidates, longest_run: usize::MAX })
    }

    /// Fails if there are too many pairs to count in reasonable time.
    pub fn check_size(&self) -> Result<()> {
        match self.candidates > MOST_PAIRS {
            true => Err(Failure::TooManyPairs { pairs: self.candidates, limit: MOST_PAIRS }),
            false => Ok(()),
        }
    }

    /// Where clumps make the pairs too many, each point meets an even sample of its neighbours.
    pub fn thinned(mut self) -> Self {
        let count = self.grid.order.len() as f64;
        if self.candidates > UNTHINNED_PAIRS {
            self.longest_run = (UNTHINNED_PAIRS / 2.0 / count).max(LEAST_SAMPLE) as usize;
            self.candidates = self.candidates.min(2.0 * count * self.longest_run as f64);
        }
        self
    }

    /// Announces that all the pairs will be visited this many times.
    pub fn plan(&self, visits: usize, context: &Context) {
        context.plan(WORK_PER_CANDIDATE * self.candidates * visits as f64);
    }

    /// One share for each block, given the block of each point of the grid.
    pub fn shares_by(&self, count: usize, block: impl Fn(usize) -> usize) -> Vec<Share> {
        let mut shares = vec![Share::new(); count];
        for (number, cell) in self.grid.cells.iter().enumerate() {
            for at in cell.points.clone() {
                let share = &mut shares[block(at)];
                match share.last_mut() {
                    Some((last, points)) if *last == number => points.push(at as u32),
                    _ => share.push((number, vec![at as u32])),
                }
            }
        }
        shares
    }

    /// How many shares are worth a table of this many numbers each, whatever the threads.
    pub fn share_count(&self, table: usize) -> usize {
        (self.candidates / (8 * table + 50_000) as f64).clamp(1.0, 64.0) as usize
    }

    /// That many shares, of neighbouring points.
    pub fn shares(&self, table: usize) -> Vec<Share> {
        let count = self.share_count(table);
        let size = self.grid.order.len().div_ceil(count);
        self.shares_by(count, |at| at / size)
    }

    /// Hands over the share's pairs in batches. `take` should be `#[inline(always)]`.
    pub fn visit(
        &self,
        share: &Share,
        context: &Context,
        take: impl FnMut(&mut Batch),
    ) -> Result<()> {
        dispatch!(context.simd, |_isa| match self.grid.flat {
            true => self.visit_in::<false>(share, context, take),
            false => self.visit_in::<true>(share, context, take),
        })
    }

    #[inline(always)]
    fn visit_in<const DEEP: bool>(
        &self,
        share: &Share,
        context: &Context,
        mut take: impl FnMut(&mut Batch),
    ) -> Result<()> {
        let (grid, along) = (&self.grid, &self.grid.coords[2]);
        let mut found = Batch::new();
        for (number, own) in share {
            let key = grid.cells[*number].key;
            let mut looked_at = 0;
            for (cell, half) in
                grid.cells_near(key, self.bins.reach()).filter(|near| near.0.key >= key)
            {
                let before = along[cell.points.clone()]
                    .partition_point(|y| y - along[own[0] as usize] < -half);
                let (mut start, mut end) = (cell.points.start + before, cell.points.start + before);
                for a in own.iter().map(|&a| a as usize) {
                    while end < cell.points.end && along[end] - along[a] <= half {
                        end += 1;
                    }
                    while start < end && (start <= a || along[start] - along[a] < -half) {
                        start += 1;
                    }
                    looked_at += (end - start).min(self.longest_run);
                    if end - start > self.longest_run {
                        found.hand_over(&self.bins, &mut take);
                        found.sample(self, a, start..end, &mut take);
                        context.proceed()?;
                        continue;
                    }
                    for first in (start..end).step_by(BATCH) {
                        found.add::<DEEP>(grid, a, first..end.min(first + BATCH));
                        if found.count >= BATCH {
                            found.hand_over(&self.bins, &mut take);
                            context.proceed()?;
                        }
                    }
                }
            }
            context.advance(WORK_PER_CANDIDATE * looked_at as f64);
        }
        found.hand_over(&self.bins, &mut take);
        context.proceed()
    }
}

/// Candidate pairs, as places in the grid. Those out of reach are in the bin after the last.
///
/// Each step is a short loop of its own, with no branch and no store that waits on a long chain.
pub struct Batch {
    /// How many pairs each stands for.
    pub multiple: f64,
    count: usize,
    firsts: [u32; ROOM],
    seconds: [u32; ROOM],
    squares: [f64; ROOM],
    bins: [u32; ROOM],
    entries: [(usize, f64); ROOM],
}

impl Batch {
    fn new() -> Box<Self> {
        Box::new(Self {
            multiple: 1.0,
            count: 0,
            firsts: [0; ROOM],
            seconds: [0; ROOM],
            squares: [0.0; ROOM],
            bins: [0; ROOM],
            entries: [(0, 0.0); ROOM],
        })
    }

    /// Each pair's two points and its bin.
    #[inline(always)]
    pub fn pairs(&self) -> impl Iterator<Item = (usize, usize, usize)> + '_ {
        (0..self.count.min(ROOM))
            .map(|at| (self.firsts[at] as usize, self.seconds[at] as usize, self.bins[at] as usize))
    }

    /// Keeps only the pairs of points that are `wanted`.
    #[inline(always)]
    pub fn retain(&mut self, wanted: impl Fn(usize, usize) -> bool) {
        let mut kept = 0;
        for at in 0..self.count.min(ROOM) {
            let (a, b) = (self.firsts[at], self.seconds[at]);
            (self.firsts[kept], self.seconds[kept], self.bins[kept]) = (a, b, self.bins[at]);
            kept += usize::from(wanted(a as usize, b as usize));
        }
        self.count = kept;
    }

    /// Adds each pair's `entry(a, b, bin)`, which is a place in the table and a weight.
    #[inline(always)]
    pub fn tally(
        &mut self,
        table: &mut [f64],
        entry: impl Fn(usize, usize, usize) -> (usize, f64),
    ) {
        for at in 0..self.count.min(ROOM) {
            self.entries[at] =
                entry(self.firsts[at] as usize, self.seconds[at] as usize, self.bins[at] as usize);
        }
        let multiple = self.multiple;
        self.entries[..self.count]
            .iter()
            .for_each(|&(place, weight)| table[place] += multiple * weight);
    }

    #[inline(always)]
    fn add<const DEEP: bool>(&mut self, grid: &Grid, a: usize, run: Range<usize>) {
        let [x, z, y] = grid.point(a);
        let length = run.len().next_multiple_of(LANES);
        let along = |axis: usize| &grid.coords[axis][run.start..][..length];
        let (xs, zs, ys) = (along(0), along(1), along(2));
        let (firsts, seconds) =
            (&mut self.firsts[self.count..][..length], &mut self.seconds[self.count..][..length]);
        let squares = &mut self.squares[self.count..][..length];
        for at in (0..length / LANES).map(|group| group * LANES) {
            let square = |values: &[f64], from: f64| {
                let step = Lanes::load(values, at) - Lanes::splat(from);
                step * step
            };
            let flat = square(xs, x) + square(ys, y);
            squares[at..at + LANES]
                .copy_from_slice(&if DEEP { flat + square(zs, z) } else { flat }.0);
            firsts[at..at + LANES].fill(a as u32);
            let b = (run.start + at) as u32;
            seconds[at..at + LANES].copy_from_slice(&[b, b + 1, b + 2, b + 3]);
        }
        self.count += run.len();
    }

    /// Hands over every so many of a run's pairs. The batch must be empty.
    #[inline(always)]
    fn sample(
        &mut self,
        scan: &Scan,
        a: usize,
        run: Range<usize>,
        take: &mut impl FnMut(&mut Self),
    ) {
        let (stride, from) = (run.len().div_ceil(scan.longest_run), scan.grid.point(a));
        // Multiples of the golden ratio spread the starts evenly over any stride.
        let start = ((a as f64 * 0.618_033_988_749_895).fract() * stride as f64) as usize;
        self.multiple = stride as f64;
        for b in run.skip(start).step_by(stride) {
            let to = scan.grid.point(b);
            (self.firsts[self.count], self.seconds[self.count]) = (a as u32, b as u32);
            self.squares[self.count] = (0..3).map(|axis| (to[axis] - from[axis]).powi(2)).sum();
            self.count += 1;
            if self.count == BATCH {
                self.hand_over(&scan.bins, take);
            }
        }
        self.hand_over(&scan.bins, take);
        self.multiple = 1.0;
    }

    #[inline(always)]
    fn hand_over(&mut self, bins: &Bins, take: &mut impl FnMut(&mut Self)) {
        bins.sort(&self.squares[..self.count], &mut self.bins[..self.count]);
        take(self);
        self.count = 0;
    }
}
