//! One thread's way from stored transforms to swept matrices.

use std::ops::Range;

use super::stencil::{Stencil, Values};
use super::{work_per_wavenumber, ModeBatch, StreamSource, Visitor};
use crate::numeric::context::{Context, Result};
use crate::numeric::simd::{ComplexLanes, Isa, Lanes, Simd, Singles, Vector, LANES};
use crate::space::analysis::Analysis;
use crate::space::lattice::EDGE_SLACK;
use crate::space::partial::Swept;

/// Processes that share one walk along the stencil. Their cache lines fit in the first level.
const TOGETHER: usize = 10;

/// Matrices are formed and swept in single precision, which is twice as fast. Where a process has
/// less than this share of its spectrum unexplained, that would lose too much, and they are done
/// again.
const SINGLE_PRECISION_SHARE: f64 = 1e-3;

pub struct Worker {
    /// A row of tapered transforms for each process.
    tapered: Vec<Values>,
    basis: Vec<Values>,
    /// Where each shift of the stencil lies, at the start of the current row.
    positions: Vec<usize>,
    single: Swept<Singles>,
    double: Swept<Lanes>,
}

impl Worker {
    pub fn new(analysis: &Analysis, stencil: &Stencil, probe: Option<&[f64]>) -> Self {
        let (processes, tapers) = (analysis.processes.len(), analysis.tapers.count());
        let size = processes + usize::from(probe.is_some());
        let single = Swept::new(&analysis.question, size);
        let mut tapered = vec![Values::default(); single.ordinary.size * tapers];
        let last_row = &mut tapered[processes * tapers..];
        for (entry, weight) in last_row.iter_mut().zip(probe.unwrap_or_default()) {
            *entry = Values::splat(weight / stencil.scale);
        }
        Self {
            tapered,
            basis: vec![Values::default(); stencil.shifts.len()],
            positions: Vec::new(),
            single,
            double: Swept::new(&analysis.question, size),
        }
    }

    #[inline(always)]
    pub(super) fn visit_strip(
        &mut self,
        isa: impl Isa,
        source: &StreamSource,
        strip: Range<i64>,
        visitor: &mut impl Visitor,
        context: &Context,
    ) -> Result<()> {
        let StreamSource { analysis, stencil, .. } = source;
        for outer in strip {
            for (middle, extent) in analysis.lattice.rows(outer) {
                self.start_row(source, [outer, middle, -extent]);
                for inner in (-extent..=extent).step_by(Singles::WIDTH) {
                    context.proceed()?;
                    let batch = ModeBatch {
                        first: [outer, middle, inner],
                        count: Singles::WIDTH.min((extent - inner) as usize + 1),
                        source,
                    };
                    self.taper(isa, &batch, 2 * (inner + extent) as usize);
                    self.sweep(isa, context.simd, &batch, visitor);
                }
                context.advance((2 * extent + 1) as f64 * work_per_wavenumber(analysis, stencil));
            }
        }
        Ok(())
    }

    fn start_row(&mut self, source: &StreamSource, first: [i64; 3]) {
        let position = |&shift: &[i64; 3]| source.layout.position(first, shift);
        self.positions.clear();
        self.positions.extend(source.stencil.shifts.iter().map(position));
    }

    /// Finds the tapered transforms of a batch, which lies `advance` numbers along its row.
    #[inline(always)]
    fn taper(&mut self, isa: impl Isa, batch: &ModeBatch, advance: usize) {
        let StreamSource { analysis, stencil, transforms, .. } = batch.source;
        let tapers = analysis.tapers.count();
        let rows = &mut self.tapered[..analysis.processes.len() * tapers];
        for (group, rows) in transforms.groups(TOGETHER).zip(rows.chunks_mut(TOGETHER * tapers)) {
            stencil.apply(isa, group, &self.positions, advance, &mut self.basis, rows);
        }
        for (process, row) in analysis.processes.iter().zip(rows.chunks_exact_mut(tapers)) {
            let Some(nyquist) = process.nyquist else { continue };
            // A zero row has no rank, so beyond its Nyquist limit a field leaves the adjusters.
            let mut resolved = Singles::default();
            for lane in 0..Singles::WIDTH {
                let k = analysis.lattice.wavenumber(batch.index(lane));
                let within = |axis: usize| k[axis].abs() <= nyquist[axis] * (1.0 + EDGE_SLACK);
                resolved.set_lane(lane, (0..3).all(within).into());
            }
            for value in row {
                *value = value.scale(resolved);
            }
        }
    }

    /// Forms the spectral matrices from the tapered transforms, sweeps them, and hands them on.
    #[inline(always)]
    fn sweep(&mut self, isa: impl Isa, simd: Simd, batch: &ModeBatch, visitor: &mut impl Visitor) {
        let tapers = batch.source.analysis.tapers.count();
        let factor = batch.source.stencil.scale.norm_sqr() / tapers as f64;
        self.single.ordinary.clear();
        self.single.ordinary.add_products(simd, factor, &self.tapered, tapers);
        self.single.sweep(isa, simd);
        if !self.single.nearly_singular(SINGLE_PRECISION_SHARE, batch.count) {
            return visitor.visit(batch, &self.single);
        }

        for first in (0..batch.count).step_by(LANES) {
            let wide: Vec<ComplexLanes> = self.tapered.iter().map(|all| all.widen(first)).collect();
            self.double.ordinary.clear();
            self.double.ordinary.add_products(simd, factor, &wide, tapers);
            self.double.sweep(isa, simd);
            let count = LANES.min(batch.count - first);
            visitor.visit(&ModeBatch { first: batch.index(first), count, ..*batch }, &self.double);
        }
    }
}
