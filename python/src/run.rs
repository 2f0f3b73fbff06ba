//! Running the core on worker threads, while the calling thread watches for Ctrl-C without the GIL.

use std::sync::mpsc::{channel, RecvTimeoutError};
use std::time::Duration;

use partialk_core::context::{guarded, Context, Failure, Result, Simd};
use partialk_core::request::Sent;
use pyo3::exceptions::PyException;
use pyo3::prelude::*;

use crate::read::{Held, FIRST_PLACE};
use crate::write::write;

const POLL: Duration = Duration::from_millis(50);

pyo3::create_exception!(_core, Refusal, PyException, "A failure as data, for Python to word.");

/// The limits of one call.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Control {
    threads: usize,
    memory: f64,
    portable: bool,
    /// A function that is told the share of the work that is done.
    progress: Py<PyAny>,
    /// A function that is told what must be said beside the result.
    caution: Py<PyAny>,
}

fn refusal(py: Python, failure: Failure) -> PyErr {
    write(py, failure).map_or_else(|error| error, |failure| Refusal::new_err((failure.unbind(),)))
}

pub fn run<T: Send>(
    argument: &Bound<PyAny>,
    Control { threads, memory, portable, progress, caution }: Control,
    compute: impl FnOnce(Sent, &Context) -> Result<T> + Send,
) -> PyResult<T> {
    let (py, held) = (argument.py(), Held::new(argument)?);
    let argument = held.argument();
    let sent = Sent::new(&argument, FIRST_PLACE);

    let simd = if portable { Simd::Portable } else { Simd::detect() };
    let context = &Context::new(memory, simd);
    // A pool for each call, because a global one hangs in a forked child.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    let pool = pool.map_err(|_| refusal(py, Failure::NoThreads { threads }))?;
    let watch = || {
        Python::attach(|py| {
            py.check_signals()?;
            progress.call1(py, (context.progress(),)).map(drop)
        })
    };
    let outcome = py.detach(|| {
        let (sender, receiver) = channel();
        pool.in_place_scope(|scope| {
            scope.spawn(move |_| drop(sender.send(guarded(|| compute(sent, context)))));
            loop {
                match receiver.recv_timeout(POLL) {
                    Err(RecvTimeoutError::Timeout) => watch().inspect_err(|_| context.cancel())?,
                    outcome => return PyResult::Ok(outcome.unwrap_or(Err(Failure::Cancelled))),
                }
            }
        })
    })?;
    let value = outcome.map_err(|failure| refusal(py, failure))?;
    caution.call1(py, (write(py, context.cautions())?,))?;
    Ok(value)
}
