//! From the tests of many pairs to tables of edges.

use std::collections::BTreeMap;

use ndarray::{s, Array2};

use super::Plan;
use crate::evidence::{exceedance, peak, Adjustment, Test};
use crate::evidence::{Partner, Subject};
use crate::numeric::context::{Context, Result};
use crate::value::{as_record, as_rows, Place};

/// The reported pairs, tested with and without adjustment.
pub struct Graph {
    /// Given the adjusters.
    pub partial: EdgeTable,
    /// With nothing adjusted for.
    pub ordinary: EdgeTable,
    /// The pairs of types whose links the prediction allows for.
    pub links: Vec<(usize, usize)>,
}

as_record!(Graph: partial, ordinary, links);

/// One graph's pairs.
pub struct EdgeTable {
    /// A row for each pair. A factor has the row of its clearest level.
    pub pairs: Vec<GraphRow>,
    /// A row for each type and field, with no allowance for their number.
    pub levels: Vec<GraphRow>,
    /// By distance and pair of two types.
    pub deviations: Array2<f64>,
}

as_record!(EdgeTable: pairs, levels, deviations);

/// One pair, at the distance of its largest deviation. Its numbers are NaN if it was not tested.
#[derive(Clone, Copy)]
pub struct GraphRow {
    /// A type.
    pub i: Place,
    /// Another, unless the pair has a `field`.
    pub j: Option<Place>,
    /// Among the partners.
    pub field: Option<Place>,
    /// Whether `p_adjusted` is at most the level.
    pub edge: bool,
    /// Of the deviation.
    pub sign: f64,
    /// Over all the distances.
    pub p: f64,
    /// Allowing for the number of pairs.
    pub p_adjusted: f64,
    /// In standard errors.
    pub deviation: f64,
    /// `(observed + 1) / (predicted + 1) - 1`
    pub effect: f64,
    /// The distance.
    pub r_peak: f64,
    /// For an edge, the first distance that would have made one alone.
    pub r_from: f64,
    /// The last.
    pub r_to: f64,
    /// Pairs of points, as the curves have them.
    pub observed: f64,
    /// The same.
    pub predicted: f64,
    /// The lower end of the effect's 95% interval.
    pub lower: f64,
    /// Its upper end.
    pub upper: f64,
    /// The share of the points of `i` that have one of `j` within the distance.
    pub near_i: f64,
    /// The reverse.
    pub near_j: f64,
    /// Any other pair whose link would look nearly the same.
    pub alias: Option<(usize, usize)>,
}

as_rows!(GraphRow: i, j, field, edge, sign, p, p_adjusted, deviation, effect, r_peak, r_from, r_to,
    observed, predicted, lower, upper, near_i, near_j, alias);

impl Plan {
    /// Tests every reported pair. A pair is an edge if its adjusted p-value is at most `alpha`.
    pub fn graph(&self, alpha: f64, adjustment: Adjustment, context: &Context) -> Result<Graph> {
        let radii = &self.settings.test_distances;
        let evidence = self.evidence(radii, context)?;
        let table = |test: &Test, near: &[[f64; 2]]| {
            TestedPairs::new(test, &evidence.subjects, radii)
                .table(near, alpha, adjustment, context)
        };
        Ok(Graph {
            partial: table(&evidence.tests.partial, &evidence.near[0])?,
            ordinary: table(&evidence.tests.ordinary, &evidence.near[1])?,
            links: evidence.estimate.map_or(Vec::new(), |estimate| estimate.links),
        })
    }
}

struct TestedPairs<'a> {
    test: &'a Test,
    subjects: &'a [Subject],
    radii: &'a [f64],
    deviations: Array2<f64>,
}

impl<'a> TestedPairs<'a> {
    fn new(test: &'a Test, subjects: &'a [Subject], radii: &'a [f64]) -> Self {
        let mut deviations = test.deviations();
        for (column, _) in subjects.iter().enumerate().filter(|(_, subject)| !subject.testable) {
            deviations.column_mut(column).fill(f64::NAN);
        }
        Self { test, subjects, radii, deviations }
    }

    fn table(
        self,
        near: &[[f64; 2]],
        alpha: f64,
        adjustment: Adjustment,
        context: &Context,
    ) -> Result<EdgeTable> {
        let rows: Vec<GraphRow> =
            near.iter().enumerate().map(|(at, &near)| self.row(at, near)).collect();
        let chosen = self.clearest_levels(&rows);
        let allowed = |&(column, tries): &(usize, f64)| match tries * rows[column].p {
            1.0.. => 1.0,
            p => p,
        };
        let p: Vec<f64> = chosen.iter().map(allowed).collect();
        let adjusted = adjustment.of(&p, context)?;
        // A distance shows an edge if it alone would have made one.
        let of_edges = p.iter().zip(&adjusted).filter(|both| *both.1 <= alpha).map(|both| *both.0);
        let threshold = of_edges.fold(alpha / p.len() as f64, f64::max);
        let finished = |(at, &(column, tries)): (usize, &(usize, f64))| {
            let edge = adjusted[at] <= alpha;
            let [r_from, r_to] =
                if edge { self.span(column, threshold / tries) } else { [f64::NAN; 2] };
            GraphRow { p: p[at], p_adjusted: adjusted[at], edge, r_from, r_to, ..rows[column] }
        };
        let of_types = rows.iter().take_while(|row| row.field.is_none()).count();
        Ok(EdgeTable {
            pairs: chosen.iter().enumerate().map(finished).collect(),
            levels: rows[of_types..].to_vec(),
            deviations: self.deviations.slice(s![.., ..of_types]).to_owned(),
        })
    }

    fn row(&self, column: usize, near: [f64; 2]) -> GraphRow {
        let (subject, row) = (&self.subjects[column], peak(self.deviations.column(column)));
        let (finding, deviation) =
            (self.test.tallies[[row, column]], self.deviations[[row, column]]);
        let known = |value: f64| if subject.testable { value } else { f64::NAN };
        let (j, field) = match subject.j {
            Partner::Type(j) => (Some(Place(j)), None),
            Partner::Field { place, .. } => (None, Some(Place(place))),
        };
        let [lower, upper] = finding.effect_interval().map(known);
        GraphRow {
            i: Place(subject.i),
            j,
            field,
            edge: false,
            sign: if deviation == 0.0 { 0.0 } else { deviation.signum() },
            p: known(self.alone(column, deviation)),
            p_adjusted: f64::NAN,
            deviation,
            effect: known(finding.effect_of(finding.observed)),
            r_peak: known(self.radii[row]),
            r_from: f64::NAN,
            r_to: f64::NAN,
            observed: known(finding.observed),
            predicted: known(finding.predicted),
            lower,
            upper,
            near_i: known(near[0]),
            near_j: known(near[1]),
            alias: subject.alias.filter(|_| subject.testable),
        }
    }

    /// The p-value that a deviation would have as its column's largest.
    fn alone(&self, column: usize, deviation: f64) -> f64 {
        exceedance(self.test.angles.column(column), deviation.abs())
    }

    /// For each pair, its column and the tests that it stands for. A factor is judged by its
    /// clearest level, with Bonferroni's allowance. Two levels mirror each other, and so are one.
    fn clearest_levels(&self, rows: &[GraphRow]) -> Vec<(usize, f64)> {
        let (mut chosen, mut places) = (Vec::<(usize, f64)>::new(), BTreeMap::new());
        let clarity = |column: usize| (-rows[column].p, rows[column].deviation.abs());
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
