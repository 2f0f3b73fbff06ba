//! A pattern of labels, checked, with every default settled.

use super::classes::Classes;
use super::covariates::{crossed_strata, renumbered};
use super::places::PairPlaces;
use super::tuning::*;
use crate::evidence::links::Pair;
use crate::input::checks::are_packed;
use crate::input::Question;
use crate::input::{Covariate, Pattern};
use crate::labels::{LabelOptions, Niche};
use crate::numeric::balls::ball_volume;
use crate::numeric::context::{Context, Failure, Result};
use crate::numeric::pairs::{nearest, uncrowded};
use crate::numeric::special::quantile;
use crate::numeric::Point;

/// Every vector with a value for each point is in the pattern's order.
pub struct Labelled {
    pub dimension: usize,
    pub points: Vec<Point>,
    /// Each point's class.
    pub labels: Vec<u32>,
    /// Relative to the mean of each point's type.
    pub weights: Vec<f64>,
    pub strata: Vec<u32>,
    pub strata_count: usize,
    /// Whether only neighbours within one stratum count, as for molecules within cells.
    pub confined: bool,
    pub covariates: Vec<Covariate>,
    pub classes: Classes,
    /// The number of types that have any points.
    pub kinds: usize,
    /// The reported pairs of types, and the same as classes in increasing order.
    pub asked: Vec<Pair>,
    pub pairs: Vec<Pair>,
    /// Where those lie in a table of counts.
    pub places: PairPlaces,
    /// The links between classes, if they are not to be sought.
    pub links: Option<Vec<Pair>>,
    /// The side of the cube that a typical point has to itself.
    pub spacing: f64,
    /// Whether the points keep their distance, as cells do. With a given spacing it is not asked.
    pub packed: bool,
    /// The radius of a niche.
    pub niche: Option<f64>,
    /// The blocks of the ordinary and the direct test, and those of the partial one.
    pub blocks: usize,
    pub partial_blocks: usize,
}

impl Labelled {
    pub fn new(
        pattern: Pattern,
        options: LabelOptions,
        question: &Question,
        context: &Context,
    ) -> Result<Self> {
        let kinds =
            pattern.counts(question.adjusters.len()).iter().filter(|&&count| count > 0).count();
        let Pattern { dimension, points, types, weights } = pattern;
        let strata =
            options.strata.map_or(vec![0; points.len()], |codes| renumbered(codes.into_iter()));
        let strata_count = strata.iter().max().map_or(0, |&last| last as usize + 1);
        let (spacing, packed) = match options.spacing {
            Some(spacing) => (spacing, true),
            None => arrangement(&points, dimension, context)?,
        };

        let classes = Classes::new(&types, &points, question, options.links.is_some());
        let class_pair = |&(i, j): &Pair| {
            let (a, b) = (classes.of_type[i], classes.of_type[j]);
            (a.min(b), a.max(b))
        };
        let pairs: Vec<Pair> = question.pairs.iter().map(class_pair).collect();
        let sampled = |&count: &usize| sample_size(classes.count()).min(count as f64);
        let blocks = classes.counts.iter().map(sampled).sum::<f64>() as usize / BLOCK_POINTS;
        let blocks = blocks.clamp(4, most_blocks(classes.count()));
        let partial_blocks = (points.len() / PARTIAL_BLOCK_POINTS)
            .min(PARTIAL_BLOCKS)
            .min(most_blocks(classes.count()))
            .max(blocks);
        Ok(Self {
            dimension,
            labels: types.iter().map(|&label| classes.of_type[label as usize] as u32).collect(),
            weights: weights.unwrap_or_else(|| vec![1.0; types.len()]),
            points,
            strata,
            strata_count,
            confined: strata_count > MOST_REGIONS,
            covariates: options.covariates,
            links: options.links.map(|links| links.iter().map(class_pair).collect()),
            kinds,
            asked: question.pairs.clone(),
            places: PairPlaces::new(classes.count(), &pairs),
            pairs,
            spacing,
            packed,
            niche: match options.niche {
                Niche::None => None,
                Niche::Usual => Some(SMOOTH_REACHES[2] * spacing),
                // Any narrower niche is as empty, and its weights would underflow.
                Niche::Radius(radius) => Some(radius.max(1e-3 * spacing)),
            },
            blocks: options.blocks.unwrap_or(blocks),
            partial_blocks: options.blocks.unwrap_or(partial_blocks),
            classes,
        })
    }

    /// The furthest that any prediction looks, in the user's units.
    pub fn widest_reach(&self) -> f64 {
        self.niche.unwrap_or(0.0).max(SMOOTH_REACHES[2] * self.spacing)
    }

    /// Whether anything could explain some reported pair's curve. That takes a covariate, or a mix
    /// of at least two other types.
    pub fn has_partial(&self) -> bool {
        let has_mix = |&(a, b): &Pair| self.classes.occupied() >= if a == b { 3 } else { 4 };
        !self.covariates.is_empty() || self.classes.has_given() && self.pairs.iter().any(has_mix)
    }

    /// Whether a direct result differs from the ordinary one.
    ///
    /// Strata alone are allowed for by both. But where a third class fills a stratum, the ordinary
    /// chance is the count itself, so there the model must answer.
    pub fn is_adjusted(&self) -> bool {
        let stratified = self.strata_count > 1 && self.classes.occupied() > 2;
        self.classes.use_neighbours()
            || self.niche.is_some()
            || !self.covariates.is_empty()
            || stratified
    }
}

/// Fails unless some stratum has labels to compare.
pub fn check_mixed(pattern: &Pattern, options: &LabelOptions) -> Result<()> {
    let types = &pattern.types;
    if types.iter().all(|&label| label == types[0]) {
        return Err(Failure::OneType);
    }
    let strata = options.strata.clone().unwrap_or_else(|| vec![0; types.len()]);
    let strata = crossed_strata(&strata, &options.covariates);
    let mut firsts = vec![None; strata.iter().max().map_or(0, |&last| last as usize + 1)];
    let is_like_first =
        |(&stratum, &label): (&u32, &u32)| *firsts[stratum as usize].get_or_insert(label) == label;
    match strata.iter().zip(types).all(is_like_first) {
        true => Err(Failure::UnmixedStrata),
        false => Ok(()),
    }
}

/// The side of the cube that a typical point has to itself, from the median ball that holds a fixed
/// number of neighbours, and whether the points are packed. The window plays no part.
pub fn arrangement(points: &[Point], dimension: usize, context: &Context) -> Result<(f64, bool)> {
    let kept: Vec<usize> = uncrowded(points, SPACING_RANK).collect();
    let fewer: Option<Vec<Point>> =
        (kept.len() < points.len()).then(|| kept.iter().map(|&at| points[at]).collect());
    let points = fewer.as_deref().unwrap_or(points);
    let rank = SPACING_RANK.min(points.len() - 1);
    if rank == 0 {
        return Err(Failure::NoSpacing);
    }
    let distances = nearest(points, rank, SPACING_SAMPLE, context)?;
    let radii: Vec<f64> = distances.iter().map(|pair| pair[1]).collect();
    let median = quantile(&radii, 0.5);
    let spacing = (ball_volume(dimension, median) / rank as f64).powf(1.0 / dimension as f64);
    match spacing > 0.0 {
        true => Ok((spacing, are_packed(&distances, rank, dimension))),
        false => Err(Failure::NoSpacing),
    }
}
