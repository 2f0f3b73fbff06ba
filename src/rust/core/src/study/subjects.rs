//! One number for each subject: its score for a model of survival, or its ratio for a plot.

use nalgebra::DVector;
use ndarray::Array2;

use super::fit::{fit, precisions};
use super::{CohortCounts, Design};
use crate::numeric::special::{quantile, ratio};
use crate::value::as_record;

/// By subject and pair, a score for a model of survival. It is NaN where the subject lacks the
/// pair.
///
/// It is the subject's relative excess over the cohort's own ratio, drawn toward 0 as far as it is
/// imprecise. That is linear in `O`, so its mean does not depend on the number of pairs.
pub fn subject_scores(counts: &CohortCounts, subjects: &[usize]) -> Array2<f64> {
    let each = Vec::from_iter(
        (0..counts.observed.ncols()).map(|pair| pair_scores(counts, pair, subjects)),
    );
    Array2::from_shape_fn((subject_count(subjects), each.len()), |(subject, pair)| {
        each[pair][subject]
    })
}

pub(super) fn subject_count(subjects: &[usize]) -> usize {
    subjects.iter().max().map_or(0, |last| last + 1)
}

/// The same for one pair.
pub(super) fn pair_scores(counts: &CohortCounts, pair: usize, subjects: &[usize]) -> DVector<f64> {
    let mut scores = DVector::repeat(subject_count(subjects), f64::NAN);
    let (rows, column) = counts.column(pair);
    if rows.is_empty() {
        return scores;
    }
    let design = Design::of_mean(subjects).of_rows(&rows).untested();
    let precisions = precisions(&design, &column);
    let fit = fit(&design, &column);
    let excesses = fit.counting.component_mul(&(&column.observed - &fit.expected));
    let (excesses, totals) = (design.totals(&excesses), design.totals(&precisions));
    // The most precise subjects keep theirs, so an estimate is for a unit of true score.
    let full = quantile(totals.as_slice(), 0.75);
    for (at, members) in design.members.iter().enumerate() {
        scores[subjects[rows[members[0]]]] = excesses[at] / totals[at].max(full);
    }
    scores
}

/// One pair's association in each *unit*, which is a subject at one value of the tested variable.
pub struct SubjectRatios {
    /// The weighted mean of `O / Q` over the unit's patterns, or NaN if they lack the pair.
    pub ratio: Vec<f64>,
    /// The unit's weight in the cohort's mean, over the largest.
    pub weight: Vec<f64>,
    /// The cohort's log ratio once the patterns' effects are taken out.
    pub level: f64,
}

as_record!(SubjectRatios: ratio, weight, level);

/// Each pattern has one of the `subjects`, one of the `units`, and one of the `effects` on its log
/// ratio.
pub fn subject_ratios(
    counts: &CohortCounts,
    pair: usize,
    [subjects, units]: [&[usize]; 2],
    effects: &[f64],
) -> SubjectRatios {
    let (rows, mut column) = counts.column(pair);
    let mut sums = vec![[0.0; 2]; subject_count(units)];
    let mut level = f64::NAN;
    if !rows.is_empty() {
        let design = Design::of_mean(subjects).of_rows(&rows).untested();
        for ((at, &row), weight) in rows.iter().enumerate().zip(&precisions(&design, &column)) {
            sums[units[row]][0] += weight * column.observed[at] / column.predicted[at];
            sums[units[row]][1] += weight;
            column.predicted[at] *= effects[row].exp();
        }
        if column.predicted.sum().is_finite() {
            let fit = fit(&design, &column);
            level = fit.linear.response.dot(&fit.linear.weights.map(f64::sqrt))
                / fit.linear.weights.sum();
        }
    }
    let largest = sums.iter().map(|sum| sum[1]).fold(0.0, f64::max);
    SubjectRatios {
        ratio: sums.iter().map(|sum| sum[0] / sum[1]).collect(),
        weight: sums.iter().map(|sum| ratio(sum[1], largest)).collect(),
        level,
    }
}
