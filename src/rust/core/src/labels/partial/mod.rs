//! The partial K function of labels: the pairs that a linear prediction from the others explains.
//!
//! As in the paper, a type is predicted from the other types, and never from its own neighbours. So
//! where the others are irrelevant, nothing is explained and partial equals ordinary.
//!
//! 1. Each point gets the `mix` of types around it.
//! 2. Each type's indicator has a `regression` on that, in which the pair's own types predict
//!    nothing. The fits leave out one of the `folds` at a time.
//! 3. The pairs `explained` are the sum over points of the prediction for `i` times the surplus of
//!    `j` within the distance, averaged with the same for `j` and `i`. That sum is linear in the
//!    coefficients, so one `tally` of the terms serves every pair.
//! 4. A test needs the variance that broad `patches` of the residuals add.

mod explained;
mod folds;
mod mix;
mod patches;
mod regression;
mod tally;

use std::collections::BTreeMap;

use ndarray::Array2;
use rayon::prelude::*;

pub use explained::Explained;

use super::sites::Sites;
use super::tuning::FOLDS;
use crate::evidence::links::Pair;
use crate::numeric::context::{Context, Result};
use crate::numeric::dispatch;
use crate::numeric::linear::Cholesky;
use crate::numeric::pairs::Near;
use crate::numeric::simd::singles::dot;
use folds::Folds;
use mix::Mix;
use regression::{Regression, Regressors};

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
