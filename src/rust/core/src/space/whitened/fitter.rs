//! Least squares on tiles of wavenumbers.

use ndarray::{Array2, Axis};

use super::products::{gather, narrow, widen, CrossProducts};
use super::tiles::Tile;
use super::Complex32;
use crate::input::Question;
use crate::numeric::simd::{ComplexLanes, Isa, Lanes, Simd, Singles, Vector};
use crate::space::partial::Swept;

/// Residuals whose sums are held in registers together.
const TOGETHER: usize = 4;

/// The regression on one tile.
pub struct Fitted {
    /// For each side, by reported process and mode.
    pub residuals: [Array2<Complex32>; 2],
    /// By two reported processes: the first one's slope on the second.
    pub slopes: Array2<Complex32>,
}

/// It works in double precision until the weights are known, as covariates may be nearly collinear.
pub struct Fitter {
    products: [CrossProducts<Lanes>; 2],
    swept: Swept<Lanes>,
}

impl Fitter {
    pub fn new(question: &Question) -> Self {
        let processes = question.adjusters.len();
        Self {
            products: [0; 2].map(|_| CrossProducts::new(processes)),
            swept: Swept::new(question, processes),
        }
    }

    /// Fits up to four tiles, one in each lane of the sweep.
    #[inline(always)]
    pub fn fit(
        &mut self,
        isa: impl Isa,
        simd: Simd,
        spectra: &[&[Complex32]],
        tiles: &[Tile],
        reported: &[usize],
    ) -> Vec<Fitted> {
        for (lane, tile) in tiles.iter().enumerate() {
            for (products, modes) in self.products.iter_mut().zip(&tile.sides) {
                products.sum(simd, spectra, modes);
            }
            for row in 0..spectra.len() {
                for (column, entry) in self.swept.ordinary.row_mut(row).iter_mut().enumerate() {
                    let sum =
                        self.products[0].of(column, row) + self.products[1].of(column, row).conj();
                    entry.set_lane(lane, if tile.is_central { sum.re.into() } else { sum });
                }
            }
        }
        self.swept.sweep(isa, simd);

        let mut fits = Vec::new();
        for (lane, tile) in tiles.iter().enumerate() {
            let reader = self.swept.reader(lane);
            let weight = |(row, other)| narrow(reader.residual_weight(reported[row], other));
            let weights = Array2::from_shape_fn((reported.len(), spectra.len()), weight);
            fits.push(Fitted {
                residuals: [
                    weighted_sums(isa, &weights, spectra, &tile.sides[0]),
                    weighted_sums(isa, &weights.map(Complex32::conj), spectra, &tile.sides[1]),
                ],
                slopes: -weights.select(Axis(1), reported),
            });
        }
        fits
    }
}

/// The matrix product of the `weights` and the spectra at these modes.
#[inline(always)]
fn weighted_sums(
    isa: impl Isa,
    weights: &Array2<Complex32>,
    spectra: &[&[Complex32]],
    modes: &[u32],
) -> Array2<Complex32> {
    // Each group of rows, conjugated and laid out in the order in which it is read.
    let conjugate = |row: usize, at: usize| weights.get((row, at)).map_or(0.0.into(), |w| w.conj());
    let group = |first: usize| -> Vec<[Complex32; TOGETHER]> {
        let column = |at| std::array::from_fn(|row| conjugate(first + row, at));
        (0..spectra.len()).map(column).collect()
    };
    let groups: Vec<_> = (0..weights.nrows()).step_by(TOGETHER).map(group).collect();

    let mut sums = Array2::zeros((weights.nrows(), modes.len()));
    let mut values = vec![ComplexLanes::<Singles>::default(); spectra.len()];
    let runs = sums.axis_chunks_iter_mut(Axis(1), Singles::WIDTH).zip(modes.chunks(Singles::WIDTH));
    for (mut run, modes) in runs {
        for (vector, spectrum) in values.iter_mut().zip(spectra) {
            gather(vector, spectrum, modes);
        }
        for (mut rows, group) in run.axis_chunks_iter_mut(Axis(0), TOGETHER).zip(&groups) {
            let mut totals = [ComplexLanes::default(); TOGETHER];
            for (&value, weights) in values.iter().zip(group) {
                for row in 0..TOGETHER {
                    let weight = ComplexLanes::splat(widen(weights[row]));
                    totals[row] = totals[row].plus_product(isa, value, weight);
                }
            }
            for ((row, lane), sum) in rows.indexed_iter_mut() {
                *sum = narrow(totals[row].lane(lane));
            }
        }
    }
    sums
}
