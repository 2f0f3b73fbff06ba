//! The points that are fitted and scored, and their spatial blocks.
//!
//! Every point is a neighbour. But of a class with very many, only a random sample are predicted.

use crate::evidence::links::Pair;
use crate::labels::sites::{Binner, Sites};
use crate::labels::tuning::sample_size;
use crate::labels::views::Discs;
use crate::numeric::simd::singles::splat;
use crate::numeric::simd::{Singles, Vector};
use crate::numeric::special::ratio;
use crate::numeric::voronoi::voronoi_blocks;

const LEFT_OUT: u32 = u32::MAX;

pub struct Sample {
    /// The places of the sampled points, in the grid's order.
    pub points: Vec<u32>,
    /// The share of each class that is in it.
    pub shares: Vec<f64>,
    pub blocks: usize,
    /// The block of every point, or a mark that it is left out.
    block_of: Vec<u32>,
}

impl Sample {
    pub fn new(sites: &Sites) -> Self {
        let (counts, blocks) = (&sites.classes.counts, sites.labelled.blocks);
        let draws = &sites.draws;
        let wanted = sample_size(counts.len()) * 2f64.powi(32);
        let is_drawn = |&at: &u32| {
            f64::from(draws[at as usize]) * (counts[sites.labels[at as usize] as usize] as f64)
                < wanted
        };
        let points: Vec<u32> = (0..draws.len() as u32).filter(is_drawn).collect();

        // A common class has only low draws here, and should start no more blocks for that.
        let evened = |&at: &u32| {
            let rate = wanted / counts[sites.labels[at as usize] as usize] as f64 / 2f64.powi(32);
            (f64::from(draws[at as usize]) / rate.min(1.0)) as u32
        };
        let places: Vec<_> = points.iter().map(|&at| sites.grid.point(at as usize)).collect();
        let divided = voronoi_blocks(&places, &Vec::from_iter(points.iter().map(evened)), blocks);
        let (mut block_of, mut drawn) = (vec![LEFT_OUT; draws.len()], vec![0; counts.len()]);
        for (&at, block) in points.iter().zip(divided) {
            block_of[at as usize] = block;
            drawn[sites.labels[at as usize] as usize] += 1;
        }
        let share = |(&drawn, &all): (&usize, &usize)| drawn.max(1) as f64 / all.max(1) as f64;
        Self { points, shares: drawn.iter().zip(counts).map(share).collect(), blocks, block_of }
    }

    /// Its points, by group and block.
    pub fn members(&self, sites: &Sites) -> Vec<Vec<Vec<u32>>> {
        let mut members = vec![vec![Vec::new(); self.blocks]; sites.classes.groups.len()];
        for &at in &self.points {
            let group = sites.classes.group_of(sites.labels[at as usize] as usize);
            members[group][self.block_of[at as usize] as usize].push(at);
        }
        members
    }

    /// The share of a pair's score that comes from pairs of points with both ends in the sample.
    pub fn overlap(&self, (a, b): Pair) -> f64 {
        2.0 * self.shares[a] * self.shares[b] / (self.shares[a] + self.shares[b])
    }

    /// For each disc, the share of pairs of its points that lie within one block.
    pub fn within_blocks(&self, sites: &Sites, discs: &Discs) -> Vec<f64> {
        let (mut within, mut all, mut binner) = (splat(0.0), Singles::default(), Binner::default());
        let step = self.points.len().div_ceil(1000).max(1) as u32;
        for &at in self.points.iter().filter(|&&at| (sites.draws[at as usize] >> 12) % step == 0) {
            for (other, bin) in binner.around(sites, at as usize, &discs.bins) {
                if self.block_of[other] != LEFT_OUT {
                    all = all + discs.weights[bin];
                }
                if self.block_of[other] == self.block_of[at as usize] {
                    within = within + discs.weights[bin];
                }
            }
        }
        (0..discs.rows.len()).map(|lane| ratio(within.lane(lane), all.lane(lane))).collect()
    }
}
