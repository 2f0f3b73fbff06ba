//! Hermitian matrices, one in each lane, and the sums of products where the time goes.

use std::ops::{Index, IndexMut};

use crate::numeric::dispatch_wide;
use crate::numeric::simd::{ComplexLanes, Isa, Simd, Vector};

/// Long rows are multiplied in runs of at most this length, so that two stay in the first-level
/// cache.
const RUN: usize = 96;
/// A panel of this many rows' runs stays in the second-level cache while the other rows go past it.
const PANEL: usize = 32;

/// The lower triangle of a Hermitian matrix, padded to an even size.
pub struct Hermitian<V> {
    pub size: usize,
    entries: Vec<ComplexLanes<V>>,
}

/// Each row has one spare place, so that 2 x 2 tiles on the diagonal fit.
#[inline(always)]
fn start_of(row: usize) -> usize {
    row * (row + 3) / 2
}

impl<V> Index<(usize, usize)> for Hermitian<V> {
    type Output = ComplexLanes<V>;
    #[inline(always)]
    fn index(&self, (row, column): (usize, usize)) -> &Self::Output {
        &self.entries[start_of(row) + column]
    }
}

impl<V> IndexMut<(usize, usize)> for Hermitian<V> {
    #[inline(always)]
    fn index_mut(&mut self, (row, column): (usize, usize)) -> &mut Self::Output {
        &mut self.entries[start_of(row) + column]
    }
}

impl<V: Vector> Hermitian<V> {
    pub fn new(size: usize) -> Self {
        let size = size.next_multiple_of(2);
        Self { size, entries: vec![ComplexLanes::default(); start_of(size)] }
    }

    pub fn clear(&mut self) {
        self.entries.fill(ComplexLanes::default());
    }

    /// The entries of a row, up to the diagonal.
    #[inline(always)]
    pub fn row(&self, row: usize) -> &[ComplexLanes<V>] {
        &self.entries[start_of(row)..][..=row]
    }

    #[inline(always)]
    pub fn row_mut(&mut self, row: usize) -> &mut [ComplexLanes<V>] {
        &mut self.entries[start_of(row)..][..=row]
    }

    /// An entry on either side of the diagonal.
    #[inline(always)]
    pub fn get(&self, row: usize, column: usize) -> ComplexLanes<V> {
        if column <= row {
            self[(row, column)]
        } else {
            self[(column, row)].conj()
        }
    }

    /// Adds `factor * U U^H`. `rows` holds the rows of `U`, each `length` long.
    pub fn add_products(
        &mut self,
        simd: Simd,
        factor: f64,
        rows: &[ComplexLanes<V>],
        length: usize,
    ) {
        dispatch_wide!(simd, |isa| self.add_tiles(isa, factor, rows, length))
    }

    #[inline(always)]
    fn add_tiles(&mut self, isa: impl Isa, factor: f64, rows: &[ComplexLanes<V>], length: usize) {
        let factor = V::splat(factor);
        for start in (0..length).step_by(RUN) {
            let run = RUN.min(length - start);
            for first in (0..self.size).step_by(PANEL) {
                for row in (first..self.size).step_by(2) {
                    let left = two_runs(&rows[row * length + start..], length, run);
                    let (upper, lower) = self.entries[start_of(row)..].split_at_mut(row + 2);
                    let tiles = upper[first..].chunks_exact_mut(2);
                    let tiles = tiles.zip(lower[first..].chunks_exact_mut(2)).take(PANEL / 2);
                    for (tile, (upper, lower)) in tiles.enumerate() {
                        let column = first + 2 * tile;
                        let right = two_runs(&rows[column * length + start..], length, run);
                        let [above, below] = isa.complex_tile(left, right);
                        for at in 0..2 {
                            upper[at] = upper[at].plus_multiple(isa, factor, above[at]);
                            lower[at] = lower[at].plus_multiple(isa, factor, below[at]);
                        }
                    }
                }
            }
        }
    }
}

#[inline(always)]
fn two_runs<T>(values: &[T], apart: usize, run: usize) -> [&[T]; 2] {
    [&values[..run], &values[apart..][..run]]
}
