//! A pseudo-random number for each point, from which samples, blocks and orders are drawn.
//!
//! It comes from the shape of the point's three nearest neighbours, and not from its coordinates or
//! any label. So it is the same when a section is turned, moved, rescaled or listed in another
//! order, and a trim redraws only the points beside the cut.

use rayon::prelude::*;

use crate::numeric::context::{Context, Result};
use crate::numeric::geometry::bounds;
use crate::numeric::pairs::{Grid, Index, Near};
use crate::numeric::special::place_hash;

/// The ratio of distances is wrapped around this many times. More make the draws more nearly
/// uniform among packed cells, and more sensitive to the rounding of coordinates.
const WRAPS: f64 = 61.803_398_874_989_49;
/// Draws are compared in this many leading bits, to find shapes that repeat.
const COMPARED_BITS: u32 = 16;

/// In the grid's order. The points are about one `spacing` apart.
pub fn draws(grid: &Grid, index: &Index, spacing: f64, context: &Context) -> Result<Vec<u32>> {
    let count = grid.order.len();
    let points = || (0..count).map(|at| grid.point(at));
    let frame = bounds(points());
    let diameter = frame.1.iter().sum::<f64>();
    let of_point = |near: &mut Near, point: usize| {
        context.proceed()?;
        let mut reach = 1.6 * spacing;
        index.gather(grid, &[], point, reach, near);
        while near.squares().len() < 3 && reach < diameter {
            reach *= 2.0;
            index.gather(grid, &[], point, reach, near);
        }
        Ok(of_shape(near.squares()))
    };
    let each = (0..count).into_par_iter().with_min_len(1024).map_init(Near::default, of_point);
    let mut draws: Vec<u32> = each.collect::<Result<_>>()?;

    // On a lattice the shapes repeat, and such points draw by their places in the box instead.
    let bin = |draw: u32| (draw >> (32 - COMPARED_BITS)) as usize;
    let mut counts = vec![0; 1 << COMPARED_BITS];
    draws.iter().for_each(|&draw| counts[bin(draw)] += 1);
    let most = 3 * (count >> COMPARED_BITS) + 8;
    for (draw, point) in draws.iter_mut().zip(points()) {
        if counts[bin(*draw)] > most {
            *draw = place_hash(point, frame);
        }
    }
    Ok(draws)
}

/// With the three least squared distances `a <= b <= c`, the fraction of `WRAPS (a + 2 b) / c`.
fn of_shape(squares: &[f64]) -> u32 {
    let [mut a, mut b, mut c] = [f64::MAX; 3];
    for &square in squares {
        c = c.min(b.max(square));
        b = b.min(a.max(square));
        a = a.min(square);
    }
    ((WRAPS * (a / c + 2.0 * (b / c))).fract() * 2f64.powi(32)) as u32
}
