//! Multinomial regression by maximum penalised likelihood. It knows nothing of neighbours.
//!
//! Class `k` has the log odds `offset[stratum, k] + sum of coefficient * column`, over the terms
//! that it owns. Points come in chunks that fit the cache, with single-precision columns.

use std::ops::Range;

use nalgebra::DMatrix;
use ndarray::{Array1, Array2, Axis};
use rayon::prelude::*;

use super::curvature::{curvature, Part, Side};
use crate::numeric::context::{Caution, Context, Result};
use crate::numeric::dispatch;
use crate::numeric::linear::{positive_inverse, shifted};
use crate::numeric::simd::products::tile;
use crate::numeric::simd::singles::{exp, ln, update};
use crate::numeric::simd::Isa;

/// A fit ends when a further step would gain about half this much log likelihood.
const TOLERANCE: f64 = 0.002;
const MOST_STEPS: usize = 80;

/// One row of a table that is stored by rows.
#[inline(always)]
pub fn row(table: &Array2<f32>, at: usize) -> &[f32] {
    &table.as_slice().unwrap()[at * table.ncols()..][..table.ncols()]
}

/// One row of such a table, to be changed.
#[inline(always)]
pub fn row_mut(table: &mut Array2<f32>, at: usize) -> &mut [f32] {
    let length = table.ncols();
    &mut table.as_slice_mut().unwrap()[at * length..][..length]
}

/// Some points that are near each other. Each table has a column for each point.
pub struct Chunk {
    pub block: usize,
    pub points: Vec<u32>,
    pub labels: Vec<usize>,
    pub strata: Vec<usize>,
    pub columns: Array2<f32>,
    /// Each class's fitted probability at each point.
    pub probabilities: Array2<f32>,
}

impl Chunk {
    /// By class and point: whether the point is of the class, less its probability.
    #[inline(always)]
    pub fn residuals(&self) -> Array2<f32> {
        let mut residuals = -&self.probabilities;
        for (at, &label) in self.labels.iter().enumerate() {
            residuals[[label, at]] += 1.0;
        }
        residuals
    }

    /// Turns log odds into probabilities. Gives the log of each point's sum of odds.
    #[inline(always)]
    pub fn normalise(odds: &mut Array2<f32>) -> Vec<f32> {
        let mut largest = vec![f32::NEG_INFINITY; odds.ncols()];
        let mut sums = vec![0.0; odds.ncols()];
        for class in 0..odds.nrows() {
            update(&mut largest, row(odds, class), |a, b| if b > a { b } else { a });
        }
        for class in 0..odds.nrows() {
            update(row_mut(odds, class), &largest, |log, largest| exp(log - largest));
            update(&mut sums, row(odds, class), |sum, odds| sum + odds);
        }
        for class in 0..odds.nrows() {
            update(row_mut(odds, class), &sums, |odds, sum| odds / sum);
        }
        update(&mut sums, &largest, |sum, largest| largest + ln(sum));
        sums
    }
}

#[derive(Clone, Copy, PartialEq)]
pub struct Term {
    /// The class whose log odds it enters.
    pub owner: usize,
    pub column: usize,
    /// Of the coefficient's normal prior.
    pub precision: f64,
}

/// All that is needed to predict.
#[derive(Clone)]
pub struct LogOdds {
    pub terms: Vec<Term>,
    pub coefficients: Array1<f64>,
    /// What the log odds start from, by stratum and class.
    pub offsets: Array2<f32>,
}

impl LogOdds {
    /// The log odds at a chunk's points, by class and point.
    #[inline(always)]
    pub fn log_odds(&self, chunk: &Chunk) -> Array2<f32> {
        let mut odds = Array2::zeros((self.offsets.ncols(), chunk.points.len()));
        for class in 0..odds.nrows() {
            let mut rest = row_mut(&mut odds, class);
            for run in chunk.strata.chunk_by(|a, b| a == b) {
                let (within, later) = rest.split_at_mut(run.len());
                within.fill(self.offsets[[run[0], class]]);
                rest = later;
            }
        }
        for places in self.fours() {
            let [a, b, c, d]: [_; 4] = self.columns_of(&places, chunk);
            let factor =
                |at: usize| places.clone().nth(at).map_or(0.0, |at| self.coefficients[at] as f32);
            let factors = [factor(0), factor(1), factor(2), factor(3)];
            let sums = row_mut(&mut odds, self.terms[places.start].owner);
            let [a, b, c, d] =
                [&a[..sums.len()], &b[..sums.len()], &c[..sums.len()], &d[..sums.len()]];
            for at in 0..sums.len() {
                sums[at] += factors[0] * a[at]
                    + factors[1] * b[at]
                    + (factors[2] * c[at] + factors[3] * d[at]);
            }
        }
        odds
    }

    /// The terms in runs of up to four that have one owner, which one pass can serve.
    #[inline(always)]
    fn fours(&self) -> impl Iterator<Item = Range<usize>> + '_ {
        let mut end = 0;
        std::iter::from_fn(move || {
            let (start, owner) = (end, self.terms.get(end)?.owner);
            end +=
                self.terms[start..].iter().take(4).take_while(|term| term.owner == owner).count();
            Some(start..end)
        })
    }

    /// A short run repeats its last column.
    #[inline(always)]
    fn columns_of<'b>(&self, places: &Range<usize>, chunk: &'b Chunk) -> [&'b [f32]; 4] {
        let place = |at: usize| (places.start + at).min(places.end - 1);
        std::array::from_fn(|at| row(&chunk.columns, self.terms[place(at)].column))
    }
}

pub struct Logit {
    pub chunks: Vec<Chunk>,
    pub predictor: LogOdds,
    /// The log of the share of each class that is among the chunks. Adding it to the log odds makes
    /// a sample by class give the coefficients of all the points.
    thinning: Vec<f32>,
    /// By stratum and class: how far the fit has moved each offset. It has a unit normal prior.
    shifts: Array2<f32>,
    /// By chunk and term, the gradient of the log likelihood.
    pub gradients: Array2<f64>,
    /// The terms of the last fit whose information was worked out, and that information.
    settled: (Vec<Term>, Array2<f64>),
}

impl Logit {
    /// A model with no terms yet.
    pub fn new(chunks: Vec<Chunk>, offsets: Array2<f32>, thinning: Vec<f32>) -> Self {
        Self {
            chunks,
            shifts: Array2::zeros(offsets.dim()),
            predictor: LogOdds { terms: Vec::new(), coefficients: Array1::zeros(0), offsets },
            thinning,
            gradients: Array2::zeros((0, 0)),
            settled: Default::default(),
        }
    }

    /// Fits these terms, starting from the coefficients of any that it has.
    ///
    /// The steps are Newton's. A Hessian costs far more than a gradient, so between Hessians the
    /// inverse is kept up by the formula of Broyden, Fletcher, Goldfarb and Shanno.
    pub fn fit(&mut self, terms: Vec<Term>, context: &Context) -> Result<()> {
        let LogOdds { terms: known, coefficients, .. } = &self.predictor;
        let start =
            |term| known.iter().position(|old| old == term).map_or(0.0, |at| coefficients[at]);
        self.predictor.coefficients = terms.iter().map(start).collect();
        self.predictor.terms = terms;

        let period = 2 + self.predictor.terms.len() / 25;
        let (mut value, mut gradient) = self.evaluate(context)?;
        let mut inverse = self.penalised_inverse(self.first_information(context)?);
        for round in 0..MOST_STEPS {
            if round > 0 && round % period == 0 {
                inverse = self.penalised_inverse(self.information(context)?);
            }
            let before = (self.predictor.coefficients.clone(), gradient.clone());
            let step = inverse.dot(&gradient);
            let mut gain = step.dot(&gradient);
            (value, gradient) = self.climb(step, value, context)?;
            if self.shifts.nrows() > 1 {
                gain += self.shift_offsets();
                (value, gradient) = self.evaluate(context)?;
            }
            if gain < TOLERANCE {
                return Ok(());
            }
            learn(&mut inverse, &self.predictor.coefficients - before.0, before.1 - &gradient);
        }
        context.caution(Caution::NeighbourModelUnconverged);
        Ok(())
    }

    /// Takes the step, halved until it does no harm.
    fn climb(
        &mut self,
        mut step: Array1<f64>,
        from: f64,
        context: &Context,
    ) -> Result<(f64, Array1<f64>)> {
        let start = self.predictor.coefficients.clone();
        // The likelihood has the rounding of single precision.
        let least = from - 1e-7 * from.abs() - TOLERANCE;
        for _ in 0..30 {
            self.predictor.coefficients = &start + &step;
            let reached = self.evaluate(context)?;
            if reached.0 >= least {
                return Ok(reached);
            }
            step /= 2.0;
        }
        self.predictor.coefficients = start;
        self.evaluate(context)
    }

    /// Sets the probabilities, and gives the penalised log likelihood and its gradient.
    fn evaluate(&mut self, context: &Context) -> Result<(f64, Array1<f64>)> {
        let (predictor, thinning) = (&self.predictor, &self.thinning);
        let of_chunk = |chunk: &mut Chunk| {
            context.proceed()?;
            Ok(dispatch!(context.simd, |isa| evaluate_chunk(isa, chunk, predictor, thinning)))
        };
        let parts: Vec<_> = self.chunks.par_iter_mut().map(of_chunk).collect::<Result<_>>()?;
        let shape = (parts.len(), predictor.terms.len());
        self.gradients = Array2::from_shape_fn(shape, |(chunk, term)| parts[chunk].1[term].into());

        let pull = self.precisions() * &predictor.coefficients;
        let shifted: f64 = self.shifts.iter().map(|&shift| f64::from(shift).powi(2)).sum();
        let penalty = (pull.dot(&predictor.coefficients) + shifted) / 2.0;
        let likelihood: f64 = parts.iter().map(|part| part.0).sum();
        Ok((likelihood - penalty, self.gradients.sum_axis(Axis(0)) - pull))
    }

    fn precisions(&self) -> Array1<f64> {
        self.predictor.terms.iter().map(|term| term.precision).collect()
    }

    /// Moves each offset toward keeping its stratum's total, and gives twice the gain expected.
    /// All move at once, so each takes a step that is safe if it has no competitor.
    fn shift_offsets(&mut self) -> f64 {
        let [mut observed, mut expected] = [0; 2].map(|_| Array2::<f64>::zeros(self.shifts.dim()));
        for chunk in &self.chunks {
            for ((class, at), &probability) in chunk.probabilities.indexed_iter() {
                expected[[chunk.strata[at], class]] += f64::from(probability);
            }
            for (&stratum, &label) in chunk.strata.iter().zip(&chunk.labels) {
                observed[[stratum, label]] += 1.0;
            }
        }
        let mut gain = 0.0;
        for (at, shift) in self.shifts.indexed_iter_mut() {
            let gradient = observed[at] - expected[at] - f64::from(*shift);
            let step = gradient / (observed[at].max(expected[at]) + 1.0);
            *shift += step as f32;
            self.predictor.offsets[at] += step as f32;
            gain += step * gradient;
        }
        gain
    }

    /// The terms, as directions in which the log odds can move.
    pub fn side(&self) -> Side<'_> {
        let part = |(direction, term): (usize, &Term)| Part {
            direction,
            owner: term.owner,
            row: term.column,
        };
        Side {
            count: self.predictor.terms.len(),
            parts: self.predictor.terms.iter().enumerate().map(part).collect(),
            columns: self.chunks.iter().map(|chunk| &chunk.columns).collect(),
        }
    }

    /// The information about the terms, at the present probabilities.
    fn information(&self, context: &Context) -> Result<Array2<f64>> {
        curvature(&self.chunks, &self.side(), None, context)
    }

    /// New terms start at 0, so the last fit's information holds for the others. Once a term has
    /// left it does so only roughly, and might not fit the new rows.
    fn first_information(&self, context: &Context) -> Result<Array2<f64>> {
        let (terms, (known, information)) = (&self.predictor.terms, &self.settled);
        let places: Vec<_> =
            terms.iter().map(|term| known.iter().position(|old| old == term)).collect();
        if known.is_empty() || places.iter().flatten().count() < known.len() {
            return self.information(context);
        }
        let (all, mut new) = (self.side(), self.side());
        new.parts.retain(|part| places[part.direction].is_none());
        let mut rows = vec![0; terms.len()];
        for (row, part) in new.parts.iter_mut().enumerate() {
            rows[std::mem::replace(&mut part.direction, row)] = row;
        }
        new.count = new.parts.len();
        let added = curvature(&self.chunks, &new, Some(&all), context)?;
        Ok(Array2::from_shape_fn([terms.len(); 2], |(a, b)| match (places[a], places[b]) {
            (Some(a), Some(b)) => information[[a, b]],
            (None, _) => added[[rows[a], b]],
            (_, None) => added[[rows[b], a]],
        }))
    }

    fn penalised_inverse(&self, mut information: Array2<f64>) -> Array2<f64> {
        information.diag_mut().zip_mut_with(&self.precisions(), |entry, prior| *entry += prior);
        inverse_of(&information)
    }

    /// The inverse of the penalised information, at the end of a fit.
    pub fn settle(&mut self, context: &Context) -> Result<Array2<f64>> {
        self.settled = (self.predictor.terms.clone(), self.information(context)?);
        Ok(self.penalised_inverse(self.settled.1.clone()))
    }
}

/// The inverse of a matrix that is positive, but for rounding.
pub fn inverse_of(matrix: &Array2<f64>) -> Array2<f64> {
    let size = matrix.nrows();
    let copy = DMatrix::from_fn(size, size, |row, column| matrix[[row, column]]);
    let raises = std::iter::once(0.0).chain((-6..20).map(|power| 10f64.powi(power)));
    let inverse =
        raises.into_iter().find_map(|raise| positive_inverse(shifted(copy.clone(), raise)));
    let inverse = inverse.expect("the columns are finite");
    Array2::from_shape_fn((size, size), |at| inverse[at])
}

/// Sets a chunk's probabilities, and gives its log likelihood and gradient.
#[inline(always)]
fn evaluate_chunk(
    isa: impl Isa,
    chunk: &mut Chunk,
    predictor: &LogOdds,
    thinning: &[f32],
) -> (f64, Vec<f32>) {
    let mut odds = predictor.log_odds(chunk);
    for (class, &thinning) in thinning.iter().enumerate() {
        row_mut(&mut odds, class).iter_mut().for_each(|log| *log += thinning);
    }
    let own: Vec<f32> =
        chunk.labels.iter().enumerate().map(|(at, &label)| odds[[label, at]]).collect();
    let totals = Chunk::normalise(&mut odds);
    chunk.probabilities = odds;
    let residuals = chunk.residuals();
    let mut gradient = Vec::with_capacity(predictor.terms.len());
    for places in predictor.fours() {
        let owner = row(&residuals, predictor.terms[places.start].owner);
        let [products] = tile(isa, [owner], predictor.columns_of(&places, chunk));
        gradient.extend_from_slice(&products[..places.len()]);
    }
    (own.iter().zip(totals).map(|(own, total)| f64::from(own - total)).sum(), gradient)
}

/// Updates an inverse Hessian `B`, after a step `s` that lowered the gradient by `y`:
/// `B + (1 + y'By / s'y) ss' / s'y - (Bys' + sy'B) / s'y`.
fn learn(inverse: &mut Array2<f64>, step: Array1<f64>, fall: Array1<f64>) {
    let (bend, mapped) = (step.dot(&fall), inverse.dot(&fall));
    if bend <= 1e-12 {
        return;
    }
    let half = &step * ((1.0 + fall.dot(&mapped) / bend) / (2.0 * bend)) - mapped / bend;
    for (at, mut row) in inverse.outer_iter_mut().enumerate() {
        row.scaled_add(step[at], &half);
        row.scaled_add(half[at], &step);
    }
}
