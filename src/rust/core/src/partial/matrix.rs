//! Small Hermitian matrices, one in each lane, and the update where the time goes.

use std::ops::{Index, IndexMut};

use crate::simd::{ComplexLanes, Isa, Lanes, Packed};
use crate::Complex;

/// The lower triangle of a Hermitian matrix, padded to an even size.
#[derive(Clone)]
pub struct Hermitian {
    pub size: usize,
    entries: Vec<ComplexLanes>,
}

impl Index<(usize, usize)> for Hermitian {
    type Output = ComplexLanes;
    #[inline(always)]
    fn index(&self, (row, column): (usize, usize)) -> &ComplexLanes {
        &self.entries[Self::start_of(row) + column]
    }
}

impl IndexMut<(usize, usize)> for Hermitian {
    #[inline(always)]
    fn index_mut(&mut self, (row, column): (usize, usize)) -> &mut ComplexLanes {
        &mut self.entries[Self::start_of(row) + column]
    }
}

impl Hermitian {
    pub fn new(size: usize) -> Self {
        let size = size.next_multiple_of(2);
        Self { size, entries: vec![ComplexLanes::default(); Self::start_of(size)] }
    }

    /// Each row has one spare place, so that 2 x 2 tiles on the diagonal fit.
    #[inline(always)]
    fn start_of(row: usize) -> usize {
        row * (row + 3) / 2
    }

    /// The entries of a row, up to the diagonal.
    #[inline(always)]
    pub fn row(&self, row: usize) -> &[ComplexLanes] {
        &self.entries[Self::start_of(row)..][..=row]
    }

    #[inline(always)]
    pub fn row_mut(&mut self, row: usize) -> &mut [ComplexLanes] {
        &mut self.entries[Self::start_of(row)..][..=row]
    }

    /// An entry on either side of the diagonal.
    #[inline(always)]
    pub fn get(&self, row: usize, column: usize) -> ComplexLanes {
        if column <= row {
            self[(row, column)]
        } else {
            self[(column, row)].conj()
        }
    }

    pub fn in_lane(&self, lane: usize, row: usize, column: usize) -> Complex {
        self.get(row, column).lane(lane)
    }

    /// Sets the matrix to `factor * V V^H`, plus its old value if `KEEP`.
    ///
    /// `vectors` holds the rows of `V`, each `length` long.
    #[inline(always)]
    pub fn update<const KEEP: bool, T: Entry>(
        &mut self,
        isa: impl Isa,
        factor: f64,
        vectors: &[T],
        length: usize,
    ) {
        // A panel of rows stays in the second-level cache while the other rows go past it.
        const PANEL_BYTES: usize = 256 << 10;
        let panel = (PANEL_BYTES / (length * size_of::<T>())).max(2).next_multiple_of(2);
        let factor = Lanes::splat(factor);
        for first in (0..self.size).step_by(panel) {
            for row in (first..self.size).step_by(2) {
                let left = &vectors[row * length..][..2 * length];
                for column in (first..(first + panel).min(row + 1)).step_by(2) {
                    let right = &vectors[column * length..][..2 * length];
                    let tile = T::products(isa, left.split_at(length), right.split_at(length));
                    for (down, sums) in tile.into_iter().enumerate() {
                        let entries = &mut self.entries[Self::start_of(row + down) + column..][..2];
                        for (entry, sum) in entries.iter_mut().zip(sums) {
                            *entry = match KEEP {
                                true => ComplexLanes {
                                    re: isa.mul_add(factor, sum.re, entry.re),
                                    im: isa.mul_add(factor, sum.im, entry.im),
                                },
                                false => sum.scale(factor),
                            };
                        }
                    }
                }
            }
        }
    }
}

type TwoVectors<'a, T> = (&'a [T], &'a [T]);

/// Four complex numbers, in double or single precision.
pub trait Entry: Sized {
    /// The inner products of two vectors with two others. The eight sums fit in registers.
    fn products(isa: impl Isa, left: TwoVectors<Self>, right: TwoVectors<Self>) -> Tile;
}

type Tile = [[ComplexLanes; 2]; 2];

impl Entry for ComplexLanes {
    #[inline(always)]
    fn products(isa: impl Isa, (a0, a1): TwoVectors<Self>, (b0, b1): TwoVectors<Self>) -> Tile {
        let [mut s00, mut s01, mut s10, mut s11] = [Self::default(); 4];
        for at in 0..a0.len() {
            s00 = isa.mul_conj_add(a0[at], b0[at], s00);
            s01 = isa.mul_conj_add(a0[at], b1[at], s01);
            s10 = isa.mul_conj_add(a1[at], b0[at], s10);
            s11 = isa.mul_conj_add(a1[at], b1[at], s11);
        }
        [[s00, s01], [s10, s11]]
    }
}

impl Entry for Packed {
    #[inline(always)]
    fn products(isa: impl Isa, (a0, a1): TwoVectors<Self>, (b0, b1): TwoVectors<Self>) -> Tile {
        // a conj(b) is a Re(b) + a Im(b) / i, and the division can wait until the end.
        let [mut s00, mut s01, mut s10, mut s11] = [[Self::default(); 2]; 4];
        for at in 0..a0.len() {
            let (b0, b1) = (isa.doubled_parts(b0[at]), isa.doubled_parts(b1[at]));
            for part in 0..2 {
                s00[part] = isa.packed_mul_add(a0[at], b0[part], s00[part]);
                s01[part] = isa.packed_mul_add(a0[at], b1[part], s01[part]);
                s10[part] = isa.packed_mul_add(a1[at], b0[part], s10[part]);
                s11[part] = isa.packed_mul_add(a1[at], b1[part], s11[part]);
            }
        }
        [[combine(isa, s00), combine(isa, s01)], [combine(isa, s10), combine(isa, s11)]]
    }
}

#[inline(always)]
fn combine(isa: impl Isa, [by_real, by_imaginary]: [Packed; 2]) -> ComplexLanes {
    isa.unpack(by_real + by_imaginary.over_i())
}
