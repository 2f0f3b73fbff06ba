//! Sums over the sample for every pair of classes, in which only the intercepts absorb anything.
//!
//! They need just the classes that each point has around it, so they stay cheap with a thousand
//! classes. At a point, `r` is a class's residual, `p` its probability and `v = p (1 - p)`. Another
//! class has the count `c` there, and `w = log(1 + c)`.

use ndarray::{Array2, Axis};
use rayon::prelude::*;

use super::group::Group;
use super::logit::{row, Chunk};
use super::Model;
use crate::evidence::links::Pair;
use crate::labels::sites::{Sites, Tallier};
use crate::labels::views::Discs;
use crate::numeric::context::{merge_in_order, Context, Result};
use crate::numeric::dispatch;
use crate::numeric::simd::singles::{dot, splat, sum_of};
use crate::numeric::simd::{Singles, Vector};
use crate::numeric::special::ratio;

/// The chunks that one job sums.
const JOB_CHUNKS: usize = 16;

/// The sums of `r w`, `v w`, `v w^2`, `v c`, `v c^2` and `p c`, for each disc.
type EndSums = [Singles; 6];

/// What one pair has at one distance, from both its ends.
#[derive(Clone, Copy, Default)]
pub struct Plain {
    /// The sum of `r (w - mean w)`, where the mean is weighted by `v`.
    pub score: f64,
    /// The sum of `v (w - mean w)^2`.
    pub information: f64,
    /// The pairs of points that a unit of score stands for.
    pub pairs_per_score: f64,
    /// The pairs of points that are fitted, and those of them that are free to vary.
    pub fitted: f64,
    pub free: f64,
}

pub struct PairSums {
    /// For each group, by source and owner.
    products: Vec<Array2<EndSums>>,
    /// By block and class: the sums of `r` and of `v`, and the number of points.
    residuals: Array2<f64>,
    variances: Array2<f64>,
    members: Array2<f64>,
    /// The first two over all the blocks.
    totals: Vec<[f64; 2]>,
}

impl PairSums {
    pub fn new(model: &Model, discs: &Discs, context: &Context) -> Result<Self> {
        let sites = model.sites;
        let shape = (model.sample.blocks, sites.classes.count());
        let [mut residuals, mut variances, mut members] = [0; 3].map(|_| Array2::zeros(shape));
        for group in &model.groups {
            for chunk in &group.logit.chunks {
                let weights: Vec<f32> =
                    chunk.points.iter().map(|&at| sites.weight(at as usize)).collect();
                for (&label, &weight) in chunk.labels.iter().zip(&weights) {
                    let own = [chunk.block, group.classes.start + label];
                    members[own] += 1.0;
                    residuals[own] += f64::from(weight);
                }
                for (at, class) in group.classes.clone().enumerate() {
                    let chances = row(&chunk.probabilities, at);
                    let variance = sum_of(&weights, chances, |w, p| w * w * p * (1.0 - p));
                    residuals[[chunk.block, class]] -= f64::from(dot(&weights, chances));
                    variances[[chunk.block, class]] += f64::from(variance);
                }
            }
        }
        let of_group = |group: &Group| products(sites, group, discs, context);
        let total = |class: usize| [&residuals, &variances].map(|table| table.column(class).sum());
        Ok(Self {
            products: model.groups.par_iter().map(of_group).collect::<Result<_>>()?,
            totals: (0..shape.1).map(total).collect(),
            residuals,
            variances,
            members,
        })
    }

    fn of_end(&self, sites: &Sites, owner: usize, source: usize) -> &EndSums {
        let group = sites.classes.group_of(owner);
        &self.products[group][[source, owner - sites.classes.groups[group].start]]
    }

    pub fn plain(&self, sites: &Sites, (a, b): Pair, lane: usize) -> Plain {
        let ends = &[(a, b), (b, a)][..if a == b { 1 } else { 2 }];
        let (mut plain, mut count_information) = (Plain::default(), 0.0);
        for &(owner, source) in ends {
            let [rw, vw, vww, vc, vcc, pc] =
                self.of_end(sites, owner, source).map(|sum| sum.lane(lane));
            let [r, v] = self.totals[owner];
            plain.score += rw - r * ratio(vw, v);
            plain.information += (vww - ratio(vw * vw, v)).max(0.0);
            count_information += (vcc - ratio(vc * vc, v)).max(0.0);
            plain.fitted += pc / ends.len() as f64;
            plain.free += vc / ends.len() as f64;
        }
        // With no information, it is that of one neighbour.
        let squared = (count_information + 1e-6) / (plain.information + 1e-6 * 2f64.ln().powi(2));
        Plain { pairs_per_score: squared.sqrt() / ends.len() as f64, ..plain }
    }

    /// Roughly, a block's part in a pair's information.
    pub fn block_size(&self, block: usize, (a, b): Pair) -> f64 {
        let of_end = |owner, source| self.variances[[block, owner]] * self.members[[block, source]];
        of_end(a, b) + of_end(b, a)
    }

    /// For each pair: the sum over blocks of its size, and of the square of that.
    pub fn block_sizes(&self, pairs: &[Pair]) -> Vec<[f64; 2]> {
        let (v, n) = (&self.variances, &self.members);
        let (sizes, squares, both) = (v.t().dot(n), v.pow2().t().dot(&n.pow2()), v * n);
        let crossed = both.t().dot(&both);
        let of_pair = |&(a, b): &Pair| {
            [
                sizes[[a, b]] + sizes[[b, a]],
                squares[[a, b]] + squares[[b, a]] + 2.0 * crossed[[a, b]],
            ]
        };
        pairs.iter().map(of_pair).collect()
    }

    /// For some pairs of different classes, the scatter among blocks of the plain score's parts.
    pub fn scatters(
        &self,
        model: &Model,
        pairs: &[Pair],
        discs: &Discs,
        context: &Context,
    ) -> Result<Vec<Singles>> {
        if pairs.is_empty() {
            return Ok(Vec::new());
        }
        let (sites, classes) = (model.sites, model.sites.classes.count());
        // For each pair: the mean `w` at each end, and the score for each unit of size.
        let centres = |(&(a, b), sizes): (&Pair, [f64; 2])| {
            let mean = |owner: usize, source| {
                self.of_end(sites, owner, source)[1]
                    * Singles::splat(ratio(1.0, self.totals[owner][1]))
            };
            let rate = |lane| ratio(self.plain(sites, (a, b), lane).score, sizes[0]) as f32;
            [mean(a, b), mean(b, a), Singles(std::array::from_fn(rate))]
        };
        let centres: Vec<_> = pairs.par_iter().zip(self.block_sizes(pairs)).map(centres).collect();
        let of_block = |table: &mut Array2<Singles>, &block: &usize| {
            table.fill(Singles::default());
            for group in &model.groups {
                let owned = &mut table.slice_axis_mut(Axis(1), group.classes.clone().into());
                for chunk in group.logit.chunks.iter().filter(|chunk| chunk.block == block) {
                    visit_chunk(
                        sites,
                        chunk,
                        discs,
                        context,
                        #[inline(always)]
                        |source, _, w, owners| {
                            for (sum, [r, ..]) in
                                owned.row_mut(source).into_slice().unwrap().iter_mut().zip(owners)
                            {
                                *sum = *sum + w * splat(*r);
                            }
                        },
                    )?;
                }
            }
            let square = |(&(a, b), [mean_a, mean_b, rate]): (&Pair, &[Singles; 3])| {
                let residual = |class: usize| Singles::splat(self.residuals[[block, class]]);
                let part =
                    table[[b, a]] + table[[a, b]] - *mean_a * residual(a) - *mean_b * residual(b);
                let centred = part - *rate * Singles::splat(self.block_size(block, (a, b)));
                centred * centred
            };
            Ok(pairs.iter().zip(&centres).map(square).collect::<Vec<_>>())
        };
        let mut scatters = vec![Singles::default(); pairs.len()];
        let merge = |squares: Vec<Singles>| {
            scatters.iter_mut().zip(squares).for_each(|(sum, square)| *sum = *sum + square);
        };
        let blocks: Vec<usize> = (0..model.sample.blocks).collect();
        merge_in_order(&blocks, || Array2::default((classes, classes)), of_block, merge)?;
        Ok(scatters)
    }
}

/// By source and owner.
fn products(
    sites: &Sites,
    group: &Group,
    discs: &Discs,
    context: &Context,
) -> Result<Array2<EndSums>> {
    let shape = (sites.classes.count(), group.classes.len());
    let of_job = |_: &mut (), chunks: &&[Chunk]| {
        let mut table = Array2::<EndSums>::default(shape);
        for chunk in *chunks {
            visit_chunk(
                sites,
                chunk,
                discs,
                context,
                #[inline(always)]
                |source, c, w, owners| {
                    let row = table.row_mut(source).into_slice().unwrap();
                    for (sums, owner) in row.iter_mut().zip(owners) {
                        let [r, v, p] = [splat(owner[0]), splat(owner[1]), splat(owner[2])];
                        let terms = [r * w, v * w, v * (w * w), v * c, v * (c * c), p * c];
                        for at in 0..terms.len() {
                            sums[at] = sums[at] + terms[at];
                        }
                    }
                },
            )?;
        }
        Ok(table)
    };
    let mut total = Array2::<EndSums>::default(shape);
    let merge = |table: Array2<EndSums>| {
        total.zip_mut_with(&table, |sums, part| {
            *sums = std::array::from_fn(|at| sums[at] + part[at])
        });
    };
    let jobs: Vec<&[Chunk]> = group.logit.chunks.chunks(JOB_CHUNKS).collect();
    merge_in_order(&jobs, || (), of_job, merge)?;
    Ok(total)
}

/// Calls `visit(source, c, w, owners)` for each class around each point. `owners` has `[r, v, p]`
/// for each class of the group, weighted as the point is.
fn visit_chunk(
    sites: &Sites,
    chunk: &Chunk,
    discs: &Discs,
    context: &Context,
    mut visit: impl FnMut(usize, Singles, Singles, &[[f32; 3]]),
) -> Result<()> {
    let mut tallier = Tallier::new(sites);
    let mut owners = vec![[0.0; 3]; chunk.probabilities.nrows()];
    dispatch!(context.simd, |_isa| {
        for (at, &point) in chunk.points.iter().enumerate() {
            context.proceed()?;
            let weight = sites.weight(point as usize);
            for (owner, &p) in owners.iter_mut().zip(chunk.probabilities.column(at)) {
                *owner = [-weight * p, weight * weight * p * (1.0 - p), weight * p];
            }
            owners[chunk.labels[at]][0] += weight;
            tallier.around(
                sites,
                point as usize,
                discs,
                #[inline(always)]
                |source, c, w| {
                    visit(source, c, w, &owners);
                },
            );
        }
        Ok(())
    })
}
