//! Where each wanted pair of classes lies in a table, whose size then follows the pairs that are
//! wanted and not the square of the classes.
//!
//! The classes are ranked by their number of wanted pairs, the most first. A pair belongs to its
//! first class, which has a *band* of places from its first partner's rank to its last's. So one
//! gene with all the others takes one band, and all the pairs among some genes take a triangle.
//! Each class with itself has a place before any band.

use std::cmp::Reverse;
use std::ops::Range;

use crate::evidence::links::Pair;

/// If all the pairs are this few, each has a place. That is no slower, and gives the margins free.
const FEW_PAIRS: usize = 4096;

#[derive(Clone, Copy, Default)]
struct Partners {
    /// The rank of the first partner, the number of places, and the first place.
    first: u32,
    length: u32,
    start: u32,
}

pub struct PairPlaces {
    /// The rank of each class, and the class of each rank.
    pub ranks: Vec<u32>,
    pub classes: Vec<usize>,
    /// The band of each rank.
    bands: Vec<Partners>,
    count: usize,
}

impl PairPlaces {
    /// For some `pairs` among this many `classes`.
    pub fn new(classes: usize, pairs: &[Pair]) -> Self {
        let between = || pairs.iter().filter(|(a, b)| a != b);
        // Ties go by the order of the pairs, which brings partners together.
        let mut keys = vec![(Reverse(0), 0); classes];
        for (at, &(a, b)) in between().enumerate() {
            [a, b].into_iter().for_each(|end| keys[end] = (Reverse(keys[end].0 .0 + 1), at));
        }
        let mut ranked = Vec::from_iter(0..classes);
        ranked.sort_by_key(|&class| keys[class]);
        let mut ranks = vec![0; classes];
        ranked.iter().zip(0..).for_each(|(&class, rank)| ranks[class] = rank);

        let has_all = classes * classes <= 2 * FEW_PAIRS;
        let whole = |rank: u32| if has_all { rank + 1..classes as u32 } else { 0..0 };
        let mut spans = Vec::from_iter((0..classes as u32).map(whole));
        for &(a, b) in between() {
            let (own, other) = (ranks[a].min(ranks[b]), ranks[a].max(ranks[b]));
            spans[own as usize] = hull(spans[own as usize].clone(), other..other + 1);
        }
        let mut count = classes;
        let band = |span: Range<u32>| {
            let start = count as u32;
            count += span.len();
            Partners { first: span.start, length: span.len() as u32, start }
        };
        Self { bands: spans.into_iter().map(band).collect(), ranks, classes: ranked, count }
    }

    /// The number of places.
    pub fn count(&self) -> usize {
        self.count
    }

    /// Whether every pair has a place.
    pub fn is_complete(&self) -> bool {
        2 * self.count == self.ranks.len() * (self.ranks.len() + 1)
    }

    /// The place of two ranks, in either order. Any pair that has none gets the one after the last.
    #[inline(always)]
    pub fn of_ranks(&self, a: u32, b: u32) -> usize {
        let band = self.bands[a.min(b) as usize];
        let offset = a.max(b).wrapping_sub(band.first);
        let between = if offset < band.length { band.start + offset } else { self.count as u32 };
        (if a == b { a } else { between }) as usize
    }

    /// The same for two classes.
    #[inline(always)]
    pub fn of(&self, (a, b): Pair) -> usize {
        self.of_ranks(self.ranks[a], self.ranks[b])
    }

    /// The ranks of a rank's partners, and their places.
    pub fn band(&self, rank: usize) -> (Range<usize>, Range<usize>) {
        let Partners { first, length, start } = self.bands[rank];
        let from = |first: u32| first as usize..(first + length) as usize;
        (from(first), from(start))
    }
}

/// The least range that holds two others, of which either may be empty.
pub fn hull<T: Ord + Copy>(a: Range<T>, b: Range<T>) -> Range<T> {
    match (a.is_empty(), b.is_empty()) {
        (true, _) => b,
        (_, true) => a,
        _ => a.start.min(b.start)..a.end.max(b.end),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_wanted_pair_has_a_place_of_its_own_in_a_small_table() {
        const CLASSES: usize = 5000;
        let against_all = |gene: usize| (0..CLASSES).map(move |other| (gene, other));
        let among = ndarray::indices((50, 50)).into_iter().filter(|(a, b)| a < b);
        let designs: [Vec<Pair>; 3] = [
            against_all(1234).chain(against_all(4000).filter(|pair| pair.1 != 1234)).collect(),
            (0..CLASSES / 2).map(|at| (at, CLASSES - 1 - at)).collect(),
            among.map(|(a, b)| (97 * a, 97 * b)).collect(),
        ];
        for pairs in designs {
            let places = PairPlaces::new(CLASSES, &pairs);
            let taken =
                std::collections::BTreeSet::from_iter(pairs.iter().map(|&at| places.of(at)));
            assert_eq!(taken.len(), pairs.len());
            assert!(*taken.last().unwrap() < places.count());
            assert!(places.count() <= CLASSES + pairs.len());
            assert_eq!(places.of((1, 2)), places.count());
        }
    }
}
