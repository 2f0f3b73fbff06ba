//! The bridge between R and `partialk-core`. It only converts.

mod lines;
mod read;
mod run;
mod write;

use extendr_api::prelude::*;
use partialk_core::plan::Plan;
use partialk_core::request::{constants, new_plan, PlanRequest, Request};

use run::run;
use write::write;

#[extendr]
fn rust_request(request: Robj, control: List) -> Robj {
    run(request, control, |sent, context| sent.read::<Request>().answer(context), write)
}

/// R holds a plan only while one call lasts.
#[extendr]
fn rust_plan(job: Robj, control: List) -> Robj {
    run(job, control, new_plan, |plan| ExternalPtr::new(plan).into())
}

#[extendr]
fn rust_ask(plan: ExternalPtr<Plan>, request: Robj, control: List) -> Robj {
    let plan = &*plan;
    run(request, control, |sent, context| sent.read::<PlanRequest>().answer(plan, context), write)
}

/// The lines of a text file that have at least this many fields. It is 0 unless a quoted field
/// runs over a line's end, as only then can rows be lost.
#[extendr]
fn rust_full_lines(path: &str, separator: &str, fields: i32) -> f64 {
    if !lines::has_open_quote(path).unwrap_or(false) {
        return 0.0;
    }
    lines::count_full(path, separator.as_bytes()[0], fields as usize).unwrap_or(0) as f64
}

#[extendr]
fn rust_constants() -> Robj {
    write(constants())
}

/// The cores that this process may use, which a scheduler or container may have limited.
#[extendr]
fn rust_cores() -> i32 {
    std::thread::available_parallelism().map_or(1, |cores| cores.get() as i32)
}

extendr_module! {
    mod partialk;
    fn rust_request;
    fn rust_plan;
    fn rust_ask;
    fn rust_full_lines;
    fn rust_constants;
    fn rust_cores;
}
