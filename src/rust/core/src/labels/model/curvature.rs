//! The information that a multinomial model holds about directions in which its log odds can move.
//!
//! Two directions add `a_k` and `b_k` to the log odds of class `k`. Their information is the sum
//! over points of `sum_k p_k a_k b_k - (sum_k p_k a_k)(sum_k p_k b_k)`. The second part is one
//! matrix product, and the first is a small one for each class.

use ndarray::Array2;

use super::logit::{row, Chunk};
use crate::numeric::context::{merge_in_order, Context, Result};
use crate::numeric::dispatch_wide;
use crate::numeric::simd::products::for_each_product;
use crate::numeric::simd::singles::{add_products, set_products};

/// A job lays out about this many points, whose rows then stay in the second-level cache.
const JOB_POINTS: usize = 380;
/// This many jobs are summed in single precision.
const JOBS_TOGETHER: usize = 8;
/// The numbers in a line of the cache.
const LINE: usize = 16;

/// One column that a direction adds to one class's log odds.
#[derive(Clone, Copy)]
pub struct Part {
    pub direction: usize,
    pub owner: usize,
    pub row: usize,
}

/// The directions on one side of a product, and the columns that they are made of.
pub struct Side<'a> {
    pub count: usize,
    /// In the order of their directions.
    pub parts: Vec<Part>,
    /// For each chunk, by row and point.
    pub columns: Vec<&'a Array2<f32>>,
}

impl Side<'_> {
    fn by_owner(&self, classes: usize) -> Vec<Vec<Part>> {
        let mut owned = vec![Vec::new(); classes];
        self.parts.iter().for_each(|part| owned[part.owner].push(*part));
        owned
    }

    /// Sets each row of `table` to the sum of the `parts` that have its `place`, at each of a job's
    /// points. If they are `weighted`, each is times its owner's probability. The places must start
    /// at 0, and rise by at most 1.
    #[inline(always)]
    fn lay_out<'b>(
        &self,
        job: &ChunkRun,
        parts: impl Iterator<Item = (usize, Part)> + Clone,
        weighted: bool,
        table: &'b mut Vec<f32>,
    ) -> Vec<&'b [f32]> {
        // Rows of whole cache lines need no tail, and are read faster from a line's start.
        let length = job.points.next_multiple_of(LINE);
        let size = parts.clone().last().map_or(0, |(place, _)| (place + 1) * length);
        table.resize(table.len().max(size + LINE), 0.0);
        let skipped = table.as_ptr().align_offset(4 * LINE).min(LINE);
        let table = &mut table[skipped..][..size];
        let mut started = 0;
        for (place, part) in parts {
            let sums = &mut table[place * length..][..length];
            for &(at, chunk, first) in &job.chunks {
                let column = row(self.columns[at], part.row);
                let chances = row(&chunk.probabilities, part.owner);
                let target = &mut sums[first..][..column.len()];
                match (weighted, place < started) {
                    (false, _) => target.copy_from_slice(column),
                    (true, false) => set_products(target, chances, column),
                    (true, true) => add_products(target, chances, column),
                }
            }
            sums[job.points..].fill(0.0);
            started = place + 1;
        }
        table.chunks_exact(length).collect()
    }

    /// `sum_k p_k a_k`, by direction and point.
    #[inline(always)]
    fn means<'b>(&self, job: &ChunkRun, table: &'b mut Vec<f32>) -> Vec<&'b [f32]> {
        self.lay_out(job, self.parts.iter().map(|part| (part.direction, *part)), true, table)
    }
}

/// A run of chunks, each with its number and the place of its first point in the run.
#[derive(Default)]
struct ChunkRun<'a> {
    chunks: Vec<(usize, &'a Chunk, usize)>,
    points: usize,
}

fn jobs(chunks: &[Chunk]) -> Vec<ChunkRun<'_>> {
    let mut jobs: Vec<ChunkRun> = Vec::new();
    for (at, chunk) in chunks.iter().enumerate() {
        if jobs.last().map_or(true, |job| job.points >= JOB_POINTS) {
            jobs.push(ChunkRun::default());
        }
        let job = jobs.last_mut().unwrap();
        job.chunks.push((at, chunk, job.points));
        job.points += chunk.points.len();
    }
    jobs
}

/// By direction of the `left` side and of the `right`, which by default is the same.
pub fn curvature(
    chunks: &[Chunk],
    left: &Side,
    right: Option<&Side>,
    context: &Context,
) -> Result<Array2<f64>> {
    let (symmetric, right) = (right.is_none(), right.unwrap_or(left));
    let classes = chunks.first().map_or(0, |chunk| chunk.probabilities.nrows());
    let owned: Vec<_> = left.by_owner(classes).into_iter().zip(right.by_owner(classes)).collect();
    // Where each direction has one part, as a term does, its mean is that part times `p`.
    let has_single_parts = right.parts.len() == right.count;
    let of_jobs = |[first, second]: &mut [Vec<f32>; 2], jobs: &&[ChunkRun]| {
        context.proceed()?;
        let mut sums = Array2::<f32>::zeros((left.count, right.count));
        let (table, width) = (sums.as_slice_mut().unwrap(), right.count);
        dispatch_wide!(context.simd, |isa| for job in *jobs {
            let b = right.means(job, second);
            let a = if symmetric { b.clone() } else { left.means(job, first) };
            for_each_product(isa, [&a, &b], symmetric, |i, j, part| table[i * width + j] -= part);
            let mut spare = Vec::new();
            for (lefts, rights) in owned.iter().filter(|both| !both.0.is_empty()) {
                let plain = left.lay_out(job, lefts.iter().copied().enumerate(), false, first);
                let weighted = match has_single_parts {
                    true => rights.iter().map(|part| b[part.direction]).collect(),
                    false => {
                        right.lay_out(job, rights.iter().copied().enumerate(), true, &mut spare)
                    }
                };
                for_each_product(isa, [&plain, &weighted], symmetric, |i, j, part| {
                    table[lefts[i].direction * width + rights[j].direction] += part;
                });
            }
        });
        Ok(sums)
    };
    let mut total = Array2::<f64>::zeros((left.count, right.count));
    let merge =
        |sums: Array2<f32>| total.zip_mut_with(&sums, |total, &sum| *total += f64::from(sum));
    let jobs = jobs(chunks);
    merge_in_order(&Vec::from_iter(jobs.chunks(JOBS_TOGETHER)), Default::default, of_jobs, merge)?;
    if symmetric {
        for down in 0..left.count {
            (0..down).for_each(|across| total[[across, down]] = total[[down, across]]);
        }
    }
    Ok(total)
}
