//! A graph: every reported pair's tests, and why its edges lie as they do.

use super::explained::{explain, ExplainedRow};
use super::table::{EdgeTable, TestedPairs};
use super::Plan;
use crate::evidence::{Adjustment, Test};
use crate::numeric::context::{Context, Result};
use crate::value::as_record;

/// The reported pairs, tested with and without adjustment.
pub struct Graph {
    /// The direct tests, which are given the adjusters and each type's own patches.
    pub direct: EdgeTable,
    /// The tests with no other type adjusted for.
    pub ordinary: EdgeTable,
    /// The three answers side by side, for each pair of types that is an edge in either table.
    pub explained: Vec<ExplainedRow>,
    /// The pairs of types whose links the neighbour model allows for.
    pub links: Vec<(usize, usize)>,
}

as_record!(Graph: direct, ordinary, explained, links);

/// How a graph's edges are chosen.
#[derive(Clone, Copy)]
pub struct GraphOptions {
    /// A pair is an edge if its adjusted p-value is at most this.
    pub alpha: f64,
    /// How the number of pairs is allowed for.
    pub adjustment: Adjustment,
    /// Whether the pairs were asked for by name, so that even those with no edge are explained.
    pub named: bool,
}

impl Plan {
    /// Tests every reported pair, which must each have two different types.
    pub fn graph(&self, options: GraphOptions, context: &Context) -> Result<Graph> {
        let radii = &self.settings.test_distances;
        let examination = self.examine(radii, context)?;
        let evidence = examination.direct(context)?;
        let tests = [&evidence.tests.adjusted, &evidence.tests.ordinary];
        let table = |test: &Test| {
            let tested = TestedPairs::new(test, &evidence.subjects, radii);
            context.timed("tables", || tested.table(options.alpha, options.adjustment, context))
        };
        let mut tables = [table(tests[0])?, table(tests[1])?];

        let [of_direct, of_ordinary] = tests.map(Test::peaks);
        let peaks: Vec<[usize; 2]> =
            (0..self.pairs.len()).map(|at| [of_direct[at], of_ordinary[at]]).collect();
        let near = context.timed("contacts", || examination.near(&peaks, context))?;
        for (which, table) in tables.iter_mut().enumerate() {
            for (row, shares) in table.pairs.iter_mut().zip(&near).filter(|row| !row.0.p.is_nan()) {
                [row.near_i, row.near_j] = shares[which];
            }
        }

        let [direct, ordinary] = tables;
        // A pair is explained at the distance that makes it an edge.
        let choose = |column: usize| match [&direct, &ordinary].map(|table| table.pairs[column]) {
            [row, _] if row.edge => Some((column, peaks[column][0])),
            [_, row] if row.edge || options.named && !row.p.is_nan() => {
                Some((column, peaks[column][1]))
            }
            _ => None,
        };
        let chosen: Vec<(usize, usize)> = (0..self.pairs.len()).filter_map(choose).collect();
        let explain_all =
            || explain(&*examination, tests[0], &direct.pairs, &chosen, radii, context);
        let explained = context.timed("explanations", explain_all)?;
        Ok(Graph { direct, ordinary, explained, links: evidence.links })
    }
}
