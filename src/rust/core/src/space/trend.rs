//! Adjusting for whatever the types share that is broader than a bandwidth.
//!
//! A broad trend lies at low wavenumbers, and a link at short range has a spectrum that is flat
//! there. So below a *cut*, the partial spectrum is replaced by its mean over the next octave. The
//! direct test simply leaves those wavenumbers out.
//!
//! The smoothed intensity of all the points, as a covariate, would not do. It holds the pair's own
//! points, so that independent types repel once it is adjusted for.

use super::radial::{CellSums, Cells};
use super::tuning::TREND_WAVES;
use crate::numeric::special::ratio;

/// The wavenumber below which everything is taken for trend.
#[derive(Clone, Copy)]
pub struct Trend {
    pub cut: f64,
}

impl Trend {
    pub fn new(bandwidth: f64) -> Self {
        Self { cut: TREND_WAVES / bandwidth }
    }

    /// The least bandwidth whose next octave lies below `kmax`.
    pub fn narrowest(kmax: f64) -> f64 {
        2.0 * TREND_WAVES / kmax
    }

    /// The number of rings below the cut, and the cells of the next octave that have no direction.
    fn split(self, cells: &Cells) -> (usize, Vec<usize>) {
        let below =
            |limit: f64| (0..cells.rings()).take_while(|&ring| cells.middle(ring) < limit).count();
        let low = below(self.cut);
        let octave = low..below(2.0 * self.cut).max(low + 1).min(cells.rings());
        (low, octave.map(|ring| ring * cells.per_ring()).collect())
    }

    /// The mean of each of the first `columns` spectra over the next octave.
    pub fn levels(self, cells: &Cells, sums: &CellSums, columns: usize) -> Vec<f64> {
        let octave = self.split(cells).1;
        let count: f64 = octave.iter().map(|&cell| sums.tally.counts[cell]).sum();
        let total = |column: usize| {
            octave.iter().map(|cell| sums.values[cell * sums.columns + column]).sum()
        };
        (0..columns).map(|column| ratio(total(column), count)).collect()
    }

    /// Gives the first spectra those `levels` below the cut.
    pub fn flatten(self, cells: &Cells, sums: &mut CellSums, levels: &[f64]) {
        let low =
            sums.values.chunks_exact_mut(sums.columns).take(self.split(cells).0 * cells.per_ring());
        for (values, count) in low.zip(&sums.tally.counts) {
            values.iter_mut().zip(levels).for_each(|(value, level)| *value = level * count);
        }
    }

    /// The same step, made on the `weights` that take the cells to one distance.
    pub fn move_weights(self, cells: &Cells, counts: &[f64], weights: &mut [f64]) {
        let (low, octave) = self.split(cells);
        let below = weights.iter_mut().zip(counts).take(low * cells.per_ring());
        let moved: f64 = below.map(|(weight, count)| std::mem::take(weight) * count).sum();
        let count: f64 = octave.iter().map(|&cell| counts[cell]).sum();
        octave.iter().for_each(|&cell| weights[cell] += ratio(moved, count));
    }
}
