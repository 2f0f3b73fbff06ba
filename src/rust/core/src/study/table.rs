//! A comparison's tests as tables, with allowances for the distances and for the number of rows.

use nalgebra::DVector;

use crate::evidence::clustered::{Contrast, Overall};
use crate::evidence::{critical_level, exceedance, Adjustment};
use crate::numeric::context::{Context, Result};
use crate::numeric::distributions::{chi_squared_tail, t_beyond};
use crate::value::{as_record, as_rows, Place};

/// How a table's tests are judged.
#[derive(Clone, Copy)]
pub struct Level {
    /// The error rate, which is also one less the intervals' confidence.
    pub alpha: f64,
    /// The allowance for the number of rows.
    pub adjustment: Adjustment,
}

/// A comparison's two tables. The numbers of a test that could not be made are NaN.
pub struct Table {
    /// A row for each pair and contrast, with the contrasts varying fastest.
    pub contrasts: Vec<ContrastRow>,
    /// A row for each pair.
    pub overall: Vec<OverallRow>,
}

as_record!(Table: contrasts, overall);

/// The test of one contrast, at its clearest distance.
pub struct ContrastRow {
    /// The change in `log(O / Q)`, or a log hazard ratio.
    pub estimate: f64,
    /// The estimate's standard error.
    pub se: f64,
    /// The degrees of freedom of that error.
    pub df: f64,
    /// The two-sided p-value, which allows for all the distances.
    pub p: f64,
    /// The p-value that also allows for the number of rows.
    pub p_adjusted: f64,
    /// The lower end of the interval, which allows for all the distances too.
    pub lower: f64,
    /// The upper end of the interval.
    pub upper: f64,
    /// The least true value that would be found four times in five.
    pub detectable: f64,
    /// The estimate at the same distance with nothing adjusted for.
    pub ordinary: f64,
    /// The number of subjects that have the pair.
    pub n: usize,
    /// The distance at which the row's p-value is least.
    pub r: f64,
    /// The place of that distance among all.
    pub distance: Place,
    /// The code of the reason why there is no test, or else nothing.
    pub reason: &'static str,
}

as_rows!(ContrastRow: estimate, se, df, p, p_adjusted, lower, upper, detectable, ordinary, n, r,
    distance, reason);

/// The test of all the contrasts that can be estimated, if the design has several.
pub struct OverallRow {
    /// The F statistic of all the contrasts together.
    pub statistic: f64,
    /// The degrees of freedom of its numerator, or 0 if there is no test.
    pub df1: f64,
    /// The degrees of freedom of its denominator.
    pub df: f64,
    /// The p-value, which allows for all the distances.
    pub p: f64,
    /// The p-value that also allows for the number of pairs.
    pub p_adjusted: f64,
    /// The number of subjects that have the pair.
    pub n: usize,
    /// The distance at which the row's p-value is least.
    pub r: f64,
    /// The code of the reason why there is no test, or else nothing.
    pub reason: &'static str,
}

as_rows!(OverallRow: statistic, df1, df, p, p_adjusted, n, r, reason);

/// Why a pair has no test.
#[derive(Clone, Copy)]
pub(super) enum Reason {
    /// Too few subjects have the pair.
    Absent,
    /// Too few subjects with the pair had an event.
    FewEvents,
    /// Cox's model did not converge.
    Unconverged,
}

/// One test at the clearest of several distances.
pub(super) struct Clearest<T> {
    pub test: std::result::Result<T, Reason>,
    pub distance: usize,
    pub r: f64,
    /// The angles between the statistics at one distance and the next.
    pub angles: Vec<f64>,
    pub subjects: usize,
    pub ordinary: f64,
}

impl<T: Copy> Clearest<T> {
    fn number(&self, value: impl Fn(T) -> f64) -> f64 {
        self.test.map_or(f64::NAN, value)
    }

    fn reason(&self) -> &'static str {
        match self.test {
            Ok(_) => "",
            Err(Reason::Absent) => "absent",
            Err(Reason::FewEvents) => "events",
            Err(Reason::Unconverged) => "unconverged",
        }
    }

    /// The angles for a statistic that crosses its level this many times as often as a normal one.
    fn stretched(&self, factor: f64) -> Vec<f64> {
        self.angles.iter().map(|angle| angle * factor).collect()
    }
}

/// The angles between successive vectors. One that is all 0 is taken as independent of the next.
pub(super) fn angles(vectors: &[DVector<f64>]) -> Vec<f64> {
    let between = |two: &[DVector<f64>]| match two[0].norm() * two[1].norm() > 0.0 {
        true => two[0].angle(&two[1]),
        false => std::f64::consts::FRAC_PI_2,
    };
    vectors.windows(2).map(between).collect()
}

/// Hunter's bound for the least of several p-values.
fn over_distances(p: f64, angles: &[f64]) -> f64 {
    match angles {
        [] => p,
        _ => exceedance(angles.into(), t_beyond(p.max(1e-300), f64::INFINITY)),
    }
}

/// The p-value at one distance that [`over_distances`] takes to `alpha`.
fn at_one_distance(alpha: f64, angles: &[f64]) -> f64 {
    match angles {
        [] => alpha,
        _ => chi_squared_tail(critical_level(angles.into(), alpha).powi(2), 1),
    }
}

/// Student's t crosses a level `(1 + t^2 / f)^(1/4)` times as often as a normal that is as rare
/// (Worsley 1994).
fn crossing_factor(t_squared: f64, freedom: f64) -> f64 {
    (1.0 + t_squared / freedom).powf(0.25)
}

pub(super) fn contrast_rows(
    tests: &[Clearest<Contrast>],
    level: Level,
    context: &Context,
) -> Result<Vec<ContrastRow>> {
    let made = tests.iter().filter(|one| one.test.is_ok()).count();
    let sure_level = level.adjustment.sure_level(level.alpha, made);
    let row = |one: &Clearest<Contrast>| {
        let factor =
            one.number(|test| crossing_factor((test.estimate / test.error).powi(2), test.freedom));
        let angles = one.stretched(factor);
        let margin = one.number(|test| test.margin(at_one_distance(level.alpha, &angles)));
        let estimate = one.number(|test| test.estimate);
        ContrastRow {
            estimate,
            se: one.number(|test| test.error),
            df: one.number(|test| test.freedom),
            p: one.number(|test| over_distances(test.p, &angles)),
            p_adjusted: f64::NAN,
            lower: estimate - margin,
            upper: estimate + margin,
            detectable: one.number(|test| test.detectable(at_one_distance(sure_level, &angles))),
            ordinary: one.number(|_| one.ordinary),
            n: one.subjects,
            r: one.r,
            distance: Place(one.distance),
            reason: one.reason(),
        }
    };
    let mut rows: Vec<ContrastRow> = tests.iter().map(row).collect();
    let adjusted = level.adjustment.of(&Vec::from_iter(rows.iter().map(|row| row.p)), context)?;
    rows.iter_mut().zip(adjusted).for_each(|(row, p)| row.p_adjusted = p);
    Ok(rows)
}

pub(super) fn overall_rows(
    tests: &[Clearest<Overall>],
    level: Level,
    context: &Context,
) -> Result<Vec<OverallRow>> {
    // The sum of q squares crosses a level at most sqrt(q) times as often as one square does.
    let p = |one: &Clearest<Overall>, Overall { statistic, freedom: [q, f], p }| {
        over_distances(p, &one.stretched(q.sqrt() * crossing_factor(q * statistic, f)))
    };
    let row = |one: &Clearest<Overall>| OverallRow {
        statistic: one.number(|test| test.statistic),
        df1: one.test.map_or(0.0, |test| test.freedom[0]),
        df: one.number(|test| test.freedom[1]),
        p: one.number(|test| p(one, test)),
        p_adjusted: f64::NAN,
        n: one.subjects,
        r: one.r,
        reason: one.reason(),
    };
    let mut rows: Vec<OverallRow> = tests.iter().map(row).collect();
    let adjusted = level.adjustment.of(&Vec::from_iter(rows.iter().map(|row| row.p)), context)?;
    rows.iter_mut().zip(adjusted).for_each(|(row, p)| row.p_adjusted = p);
    Ok(rows)
}
