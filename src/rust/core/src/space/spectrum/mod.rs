//! The multitaper spectral matrix, streamed over the wavenumbers eight at a time.
//!
//! Neither the tapered transforms nor the matrices are kept: a [`Visitor`] takes what it needs.

mod layout;
pub mod passes;
mod stencil;
mod transforms;
mod worker;

use std::ops::Range;

use stencil::Stencil;
use worker::Worker;

use crate::numeric::context::{merge_in_order, Context, Result};
use crate::numeric::simd::Vector;
use crate::numeric::{dispatch, Complex};
use crate::space::analysis::{Analysis, Moments};
use crate::space::partial::Swept;
use layout::Layout;
use transforms::Transforms;

/// Some neighbouring wavenumbers, one for each lane.
pub struct ModeBatch<'a> {
    first: [i64; 3],
    /// The lanes in use.
    pub count: usize,
    source: &'a StreamSource<'a>,
}

impl ModeBatch<'_> {
    #[inline(always)]
    pub fn index(&self, lane: usize) -> [i64; 3] {
        [self.first[0], self.first[1], self.first[2] + lane as i64]
    }

    /// The centred transform of a process, with no taper.
    pub fn untapered(&self, lane: usize, process: usize) -> Complex {
        let stored = &self.source.transforms.of(process)
            [self.source.layout.position(self.index(lane), [0; 3])..];
        Complex::new(stored[0].into(), stored[1].into())
    }
}

/// Gathers results from one strip of wavenumbers.
pub trait Visitor: Send {
    /// Implementations are `#[inline(always)]`, to be compiled for the instruction set.
    fn visit<V: Vector>(&mut self, batch: &ModeBatch, swept: &Swept<V>);
}

/// One sweep over an analysis's lattice.
pub struct Stream<'a> {
    pub analysis: &'a Analysis,
    pub moments: &'a [Moments],
    /// Weights for the tapers. They enter the matrix as one last process, whose cross-spectrum
    /// with another is that one's transform under the weighted sum of tapers, over their number.
    pub probe: Option<&'a [f64]>,
    /// Bytes that the visitors and their merged result need.
    pub reserved: f64,
}

struct StreamSource<'a> {
    analysis: &'a Analysis,
    stencil: &'a Stencil,
    layout: &'a Layout,
    transforms: &'a Transforms,
}

/// Rough multiply-adds for each wavenumber.
fn work_per_wavenumber(analysis: &Analysis, stencil: &Stencil) -> f64 {
    let size = analysis.processes.len() as f64;
    size * (stencil.work() + 2.0 * size * (analysis.tapers.count() as f64 + size))
}

impl Stream<'_> {
    /// Visits each strip with a new visitor, and merges the visitors in a fixed order.
    pub fn run<V: Visitor>(
        &self,
        context: &Context,
        new: impl Fn() -> V + Sync + Send,
        mut merge: impl FnMut(V) + Send,
    ) -> Result<()> {
        let (analysis, lattice) = (self.analysis, &self.analysis.lattice);
        let stencil = Stencil::new(&analysis.tapers, lattice.refinement);
        let passes = passes::plan(analysis, stencil.shift_limit(), self.reserved, context)?;
        let wavenumbers: i64 = (0..=lattice.extent()[0])
            .flat_map(|outer| lattice.rows(outer))
            .map(|row| 2 * row.1 + 1)
            .sum();
        let transform_work: f64 = passes.iter().map(|pass| Transforms::work(&pass.layout)).sum();
        context.plan(
            analysis.processes.len() as f64 * transform_work
                + wavenumbers as f64 * work_per_wavenumber(analysis, &stencil),
        );

        let modes = Layout::modes(lattice, stencil.shift_limit());
        let longest = passes.iter().map(|pass| pass.layout.length()).max().unwrap_or(0);
        let mut transforms = Transforms::new(analysis, modes, longest);
        for pass in &passes {
            context.timed("transforms", || {
                transforms.compute(analysis, self.moments, &pass.layout, context)
            })?;
            let source = StreamSource {
                analysis,
                stencil: &stencil,
                layout: &pass.layout,
                transforms: &transforms,
            };
            let visit_strip = |worker: &mut Worker, strip: &Range<i64>| {
                let mut visitor = new();
                dispatch!(context.simd, |isa| worker.visit_strip(
                    isa,
                    &source,
                    strip.clone(),
                    &mut visitor,
                    context
                ))?;
                Ok(visitor)
            };
            let new_worker = || Worker::new(analysis, &stencil, self.probe);
            context.timed("matrices", || {
                merge_in_order(&pass.strips, new_worker, visit_strip, &mut merge)
            })?;
        }
        Ok(())
    }
}
