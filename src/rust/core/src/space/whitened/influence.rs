//! Whether a pair's evidence is one chance overlap of two patches, or many small ones.
//!
//! A pair's statistic is the integral of one field times another. Two tight patches that happen to
//! meet put all of it in one place, however many pairs of points they make. So the block that
//! adds most may count for only so much. A link that holds everywhere loses little or nothing.

use std::sync::OnceLock;

use ndarray::{Array3, Axis};
use rayon::prelude::*;

use super::regress::Residuals;
use super::tally::Tally;
use super::{Complex32, Whitened};
use crate::evidence::Test;
use crate::numeric::context::Result;
use crate::numeric::fft::{fast_length, FftGrid};
use crate::space::tuning::{BLOCK_IN_RADII, CHECKED_BEYOND, MOST_FROM_BLOCK};

/// Wavenumbers beyond the last at which the kernel has this share of its peak are left out.
const LEAST_WEIGHT: f32 = 0.03;

pub struct Influence<'a> {
    setting: &'a Whitened<'a>,
    radii: &'a [f64],
    least_side: f64,
    workers: usize,
    /// For each distance that is needed, a grid just fine enough for its kernel.
    grids: Vec<OnceLock<Coarse>>,
}

struct Coarse {
    grid: FftGrid<f32>,
    /// The bands that it holds are those before this.
    bands: usize,
}

impl<'a> Influence<'a> {
    pub fn new(setting: &'a Whitened, radii: &'a [f64], blocks: usize, workers: usize) -> Self {
        let window = &setting.torus.window;
        let volume = window.volume() / blocks as f64;
        let least_side = volume.powf(1.0 / window.dimension as f64);
        Self {
            setting,
            radii,
            least_side,
            workers,
            grids: radii.iter().map(|_| OnceLock::new()).collect(),
        }
    }

    /// Widens the errors of each pair that stands out, by what its clearest distance needs.
    pub fn check(
        &self,
        test: &mut Test<Tally>,
        residuals: &Residuals,
        pairs: &[(usize, usize)],
    ) -> Result<()> {
        let peak = |at: usize| {
            let sizes = test.tallies.column(at).map(|tally| tally.deviation().abs());
            let (row, &size) = sizes.iter().enumerate().max_by(|a, b| a.1.total_cmp(b.1))?;
            (size > CHECKED_BEYOND).then_some((at, row, size))
        };
        let peaks: Vec<_> = (0..pairs.len()).filter_map(peak).collect();
        let widening = |&(at, row, deviation): &(usize, usize, f64)| {
            self.setting.context.proceed()?;
            let products = self.products(residuals, pairs[at], row);
            let share = self.share_of_largest(&products, self.radii[row]);
            let surplus = (share * deviation - MOST_FROM_BLOCK).max(0.0);
            Ok(deviation / (deviation - surplus).max(CHECKED_BEYOND))
        };
        let each = super::jobs_each(peaks.len(), self.workers);
        let factors: Vec<f64> =
            peaks.par_iter().with_min_len(each).map(widening).collect::<Result<_>>()?;
        for (&(at, ..), factor) in peaks.iter().zip(factors) {
            test.tallies.column_mut(at).map_inplace(|tally| tally.widen(factor));
        }
        Ok(())
    }

    /// The statistic's integrand at each node. Each field takes the root of the kernel.
    fn products(&self, residuals: &Residuals, (i, j): (usize, usize), row: usize) -> Array3<f32> {
        let Whitened { torus, kernels, .. } = self.setting;
        let Coarse { grid, bands } = self.grids[row].get_or_init(|| self.coarse(row));
        let factors_of = |band: usize| {
            let weight = kernels.weights[[row, band]]
                * residuals.emphasis(self.setting, (i, j), band) as f32;
            let root = weight.norm().sqrt().max(f32::MIN_POSITIVE);
            (root, weight / root)
        };
        let factors: Vec<_> = (0..*bands).map(factors_of).collect();
        let (first, second) = (residuals.of(i), residuals.of(j));
        let mut values = grid.zeros();
        for (tile, side) in ndarray::indices((residuals.tiles.len(), 2)) {
            let release = residuals.slopes(tile, side, (i, j)).releaser();
            for at in residuals.tiles[tile].sides[side].iter().map(|&mode| mode as usize) {
                let mode = &torus.modes[at];
                let Some(factors) = factors.get(mode.band as usize) else { break };
                let [a, b] = release([first[at], second[at]]);
                let (a, b) = (a * factors.0, b * factors.1);
                // One transform of a + i b draws both real fields.
                values[grid.position(mode.index)] = Complex32::new(a.re - b.im, a.im + b.re);
                values[grid.position(mode.opposite())] = Complex32::new(a.re + b.im, b.re - a.im);
            }
        }
        grid.inverse(&mut values);
        Array3::from_shape_vec(grid.shape, values.iter().map(|value| value.re * value.im).collect())
            .unwrap()
    }

    fn coarse(&self, row: usize) -> Coarse {
        let torus = self.setting.torus;
        let sizes = self.setting.kernels.weights.row(row).map(|weight| weight.norm());
        let least = LEAST_WEIGHT * sizes.fold(0.0, |largest, size| size.max(largest));
        let bands = 1 + sizes.iter().rposition(|&size| size >= least).unwrap();
        let held =
            torus.bands[..bands].iter().flatten().map(|&mode| torus.modes[mode as usize].index);
        let extent = held.fold([0; 3], |extent, index| {
            [0, 1, 2].map(|axis| index[axis].abs().max(extent[axis]))
        });
        let length = |axis: usize| match torus.grid.shape[axis] {
            1 => 1,
            _ => fast_length((2 * extent[axis] as usize + 1).max(24)),
        };
        Coarse { grid: FftGrid::new([0, 1, 2].map(length)), bands }
    }

    /// The share of the total that lies in the block that adds most, wherever that is placed.
    fn share_of_largest(&self, products: &Array3<f32>, radius: f64) -> f64 {
        let side = self.least_side.max(BLOCK_IN_RADII * radius);
        let window = &self.setting.torus.window;
        let mut sums = products.mapv(f64::from);
        let total = sums.sum();
        for &axis in window.axes() {
            let nodes = sums.len_of(Axis(axis));
            let width =
                ((side / window.sides[axis] * nodes as f64).round() as usize).clamp(1, nodes);
            for mut line in sums.lanes_mut(Axis(axis)) {
                let values = line.to_vec();
                let mut sum: f64 = values[..width].iter().sum();
                for (at, entering) in (0..nodes).zip((width..nodes).chain(0..width)) {
                    line[at] = sum;
                    sum += values[entering] - values[at];
                }
            }
        }
        sums.fold(0.0, |largest, sum| f64::max(largest, sum / total))
    }
}
