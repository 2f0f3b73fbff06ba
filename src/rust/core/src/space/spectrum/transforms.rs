//! One centred, untapered Fourier transform for each process.

use std::slice::ChunksExact;

use rayon::prelude::*;
use rustfft::num_complex::Complex32;

use super::layout::Layout;
use crate::numeric::context::{Context, Result};
use crate::numeric::memory::prefer_huge_pages;
use crate::numeric::nufft::{Modes, Nufft, Precision, Row, Targets, SINGLE_TOLERANCE};
use crate::numeric::Complex;
use crate::space::analysis::{Analysis, Moments};
use crate::space::indicator;
use crate::space::lattice::Inversion;

/// Relative accuracy of the transforms, in keeping with their single-precision storage.
pub(crate) const TOLERANCE: f64 = 1e-7;
/// From this many modes, each shell averages away the rounding of single-precision FFTs.
const MODES_FOR_SINGLE: usize = 500_000;

/// The stored transforms, whose memory is reused from pass to pass.
pub(crate) struct Transforms {
    /// The window's indicator, then each process.
    values: Vec<f32>,
    length: usize,
    /// Plans, each with its scratch space.
    double: (Nufft, Vec<Complex>),
    /// Only for points. A smooth field's high modes are so weak that rounding would drown them.
    single: Option<(Nufft<f32>, Vec<Complex32>)>,
}

impl Transforms {
    /// Room for layouts of up to `length` numbers.
    pub fn new(analysis: &Analysis, modes: Modes, length: usize) -> Self {
        let mut values = vec![0.0; (analysis.processes.len() + 1) * length];
        prefer_huge_pages(&mut values);
        let single = analysis.lattice.inversion == Inversion::Shells
            && (0..3).map(|axis| modes.count(axis)).product::<usize>() >= MODES_FOR_SINGLE;
        Self {
            values,
            length,
            double: (Nufft::new(modes, TOLERANCE), Vec::new()),
            single: single.then(|| (Nufft::new(modes, SINGLE_TOLERANCE), Vec::new())),
        }
    }

    #[inline(always)]
    pub fn of(&self, process: usize) -> &[f32] {
        &self.values[(process + 1) * self.length..][..self.length]
    }

    /// The processes' transforms, `count` at a time.
    #[inline(always)]
    pub fn groups(&self, count: usize) -> impl Iterator<Item = ChunksExact<'_, f32>> {
        let groups = self.values[self.length..].chunks(count * self.length);
        groups.map(|group| group.chunks_exact(self.length))
    }

    /// The rough work, in multiply-adds, of one transform.
    pub fn work(layout: &Layout) -> f64 {
        100.0 * layout.length() as f64
    }

    pub fn compute(
        &mut self,
        analysis: &Analysis,
        moments: &[Moments],
        layout: &Layout,
        context: &Context,
    ) -> Result<()> {
        let (window, rest) = self.values.split_at_mut(self.length);
        window.par_chunks_mut(1 << 18).for_each(|run| run.fill(0.0));
        let add = |slab: &mut &mut [f32], row: Row| layout.store(row, slab, 1.0, None);
        let targets = Targets { first: layout.first_outer, each: &mut layout.split(window) };
        let (plan, scratch) = &mut self.double;
        indicator::transform(&analysis.window, plan, targets, scratch, context, add)?;

        for ((process, moments), values) in
            analysis.processes.iter().zip(moments).zip(rest.chunks_mut(self.length))
        {
            let strengths = process.strengths.iter().map(|s| s - moments.field_mean);
            let targets = Targets { first: layout.first_outer, each: &mut layout.split(values) };
            match &mut self.single {
                Some((plan, scratch)) if process.nyquist.is_none() => {
                    let centre = centring(layout, moments, window);
                    plan.run(&process.points, strengths, targets, scratch, context, centre)?
                }
                _ => {
                    let centre = centring(layout, moments, window);
                    plan.run(&process.points, strengths, targets, scratch, context, centre)?
                }
            }
            context.advance(Self::work(layout));
        }
        Ok(())
    }
}

/// What stores a row of a process's transform, less its intensity times the `window`'s.
fn centring<'a, P: Precision>(
    layout: &'a Layout,
    moments: &'a Moments,
    window: &'a [f32],
) -> impl Fn(&mut &mut [f32], Row<P>) + Sync + 'a {
    move |slab, row| layout.store(row, slab, -moments.intensity, Some(window))
}
