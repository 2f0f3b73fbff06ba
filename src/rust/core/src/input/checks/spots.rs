//! Tables that have a row for each type at each spot, with a count.

use std::collections::HashSet;

use super::columns::numbered;
use crate::input::Pattern;

/// Hardly any type comes twice at a spot. That is no chance if it would have this many times as
/// often.
const TELLING_REPEATS: f64 = 10.0;
/// One value in this many may be 0 or missing.
const FEW: usize = 20;

pub struct Spots {
    /// Each row's spot and type, numbered from 0.
    spots: Vec<usize>,
    types: Vec<usize>,
    /// Whether a type seldom comes twice at a spot, and whether it always comes.
    is_tallied: bool,
    is_full: bool,
}

impl Spots {
    pub fn new(sample: &Pattern) -> Self {
        let spots = numbered(sample.points.iter().map(|point| point.map(f64::to_bits)));
        let types = numbered(sample.types.iter());
        let (at_spot, of_type, rows) = (tally(&spots), tally(&types), spots.len() as f64);
        let sharing: f64 = at_spot.iter().map(|count| count * (count - 1.0) / 2.0).sum();
        let alike: f64 = of_type.iter().map(|count| (count / rows).powi(2)).sum();
        let distinct = spots.iter().zip(&types).collect::<HashSet<_>>().len();
        Self {
            is_tallied: sharing * alike >= TELLING_REPEATS * (1 + spots.len() - distinct) as f64,
            is_full: spots.len() == at_spot.len() * of_type.len(),
            spots,
            types,
        }
    }

    /// A count is whole, and belongs to neither the spot nor the type alone. It is seldom 0, but in
    /// a table that lists every type at every spot.
    pub fn may_be_counted_by(&self, values: &[f64]) -> bool {
        let most = |is: &dyn Fn(f64) -> bool| {
            values.iter().filter(|&&value| !is(value)).count() * FEW <= values.len()
        };
        let varies_within = |groups: &[usize]| {
            let mut firsts = vec![None; groups.len()];
            let differs = |(&at, value): (&usize, &f64)| {
                *firsts[at].get_or_insert(value.to_bits()) != value.to_bits()
            };
            groups.iter().zip(values).any(differs)
        };
        // An identifier has all that too, but no repeats.
        let distinct = || tally(&numbered(values.iter().map(|value| value.to_bits()))).len();
        self.is_tallied
            && most(&|value| value >= f64::from(!self.is_full) && value.fract() == 0.0)
            && varies_within(&self.spots)
            && varies_within(&self.types)
            && 2 * distinct() < values.len()
    }
}

/// Whether 1 is much the commonest count, as it is of molecules and is not of sizes or grades.
pub fn are_mostly_single(counts: &[f64]) -> bool {
    let [one, two, three] =
        [1.0, 2.0, 3.0].map(|number| counts.iter().filter(|&&count| count == number).count());
    4 * one > 5 * two.max(three) && 3 * one > counts.iter().filter(|&&count| count > 0.0).count()
}

fn tally(codes: &[usize]) -> Vec<f64> {
    let mut counts = vec![0.0; codes.iter().max().map_or(0, |last| last + 1)];
    codes.iter().for_each(|&code| counts[code] += 1.0);
    counts
}
