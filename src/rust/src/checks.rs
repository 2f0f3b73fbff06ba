//! The entry points for checks of input.

use extendr_api::prelude::*;
use partialk_core::plan;
use partialk_core::value::Place;

use crate::read;
use crate::record::Record;
use crate::run::run;
use crate::write::write;

#[extendr]
fn rust_sample_patches(coords: List, control: List) -> Robj {
    let coords = Record::from(coords);
    let coords = coords.vectors();
    let places = |rows: Vec<usize>| rows.into_iter().map(Place).collect::<Vec<_>>();
    run(control, |context| plan::sample_patches(&coords, context).map(places))
}

#[extendr]
fn rust_judge_columns(sample: List, columns: List, control: List) -> Robj {
    let sample = read::pattern(&sample.into());
    let columns: Vec<_> = Record::from(columns).values().map(read::covariate).collect();
    run(control, |context| plan::judge_columns(&sample, &columns, context))
}

#[extendr]
fn rust_judge_strata(pattern: List, control: List) -> Robj {
    let pattern = Record::from(pattern);
    let (coords, strata) = (pattern.record("coords"), pattern.codes("strata"));
    let coords = coords.vectors();
    run(control, |context| plan::judge_strata(&coords, &strata, context))
}

#[extendr]
fn rust_are_degrees(x: &[f64], y: &[f64], named: bool) -> bool {
    plan::are_degrees([x, y], named)
}

#[extendr]
fn rust_repeated_patterns(patterns: List) -> Robj {
    let parts = |one: Record| (one.record("coords"), one.codes("type"));
    let parts: Vec<_> = Record::from(patterns).records().map(parts).collect();
    let patterns: Vec<_> = parts.iter().map(|(at, types)| (at.vectors(), &types[..])).collect();
    write(Vec::from_iter(plan::repeated_patterns(&patterns)))
}

extendr_module! {
    mod checks;
    fn rust_sample_patches;
    fn rust_judge_columns;
    fn rust_judge_strata;
    fn rust_are_degrees;
    fn rust_repeated_patterns;
}
