//! The evidence for the test against space, for every pair at once.
//!
//! Patchy species put nearly all of a curve's variance into a few low wavenumbers. So each process
//! is *whitened*: divided by the root of its own spectrum. That leaves "no partial association"
//! true or false as it was, and lets every scale count by the information that it holds.
//!
//! 1. The processes are transformed on a periodic `sheet`, and whitened (`transforms`).
//! 2. Each is regressed on the adjusters, on `tiles` of wavenumbers (`regress`).
//! 3. The products of each pair's residuals are summed under the `kernels` of the distances
//!    (`sums`).
//! 4. Those sums become pairs of points, observed and predicted (`tallies`).
//! 5. A pair that stands out is checked for resting on one chance meeting of patches (`meetings`).

mod fitter;
mod kernels;
mod meetings;
mod products;
mod regress;
mod sheet;
mod sums;
mod tallies;
mod tiles;
mod transforms;

use crate::analysis::Analysis;
use crate::context::{Context, Result};
use crate::inference::{Test, Tests};
use crate::partial::Question;
use crate::radial::Request;
use kernels::Kernels;
use meetings::Meetings;
use regress::Residuals;
use sheet::Sheet;
use sums::Sums;
use tallies::Counts;
use transforms::White;

type Complex32 = rustfft::num_complex::Complex32;

/// One field's transform, at each of the sheet's modes.
type Spectrum = Vec<Complex32>;

/// What all the questions share.
struct Setting<'a> {
    sheet: &'a Sheet<'a>,
    kernels: &'a Kernels,
    white: &'a [White],
    context: &'a Context,
}

/// Tests the pairs of each question, with the wavenumbers up to the lattice's limit.
///
/// A question's pairs are all of two types, or all of a type and then a field. For a field the
/// tallies hold only the excess of points where it is above its mean, and its standard error.
/// The check for meetings uses at most this many `blocks`.
pub fn test(
    analysis: &Analysis,
    questions: &[Question],
    request: &Request,
    blocks: usize,
    context: &Context,
) -> Result<Vec<Tests>> {
    let workers = affordable_workers(analysis, questions, request, context)?;
    let sheet = context.timed("sheet", || Sheet::new(analysis, request.sector.is_some()))?;
    context.plan((3 * questions.len() * sheet.modes.len()) as f64);
    let whiten = || transforms::whitened(analysis, &sheet, workers, context);
    let white = context.timed("transforms", whiten)?;
    let kernels = context.timed("kernels", || Kernels::new(&sheet, request, context))?;
    let setting = Setting { sheet: &sheet, kernels: &kernels, white: &white, context };
    let meetings = Meetings::new(&setting, &request.radii, blocks, workers);
    questions.iter().map(|question| answer(&setting, &meetings, question)).collect()
}

fn answer(setting: &Setting, meetings: &Meetings, question: &Question) -> Result<Tests> {
    let (context, pairs) = (setting.context, &question.pairs[..]);
    let misfits = regress::misfit_shares(setting.sheet, question);
    let sum =
        |residuals| context.timed("products", || Sums::new(setting, residuals, pairs, &misfits));
    let finish = |counts: &Counts, sums: &Sums, residuals: &Residuals| -> Result<Test> {
        let mut test = counts.test(sums, residuals);
        context.timed("meetings", || meetings.check(&mut test, residuals, pairs))?;
        Ok(test)
    };

    let unadjusted = Residuals::unadjusted(setting, question);
    let sums = sum(&unadjusted)?;
    let counts = Counts::new(setting, pairs, &sums);
    let ordinary = finish(&counts, &sums, &unadjusted)?;
    if !pairs.iter().any(|&pair| question.adjusts(pair)) {
        return Ok(Tests { partial: ordinary.clone(), ordinary });
    }
    let adjusted = context.timed("matrices", || Residuals::adjusted(setting, question))?;
    Ok(Tests { partial: finish(&counts, &sum(&adjusted)?, &adjusted)?, ordinary })
}

/// How many threads may hold a grid at once. Fewer take longer, and give the same result.
fn affordable_workers(
    analysis: &Analysis,
    questions: &[Question],
    request: &Request,
    context: &Context,
) -> Result<usize> {
    let processes = analysis.processes.len() as f64;
    let nodes: f64 = Sheet::shape(analysis).iter().map(|&count| count as f64).product();
    let pairs: usize = questions.iter().map(|question| question.pairs.len()).sum();
    let results = (pairs * request.radii.len()) as f64;
    let shared = nodes * (9.0 * processes + 60.0) + 200.0 * results;
    let per_worker = 80.0 * nodes + 400.0 * processes * processes + 20.0 * results;
    context.afford(shared + per_worker)?;
    Ok((((context.memory - shared) / per_worker) as usize).min(rayon::current_num_threads()))
}

/// The least run of jobs to give a thread, so that no more than `workers` are busy.
fn jobs_each(jobs: usize, workers: usize) -> usize {
    if workers < rayon::current_num_threads() {
        jobs.div_ceil(workers).max(1)
    } else {
        1
    }
}
