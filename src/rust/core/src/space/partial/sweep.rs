//! The sweep itself, in blocks of pivots.
//!
//! A sweep on a pivot `d` subtracts `u u^H` from the whole matrix, and then 2 from the pivot.
//! Here `u` is the pivot's column, with `d - 1` in place of `d`, over `sqrt(d)`.

use super::{Swept, RANK_TOLERANCE};
use crate::numeric::simd::{ComplexLanes, Isa, Simd, Vector};

/// The most pivots whose updates are applied together: a sixth of the size, within these limits.
const SHORTEST_BLOCK: usize = 5;
const LONGEST_BLOCK: usize = 32;

pub struct Scratch<V> {
    block: usize,
    /// The block's vectors `u`, by row and pivot.
    updates: Vec<ComplexLanes<V>>,
    /// Minus the current pivot's row of those.
    negated: Vec<ComplexLanes<V>>,
    inverse_roots: Vec<V>,
}

impl<V: Vector> Scratch<V> {
    pub fn new(size: usize, pivots: usize) -> Self {
        let longest = (size / 6).clamp(SHORTEST_BLOCK, LONGEST_BLOCK);
        let blocks = pivots.div_ceil(longest).max(1);
        let block = pivots.div_ceil(blocks).max(1);
        Self {
            block,
            updates: vec![ComplexLanes::default(); size * block],
            negated: vec![ComplexLanes::default(); block],
            inverse_roots: vec![V::default(); size],
        }
    }
}

impl<V: Vector> Swept<V> {
    /// Sweeps the matrix that is in `ordinary`.
    #[inline(always)]
    pub fn sweep(&mut self, isa: impl Isa, simd: Simd) {
        self.load_scaled();
        self.rank = V::default();
        for first in (0..self.pivots.len()).step_by(self.scratch.block) {
            let steps = self.scratch.block.min(self.pivots.len() - first);
            for step in 0..steps {
                self.find_update(isa, self.pivots[first + step], step, steps);
            }
            self.matrix.add_products(simd, -1.0, &self.scratch.updates, steps);
            for &pivot in &self.pivots[first..first + steps] {
                let diagonal = &mut self.matrix[(pivot, pivot)].re;
                *diagonal = *diagonal - self.taken[pivot] - self.taken[pivot];
            }
        }
    }

    #[inline(always)]
    fn load_scaled(&mut self) {
        let inverse_roots = &mut self.scratch.inverse_roots[..];
        for row in 0..self.matrix.size {
            self.roots[row] = self.ordinary[(row, row)].re.sqrt();
            inverse_roots[row] = V::splat(1.0) / self.roots[row].or_one(0.0);
        }
        for (row, &own) in inverse_roots.iter().enumerate() {
            let entries = self.matrix.row_mut(row).iter_mut().zip(self.ordinary.row(row));
            for ((to, from), &other) in entries.zip(&*inverse_roots) {
                *to = from.scale(own * other);
            }
        }
    }

    /// Finds `u` for this `step` of a block, as if the block's earlier updates had been applied.
    #[inline(always)]
    fn find_update(&mut self, isa: impl Isa, pivot: usize, step: usize, steps: usize) {
        let updates = &mut self.scratch.updates[..self.matrix.size * steps];
        let negated = &mut self.scratch.negated[..step];
        let mut unexplained = self.matrix[(pivot, pivot)];
        for (to, &earlier) in negated.iter_mut().zip(&updates[pivot * steps..]) {
            *to = earlier.scale(V::splat(-1.0));
            unexplained = unexplained.plus_product(isa, earlier, *to);
        }
        let taken = unexplained.re.is_above(RANK_TOLERANCE);
        let factor = taken / unexplained.re.or_one(RANK_TOLERANCE).sqrt();

        for (row, updates) in updates.chunks_exact_mut(steps).enumerate() {
            let mut entry = self.matrix.get(row, pivot);
            for (&earlier, &weight) in updates.iter().zip(&*negated) {
                entry = entry.plus_product(isa, earlier, weight);
            }
            updates[step] = entry.scale(factor);
        }
        updates[pivot * steps + step] =
            ComplexLanes::real((unexplained.re - V::splat(1.0)) * factor);
        self.taken[pivot] = taken;
        self.rank = self.rank + taken;
    }
}
