//! The compact parts of an image, each of which is predicted from a fit to the others.
//!
//! A fit to all the points would explain some of their noise. Patches reach across the borders, so
//! the folds' fits still do, by about the share of close pairs that cross one. The two are
//! therefore extrapolated to where no pair would cross.

use rayon::prelude::*;

use crate::labels::sites::Sites;
use crate::labels::tuning::{FOLDS, FOLD_BORDER, LEAST_WITHIN_FOLDS, MIX_REACHES};
use crate::numeric::context::{Context, Result};
use crate::numeric::dispatch;
use crate::numeric::pairs::Near;
use crate::numeric::special::ratio;

/// The points that one thread takes at a time.
const RUN: usize = 4096;

pub struct Folds {
    /// The fold of each point.
    pub fold_of: Vec<u32>,
    /// Each point's neighbours within the narrowest reach.
    pub neighbours: Vec<f32>,
    /// A fold is predicted by this multiple of the others' fit, and the rest from the fit to all.
    pub extrapolation: f64,
}

/// Some points of one fold and one block.
pub struct Job {
    pub fold: usize,
    pub block: usize,
    pub points: Vec<u32>,
}

impl Folds {
    pub fn new(sites: &Sites, context: &Context) -> Result<Self> {
        let (count, spacing) = (sites.labels.len(), sites.labelled.spacing);
        let fold_of = sites.blocks(0..count, FOLDS);
        let narrowest = (MIX_REACHES[0] * spacing).powi(2);
        let mut neighbours = vec![0.0; count];
        let of_run = |(run, neighbours): (usize, &mut [f32])| {
            let (mut near, mut pairs) = (Near::default(), [0; 2]);
            dispatch!(context.simd, |_isa| for (count, point) in
                neighbours.iter_mut().zip(run * RUN..)
            {
                sites.gather(point, FOLD_BORDER * spacing, &mut near);
                *count =
                    near.squares().iter().filter(|&&square| square <= narrowest).count() as f32;
                let is_within = |&&other: &&u32| fold_of[other as usize] == fold_of[point];
                pairs[0] += near.places().iter().filter(is_within).count();
                pairs[1] += near.places().len();
            });
            context.proceed().map(|()| pairs)
        };
        let each = neighbours.par_chunks_mut(RUN).enumerate().map(of_run);
        let [within, all] = each.try_reduce(|| [0; 2], |a, b| Ok([a[0] + b[0], a[1] + b[1]]))?;
        let extrapolation = 1.0 / ratio(within as f64, all as f64).max(LEAST_WITHIN_FOLDS);
        Ok(Self { fold_of, neighbours, extrapolation })
    }

    /// What a point counts for in a fit: its weight times its number of neighbours.
    #[inline(always)]
    pub fn weight(&self, sites: &Sites, point: usize) -> f32 {
        sites.weight(point) * self.neighbours[point]
    }

    /// All the points, in jobs of at most this `size`.
    pub fn jobs(&self, block_of: impl Fn(usize) -> usize, size: usize) -> Vec<Job> {
        let mut parts = Vec::<[Vec<u32>; FOLDS]>::new();
        for (point, &fold) in self.fold_of.iter().enumerate() {
            parts.resize(parts.len().max(block_of(point) + 1), Default::default());
            parts[block_of(point)][fold as usize].push(point as u32);
        }
        let mut jobs = Vec::new();
        for (block, folds) in parts.iter().enumerate() {
            for (fold, points) in folds.iter().enumerate() {
                jobs.extend(points.chunks(size).map(|run| Job {
                    fold,
                    block,
                    points: run.to_vec(),
                }));
            }
        }
        jobs
    }
}
