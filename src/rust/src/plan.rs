//! The entry points for one pattern. R holds its plan only while one call lasts.

use extendr_api::prelude::*;
use partialk_core::context::{Context, Result};
use partialk_core::plan::{self, Baseline, Family, Plan};
use partialk_core::value::Value;

use crate::read;
use crate::record::Record;
use crate::run::{run, run_then};
use crate::write::write;

#[extendr]
fn rust_plan(job: List, control: List) -> Robj {
    let job = Record::from(job);
    let baseline = match job.word("baseline") {
        "labels" => Baseline::Labels(read::label_options(&job)),
        _ => Baseline::Space(read::space_options(&job).into()),
    };
    let (pattern, question, wanted) =
        (read::pattern(&job), read::question(&job), read::wanted(&job));
    let compute = |context: &Context| Plan::new(pattern, baseline, &question, wanted, context);
    run_then(control, compute, |plan| ExternalPtr::new(plan).into())
}

#[extendr]
fn rust_ask(plan: ExternalPtr<Plan>, what: &str, arguments: List, control: List) -> Robj {
    let (plan, arguments) = (&*plan, Record::from(arguments));
    let numbers = arguments.optional("numbers", Record::numbers).unwrap_or_default();
    let adjustment = arguments.optional("adjust", Record::word).map(read::adjustment);
    let compute = |context: &Context| -> Result<Value> {
        Ok(match what {
            "settings" => plan.settings().clone().into(),
            "tapers" => plan.tapers()?.clone().into(),
            "curves" | "counted curves" => plan.curves(what != "curves", context)?.into(),
            "estimate" => plan.estimate(&numbers, context)?.into(),
            "unfolded" => plan.unfolded(&numbers, context)?.into(),
            "graph" => plan.graph(numbers[0], adjustment.unwrap(), context)?.into(),
            "envelope" => plan.envelope(numbers[0], context)?.into(),
            "band" => plan.band(numbers[0], context)?.into(),
            "terms" | "band terms" => plan.terms(what != "terms", context)?.into(),
            "neighbours" => plan.neighbours(numbers[0], context)?.into(),
            "survey" => plan.survey(context)?.into(),
            "spectrum" | "coherence" => plan.spectrum(what == "coherence", context)?.into(),
            "map" => plan.pair_map(context)?.into(),
            "kernels" => plan.kernels(context)?.into(),
            "intensity" => plan.intensity(numbers[0] as usize - 1, context)?.into(),
            _ => panic!("unknown question"),
        })
    };
    run(control, compute)
}

/// With no `region`, it is for labels.
#[extendr]
fn rust_longest_distance(job: List, control: List) -> Robj {
    let job = Record::from(job);
    let region = job.optional("region", Record::record).as_ref().map(read::region);
    let pattern = read::pattern(&job);
    run(control, |context| plan::longest_distance(&pattern, region.as_ref(), context))
}

#[extendr]
fn rust_score_distance(spacings: &[f64]) -> f64 {
    plan::score_distance(spacings)
}

#[extendr]
fn rust_tapers(job: List, control: List) -> Robj {
    let job = Record::from(job);
    let (region, counts) = (read::region(&job), job.counts("tapers"));
    run(control, |context| Family::new(&region, &counts, context))
}

#[extendr]
fn rust_taper_image(tapers: List, taper: i32, pixels: f64) -> Robj {
    write(read::family(&tapers.into()).image(taper as usize - 1, pixels))
}

#[extendr]
fn rust_lag_window(tapers: List, distances: &[f64]) -> Vec<f64> {
    read::family(&tapers.into()).lag_window(distances)
}

extendr_module! {
    mod plan;
    fn rust_plan;
    fn rust_ask;
    fn rust_longest_distance;
    fn rust_score_distance;
    fn rust_tapers;
    fn rust_taper_image;
    fn rust_lag_window;
}
