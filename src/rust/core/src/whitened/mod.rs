//! The whitened test of every pair at once.
//!
//! Patchy species put nearly all of a curve's variance into a few low wavenumbers, which no
//! blocks can measure. So each process is divided by the root of its own spectrum, which leaves
//! "no partial association" true or false as it was. Each is then regressed on the others, and the
//! products of these few residual fields, in many small blocks, test all the pairs.

mod products;
mod regress;
mod sheet;
mod transforms;

use ndarray::Array2;

use crate::analysis::Analysis;
use crate::context::{Context, Result};
use crate::partial::Question;
use crate::radial::Request;
use products::Products;
use sheet::Sheet;

type Complex32 = rustfft::num_complex::Complex32;

/// One field's transform, at each of the sheet's modes.
type Spectrum = Vec<Complex32>;

/// The answer to one question.
pub struct Test {
    /// By distance and pair, in the standard errors of stationary fields with these spectra.
    pub deviations: Array2<f64>,
    /// The variance between the blocks, over that of such fields.
    pub roughness: Array2<f64>,
    /// The angle between each distance's statistic and the next one's.
    pub angles: Vec<f64>,
}

/// Tests the pairs of each question, with the wavenumbers up to the lattice's limit.
pub fn test(
    analysis: &Analysis,
    questions: &[Question],
    request: &Request,
    blocks: usize,
    context: &Context,
) -> Result<Vec<Test>> {
    let (processes, nodes) = (
        analysis.processes.len() as f64,
        Sheet::shape(analysis).iter().map(|&n| n as f64).product::<f64>(),
    );
    let threads = rayon::current_num_threads() as f64;
    let per_node = 15.0 * processes + 8.0 * request.radii.len() as f64 + 100.0 + 80.0 * threads;
    context.afford(nodes * per_node + 600.0 * threads * processes * processes)?;
    let work = nodes * processes * (50.0 + processes);
    context.plan(work * (questions.len() * request.radii.len()) as f64);

    let sheet = context.timed("sheet", || Sheet::new(analysis, blocks));
    let white = context.timed("transforms", || transforms::whitened(analysis, &sheet, context))?;
    let products = context.timed("kernels", || Products::new(&sheet, request));
    let answer = |question: &Question| {
        let (residuals, fitting) =
            context.timed("matrices", || regress::residuals(&white, question, &sheet, context))?;
        let (rows, pairs) = choose_rows(question, &white, &residuals);
        let mut test = context.timed("products", || products.test(&rows, &pairs, work, context))?;
        for (mut column, &(i, j)) in test.deviations.columns_mut().into_iter().zip(&question.pairs)
        {
            // Two residuals, each taken on the other too, are associated the opposite way.
            let sign = if question.adjusters[i] && question.adjusters[j] { -1.0 } else { 1.0 };
            column *= sign / fitting.sqrt();
        }
        Ok(test)
    };
    questions.iter().map(answer).collect()
}

/// The fields that a question needs, and each pair's two among them.
///
/// An adjuster has been taken out of the residual of a process that is none. So such a pair uses
/// that process as it is, which gives the same partial covariance.
fn choose_rows<'a>(
    question: &Question,
    white: &'a [Spectrum],
    residuals: &'a [Spectrum],
) -> (Vec<&'a Spectrum>, Vec<(usize, usize)>) {
    let (mut rows, mut places) = (Vec::new(), vec![[None; 2]; white.len()]);
    let mut place = |own: usize, partner: usize| {
        let plain = residuals.is_empty() || question.adjusters[partner] && !question.adjusters[own];
        *places[own][usize::from(plain)].get_or_insert_with(|| {
            rows.push(if plain { &white[own] } else { &residuals[own] });
            rows.len() - 1
        })
    };
    let pairs = question.pairs.iter().map(|&(i, j)| (place(i, j), place(j, i))).collect();
    (rows, pairs)
}
