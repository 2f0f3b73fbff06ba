//! Running the core on worker threads, while R's own thread watches for Ctrl-C.

use std::ffi::{c_int, c_void};
use std::sync::mpsc::{channel, RecvTimeoutError};
use std::time::{Duration, Instant};

use extendr_api::prelude::*;
use partialk_core::context::{Context, Failure, Result, Simd};
use partialk_core::value::Value;

use crate::record::Record;
use crate::write::write;

const POLL: Duration = Duration::from_millis(50);
/// Calls shorter than this report no progress.
const QUIET: Duration = Duration::from_secs(1);

/// Gives `list(value, seconds)` or `list(failure, sizes)`.
///
/// Failures travel as data, for R to word: an error's text would be used as a printf format.
pub fn run<T: Into<Value> + Send>(
    control: List,
    compute: impl FnOnce(&Context) -> Result<T> + Send,
) -> Robj {
    run_then(control, compute, write)
}

pub fn run_then<T: Send>(
    control: List,
    compute: impl FnOnce(&Context) -> Result<T> + Send,
    finish: impl FnOnce(T) -> Robj,
) -> Robj {
    let control = Record::from(control);
    let simd = if control.flag("portable") { Simd::Portable } else { Simd::detect() };
    let context = &Context::new(control.number("memory"), simd);
    let report = control.get("progress", |value| value.as_function());
    // A pool for each call, because a global one hangs in a forked child.
    let threads = control.integers("threads")[0];
    let Ok(pool) = rayon::ThreadPoolBuilder::new().num_threads(threads as usize).build() else {
        return list!(failure = "no threads", sizes = threads).into();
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
        Ok(value) => list!(value = finish(value), seconds = write(context.seconds())).into(),
        Err(failure) => write(failure),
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
