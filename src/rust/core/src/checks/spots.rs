//! Tables that have a row for each type at each spot, with a count.

use std::collections::HashSet;

use super::columns::numbered;
use crate::plan::Pattern;

/// No type comes twice at a spot. That is no chance if it would have happened this often.
const TELLING_REPEATS: f64 = 10.0;

pub struct Spots {
    /// Each row's spot and type, numbered from 0.
    spots: Vec<usize>,
    types: Vec<usize>,
    /// Whether each type comes at most once at a spot, and whether it always comes.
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
            is_tallied: distinct == spots.len() && sharing * alike >= TELLING_REPEATS,
            is_full: spots.len() == at_spot.len() * of_type.len(),
            spots,
            types,
        }
    }

    /// A count is whole, and belongs to neither the spot nor the type alone. It is 0 only in a
    /// table that lists every type at every spot.
    pub fn may_be_counted_by(&self, values: &[f64]) -> bool {
        let least = f64::from(!self.is_full);
        let is_count = |&value: &f64| value >= least && value.fract() == 0.0;
        let varies_within = |groups: &[usize]| {
            let mut firsts = vec![None; groups.len()];
            groups.iter().zip(values).any(|(&at, value)| *firsts[at].get_or_insert(value) != value)
        };
        // An identifier has all that too, but no repeats.
        let repeats =
            || tally(&numbered(values.iter().map(|x| x.to_bits()))).len() * 2 < values.len();
        self.is_tallied
            && values.iter().all(is_count)
            && values.contains(&1.0)
            && varies_within(&self.spots)
            && varies_within(&self.types)
            && repeats()
    }
}

fn tally(codes: &[usize]) -> Vec<f64> {
    let mut counts = vec![0.0; codes.iter().max().map_or(0, |last| last + 1)];
    codes.iter().for_each(|&code| counts[code] += 1.0);
    counts
}
