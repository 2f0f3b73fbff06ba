//! Many patterns: which `links` they are all adjusted for, and which pairs differ between subjects.
//!
//! For one pair, a pattern with the covariates `x` has the mean count `mu = Q exp(x'b)` and the
//! variance `phi mu + tau^2 mu^2` (`fit`). `O` is unbiased however few pairs there are, as no log
//! of it is. The errors are clustered by subject, and trust none of that (`sandwich`).

mod counts;
mod fit;
mod links;
mod scores;
mod table;

use nalgebra::DVector;
use ndarray::Array2;
use rayon::prelude::*;

pub use crate::evidence::clustered::Design;
pub use crate::labels::Survey;
pub use counts::CohortCounts;
pub use links::choose_links;
pub use table::{compare, ContrastRow, OverallRow, Table};

use crate::evidence::clustered::{Contrast, Fault, Overall, Sandwich};
use crate::numeric::context::{Caution, Context, Result};
use crate::numeric::special::quantile;
use fit::{fit_counts, precisions};

/// One pair's tests.
struct Comparison {
    /// The subjects that have the pair.
    pub subjects: usize,
    /// For each of the design's contrasts.
    pub contrasts: Vec<std::result::Result<Contrast, Fault>>,
    /// The test of all the contrasts that can be estimated, if the design has several.
    pub overall: Option<Overall>,
}

/// For each pair.
fn compare_pairs(
    counts: &CohortCounts,
    design: &Design,
    context: &Context,
) -> Result<Vec<Comparison>> {
    let of_pair = |pair: usize| {
        context.proceed()?;
        let (rows, column) = counts.column(pair);
        let design = design.of_rows(&rows);
        let subjects = design.members.len();
        if subjects < 2 {
            let contrasts = vec![Err(Fault::Absent); design.contrasts.ncols()];
            return Ok(Comparison { subjects, contrasts, overall: None });
        }
        let fit = fit_counts(&design, &column, &precisions(&design, &column));
        if !fit.converged {
            context.caution(Caution::CountModelUnconverged);
        }
        let sandwich = Sandwich::new(&design, &fit.linear, &fit.counting, column.misfit);
        Ok(Comparison { subjects, contrasts: sandwich.contrasts(), overall: sandwich.overall() })
    };
    (0..counts.observed.ncols()).into_par_iter().map(of_pair).collect()
}

/// For each contrast, why it cannot be tested whatever the counts: it is `"confounded"` with other
/// terms, the subjects are too `"few"`, or a `"single"` one decides it. It is empty if it can be.
pub fn design_faults(design: &Design) -> Vec<&'static str> {
    let ones = DVector::repeat(design.columns.nrows(), 1.0);
    let name = |fault: Option<Fault>| match fault {
        None | Some(Fault::Absent) => "",
        Some(Fault::Confounded) => "confounded",
        Some(Fault::TooFewSubjects) => "few",
        Some(Fault::SingleSubject) => "single",
    };
    Sandwich::new(design, &design.fit(&ones, &ones), &ones, 0.0)
        .faults
        .into_iter()
        .map(name)
        .collect()
}

/// By pattern and pair, the weight of each pattern in the cohort's mean. It is NaN where the
/// pattern lacks the pair.
pub fn pattern_weights(counts: &CohortCounts, subjects: &[usize]) -> Array2<f64> {
    let mut weights = Array2::from_elem(counts.observed.dim(), f64::NAN);
    for pair in 0..weights.ncols() {
        let (rows, column) = counts.column(pair);
        let design = Design::of_mean(subjects).of_rows(&rows);
        if !rows.is_empty() {
            rows.iter()
                .zip(&precisions(&design, &column))
                .for_each(|(&row, &weight)| weights[[row, pair]] = weight);
        }
    }
    weights
}

/// By subject and pair, a score for a model of survival. It is NaN where the subject lacks the
/// pair.
///
/// It is the subject's relative excess over the cohort's own ratio, drawn toward 0 as far as it is
/// imprecise. That is linear in `O`, so its mean does not depend on the number of pairs.
pub fn subject_scores(counts: &CohortCounts, subjects: &[usize]) -> Array2<f64> {
    let whole = Design::of_mean(subjects);
    let shape = (subjects.iter().max().map_or(0, |last| last + 1), counts.observed.ncols());
    let mut scores = Array2::from_elem(shape, f64::NAN);
    for pair in 0..shape.1 {
        let (rows, column) = counts.column(pair);
        if rows.is_empty() {
            continue;
        }
        let design = whole.of_rows(&rows);
        let precisions = precisions(&design, &column);
        let fit = fit_counts(&design, &column, &precisions);
        let excesses = fit.counting.component_mul(&(&column.observed - &fit.expected));
        let (excesses, totals) = (design.totals(&excesses), design.totals(&precisions));
        // The most precise subjects keep theirs, so an estimate is for a unit of true score.
        let full = quantile(totals.as_slice(), 0.75);
        for (at, members) in design.members.iter().enumerate() {
            scores[[subjects[rows[members[0]]], pair]] = excesses[at] / totals[at].max(full);
        }
    }
    scores
}
