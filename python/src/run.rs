//! Running the core on worker threads, while the calling thread watches for Ctrl-C without the GIL.

use std::panic::{catch_unwind, AssertUnwindSafe};
use std::sync::mpsc::{channel, RecvTimeoutError};
use std::time::Duration;

use partialk_core::context::{Context, Result, Simd};
use partialk_core::value::Value;
use pyo3::exceptions::PyException;
use pyo3::prelude::*;

use crate::record::Record;
use crate::write::write;

const POLL: Duration = Duration::from_millis(50);

pyo3::create_exception!(_core, Refusal, PyException, "A failure as data, for Python to word.");

fn refusal(py: Python, failure: &'static str) -> PyErr {
    refusal_of(py, Value::Record(vec![("failure", failure.into()), ("sizes", 0.0.into())]))
}

fn refusal_of(py: Python, failure: impl Into<Value>) -> PyErr {
    write(py, failure).map_or_else(|error| error, |failure| Refusal::new_err((failure.unbind(),)))
}

/// `control` has the `threads`, the `memory` and a function that is told the `progress`.
pub fn run<'py, T: Into<Value> + Send>(
    py: Python<'py>,
    control: Record,
    compute: impl FnOnce(&Context) -> Result<T> + Send,
) -> PyResult<Bound<'py, PyAny>> {
    write(py, run_for(py, control, compute)?)
}

pub fn run_for<T: Send>(
    py: Python,
    control: Record,
    compute: impl FnOnce(&Context) -> Result<T> + Send,
) -> PyResult<T> {
    let context = &Context::new(control.get("memory")?, Simd::detect());
    let report: Py<PyAny> = control.get("progress")?;
    // A pool for each call, because a global one hangs in a forked child.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(control.get("threads")?).build();
    let pool = pool.map_err(|_| refusal(py, "no threads"))?;
    let watch = || {
        Python::attach(|py| {
            py.check_signals()?;
            report.call1(py, (context.progress(),)).map(drop)
        })
    };
    let outcome = py.detach(|| {
        let (sender, receiver) = channel();
        pool.in_place_scope(|scope| {
            let guarded = || catch_unwind(AssertUnwindSafe(|| compute(context))).ok();
            scope.spawn(move |_| drop(sender.send(guarded())));
            loop {
                match receiver.recv_timeout(POLL) {
                    Err(RecvTimeoutError::Timeout) => watch().inspect_err(|_| context.cancel())?,
                    outcome => return PyResult::Ok(outcome.ok().flatten()),
                }
            }
        })
    })?;
    outcome.ok_or_else(|| refusal(py, "bug"))?.map_err(|failure| refusal_of(py, failure))
}
