//! The entry points for the baseline of labels. Each makes a `Plan`, and asks it one thing.

use extendr_api::prelude::*;
use partialk_core::context::{self, Context};
use partialk_core::inference::{Finding, Test};
use partialk_core::plan::{Baseline, Counts, Plan};

use crate::run::run;
use crate::{read, write};

fn with_plan<T: Send>(
    job: List,
    control: List,
    ask: impl FnOnce(&Plan, &Context) -> context::Result<T> + Send,
    write: impl FnOnce(T) -> List,
) -> List {
    let job = read::Record::from(job);
    let (pattern, baseline) = (read::pattern(&job), Baseline::Labels(read::label_options(&job)));
    let question = read::question(&job, job.integers("counts").len());
    let compute =
        |context: &Context| ask(&Plan::new(pattern, baseline, &question, context)?, context);
    run(control.into(), compute, write)
}

#[extendr]
fn rust_settings(job: List, control: List) -> List {
    with_plan(
        job,
        control,
        |plan, _| Ok(plan.settings()),
        |settings| {
            list!(
                spacing = settings.spacing,
                curve_distances = settings.curve_distances,
                band_distances = settings.band_distances,
                test_distances = settings.test_distances,
                bandwidth = settings.bandwidth,
                blocks = settings.blocks as i32,
                strata = settings.strata as i32,
                confined = settings.confined,
                niche = settings.niche.as_slice(),
                adjusted = settings.adjusted
            )
        },
    )
}

#[extendr]
fn rust_label_counts(job: List, request: List, control: List) -> List {
    let request = read::request(request.into());
    with_plan(job, control, |plan, context| plan.counts(&request, context), |found| counts(&found))
}

fn counts(counts: &Counts) -> List {
    list!(
        observed = write::matrix(&counts.observed),
        predicted = write::matrix(&counts.predicted),
        chance = write::matrix(&counts.chance),
        links = write::pairs(counts.links.iter().copied().map(Some))
    )
}

#[extendr]
fn rust_label_graph(job: List, request: List, control: List) -> List {
    let request = read::request(request.into());
    with_plan(
        job,
        control,
        |plan, context| plan.graph(&request, context),
        |graph| {
            list!(
                counts = counts(&graph.counts),
                tests = write::tests(&graph.tests),
                partial = at_peaks(&graph.tests.partial, &graph.partial_near),
                ordinary = at_peaks(&graph.tests.ordinary, &graph.ordinary_near),
                aliases = write::pairs(graph.aliases.iter().copied())
            )
        },
    )
}

fn at_peaks(test: &Test<Finding>, near: &[[f64; 2]]) -> List {
    let intervals = test.effect_intervals();
    let column = |pairs: &[[f64; 2]], at: usize| pairs.iter().map(|pair| pair[at]).collect_robj();
    list!(
        lower = column(&intervals, 0),
        upper = column(&intervals, 1),
        near_i = column(near, 0),
        near_j = column(near, 1)
    )
}

#[extendr]
fn rust_label_neighbours(job: List, radius: f64, control: List) -> List {
    with_plan(
        job,
        control,
        |plan, context| plan.neighbours(radius, context),
        |found| list!(observed = found.observed, predicted = found.predicted),
    )
}

#[extendr]
fn rust_label_survey(job: List, control: List) -> List {
    with_plan(job, control, |plan, context| plan.survey(context), crate::cohort::write_survey)
}

extendr_module! {
    mod labels;
    fn rust_settings;
    fn rust_label_counts;
    fn rust_label_graph;
    fn rust_label_survey;
    fn rust_label_neighbours;
}
