//! What lies around single points.

use std::collections::HashMap;

use rayon::prelude::*;

use super::{Bins, Grid};
use crate::numeric::context::{Context, Result};
use crate::numeric::geometry::bounds;
use crate::numeric::special::{place_hash, scramble};
use crate::numeric::Point;

/// For about `sample` points at most, the distances to the nearest neighbour and to that of this
/// rank.
///
/// There must be more points than `rank`.
pub fn nearest(
    points: &[Point],
    rank: usize,
    sample: usize,
    context: &Context,
) -> Result<Vec<[f64; 2]>> {
    assert!((1..points.len()).contains(&rank));
    context.afford(Grid::BYTES_PER_POINT * points.len() as f64)?;
    let frame = bounds(points.iter());
    let sides = frame.1.into_iter().filter(|&side| side > 0.0);
    let (volume, dimension) =
        sides.fold((1.0, 0.0), |(volume, count), side| (volume * side, count + 1.0));
    let usual = (volume * rank as f64 / points.len() as f64).powf(1.0 / f64::max(dimension, 1.0));
    let grid = Grid::new(points, 0.71 * usual);
    // The grid's order keeps the work in cache.
    let limit = sample as f64 / points.len() as f64 * 2f64.powi(32);
    let chosen = |&at: &usize| f64::from(place_hash(grid.point(at), frame)) < limit;
    let sampled: Vec<Point> = (0..points.len()).filter(chosen).map(|at| grid.point(at)).collect();
    let around = |squares: &mut Vec<f64>, &place: &Point| {
        context.proceed()?;
        let mut reach = 0.7 * usual;
        // In a clump, a look that is far too wide would cost as much as the whole clump.
        let crowded = |reach: f64| grid.runs_near(place, reach).any(|run| run.len() > 10 * rank);
        while reach > 1e-6 * usual && crowded(reach) {
            reach /= 3.0;
        }
        squares.clear();
        while squares.len() <= rank {
            squares.clear();
            grid.for_each_near(place, reach, |_, square| squares.push(square));
            reach *= 1.5;
        }
        // The point itself has rank 0.
        let ranked = *squares.select_nth_unstable_by(rank, f64::total_cmp).1;
        let first = *squares[..=rank].select_nth_unstable_by(1, f64::total_cmp).1;
        Ok([first.sqrt(), ranked.sqrt()])
    };
    sampled.par_iter().map_init(Vec::new, around).collect()
}

/// The points that are among the first `most` at their place. Of those, the neighbour of the rank
/// `most` lies at another place, however many molecules share a spot.
pub fn uncrowded(points: &[Point], most: usize) -> impl Iterator<Item = usize> + '_ {
    let hash = |point: &Point| point.iter().fold(1, |hash, x| scramble(hash ^ x.to_bits()));
    // Counting by hash is quick, and rules out nearly every point.
    let mut rough = vec![0_u8; points.len().next_power_of_two()];
    let mask = rough.len() - 1;
    let slot = move |point: &Point| hash(point) as usize & mask;
    points.iter().map(slot).for_each(|at| rough[at] = rough[at].saturating_add(1));
    let is_crowded = rough.iter().any(|&count| usize::from(count) > most);
    let mut exact = HashMap::new();
    (0..points.len()).filter(move |&at| {
        if !is_crowded || usize::from(rough[slot(&points[at])]) <= most {
            return true;
        }
        let count = exact.entry(points[at].map(f64::to_bits)).or_insert(0);
        *count += 1;
        *count <= most
    })
}

/// For each `focal` point, the sums of `value(other point, bin)` over its neighbours.
pub fn neighbour_sums<const N: usize>(
    points: &[Point],
    focal: &[usize],
    edges: &[f64],
    value: impl Fn(usize, usize) -> [f64; N] + Sync,
    context: &Context,
) -> Result<Vec<[f64; N]>> {
    context.afford(Grid::BYTES_PER_POINT * points.len() as f64)?;
    let bins = Bins::new(edges.iter().copied());
    let grid = Grid::new(points, bins.reach() / 2.0);
    context.plan(focal.len() as f64);
    let around = |&own: &usize| {
        let mut sums = [0.0; N];
        grid.for_each_near(points[own], bins.reach(), |at, square| {
            let other = grid.order[at] as usize;
            if other != own && square <= bins.largest_square() {
                let values = value(other, bins.of_square(square));
                (0..N).for_each(|n| sums[n] += values[n]);
            }
        });
        context.advance(1.0);
        context.proceed().map(|()| sums)
    };
    focal.par_iter().map(around).collect()
}
