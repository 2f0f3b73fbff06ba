//! The products of many rows with many others, in single precision.
//!
//! The rows are long and there are few of them, so a general matrix product spends a third of its
//! time on packing. This reads them where they lie.

use std::array::from_fn;

use super::singles::lane_sum;
use super::{Isa, Singles, Vector};

/// A tile of 3 by 4 sums, and the rows that it loads, fill sixteen registers.
const DOWN: usize = 3;
const ACROSS: usize = 4;
/// This much of each of a tile's rows fits in the nearest cache.
const STRETCH: usize = 768;
/// This many rows of that length fit in the next.
const PANEL: usize = 16 * DOWN;

/// The product of each of `left` with each of `right`. All have one length.
#[inline(always)]
pub fn tile<const L: usize, const R: usize>(
    isa: impl Isa,
    left: [&[f32]; L],
    right: [&[f32]; R],
) -> [[f32; R]; L] {
    const WIDTH: usize = Singles::WIDTH;
    let (length, mut sums) = (left[0].len(), [[Singles::default(); R]; L]);
    let whole = length / WIDTH * WIDTH;
    let (a, b): ([_; L], [_; R]) =
        (from_fn(|at| &left[at][..whole]), from_fn(|at| &right[at][..whole]));
    for step in 0..length / WIDTH {
        let load = |row: &[f32]| Singles(row[step * WIDTH..][..WIDTH].try_into().unwrap());
        let lefts: [Singles; L] = from_fn(|down| load(a[down]));
        for across in 0..R {
            let other = load(b[across]);
            for down in 0..L {
                sums[down][across] = isa.single_mul_add(lefts[down], other, sums[down][across]);
            }
        }
    }
    let mut products = [[0.0; R]; L];
    for down in 0..L {
        for across in 0..R {
            products[down][across] = lane_sum(sums[down][across]);
        }
    }
    for at in whole..length {
        for down in 0..L {
            for across in 0..R {
                products[down][across] += left[down][at] * right[across][at];
            }
        }
    }
    products
}

/// Calls `add(i, j, part)` with parts of the product of `left[i]` and `right[j]`. If the product is
/// `symmetric`, most of those with `j` above `i` are left out.
#[inline(always)]
pub fn for_each_product(
    isa: impl Isa,
    [left, right]: [&[&[f32]]; 2],
    symmetric: bool,
    mut add: impl FnMut(usize, usize, f32),
) {
    let length = left.first().map_or(0, |row| row.len());
    for (part, panel) in ndarray::indices((length.div_ceil(STRETCH), left.len().div_ceil(PANEL))) {
        let stretch = part * STRETCH..length.min((part + 1) * STRETCH);
        let rows = panel * PANEL..left.len().min((panel + 1) * PANEL);
        for j in (0..if symmetric { rows.end } else { right.len() }).step_by(ACROSS) {
            // A tile at the edge repeats the last row.
            let others: [_; ACROSS] =
                from_fn(|at| &right[(j + at).min(right.len() - 1)][stretch.clone()]);
            for i in rows.clone().step_by(DOWN).filter(|i| !symmetric || i + DOWN > j) {
                let own: [_; DOWN] =
                    from_fn(|at| &left[(i + at).min(left.len() - 1)][stretch.clone()]);
                let products = isa.real_tile(own, others);
                for down in 0..DOWN.min(left.len() - i) {
                    for across in 0..ACROSS.min(right.len() - j) {
                        add(i + down, j + across, products[down][across]);
                    }
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::simd::Portable;

    #[test]
    fn products_are_the_direct_sums() {
        let row = |number: usize| (0..803).map(|at| ((at * number) % 7) as f32 - 3.0).collect();
        let rows: Vec<Vec<f32>> = (1..=53).map(row).collect();
        let rows: Vec<&[f32]> = rows.iter().map(Vec::as_slice).collect();
        for symmetric in [false, true] {
            let mut sums = [[0.0; 53]; 53];
            for_each_product(Portable, [&rows, &rows], symmetric, |i, j, part| sums[i][j] += part);
            for (i, j) in
                ndarray::indices((53, 53)).into_iter().filter(|at| !symmetric || at.1 <= at.0)
            {
                assert_eq!(
                    sums[i][j],
                    rows[i].iter().zip(rows[j]).map(|(a, b)| a * b).sum::<f32>()
                );
            }
        }
    }
}
