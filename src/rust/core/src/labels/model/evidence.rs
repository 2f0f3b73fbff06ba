//! From a pair's sums to its score, and from its score to the direct effect.

use super::sums::Plain;
use crate::evidence::score::{Score, Variance};
use crate::evidence::{Excess, Finding};
use crate::labels::tuning::PRECISION;
use crate::numeric::special::ratio;

/// One pair's evidence at one distance.
#[derive(Clone, Copy, Default)]
pub struct PairScore {
    pub score: Score,
    pub linked: bool,
    /// The part of a link's score that its fitted terms had taken up.
    released: f32,
    /// `F`: the pairs of points that the model fits.
    fitted: f32,
    /// The pairs that a unit of score stands for, if only the intercepts absorb any of it.
    pairs_per_score: f32,
    /// `k`: the factor by which the other fitted terms shrink a real excess in the score.
    shrinkage: f32,
}

/// A score, and what its variance is made from.
pub struct ScoreParts {
    pub score: f64,
    /// The part of that which a link's fitted terms had taken up.
    pub released: f64,
    /// The sum of squares of the blocks' parts, about their shares of the score.
    pub scatter: f64,
    /// The sum of the squares of those shares.
    pub concentration: f64,
    /// The share of the pairs of points that lie within one block.
    pub within_blocks: f64,
    /// The share of the score that comes from pairs with both ends in the sample.
    pub overlap: f64,
    pub information: f64,
    /// The information, if only the intercepts absorbed any.
    pub plain_information: f64,
}

impl PairScore {
    pub fn new(plain: &Plain, parts: &ScoreParts, linked: bool) -> Self {
        // A pair of points is in the score once for each end that is in the sample, which doubles
        // its variance. The scatter misses that where the ends are in different blocks.
        let overlap = parts.overlap;
        let scatter = parts.scatter * (1.0 + overlap) / (1.0 + overlap * parts.within_blocks);
        let modelled = (1.0 + overlap) * parts.information;
        // With the coefficients' own prior, a pair that the other terms absorb whole stays finite.
        let shrinkage = (parts.plain_information + PRECISION) / (parts.information + PRECISION);
        Self {
            score: Score {
                value: parts.score,
                variance: Variance::moderated(scatter, modelled, parts.concentration, plain.free),
                information: parts.information,
                size: plain.size,
            },
            linked,
            released: parts.released as f32,
            fitted: plain.fitted as f32,
            pairs_per_score: plain.pairs_per_score as f32,
            shrinkage: shrinkage as f32,
        }
    }

    pub fn excess(&self) -> Excess {
        match self.linked {
            true => self.score.excess_of_fitted(),
            false => self.score.excess(),
        }
    }

    /// The share of the fitted pairs that a unit of score stands for.
    fn rate(&self) -> f64 {
        // Types that share no stratum are fitted to meet with a chance that is 0 but for rounding.
        let can_meet = f64::from(self.fitted > 1e-6);
        can_meet * ratio((self.shrinkage * self.pairs_per_score).into(), self.fitted.into())
    }

    /// The pairs predicted with no link, in a form that a cohort can add up over small images.
    ///
    /// It is the prediction of [`Self::finding`], to first order. But only a link's fitted part
    /// goes through the exponential, which would turn the noise of a few pairs into a bias.
    pub fn summable_prediction(&self, observed: f64) -> f64 {
        let released = f64::from(self.released);
        let score = Score { value: self.score.value - released, ..self.score };
        let with_link = Self { score, linked: false, ..*self }.finding(observed).predicted;
        with_link * (-self.rate() * released).exp()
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
        let rate = self.rate();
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
