//! What each class of a group has at each point of a chunk, and its products with the neighbours.
//!
//! The class whose label is predicted is the *owner*. Owners lie eight to a vector.

use std::array::from_fn;

use ndarray::Array3;

use super::group::Group;
use super::logit::{row, Chunk};
use super::tallies::ChunkTally;
use super::Model;
use crate::numeric::context::{Context, Result};
use crate::numeric::dispatch;
use crate::numeric::simd::singles::{lane_sum, splat};
use crate::numeric::simd::{Singles, Vector};

/// The owners in a vector.
pub const WIDTH: usize = Singles::WIDTH;

/// Some classes at one point, weighted as the point is.
#[derive(Clone, Copy, Default)]
pub struct Owner {
    /// `r`: whether the point is of the class, less its probability `p`.
    pub residual: Singles,
    /// `v = p (1 - p)`.
    pub variance: Singles,
    /// `P` and `V`, which are `p` and `v` with the sampling undone.
    pub unsampled_chance: Singles,
    pub unsampled_variance: Singles,
}

/// Scratch space for one chunk after another.
#[derive(Default)]
pub struct Owners {
    /// The chunk's owners, by point and vector.
    values: Vec<Owner>,
    /// The tally's `log(1 + c)`, by entry and disc.
    logs: Vec<f32>,
}

impl Owners {
    /// Zeros by source, disc and vector.
    pub fn table<const N: usize>(group: &Group, discs: usize) -> Array3<[Singles; N]> {
        let shape = (group.sources.len(), discs, group.classes.len().div_ceil(WIDTH));
        Array3::from_elem(shape, [Singles::default(); N])
    }

    /// Turns to a chunk. Gives each class's sums of `r`, `v` and `V` there.
    ///
    /// A sampled point stands for `sum(p / f)` points, where `f` is a class's share in the sample.
    /// Among those, a class has `P = p / f`.
    pub fn set(
        &mut self,
        model: &Model,
        group: &Group,
        chunk: &Chunk,
        context: &Context,
    ) -> Result<Vec<[f64; 3]>> {
        context.proceed()?;
        let (sites, classes) = (model.sites, group.classes.clone());
        let vectors = classes.len().div_ceil(WIDTH);
        let members: usize = sites.classes.counts[classes.clone()].iter().sum();
        let share = members as f32 / sites.labels.len() as f32;
        self.values.clear();
        self.values.resize(chunk.points.len() * vectors, Owner::default());
        let mut multiples = vec![Singles::default(); vectors];
        for (at, class) in classes.clone().enumerate() {
            multiples[at / WIDTH].set_lane(at % WIDTH, model.sample.shares[class].recip());
            let owners = self.values.chunks_exact_mut(vectors);
            for (owners, &chance) in owners.zip(row(&chunk.probabilities, at)) {
                owners[at / WIDTH].residual.0[at % WIDTH] = chance;
            }
        }
        let mut sums = vec![[Singles::default(); 3]; vectors];
        let points = self.values.chunks_exact_mut(vectors).zip(&chunk.points).zip(&chunk.labels);
        dispatch!(context.simd, |_isa| for ((owners, &point), &label) in points {
            let weight = splat(sites.weight(point as usize));
            let unsampled = |sum, (owner, &multiple): (&Owner, _)| sum + owner.residual * multiple;
            let stands_for = lane_sum(owners.iter().zip(&multiples).fold(splat(0.0), unsampled));
            for (at, (owner, sums)) in owners.iter_mut().zip(&mut sums).enumerate() {
                let (p, one) = (owner.residual, splat(1.0));
                let whole = p * multiples[at];
                let is_own = Singles(from_fn(|lane| f32::from(at * WIDTH + lane == label)));
                *owner = Owner {
                    residual: weight * (is_own - p),
                    variance: weight * weight * p * (one - p),
                    unsampled_chance: weight * whole,
                    unsampled_variance: weight
                        * weight
                        * whole
                        * (one - whole * splat(share / stands_for)),
                };
                let [r, v, whole] = *sums;
                *sums = [r + owner.residual, v + owner.variance, whole + owner.unsampled_variance];
            }
        });
        Ok((0..classes.len()).map(|at| sums[at / WIDTH].map(|sum| sum.lane(at % WIDTH))).collect())
    }

    /// Adds the product of each of the `terms(owner, c, w)` to a table, for each of the chunk's
    /// entries. A source has the count `c` there, and `w = log(1 + c)`.
    pub fn add<const N: usize>(
        &mut self,
        table: &mut Array3<[Singles; N]>,
        tally: &ChunkTally,
        context: &Context,
        terms: impl Fn(&Owner, Singles, Singles) -> [[Singles; 2]; N],
    ) {
        let (_, discs, vectors) = table.dim();
        dispatch!(context.simd, |isa| {
            tally.set_logs(discs, &mut self.logs);
            for (source, entries) in tally.runs() {
                for disc in 0..discs {
                    for vector in 0..vectors {
                        let mut sums = table[[source, disc, vector]];
                        for entry in entries.clone() {
                            let point = usize::from(tally.points[entry]);
                            let place = entry * discs + disc;
                            let (c, w) = (splat(tally.counts[place]), splat(self.logs[place]));
                            let factors = terms(&self.values[point * vectors + vector], c, w);
                            for at in 0..N {
                                sums[at] =
                                    sums[at].plus_product(isa, factors[at][0], factors[at][1]);
                            }
                        }
                        table[[source, disc, vector]] = sums;
                    }
                }
            }
        })
    }
}
