//! From a model's sums to each pair's score, and from a score to the direct effect.

use std::collections::BTreeMap;

use ndarray::{Array2, ArrayView1};
use rayon::prelude::*;

use super::efficient::{Efficient, TestedColumns};
use super::group::Group;
use super::sums::{PairSums, Plain};
use super::Model;
use crate::evidence::links::Pair;
use crate::evidence::score::{Score, Variance};
use crate::evidence::{Excess, Finding};
use crate::labels::tuning::PRECISION;
use crate::labels::views::Discs;
use crate::numeric::context::{Context, Result};
use crate::numeric::simd::Vector;
use crate::numeric::special::ratio;

/// One pair's evidence at one distance.
#[derive(Clone, Copy, Default)]
pub struct PairScore {
    pub score: Score,
    pub linked: bool,
    /// `F`: the pairs of points that the model fits.
    fitted: f32,
    /// The pairs that a unit of score stands for, if only the intercepts absorb any of it.
    pairs_per_score: f32,
    /// `k`: the factor by which the other fitted terms shrink a real excess in the score.
    shrinkage: f32,
}

impl PairScore {
    pub fn excess(&self) -> Excess {
        match self.linked {
            true => self.score.excess_of_fitted(),
            false => self.score.excess(),
        }
    }

    /// The direct effect, for the pairs that are `observed`.
    ///
    /// One step from no link gives the coefficient `S / I`, which adds `x` pairs to first order.
    /// The effect is `x / (O - x)`. But `O - x` must stay above 0, and so an attraction is carried
    /// beyond first order: the ratio is `(1 + x / (k F))^k`. A link's `F` holds its own pairs, and
    /// its score is its fitted coefficient, so there the ratio is `exp(x / F)`.
    pub fn finding(&self, observed: f64) -> Finding {
        let (excess, fitted, shrinkage) =
            (self.excess(), f64::from(self.fitted), f64::from(self.shrinkage));
        // Types that share no stratum are fitted to meet with a chance that is 0 but for rounding.
        let can_meet = f64::from(fitted > 1e-6);
        let rate = can_meet * ratio(shrinkage * f64::from(self.pairs_per_score), fitted);
        let step = rate * excess.value;
        let (effect, predicted) = if step > 0.0 {
            let log_ratio = if self.linked { step } else { shrinkage * (step / shrinkage).ln_1p() };
            (log_ratio.exp_m1(), observed * (-log_ratio).exp())
        } else {
            let missing = fitted * if self.linked { (-step).exp_m1() } else { -step };
            (-ratio(missing, observed + missing), observed + missing)
        };
        let per_unit = if step == 0.0 { rate } else { effect / excess.value };
        // A link's variance is a Poisson count's, in proportion to O + 2 Q. In any other, only the
        // model's part depends on the pairs that are supposed.
        let growing =
            if self.linked { 2.0 / (3.0 + effect) } else { self.score.variance.modelled_share() };
        let growth = growing * excess.variance * per_unit;
        Finding { observed, predicted, excess, growth, per_unit, range: Finding::RATIO_RANGE }
    }
}

impl Model<'_> {
    /// By disc and pair. A pair that is not scored `in_full` has only the intercepts absorb
    /// anything, which is far quicker, and errs toward no finding.
    pub(super) fn evidence_in(
        &self,
        sums: &PairSums,
        pairs: &[Pair],
        in_full: impl Fn(Pair) -> bool,
        discs: &Discs,
        context: &Context,
    ) -> Result<Array2<PairScore>> {
        let (full, quick): (Vec<Pair>, Vec<Pair>) = pairs.iter().partition(|&&pair| in_full(pair));
        let efficient = context.timed("scores", || self.efficient(&full, discs, context))?;
        let scatters = context.timed("blocks", || sums.scatters(self, &quick, discs, context))?;
        let within_blocks = self.sample.within_blocks(self.sites, discs);

        let mut scatters = scatters.into_iter();
        let mut evidence = Array2::default((discs.rows.len(), pairs.len()));
        for (at, (&pair, sizes)) in pairs.iter().zip(sums.block_sizes(pairs)).enumerate() {
            let full = efficient.get(&pair);
            let scatter = if full.is_none() { scatters.next() } else { None };
            for (lane, &within_blocks) in within_blocks.iter().enumerate() {
                let plain = sums.plain(self.sites, pair, lane);
                let mut parts = ScoreParts {
                    score: plain.score,
                    scatter: scatter.map_or(0.0, |scatter| scatter.lane(lane)),
                    concentration: ratio(sizes[1], sizes[0].powi(2)),
                    within_blocks,
                    information: plain.information,
                    plain_information: plain.information,
                };
                if let Some(full) = full {
                    let share = |block: usize| ratio(sums.block_size(block, pair), sizes[0]);
                    parts.score = full.parts.row(lane).sum() + full.released[lane];
                    parts.scatter = scatter_of(full.parts.row(lane), share);
                    parts.information = full.information[lane];
                    parts.plain_information = full.plain_information[lane];
                }
                evidence[[lane, at]] = self.evidence_from(pair, &plain, &parts);
            }
        }
        Ok(evidence)
    }

    fn evidence_from(&self, pair: Pair, plain: &Plain, parts: &ScoreParts) -> PairScore {
        // A pair of points is in the score once for each end that is in the sample, which doubles
        // its variance. The scatter misses that where the ends are in different blocks.
        let overlap = self.sample.overlap(pair);
        let scatter = parts.scatter * (1.0 + overlap) / (1.0 + overlap * parts.within_blocks);
        let modelled = (1.0 + overlap) * parts.information;
        // With the coefficients' own prior, a pair that the other terms absorb whole stays finite.
        let shrinkage = (parts.plain_information + PRECISION) / (parts.information + PRECISION);
        PairScore {
            score: Score {
                value: parts.score,
                variance: Variance::moderated(scatter, modelled, parts.concentration, plain.free),
                information: parts.information,
                size: plain.size,
            },
            linked: self.is_linked(pair),
            fitted: plain.fitted as f32,
            pairs_per_score: plain.pairs_per_score as f32,
            shrinkage: shrinkage as f32,
        }
    }

    /// The deviation of a pair that is not linked, with no blocks: enough to choose candidates.
    pub(super) fn rough_deviation(&self, sums: &PairSums, pair: Pair, lane: usize) -> f64 {
        let plain = sums.plain(self.sites, pair, lane);
        let value = (1.0 + self.sample.overlap(pair)) * plain.information;
        let score = Score {
            value: plain.score,
            variance: Variance { value, blocks: 0.0 },
            information: plain.information,
            size: plain.size,
        };
        score.excess().deviation()
    }

    fn efficient(
        &self,
        pairs: &[Pair],
        discs: &Discs,
        context: &Context,
    ) -> Result<BTreeMap<Pair, Efficient>> {
        let of_group = |group: &Group| {
            let mut own: Vec<Pair> = pairs.to_vec();
            own.retain(|&pair| group.ends(pair).next().is_some());
            own.sort_unstable();
            own.dedup();
            if own.is_empty() {
                return Ok(Vec::new());
            }
            let tested = TestedColumns::new(self.sites, group, &own, discs, context)?;
            let found =
                tested.evidence(&own, |pair| self.is_linked(pair), self.sample.blocks, context)?;
            Ok(own.into_iter().zip(found).collect())
        };
        let each: Vec<Vec<_>> = self.groups.par_iter().map(of_group).collect::<Result<_>>()?;
        let mut joined = BTreeMap::<Pair, Efficient>::new();
        for (pair, part) in each.into_iter().flatten() {
            let sum = match joined.remove(&pair) {
                Some(other) => other.plus(part),
                None => part,
            };
            joined.insert(pair, sum);
        }
        Ok(joined)
    }
}

/// A score, and what its variance is made from.
struct ScoreParts {
    score: f64,
    scatter: f64,
    concentration: f64,
    within_blocks: f64,
    information: f64,
    plain_information: f64,
}

/// The sum of squares of some parts about their shares of the total.
fn scatter_of(parts: ArrayView1<f64>, share: impl Fn(usize) -> f64) -> f64 {
    let total = parts.sum();
    parts.iter().enumerate().map(|(block, part)| (part - share(block) * total).powi(2)).sum()
}
