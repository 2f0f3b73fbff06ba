//! The checks of a comparison's design, which need no counts.

use std::collections::BTreeMap;

use nalgebra::DMatrix;
use ndarray::{concatenate, ArrayView1, ArrayView2, Axis};

use super::tuning::FEWEST_SPARE_EVENTS;
use super::Design;
use crate::evidence::clustered::{orthonormal, standardised, Fault};
use crate::value::{as_record, Place};

/// What is known of a design for counts.
pub struct DesignVerdict {
    /// For each contrast, why it cannot be tested whatever the counts: it is `"confounded"` with
    /// other terms, the subjects are too `"few"`, or a `"single"` one decides it. It is empty if it
    /// can be.
    pub faults: Vec<&'static str>,
    /// Whether the contrasts are compared within subjects.
    pub within: bool,
}

as_record!(DesignVerdict: faults, within);

/// Judges a design for counts.
pub fn judge_design(design: &Design) -> DesignVerdict {
    let name = |fault: Option<Fault>| match fault {
        None => "",
        Some(Fault::Confounded) => "confounded",
        Some(Fault::TooFewSubjects) => "few",
        Some(Fault::SingleSubject) => "single",
    };
    DesignVerdict { faults: design.faults().into_iter().map(name).collect(), within: design.within }
}

/// What is wrong with a design for survival, if anything.
pub struct SurvivalVerdict {
    /// A column, of the outcome's two and then the terms', that differs within a subject.
    pub varying: Option<Place>,
    /// A column of the terms that the earlier ones determine.
    pub confounded: Option<Place>,
    /// Whether there are too few events to estimate anything.
    pub few_events: bool,
}

as_record!(SurvivalVerdict: varying, confounded, few_events);

/// By pattern, the `outcome` has a time and whether the event happened. The `terms` start with
/// ones.
pub fn judge_survival(
    outcome: ArrayView2<f64>,
    terms: ArrayView2<f64>,
    subjects: &[usize],
) -> SurvivalVerdict {
    let leaders = leaders(subjects);
    let both = concatenate![Axis(1), outcome, terms];
    let varying =
        both.columns().into_iter().position(|column| !is_constant_within(column, &leaders));
    let firsts = Vec::from_iter((0..subjects.len()).filter(|&row| leaders[row] == row));
    let of_subjects = DMatrix::from_fn(firsts.len(), terms.ncols(), |i, j| terms[[firsts[i], j]]);
    let (_, used) = orthonormal(&standardised(of_subjects, true).0);
    let events = firsts.iter().filter(|&&row| outcome[[row, 1]] > 0.0).count();
    SurvivalVerdict {
        varying: varying.map(Place),
        confounded: (0..terms.ncols()).find(|at| !used.contains(at)).map(Place),
        few_events: events < terms.ncols() + FEWEST_SPARE_EVENTS,
    }
}

/// The first of some `columns` of codes that probably names subjects: patterns share its values,
/// and those that do always have the same `tested` values.
///
/// A column that is not `naming` the patterns could be a subtype or a stage. It counts only if most
/// patterns share a value, and its values are more than a few and more than the patterns of each.
pub fn nested_column(
    columns: &[Vec<u32>],
    naming: &[bool],
    tested: ArrayView2<f64>,
) -> Option<Place> {
    let is_nested = |(codes, &is_naming): (&Vec<u32>, &bool)| {
        let leaders = leaders(codes);
        let values = (0..codes.len()).filter(|&row| leaders[row] == row).count();
        let suits_subjects = values >= 4 && (2 * values..=values * values).contains(&codes.len());
        let is_shared = if is_naming { values < codes.len() } else { suits_subjects };
        is_shared && tested.columns().into_iter().all(|column| is_constant_within(column, &leaders))
    };
    columns.iter().zip(naming).position(is_nested).map(Place)
}

/// For each row, the first that has its code.
fn leaders<T: Copy + Ord>(codes: &[T]) -> Vec<usize> {
    let mut firsts = BTreeMap::new();
    codes.iter().enumerate().map(|(row, &code)| *firsts.entry(code).or_insert(row)).collect()
}

fn is_constant_within(values: ArrayView1<f64>, leaders: &[usize]) -> bool {
    values.iter().zip(leaders).all(|(&value, &leader)| value == values[leader])
}
