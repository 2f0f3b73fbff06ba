//! Each field times each other's sum over a ball, in blocks, and the standard error of the total.

use std::f64::consts::{PI, TAU};

use ndarray::{s, Array2, Axis};
use rayon::prelude::*;

use super::sheet::{Mode, Sheet};
use super::{Complex32, Spectrum, Test};
use crate::context::{merge_in_order, Context, Result};
use crate::radial::{Request, Sector};

/// Blocks that one job multiplies.
const BLOCKS_PER_JOB: usize = 16;

pub struct Products<'a> {
    sheet: &'a Sheet<'a>,
    /// For each distance, what takes a field to its sum over the ball or sector around each node.
    kernels: Vec<Spectrum>,
    symmetric: bool,
}

impl<'a> Products<'a> {
    pub fn new(sheet: &'a Sheet<'a>, request: &Request) -> Self {
        let dimension = sheet.window.dimension;
        let kernel = |&radius: &f64| {
            // Only the shape matters, and this keeps it within single precision in any units.
            let at_zero = request.summary.of_wave(dimension, radius, 0.0).max(f64::MIN_POSITIVE);
            let of_mode = |mode: &Mode| {
                Complex32::from(
                    (request.summary.of_wave(dimension, radius, mode.wavenumber) / at_zero) as f32,
                )
            };
            let even: Spectrum = sheet.modes.iter().map(of_mode).collect();
            request
                .sector
                .map(|sector| cut_to_sector(sheet, &even, f32::from(radius > 0.0), sector))
                .unwrap_or(even)
        };
        Self {
            sheet,
            kernels: request.radii.par_iter().map(kernel).collect(),
            symmetric: request.sector.is_none(),
        }
    }

    /// For white fields, the angles between neighbouring distances' statistics.
    fn angles(&self) -> Vec<f64> {
        let inner = |a: &Spectrum, b: &Spectrum| {
            a.iter().zip(b).map(|(a, b)| f64::from((a * b.conj()).re)).sum::<f64>()
        };
        let between =
            |pair: &[Spectrum]| match inner(&pair[0], &pair[0]) * inner(&pair[1], &pair[1]) {
                0.0 => 0.0,
                squares => (inner(&pair[0], &pair[1]) / squares.sqrt()).clamp(-1.0, 1.0).acos(),
            };
        self.kernels.par_windows(2).map(between).collect()
    }

    /// The test of these pairs of rows, before any allowance for fitting.
    pub fn test(
        &self,
        rows: &[&Spectrum],
        pairs: &[(usize, usize)],
        work: f64,
        context: &Context,
    ) -> Result<Test> {
        let [mut fields, mut smoothed] =
            [0; 2].map(|_| Array2::zeros((rows.len(), self.sheet.grid.size())));
        self.draw(rows, None, &mut fields, context)?;
        let counts = self.ring_sums(&vec![Complex32::from(1.0); self.sheet.modes.len()]);
        let powers: Vec<Vec<f64>> = rows.par_iter().map(|row| self.ring_sums(row)).collect();
        let scale = 2.0 * self.sheet.unevenness * (self.sheet.grid.size() as f64).powi(2);

        let [mut deviations, mut roughness] =
            [0; 2].map(|_| Array2::zeros((self.kernels.len(), pairs.len())));
        for (row, kernel) in self.kernels.iter().enumerate() {
            self.draw(rows, Some(kernel), &mut smoothed, context)?;
            let [sums, squares] = self.in_blocks(&fields, &smoothed, context)?;
            let energies: Vec<f64> = self
                .ring_sums(kernel)
                .iter()
                .zip(&counts)
                .map(|(sum, count)| sum / count.max(1.0).powi(2))
                .collect();
            for (at, &(a, b)) in pairs.iter().enumerate() {
                let both_ways = |values: &Array2<f64>| {
                    (values[[a, b]] + values[if self.symmetric { [b, a] } else { [a, b] }]) / 2.0
                };
                let stationary: f64 = (0..energies.len())
                    .map(|ring| energies[ring] * powers[a][ring] * powers[b][ring])
                    .sum();
                let stationary = (scale * stationary).max(f64::MIN_POSITIVE);
                deviations[[row, at]] = both_ways(&sums) / stationary.sqrt();
                roughness[[row, at]] = both_ways(&squares) / stationary;
            }
            context.advance(work);
        }
        Ok(Test { deviations, roughness, angles: self.angles() })
    }

    fn ring_sums(&self, values: &[Complex32]) -> Vec<f64> {
        let mut sums = vec![0.0; self.sheet.ring_count];
        self.sheet
            .modes
            .iter()
            .zip(values)
            .for_each(|(mode, value)| sums[mode.ring as usize] += f64::from(value.norm_sqr()));
        sums
    }

    /// Draws two real fields with each FFT, and stores their nodes block by block.
    fn draw(
        &self,
        rows: &[&Spectrum],
        kernel: Option<&Spectrum>,
        fields: &mut Array2<f32>,
        context: &Context,
    ) -> Result<()> {
        let (sheet, size) = (self.sheet, self.sheet.grid.size());
        let jobs = fields.as_slice_mut().unwrap().par_chunks_mut(2 * size).zip(rows.par_chunks(2));
        jobs.try_for_each_init(
            || sheet.grid.zeros(),
            |values, (fields, rows)| {
                values.fill(Complex32::default());
                let (real, imaginary) = (rows[0], rows[rows.len() - 1]);
                for (at, mode) in sheet.modes.iter().enumerate() {
                    let factor = kernel.map_or(Complex32::from(1.0), |kernel| kernel[at]);
                    let (a, b) = (real[at] * factor, imaginary[at] * factor);
                    values[mode.nodes[0] as usize] = Complex32::new(a.re - b.im, a.im + b.re);
                    values[mode.nodes[1] as usize] = Complex32::new(a.re + b.im, b.re - a.im);
                }
                sheet.grid.inverse(values);
                let (first, second) = fields.split_at_mut(size);
                first
                    .iter_mut()
                    .zip(&sheet.nodes)
                    .for_each(|(to, &node)| *to = values[node as usize].re);
                second
                    .iter_mut()
                    .zip(&sheet.nodes)
                    .for_each(|(to, &node)| *to = values[node as usize].im);
                context.proceed()
            },
        )
    }

    /// The sums over blocks of each block's products, and of their squares.
    fn in_blocks(
        &self,
        fields: &Array2<f32>,
        smoothed: &Array2<f32>,
        context: &Context,
    ) -> Result<[Array2<f64>; 2]> {
        let (ends, count) = (&self.sheet.block_ends, fields.len_of(Axis(0)));
        let zeros = || [0; 2].map(|_| Array2::zeros((count, count)));
        let of_blocks = |_: &mut (), &first: &usize| {
            let [mut sums, mut squares] = zeros();
            for block in first..(first + BLOCKS_PER_JOB).min(ends.len()) {
                let nodes = s![.., (if block > 0 { ends[block - 1] } else { 0 })..ends[block]];
                let terms = fields.slice(nodes).dot(&smoothed.slice(nodes).t());
                sums.zip_mut_with(&terms, |sum, &term| *sum += f64::from(term));
                squares.zip_mut_with(&terms, |sum, &term| *sum += f64::from(term).powi(2));
            }
            context.proceed().map(|()| [sums, squares])
        };
        let mut totals = zeros();
        let jobs: Vec<usize> = (0..ends.len()).step_by(BLOCKS_PER_JOB).collect();
        merge_in_order(
            &jobs,
            || (),
            of_blocks,
            |parts| (0..2).for_each(|at| totals[at] += &parts[at]),
        )?;
        Ok(totals)
    }
}

/// An even kernel, kept only at the lags that lie in a sector. `at_zero` is its value at mode 0.
fn cut_to_sector(sheet: &Sheet, even: &[Complex32], at_zero: f32, sector: Sector) -> Spectrum {
    let (grid, sides) = (&sheet.grid, sheet.window.sides);
    let mut values = grid.zeros();
    values[0] = at_zero.into();
    for (mode, &value) in sheet.modes.iter().zip(even) {
        mode.nodes.iter().for_each(|&node| values[node as usize] = value);
    }
    grid.inverse(&mut values);
    for (value, [x, _, y]) in values.iter_mut().zip(grid.signed_indices()) {
        let angle = (y as f64 * sides[2] / grid.shape[2] as f64)
            .atan2(x as f64 * sides[0] / grid.shape[0] as f64);
        let from_middle =
            ((angle - (sector.begin + sector.end) / 2.0 + PI).rem_euclid(TAU) - PI).abs();
        // A node that the sector's edge crosses counts in part.
        let inside = (0.5 + (sector.angle() / 2.0 - from_middle) * (x as f64).hypot(y as f64))
            .clamp(0.0, 1.0);
        *value *= (if (x, y) == (0, 0) { sector.angle() / TAU } else { inside }
            / grid.size() as f64) as f32;
    }
    grid.inverse(&mut values);
    sheet.modes.iter().map(|mode| values[mode.nodes[0] as usize]).collect()
}
