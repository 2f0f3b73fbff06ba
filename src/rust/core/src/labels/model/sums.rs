//! Sums over the sample for every pair of classes, in which only the intercepts absorb anything.
//!
//! They need just the classes that each point has around it, so they stay cheap with a thousand
//! classes. At a point, `r` is a class's residual, `p` its probability and `v = p (1 - p)`. Another
//! class has the count `c` there, and `w = log(1 + c)`. An effect is that of all the points, so `P`
//! and `V` stand for `p` and `v` with the sampling undone.

use std::f64::consts::LN_2;

use ndarray::{Array2, Array3};
use rayon::prelude::*;

use super::group::Group;
use super::logit::Chunk;
use super::owners::{Owner, Owners, WIDTH};
use super::tallies::ChunkTally;
use super::Model;
use crate::evidence::links::Pair;
use crate::numeric::context::{merge_in_order, Context, Result};
use crate::numeric::simd::{Singles, Vector};
use crate::numeric::special::ratio;

/// The chunks that one job sums.
const JOB_CHUNKS: usize = 32;

/// The sums of `r w`, `v w`, `v w^2`, `v c`, `v c^2`, `P c`, `V w`, `V c` and `V w c`, with a class
/// in each lane.
type EndSums = [Singles; 9];

#[inline(always)]
fn end_terms(owner: &Owner, c: Singles, w: Singles) -> [[Singles; 2]; 9] {
    let Owner { residual: r, variance: v, unsampled_chance: p, unsampled_variance: whole } = *owner;
    [[r, w], [v, w], [v, w * w], [v, c], [v, c * c], [p, c], [whole, w], [whole, c], [whole, w * c]]
}

/// One end of a pair: its owner's group, its source's place there, and its owner's vector and lane.
#[derive(Clone, Copy)]
struct End {
    group: u32,
    source: u32,
    vector: u16,
    lane: u16,
}

impl End {
    fn new(model: &Model, (owner, source): Pair) -> Self {
        let at = model.sites.classes.group_of(owner);
        let (group, source) = (&model.groups[at], model.groups[at].place_of_source(source));
        let owner = owner - group.classes.start;
        Self {
            group: at as u32,
            source: source.expect("a scored pair's classes are each other's sources") as u32,
            vector: (owner / WIDTH) as u16,
            lane: (owner % WIDTH) as u16,
        }
    }

    /// From each group's sums, by source, disc and vector.
    fn read<const N: usize>(self, tables: &[Array3<[Singles; N]>], disc: usize) -> [f64; N] {
        let table = &tables[self.group as usize];
        let sums = &table[[self.source as usize, disc, self.vector.into()]];
        std::array::from_fn(|at| sums[at].lane(self.lane.into()))
    }
}

/// What one pair has at one distance, from both its ends.
#[derive(Clone, Copy, Default)]
pub struct Plain {
    /// The sum of `r (w - mean w)`, where the mean is weighted by `v`.
    pub score: f64,
    /// The sum of `v (w - mean w)^2`.
    pub information: f64,
    /// The sample's pairs of points that are free to vary, and the same in units of score.
    pub free: f64,
    pub size: f64,
    /// Among all the points: the pairs that are fitted, and those that a unit of score stands for.
    pub fitted: f64,
    pub pairs_per_score: f64,
}

pub struct PairSums {
    /// For each group, by source, disc and vector of owners.
    products: Vec<Array3<EndSums>>,
    /// By class and block: the sums of `r` and of `v`, and the number of points.
    residuals: Array2<f64>,
    variances: Array2<f64>,
    members: Array2<f64>,
    /// By class, the sums of `r`, `v` and `V` over all the blocks.
    totals: Vec<[f64; 3]>,
}

impl PairSums {
    /// From the `tallies` of this many `discs`, by group and chunk.
    pub fn new(
        model: &Model,
        tallies: &[Vec<ChunkTally>],
        discs: usize,
        context: &Context,
    ) -> Result<Self> {
        let of_group = |(group, tallies): (&Group, &Vec<ChunkTally>)| {
            products(model, group, tallies, discs, context)
        };
        let each = model.groups.par_iter().zip(tallies).map(of_group);
        let (products, of_chunks): (Vec<_>, Vec<_>) = each.collect::<Result<_>>()?;

        let shape = (model.sites.classes.count(), model.sample.blocks);
        let [mut residuals, mut variances, mut members] = [0; 3].map(|_| Array2::zeros(shape));
        let mut totals = vec![[0.0; 3]; shape.0];
        for (group, of_chunks) in model.groups.iter().zip(of_chunks) {
            for (chunk, sums) in group.chunks().iter().zip(of_chunks) {
                for label in &chunk.labels {
                    members[[group.classes.start + label, chunk.block]] += 1.0;
                }
                for (class, sums) in group.classes.clone().zip(sums) {
                    residuals[[class, chunk.block]] += sums[0];
                    variances[[class, chunk.block]] += sums[1];
                    (0..3).for_each(|at| totals[class][at] += sums[at]);
                }
            }
        }
        Ok(Self { products, totals, residuals, variances, members })
    }

    /// Gives up the largest table, before another is made.
    pub fn free(&mut self) {
        self.products.clear();
    }

    pub fn plain(&self, model: &Model, (a, b): Pair, lane: usize) -> Plain {
        let (mut plain, mut count_information, mut gain) = (Plain::default(), 0.0, 0.0);
        for (owner, source) in [(a, b), (b, a)] {
            let [rw, vw, vww, vc, vcc, fitted, whole_w, whole_c, whole_wc] =
                End::new(model, (owner, source)).read(&self.products, lane);
            let [r, v, whole] = self.totals[owner];
            plain.score += rw - r * ratio(vw, v);
            plain.information += (vww - ratio(vw * vw, v)).max(0.0);
            count_information += (vcc - ratio(vc * vc, v)).max(0.0);
            plain.free += vc / 2.0;
            plain.fitted += fitted / 2.0;
            // A unit of the coefficient adds the sum of V (w - mean w) c to the pairs.
            gain += (whole_wc - ratio(whole_w * whole_c, whole)).max(0.0) / 2.0;
        }
        // With no information, a count and its log are compared for one neighbour.
        let squared = (count_information + 1e-6) / (plain.information + 1e-6 * LN_2 * LN_2);
        Plain {
            size: 2.0 * plain.free / squared.sqrt(),
            pairs_per_score: ratio(gain, plain.information),
            ..plain
        }
    }

    /// Roughly, a block's part in a pair's information.
    pub fn block_size(&self, block: usize, (a, b): Pair) -> f64 {
        let of_end = |owner, source| self.variances[[owner, block]] * self.members[[source, block]];
        of_end(a, b) + of_end(b, a)
    }

    /// The sum over blocks of a pair's size, and of the square of that.
    pub fn block_sizes(&self, pair: Pair) -> [f64; 2] {
        let sizes = (0..self.members.ncols()).map(|block| self.block_size(block, pair));
        sizes.fold([0.0; 2], |[sum, squares], size| [sum + size, squares + size * size])
    }

    /// By disc and each of some pairs, the scatter among blocks of the plain score's parts.
    pub fn scatters(
        &self,
        model: &Model,
        tallies: &[Vec<ChunkTally>],
        discs: usize,
        pairs: &[Pair],
        context: &Context,
    ) -> Result<Array2<f64>> {
        let mut scatters = Array2::zeros((discs, pairs.len()));
        if pairs.is_empty() {
            return Ok(scatters);
        }
        let ends_of = |&(a, b): &Pair| [(a, b), (b, a)].map(|end| End::new(model, end));
        let ends: Vec<[End; 2]> = pairs.par_iter().map(ends_of).collect();
        let sizes: Vec<f64> = pairs.par_iter().map(|&pair| self.block_sizes(pair)[0]).collect();
        // The mean `w` at each end, and the score for each unit of size.
        let centres = Array2::from_shape_fn(scatters.dim(), |(disc, at)| {
            let mean = |end: End, owner: usize| {
                ratio(end.read(&self.products, disc)[1], self.totals[owner][1])
            };
            let rate = ratio(self.plain(model, pairs[at], disc).score, sizes[at]);
            [mean(ends[at][0], pairs[at].0), mean(ends[at][1], pairs[at].1), rate].map(|x| x as f32)
        });
        let of_block = |owners: &mut Owners, &block: &usize| {
            let of_group = |(group, tallies): (&Group, &Vec<ChunkTally>)| {
                let mut table = Owners::table(group, discs);
                for (chunk, tally) in group.chunks().iter().zip(tallies) {
                    if chunk.block == block {
                        owners.set(model, group, chunk, context)?;
                        owners.add(&mut table, tally, context, |owner, _, w| [[owner.residual, w]]);
                    }
                }
                Ok(table)
            };
            let tables: Vec<_> =
                model.groups.iter().zip(tallies).map(of_group).collect::<Result<_>>()?;
            Ok(Array2::from_shape_fn(centres.dim(), |(disc, at)| {
                let ((a, b), [mean_a, mean_b, rate]) =
                    (pairs[at], centres[[disc, at]].map(f64::from));
                let sum = ends[at][0].read(&tables, disc)[0] + ends[at][1].read(&tables, disc)[0];
                let part =
                    sum - mean_a * self.residuals[[a, block]] - mean_b * self.residuals[[b, block]];
                (part - rate * self.block_size(block, (a, b))).powi(2)
            }))
        };
        let blocks = Vec::from_iter(0..model.sample.blocks);
        merge_in_order(&blocks, Owners::default, of_block, |squares| scatters += &squares)?;
        Ok(scatters)
    }
}

/// By chunk and class, the sums of `r`, `v` and `V`.
type ChunkSums = Vec<Vec<[f64; 3]>>;

/// One group's sums.
fn products(
    model: &Model,
    group: &Group,
    tallies: &[ChunkTally],
    discs: usize,
    context: &Context,
) -> Result<(Array3<EndSums>, ChunkSums)> {
    let jobs = Vec::from_iter(group.chunks().chunks(JOB_CHUNKS).zip(tallies.chunks(JOB_CHUNKS)));
    let of_job = |owners: &mut Owners, &(chunks, tallies): &(&[Chunk], &[ChunkTally])| {
        let (mut table, mut sums) = (Owners::table(group, discs), Vec::new());
        for (chunk, tally) in chunks.iter().zip(tallies) {
            sums.push(owners.set(model, group, chunk, context)?);
            owners.add(&mut table, tally, context, end_terms);
        }
        Ok((table, sums))
    };
    let (mut total, mut of_chunks) = (Owners::table(group, discs), Vec::new());
    let merge = |(table, sums): (Array3<EndSums>, ChunkSums)| {
        total.zip_mut_with(&table, |sums: &mut EndSums, part| {
            *sums = std::array::from_fn(|at| sums[at] + part[at])
        });
        of_chunks.extend(sums);
    };
    merge_in_order(&jobs, Owners::default, of_job, merge)?;
    Ok((total, of_chunks))
}
