//! The entry points for responses.

use extendr_api::prelude::*;
use partialk_core::context::{Context, Result};
use partialk_core::plan::{ResponsePlan, ResponseQuestion, Responses};
use partialk_core::value::Value;

use crate::read;
use crate::record::Record;
use crate::run::run;

/// With no `of`, `near` or `r`, the core chooses.
fn with_plan<T: Into<Value> + Send>(
    job: List,
    control: List,
    ask: impl FnOnce(&ResponsePlan, &Context) -> Result<T> + Send,
) -> Robj {
    let job = Record::from(job);
    let (pattern, options) = (read::pattern(&job), read::label_options(&job));
    let question = ResponseQuestion {
        of: job.optional("of", Record::places).unwrap_or_default(),
        near: job.optional("near", Record::places).unwrap_or_default(),
        radii: job.optional("r", Record::numbers).unwrap_or_default(),
        leakage: job.flag("leakage"),
        subjects: job.optional("subjects", Record::codes),
    };
    let responses = Responses {
        starts: job.counts("starts"),
        values: job.reals("values"),
        points: job.optional("points", Record::integers),
        binary: job.integers("binary").iter().map(|&flag| flag > 0).collect(),
    };
    let images = job.optional("images", Record::codes);
    run(control, |context| {
        ask(&ResponsePlan::new(pattern, images, options, responses, question, context)?, context)
    })
}

#[extendr]
fn rust_responses(job: List, alpha: f64, adjust: &str, control: List) -> Robj {
    with_plan(job, control, |plan, context| plan.effects(alpha, read::adjustment(adjust), context))
}

#[extendr]
fn rust_adjusted_values(job: List, radius: i32, partial: bool, control: List) -> Robj {
    let radius = radius as usize - 1;
    with_plan(job, control, |plan, context| plan.adjusted_values(radius, partial, context))
}

extendr_module! {
    mod response;
    fn rust_responses;
    fn rust_adjusted_values;
}
