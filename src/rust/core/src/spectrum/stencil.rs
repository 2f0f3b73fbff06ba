//! Tapered transforms as short sums of shifted values of the untapered one.

use std::array::from_fn;
use std::f64::consts::FRAC_1_SQRT_2;
use std::slice::ChunksExact;

use crate::simd::{Isa, Packed};
use crate::taper::{Sine, Slepian, Tapers};
use crate::Complex;

/// Tapers mixed together, so that their sums fill the registers.
const GROUP: usize = 8;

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
    pub fn reach(&self) -> [i64; 3] {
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
        (positions, advance): (&[usize], usize),
        basis: &mut [Packed],
        tapered: &mut [Packed],
    ) {
        let places = (positions, advance);
        match &self.recipe {
            Recipe::Signed { signs: 1 } => signed_sums::<1>(transforms, places, tapered),
            Recipe::Signed { signs: 2 } => signed_sums::<2>(transforms, places, tapered),
            Recipe::Signed { .. } => signed_sums::<4>(transforms, places, tapered),
            Recipe::Mixed { groups } => {
                let tapers = tapered.len() / transforms.len();
                for (values, row) in transforms.zip(tapered.chunks_exact_mut(tapers)) {
                    let values = &values[advance..];
                    for (waves, pair) in basis.chunks_exact_mut(2).zip(positions.chunks_exact(2)) {
                        let (below, above) =
                            (Packed::load(values, pair[0]), Packed::load(values, pair[1]));
                        (waves[0], waves[1]) = (below + above, (below - above).over_i());
                    }
                    for (group, tapered) in groups.iter().zip(row.chunks_mut(GROUP)) {
                        match tapered.len() {
                            1 | 2 => mix::<2>(isa, group, basis, tapered),
                            3 | 4 => mix::<4>(isa, group, basis, tapered),
                            _ => mix::<GROUP>(isa, group, basis, tapered),
                        }
                    }
                }
            }
        }
    }
}

/// The processes are the inner loop, so that a taper's positions are read and checked once.
#[inline(always)]
fn signed_sums<const SIGNS: usize>(
    transforms: ChunksExact<f32>,
    (positions, advance): (&[usize], usize),
    tapered: &mut [Packed],
) {
    let tapers = positions.len() / (2 * SIGNS);
    for (taper, at) in positions.chunks_exact(2 * SIGNS).enumerate() {
        let at: [[usize; 2]; SIGNS] =
            from_fn(|term| [at[term] + advance, at[SIGNS + term] + advance]);
        let mut place = taper;
        for values in transforms.clone() {
            let mut sum = Packed::load(values, at[0][0]) - Packed::load(values, at[0][1]);
            for &[added, subtracted] in &at[1..] {
                sum = sum + (Packed::load(values, added) - Packed::load(values, subtracted));
            }
            tapered[place] = sum;
            place += tapers;
        }
    }
}

#[inline(always)]
fn mix<const COUNT: usize>(
    isa: impl Isa,
    group: &[[f32; GROUP]],
    basis: &[Packed],
    tapered: &mut [Packed],
) {
    let mut sums = [Packed::default(); COUNT];
    for (coefficients, &wave) in group.iter().zip(basis) {
        for m in 0..COUNT {
            sums[m] = isa.packed_mul_add(Packed::splat(coefficients[m]), wave, sums[m]);
        }
    }
    tapered.iter_mut().zip(sums).for_each(|(result, sum)| *result = sum);
}
