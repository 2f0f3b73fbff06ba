//! One thread's way from stored transforms to swept matrices.

use std::array::from_fn;
use std::ops::Range;

use super::stencil::Stencil;
use super::{work_per_wavenumber, Batch, Source, Visitor};
use crate::analysis::Analysis;
use crate::context::{Context, Result};
use crate::lattice::EDGE_SLACK;
use crate::memory::prefetch;
use crate::partial::{Hermitian, Swept};
use crate::simd::{ComplexLanes, Isa, Packed, LANES};

/// How many numbers ahead the transforms are fetched. The processor cannot follow so many streams.
const LOOKAHEAD: usize = 48;
/// Processes that share one walk along the stencil. Their cache lines fit in the first level.
const TOGETHER: usize = 10;

/// Matrices are formed in single precision, which is twice as fast. Where a process has less than
/// this share of its spectrum unexplained, that would lose too much, and they are formed again.
const SINGLE_PRECISION_SHARE: f64 = 1e-3;

pub struct Worker {
    /// A row of tapered transforms for each process.
    tapered: Vec<Packed>,
    widened: Vec<ComplexLanes>,
    basis: Vec<Packed>,
    /// Where each shift of the stencil lies, at the start of the current row.
    positions: Vec<usize>,
    /// One position from each run of memory that the stencil moves along.
    streams: Vec<usize>,
    ordinary: Hermitian,
    swept: Swept,
}

impl Worker {
    pub fn new(analysis: &Analysis, stencil: &Stencil, probe: Option<&[f64]>) -> Self {
        let (processes, tapers) = (analysis.processes.len(), analysis.tapers.count());
        let ordinary = Hermitian::new(processes + usize::from(probe.is_some()));
        let mut tapered = vec![Packed::default(); ordinary.size * tapers];
        for (entry, weight) in
            tapered[processes * tapers..].iter_mut().zip(probe.unwrap_or_default())
        {
            let value = weight / stencil.scale;
            *entry = Packed(from_fn(|at| [value.re, value.im][at % 2] as f32));
        }
        Self {
            widened: vec![ComplexLanes::default(); tapered.len()],
            tapered,
            basis: vec![Packed::default(); stencil.shifts.len()],
            positions: Vec::new(),
            streams: Vec::new(),
            swept: Swept::new(&analysis.question, ordinary.size),
            ordinary,
        }
    }

    #[inline(always)]
    pub(super) fn visit_strip(
        &mut self,
        isa: impl Isa,
        source: &Source,
        strip: Range<i64>,
        visitor: &mut impl Visitor,
        context: &Context,
    ) -> Result<()> {
        let Source { analysis, stencil, layout, .. } = source;
        for outer in strip {
            for (middle, extent) in analysis.lattice.rows(outer) {
                self.positions.clear();
                self.positions.extend(
                    stencil
                        .shifts
                        .iter()
                        .map(|&shift| layout.position([outer, middle, -extent], shift)),
                );
                self.streams.clone_from(&self.positions);
                self.streams.sort_unstable();
                self.streams.dedup_by(|next, kept| *next < *kept + LOOKAHEAD / 2);
                for inner in (-extent..=extent).step_by(LANES) {
                    context.proceed()?;
                    let first = [outer, middle, inner];
                    let count = LANES.min((extent - inner) as usize + 1);
                    self.estimate(isa, source, first, count, 2 * (inner + extent) as usize);
                    visitor.visit(&Batch {
                        first,
                        count,
                        ordinary: &self.ordinary,
                        swept: &self.swept,
                        source,
                    });
                }
                context.advance((2 * extent + 1) as f64 * work_per_wavenumber(analysis, stencil));
            }
        }
        Ok(())
    }

    /// Estimates `count` matrices from `first` on, which lies `advance` numbers along the row.
    #[inline(always)]
    fn estimate(
        &mut self,
        isa: impl Isa,
        source: &Source,
        first: [i64; 3],
        count: usize,
        advance: usize,
    ) {
        let Source { analysis, stencil, transforms, .. } = source;
        let tapers = analysis.tapers.count();
        let rows = &mut self.tapered[..analysis.processes.len() * tapers];
        for (group, rows) in transforms.groups(TOGETHER).zip(rows.chunks_mut(TOGETHER * tapers)) {
            // A cache line lasts for two batches.
            for values in group.clone().filter(|_| advance % (4 * LANES) == 0) {
                for stream in &self.streams {
                    prefetch(values, stream + advance + LOOKAHEAD);
                }
            }
            stencil.apply(isa, group, (&self.positions, advance), &mut self.basis, rows);
        }
        for (process, row) in analysis.processes.iter().zip(rows.chunks_exact_mut(tapers)) {
            if let Some(nyquist) = process.nyquist {
                // A zero row has no rank, so the field leaves the adjusting set.
                let resolved = Packed(from_fn(|at| {
                    let index = [first[0], first[1], first[2] + at as i64 / 2];
                    let k = analysis.lattice.wavenumber(index);
                    let within = |axis: usize| k[axis].abs() <= nyquist[axis] * (1.0 + EDGE_SLACK);
                    f32::from((0..3).all(within))
                }));
                row.iter_mut().for_each(|value| *value = *value * resolved);
            }
        }
        let factor = stencil.scale.norm_sqr() / tapers as f64;
        self.ordinary.update::<false, _>(isa, factor, &self.tapered, tapers);
        self.swept.sweep_in::<true>(isa, &self.ordinary);
        if self.swept.nearly_singular(SINGLE_PRECISION_SHARE, count) {
            for (wide, &narrow) in self.widened.iter_mut().zip(&self.tapered) {
                *wide = isa.unpack(narrow);
            }
            self.ordinary.update::<false, _>(isa, factor, &self.widened, tapers);
            self.swept.sweep(isa, &self.ordinary);
        }
    }
}
