//! Patterns of a study that hold the same points, as the censuses of one plot do.

use std::collections::{BTreeMap, BTreeSet};

use crate::numeric::special::scramble;

/// The places of a pattern that are compared. Each is chosen by its hash, so two patterns choose
/// the same among those that they share.
const COMPARED: usize = 64;

/// The first two patterns that share most of their places, with the same types there. Sections on
/// one lattice of spots share only the places. Each has its coordinates and its points' types.
pub fn repeated_patterns(patterns: &[(Vec<&[f64]>, &[u32])]) -> Option<(usize, usize)> {
    let mut holders: BTreeMap<u64, Vec<(usize, u32)>> = BTreeMap::new();
    for (number, (coordinates, types)) in patterns.iter().enumerate() {
        let chosen = compared_places(coordinates, types);
        let mut shared: BTreeMap<usize, [usize; 2]> = BTreeMap::new();
        for (place, label) in &chosen {
            for (other, theirs) in holders.get(place).into_iter().flatten() {
                shared.entry(*other).or_default()[usize::from(label == theirs)] += 1;
            }
        }
        let repeats = |[unlike, alike]: [usize; 2]| 2 * alike > chosen.len() && 20 * unlike < alike;
        let is_mixed = chosen.values().collect::<BTreeSet<_>>().len() > 1;
        if let Some((&other, _)) = shared.iter().find(|entry| is_mixed && repeats(*entry.1)) {
            return Some((other, number));
        }
        for (place, label) in chosen {
            holders.entry(place).or_default().push((number, label));
        }
    }
    None
}

/// Each with the first type that lies there.
fn compared_places(coordinates: &[&[f64]], types: &[u32]) -> BTreeMap<u64, u32> {
    let (mut chosen, mut highest) = (BTreeMap::new(), u64::MAX);
    for (row, &label) in types.iter().enumerate() {
        let place = coordinates.iter().fold(1, |hash, axis| scramble(hash ^ axis[row].to_bits()));
        if place < highest {
            chosen.entry(place).or_insert(label);
            if chosen.len() > COMPARED {
                highest = chosen.pop_last().map_or(highest, |last| last.0);
            }
        }
    }
    chosen
}
