//! The score test of one more term in a regression on neighbours.
//!
//! A score `S` is the sum of the residuals times the term. Neighbours' residuals are not quite
//! independent, so its variance is the scatter of its parts among spatial blocks. Blocks may be
//! few, so that scatter is moderated toward the variance that the model itself gives.

use std::ops::Add;

use super::tuning::{CONTINUITY, MISFIT, PRIOR_BLOCKS};
use super::Excess;
use crate::numeric::special::ratio;

/// A variance, and the number of blocks that it rests on.
#[derive(Clone, Copy, Default)]
pub struct Variance {
    /// `V`: the variance itself.
    pub value: f64,
    /// Unequal blocks count for fewer.
    pub blocks: f64,
}

impl Variance {
    /// The blocks' `scatter`, moderated toward the `modelled` variance.
    ///
    /// Unequal blocks count for fewer, by the sum of their squared shares, which is
    /// `concentration`. So do blocks with few `events` between them.
    pub fn moderated(scatter: f64, modelled: f64, concentration: f64, events: f64) -> Self {
        let blocks = ratio(events, concentration * events + 2.0);
        let value = (blocks * scatter + PRIOR_BLOCKS * modelled) / (blocks + PRIOR_BLOCKS);
        Self { value, blocks }
    }

    /// The model's share in the variance.
    pub fn modelled_share(&self) -> f64 {
        PRIOR_BLOCKS / (self.blocks + PRIOR_BLOCKS)
    }

    /// Satterthwaite's degrees of freedom, as only the blocks' part is uncertain.
    pub fn freedom(&self) -> f64 {
        (self.blocks + PRIOR_BLOCKS).powi(2) / self.blocks
    }
}

/// The evidence for one term. That of several images is the sum of theirs.
#[derive(Clone, Copy, Default)]
pub struct Score {
    /// `S`, less what the fitted terms absorb.
    pub value: f64,
    /// The variance of `S`, with the blocks that it rests on.
    pub variance: Variance,
    /// `I`: the information that the fitted terms leave.
    pub information: f64,
    /// The number of events that are free to vary, in the units of `S`.
    pub size: f64,
}

impl Score {
    /// The excess, for a term that is not in the model. Few events skew it upward, as they do a
    /// Poisson count: the variance grows by the factor `1 + S / (3 size + 1)`.
    pub fn excess(&self) -> Excess {
        let slope = self.variance.value / (3.0 * self.size + 1.0);
        self.with_variance(self.variance.value, [0.0, slope])
    }

    /// The excess, for a term that is in the model, and whose score is carried back to the model
    /// without it. Its variance is then known only with the term.
    ///
    /// For a Poisson count with the log ratio `l`, the deviance is `2 (l - 1 + exp(-l)) / l^2`
    /// times that statistic's square. Without this factor, types that never meet would seem
    /// unlinked.
    pub fn excess_of_fitted(&self) -> Excess {
        let log_ratio = (self.value / (self.size + 1.0 / 3.0)).max(-10.0);
        let factor = match log_ratio.abs() < 1e-4 {
            true => 1.0,
            false => 2.0 * (log_ratio + (-log_ratio).exp_m1()) / log_ratio.powi(2),
        };
        self.with_variance(self.variance.value / factor, [0.0; 2])
    }

    /// The variance that the model's misfit adds.
    fn misfit(&self) -> f64 {
        (MISFIT * self.information).powi(2)
    }

    fn with_variance(&self, variance: f64, slopes: [f64; 2]) -> Excess {
        Excess {
            value: self.value,
            variance: variance + self.misfit() + CONTINUITY,
            slopes,
            freedom: self.variance.freedom(),
        }
    }
}

impl Add for Score {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            value: self.value + other.value,
            variance: Variance {
                value: self.variance.value + other.variance.value,
                blocks: self.variance.blocks + other.variance.blocks,
            },
            information: self.information + other.information,
            size: self.size + other.size,
        }
    }
}
