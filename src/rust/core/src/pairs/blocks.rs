//! Dividing points into compact blocks of equal count.

use crate::Point;

/// The block of each point, by repeated cuts across the longest side.
pub fn equal_blocks(points: &[Point], count: usize) -> Vec<u32> {
    let mut numbered: Vec<(Point, u32)> = points.iter().copied().zip(0..).collect();
    let sizes = divide(&mut numbered, count);
    let mut blocks = vec![0; points.len()];
    let in_order =
        sizes.into_iter().zip(0..).flat_map(|(size, block)| std::iter::repeat(block).take(size));
    numbered.iter().zip(in_order).for_each(|(&(_, at), block)| blocks[at as usize] = block);
    blocks
}

/// Puts each block's points together, and gives the blocks' sizes.
fn divide(points: &mut [(Point, u32)], count: usize) -> Vec<usize> {
    if count == 1 || points.is_empty() {
        return [vec![points.len()], vec![0; count - 1]].concat();
    }
    let (_, sides) = super::grid::bounds(points.iter().map(|(point, _)| point));
    // A small lean to the first axis settles ties the same way in any units.
    let length = |axis: usize| sides[axis] * (1.0 - 1e-6 * axis as f64);
    let axis = (0..3).max_by(|&a, &b| length(a).total_cmp(&length(b))).unwrap();
    let (lower, cut) = (count / 2, points.len() * (count / 2) / count);
    points.select_nth_unstable_by(cut, |a, b| a.0[axis].total_cmp(&b.0[axis]).then(a.1.cmp(&b.1)));
    let (below, above) = points.split_at_mut(cut);
    let (below, above) = rayon::join(|| divide(below, lower), || divide(above, count - lower));
    [below, above].concat()
}
