//! The information that a multinomial model holds about directions in which its log odds can move.
//!
//! Two directions add `a_k` and `b_k` to the log odds of class `k`. Their information is the sum
//! over points of `sum_k p_k a_k b_k - (sum_k p_k a_k)(sum_k p_k b_k)`. The second part is one
//! matrix product, and the first is a small one for each class.

use ndarray::linalg::general_mat_mul;
use ndarray::{s, Array2};

use super::logit::{row, row_mut, Chunk};
use crate::context::{merge_in_order, Context, Result};
use crate::dispatch;
use crate::simd::singles::add_products;

/// A job sums about this many points in single precision.
const JOB_POINTS: usize = 1500;
/// A symmetric product is made in panels of this many rows, up to the diagonal.
const PANEL: usize = 64;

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

    /// Sets `means` to `sum_k p_k a_k`, by direction and point.
    #[inline(always)]
    fn means(&self, at: usize, chunk: &Chunk, means: &mut Array2<f32>, first: usize) {
        for part in &self.parts {
            let sums = &mut row_mut(means, part.direction)[first..];
            add_products(
                sums,
                row(&chunk.probabilities, part.owner),
                row(self.columns[at], part.row),
            );
        }
    }

    /// The columns of some parts, side by side for a run of chunks, each times `factor(chunk)`.
    #[inline(always)]
    fn copy(&self, parts: &[Part], job: &Job, weighted: bool) -> Array2<f32> {
        let mut copy = Array2::zeros((parts.len(), job.points));
        for (place, part) in parts.iter().enumerate() {
            for &(at, chunk, first) in &job.chunks {
                let column = row(self.columns[at], part.row);
                let target = &mut row_mut(&mut copy, place)[first..first + column.len()];
                match weighted {
                    true => add_products(target, row(&chunk.probabilities, part.owner), column),
                    false => target.copy_from_slice(column),
                }
            }
        }
        copy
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
    let means = |side: &Side, job: &Job| {
        let mut means = Array2::zeros((side.count, job.points));
        dispatch!(context.simd, |_isa| for &(at, chunk, first) in &job.chunks {
            side.means(at, chunk, &mut means, first);
        });
        means
    };
    let of_job = |_: &mut (), job: &Job| {
        context.proceed()?;
        let mut sums = Array2::<f32>::zeros((left.count, right.count));
        let left_means = means(left, job);
        if symmetric {
            subtract_square(&mut sums, &left_means);
        } else {
            general_mat_mul(-1.0, &left_means, &means(right, job).t(), 0.0, &mut sums);
        }
        for (lefts, rights) in left.by_owner(classes).iter().zip(right.by_owner(classes)) {
            let (a, b) = dispatch!(context.simd, |_isa| {
                (left.copy(lefts, job, true), right.copy(&rights, job, false))
            });
            for ((down, across), value) in a.dot(&b.t()).indexed_iter() {
                sums[[lefts[down].direction, rights[across].direction]] += value;
            }
        }
        Ok(sums)
    };
    let mut total = Array2::<f64>::zeros((left.count, right.count));
    let merge =
        |sums: Array2<f32>| total.zip_mut_with(&sums, |total, &sum| *total += f64::from(sum));
    merge_in_order(&jobs(chunks), || (), of_job, merge)?;
    if symmetric {
        for down in 0..left.count {
            (0..down).for_each(|across| total[[across, down]] = total[[down, across]]);
        }
    }
    Ok(total)
}

/// Subtracts `rows rows'` from the lower triangle.
fn subtract_square(sums: &mut Array2<f32>, rows: &Array2<f32>) {
    for first in (0..rows.nrows()).step_by(PANEL) {
        let end = rows.nrows().min(first + PANEL);
        let (panel, earlier) = (rows.slice(s![first..end, ..]), rows.slice(s![..end, ..]));
        general_mat_mul(
            -1.0,
            &panel,
            &earlier.t(),
            1.0,
            &mut sums.slice_mut(s![first..end, ..end]),
        );
    }
}
