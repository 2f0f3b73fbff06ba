//! A pair's efficient score: what is left of it once every fitted term has absorbed what it can.
//!
//! The tested direction `z` adds each class's `log(1 + count)` to the other's log odds. Let `H` be
//! the terms' information, `c` theirs with `z`, and `g` their gradient. With `a = inverse(H) c`,
//! the score is `sum(r z) - a'g`, and its information is that of `z` less `a'c`.
//!
//! A linked pair is judged by the model without its terms `L`, to second order. With
//! `M = inverse(inverse(H)_LL)`, the score gains `a_L' M beta_L`, the information gains
//! `a_L' M a_L`, and `a` loses `inverse(H)_.L M a_L`.

use std::ops::Range;

use ndarray::{s, Array1, Array2, Axis};
use rayon::prelude::*;

use super::curvature::{curvature, Part, Side};
use super::group::Group;
use super::logit::{inverse_of, row, row_mut, Chunk};
use super::tallies::ChunkTally;
use crate::evidence::links::Pair;
use crate::labels::sites::Sites;
use crate::numeric::context::{Context, Result};
use crate::numeric::dispatch;
use crate::numeric::simd::singles::{dot, sum_of, update};
use crate::numeric::special::ratio;

/// The pairs that are scored together, which bounds the memory.
const BATCH_PAIRS: usize = 128;

/// One group's part in one pair's evidence. Each array is by disc.
pub struct Efficient {
    /// Each block's part in the efficient score, by disc and block.
    pub parts: Array2<f64>,
    /// What the score gains when the pair's own terms are taken out.
    pub released: Array1<f64>,
    pub information: Array1<f64>,
    /// The information, if only the intercepts absorbed any.
    pub plain_information: Array1<f64>,
}

impl Efficient {
    /// With the other end's group.
    pub fn plus(self, other: Self) -> Self {
        Self {
            parts: self.parts + other.parts,
            released: self.released + other.released,
            information: self.information + other.information,
            plain_information: self.plain_information + other.plain_information,
        }
    }
}

/// The tested columns of some pairs, at the points of one group.
pub struct TestedColumns<'a> {
    group: &'a Group<'a>,
    discs: usize,
    /// For each of the group's sources, the first of its rows, if it has any.
    rows: Vec<Option<usize>>,
    /// For each chunk, by row and point.
    columns: Vec<Array2<f32>>,
}

impl<'a> TestedColumns<'a> {
    /// For the `wanted` ones of the `discs` that the group's `tallies` have.
    pub fn new(
        sites: &Sites,
        (group, tallies): (&'a Group<'a>, &[ChunkTally]),
        pairs: &[Pair],
        (wanted, discs): (Range<usize>, usize),
        context: &Context,
    ) -> Result<Self> {
        let (mut rows, mut count) = (vec![None; group.sources.len()], 0);
        for (_, source) in pairs.iter().flat_map(|&pair| group.ends(pair)) {
            let row = &mut rows[group.place_of_source(source).unwrap()];
            if row.is_none() {
                *row = Some(count);
                count += wanted.len();
            }
        }
        let of_chunk = |logs: &mut Vec<f32>, (chunk, tally): (&Chunk, &ChunkTally)| {
            let mut table = Array2::zeros((count, chunk.points.len()));
            dispatch!(context.simd, |_isa| tally.set_logs(discs, logs));
            for (source, entries) in tally.runs() {
                let Some(first) = rows[source] else { continue };
                for (at, disc) in wanted.clone().enumerate() {
                    let column = row_mut(&mut table, first + at);
                    for entry in entries.clone() {
                        column[usize::from(tally.points[entry])] = logs[entry * discs + disc];
                    }
                }
            }
            context.proceed().map(|()| table)
        };
        let chunks = group.chunks();
        let each = chunks.par_iter().zip(tallies).map_init(Vec::new, of_chunk);
        let mut columns: Vec<_> = each.collect::<Result<_>>()?;
        centre_and_weigh(sites, chunks, &mut columns, count);
        Ok(Self { group, discs: wanted.len(), rows, columns })
    }

    /// A direction for each pair and disc.
    fn side(&self, pairs: &[Pair]) -> Side<'_> {
        let mut parts = Vec::new();
        for (at, &pair) in pairs.iter().enumerate() {
            for lane in 0..self.discs {
                parts.extend(self.group.ends(pair).map(|(owner, source)| Part {
                    direction: at * self.discs + lane,
                    owner: owner - self.group.classes.start,
                    row: self.rows[self.group.place_of_source(source).unwrap()].unwrap() + lane,
                }));
            }
        }
        Side { count: pairs.len() * self.discs, parts, columns: self.columns.iter().collect() }
    }

    /// The efficient information of every two directions.
    pub fn covariances(&self, pairs: &[Pair], context: &Context) -> Result<Array2<f64>> {
        let (logit, side) = (&self.group.logit, self.side(pairs));
        let crossed = curvature(&logit.chunks, &side, Some(&logit.side()), context)?;
        let absorbed = crossed.dot(&self.group.inverse).dot(&crossed.t());
        Ok(curvature(&logit.chunks, &side, None, context)? - absorbed)
    }

    /// This group's part in the efficient score of each of some pairs.
    pub fn evidence(
        &self,
        pairs: &[Pair],
        is_linked: impl Fn(Pair) -> bool,
        blocks: usize,
        context: &Context,
    ) -> Result<Vec<Efficient>> {
        let (logit, inverse) = (&self.group.logit, &self.group.inverse);
        let mut gradients = Array2::zeros((blocks, inverse.nrows()));
        for (chunk, gradient) in logit.chunks.iter().zip(logit.gradients.outer_iter()) {
            gradients.row_mut(chunk.block).scaled_add(1.0, &gradient);
        }
        let mut found = Vec::new();
        for batch in pairs.chunks(BATCH_PAIRS) {
            let side = self.side(batch);
            let raw = Raw::new(&logit.chunks, &side, blocks, context);
            let crossed = curvature(&logit.chunks, &side, Some(&logit.side()), context)?;
            let mut slopes = crossed.dot(inverse);
            let mut released = Array1::zeros(side.count);
            let rows = |at: usize| at * self.discs..(at + 1) * self.discs;
            for (at, &pair) in batch.iter().enumerate().filter(|(_, &pair)| is_linked(pair)) {
                let places = self.group.places_of(pair);
                let beside = inverse.select(Axis(0), &places);
                let precision = inverse_of(&beside.select(Axis(1), &places));
                let mut slopes = slopes.slice_mut(s![rows(at), ..]);
                let pull = slopes.select(Axis(1), &places).dot(&precision);
                let coefficients = logit.predictor.coefficients.select(Axis(0), &places);
                released.slice_mut(s![rows(at)]).assign(&pull.dot(&coefficients));
                slopes -= &pull.dot(&beside);
            }
            let parts = raw.parts - slopes.dot(&gradients.t());
            let information = raw.information - (slopes * crossed).sum_axis(Axis(1));
            found.extend((0..batch.len()).map(|at| Efficient {
                parts: parts.slice(s![rows(at), ..]).to_owned(),
                released: released.slice(s![rows(at)]).to_owned(),
                information: information.slice(s![rows(at)]).mapv(|left| left.max(0.0)),
                plain_information: raw.plain_information.slice(s![rows(at)]).to_owned(),
            }));
        }
        Ok(found)
    }
}

/// Takes out each column's mean in each stratum, which the offsets absorb, and weights the points.
fn centre_and_weigh(sites: &Sites, chunks: &[Chunk], columns: &mut [Array2<f32>], rows: usize) {
    let strata = sites.shares.nrows();
    let (mut sums, mut counts) = (Array2::<f64>::zeros((strata, rows)), vec![0.0; strata]);
    for (chunk, table) in chunks.iter().zip(&*columns) {
        let mut first = 0;
        for run in chunk.strata.chunk_by(|a, b| a == b) {
            counts[run[0]] += run.len() as f64;
            for (at, sum) in sums.row_mut(run[0]).iter_mut().enumerate() {
                let within = &row(table, at)[first..first + run.len()];
                *sum += f64::from(sum_of(within, within, |w, _| w));
            }
            first += run.len();
        }
    }
    columns.par_iter_mut().zip(chunks).for_each(|(table, chunk)| {
        let weights: Vec<f32> = chunk.points.iter().map(|&at| sites.weight(at as usize)).collect();
        for at in 0..rows {
            let mut rest = row_mut(table, at);
            for run in chunk.strata.chunk_by(|a, b| a == b) {
                let mean = (sums[[run[0], at]] / counts[run[0]]) as f32;
                let (within, later) = rest.split_at_mut(run.len());
                within.iter_mut().for_each(|w| *w -= mean);
                rest = later;
            }
            update(row_mut(table, at), &weights, |w, weight| w * weight);
        }
    });
}

/// By direction, before the terms absorb anything.
struct Raw {
    /// Each block's part in the score, by direction and block.
    parts: Array2<f64>,
    information: Array1<f64>,
    plain_information: Array1<f64>,
}

impl Raw {
    fn new(chunks: &[Chunk], side: &Side, blocks: usize, context: &Context) -> Self {
        let of_chunk = |(chunk, columns): (&Chunk, &&Array2<f32>)| {
            dispatch!(context.simd, |_isa| part_sums(chunk, columns, &side.parts))
        };
        let each: Vec<_> = chunks.par_iter().zip(&side.columns).map(of_chunk).collect();
        let mut raw = Self {
            parts: Array2::zeros((side.count, blocks)),
            information: Array1::zeros(side.count),
            plain_information: Array1::zeros(side.count),
        };
        for (at, part) in side.parts.iter().enumerate() {
            let mut totals = [0.0; 5];
            for (chunk, sums) in chunks.iter().zip(&each) {
                raw.parts[[part.direction, chunk.block]] += f64::from(sums[at][0]);
                (0..5).for_each(|sum| totals[sum] += f64::from(sums[at][sum]));
            }
            let [_, v, vz, vzz, shared] = totals;
            raw.information[part.direction] += vzz - 2.0 * shared;
            raw.plain_information[part.direction] += (vzz - ratio(vz * vz, v)).max(0.0);
        }
        raw
    }
}

/// For each part, the sums of `r z`, `v`, `v z` and `v z^2`. A direction's second part also has
/// the sum of its `p z` times the first's.
#[inline(always)]
fn part_sums(chunk: &Chunk, columns: &Array2<f32>, parts: &[Part]) -> Vec<[f32; 5]> {
    let (residuals, variances) = (chunk.residuals(), chunk.probabilities.mapv(|p| p * (1.0 - p)));
    let totals = variances.sum_axis(Axis(1));
    let mut product = vec![0.0; chunk.points.len()];
    let mut sums = Vec::with_capacity(parts.len());
    for (at, part) in parts.iter().enumerate() {
        let (z, v) = (row(columns, part.row), row(&variances, part.owner));
        let mut shared = 0.0;
        if let Some(first) = parts[..at].last().filter(|first| first.direction == part.direction) {
            product.copy_from_slice(row(columns, first.row));
            update(&mut product, row(&chunk.probabilities, first.owner), |z, p| z * p);
            update(&mut product, row(&chunk.probabilities, part.owner), |z, p| z * p);
            shared = dot(&product, z);
        }
        let score = dot(row(&residuals, part.owner), z);
        sums.push([score, totals[part.owner], dot(v, z), sum_of(v, z, |v, z| v * z * z), shared]);
    }
    sums
}
