//! Which links enter a model, and which leave it: the clearest first, a few in each round.

use std::collections::BTreeMap;
use std::f64::consts::FRAC_1_SQRT_2;

use super::tuning::{LINK_LEVEL, WAITING_SHARE};

/// Two types, the lower number first.
pub type Pair = (usize, usize);

/// The rule for the rounds of one search.
pub struct LinkRule {
    tests: f64,
    /// The deviation below which a pair had to wait in the last round.
    bar: f64,
}

impl LinkRule {
    /// For a search among this many pairs.
    pub fn new(pairs: usize) -> Self {
        Self { tests: pairs as f64, bar: f64::INFINITY }
    }

    /// Whether a deviation is clear, by Bonferroni's allowance.
    pub fn is_clear(&self, deviation: f64) -> bool {
        libm::erfc(deviation.abs() * FRAC_1_SQRT_2) * self.tests <= LINK_LEVEL
    }

    /// The pairs that enter in this round, from the deviations of those that may. Each is the
    /// clearest of both its types, and no two are `alike`.
    pub fn entering(
        &mut self,
        mut deviations: Vec<(Pair, f64)>,
        alike: impl Fn(Pair, Pair) -> bool,
    ) -> Vec<Pair> {
        deviations.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
        let largest = deviations.first().map_or(0.0, |first| first.1.abs());
        self.bar = WAITING_SHARE * largest.min(self.bar);
        deviations.retain(|&(_, z)| z.abs() >= self.bar && self.is_clear(z));
        foremost(&deviations, alike)
    }

    /// The links that leave in this round, from each one's deviation given all the others.
    pub fn leaving(
        &self,
        mut deviations: Vec<(Pair, f64)>,
        alike: impl Fn(Pair, Pair) -> bool,
    ) -> Vec<Pair> {
        deviations.sort_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
        deviations.retain(|&(_, z)| !self.is_clear(z));
        foremost(&deviations, alike)
    }
}

/// The pairs that share no type with any earlier pair, and are not like one that was taken.
fn foremost(ranked: &[(Pair, f64)], alike: impl Fn(Pair, Pair) -> bool) -> Vec<Pair> {
    let mut firsts = BTreeMap::new();
    let mut taken: Vec<Pair> = Vec::new();
    for &(pair, _) in ranked {
        let leads = [pair.0, pair.1].map(|end| *firsts.entry(end).or_insert(pair) == pair);
        if leads == [true; 2] && !taken.iter().any(|&other| alike(other, pair)) {
            taken.push(pair);
        }
    }
    taken
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pair_waits_for_clearer_pairs_of_its_types_and_for_far_clearer_ones() {
        let deviations = vec![((1, 2), 9.0), ((0, 1), -10.0), ((3, 4), 7.0), ((5, 6), 5.0)];
        assert_eq!(LinkRule::new(21).entering(deviations.clone(), |_, _| false), [(0, 1), (3, 4)]);
        assert_eq!(LinkRule::new(21).entering(deviations, |_, _| true), [(0, 1)]);
        assert!(LinkRule::new(21).entering(vec![((0, 1), 2.0)], |_, _| false).is_empty());
    }

    #[test]
    fn of_two_weak_links_of_one_type_only_the_weaker_leaves() {
        let deviations = vec![((0, 1), 2.0), ((1, 2), -1.0), ((3, 4), 8.0)];
        assert_eq!(LinkRule::new(21).leaving(deviations, |_, _| false), [(1, 2)]);
    }
}
