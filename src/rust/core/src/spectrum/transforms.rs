//! One centred, untapered Fourier transform for each process.

use super::layout::Layout;
use crate::analysis::{Analysis, Moments};
use crate::context::{Context, Result};
use crate::fourier::indicator;
use crate::fourier::nufft::{Nufft, Row};
use crate::memory::prefer_huge_pages;
use crate::Complex;

/// Relative accuracy of the transforms, in keeping with their single-precision storage.
pub(crate) const TOLERANCE: f64 = 1e-7;

/// The stored transforms, whose memory is reused from pass to pass.
pub(crate) struct Transforms {
    /// The window's indicator, then each process.
    values: Vec<f32>,
    length: usize,
    scratch: Vec<Complex>,
}

impl Transforms {
    /// Room for layouts of up to `length` numbers.
    pub fn new(processes: usize, length: usize) -> Self {
        let mut values = vec![0.0; (processes + 1) * length];
        prefer_huge_pages(&mut values);
        Self { values, length, scratch: Vec::new() }
    }

    #[inline(always)]
    pub fn of(&self, process: usize) -> &[f32] {
        &self.values[(process + 1) * self.length..][..self.length]
    }

    /// The rough work, in multiply-adds, of one transform.
    pub fn work(layout: &Layout) -> f64 {
        100.0 * layout.length() as f64
    }

    pub fn compute(
        &mut self,
        analysis: &Analysis,
        moments: &[Moments],
        plan: &Nufft,
        layout: &Layout,
        context: &Context,
    ) -> Result<()> {
        let (window, rest) = self.values.split_at_mut(self.length);
        window.fill(0.0);
        let add = |sheet: &mut &mut [f32], row: Row| layout.store(row, sheet, 1.0, None);
        let targets = (layout.first_outer, &mut layout.split(window)[..]);
        indicator::transform(&analysis.window, plan, targets, &mut self.scratch, context, add)?;

        for ((process, moments), values) in
            analysis.processes.iter().zip(moments).zip(rest.chunks_mut(self.length))
        {
            let sources =
                (&process.points[..], process.strengths.iter().map(|s| s - moments.field_mean));
            let centre = |sheet: &mut &mut [f32], row: Row| {
                layout.store(row, sheet, -moments.intensity, Some(window))
            };
            plan.run(
                sources,
                (layout.first_outer, &mut layout.split(values)),
                &mut self.scratch,
                context,
                centre,
            )?;
            context.advance(Self::work(layout));
        }
        Ok(())
    }
}
