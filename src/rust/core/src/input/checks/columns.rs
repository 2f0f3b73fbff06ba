//! What each further column of a table says about its points.

use std::collections::HashMap;

use rayon::prelude::*;

use super::layers::{judge_layers, Layering};
use super::names::is_named_as_image;
use super::sample::close_pairs;
use super::spots::{are_mostly_single, Spots};
use crate::input::{Covariate, Pattern};
use crate::numeric::context::{Context, Result};

/// For each column of a sample from [`sample_patches`](super::sample_patches), one of these words:
/// * `"counts"`: it seems to count the molecules of each type at each spot.
/// * `"whole"`: it could, but its values are more like sizes.
/// * `"repeats"`: its groups hold the same points, as the censuses of a plot do.
/// * `"layers"`: its groups are separate images that lie on top of each other.
/// * `"overlap"`: its groups overlap, as states do, and nothing shows that they are images.
/// * `""`: nothing is odd.
pub fn judge_columns(
    sample: &Pattern,
    columns: &[Covariate],
    names: &[String],
    context: &Context,
) -> Result<Vec<&'static str>> {
    let (spots, pairs) = (Spots::new(sample), close_pairs(&sample.points, context)?.1);
    let types = numbered(sample.types.iter().map(|&label| u64::from(label)));
    let judge = |(column, name): (&Covariate, &String)| {
        context.proceed()?;
        let groups = match column {
            Covariate::Numbers(values) if spots.may_be_counted_by(values) => {
                return Ok(if are_mostly_single(values) { "counts" } else { "whole" });
            }
            Covariate::Numbers(values) => numbered(values.iter().map(|value| value.to_bits())),
            Covariate::Classes(codes) => numbered(codes.iter().map(|&code| u64::from(code))),
        };
        Ok(match judge_layers(&groups, &types, &pairs) {
            Layering::Repeats => "repeats",
            Layering::Layers => "layers",
            Layering::Overlap if is_named_as_image(name) => "layers",
            Layering::Overlap => "overlap",
            Layering::Apart => "",
        })
    };
    columns.par_iter().zip(names).map(judge).collect()
}

/// From 0, in the order in which they first come.
pub fn numbered<T: std::hash::Hash + Eq>(values: impl Iterator<Item = T>) -> Vec<usize> {
    let mut numbers = HashMap::new();
    let number = |value: T| {
        let next = numbers.len();
        *numbers.entry(value).or_insert(next)
    };
    values.map(number).collect()
}
