//! The partial K function of labels: the pairs that a linear prediction from the others explains.
//!
//! As in the paper, a type is predicted from the other types, and never from its own neighbours. So
//! where the others are irrelevant, nothing is explained and partial equals ordinary.
//!
//! 1. Each point gets the `mix` of types around it.
//! 2. Each type's indicator has a `regression` on that, in which the pair's own types predict
//!    nothing. The fits leave out one of the `folds` at a time.
//! 3. The pairs explained are the sum over points of the prediction for `i` times the surplus of `j`
//!    within the distance, averaged with the same for `j` and `i`. That sum is linear in the
//!    coefficients, so one `tally` of the terms serves every pair.

mod folds;
mod mix;
mod regression;
mod tally;

use std::collections::BTreeMap;

use ndarray::{s, Array2, Array3, Array4, Axis};
use rayon::prelude::*;

use super::covariates::TERMS_PER_NUMBER;
use super::ordinary::Ordinary;
use super::sites::{Binner, Sites};
use super::tuning::FOLDS;
use crate::evidence::links::Pair;
use crate::evidence::Adjuster;
use crate::input::Covariate;
use crate::numeric::context::{merge_in_order, Context, Result};
use crate::numeric::dispatch;
use crate::numeric::linear::Cholesky;
use crate::numeric::pairs::Near;
use crate::numeric::simd::singles::dot;
use folds::{Folds, Job};
use mix::Mix;
use regression::{Regression, Regressors};
use tally::TermSums;

/// Rough multiply-adds for one pass over one point, for the report of progress.
const WORK_PER_POINT: f64 = 2000.0;
/// A job has at least this many points, whose sums single precision can hold.
const JOB_POINTS: usize = 8192;

/// The classes that are in some pair, numbered anew.
struct Slots {
    classes: Vec<usize>,
    /// For each class. One in no pair has the slot after the last.
    of_class: Vec<u32>,
}

impl Slots {
    fn new(pairs: &[Pair], count: usize) -> Self {
        let mut is_paired = vec![false; count];
        pairs.iter().for_each(|&(a, b)| (is_paired[a], is_paired[b]) = (true, true));
        let classes: Vec<usize> = (0..count).filter(|&class| is_paired[class]).collect();
        let slot = |class: usize| classes.binary_search(&class).unwrap_or(classes.len()) as u32;
        Self { of_class: (0..count).map(slot).collect(), classes }
    }

    fn count(&self) -> usize {
        self.classes.len()
    }

    #[inline(always)]
    fn of(&self, class: u32) -> usize {
        self.of_class[class as usize] as usize
    }
}

/// The fitted predictions of some pairs of classes.
pub struct Partial<'a> {
    sites: &'a Sites<'a>,
    pairs: &'a [Pair],
    slots: Slots,
    mix: Mix<'a>,
    folds: Folds,
    regression: Regression,
    /// For a class and its partner's column, the coefficients by fold and term.
    coefficients: BTreeMap<(usize, usize), Array2<f32>>,
}

/// The pairs of points that the adjusters explain.
pub struct Explained {
    /// By block, view and pair.
    pub by_block: Array3<f64>,
    /// By fold, slot, view and term: the sums of the term times the slot's surplus. They are kept
    /// only if there are blocks.
    crossed: Array4<f32>,
}

impl<'a> Partial<'a> {
    pub fn new(sites: &'a Sites<'a>, pairs: &'a [Pair], context: &Context) -> Result<Self> {
        context.plan(2.0 * WORK_PER_POINT * sites.labels.len() as f64);
        sites.check_reach(sites.labelled.widest_reach())?;
        let folds = Folds::new(sites, context)?;
        let (mix, slots) =
            (Mix::new(sites, &folds.neighbours), Slots::new(pairs, sites.classes.count()));
        let jobs = folds.jobs(|_| 0, JOB_POINTS.max(16 * slots.count()));
        let regression = Regression::new(sites, &mix, &folds, &slots, &jobs, context)?;
        let coefficients = BTreeMap::new();
        let mut partial = Self { sites, pairs, slots, mix, folds, regression, coefficients };
        partial.coefficients = partial.solve(context)?;
        Ok(partial)
    }

    fn column(&self, class: usize) -> usize {
        self.mix.column_of[class] as usize
    }

    /// Pairs with the same two columns share their regressors, and so one factorisation.
    fn solve(&self, context: &Context) -> Result<BTreeMap<(usize, usize), Array2<f32>>> {
        let mut ends = BTreeMap::<[usize; 2], Vec<(usize, usize)>>::new();
        for &(a, b) in self.pairs {
            let (first, second) = (self.column(a), self.column(b));
            let sharing = ends.entry([first.min(second), first.max(second)]).or_default();
            sharing.extend([(a, second), (b, first)]);
        }
        let of_columns =
            |factors: &mut Cholesky, (own, mut ends): ([usize; 2], Vec<(usize, usize)>)| {
                context.proceed()?;
                ends.sort_unstable();
                ends.dedup();
                let adjusting = (0..self.mix.adjusts.len()).filter(|&at| self.mix.adjusts[at]);
                let regressors =
                    Regressors::new(&self.mix, own, adjusting, self.mix.covariate_terms());
                let slots: Vec<usize> =
                    ends.iter().map(|end| self.slots.of(end.0 as u32)).collect();
                let slopes = dispatch!(context.simd, |_isa| self.regression.slopes(
                    &regressors,
                    &slots,
                    factors
                ));
                let of_end = |(end, slopes): ((usize, usize), ndarray::ArrayView2<f64>)| {
                    let mut of_terms = Array2::zeros((FOLDS, self.mix.width()));
                    for (slopes, of_terms) in slopes.outer_iter().zip(of_terms.outer_iter_mut()) {
                        regressors.spread(slopes, of_terms.into_slice().unwrap());
                    }
                    (end, of_terms)
                };
                Ok(ends.into_iter().zip(slopes.outer_iter()).map(of_end).collect::<Vec<_>>())
            };
        let each = ends.into_par_iter().map_init(Cholesky::default, of_columns);
        Ok(each.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
    }

    /// For the class `owner`, as the partner of `source`.
    fn coefficients(&self, (owner, source): Pair) -> &Array2<f32> {
        &self.coefficients[&(owner, self.column(source))]
    }

    /// At the views of some `counts`. If each point has one of some `blocks`, each has its part.
    pub fn explained(
        &self,
        counts: &Ordinary,
        blocks: Option<&[u32]>,
        context: &Context,
    ) -> Result<Explained> {
        let (views, width) = (counts.views.count(), self.mix.width());
        let kept = blocks.map_or([1, 0], |_| [self.sites.labelled.blocks, FOLDS]);
        let table = 4 * (self.slots.count() + 1) * width * (counts.views.edges.len() + views);
        let per_thread = table + 8 * views * self.pairs.len();
        let shared = kept[0] * 8 * views * self.pairs.len() + kept[1] * table / 2;
        context.afford((shared + rayon::current_num_threads() * per_thread) as f64)?;

        let (steps, shares) = (counts.views.steps(), counts.end_shares(&self.slots.classes));
        let ends: Vec<_> = self
            .pairs
            .iter()
            .map(|&(a, b)| {
                [(a, b), (b, a)].map(|end| (self.coefficients(end), self.slots.of(end.1 as u32)))
            })
            .collect();
        let of_job = |binner: &mut Binner, job: &Job| {
            let sums = self.tally(job, counts, binner, context)?.through(&steps);
            let crossed = sums.centred(|[slot, stratum, view]| shares[[stratum, slot, view]]);
            let mut pairs = Array2::<f32>::zeros((self.pairs.len(), views));
            dispatch!(context.simd, |_isa| for (ends, mut pairs) in
                ends.iter().zip(pairs.outer_iter_mut())
            {
                for &(coefficients, slot) in ends {
                    let coefficients = coefficients.row(job.fold).to_slice().unwrap();
                    let sums = crossed.index_axis(Axis(0), slot).to_slice().unwrap();
                    for (pairs, sums) in pairs.iter_mut().zip(sums.chunks_exact(width)) {
                        *pairs += dot(coefficients, sums) / 2.0;
                    }
                }
            });
            Ok((job.block, pairs, blocks.map(|_| (job.fold, crossed))))
        };
        let mut explained = Explained {
            by_block: Array3::zeros((kept[0], views, self.pairs.len())),
            crossed: Array4::zeros((kept[1], self.slots.count(), views, width)),
        };
        let merge =
            |(block, pairs, crossed): (usize, Array2<f32>, Option<(usize, Array3<f32>)>)| {
                let mut sums = explained.by_block.index_axis_mut(Axis(0), block);
                sums.zip_mut_with(&pairs.t(), |sum, &part| *sum += f64::from(part));
                if let Some((fold, crossed)) = crossed {
                    explained.crossed.index_axis_mut(Axis(0), fold).scaled_add(1.0, &crossed);
                }
            };
        let block_of = |point: usize| blocks.map_or(0, |blocks| blocks[point] as usize);
        let size = JOB_POINTS.max(self.pairs.len() / 4).max(16 * self.slots.count());
        merge_in_order(&self.folds.jobs(block_of, size), Binner::default, of_job, merge)?;
        Ok(explained)
    }

    /// By bin: the sums over a job's points of each term times each slot's neighbours.
    fn tally(
        &self,
        job: &Job,
        counts: &Ordinary,
        binner: &mut Binner,
        context: &Context,
    ) -> Result<TermSums> {
        let (sites, mix, bins) = (self.sites, &self.mix, counts.bins());
        let mut tally =
            TermSums::new(self.slots.count(), bins.count(), mix.width(), sites.shares.nrows());
        let (mut sums, mut terms) = (mix.new_sums(), vec![0.0; mix.width()]);
        dispatch!(context.simd, |_isa| {
            for &point in &job.points {
                context.proceed()?;
                let point = point as usize;
                let near = binner.gather(sites, point, mix.widest.max(bins.reach()));
                mix.at(point, near, &mut sums, &mut terms);
                for (other, bin) in binner.within(bins) {
                    let place =
                        [self.slots.of(sites.labels[other]), sites.strata[other] as usize, bin];
                    tally.add(place, sites.weight(point) * sites.weight(other), &terms);
                }
            }
            Ok(())
        })?;
        context.advance(WORK_PER_POINT * job.points.len() as f64);
        Ok(tally)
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

    /// At each point, the chance of the class `owner` that is predicted for its pair with `source`.
    /// A linear prediction can fall below nothing, and is then taken as 0.
    pub fn chances(&self, (owner, source): Pair, context: &Context) -> Result<Vec<f32>> {
        let (sites, mix, coefficients) =
            (self.sites, &self.mix, self.coefficients((owner, source)));
        let scratch = || (Near::default(), mix.new_sums(), vec![0.0; mix.width()]);
        let at_point = |(near, sums, terms): &mut (Near, Vec<_>, Vec<f32>), point: usize| {
            context.proceed()?;
            sites.gather(point, mix.widest, near);
            mix.at(point, near, sums, terms);
            let own = coefficients.row(self.folds.fold_of[point] as usize);
            let share = sites.shares[[sites.strata[point] as usize, owner]];
            Ok((share + dot(own.to_slice().unwrap(), terms)).max(0.0))
        };
        (0..sites.labels.len()).into_par_iter().map_init(scratch, at_point).collect()
    }
}
