//! The entry points for responses.

use extendr_api::prelude::*;
use partialk_core::context::{self, Context};
use partialk_core::plan::{Effect, Response, ResponsePlan, ResponseQuestion, Responses};

use crate::read::{self, Record};
use crate::run::run;

fn responses(job: &Record) -> Responses<'_> {
    Responses {
        starts: job.reals("starts").iter().map(|&start| start as usize).collect(),
        values: job.reals("values"),
        points: job.optional("points", Record::integers),
        binary: job.integers("binary").iter().map(|&flag| flag > 0).collect(),
    }
}

/// With no `of`, `near` or `r`, the core chooses.
fn with_plan<T: Send>(
    job: List,
    control: List,
    ask: impl FnOnce(&ResponsePlan, &Context) -> context::Result<T> + Send,
    write: impl FnOnce(T) -> List,
) -> List {
    let job = Record::from(job);
    let (pattern, options) = (read::pattern(&job), read::label_options(&job));
    let places = |name: &str| job.optional(name, Record::integers).map_or(Vec::new(), read::places);
    let question = ResponseQuestion {
        of: places("of"),
        near: places("near"),
        radii: job.optional("r", Record::reals).map_or(Vec::new(), <[f64]>::to_vec),
        leakage: job.flag("leakage"),
        subjects: job.optional("subjects", Record::integers).map(read::codes),
    };
    let (responses, images) =
        (responses(&job), job.optional("images", Record::integers).map(read::codes));
    let compute = |context: &Context| {
        ask(&ResponsePlan::new(pattern, images, options, responses, question, context)?, context)
    };
    run(control.into(), compute, write)
}

#[extendr]
fn rust_responses(job: List, control: List) -> List {
    let write = |(question, spacing, found): (ResponseQuestion, f64, Vec<Vec<Response>>)| {
        let each = || found.iter().flatten();
        let table = |effects: fn(&Response) -> &Vec<Option<Effect>>| {
            let column = |value: fn(Effect) -> f64| {
                each()
                    .flat_map(effects)
                    .map(|effect| effect.map_or(f64::na(), value))
                    .collect::<Vec<_>>()
            };
            list!(
                effect = column(|effect| effect.size),
                lower = column(|effect| effect.interval[0]),
                upper = column(|effect| effect.interval[1]),
                radius = column(|effect| effect.radius as f64 + 1.0),
                deviation = column(|effect| effect.deviation),
                p = column(|effect| effect.p)
            )
        };
        let numbers = |places: &[usize]| places.iter().map(|&at| at as i32 + 1).collect::<Vec<_>>();
        list!(
            of = numbers(&question.of),
            near = numbers(&question.near),
            r = question.radii.clone(),
            spacing = spacing,
            n = each().map(|response| response.points as i32).collect::<Vec<_>>(),
            leaky = each().flat_map(|response| response.leaky.clone()).collect::<Vec<_>>(),
            partial = table(|response| &response.partial),
            ordinary = table(|response| &response.ordinary)
        )
    };
    with_plan(
        job,
        control,
        |plan, context| Ok((plan.question().clone(), plan.spacing(), plan.effects(context)?)),
        write,
    )
}

#[extendr]
fn rust_adjusted_values(job: List, radius: i32, partial: bool, control: List) -> List {
    with_plan(
        job,
        control,
        |plan, context| plan.adjusted_values(radius as usize - 1, partial, context),
        |found| list!(neighbours = found.neighbours, value = found.values, fitted = found.fitted),
    )
}

extendr_module! {
    mod response;
    fn rust_responses;
    fn rust_adjusted_values;
}
