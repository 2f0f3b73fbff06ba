//! Dividing points into compact blocks that owe nothing to the axes.
//!
//! The blocks are the Voronoi cells of some centres, which start at random points and take some of
//! Lloyd's steps. They turn with the points, and a change in one place moves only those nearby.

use rayon::prelude::*;

use crate::numeric::geometry::{bounds, squared_distance};
use crate::numeric::tuning::{FOLLOWED_POINTS, LLOYD_STEPS};
use crate::numeric::Point;

/// The points that share one search for the centres that may be nearest.
const RUN: usize = 32;
/// The fewest runs that are worth a thread's while.
const RUNS_TOGETHER: usize = 64;

/// The block of each point. The `draws` are random numbers, of which the lowest start the blocks.
/// It is quickest if points that follow each other lie near each other.
pub fn voronoi_blocks(points: &[Point], draws: &[u32], count: usize) -> Vec<u32> {
    let mut order: Vec<u32> = (0..points.len() as u32).collect();
    let mut lowest = |wanted: usize| -> Vec<Point> {
        if wanted < order.len() {
            order.select_nth_unstable_by_key(wanted, |&at| (draws[at as usize], at));
            order.truncate(wanted);
        }
        order.sort_unstable();
        order.iter().map(|&at| points[at as usize]).collect()
    };
    let mut followed = lowest(FOLLOWED_POINTS * count);
    sort_into_runs(&mut followed);
    order.sort_unstable_by_key(|&at| (draws[at as usize], at));
    let mut centres: Vec<Point> = order.iter().take(count).map(|&at| points[at as usize]).collect();
    for _ in 0..LLOYD_STEPS {
        move_to_means(&mut centres, &followed);
    }
    nearest_centres(&centres, points)
}

/// Halves the points across their longest side, again and again, so that each run is compact.
fn sort_into_runs(points: &mut [Point]) {
    if points.len() > RUN {
        let (_, sides) = bounds(points.iter());
        let axis = (0..3).max_by(|&a, &b| sides[a].total_cmp(&sides[b])).unwrap_or(0);
        let half = points.len().div_ceil(2 * RUN) * RUN;
        points.select_nth_unstable_by(half, |a, b| a[axis].total_cmp(&b[axis]));
        let (first, second) = points.split_at_mut(half);
        sort_into_runs(first);
        sort_into_runs(second);
    }
}

/// One of Lloyd's steps.
fn move_to_means(centres: &mut [Point], points: &[Point]) {
    let mut sums = vec![([0.0; 3], 0.0); centres.len()];
    for (point, block) in points.iter().zip(nearest_centres(centres, points)) {
        let (steps, count) = &mut sums[block as usize];
        (0..3).for_each(|axis| steps[axis] += point[axis] - centres[block as usize][axis]);
        *count += 1.0;
    }
    for (centre, (steps, count)) in centres.iter_mut().zip(sums) {
        (0..3).for_each(|axis| centre[axis] += steps[axis] / f64::max(count, 1.0));
    }
}

fn nearest_centres(centres: &[Point], points: &[Point]) -> Vec<u32> {
    let [xs, ys, zs] = [0, 1, 2].map(|axis| Vec::from_iter(centres.iter().map(|at| at[axis])));
    let of_run = |squares: &mut Vec<f64>, (run, blocks): (&[Point], &mut [u32])| {
        // A centre can be nearest to some of the run only if it is nearly so to the run's middle.
        let (corner, sides) = bounds(run.iter());
        let middle: Point = std::array::from_fn(|axis| corner[axis] + sides[axis] / 2.0);
        let places = xs.iter().zip(&ys).zip(&zs);
        squares.clear();
        squares.extend(places.map(|((&x, &y), &z)| squared_distance([x, y, z], middle)));
        // The bits of positive numbers are in the same order, and are compared faster.
        let least =
            f64::from_bits(squares.iter().map(|square| square.to_bits()).min().unwrap_or(0));
        let reach = 1.001 * (least.sqrt() + squared_distance(sides, [0.0; 3]).sqrt());
        let mut best = [f64::INFINITY; RUN];
        for at in (0..centres.len()).filter(|&at| squares[at] <= reach * reach) {
            // A small lean to the first centres settles ties the same way in any units.
            let lean = 1.0 + 1e-8 * at as f64;
            for ((&point, best), block) in run.iter().zip(&mut best).zip(&mut *blocks) {
                let square = squared_distance(centres[at], point) * lean;
                let is_nearer = square < *best;
                *block = if is_nearer { at as u32 } else { *block };
                *best = if is_nearer { square } else { *best };
            }
        }
    };
    let mut blocks = vec![0; points.len()];
    let runs = points.par_chunks(RUN).zip(blocks.par_chunks_mut(RUN));
    runs.with_min_len(RUNS_TOGETHER).for_each_init(Vec::new, of_run);
    blocks
}
