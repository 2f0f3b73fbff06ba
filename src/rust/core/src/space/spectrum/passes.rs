//! Dividing the wavenumbers into strips for the threads, and into passes that fit in memory.

use std::ops::Range;

use crate::numeric::context::{Context, Result};
use crate::numeric::nufft::Nufft;
use crate::numeric::simd::ComplexLanes;
use crate::space::analysis::Analysis;
use crate::space::spectrum::layout::Layout;
use crate::space::spectrum::transforms::TOLERANCE;

/// Fixed, so that sums are grouped alike whatever the threads and the memory.
const STRIPS: i64 = 96;
/// More bytes of transforms than this are done in two passes, which costs about a tenth more time.
const LEAN_BYTES: f64 = 7e8;

pub struct Pass {
    pub layout: Layout,
    /// Ranges of the outer index.
    pub strips: Vec<Range<i64>>,
}

/// Refuses a lattice that could never fit, before any table of its size is made.
pub fn check_size(analysis: &Analysis, context: &Context) -> Result<()> {
    let lattice = &analysis.lattice;
    let modes = lattice.size_bound() * lattice.stride.iter().product::<usize>() as f64;
    context.afford(
        (4.0 * modes / STRIPS as f64).max(64.0 * modes.powf(1.0 / lattice.dimension as f64)),
    )
}

/// The fewest passes that fit the budget, given `reserved` bytes that the caller needs.
pub fn plan(
    analysis: &Analysis,
    shift_limit: [i64; 3],
    reserved: f64,
    context: &Context,
) -> Result<Vec<Pass>> {
    check_size(analysis, context)?;
    let lattice = &analysis.lattice;
    let modes = Layout::modes(lattice, shift_limit);
    let (nufft, per_outer_mode) = Nufft::<f64>::memory(modes, TOLERANCE);
    let tables = 32.0 * modes.count(0) as f64 * modes.count(1) as f64;
    let fixed = reserved + nufft + tables + working_memory(analysis);
    context.afford(fixed)?;

    let rows = lattice.extent()[0] + 1;
    let height = (rows + STRIPS - 1) / STRIPS;
    let strips: Vec<Range<i64>> =
        (0..rows).step_by(height as usize).map(|row| row..rows.min(row + height)).collect();
    let lengths: Vec<usize> = Layout::new(lattice, shift_limit, 0..rows).slab_lengths().collect();
    let bytes = |outer: Range<i64>| {
        let stride = lattice.stride[0] as i64;
        let slabs = &lengths[(outer.start * stride) as usize
            ..=((outer.end - 1) * stride + 2 * shift_limit[0]) as usize];
        let stored =
            4.0 * (analysis.processes.len() + 1) as f64 * slabs.iter().sum::<usize>() as f64;
        // Single precision has scratch space of its own, half as large.
        (stored, 1.5 * per_outer_mode * slabs.len() as f64)
    };

    let up_to: Vec<f64> = strips.iter().map(|strip| bytes(0..strip.end).0).collect();
    let mut least = 0.0;
    let whole = bytes(0..rows).0;
    for count in (1 + usize::from(whole > LEAN_BYTES)).min(strips.len())..=strips.len() {
        // Equal shares of the memory, until only single strips will fit.
        let share = |strip: &Range<i64>| match count == strips.len() {
            true => strip.start,
            false => (up_to[(strip.start / height) as usize] / whole * count as f64).ceil() as i64,
        };
        let groups: Vec<&[Range<i64>]> = strips.chunk_by(|a, b| share(a) == share(b)).collect();
        let span = |group: &[Range<i64>]| group[0].start..group[group.len() - 1].end;
        // Buffers are kept between passes, so each is as large as its largest use.
        let largest = groups
            .iter()
            .map(|group| bytes(span(group)))
            .fold((0.0, 0.0), |a, b| (b.0.max(a.0), b.1.max(a.1)));
        least = fixed + largest.0 + largest.1;
        if least <= context.memory {
            let pass = |group: &[Range<i64>]| Pass {
                layout: Layout::new(lattice, shift_limit, span(group)),
                strips: group.to_vec(),
            };
            return Ok(groups.into_iter().map(pass).collect());
        }
    }
    Err(crate::numeric::context::Failure::Memory { bytes: least })
}

/// The points, one sorted copy, and each thread's matrices.
fn working_memory(analysis: &Analysis) -> f64 {
    let sizes = analysis.processes.iter().map(|process| process.points.len());
    let points = 32 * (sizes.clone().sum::<usize>() + sizes.max().unwrap_or(0));
    let size = analysis.processes.len() + 2;
    let matrices = size_of::<ComplexLanes>() * size * (2 * size + 2 * analysis.tapers.count());
    (points + rayon::current_num_threads() * matrices) as f64
}
