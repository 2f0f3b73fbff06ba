//! Running the core on worker threads, while R's own thread watches for Ctrl-C.

use std::ffi::{c_int, c_void};
use std::sync::mpsc::{channel, RecvTimeoutError};
use std::time::{Duration, Instant};

use extendr_api::prelude::*;
use partialk_core::context::{self, Context, Failure};
use partialk_core::simd::Simd;

use crate::read::Record;

const POLL: Duration = Duration::from_millis(50);
/// Calls shorter than this report no progress.
const QUIET: Duration = Duration::from_secs(1);

/// Gives `list(value, seconds)` or `list(failure, size)`.
///
/// Failures travel as data, for R to word: an error's text would be used as a printf format.
pub fn run<T: Send>(
    control: Record,
    compute: impl FnOnce(&Context) -> context::Result<T> + Send,
    write: impl FnOnce(T) -> List,
) -> List {
    let simd = if control.flag("portable") { Simd::Portable } else { Simd::detect() };
    let context = &Context::new(control.reals("memory")[0], simd);
    let report = control.get("progress", |value| value.as_function());
    // A pool for each call, because a global one hangs in a forked child.
    let threads = control.integers("threads")[0];
    let Ok(pool) = rayon::ThreadPoolBuilder::new().num_threads(threads as usize).build() else {
        return list!(failure = "threads", size = threads);
    };

    let ((sender, receiver), start) = (channel(), Instant::now());
    let outcome = pool.in_place_scope(|scope| {
        scope.spawn(move |_| drop(sender.send(compute(context))));
        let mut stopped = false;
        loop {
            match receiver.recv_timeout(POLL) {
                Err(RecvTimeoutError::Timeout) if stopped => {}
                Err(RecvTimeoutError::Timeout) => {
                    // The report fails if Ctrl-C arrives while it is running.
                    stopped = interrupted()
                        || start.elapsed() > QUIET
                            && report.call(pairlist!(context.progress())).is_err();
                    if stopped {
                        context.cancel();
                    }
                }
                // With no outcome the worker has panicked, which the scope passes on.
                outcome => return outcome.ok().filter(|_| !stopped),
            }
        }
    });
    match outcome.unwrap_or(Err(Failure::Cancelled)) {
        Ok(value) => {
            let seconds = context.seconds().into_iter().map(|(stage, time)| (stage, r!(time)));
            list!(value = write(value), seconds = List::from_pairs(seconds.collect::<Vec<_>>()))
        }
        Err(Failure::Cancelled) => list!(failure = "cancelled"),
        Err(Failure::Memory(bytes)) => list!(failure = "memory", size = bytes),
        Err(Failure::BasisTooLarge(terms)) => list!(failure = "basis", size = terms),
        Err(Failure::TooManyPairs(pairs)) => list!(failure = "pairs", size = pairs),
        Err(Failure::ThinWindow) => list!(failure = "thin"),
        Err(Failure::OneType) => list!(failure = "one type"),
        Err(Failure::UnmixedStrata) => list!(failure = "unmixed"),
        Err(Failure::NoSpacing) => list!(failure = "no spacing"),
    }
}

fn interrupted() -> bool {
    extern "C" {
        fn R_CheckUserInterrupt();
        fn R_ToplevelExec(run: unsafe extern "C" fn(*mut c_void), data: *mut c_void) -> c_int;
    }
    unsafe extern "C" fn check(_: *mut c_void) {
        R_CheckUserInterrupt();
    }
    // SAFETY: this is R's thread. An interrupt jumps only out of `check`, which owns nothing.
    unsafe { R_ToplevelExec(check, std::ptr::null_mut()) == 0 }
}
