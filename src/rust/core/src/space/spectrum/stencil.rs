//! Tapered transforms as short sums of shifted values of the untapered one.

use std::array::from_fn;
use std::f64::consts::FRAC_1_SQRT_2;
use std::slice::ChunksExact;

use crate::numeric::memory::prefetch;
use crate::numeric::simd::{ComplexLanes, Isa, Singles, Vector};
use crate::numeric::Complex;
use crate::space::taper::{Sine, Slepian, Tapers};

/// Tapers mixed together, so that their sums fill the registers.
const GROUP: usize = 4;
/// How many numbers ahead the transforms are fetched. The processor cannot follow so many streams.
const LOOKAHEAD: usize = 32;

/// A transform at eight neighbouring wavenumbers.
pub type Values = ComplexLanes<Singles>;

enum Recipe {
    /// Each taper has `2 * signs` shifts of its own: the first half added, the rest subtracted.
    Signed { signs: usize },
    /// Shifts come in opposite pairs, which give a cosine and a sine. Every taper mixes them all.
    Mixed { groups: Vec<Vec<[f32; GROUP]>> },
}

pub struct Stencil {
    /// In steps of the transform's lattice.
    pub shifts: Vec<[i64; 3]>,
    /// What [`Stencil::apply`] must be multiplied by to give the tapered transforms.
    pub scale: Complex,
    recipe: Recipe,
}

impl Stencil {
    pub fn new(tapers: &Tapers, refinement: [usize; 3]) -> Self {
        let mut stencil = match tapers {
            Tapers::Sine(family) => Self::of_sines(family),
            Tapers::Slepian(family) => Self::of_slepians(family),
        };
        for shift in &mut stencil.shifts {
            (0..3).for_each(|axis| shift[axis] *= refinement[axis] as i64);
        }
        stencil
    }

    fn of_sines(family: &Sine) -> Self {
        let corners = 1_usize << family.axes.len();
        let mut signs: Vec<usize> = (0..corners).collect();
        signs.sort_by_key(|corner| corner.count_ones() % 2);
        let mut shifts = Vec::new();
        for order in family.orders() {
            for corner in &signs {
                let mut shift = [0; 3];
                for (bit, &axis) in family.axes.iter().enumerate() {
                    shift[axis] = order[axis] as i64 * if corner >> bit & 1 == 1 { 1 } else { -1 };
                }
                shifts.push(shift);
            }
        }
        let scale = Complex::new(0.0, -FRAC_1_SQRT_2).powi(family.axes.len() as i32);
        Self { shifts, scale, recipe: Recipe::Signed { signs: corners / 2 } }
    }

    fn of_slepians(family: &Slepian) -> Self {
        let shifts =
            family.frequencies.iter().flat_map(|&[p, q]| [[-p, 0, -q], [p, 0, q]]).collect();
        let coefficient =
            |term: usize, m: usize| family.coefficients.get((term, m)).map_or(0.0, |&c| c as f32);
        let group = |first: usize| {
            (0..family.coefficients.nrows())
                .map(|term| from_fn(|m| coefficient(term, first + m)))
                .collect()
        };
        let groups = (0..family.count()).step_by(GROUP).map(group).collect();
        Self { shifts, scale: Complex::new(0.5, 0.0), recipe: Recipe::Mixed { groups } }
    }

    /// The largest shift on each axis.
    pub fn shift_limit(&self) -> [i64; 3] {
        [0, 1, 2].map(|axis| self.shifts.iter().map(|shift| shift[axis].abs()).max().unwrap_or(0))
    }

    /// Multiply-adds for one process at one wavenumber.
    pub fn work(&self) -> f64 {
        let per_shift = match &self.recipe {
            Recipe::Signed { .. } => 2,
            Recipe::Mixed { groups } => GROUP * groups.len(),
        };
        (per_shift * self.shifts.len()) as f64
    }

    /// Fills a row of `tapered` from each of `transforms`, in which each shift lies `advance`
    /// numbers beyond its entry of `positions`.
    #[inline(always)]
    pub fn apply(
        &self,
        isa: impl Isa,
        transforms: ChunksExact<f32>,
        positions: &[usize],
        advance: usize,
        basis: &mut [Values],
        tapered: &mut [Values],
    ) {
        let groups = match &self.recipe {
            Recipe::Signed { signs: 1 } => {
                return signed_sums::<1>(isa, transforms, positions, advance, tapered)
            }
            Recipe::Signed { signs: 2 } => {
                return signed_sums::<2>(isa, transforms, positions, advance, tapered)
            }
            Recipe::Signed { .. } => {
                return signed_sums::<4>(isa, transforms, positions, advance, tapered)
            }
            Recipe::Mixed { groups } => groups,
        };
        let tapers = tapered.len() / transforms.len();
        for (values, row) in transforms.zip(tapered.chunks_exact_mut(tapers)) {
            for (waves, pair) in basis.chunks_exact_mut(2).zip(positions.chunks_exact(2)) {
                for position in pair {
                    prefetch(values, position + advance + LOOKAHEAD);
                }
                let below = isa.deinterleave(load(values, pair[0] + advance));
                let above = isa.deinterleave(load(values, pair[1] + advance));
                // The cosine is their sum, and the sine their difference over i.
                waves[0] = Values { re: below.re + above.re, im: below.im + above.im };
                waves[1] = Values { re: below.im - above.im, im: above.re - below.re };
            }
            for (group, tapered) in groups.iter().zip(row.chunks_mut(GROUP)) {
                mix(isa, group, basis, tapered);
            }
        }
    }
}

/// Eight complex numbers as they are stored.
#[inline(always)]
fn load(values: &[f32], at: usize) -> [Singles; 2] {
    let stored = &values[at..][..2 * Singles::WIDTH];
    [Singles::load(stored, 0), Singles::load(stored, Singles::WIDTH)]
}

/// The processes are the inner loop, so that a taper's positions are read and checked once.
#[inline(always)]
fn signed_sums<const SIGNS: usize>(
    isa: impl Isa,
    transforms: ChunksExact<f32>,
    positions: &[usize],
    advance: usize,
    tapered: &mut [Values],
) {
    let tapers = positions.len() / (2 * SIGNS);
    // The compiler would do plain sums a number at a time, because of the shuffle that follows.
    let one = Singles::splat(1.0);
    for (taper, at) in positions.chunks_exact(2 * SIGNS).enumerate() {
        let at: [[usize; 2]; SIGNS] =
            from_fn(|term| [at[term] + advance, at[SIGNS + term] + advance]);
        let mut place = taper;
        for values in transforms.clone() {
            // Neighbouring tapers read the same rows, so each fetches only some of them.
            for position in at[taper % SIGNS] {
                prefetch(values, position + LOOKAHEAD);
            }
            let mut sums = [Singles::default(); 2];
            for [added, subtracted] in at {
                let (added, subtracted) = (load(values, added), load(values, subtracted));
                for half in 0..2 {
                    let difference = added[half].minus_product(isa, one, subtracted[half]);
                    sums[half] = sums[half].plus_product(isa, one, difference);
                }
            }
            tapered[place] = isa.deinterleave(sums);
            place += tapers;
        }
    }
}

#[inline(always)]
fn mix(isa: impl Isa, group: &[[f32; GROUP]], basis: &[Values], tapered: &mut [Values]) {
    let mut sums = [Values::default(); GROUP];
    for (coefficients, &wave) in group.iter().zip(basis) {
        for m in 0..GROUP {
            sums[m] = sums[m].plus_multiple(isa, Singles::splat(coefficients[m].into()), wave);
        }
    }
    tapered.iter_mut().zip(sums).for_each(|(result, sum)| *result = sum);
}
