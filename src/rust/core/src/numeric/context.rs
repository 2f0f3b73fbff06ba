//! What a computation shares with its caller: limits, progress and the request to stop.

use std::collections::BTreeMap;
use std::panic::{catch_unwind, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::Mutex;
use std::time::Instant;

use rayon::prelude::*;

pub use crate::failure::{Caution, Failure};
pub use crate::numeric::simd::Simd;
use crate::value::Value;

/// A value, or why there is none.
pub type Result<T> = std::result::Result<T, Failure>;

/// One computation's limits and progress.
pub struct Context {
    /// Budget in bytes. A failed allocation would abort the host, so plans are checked first.
    pub memory: f64,
    /// The vector instructions to use.
    pub simd: Simd,
    cancelled: AtomicBool,
    done: AtomicU64,
    planned: AtomicU64,
    seconds: Mutex<BTreeMap<&'static str, f64>>,
    cautions: Mutex<Vec<Caution>>,
}

impl Context {
    /// The default budget, in bytes.
    pub const USUAL_MEMORY: f64 = 4e9;

    /// For a budget of `memory` bytes.
    pub fn new(memory: f64, simd: Simd) -> Self {
        Self {
            memory,
            simd,
            cancelled: AtomicBool::new(false),
            done: AtomicU64::new(0),
            planned: AtomicU64::new(0),
            seconds: Mutex::default(),
            cautions: Mutex::default(),
        }
    }

    /// Asks the computation to stop soon. Any thread may call it.
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// The share of the work announced so far that is done.
    pub fn progress(&self) -> f64 {
        let planned = self.planned.load(Relaxed).max(1);
        (self.done.load(Relaxed) as f64 / planned as f64).min(1.0)
    }

    /// Wall-clock time by stage, for benchmarks.
    pub fn seconds(&self) -> Value {
        let stages = self.seconds.lock().unwrap();
        Value::Record(stages.iter().map(|(&stage, &time)| (stage, time.into())).collect())
    }

    /// Each thing that must be said beside the result, once, in an order that no thread decides.
    pub fn cautions(&self) -> Vec<Caution> {
        let mut cautions = self.cautions.lock().unwrap().clone();
        cautions.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
        cautions
    }

    pub(crate) fn caution(&self, caution: Caution) {
        let mut cautions = self.cautions.lock().unwrap();
        if !cautions.contains(&caution) {
            cautions.push(caution);
        }
    }

    pub(crate) fn proceed(&self) -> Result<()> {
        match self.cancelled.load(Relaxed) {
            true => Err(Failure::Cancelled),
            false => Ok(()),
        }
    }

    pub(crate) fn afford(&self, bytes: f64) -> Result<()> {
        match bytes <= self.memory {
            true => Ok(()),
            false => Err(Failure::Memory { bytes }),
        }
    }

    /// Announces work, in rough counts of multiply-adds.
    pub(crate) fn plan(&self, work: f64) {
        self.planned.fetch_add(work as u64, Relaxed);
    }

    pub(crate) fn advance(&self, work: f64) {
        self.done.fetch_add(work as u64, Relaxed);
    }

    pub(crate) fn timed<T>(&self, stage: &'static str, run: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let value = run();
        *self.seconds.lock().unwrap().entry(stage).or_default() += start.elapsed().as_secs_f64();
        value
    }
}

/// Runs a computation for a front end, whose process a panic must not end.
pub fn guarded<T>(compute: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(compute)).unwrap_or_else(|panic| {
        let literal = || panic.downcast_ref::<&str>().map(|&text| text.to_owned());
        let message = panic.downcast_ref::<String>().cloned().or_else(literal);
        Err(Failure::Bug { message: message.unwrap_or_default() })
    })
}

/// Runs jobs in parallel but merges their results in order, holding few at a time.
pub(crate) fn merge_in_order<J: Sync, S, T: Send>(
    jobs: &[J],
    new_scratch: impl Fn() -> S + Sync + Send,
    run: impl Fn(&mut S, &J) -> Result<T> + Sync + Send,
    merge: impl FnMut(T) + Send,
) -> Result<()> {
    let queue = Mutex::new((0, BTreeMap::new(), merge));
    let numbered = jobs.iter().enumerate().par_bridge();
    numbered.try_for_each_init(new_scratch, |scratch, (index, job)| {
        let result = run(scratch, job)?;
        let (next, waiting, merge) = &mut *queue.lock().unwrap();
        waiting.insert(index, result);
        while let Some(ready) = waiting.remove(next) {
            merge(ready);
            *next += 1;
        }
        Ok(())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_are_merged_in_order_however_long_they_take() {
        let jobs: Vec<u64> = (0..40).collect();
        let run = |_: &mut (), &job: &u64| {
            std::thread::sleep(std::time::Duration::from_micros(500 * (job % 3)));
            Ok(job)
        };
        let mut merged = Vec::new();
        merge_in_order(&jobs, || (), run, |job| merged.push(job)).unwrap();
        assert_eq!(merged, jobs);
    }
}
