//! The pairs of points that the fitted predictions explain.

use ndarray::{s, Array2, Array3, Array4, Axis};
use rayon::prelude::*;

use super::folds::Job;
use super::patches::{Lags, Patchiness};
use super::regression::Regressors;
use super::tally::TermSums;
use super::{Partial, JOB_POINTS, WORK_PER_POINT};
use crate::evidence::links::Pair;
use crate::evidence::Adjuster;
use crate::input::Covariate;
use crate::labels::covariates::TERMS_PER_NUMBER;
use crate::labels::ordinary::Ordinary;
use crate::labels::sites::Binner;
use crate::labels::tuning::FOLDS;
use crate::numeric::context::{merge_in_order, Context, Result};
use crate::numeric::dispatch;
use crate::numeric::linear::Cholesky;
use crate::numeric::simd::singles::{dot, update};

/// What a test needs of the explained pairs.
pub struct Explained {
    /// The pairs, by block, view and pair of classes.
    pub by_block: Array3<f64>,
    /// For each pair of classes.
    pub patchiness: Vec<Patchiness>,
    /// By fold, slot, view and term: the sums of the term times the slot's surplus.
    crossed: Array4<f32>,
}

/// One job's sums.
struct JobSums {
    /// By slot, view and term.
    crossed: Array3<f32>,
    /// The pairs of points that are explained, by pair of classes and view.
    pairs: Array2<f32>,
    /// By pair and end, the weighted sum of the residuals.
    residuals: Array2<f32>,
}

impl Partial<'_> {
    /// By view of some `counts`, and pair.
    pub fn explained_pairs(&self, counts: &Ordinary, context: &Context) -> Result<Array2<f64>> {
        let mut pairs = Array2::zeros((counts.views.count(), self.pairs.len()));
        let merge = |_: &Job, part: JobSums| {
            pairs.zip_mut_with(&part.pairs.t(), |sum, &part| *sum += f64::from(part))
        };
        self.for_each_part(counts, |_| 0, merge, context)?;
        Ok(pairs)
    }

    /// The same in each of `count` `blocks`, of which each point has one.
    pub fn explained(
        &self,
        counts: &Ordinary,
        blocks: &[u32],
        count: usize,
        context: &Context,
    ) -> Result<Explained> {
        let (views, pairs) = (counts.views.count(), self.pairs.len());
        let table = self.slots.count() * views * self.mix.width();
        context.afford((8 * count * (views + 2) * pairs + 4 * FOLDS * table) as f64)?;
        let mut by_block = Array3::zeros((count, views, pairs));
        let mut residuals = Array3::<f64>::zeros((count, pairs, 2));
        let mut crossed = Array4::zeros((FOLDS, self.slots.count(), views, self.mix.width()));
        let merge = |job: &Job, part: JobSums| {
            for (all, part) in
                [(&mut by_block, part.pairs.t()), (&mut residuals, part.residuals.view())]
            {
                all.index_axis_mut(Axis(0), job.block)
                    .zip_mut_with(&part, |sum, &part| *sum += f64::from(part));
            }
            crossed.index_axis_mut(Axis(0), job.fold).scaled_add(1.0, &part.crossed);
        };
        self.for_each_part(counts, |point| blocks[point] as usize, merge, context)?;

        let lags =
            Lags::new(self.sites, blocks, count, |point| self.folds.weight(self.sites, point));
        let binomial = |class: usize| {
            let share = self.sites.classes.counts[class] as f64 / blocks.len() as f64;
            share * (1.0 - share)
        };
        let of_pair = |(at, &(a, b)): (usize, &Pair)| {
            context.proceed()?;
            Ok(lags.patchiness(residuals.index_axis(Axis(1), at), [a, b].map(binomial)))
        };
        let patchiness = self.pairs.par_iter().enumerate().map(of_pair).collect::<Result<_>>()?;
        Ok(Explained { by_block, patchiness, crossed })
    }

    fn for_each_part(
        &self,
        counts: &Ordinary,
        block_of: impl Fn(usize) -> usize,
        mut merge: impl FnMut(&Job, JobSums) + Send,
        context: &Context,
    ) -> Result<()> {
        let (views, width) = (counts.views.count(), self.mix.width());
        let tables = 4 * (self.slots.count() + 1) * width * counts.views.edges.len().max(views);
        let per_thread = tables + 8 * (views + 2) * self.pairs.len();
        context.afford((rayon::current_num_threads() * per_thread) as f64)?;

        let (steps, shares) = (counts.views.steps(), counts.end_shares(&self.slots.classes));
        let end = |(owner, source): Pair| {
            (
                self.coefficients((owner, source)),
                [owner, source].map(|class| self.slots.of(class as u32)),
            )
        };
        let ends: Vec<_> = self.pairs.iter().map(|&(a, b)| [(a, b), (b, a)].map(end)).collect();
        let jobs = self
            .folds
            .jobs(block_of, JOB_POINTS.max(self.pairs.len() / 4).max(16 * self.slots.count()));
        let of_job = |binner: &mut Binner, &at: &usize| {
            let (neighbours, own, terms) = self.tally(&jobs[at], counts, binner, context)?;
            let own = own.centred(|[slot, stratum, _]| self.regression.shares[[stratum, slot]]);
            let mut part = JobSums {
                crossed: neighbours
                    .through(&steps)
                    .centred(|[slot, stratum, view]| shares[[stratum, slot, view]]),
                pairs: Array2::zeros((ends.len(), views)),
                residuals: Array2::zeros((ends.len(), 2)),
            };
            dispatch!(context.simd, |_isa| for (pair, both) in ends.iter().enumerate() {
                for (end, &(coefficients, [owner, source])) in both.iter().enumerate() {
                    let coefficients = coefficients.row(jobs[at].fold).to_slice().unwrap();
                    let sums = part.crossed.index_axis(Axis(0), source).to_slice().unwrap();
                    for (pairs, sums) in
                        part.pairs.row_mut(pair).iter_mut().zip(sums.chunks_exact(width))
                    {
                        *pairs += dot(coefficients, sums) / 2.0;
                    }
                    part.residuals[[pair, end]] = own[[owner, 0, 0]] - dot(coefficients, &terms);
                }
            });
            Ok((at, part))
        };
        let numbers = Vec::from_iter(0..jobs.len());
        merge_in_order(&numbers, Binner::default, of_job, |(at, part)| merge(&jobs[at], part))
    }

    /// Three sums over a job's points: by bin, each term times each slot's neighbours; and,
    /// weighted as in the fit, the points of each slot and the terms alone.
    fn tally(
        &self,
        job: &Job,
        counts: &Ordinary,
        binner: &mut Binner,
        context: &Context,
    ) -> Result<(TermSums, TermSums, Vec<f32>)> {
        let (sites, mix, bins) = (self.sites, &self.mix, counts.bins());
        let new = |layers: usize, terms: usize| {
            TermSums::new(self.slots.count(), layers, terms, sites.shares.nrows())
        };
        let (mut neighbours, mut own) =
            (new(bins.count().max(counts.views.count()), mix.width()), new(1, 1));
        let (mut sums, mut terms, mut totals) =
            (mix.new_sums(), vec![0.0; mix.width()], vec![0.0; mix.width()]);
        let place = |point: usize, layer: usize| {
            [self.slots.of(sites.labels[point]), sites.strata[point] as usize, layer]
        };
        dispatch!(context.simd, |isa| {
            for point in job.points.iter().map(|&point| point as usize) {
                context.proceed()?;
                let near = binner.gather(sites, point, mix.widest.max(bins.reach()));
                mix.at(point, near, &mut sums, &mut terms);
                for (other, bin) in binner.within(isa, bins) {
                    neighbours.add(
                        place(other, bin),
                        sites.weight(point) * sites.weight(other),
                        &terms,
                    );
                }
                let weight = self.folds.weight(sites, point);
                own.add(place(point, 0), weight, &[1.0]);
                update(&mut totals, &terms, |total, term| total + weight * term);
            }
            Ok(())
        })?;
        context.advance(WORK_PER_POINT * job.points.len() as f64);
        Ok((neighbours, own, totals))
    }

    /// The pairs of one pair of classes, in one view, that each type or numeric covariate explains
    /// when it is the only adjuster.
    pub fn explained_by_each(
        &self,
        (a, b): Pair,
        view: usize,
        all: &Explained,
    ) -> Vec<(Adjuster, f64)> {
        let (mix, mut factors) = (&self.mix, Cholesky::default());
        let (own, slots) =
            ([a, b].map(|at| self.column(at)), [a, b].map(|at| self.slots.of(at as u32)));
        let mut explained = |regressors: Regressors| {
            let slopes = self.regression.slopes(&regressors, &slots, &mut factors);
            let part = |((end, fold, at), slope): ((usize, usize, usize), &f64)| {
                let sums = all.crossed.slice(s![fold, slots[1 - end], view, ..]);
                slope * regressors.value(at, |term| sums[term].into()) / 2.0
            };
            slopes.indexed_iter().map(part).sum::<f64>()
        };
        let mut each = Vec::new();
        for (class, &column) in
            mix.column_of.iter().enumerate().filter(|one| mix.adjusts[*one.1 as usize])
        {
            let alone = Regressors::new(mix, own, [column as usize].into_iter(), 0..0);
            each.push((Adjuster::Type(self.sites.classes.types[class]), explained(alone)));
        }
        let covariates = self.sites.labelled.covariates.iter().enumerate();
        let numeric = covariates.filter(|one| matches!(one.1, Covariate::Numbers(_)));
        for ((place, _), first) in numeric.zip(mix.covariate_terms().step_by(TERMS_PER_NUMBER)) {
            let alone = Regressors::new(mix, own, 0..0, first..first + TERMS_PER_NUMBER);
            each.push((Adjuster::Covariate(place), explained(alone)));
        }
        each
    }
}
