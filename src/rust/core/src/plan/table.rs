//! From the tests of many pairs to a table of edges.

use std::collections::BTreeMap;

use ndarray::{s, Array2};
use rayon::prelude::*;

use crate::evidence::{critical_level, exceedance, peak, Adjustment, Test, USUAL_LEVEL};
use crate::evidence::{Partner, Subject};
use crate::numeric::context::{Context, Result};
use crate::value::{as_record, as_rows, Place};

/// The tests of some pairs.
pub struct EdgeTable {
    /// A row for each pair. A factor has the row of its clearest level.
    pub pairs: Vec<GraphRow>,
    /// A row for each type and field, with no allowance for their number.
    pub levels: Vec<GraphRow>,
    /// Each pair of two types' deviation, by distance and pair.
    pub deviations: Array2<f64>,
}

as_record!(EdgeTable: pairs, levels, deviations);

/// One pair, at the distance of its largest deviation. Its numbers are NaN if it was not tested.
#[derive(Clone, Copy)]
pub struct GraphRow {
    /// The pair's first type.
    pub i: Place,
    /// Its second type, unless it has a `field` instead.
    pub j: Option<Place>,
    /// The place of its field among the partners.
    pub field: Option<Place>,
    /// Whether `p_adjusted` is at most the level.
    pub edge: bool,
    /// The sign of the deviation and of the effect: 1 for attraction and -1 for repulsion.
    pub sign: f64,
    /// The p-value, which allows for all the distances.
    pub p: f64,
    /// The p-value that also allows for the number of pairs.
    pub p_adjusted: f64,
    /// The tested excess, as a standard normal deviation.
    pub deviation: f64,
    /// The tested excess as a share of the predicted pairs.
    pub effect: f64,
    /// The distance of the largest deviation.
    pub r_peak: f64,
    /// For an edge, the first distance that would have made one alone.
    pub r_from: f64,
    /// For an edge, the last such distance.
    pub r_to: f64,
    /// The pairs of points within `r_peak`.
    pub observed: f64,
    /// Those pairs less the tested excess.
    pub predicted: f64,
    /// The least effect that the test would not reject at 5%.
    pub lower: f64,
    /// The greatest effect that the test would not reject at 5%.
    pub upper: f64,
    /// The share of the points of `i` that have one of `j` within `r_peak`.
    pub near_i: f64,
    /// The share of the points of `j` that have one of `i` that near.
    pub near_j: f64,
    /// Any other pair whose link would look nearly the same.
    pub alias: Option<(usize, usize)>,
    /// The least attraction within `r_peak` that had an 80% chance of being an edge.
    pub detectable: f64,
}

as_rows!(GraphRow: i, j, field, edge, sign, p, p_adjusted, deviation, effect, r_peak, r_from, r_to,
    observed, predicted, lower, upper, near_i, near_j, alias, detectable);

/// A test whose columns are about these `subjects`, at these distances.
pub(super) struct TestedPairs<'a> {
    test: &'a Test,
    subjects: &'a [Subject],
    radii: &'a [f64],
    deviations: Array2<f64>,
}

impl<'a> TestedPairs<'a> {
    pub fn new(test: &'a Test, subjects: &'a [Subject], radii: &'a [f64]) -> Self {
        let mut deviations = test.deviations();
        for (column, _) in subjects.iter().enumerate().filter(|(_, subject)| !subject.testable) {
            deviations.column_mut(column).fill(f64::NAN);
        }
        Self { test, subjects, radii, deviations }
    }

    /// A pair is an edge if its adjusted p-value is at most `alpha`.
    pub fn table(self, alpha: f64, adjustment: Adjustment, context: &Context) -> Result<EdgeTable> {
        let columns = 0..self.subjects.len();
        let alone: Vec<f64> = columns.clone().into_par_iter().map(|at| self.p_value(at)).collect();
        let chosen = self.clearest_levels(&alone);
        let allowed = |&(column, tries): &(usize, f64)| match tries * alone[column] {
            1.0.. => 1.0,
            p => p,
        };
        let p: Vec<f64> = chosen.iter().map(allowed).collect();
        let adjusted = adjustment.of(&p, context)?;
        let surely_edge = adjustment.sure_level(alpha, p.iter().filter(|p| !p.is_nan()).count());
        // A distance shows an edge if it alone would have made one.
        let of_edges = p.iter().zip(&adjusted).filter(|both| *both.1 <= alpha).map(|both| *both.0);
        let threshold = of_edges.fold(alpha / p.len() as f64, f64::max);
        let finished = |(at, &(column, tries)): (usize, &(usize, f64))| {
            let edge = adjusted[at] <= alpha;
            let [r_from, r_to] =
                if edge { self.span(column, threshold / tries) } else { [f64::NAN; 2] };
            let row = self.row(column, tries, surely_edge);
            GraphRow { p: p[at], p_adjusted: adjusted[at], edge, r_from, r_to, ..row }
        };
        let is_of_types = |subject: &&Subject| matches!(subject.j, Partner::Type(_));
        let of_types = self.subjects.iter().take_while(is_of_types).count();
        let level = |at: usize| GraphRow { p: alone[at], ..self.row(at, 1.0, surely_edge) };
        Ok(EdgeTable {
            pairs: chosen.par_iter().enumerate().map(finished).collect(),
            levels: columns.skip(of_types).map(level).collect(),
            deviations: self.deviations.slice(s![.., ..of_types]).to_owned(),
        })
    }

    /// With no p-values yet. The column stands for this many `tries`, and would be an edge with a
    /// p-value of `surely_edge`.
    fn row(&self, column: usize, tries: f64, surely_edge: f64) -> GraphRow {
        let (subject, row) = (&self.subjects[column], peak(self.deviations.column(column)));
        let (finding, deviation) =
            (self.test.tallies[[row, column]], self.deviations[[row, column]]);
        let known = |value: f64| if subject.testable { value } else { f64::NAN };
        let (j, field) = match subject.j {
            Partner::Type(j) => (Some(Place(j)), None),
            Partner::Field { place, .. } => (None, Some(Place(place))),
        };
        let level = |alpha: f64| critical_level(self.test.angles.column(column), alpha / tries);
        let [lower, upper] = finding.interval(level(USUAL_LEVEL)).map(known);
        GraphRow {
            i: Place(subject.i),
            j,
            field,
            edge: false,
            sign: if deviation == 0.0 { 0.0 } else { deviation.signum() },
            p: f64::NAN,
            p_adjusted: f64::NAN,
            deviation,
            effect: known(finding.effect()),
            r_peak: known(self.radii[row]),
            r_from: f64::NAN,
            r_to: f64::NAN,
            observed: known(finding.observed),
            predicted: known(finding.predicted),
            lower,
            upper,
            near_i: f64::NAN,
            near_j: f64::NAN,
            alias: subject.alias.filter(|_| subject.testable),
            // Where no pair can occur, no effect is small enough to be ruled out.
            detectable: match finding.per_unit > 0.0 {
                true => known(finding.detectable(level(surely_edge))),
                false => f64::NAN,
            },
        }
    }

    fn p_value(&self, column: usize) -> f64 {
        let deviations = self.deviations.column(column);
        match self.subjects[column].testable {
            true => self.alone(column, deviations[peak(deviations)]),
            false => f64::NAN,
        }
    }

    /// The p-value that a deviation would have as its column's largest.
    fn alone(&self, column: usize, deviation: f64) -> f64 {
        exceedance(self.test.angles.column(column), deviation.abs())
    }

    /// For each pair, its column and the tests that it stands for. A factor is judged by its
    /// clearest level, with Bonferroni's allowance. Two levels mirror each other, and so are one.
    fn clearest_levels(&self, p: &[f64]) -> Vec<(usize, f64)> {
        let (mut chosen, mut places) = (Vec::<(usize, f64)>::new(), BTreeMap::new());
        let largest =
            |column: usize| self.deviations.column(column).fold(0.0, |z, at| at.abs().max(z));
        let clarity = |column: usize| (-p[column], largest(column));
        for (column, subject) in self.subjects.iter().enumerate() {
            let place = match subject.j {
                Partner::Type(_) => chosen.len(),
                Partner::Field { source, .. } => {
                    *places.entry((subject.i, source)).or_insert(chosen.len())
                }
            };
            chosen.resize(chosen.len().max(place + 1), (column, 0.0));
            let (clearest, levels) = chosen[place];
            let clearer = if clarity(column) > clarity(clearest) { column } else { clearest };
            chosen[place] = (clearer, levels + 1.0);
        }
        chosen
            .iter()
            .map(|&(column, levels)| (column, if levels > 2.0 { levels } else { 1.0 }))
            .collect()
    }

    /// The first and last distance at which a deviation alone has a p-value within `threshold`.
    fn span(&self, column: usize, threshold: f64) -> [f64; 2] {
        let shows = |&row: &usize| {
            self.alone(column, self.deviations[[row, column]]) <= threshold * (1.0 + 1e-9)
        };
        let rows = 0..self.radii.len();
        [rows.clone().find(shows), rows.rev().find(shows)]
            .map(|row| row.map_or(f64::NAN, |row| self.radii[row]))
    }
}
