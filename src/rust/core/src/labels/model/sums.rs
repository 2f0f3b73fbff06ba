//! Sums over the sample for every pair of classes, in which only the intercepts absorb anything.
//!
//! They need just the classes that each point has around it, so they stay cheap with a thousand
//! classes. At a point, `r` is a class's residual, `p` its probability and `v = p (1 - p)`. Another
//! class has the count `c` there, and `w = log(1 + c)`. An effect is that of all the points, so `P`
//! and `V` stand for `p` and `v` with the sampling undone.

use std::f64::consts::LN_2;

use ndarray::{Array2, Axis};
use rayon::prelude::*;

use super::group::Group;
use super::logit::Chunk;
use super::Model;
use crate::evidence::links::Pair;
use crate::labels::sites::{Sites, Tallier};
use crate::labels::views::Discs;
use crate::numeric::context::{merge_in_order, Context, Result};
use crate::numeric::dispatch;
use crate::numeric::simd::singles::splat;
use crate::numeric::simd::{Singles, Vector};
use crate::numeric::special::ratio;

/// The chunks that one job sums.
const JOB_CHUNKS: usize = 16;

/// The sums of `r w`, `v w`, `v w^2`, `v c`, `v c^2`, `P c`, `V w`, `V c` and `V w c`, for each
/// disc.
type EndSums = [Singles; 9];
/// One class's `r`, `v`, `P` and `V` at one point, weighted as the point is.
type Owner = [f32; 4];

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
    /// For each group, by source and owner.
    products: Vec<Array2<EndSums>>,
    /// By block and class: the sums of `r` and of `v`, and the number of points.
    residuals: Array2<f64>,
    variances: Array2<f64>,
    members: Array2<f64>,
    /// By class, the sums of `r`, `v` and `V` over all the blocks.
    totals: Vec<[f64; 3]>,
}

impl PairSums {
    pub fn new(model: &Model, discs: &Discs, context: &Context) -> Result<Self> {
        let sites = model.sites;
        let shape = (model.sample.blocks, sites.classes.count());
        let [mut residuals, mut variances, mut members] = [0; 3].map(|_| Array2::zeros(shape));
        let mut unsampled = vec![0.0; shape.1];
        for group in &model.groups {
            let mut owners = Owners::new(model, group);
            for chunk in &group.logit.chunks {
                for (at, &label) in chunk.labels.iter().enumerate() {
                    members[[chunk.block, group.classes.start + label]] += 1.0;
                    for (class, &[r, v, _, whole]) in
                        group.classes.clone().zip(owners.at(chunk, at))
                    {
                        residuals[[chunk.block, class]] += f64::from(r);
                        variances[[chunk.block, class]] += f64::from(v);
                        unsampled[class] += f64::from(whole);
                    }
                }
            }
        }
        let of_group = |group: &Group| products(model, group, discs, context);
        let total = |class: usize| {
            [residuals.column(class).sum(), variances.column(class).sum(), unsampled[class]]
        };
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
        let (mut plain, mut count_information, mut gain) = (Plain::default(), 0.0, 0.0);
        for (owner, source) in [(a, b), (b, a)] {
            let [rw, vw, vww, vc, vcc, fitted, whole_w, whole_c, whole_wc] =
                self.of_end(sites, owner, source).map(|sum| sum.lane(lane));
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
                        model,
                        group,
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
    model: &Model,
    group: &Group,
    discs: &Discs,
    context: &Context,
) -> Result<Array2<EndSums>> {
    let shape = (model.sites.classes.count(), group.classes.len());
    let of_job = |_: &mut (), chunks: &&[Chunk]| {
        let mut table = Array2::<EndSums>::default(shape);
        for chunk in *chunks {
            visit_chunk(
                model,
                group,
                chunk,
                discs,
                context,
                #[inline(always)]
                |source, c, w, owners| {
                    let row = table.row_mut(source).into_slice().unwrap();
                    for (sums, owner) in row.iter_mut().zip(owners) {
                        let (r, v) = (splat(owner[0]), splat(owner[1]));
                        let (p, whole) = (splat(owner[2]), splat(owner[3]));
                        let terms = [
                            r * w,
                            v * w,
                            v * (w * w),
                            v * c,
                            v * (c * c),
                            p * c,
                            whole * w,
                            whole * c,
                            whole * (w * c),
                        ];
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

/// What each class of a group has at one point after another.
struct Owners<'a> {
    sites: &'a Sites<'a>,
    /// One over each class's share in the sample.
    multiples: Vec<f32>,
    /// The group's share of all the points.
    share: f32,
    values: Vec<Owner>,
}

impl<'a> Owners<'a> {
    fn new(model: &Model<'a>, group: &Group) -> Self {
        let (sites, classes) = (model.sites, group.classes.clone());
        let points: usize = sites.classes.counts[classes.clone()].iter().sum();
        Self {
            sites,
            values: vec![Owner::default(); classes.len()],
            multiples: classes.map(|class| model.sample.shares[class].recip() as f32).collect(),
            share: points as f32 / sites.labels.len() as f32,
        }
    }

    /// A sampled point stands for `sum(p / f)` points, where `f` is a class's share in the sample.
    /// Among those, a class has `P = p / f`.
    #[inline(always)]
    fn at(&mut self, chunk: &Chunk, at: usize) -> &[Owner] {
        let (weight, chances) =
            (self.sites.weight(chunk.points[at] as usize), chunk.probabilities.column(at));
        let points: f32 =
            chances.iter().zip(&self.multiples).map(|(p, multiple)| p * multiple).sum();
        for ((owner, &p), multiple) in self.values.iter_mut().zip(chances).zip(&self.multiples) {
            let whole = p * multiple;
            let spreads = [p * (1.0 - p), whole * (1.0 - self.share * whole / points)];
            *owner = [
                -weight * p,
                weight * weight * spreads[0],
                weight * whole,
                weight * weight * spreads[1],
            ];
        }
        self.values[chunk.labels[at]][0] += weight;
        &self.values
    }
}

/// Calls `visit(source, c, w, owners)` for each class around each point.
fn visit_chunk(
    model: &Model,
    group: &Group,
    chunk: &Chunk,
    discs: &Discs,
    context: &Context,
    mut visit: impl FnMut(usize, Singles, Singles, &[Owner]),
) -> Result<()> {
    let sites = model.sites;
    let (mut tallier, mut owners) = (Tallier::new(sites), Owners::new(model, group));
    dispatch!(context.simd, |_isa| {
        for (at, &point) in chunk.points.iter().enumerate() {
            context.proceed()?;
            let owners = owners.at(chunk, at);
            tallier.around(
                sites,
                point as usize,
                discs,
                #[inline(always)]
                |source, c, w| {
                    visit(source, c, w, owners);
                },
            );
        }
        Ok(())
    })
}
