//! The entry points for cohorts.

use extendr_api::prelude::*;
use partialk_core::cohort::{self, Counts, Design, Survey};

use crate::read;
use crate::record::Record;
use crate::run::run;
use crate::write::write;

fn counts(counts: List) -> Counts {
    let counts = Record::from(counts);
    let [observed, predicted, chance, dispersion] =
        ["observed", "predicted", "chance", "dispersion"].map(|name| counts.matrix(name));
    Counts { observed, predicted, chance, dispersion }
}

fn design(design: List) -> Design {
    let design = Record::from(design);
    let subjects = design.places("subjects");
    Design::new(design.matrix("columns").view(), design.matrix("contrasts").view(), &subjects)
}

fn places(numbers: &[i32]) -> Vec<usize> {
    numbers.iter().map(|&number| number as usize - 1).collect()
}

#[extendr]
fn rust_design(model: List) -> List {
    let design = design(model);
    list!(faults = cohort::design_faults(&design), within = design.is_within())
}

#[extendr]
fn rust_compare(scores: List, model: List, alpha: f64, adjust: &str, control: List) -> Robj {
    let (counts, design) = (counts(scores), design(model));
    run(control, |context| {
        cohort::compare(&counts, &design, alpha, read::adjustment(adjust), context)
    })
}

/// `classes` lists the pairs of each.
#[extendr]
fn rust_pool_counts(scores: List, classes: List) -> Robj {
    let members = |pairs: Robj| places(pairs.as_integer_slice().unwrap());
    write(counts(scores).pooled(&classes.values().map(members).collect::<Vec<_>>()))
}

#[extendr]
fn rust_centred_scores(observed: &[f64], predicted: &[f64]) -> Vec<f64> {
    observed.iter().zip(predicted).map(|(&o, &q)| cohort::centred_score(o, q)).collect()
}

#[extendr]
fn rust_pattern_weights(scores: List, subjects: &[i32]) -> Robj {
    write(cohort::pattern_weights(&counts(scores), &places(subjects)))
}

#[extendr]
fn rust_subject_scores(scores: List, subjects: &[i32]) -> Robj {
    write(cohort::subject_scores(&counts(scores), &places(subjects)))
}

#[extendr]
fn rust_choose_links(surveys: List) -> Robj {
    let read =
        |one: Record| Survey::new(one.pairs("pairs"), one.reals("scores"), one.reals("shared"));
    write(cohort::choose_links(&Record::from(surveys).records().map(read).collect::<Vec<_>>()))
}

extendr_module! {
    mod cohort;
    fn rust_design;
    fn rust_compare;
    fn rust_pool_counts;
    fn rust_centred_scores;
    fn rust_pattern_weights;
    fn rust_subject_scores;
    fn rust_choose_links;
}
