//! A type-1 non-uniform FFT for real strengths, in one to three dimensions.
//!
//! It computes `F(q) = sum_j strength_j exp(-2 pi i sum_a q_a u_ja / period_a)` at whole `q`,
//! for points `u` in the unit box and whole periods. Three things make it cheap:
//! lines of the grid beyond the box are zero and skipped, two real lines share each outer FFT,
//! and only the outer modes asked for are carried on to the other axes.

mod kernel;
mod spread;

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;
use rustfft::num_complex::Complex as Stored;
use rustfft::{Fft, FftNum, FftPlanner};

use crate::numeric::context::{Context, Result};
use crate::numeric::fft::{fast_length, wrap};
use crate::numeric::memory::prefer_huge_pages;
use crate::numeric::{dispatch, Point};
use kernel::SpreadKernel;
use spread::{Sorted, Spreader, SLAB};

/// The modes `|q| <= extent` of a transform. An unused axis has period 0 and extent 0.
#[derive(Clone, Copy)]
pub struct Modes {
    /// In unit coordinates, so that mode `q` has the frequency `q / period`.
    pub period: [usize; 3],
    /// The largest mode on each axis.
    pub extent: [i64; 3],
}

impl Modes {
    /// The number of modes on an axis.
    pub fn count(&self, axis: usize) -> usize {
        2 * self.extent[axis] as usize + 1
    }

    /// The modes of an axis.
    pub fn along(&self, axis: usize) -> Range<i64> {
        -self.extent[axis]..self.extent[axis] + 1
    }

    /// Cycles per unit coordinate.
    pub fn frequency(&self, axis: usize, q: i64) -> f64 {
        q as f64 / self.period[axis].max(1) as f64
    }
}

/// A row of a transform: one outer and middle mode, and every inner mode in increasing order.
pub struct Row<'a, P = f64> {
    /// The mode on the first axis.
    pub outer: i64,
    /// The mode on the second axis.
    pub middle: i64,
    /// One for each mode of the last axis.
    pub values: &'a mut [Stored<P>],
}

/// Where the rows of a transform go.
pub struct Targets<'a, T> {
    /// The lowest outer mode that is wanted.
    pub first: i64,
    /// One for each outer mode from that on.
    pub each: &'a mut [T],
}

/// The precision of the FFTs. Undoing the kernel magnifies their rounding at the highest modes, so
/// `f32` reaches only [`SINGLE_TOLERANCE`] of a typical mode, and only within the ball of modes.
pub trait Precision: FftNum + Default + Into<f64> {
    /// Rounds to this precision.
    fn narrow(value: f64) -> Self;

    /// A complex number in double precision.
    fn widen(value: Stored<Self>) -> Stored<f64> {
        Stored::new(value.re.into(), value.im.into())
    }
}

/// The relative error that single precision can reach.
pub const SINGLE_TOLERANCE: f64 = 1e-5;

impl Precision for f64 {
    fn narrow(value: f64) -> Self {
        value
    }
}

impl Precision for f32 {
    fn narrow(value: f64) -> Self {
        value as f32
    }
}

/// A plan for transforms from scattered points to regular modes.
pub struct Nufft<P = f64> {
    /// The modes that it gives.
    pub modes: Modes,
    spreader: Spreader,
    ffts: [Arc<dyn Fft<P>>; 3],
    /// For each mode, the factor that undoes the kernel.
    corrections: [Vec<P>; 3],
}

impl<P: Precision> Nufft<P> {
    /// Plans for this relative error.
    pub fn new(modes: Modes, tolerance: f64) -> Self {
        let (spreader, lengths) = Self::grid(modes, tolerance);
        let mut planner = FftPlanner::new();
        let corrections = [0, 1, 2].map(|axis| {
            let correction =
                |q| P::narrow(1.0 / spreader.kernel.transform(q as f64 / lengths[axis] as f64));
            match lengths[axis] {
                1 => vec![P::narrow(1.0)],
                _ => {
                    // The kernel is even.
                    let half: Vec<P> =
                        (0..=modes.extent[axis]).into_par_iter().map(correction).collect();
                    half[1..].iter().rev().chain(&half).copied().collect()
                }
            }
        });
        Self {
            modes,
            spreader,
            ffts: lengths.map(|length| planner.plan_fft_forward(length)),
            corrections,
        }
    }

    fn grid(modes: Modes, tolerance: f64) -> (Spreader, [usize; 3]) {
        let kernel = SpreadKernel::new(tolerance);
        let lengths = [0, 1, 2].map(|axis| match modes.period[axis] {
            0 => 1,
            _ => {
                fast_length(((kernel.upsampling * modes.count(axis) as f64) as usize).max(2 * SLAB))
            }
        });
        let density = [0, 1, 2].map(|axis| match modes.period[axis] {
            0 => 0.0,
            period => lengths[axis] as f64 / period as f64,
        });
        (Spreader::new(kernel, density), lengths)
    }

    /// The bytes that a transform needs: a fixed part, and a part for each outer mode.
    pub fn memory(modes: Modes, tolerance: f64) -> (f64, f64) {
        let (spreader, lengths) = Self::grid(modes, tolerance);
        let [_, middle, inner] = spreader.cells.map(|cells| cells as f64);
        let slab = 8.0 * SLAB as f64 * middle * spreader.line_length() as f64;
        let lines =
            16.0 * (modes.count(1) as f64 * inner + 12.0 * lengths.iter().sum::<usize>() as f64);
        (
            rayon::current_num_threads() as f64 * (slab + lines),
            16.0 * middle * (inner + SLAB as f64),
        )
    }

    /// Transforms points, and hands each row to `take` with the target of its outer mode.
    /// `scratch` may be reused.
    pub fn run<T: Send>(
        &self,
        points: &[Point],
        strengths: impl Iterator<Item = f64>,
        targets: Targets<T>,
        scratch: &mut Vec<Stored<P>>,
        context: &Context,
        take: impl Fn(&mut T, Row<P>) + Sync,
    ) -> Result<()> {
        let Targets { first, each: targets } = targets;
        let sorted = self.spreader.sort(points, strengths);
        let outer_modes = first..first + targets.len() as i64;
        let per_slab = targets.len() * self.spreader.cells[1] * SLAB;
        let needed = self.spreader.slabs() * per_slab;
        if scratch.len() < needed {
            *scratch = Vec::with_capacity(needed);
            prefer_huge_pages(scratch);
            scratch.par_extend((0..needed).into_par_iter().map(|_| Stored::default()));
        }
        let scratch = &mut scratch[..needed];
        scratch.par_chunks_mut(per_slab).enumerate().try_for_each_init(
            || (Vec::new(), Line::new(&self.ffts[0], TOGETHER)),
            |(lines, fft), (slab, output)| {
                self.spread_slab(&sorted, slab, lines, context)?;
                self.transform_outer(lines, outer_modes.clone(), fft, output);
                Ok(())
            },
        )?;
        targets.par_iter_mut().enumerate().try_for_each_init(
            || Finisher::new(self),
            |finisher, (at, target)| {
                context.proceed()?;
                let size = self.spreader.cells[1] * SLAB;
                let slabs = scratch.chunks_exact(per_slab).map(|slab| &slab[at * size..][..size]);
                finisher.finish(first + at as i64, slabs, |row| take(target, row));
                Ok(())
            },
        )
    }

    fn spread_slab(
        &self,
        sorted: &Sorted,
        slab: usize,
        lines: &mut Vec<f64>,
        context: &Context,
    ) -> Result<()> {
        lines.clear();
        lines.resize(self.spreader.cells[1] * SLAB * self.spreader.line_length(), 0.0);
        for sources in sorted.near(slab).chunks(1 << 14) {
            context.proceed()?;
            dispatch!(context.simd, |isa| self.spreader.spread(isa, sources, slab, lines));
        }
        context.proceed()
    }

    /// Transforms a slab's real lines, two to an FFT. The output is twice the true value.
    fn transform_outer(
        &self,
        lines: &[f64],
        modes: Range<i64>,
        fft: &mut Line<P>,
        output: &mut [Stored<P>],
    ) {
        let (stored, used, length) =
            (self.spreader.line_length(), self.spreader.cells[0], self.ffts[0].len());
        let line_count = lines.len() / stored;
        let places: Vec<(usize, usize)> =
            modes.map(|q| (wrap(q, length), wrap(-q, length))).collect();
        for (group, lines) in lines.chunks_exact(2 * TOGETHER * stored).enumerate() {
            for (pair, values) in
                lines.chunks_exact(2 * stored).zip(fft.values.chunks_exact_mut(length))
            {
                let parts = pair[..used].iter().zip(&pair[stored..]);
                let cells = parts.map(|(&re, &im)| Stored::new(P::narrow(re), P::narrow(im)));
                wrap_cells(values, cells, self.spreader.displacement());
            }
            fft.transform();
            for (&(plus, minus), output) in places.iter().zip(output.chunks_exact_mut(line_count)) {
                let pairs = output[2 * TOGETHER * group..][..2 * TOGETHER].chunks_exact_mut(2);
                for (pair, values) in pairs.zip(fft.values.chunks_exact(length)) {
                    let (a, b) = (values[plus], values[minus]);
                    pair[0] = Stored::new(a.re + b.re, a.im - b.im);
                    pair[1] = Stored::new(a.im + b.im, b.re - a.re);
                }
            }
        }
    }
}

/// Fills an FFT's input with a line of cells, the first of which lies `displacement` before 0.
/// Cells beyond either end wrap round.
fn wrap_cells<P: Precision>(
    values: &mut [Stored<P>],
    cells: impl ExactSizeIterator<Item = Stored<P>> + Clone,
    displacement: usize,
) {
    values.fill(Stored::default());
    let length = values.len();
    // An unused axis has one cell, which cannot be displaced.
    let displacement = displacement % length;
    let pieces = [(length - displacement, 0), (0, displacement), (0, displacement + length)];
    for (start, skipped) in pieces.into_iter().filter(|piece| piece.1 < cells.len()) {
        for (value, cell) in values[start..].iter_mut().zip(cells.clone().skip(skipped)) {
            *value = *value + cell;
        }
    }
}

/// Outer FFTs done together, so that their transposed output fills whole cache lines.
const TOGETHER: usize = 4;

/// An FFT with its buffers.
struct Line<'a, P> {
    fft: &'a dyn Fft<P>,
    values: Vec<Stored<P>>,
    scratch: Vec<Stored<P>>,
}

impl<'a, P: Precision> Line<'a, P> {
    fn new(fft: &'a Arc<dyn Fft<P>>, count: usize) -> Self {
        let zeros = |length: usize| vec![Stored::default(); length];
        Self {
            fft: &**fft,
            values: zeros(count * fft.len()),
            scratch: zeros(fft.get_inplace_scratch_len()),
        }
    }

    fn transform(&mut self) {
        self.fft.process_with_scratch(&mut self.values, &mut self.scratch);
    }
}

/// One thread's buffers for the middle and inner axes.
struct Finisher<'a, P> {
    plan: &'a Nufft<P>,
    middle: Line<'a, P>,
    inner: Line<'a, P>,
    /// Middle modes by inner cells.
    plane: Vec<Stored<P>>,
    row: Vec<Stored<P>>,
}

impl<'a, P: Precision> Finisher<'a, P> {
    fn new(plan: &'a Nufft<P>) -> Self {
        Self {
            plan,
            middle: Line::new(&plan.ffts[1], 1),
            inner: Line::new(&plan.ffts[2], 1),
            plane: vec![Stored::default(); plan.modes.count(1) * plan.spreader.slabs() * SLAB],
            row: vec![Stored::default(); plan.modes.count(2)],
        }
    }

    fn finish<'s>(
        &mut self,
        outer: i64,
        slabs: impl Iterator<Item = &'s [Stored<P>]>,
        mut take: impl FnMut(Row<P>),
    ) {
        let Nufft { modes, spreader, corrections, .. } = self.plan;
        slabs.enumerate().for_each(|(slab, values)| self.transform_middle(slab, values));
        let (used, extent) = (spreader.cells[2], modes.extent[2] as usize);
        let outer_factor = P::narrow(0.5) * corrections[0][(outer + modes.extent[0]) as usize];
        let lines = self.plane.chunks_exact(spreader.slabs() * SLAB);
        for ((middle, line), &middle_factor) in modes.along(1).zip(lines).zip(&corrections[1]) {
            let factor = outer_factor * middle_factor;
            wrap_cells(
                &mut self.inner.values,
                line[..used].iter().copied(),
                spreader.displacement(),
            );
            self.inner.transform();
            let (rest, negative) = self.inner.values.split_at(self.inner.values.len() - extent);
            for (start, part) in [(0, negative), (extent, rest)] {
                for ((value, raw), &correction) in
                    self.row[start..].iter_mut().zip(part).zip(&corrections[2][start..])
                {
                    *value = raw.scale(factor * correction);
                }
            }
            take(Row { outer, middle, values: &mut self.row });
        }
    }

    fn transform_middle(&mut self, slab: usize, values: &[Stored<P>]) {
        let (length, width) = (self.middle.values.len(), self.plan.spreader.slabs() * SLAB);
        if length == 1 {
            return self.plane[slab * SLAB..][..SLAB].copy_from_slice(values);
        }
        for cell in 0..SLAB {
            let cells = values[cell..].iter().step_by(SLAB).copied();
            wrap_cells(&mut self.middle.values, cells, self.plan.spreader.displacement());
            self.middle.transform();
            for (q, line) in self.plan.modes.along(1).zip(self.plane.chunks_exact_mut(width)) {
                line[slab * SLAB + cell] = self.middle.values[wrap(q, length)];
            }
        }
    }
}
