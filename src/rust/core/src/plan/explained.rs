//! Why two types lie as they do: the three answers at one distance, and what explains most.

use rayon::prelude::*;

use super::GraphRow;
use crate::evidence::tuning::LEAST_EXPLAINED;
use crate::evidence::{critical_level, Adjuster, Examination, Test, USUAL_LEVEL};
use crate::numeric::context::{Context, Result};
use crate::numeric::special::signed_ratio;
use crate::value::{as_rows, Place};

/// One pair's three effects. Each is its curve's K over the value with no association, less one.
pub struct ExplainedRow {
    /// The pair's first type.
    pub i: Place,
    /// The pair's second type.
    pub j: Place,
    /// The distance of the direct edge, or else that of the ordinary table's row.
    pub r: f64,
    /// The effect with nothing adjusted for.
    pub ordinary: f64,
    /// The lower end of the ordinary effect's 95% interval.
    pub ordinary_lower: f64,
    /// The upper end of that interval.
    pub ordinary_upper: f64,
    /// The effect beyond what the adjusters explain.
    pub partial: f64,
    /// The lower end of the partial effect's 95% interval.
    pub partial_lower: f64,
    /// The upper end of that interval.
    pub partial_upper: f64,
    /// The effect within the two types' own patches.
    pub direct: f64,
    /// The lower end of the direct effect's 95% interval.
    pub direct_lower: f64,
    /// The upper end of that interval.
    pub direct_upper: f64,
    /// Whether the pair is a direct edge.
    pub edge: bool,
    /// The type that explains most of the ordinary effect alone, unless the adjusters explain
    /// little.
    pub via_type: Option<Place>,
    /// The covariate that does so, in place of a type.
    pub via_covariate: Option<Place>,
    /// Whether the trend does so.
    pub via_trend: bool,
    /// The share that it explains, or NaN.
    pub via_share: f64,
}

as_rows!(ExplainedRow: i, j, r, ordinary, ordinary_lower, ordinary_upper, partial, partial_lower,
    partial_upper, direct, direct_lower, direct_upper, edge, via_type, via_covariate, via_trend,
    via_share);

/// For each `chosen` column of the `direct` test, at its row. `edges` is that test's table.
pub(super) fn explain(
    examination: &dyn Examination,
    direct: &Test,
    edges: &[GraphRow],
    chosen: &[(usize, usize)],
    radii: &[f64],
    context: &Context,
) -> Result<Vec<ExplainedRow>> {
    if chosen.is_empty() {
        return Ok(Vec::new());
    }
    let curves = examination.curves(chosen, context)?;
    let of_pair = |(at, &(column, row)): (usize, &(usize, usize))| {
        let [ordinary, ordinary_lower, ordinary_upper] = answer(&curves.tests.ordinary, at, row);
        let [partial, partial_lower, partial_upper] = answer(&curves.tests.adjusted, at, row);
        let [direct, direct_lower, direct_upper] = answer(direct, column, row);

        // What is explained must stand out of the ordinary effect's own noise, too.
        let noise = curves.tests.ordinary.tallies[[row, at]].effect_at(ordinary.signum());
        let explains_much = signed_ratio(ordinary - partial, ordinary) >= LEAST_EXPLAINED
            && (ordinary - partial).abs() > noise.abs();
        let via = curves.explainers[at].filter(|via| explains_much && via.1 >= LEAST_EXPLAINED);
        let (via_type, via_covariate) = match via {
            Some((Adjuster::Type(place), _)) => (Some(Place(place)), None),
            Some((Adjuster::Covariate(place), _)) => (None, Some(Place(place))),
            _ => (None, None),
        };
        ExplainedRow {
            i: edges[column].i,
            j: edges[column].j.expect("only pairs of types are explained"),
            r: radii[row],
            ordinary,
            ordinary_lower,
            ordinary_upper,
            partial,
            partial_lower,
            partial_upper,
            direct,
            direct_lower,
            direct_upper,
            edge: edges[column].edge,
            via_type,
            via_covariate,
            via_trend: via.is_some_and(|via| via.0 == Adjuster::Trend),
            via_share: via.map_or(f64::NAN, |via| via.1),
        }
    };
    Ok(chosen.par_iter().enumerate().map(of_pair).collect())
}

/// An effect, and the ends of its interval.
fn answer(test: &Test, column: usize, row: usize) -> [f64; 3] {
    let finding = test.tallies[[row, column]];
    let [lower, upper] = finding.interval(critical_level(test.angles.column(column), USUAL_LEVEL));
    [finding.effect(), lower, upper]
}
