//! The evidence for the test against space, for every pair at once.
//!
//! Patchy species put nearly all of a curve's variance into a few low wavenumbers. So each process
//! is *whitened*: divided by the root of its own spectrum. That leaves "no partial association"
//! true or false as it was, and lets every scale count by the information that it holds.
//!
//! 1. The processes are transformed on a periodic `torus`, and whitened (`transforms`).
//! 2. Each is regressed on the adjusters, on `tiles` of wavenumbers (`regress`).
//! 3. The products of each pair's residuals are summed under the `kernels` of the distances
//!    (`sums`).
//! 4. Those sums become pairs of points, observed and predicted (`tallies`).
//! 5. A pair that stands out is checked for resting on one chance overlap of patches (`influence`).
//!
//! The same transforms show which adjuster explains most of a pair alone (`explainers`).

mod explainers;
mod fitter;
mod influence;
mod kernels;
mod products;
mod regress;
mod sums;
mod tallies;
mod tally;
mod tiles;
mod torus;
mod transforms;

use crate::evidence::{Test, Tests};
use crate::input::Question;
use crate::input::Readout;
use crate::numeric::context::{Context, Result};
use crate::space::analysis::Analysis;
use influence::Influence;
use kernels::Kernels;
use regress::Residuals;
use sums::KernelSums;
use tallies::PlainCounts;
pub(super) use tally::Tally;
use torus::Torus;
use transforms::White;

type Complex32 = rustfft::num_complex::Complex32;

/// One field's transform, at each of the torus's modes.
type Transform = Vec<Complex32>;

/// What all the questions share.
struct Whitened<'a> {
    torus: &'a Torus,
    kernels: &'a Kernels,
    white: &'a [White],
    /// The first band that is no part of any trend.
    beyond_trend: usize,
    context: &'a Context,
}

/// Every process of an analysis, whitened, with the wavenumbers up to its lattice's limit.
pub struct Transformed {
    torus: Torus,
    kernels: Kernels,
    white: Vec<White>,
    beyond_trend: usize,
    radii: Vec<f64>,
    workers: usize,
}

impl Transformed {
    /// For testing about this many `pairs`.
    pub fn new(
        analysis: &Analysis,
        pairs: usize,
        readout: &Readout,
        context: &Context,
    ) -> Result<Self> {
        let workers = affordable_workers(analysis, pairs, readout, context)?;
        let torus = context.timed("torus", || Torus::new(analysis, readout.sector.is_some()))?;
        let whiten = || transforms::whitened(analysis, &torus, workers, context);
        let white = context.timed("transforms", whiten)?;
        let kernels = context.timed("kernels", || Kernels::new(&torus, readout, context))?;
        let cut = analysis.trend.map_or(0.0, |trend| trend.cut);
        let is_trend = |band: &&Vec<u32>| torus.modes[band[0] as usize].wavenumber < cut;
        let beyond_trend = torus.bands.iter().take_while(is_trend).count();
        Ok(Self { torus, kernels, white, beyond_trend, radii: readout.radii.clone(), workers })
    }

    fn setting<'a>(&'a self, context: &'a Context) -> Whitened<'a> {
        let Self { torus, kernels, white, .. } = self;
        Whitened { torus, kernels, white, beyond_trend: self.beyond_trend, context }
    }

    /// Tests the pairs of each question.
    ///
    /// A question's pairs are all of two types, or all of a type and then a field. For a field the
    /// tallies hold only the excess of points where it is above its mean, and its standard error.
    /// The check of influence uses at most this many `blocks`.
    pub fn test(
        &self,
        questions: &[Question],
        blocks: usize,
        context: &Context,
    ) -> Result<Vec<Tests<Tally>>> {
        context.plan((3 * questions.len() * self.torus.modes.len()) as f64);
        let setting = self.setting(context);
        let influence = Influence::new(&setting, &self.radii, blocks, self.workers);
        questions.iter().map(|question| answer(&setting, &influence, question)).collect()
    }
}

fn answer(setting: &Whitened, influence: &Influence, question: &Question) -> Result<Tests<Tally>> {
    let (context, pairs) = (setting.context, &question.pairs[..]);
    let mut misfits = regress::misfit_shares(setting.torus, question);
    misfits[..setting.beyond_trend].fill(0.0);
    let sum = |residuals| {
        context.timed("products", || KernelSums::new(setting, residuals, pairs, &misfits))
    };
    let finish =
        |counts: &PlainCounts, sums: &KernelSums, residuals: &Residuals| -> Result<Test<Tally>> {
            let mut test = counts.test(sums, residuals);
            context.timed("influence", || influence.check(&mut test, residuals, pairs))?;
            Ok(test)
        };

    let unadjusted = Residuals::unadjusted(setting, question);
    let sums = sum(&unadjusted)?;
    let counts = PlainCounts::new(setting, pairs, &sums);
    let ordinary = finish(&counts, &sums, &unadjusted)?;
    let has_adjusters = pairs.iter().any(|&pair| question.adjusts(pair));
    if !has_adjusters && setting.beyond_trend == 0 {
        return Ok(Tests { adjusted: ordinary.clone(), ordinary });
    }
    let mut adjusted = match has_adjusters {
        true => context.timed("matrices", || Residuals::adjusted(setting, question))?,
        false => Residuals::unadjusted(setting, question),
    };
    adjusted.first_band = setting.beyond_trend;
    Ok(Tests { adjusted: finish(&counts, &sum(&adjusted)?, &adjusted)?, ordinary })
}

/// How many threads may hold a grid at once. Fewer take longer, and give the same result.
fn affordable_workers(
    analysis: &Analysis,
    pairs: usize,
    readout: &Readout,
    context: &Context,
) -> Result<usize> {
    let processes = analysis.processes.len() as f64;
    let nodes: f64 = Torus::shape(analysis).iter().map(|&count| count as f64).product();
    let results = (pairs * readout.radii.len()) as f64;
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
