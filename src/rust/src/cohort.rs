//! The entry points for cohorts.

use extendr_api::prelude::*;
use partialk_core::cohort::{self, Comparison, Contrast, Counts, Design, Fault, Overall, Survey};
use partialk_core::inference::score::{Score, Variance};

use crate::read::{self, Record};
use crate::run::run;
use crate::write;

fn counts(counts: List) -> Counts {
    let counts = Record::from(counts);
    Counts {
        observed: counts.matrix("observed"),
        predicted: counts.matrix("predicted"),
        chance: counts.matrix("chance"),
        dispersion: counts.matrix("dispersion"),
    }
}

fn design(design: List) -> Design {
    let design = Record::from(design);
    let subjects = read::places(design.integers("subjects"));
    Design::new(design.matrix("columns").view(), design.matrix("contrasts").view(), &subjects)
}

fn fault(fault: Option<Fault>) -> &'static str {
    match fault {
        None | Some(Fault::Absent) => "",
        Some(Fault::Confounded) => "confounded",
        Some(Fault::TooFewSubjects) => "few",
        Some(Fault::SingleSubject) => "single",
    }
}

#[extendr]
fn rust_design(model: List) -> List {
    let design = design(model);
    let faults = cohort::design_faults(&design).into_iter().map(fault);
    list!(faults = faults.collect::<Vec<_>>(), within = design.is_within())
}

/// Intervals are at the level `alpha`. If the tests are a `family`, a detectable difference allows
/// for their number.
#[extendr]
fn rust_compare(scores: List, model: List, alpha: f64, family: bool, control: List) -> List {
    let (counts, design) = (counts(scores), design(model));
    let write = |pairs: Vec<Comparison>| {
        let each = || pairs.iter().flat_map(|pair| &pair.contrasts);
        let level = alpha / if family { each().flatten().count() as f64 } else { 1.0 };
        let column = |value: &dyn Fn(&Contrast) -> f64| {
            each().map(|one| one.as_ref().map_or(f64::na(), value)).collect_robj()
        };
        let overall = |value: fn(Overall) -> f64| {
            pairs.iter().map(|pair| pair.overall.map_or(f64::na(), value)).collect_robj()
        };
        list!(
            n = pairs.iter().map(|pair| pair.subjects as i32).collect_robj(),
            contrasts = list!(
                estimate = column(&|one| one.estimate),
                se = column(&Contrast::error),
                df = column(&|one| one.freedom),
                p = column(&|one| one.p),
                lower = column(&|one| one.estimate - one.margin(alpha)),
                upper = column(&|one| one.estimate + one.margin(alpha)),
                detectable = column(&|one| one.detectable(level))
            ),
            overall = list!(
                statistic = overall(|test| test.statistic),
                df1 = overall(|test| test.freedom[0]),
                df = overall(|test| test.freedom[1]),
                p = overall(|test| test.p)
            )
        )
    };
    run(control.into(), |context| cohort::compare(&counts, &design, context), write)
}

/// `classes` lists the pairs of each.
#[extendr]
fn rust_pool_counts(scores: List, classes: List) -> List {
    let members = |pairs: Robj| read::places(pairs.as_integer_slice().unwrap());
    let pooled = counts(scores).pooled(&classes.values().map(members).collect::<Vec<_>>());
    list!(
        observed = write::matrix(&pooled.observed),
        predicted = write::matrix(&pooled.predicted),
        chance = write::matrix(&pooled.chance),
        dispersion = write::matrix(&pooled.dispersion)
    )
}

#[extendr]
fn rust_centred_scores(observed: &[f64], predicted: &[f64]) -> Vec<f64> {
    observed.iter().zip(predicted).map(|(&o, &q)| cohort::centred_score(o, q)).collect()
}

#[extendr]
fn rust_pattern_weights(scores: List, subjects: &[i32]) -> RMatrix<f64> {
    write::matrix(&cohort::pattern_weights(&counts(scores), &read::places(subjects)))
}

#[extendr]
fn rust_subject_scores(scores: List, subjects: &[i32]) -> RMatrix<f64> {
    write::matrix(&cohort::subject_scores(&counts(scores), &read::places(subjects)))
}

/// R only renumbers its `pairs`, and hands it back.
pub fn write_survey(survey: Survey) -> List {
    let numbers = |score: &Score| {
        [score.value, score.variance.value, score.variance.blocks, score.information, score.size]
    };
    let entry = |&(a, b, value): &(usize, usize, f64)| [a as f64, b as f64, value];
    list!(
        pairs = write::pairs(survey.pairs.into_iter().map(Some)),
        scores = survey.scores.iter().flatten().flat_map(numbers).collect::<Vec<_>>(),
        shared = survey.shared.iter().flat_map(entry).collect::<Vec<_>>()
    )
}

fn read_survey(survey: Robj) -> Survey {
    let survey = Record::from(survey.as_list().unwrap());
    let score = |numbers: &[f64]| Score {
        value: numbers[0],
        variance: Variance { value: numbers[1], blocks: numbers[2] },
        information: numbers[3],
        size: numbers[4],
    };
    let of_pair = |numbers: &[f64]| std::array::from_fn(|at| score(&numbers[5 * at..]));
    let entry = |numbers: &[f64]| (numbers[0] as usize, numbers[1] as usize, numbers[2]);
    Survey {
        pairs: read::pairs(survey.integers("pairs")),
        scores: survey.reals("scores").chunks_exact(15).map(of_pair).collect(),
        shared: survey.reals("shared").chunks_exact(3).map(entry).collect(),
    }
}

#[extendr]
fn rust_choose_links(surveys: List) -> Vec<i32> {
    let surveys: Vec<Survey> = surveys.values().map(read_survey).collect();
    write::pairs(cohort::choose_links(&surveys).into_iter().map(Some))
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
