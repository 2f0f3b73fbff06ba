//! Dividing points into compact blocks that owe nothing to the axes.
//!
//! The blocks are the Voronoi cells of some centres, which start at random points and take some of
//! Lloyd's steps. They turn with the points, and a change in one place moves only those nearby.

use rayon::prelude::*;

use crate::numeric::geometry::{bounds, squared_distance};
use crate::numeric::Point;

/// More steps make the blocks more nearly equal, and let a change in one place spread further.
const STEPS: usize = 12;
/// The steps follow at most about this many points for each block.
const FOLLOWED_POINTS: usize = 150;
/// The points that share one search for the centres that may be nearest.
const RUN: usize = 32;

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
    let followed = lowest(FOLLOWED_POINTS * count);
    order.sort_unstable_by_key(|&at| (draws[at as usize], at));
    let mut centres: Vec<Point> = order.iter().take(count).map(|&at| points[at as usize]).collect();
    for _ in 0..STEPS {
        move_to_means(&mut centres, &followed);
    }
    nearest_centres(&centres, points)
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
    let of_run = |run: &'_ [Point]| -> Vec<u32> {
        // A centre can be nearest to some of the run only if it is nearly so to the run's middle.
        let (corner, sides) = bounds(run.iter().copied());
        let middle: Point = std::array::from_fn(|axis| corner[axis] + sides[axis] / 2.0);
        let squares: Vec<f64> = centres.iter().map(|&at| squared_distance(at, middle)).collect();
        let least = squares.iter().copied().fold(f64::INFINITY, f64::min);
        let reach = 1.001 * (least.sqrt() + squared_distance(sides, [0.0; 3]).sqrt());
        let near: Vec<usize> =
            (0..centres.len()).filter(|&at| squares[at] <= reach * reach).collect();
        let nearest = |&point: &Point| {
            // A small lean to the first centres settles ties the same way in any units.
            let leaning =
                |at: usize| squared_distance(centres[at], point) * (1.0 + 1e-8 * at as f64);
            let ranked = near.iter().map(|&at| (leaning(at), at));
            ranked.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |best| best.1 as u32)
        };
        run.iter().map(nearest).collect()
    };
    points.par_chunks(RUN).flat_map_iter(of_run).collect()
}
