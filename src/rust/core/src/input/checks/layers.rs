//! Whether the groups of a column are images on top of each other, or states within one image.
//!
//! Both overlap in space. But the points of two images know nothing of each other: they do not keep
//! their distance as cells do, they do not share patches of types, and they were saved one image
//! after another.

use ndarray::{Array2, Axis};

use super::sample::ClosePair;
use crate::numeric::special::ratio;

/// With fewer points in each, even groups that lie side by side would seem mixed.
const FEWEST_POINTS: usize = 25;
/// Groups overlap if their nearest neighbours are this mixed, as a share of what chance gives.
const OVERLAPPING: f64 = 0.4;
/// From this share on, they have no patches of their own.
const EVENLY_MIXED: f64 = 0.85;
/// Types lie in patches if neighbours are of one type this much more often than by chance.
const ALIKE: f64 = 0.25;
/// A column is another name for the types if either leaves less than this share of the other's mix.
const LIKE_TYPES: f64 = 0.3;
/// Pairs within this share of the reach are closer than two cells can be.
const TOUCHING: f64 = 0.2;
/// They are judged if chance would give this many, each counted from both its ends.
const ENOUGH_TOUCHING: f64 = 50.0;
/// Groups were saved in turn if successive rows differ less than this share as often as neighbours.
const IN_TURN: f64 = 0.15;

pub enum Layering {
    Apart,
    Overlap,
    Layers,
    Repeats,
}

/// `groups` and `types` are numbered from 0, with none unused.
pub fn judge_layers(groups: &[usize], types: &[usize], pairs: &[ClosePair]) -> Layering {
    let levels = |codes: &[usize]| codes.iter().max().map_or(0, |last| last + 1);
    if levels(groups) < 2 || groups.len() < FEWEST_POINTS * levels(groups) {
        return Layering::Apart;
    }
    let mut table = Array2::zeros((levels(groups), levels(types)));
    groups.iter().zip(types).for_each(|(&group, &label)| table[[group, label]] += 1.0);
    let column = Grouping { groups, types, pairs, sizes: table.sum_axis(Axis(1)).to_vec(), table };
    if column.repeats_points() {
        return Layering::Repeats;
    }
    let (chance, found) = (mix(&column.sizes), column.mix_of_neighbours());
    if chance < 0.05 || found < OVERLAPPING * chance {
        return Layering::Apart;
    }

    let [touching_within, touching_across] = column.touching(chance);
    let [alike_within, alike_across] = column.excess_of_like_neighbours();
    let keeps_apart = |touching: Option<f64>| touching.is_some_and(|share| share < 0.25);
    let changes = groups.windows(2).filter(|two| two[0] != two[1]).count() as f64;
    let collide = keeps_apart(touching_within) && touching_across.is_some_and(|share| share > 0.6);
    let interact = keeps_apart(touching_across) || alike_across > 0.3 * alike_within.max(ALIKE);
    // Species are saved in turn too. Each lies in patches, with no patches of types within them.
    let like_species = found < EVENLY_MIXED * chance && alike_within < ALIKE;
    let in_turn = changes < IN_TURN * found * groups.len() as f64;
    match (collide || in_turn && !interact && !like_species) && !column.is_like_types() {
        true => Layering::Layers,
        false => Layering::Overlap,
    }
}

/// The chance that two of these are of different kinds: `1 - sum p^2`.
fn mix<'a>(counts: impl IntoIterator<Item = &'a f64>) -> f64 {
    let add = |(sum, squares), count: &f64| (sum + count, squares + count * count);
    let (sum, squares) = counts.into_iter().fold((0.0, 0.0), add);
    1.0 - ratio(squares, sum * sum)
}

struct Grouping<'a> {
    groups: &'a [usize],
    types: &'a [usize],
    pairs: &'a [ClosePair],
    /// The points by group, and by group and type.
    sizes: Vec<f64>,
    table: Array2<f64>,
}

impl Grouping<'_> {
    fn crosses(&self, pair: &ClosePair) -> bool {
        self.groups[pair.ends[0]] != self.groups[pair.ends[1]]
    }

    fn is_of_one_type(&self, pair: &ClosePair) -> bool {
        self.types[pair.ends[0]] == self.types[pair.ends[1]]
    }

    /// Whether most points of the largest group have a twin in another. The stems of one tree are
    /// twins too, so many must have none in their own.
    fn repeats_points(&self) -> bool {
        let mut twins = vec![[false; 2]; self.groups.len()];
        let mut seen = vec![false; self.groups.len()];
        for pair in self.pairs {
            seen[pair.ends[0]] = true;
            let is_twin = pair.distance < 0.01 && self.is_of_one_type(pair);
            twins[pair.ends[0]][usize::from(self.crosses(pair))] |= is_twin;
        }
        let mut counts = vec![[0.0; 3]; self.sizes.len()];
        for at in (0..seen.len()).filter(|&at| seen[at]) {
            let [own, other] = twins[at];
            let sums = counts[self.groups[at]].iter_mut();
            sums.zip([true, other, other && !own]).for_each(|(sum, is)| *sum += f64::from(is));
        }
        let largest = counts.into_iter().max_by(|a, b| a[0].total_cmp(&b[0]));
        largest.is_some_and(|[all, twinned, only]| twinned > 0.6 * all && only > 0.3 * all)
    }

    fn mix_of_neighbours(&self) -> f64 {
        let nearest = || self.pairs.iter().filter(|pair| pair.distance <= 0.5);
        ratio(nearest().filter(|pair| self.crosses(pair)).count() as f64, nearest().count() as f64)
    }

    fn is_like_types(&self) -> bool {
        let fixes_other = |axis: usize| {
            let lanes = self.table.axis_iter(Axis(axis));
            let left = lanes.map(|lane| lane.sum() * mix(lane)).sum::<f64>() / self.table.sum();
            left < LIKE_TYPES * mix(&self.table.sum_axis(Axis(axis)))
        };
        fixes_other(0) || fixes_other(1)
    }

    /// Within and across groups, the touching pairs over those of chance, if there are enough.
    /// Pairs of one type are left out, as the stems of one tree touch.
    fn touching(&self, mixed: f64) -> [Option<f64>; 2] {
        let (mut touching, mut all) = ([0.0; 2], [0.0_f64; 2]);
        for pair in self.pairs.iter().filter(|pair| !self.is_of_one_type(pair)) {
            all[usize::from(self.crosses(pair))] += 1.0;
            touching[usize::from(self.crosses(pair))] += f64::from(pair.distance <= TOUCHING);
        }
        // Among many layers the whole reach is less than a cell, so one layer has no pairs at all.
        all[0] = all[0].max((all[0] + all[1]) * (1.0 - mixed));
        [0, 1].map(|kind| {
            let chance = all[kind] * TOUCHING * TOUCHING;
            (chance >= ENOUGH_TOUCHING).then(|| touching[kind] / chance)
        })
    }

    /// Within and across groups, the relative excess of neighbours that have one type, less two
    /// standard errors. Chance comes from the groups' own mixes.
    fn excess_of_like_neighbours(&self) -> [f64; 2] {
        let (mut alike, mut chance) = ([0.0; 2], [0.0_f64; 2]);
        for pair in self.pairs {
            let (label, group) = (self.types[pair.ends[0]], self.groups[pair.ends[1]]);
            let kind = usize::from(self.crosses(pair));
            alike[kind] += f64::from(self.is_of_one_type(pair));
            chance[kind] += self.table[[group, label]] / self.sizes[group];
        }
        let excess = |kind: usize| alike[kind] - chance[kind] - 2.0 * (2.0 * chance[kind]).sqrt();
        [0, 1].map(|kind| ratio(excess(kind), chance[kind]))
    }
}
