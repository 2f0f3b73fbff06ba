//! A sample of whole patches of a pattern, and its close pairs.

use crate::input::points_of;
use crate::numeric::context::{Context, Result};
use crate::numeric::pairs::{nearest, uncrowded, Grid};
use crate::numeric::special::{quantile, scramble};
use crate::numeric::Point;

/// A sample is about this many square patches of this many points.
const PATCHES: usize = 40;
const PATCH_POINTS: usize = 500;
/// Pairs are close within the typical distance to this neighbour.
pub const REACH_RANK: usize = 8;
/// In a clump, a point keeps only this many of its pairs.
const MOST_PAIRS_EACH: usize = 50;

/// The rows of the sample, in order. They are all the rows of a small pattern.
pub fn sample_patches(coordinates: &[&[f64]], context: &Context) -> Result<Vec<usize>> {
    let (count, plane) = (coordinates[0].len(), &coordinates[..coordinates.len().min(2)]);
    if count <= PATCHES * PATCH_POINTS {
        return Ok((0..count).collect());
    }
    // Where each point stands for a patch, a disc out to the third neighbour holds about pi
    // patches.
    let sparse: Vec<usize> = (0..count).step_by(PATCH_POINTS).collect();
    let width = typical_distance(&points_at(plane, &sparse), 3, context)?;
    let patch_of = |row: usize| {
        let along = |axis: &&[f64]| ((axis[row] - axis[0]) / width + 1e9) as u64;
        plane.iter().map(along).fold(0, |key, step| key << 32 ^ step)
    };
    // Most rows are ruled out by one look at a small table.
    let slot = |patch: u64| (scramble(patch) >> 50) as usize;
    let chosen: Vec<u64> = (0..PATCHES).map(|at| patch_of(at * count / PATCHES)).collect();
    let mut possible = vec![false; 1 << 14];
    chosen.iter().for_each(|&patch| possible[slot(patch)] = true);
    let is_chosen = |patch: u64| possible[slot(patch)] && chosen.contains(&patch);
    let rows = (0..count).filter(|&row| is_chosen(patch_of(row)));
    Ok(rows.take(10 * PATCHES * PATCH_POINTS).collect())
}

/// About this many of the rows, evenly spread.
pub fn even_rows(rows: usize, about: usize) -> impl Iterator<Item = usize> {
    (0..rows).step_by(rows.div_ceil(about).max(1))
}

pub fn points_at(coordinates: &[&[f64]], rows: &[usize]) -> Vec<Point> {
    let of_axis = |axis: &&[f64]| rows.iter().map(|&row| axis[row]).collect();
    let axes: Vec<Vec<f64>> = coordinates.iter().map(of_axis).collect();
    points_of(&axes.iter().map(Vec::as_slice).collect::<Vec<_>>())
}

/// The median distance to the neighbour of this rank, or 0 if all the points lie at one place.
fn typical_distance(points: &[Point], rank: usize, context: &Context) -> Result<f64> {
    let points: Vec<Point> = uncrowded(points, rank).map(|at| points[at]).collect();
    if points.len() <= rank {
        return Ok(0.0);
    }
    let distances = nearest(&points, rank, 2000, context)?;
    Ok(quantile(&distances.iter().map(|pair| pair[1]).collect::<Vec<_>>(), 0.5))
}

/// Two points, and their distance as a share of the reach.
pub struct ClosePair {
    pub ends: [usize; 2],
    pub distance: f64,
}

/// The reach, and the pairs within it from both their ends.
pub fn close_pairs(points: &[Point], context: &Context) -> Result<(f64, Vec<ClosePair>)> {
    let reach = typical_distance(points, REACH_RANK, context)?;
    let mut pairs = Vec::new();
    if reach == 0.0 {
        return Ok((reach, pairs));
    }
    let kept: Vec<usize> = uncrowded(points, REACH_RANK).collect();
    let grid = Grid::new(&kept.iter().map(|&at| points[at]).collect::<Vec<_>>(), reach);
    for &own in &kept {
        context.proceed()?;
        let most = pairs.len() + MOST_PAIRS_EACH;
        grid.for_each_near(points[own], reach, |at, square| {
            let other = kept[grid.order[at] as usize];
            if other != own && pairs.len() < most {
                pairs.push(ClosePair { ends: [own, other], distance: square.sqrt() / reach });
            }
        });
    }
    Ok((reach, pairs))
}
