//! The weighted regression of a class's indicator on the terms, without a pair's own types.
//!
//! Let `m_k` be a column's mix, and `p_k` its share of the points outside the pair's own columns.
//! The pair's regressors are `m_k + p_k (m_i + m_j)`, for each adjusting column `k`. A neighbour of
//! the type `i` or `j` then counts as an average other point, and so predicts nothing.

use ndarray::linalg::general_mat_mul;
use ndarray::{s, Array2, Array3, ArrayView1, Axis};

use super::folds::{Folds, Job};
use super::mix::Mix;
use super::tally::TermSums;
use super::Slots;
use crate::labels::sites::Sites;
use crate::labels::tuning::{FOLDS, MIX_RIDGE};
use crate::numeric::context::{merge_in_order, Context, Result};
use crate::numeric::dispatch;
use crate::numeric::linear::Cholesky;
use crate::numeric::pairs::Near;
use crate::numeric::special::ratio;

/// The points whose products are summed by one call of the matrix kernel.
const CHUNK_POINTS: usize = 256;

/// The sums behind every pair's fits. There is a fit without each fold, and a last to all.
pub struct Regression {
    /// By fit and two terms.
    grams: Array3<f64>,
    /// By fit, slot and term.
    moments: Array3<f64>,
    extrapolation: f64,
    /// By stratum and slot, the share that an indicator is measured from.
    pub shares: Array2<f32>,
}

/// The regressors of one pair.
pub struct Regressors {
    /// Each is a term, plus a multiple of the sum of the own columns' mixes at one reach.
    parts: Vec<Regressor>,
    /// By reach, the own columns' terms.
    own: Vec<Vec<usize>>,
}

#[derive(Clone, Copy)]
struct Regressor {
    term: usize,
    reach: usize,
    multiple: f64,
}

impl Regressors {
    /// For a pair with these `own` columns: the mixes of some `columns`, and some other `terms`.
    pub fn new(
        mix: &Mix,
        own: [usize; 2],
        columns: impl Iterator<Item = usize>,
        terms: impl Iterator<Item = usize>,
    ) -> Self {
        let own = &own[..if own[0] == own[1] { 1 } else { 2 }];
        let is_other = |column: &usize| !own.contains(column) && mix.shares[*column] > 0.0;
        let others = || (0..mix.shares.len()).filter(is_other);
        let rest: f64 = others().map(|column| mix.shares[column]).sum();
        // One other type alone has no mix.
        let has_mix = others().nth(1).is_some();
        let mut parts = Vec::new();
        for column in columns.filter(|column| has_mix && is_other(column)) {
            let multiple = mix.shares[column] / rest;
            let at_reach = |reach| Regressor { term: mix.term(column, reach), reach, multiple };
            parts.extend((0..mix.reaches).map(at_reach));
        }
        parts.extend(terms.map(|term| Regressor { term, reach: 0, multiple: 0.0 }));
        let of_reach = |reach| own.iter().map(|&column| mix.term(column, reach)).collect();
        Self { parts, own: (0..mix.reaches).map(of_reach).collect() }
    }

    pub fn count(&self) -> usize {
        self.parts.len()
    }

    /// One regressor's value, or its sum, from those of the terms.
    #[inline(always)]
    pub fn value(&self, regressor: usize, of_term: impl Fn(usize) -> f64) -> f64 {
        let Regressor { term, reach, multiple } = self.parts[regressor];
        of_term(term) + multiple * self.own[reach].iter().map(|&own| of_term(own)).sum::<f64>()
    }

    /// Turns the regressors' `slopes` into the terms' own.
    pub fn spread(&self, slopes: ArrayView1<f64>, of_terms: &mut [f32]) {
        for (part, &slope) in self.parts.iter().zip(slopes) {
            of_terms[part.term] = slope as f32;
            for &own in &self.own[part.reach] {
                of_terms[own] += (part.multiple * slope) as f32;
            }
        }
    }
}

impl Regression {
    pub fn new(
        sites: &Sites,
        mix: &Mix,
        folds: &Folds,
        slots: &Slots,
        jobs: &[Job],
        context: &Context,
    ) -> Result<Self> {
        let (width, strata) = (mix.width(), sites.shares.nrows());
        let weight = |point: usize| folds.weight(sites, point);
        let shares = weighted_shares(sites, slots, weight);
        let of_job = |near: &mut Near, job: &Job| {
            let mut gram = Array2::<f32>::zeros((width, width));
            let mut moments = TermSums::new(slots.count(), 1, width, strata);
            let (mut sums, mut table) = (mix.new_sums(), Array2::zeros((CHUNK_POINTS, width)));
            for points in job.points.chunks(CHUNK_POINTS) {
                context.proceed()?;
                dispatch!(context.simd, |_isa| {
                    for (&point, terms) in points.iter().zip(table.outer_iter_mut()) {
                        let (point, terms) = (point as usize, terms.into_slice().unwrap());
                        sites.gather(point, mix.widest, near);
                        mix.at(point, near, &mut sums, terms);
                        let place =
                            [slots.of(sites.labels[point]), sites.strata[point] as usize, 0];
                        moments.add(place, weight(point), terms);
                        terms.iter_mut().for_each(|term| *term *= weight(point).sqrt());
                    }
                });
                let filled = table.slice(s![..points.len(), ..]);
                general_mat_mul(1.0, &filled.t(), &filled, 1.0, &mut gram);
            }
            context.advance(super::WORK_PER_POINT * job.points.len() as f64);
            let moments = moments.centred(|[slot, stratum, _]| shares[[stratum, slot]]);
            Ok((job.fold, gram, moments.index_axis_move(Axis(1), 0)))
        };
        let mut grams = Array3::zeros((FOLDS + 1, width, width));
        let mut moments = Array3::zeros((FOLDS + 1, slots.count(), width));
        let merge = |(fold, gram, moment): (usize, Array2<f32>, Array2<f32>)| {
            for (sums, part) in [(&mut grams, &gram), (&mut moments, &moment)] {
                let mut sums = sums.index_axis_mut(Axis(0), fold);
                sums.zip_mut_with(part, |sum: &mut f64, &part| *sum += f64::from(part));
            }
        };
        merge_in_order(jobs, Near::default, of_job, merge)?;
        // From each fold's own sums to those of all the others.
        let [grams, moments] = [grams, moments].map(|own| own.sum_axis(Axis(0)) - own);
        Ok(Self { grams, moments, extrapolation: folds.extrapolation, shares })
    }

    /// By slot, fold and regressor: the slopes that predict each of these `slots` in each fold.
    #[inline(always)]
    pub fn slopes(
        &self,
        regressors: &Regressors,
        slots: &[usize],
        factors: &mut Cholesky,
    ) -> Array3<f64> {
        let (count, width) = (regressors.count(), self.grams.dim().1);
        let mut slopes = Array3::zeros((slots.len(), FOLDS, count));
        let (mut mixed, mut solution) = (vec![0.0; count * width], vec![0.0; count]);
        for (fit, gram) in self.grams.outer_iter().enumerate() {
            // The sums of each regressor times each term.
            let gram = gram.to_slice().unwrap();
            for (part, sums) in regressors.parts.iter().zip(mixed.chunks_exact_mut(width)) {
                sums.copy_from_slice(&gram[part.term * width..][..width]);
                for &own in &regressors.own[part.reach] {
                    let of_own = &gram[own * width..][..width];
                    sums.iter_mut().zip(of_own).for_each(|(sum, own)| *sum += part.multiple * own);
                }
            }
            let ridge = |a: usize, b: usize| if a == b { MIX_RIDGE } else { 0.0 };
            factors.factorise(count, |a, b| {
                regressors.value(b, |term| mixed[a * width + term]) + ridge(a, b)
            });
            for (&slot, mut slopes) in slots.iter().zip(slopes.outer_iter_mut()) {
                let moment = |at| regressors.value(at, |term| self.moments[[fit, slot, term]]);
                solution.iter_mut().enumerate().for_each(|(at, value)| *value = moment(at));
                factors.solve(&mut solution);
                let solution = ArrayView1::from(&solution);
                match fit {
                    FOLDS => slopes.scaled_add(1.0 - self.extrapolation, &solution),
                    fold => slopes.row_mut(fold).scaled_add(self.extrapolation, &solution),
                }
            }
        }
        slopes
    }
}

/// By stratum and slot, the share of the points' `weight`.
fn weighted_shares(sites: &Sites, slots: &Slots, weight: impl Fn(usize) -> f32) -> Array2<f32> {
    let mut sums = Array2::<f64>::zeros((sites.shares.nrows(), slots.count() + 1));
    for (point, (&stratum, &label)) in sites.strata.iter().zip(&sites.labels).enumerate() {
        sums[[stratum as usize, slots.of(label)]] += f64::from(weight(point));
    }
    let totals = sums.sum_axis(Axis(1));
    Array2::from_shape_fn(sums.dim(), |at| ratio(sums[at], totals[at.0]) as f32)
}
