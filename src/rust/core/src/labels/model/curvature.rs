//! The information that a multinomial model holds about directions in which its log odds can move.
//!
//! Two directions add `a_k` and `b_k` to the log odds of class `k`. Their information is the sum
//! over points of `sum_k p_k a_k b_k - (sum_k p_k a_k)(sum_k p_k b_k)`. The second part is one
//! matrix product, and the first is a small one for each class.

use ndarray::Array2;

use super::logit::{row, Chunk};
use crate::numeric::context::{merge_in_order, Context, Result};
use crate::numeric::dispatch;
use crate::numeric::simd::products::for_each_product;
use crate::numeric::simd::singles::add_products;

/// A job sums about this many points in single precision.
const JOB_POINTS: usize = 1500;

/// One column that a direction adds to one class's log odds.
#[derive(Clone, Copy)]
pub struct Part {
    pub direction: usize,
    pub owner: usize,
    pub row: usize,
}

/// Some directions.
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
    /// points. If they are `weighted`, each is times its owner's probability.
    #[inline(always)]
    fn lay_out<'b>(
        &self,
        job: &Job,
        parts: impl Iterator<Item = (usize, Part)> + Clone,
        weighted: bool,
        table: &'b mut Vec<f32>,
    ) -> Vec<&'b [f32]> {
        // Rows of whole vectors need no scalar tail, and are read faster from a cache line's start.
        let length = job.points.next_multiple_of(8);
        let size = parts.clone().map(|(place, _)| (place + 1) * length).max().unwrap_or(0);
        table.clear();
        table.resize(size + 16, 0.0);
        let skipped = table.as_ptr().align_offset(64).min(16);
        let table = &mut table[skipped..][..size];
        for &(at, chunk, first) in &job.chunks {
            for (place, part) in parts.clone() {
                let column = row(self.columns[at], part.row);
                let target = &mut table[place * length + first..][..column.len()];
                match weighted {
                    true => add_products(target, row(&chunk.probabilities, part.owner), column),
                    false => target.copy_from_slice(column),
                }
            }
        }
        table.chunks_exact(length).collect()
    }

    /// `sum_k p_k a_k`, by direction and point.
    #[inline(always)]
    fn means<'b>(&self, job: &Job, table: &'b mut Vec<f32>) -> Vec<&'b [f32]> {
        self.lay_out(job, self.parts.iter().map(|part| (part.direction, *part)), true, table)
    }
}

/// A run of chunks, each with its number and the place of its first point in the run.
#[derive(Default)]
struct Job<'a> {
    chunks: Vec<(usize, &'a Chunk, usize)>,
    points: usize,
}

fn jobs(chunks: &[Chunk]) -> Vec<Job<'_>> {
    let mut jobs: Vec<Job> = Vec::new();
    for (at, chunk) in chunks.iter().enumerate() {
        if jobs.last().map_or(true, |job| job.points >= JOB_POINTS) {
            jobs.push(Job::default());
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
    let of_job = |[first, second]: &mut [Vec<f32>; 2], job: &Job| {
        context.proceed()?;
        let mut sums = Array2::<f32>::zeros((left.count, right.count));
        dispatch!(context.simd, |isa| {
            let a = left.means(job, first);
            let b = if symmetric { a.clone() } else { right.means(job, second) };
            for_each_product(isa, [&a, &b], symmetric, |i, j, part| sums[[i, j]] -= part);
            for (lefts, rights) in owned.iter().filter(|both| !both.0.is_empty()) {
                let a = left.lay_out(job, lefts.iter().copied().enumerate(), true, first);
                let b = right.lay_out(job, rights.iter().copied().enumerate(), false, second);
                for_each_product(isa, [&a, &b], symmetric, |i, j, part| {
                    sums[[lefts[i].direction, rights[j].direction]] += part;
                });
            }
        });
        Ok(sums)
    };
    let mut total = Array2::<f64>::zeros((left.count, right.count));
    let merge =
        |sums: Array2<f32>| total.zip_mut_with(&sums, |total, &sum| *total += f64::from(sum));
    merge_in_order(&jobs(chunks), Default::default, of_job, merge)?;
    if symmetric {
        for down in 0..left.count {
            (0..down).for_each(|across| total[[across, down]] = total[[down, across]]);
        }
    }
    Ok(total)
}
