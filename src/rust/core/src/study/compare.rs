//! Which pairs of types differ between subjects, at their clearest distances.
//!
//! For one pair at one distance, a pattern with the covariates `x` has the mean count
//! `mu = Q exp(x'b)` and the variance `phi mu + tau^2 mu^2` (`fit`). `O` is unbiased however few
//! pairs there are, as no log of it is. The errors are clustered by subject, and trust none of
//! that. The subjects' parts in the errors also give the correlations between distances.

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use super::counts::usable_distances;
use super::fit::{fit, CountFit};
use super::table::{contrast_rows, overall_rows, Clearest, Reason};
use super::{CohortCounts, ContrastRow, Design, Level, Table};
use crate::evidence::clustered::{Contrast, Overall};
use crate::numeric::context::{Caution, Context, Result};

/// One pair's tests at one distance.
struct TestsAtDistance {
    /// The place of the distance.
    distance: usize,
    /// The subjects that have the pair.
    subjects: usize,
    contrasts: Vec<std::result::Result<Contrast, Reason>>,
    /// The test of all the contrasts that can be estimated, if the design has several.
    overall: Option<Overall>,
    /// By subject of the whole design, and contrast: its part in the estimate's error.
    parts: DMatrix<f64>,
}

/// Tests each pair in the `counts`, which has an entry for each distance.
pub fn compare(
    counts: &[CohortCounts],
    design: &Design,
    level: Level,
    context: &Context,
) -> Result<Table> {
    let (contrasts, overall): (Vec<_>, Vec<_>) =
        clearest_tests(counts, design, context)?.into_iter().unzip();
    let contrasts: Vec<_> = contrasts.into_iter().flatten().collect();
    Ok(Table {
        contrasts: contrast_rows(&contrasts, level, context)?,
        overall: overall_rows(&overall, level, context)?,
    })
}

/// The test of each pair's mean in each group, with the pairs varying fastest. Each pattern has one
/// of the `subjects` and one of the `groups`.
pub fn group_means(
    counts: &[CohortCounts],
    subjects: &[usize],
    groups: &[usize],
    level: Level,
    context: &Context,
) -> Result<Vec<ContrastRow>> {
    let mut tests = Vec::new();
    for group in 0..=groups.iter().copied().max().unwrap_or(0) {
        let rows = Vec::from_iter((0..groups.len()).filter(|&row| groups[row] == group));
        let own = Vec::from_iter(counts.iter().map(|counts| counts.of_rows(&rows)));
        let design = Design::of_mean(subjects).of_rows(&rows);
        tests.extend(clearest_tests(&own, &design, context)?.into_iter().flat_map(|pair| pair.0));
    }
    contrast_rows(&tests, level, context)
}

type PairTests = (Vec<Clearest<Contrast>>, Clearest<Overall>);

fn clearest_tests(
    counts: &[CohortCounts],
    design: &Design,
    context: &Context,
) -> Result<Vec<PairTests>> {
    let of_pair = |pair: usize| {
        context.proceed()?;
        let distances = usable_distances(counts, pair);
        let tested = Vec::from_iter(distances.map(|at| test(counts, at, pair, design, context)));
        let of_contrast = |at: usize| {
            let mut found =
                clearest(&tested, counts, |one| one.contrasts[at], |test| test.p, at..at + 1);
            let unadjusted = fitted(&counts[found.distance].unadjusted(pair), 0, design);
            found.ordinary =
                unadjusted.map_or(f64::NAN, |(_, own, fit)| fit.sandwich(&own).estimate(at));
            found
        };
        let contrasts = 0..design.contrasts.ncols();
        let overall = |one: &TestsAtDistance| one.overall.ok_or(Reason::Absent);
        Ok((
            contrasts.clone().map(of_contrast).collect(),
            clearest(&tested, counts, overall, |test| test.p, contrasts),
        ))
    };
    (0..counts[0].observed.ncols()).into_par_iter().map(of_pair).collect()
}

/// The test with the least p-value, and the angles between the distances that have one.
fn clearest<T: Copy>(
    tested: &[TestsAtDistance],
    counts: &[CohortCounts],
    test_of: impl Fn(&TestsAtDistance) -> std::result::Result<T, Reason>,
    p_of: impl Fn(T) -> f64,
    contrasts: std::ops::Range<usize>,
) -> Clearest<T> {
    let made = Vec::from_iter(tested.iter().filter(|one| test_of(one).is_ok()));
    let p = |one: &TestsAtDistance| test_of(one).map_or(f64::NAN, &p_of);
    let best = made.iter().copied().min_by(|a, b| p(a).total_cmp(&p(b)));
    let best = best.unwrap_or(&tested[tested.len() - 1]);
    let parts = made.iter().map(|one| one.parts.columns_range(contrasts.clone()));
    let parts = Vec::from_iter(
        parts.map(|parts| DVector::from_iterator(parts.len(), parts.iter().copied())),
    );
    Clearest {
        test: test_of(best),
        distance: best.distance,
        r: counts[best.distance].r,
        angles: super::table::angles(&parts),
        subjects: best.subjects,
        ordinary: f64::NAN,
    }
}

/// The patterns that have a pair, their design, and the fit.
fn fitted(
    counts: &CohortCounts,
    pair: usize,
    design: &Design,
) -> Option<(Vec<usize>, Design, CountFit)> {
    let (rows, column) = counts.column(pair);
    let own = design.of_rows(&rows);
    let fit = (own.members.len() >= 2).then(|| fit(&own, &column))?;
    Some((rows, own, fit))
}

fn test(
    counts: &[CohortCounts],
    distance: usize,
    pair: usize,
    design: &Design,
    context: &Context,
) -> TestsAtDistance {
    let mut parts = DMatrix::zeros(design.members.len(), design.contrasts.ncols());
    let Some((rows, own, fit)) = fitted(&counts[distance], pair, design) else {
        let subjects = usize::from(!counts[distance].column(pair).0.is_empty());
        let contrasts = vec![Err(Reason::Absent); parts.ncols()];
        return TestsAtDistance { distance, subjects, contrasts, overall: None, parts };
    };
    if !fit.converged {
        context.caution(Caution::CountModelUnconverged);
    }
    let sandwich = fit.sandwich(&own);
    for (members, own_parts) in own.members.iter().zip(sandwich.parts().row_iter()) {
        parts.set_row(design.subjects[rows[members[0]]], &own_parts);
    }
    let contrasts =
        sandwich.contrasts().into_iter().map(|found| found.or(Err(Reason::Absent))).collect();
    TestsAtDistance {
        distance,
        subjects: own.members.len(),
        contrasts,
        overall: sandwich.overall(),
        parts,
    }
}
