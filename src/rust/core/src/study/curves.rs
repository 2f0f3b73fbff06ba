//! A cohort's whole curves: their mean, and a permutation test of groups. Each subject counts once.

use ndarray::{Array1, Array2, ArrayView2, Axis};
use rayon::prelude::*;

use super::subjects::subject_count;
use crate::numeric::context::{Context, Result};
use crate::numeric::distributions::t_beyond;
use crate::value::{as_record, as_rows};

/// The mean of the subjects' curves, with a pointwise band from Student's t.
pub struct MeanCurve {
    /// The mean at each distance.
    pub mean: Array1<f64>,
    /// The lower limit, which is NaN with one subject.
    pub lo: Array1<f64>,
    /// The upper limit of the pointwise interval.
    pub hi: Array1<f64>,
    /// The number of subjects that have the curve.
    pub subjects: usize,
}

as_record!(MeanCurve: mean, lo, hi, subjects);

/// The subjects that have a curve, and by distance and subject the mean of their patterns'
/// `curves`.
fn subject_curves(curves: ArrayView2<f64>, subjects: &[usize]) -> (Vec<usize>, Array2<f64>) {
    let mut sums = Array2::zeros((curves.nrows(), subject_count(subjects)));
    let mut sizes = Array1::<f64>::zeros(sums.ncols());
    for (curve, &subject) in
        curves.columns().into_iter().zip(subjects).filter(|one| !one.0.sum().is_nan())
    {
        sums.column_mut(subject).scaled_add(1.0, &curve);
        sizes[subject] += 1.0;
    }
    let known = Vec::from_iter((0..sizes.len()).filter(|&subject| sizes[subject] > 0.0));
    let means = (sums / sizes).select(Axis(1), &known);
    (known, means)
}

/// `curves` are by distance and pattern, and NaN where a pattern has none.
pub fn mean_curve(curves: ArrayView2<f64>, subjects: &[usize], alpha: f64) -> MeanCurve {
    let (known, curves) = subject_curves(curves, subjects);
    let count = known.len() as f64;
    let mean = curves.sum_axis(Axis(1)) / count;
    let half = match known.len() {
        0 | 1 => &mean * f64::NAN,
        _ => curves.std_axis(Axis(1), 1.0) * t_beyond(alpha, count - 1.0) / count.sqrt(),
    };
    MeanCurve { lo: &mean - &half, hi: &mean + &half, mean, subjects: known.len() }
}

/// The test that one pair's mean curve is the same in every group.
pub struct CurveTest {
    /// The number of subjects that have the pair.
    pub n: usize,
    /// The F ratio of the share of variance between groups, averaged over the distances.
    pub statistic: f64,
    /// The share of the assignments whose ratio is as large.
    pub p: f64,
    /// The share whose largest ratio, among all the pairs, is as large.
    pub p_adjusted: f64,
}

as_rows!(CurveTest: n, statistic, p, p_adjusted);

/// Tests the `curves` of each pair. Each of the `assignments` has a group for each subject, and the
/// first is the true one.
pub fn curve_anova(
    curves: &[Array2<f64>],
    subjects: &[usize],
    assignments: &[Vec<usize>],
    context: &Context,
) -> Result<Vec<CurveTest>> {
    let of_pair = |curves: &Array2<f64>| {
        let (known, curves) = subject_curves(curves.view(), subjects);
        let standard = standardised(curves);
        let of_assignment = |groups: &Vec<usize>| {
            context
                .proceed()
                .map(|()| f_ratio(&standard, known.iter().map(|&subject| groups[subject])))
        };
        Ok((known.len(), assignments.iter().map(of_assignment).collect::<Result<Vec<f64>>>()?))
    };
    let pairs: Vec<(usize, Vec<f64>)> = curves.par_iter().map(of_pair).collect::<Result<_>>()?;
    let largest = |at: usize| pairs.iter().map(|pair| pair.1[at]).fold(0.0, f64::max);
    let largest = Vec::from_iter((0..assignments.len()).map(largest));
    let row = |(n, ratios): &(usize, Vec<f64>)| {
        // Assignments that give the same groups must count as ties, despite rounding.
        let reached = ratios[0] * (1.0 - 1e-9);
        let share = |all: &[f64]| {
            let count =
                |keep: &dyn Fn(f64) -> bool| all.iter().filter(|&&one| keep(one)).count() as f64;
            if reached.is_nan() {
                reached
            } else {
                count(&|one| one >= reached) / count(&|one| !one.is_nan())
            }
        };
        CurveTest { n: *n, statistic: ratios[0], p: share(ratios), p_adjusted: share(&largest) }
    };
    Ok(pairs.iter().map(row).collect())
}

/// By subject and distance, with the mean 0 and the length 1 at each distance that varies.
fn standardised(curves: Array2<f64>) -> Array2<f64> {
    let centred = &curves.t() - curves.sum_axis(Axis(1)) / curves.ncols() as f64;
    let lengths = centred.pow2().sum_axis(Axis(0)).sqrt();
    let longest = lengths.fold(0.0, |a: f64, &b| a.max(b));
    let varying = Vec::from_iter((0..lengths.len()).filter(|&at| lengths[at] > 1e-9 * longest));
    (centred / lengths).select(Axis(1), &varying).as_standard_layout().into_owned()
}

/// It is NaN where the `groups` leave nothing to compare.
fn f_ratio(standard: &Array2<f64>, groups: impl Iterator<Item = usize> + Clone) -> f64 {
    let count = groups.clone().max().map_or(0, |last| last + 1);
    let (mut sums, mut sizes) = (Array2::<f64>::zeros((count, standard.ncols())), vec![0.0; count]);
    for (curve, group) in standard.outer_iter().zip(groups) {
        sums.row_mut(group).scaled_add(1.0, &curve);
        sizes[group] += 1.0;
    }
    let squares =
        sums.outer_iter().zip(&sizes).map(|(sum, size)| sum.dot(&sum) / f64::max(*size, 1.0));
    let between = squares.sum::<f64>() / standard.ncols() as f64;
    let (filled, subjects) = (sizes.iter().filter(|&&size| size > 0.0).count(), standard.nrows());
    if filled < 2 || filled >= subjects {
        return f64::NAN;
    }
    between / (filled - 1) as f64 / ((1.0 - between).max(0.0) / (subjects - filled) as f64)
}
