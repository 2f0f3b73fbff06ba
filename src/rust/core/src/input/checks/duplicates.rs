//! Points that share a location.

use std::collections::HashMap;

use crate::input::Pattern;
use crate::numeric::special::scramble;
use crate::value::{as_record, Place};

/// The points lie on spots if this share of the places hold several types.
const MIXED_SPOTS: f64 = 0.05;
/// Otherwise they may be the stems of trees, if under this share of the duplicates differ in type.
const UNLIKE_STEMS: f64 = 0.1;
/// If they differ more often, and are under this share of the points, rounding explains them.
const ROUNDED_SHARE: f64 = 0.01;

/// What is known of the points that lie exactly on another.
pub struct Duplicates {
    /// Their number, which leaves out the first at each place.
    pub count: usize,
    /// What they seem to be: `"spots"` that hold molecules, several rows for one `"individual"`, a
    /// few neighbours that `"rounding"` has brought together, or else `"errors"`.
    pub kind: &'static str,
    /// For each type, the first that has exactly the same points. That is usually the type itself.
    pub originals: Vec<Place>,
}

as_record!(Duplicates: count, kind, originals);

/// Places are compared by hashes of 64 bits.
pub fn find_duplicates(pattern: &Pattern) -> Duplicates {
    // Adding zero makes -0 the same as 0.
    let place =
        |point: &[f64; 3]| point.iter().fold(1, |hash, x| scramble(hash ^ (x + 0.0).to_bits()));
    let places = Vec::from_iter(pattern.points.iter().map(place));
    let mut shared = Vec::from_iter(suspects(&places).map(|at| (places[at], pattern.types[at])));
    shared.sort_unstable();
    let count = shared.windows(2).filter(|two| two[0].0 == two[1].0).count();
    let unlike = (count - shared.windows(2).filter(|two| two[0] == two[1]).count()) as f64;
    let kind = if unlike > MIXED_SPOTS * (places.len() - count) as f64 {
        "spots"
    } else if unlike < UNLIKE_STEMS * count as f64 {
        "individual"
    } else if (count as f64) < ROUNDED_SHARE * places.len() as f64 {
        "rounding"
    } else {
        "errors"
    };

    let mut sums = vec![0u64; pattern.types.iter().max().map_or(0, |&last| last as usize + 1)];
    for (at, (&label, &place)) in pattern.types.iter().zip(&places).enumerate() {
        let weight = pattern.weights.as_ref().map_or(0, |weights| weights[at].to_bits());
        sums[label as usize] = sums[label as usize].wrapping_add(scramble(place ^ weight));
    }
    let mut firsts = HashMap::new();
    let original = |(at, sum): (usize, u64)| Place(*firsts.entry(sum).or_insert(at));
    Duplicates { count, kind, originals: sums.into_iter().enumerate().map(original).collect() }
}

/// The points whose hash begins as another's does. That is about one in ten, which saves sorting.
fn suspects(hashes: &[u64]) -> impl Iterator<Item = usize> + '_ {
    let bits = (8 * hashes.len()).max(64).next_power_of_two();
    let slot = move |hash: u64| ((hash as usize & (bits - 1)) / 64, 1u64 << (hash % 64));
    let mut seen = vec![[0; 2]; bits / 64];
    for (word, bit) in hashes.iter().copied().map(slot) {
        let [once, twice] = seen[word];
        seen[word] = [once | bit, twice | once & bit];
    }
    (0..hashes.len()).filter(move |&at| {
        let (word, bit) = slot(hashes[at]);
        seen[word][1] & bit != 0
    })
}
