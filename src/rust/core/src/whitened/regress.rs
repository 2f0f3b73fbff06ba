//! Each process less its regression on the other adjusters, fitted on tiles of wavenumbers.

use super::sheet::Sheet;
use super::{Complex32, Spectrum};
use crate::context::{merge_in_order, Context, Result};
use crate::dispatch;
use crate::pairs::equal_blocks;
use crate::partial::{Hermitian, Question, Swept};
use crate::simd::{ComplexLanes, Isa, LANES};
use crate::Point;

/// A tile has this many independent modes for each process, and at least the second number.
const MODES_PER_PROCESS: f64 = 5.0;
const FEWEST_MODES: f64 = 16.0;
/// Modes whose sums are held in registers together.
const TOGETHER: usize = 4;

/// The residuals, or none if nothing is adjusted for, and the factor by which fitting them raises
/// the variance of their products.
pub fn residuals(
    white: &[Spectrum],
    question: &Question,
    sheet: &Sheet,
    context: &Context,
) -> Result<(Vec<Spectrum>, f64)> {
    let adjusters = question.adjusters.iter().filter(|&&adjuster| adjuster).count() as f64;
    if adjusters == 0.0 {
        return Ok((Vec::new(), 1.0));
    }
    let independent = sheet.modes.len() as f64 / sheet.unevenness;
    let count = (independent / (MODES_PER_PROCESS * adjusters).max(FEWEST_MODES)).max(1.0) as usize;
    let wavenumber =
        |index: [i64; 3]| sheet.window.to_unit([index[0] as f64, index[1] as f64, index[2] as f64]);
    let places: Vec<Point> = sheet.modes.iter().map(|mode| wavenumber(mode.index)).collect();
    let mut tiles = vec![Vec::new(); count];
    equal_blocks(&places, count)
        .into_iter()
        .enumerate()
        .for_each(|(mode, tile)| tiles[tile as usize].push(mode));

    let length = sheet.modes.len().div_ceil(count).next_multiple_of(TOGETHER);
    let batches: Vec<&[Vec<usize>]> = tiles.chunks(LANES).collect();
    let fit = |fitter: &mut Fitter, tiles: &&[Vec<usize>]| {
        context.proceed()?;
        Ok(dispatch!(context.simd, |isa| fitter.residuals(isa, white, tiles)))
    };
    let mut residuals = vec![vec![Complex32::default(); sheet.modes.len()]; white.len()];
    let mut in_order = batches.iter();
    merge_in_order(
        &batches,
        || Fitter::new(question, length),
        fit,
        |values| {
            let tiles = in_order.next().unwrap();
            for (residual, row) in residuals.iter_mut().zip(values.chunks_exact(length)) {
                for (lane, tile) in tiles.iter().enumerate() {
                    for (&mode, value) in tile.iter().zip(row) {
                        residual[mode] =
                            Complex32::new(value.re.0[lane] as f32, value.im.0[lane] as f32);
                    }
                }
            }
        },
    )?;
    let per_tile = independent / count as f64;
    Ok((residuals, per_tile / (per_tile - (adjusters - 2.0).max(0.0)).max(1e-9)))
}

/// Fits a tile in each lane.
struct Fitter {
    /// A row of `length` modes for each process.
    values: Vec<ComplexLanes>,
    length: usize,
    matrix: Hermitian,
    swept: Swept,
}

impl Fitter {
    fn new(question: &Question, length: usize) -> Self {
        let matrix = Hermitian::new(question.adjusters.len());
        let values = vec![ComplexLanes::default(); matrix.size * length];
        Self { values, length, swept: Swept::new(question, matrix.size), matrix }
    }

    #[inline(always)]
    fn residuals(
        &mut self,
        isa: impl Isa,
        white: &[Spectrum],
        tiles: &[Vec<usize>],
    ) -> Vec<ComplexLanes> {
        let length = self.length;
        self.values.fill(ComplexLanes::default());
        for (spectrum, row) in white.iter().zip(self.values.chunks_exact_mut(length)) {
            for (lane, tile) in tiles.iter().enumerate() {
                for (&mode, value) in tile.iter().zip(row.iter_mut()) {
                    (value.re.0[lane], value.im.0[lane]) =
                        (spectrum[mode].re.into(), spectrum[mode].im.into());
                }
            }
        }
        self.matrix.update::<false, _>(isa, 1.0, &self.values, length);
        self.swept.sweep(isa, &self.matrix);

        let count = white.len();
        let weights: Vec<ComplexLanes> = (0..count * count)
            .map(|at| self.swept.residual_weight(at / count, at % count).conj())
            .collect();
        let mut residuals = vec![ComplexLanes::default(); count * length];
        for first in (0..length).step_by(TOGETHER) {
            for (weights, residual) in
                weights.chunks_exact(count).zip(residuals.chunks_exact_mut(length))
            {
                let mut sums = [ComplexLanes::default(); TOGETHER];
                for (&weight, row) in weights.iter().zip(self.values.chunks_exact(length)) {
                    let values = &row[first..first + TOGETHER];
                    for at in 0..TOGETHER {
                        sums[at] = isa.mul_conj_add(values[at], weight, sums[at]);
                    }
                }
                residual[first..first + TOGETHER].copy_from_slice(&sums);
            }
        }
        residuals
    }
}
