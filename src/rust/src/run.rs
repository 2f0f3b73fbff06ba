//! Running the core on worker threads, while R's own thread watches for Ctrl-C.

use std::ffi::{c_int, c_void};
use std::sync::mpsc::{channel, RecvTimeoutError};
use std::time::{Duration, Instant};

use extendr_api::prelude::*;
use partialk_core::context::{guarded, Context, Failure, Result, Simd};
use partialk_core::request::Sent;

use crate::read::{Held, FIRST_PLACE};
use crate::write::write;

const POLL: Duration = Duration::from_millis(50);
/// Calls shorter than this report no progress.
const QUIET: Duration = Duration::from_secs(1);

/// Gives `list(value, cautions, seconds)` or `list(failure)`. `finish` makes the value R's.
///
/// Failures travel as data, for R to word: an error's text would be used as a printf format.
pub fn run<T: Send>(
    argument: Robj,
    control: List,
    compute: impl FnOnce(Sent, &Context) -> Result<T> + Send,
    finish: impl FnOnce(T) -> Robj,
) -> Robj {
    let held = Held::new(argument);
    let argument = held.argument();
    let sent = Sent::new(&argument, FIRST_PLACE);

    let setting = |name: &str| control.dollar(name).expect("the control is incomplete");
    let is_portable = setting("portable").as_bool() == Some(true);
    let simd = if is_portable { Simd::Portable } else { Simd::detect() };
    let context = &Context::new(setting("memory").as_real().unwrap(), simd);
    let report = setting("progress").as_function().unwrap();
    // A pool for each call, because a global one hangs in a forked child.
    let threads = setting("threads").as_integer().unwrap() as usize;
    let Ok(pool) = rayon::ThreadPoolBuilder::new().num_threads(threads).build() else {
        return list!(failure = write(Failure::NoThreads { threads })).into();
    };

    let ((sender, receiver), start) = (channel(), Instant::now());
    let outcome = pool.in_place_scope(|scope| {
        scope.spawn(move |_| drop(sender.send(guarded(|| compute(sent, context)))));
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
                outcome => return outcome.ok().filter(|_| !stopped),
            }
        }
    });
    match outcome.unwrap_or(Err(Failure::Cancelled)) {
        Ok(value) => {
            let (cautions, seconds) = (write(context.cautions()), write(context.seconds()));
            list!(value = finish(value), cautions = cautions, seconds = seconds).into()
        }
        Err(failure) => list!(failure = write(failure)).into(),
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
