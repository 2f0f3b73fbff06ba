//! A comparison's tests, as tables.

use super::{compare_pairs, CohortCounts, Design};
use crate::evidence::clustered::{Contrast, Overall};
use crate::evidence::Adjustment;
use crate::numeric::context::{Context, Result};
use crate::value::{as_record, as_rows};

/// The numbers of a test that could not be made are NaN.
pub struct Table {
    /// For each pair and contrast, with the contrasts varying fastest.
    pub contrasts: Vec<ContrastRow>,
    /// For each pair.
    pub overall: Vec<OverallRow>,
}

as_record!(Table: contrasts, overall);

/// The test of one contrast.
pub struct ContrastRow {
    /// A change in `log(O / Q)`.
    pub estimate: f64,
    /// Its standard error.
    pub se: f64,
    /// The degrees of freedom.
    pub df: f64,
    /// Two-sided.
    pub p: f64,
    /// Allowing for the number of rows.
    pub p_adjusted: f64,
    /// The lower end of its interval.
    pub lower: f64,
    /// The upper end.
    pub upper: f64,
    /// The least true value that would be found four times in five.
    pub detectable: f64,
    /// The subjects that have the pair.
    pub n: usize,
}

as_rows!(ContrastRow: estimate, se, df, p, p_adjusted, lower, upper, detectable, n);

/// The test of all the contrasts that can be estimated, if the design has several.
pub struct OverallRow {
    /// F
    pub statistic: f64,
    /// Its first degrees of freedom, or 0.
    pub df1: f64,
    /// Its second.
    pub df: f64,
    /// The p-value.
    pub p: f64,
    /// Allowing for the number of pairs.
    pub p_adjusted: f64,
    /// The subjects that have the pair.
    pub n: usize,
}

as_rows!(OverallRow: statistic, df1, df, p, p_adjusted, n);

/// Intervals are at the level `alpha`. With any `adjustment`, a detectable difference allows for
/// the number of tests.
pub fn compare(
    counts: &CohortCounts,
    design: &Design,
    alpha: f64,
    adjustment: Adjustment,
    context: &Context,
) -> Result<Table> {
    let pairs = compare_pairs(counts, design, context)?;
    let tests = pairs.iter().flat_map(|pair| pair.contrasts.iter().flatten()).count();
    let level = adjustment.sure_level(alpha, tests);
    let mut table = Table { contrasts: Vec::new(), overall: Vec::new() };
    for pair in pairs {
        for contrast in pair.contrasts {
            let number = |value: &dyn Fn(Contrast) -> f64| contrast.map_or(f64::NAN, value);
            table.contrasts.push(ContrastRow {
                estimate: number(&|one| one.estimate),
                se: number(&|one| one.error()),
                df: number(&|one| one.freedom),
                p: number(&|one| one.p),
                p_adjusted: f64::NAN,
                lower: number(&|one| one.estimate - one.margin(alpha)),
                upper: number(&|one| one.estimate + one.margin(alpha)),
                detectable: number(&|one| one.detectable(level)),
                n: pair.subjects,
            });
        }
        let number = |value: fn(Overall) -> f64| pair.overall.map_or(f64::NAN, value);
        table.overall.push(OverallRow {
            statistic: number(|test| test.statistic),
            df1: pair.overall.map_or(0.0, |test| test.freedom[0]),
            df: number(|test| test.freedom[1]),
            p: number(|test| test.p),
            p_adjusted: f64::NAN,
            n: pair.subjects,
        });
    }
    let p: Vec<f64> = table.contrasts.iter().map(|row| row.p).collect();
    let adjusted = table.contrasts.iter_mut().zip(adjustment.of(&p, context)?);
    adjusted.for_each(|(row, p)| row.p_adjusted = p);
    let p: Vec<f64> = table.overall.iter().map(|row| row.p).collect();
    let adjusted = table.overall.iter_mut().zip(adjustment.of(&p, context)?);
    adjusted.for_each(|(row, p)| row.p_adjusted = p);
    Ok(table)
}
