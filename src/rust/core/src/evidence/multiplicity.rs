//! Allowing for the number of tests.

use crate::numeric::context::{Context, Result};

/// What is controlled, and by whose method.
#[derive(Clone, Copy, PartialEq)]
pub enum Adjustment {
    /// No allowance is made, so each p-value stands alone.
    None,
    /// The chance of any false finding, by one step.
    Bonferroni,
    /// The same, by steps down from the clearest.
    Holm,
    /// The same, by steps up, for tests that are not negatively dependent.
    Hochberg,
    /// The same, by Simes's test of every subset.
    Hommel,
    /// The share of findings that are false.
    BenjaminiHochberg,
    /// The same, under any dependence.
    BenjaminiYekutieli,
}

impl Adjustment {
    /// Each under its name in R's `p.adjust`. The first is the default.
    pub const NAMES: [(&'static str, Self); 8] = [
        ("holm", Self::Holm),
        ("hochberg", Self::Hochberg),
        ("hommel", Self::Hommel),
        ("bonferroni", Self::Bonferroni),
        ("BH", Self::BenjaminiHochberg),
        ("BY", Self::BenjaminiYekutieli),
        ("fdr", Self::BenjaminiHochberg),
        ("none", Self::None),
    ];

    /// The one with this name.
    pub fn named(name: &str) -> Option<Self> {
        Self::NAMES.iter().find(|entry| entry.0 == name).map(|entry| entry.1)
    }

    /// A p-value that is a finding at the level `alpha` among this many `tests`, whatever theirs
    /// are. It is Bonferroni's, unless nothing is allowed for.
    pub fn sure_level(self, alpha: f64, tests: usize) -> f64 {
        alpha / if self == Self::None { 1.0 } else { tests.max(1) as f64 }
    }

    /// The adjusted p-values. One that is NaN stays so, and is not counted.
    pub fn of(self, p: &[f64], context: &Context) -> Result<Vec<f64>> {
        let mut order: Vec<usize> = (0..p.len()).filter(|&at| !p[at].is_nan()).collect();
        order.sort_by(|&a, &b| p[a].total_cmp(&p[b]));
        let sorted: Vec<f64> = order.iter().map(|&at| p[at]).collect();
        let count = sorted.len() as f64;
        let times = |factor: &dyn Fn(f64) -> f64| -> Vec<f64> {
            sorted.iter().zip(1..).map(|(p, rank)| p * factor(f64::from(rank))).collect()
        };
        let harmonic = || (1..=sorted.len()).map(|rank| 1.0 / rank as f64).sum::<f64>();
        let adjusted = match self {
            Self::None => sorted.clone(),
            Self::Bonferroni => times(&|_| count),
            Self::Holm => stepped_down(times(&|rank| count + 1.0 - rank)),
            Self::Hochberg => stepped_up(times(&|rank| count + 1.0 - rank)),
            Self::Hommel => hommel(&sorted, context)?,
            Self::BenjaminiHochberg => stepped_up(times(&|rank| count / rank)),
            Self::BenjaminiYekutieli => {
                let dependence = harmonic();
                stepped_up(times(&|rank| dependence * count / rank))
            }
        };
        let mut in_place = p.to_vec();
        order.iter().zip(adjusted).for_each(|(&at, value)| in_place[at] = value.min(1.0));
        Ok(in_place)
    }
}

fn stepped_down(mut values: Vec<f64>) -> Vec<f64> {
    (1..values.len()).for_each(|at| values[at] = values[at].max(values[at - 1]));
    values
}

fn stepped_up(mut values: Vec<f64>) -> Vec<f64> {
    (1..values.len()).rev().for_each(|at| values[at - 1] = values[at - 1].min(values[at]));
    values
}

/// Each test's largest Simes p-value over the subsets that hold it. Of each size, the largest is
/// that of the test with the least clear others.
fn hommel(sorted: &[f64], context: &Context) -> Result<Vec<f64>> {
    let mut adjusted = sorted.to_vec();
    for size in 2..=sorted.len() {
        context.proceed()?;
        let first = sorted.len() - size;
        let others = sorted[first + 1..].iter().zip(2..);
        let least = others.map(|(p, rank)| p / f64::from(rank)).fold(f64::INFINITY, f64::min);
        for (at, value) in adjusted.iter_mut().enumerate() {
            *value = value.max(size as f64 * least.min(sorted[at.min(first)]));
        }
    }
    Ok(adjusted)
}
