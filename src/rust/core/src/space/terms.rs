//! A curve's error as a sum of independent terms, for the test within one type and for bands.

use ndarray::{concatenate, Array1, Array2, Axis};

use super::tuning::{BAND_BLOCKS, MISFIT_MULTIPLE, TEST_BLOCKS};
use super::Space;
use crate::evidence::{Engine, Estimate};
use crate::input::{Readout, Sector, Summary};
use crate::numeric::balls::ball_volume;
use crate::numeric::context::{Context, Failure, Result};
use crate::numeric::special::ratio;
use crate::space::residual;
use crate::value::as_record;

/// The noise beyond the lattice is summed over this many octaves, in the second number of steps.
const OCTAVES: f64 = 8.0;
const HIGH_STEPS: usize = 160;

/// The first pair's curve, and the terms of its error.
pub struct Terms {
    /// The curve whose error the terms describe.
    pub estimate: Estimate,
    /// By distance and term. The squares of a row sum to the variance.
    pub values: Array2<f64>,
    /// The number of spatial blocks. Each has a term, or two in turn for two types. A test may
    /// have further terms.
    pub blocks: usize,
}

as_record!(Terms: estimate, values, blocks);

impl Space {
    /// A band's terms are centred. A test's are not, as their mean is 0 under its hypothesis.
    pub fn terms(&self, for_band: bool, context: &Context) -> Result<Terms> {
        let readout = &self.readout(&self.defaults().null_distances());
        let estimate = self.estimate(readout, context)?;
        if estimate.product[0].is_nan() {
            return Err(Failure::TooFewPoints);
        }
        let blocks = self.defaults().blocks(if for_band { BAND_BLOCKS } else { TEST_BLOCKS });
        let levels = readout.levels(self.analysis.window.dimension) * estimate.product[0];
        let mut values = self.block_terms(readout, blocks, for_band, context)?;

        let beyond = self.high_band_terms(readout, &estimate, &levels);
        if for_band {
            // A band resamples blocks, so the further variance is shared among them.
            for (mut row, beyond) in values.outer_iter_mut().zip(beyond.outer_iter()) {
                row *= (1.0 + ratio(beyond.dot(&beyond), row.dot(&row))).sqrt();
            }
        } else {
            let misfit = self.misfit_term(&estimate, context)?;
            values = concatenate![Axis(1), values, beyond, misfit];
        }
        Ok(Terms { estimate, values, blocks })
    }

    fn block_terms(
        &self,
        readout: &Readout,
        blocks: usize,
        centred: bool,
        context: &Context,
    ) -> Result<Array2<f64>> {
        let analysis = self.analysis.on_finest_lattice(self.wavenumbers.kmax);
        let found = residual::terms(&analysis, &self.turned(readout), blocks, context)?.remove(0);
        let shape = (readout.radii.len(), found.len() / readout.radii.len());
        let mut values = Array2::from_shape_vec(shape, found).unwrap();
        if centred {
            for mut terms in values.outer_iter_mut() {
                terms -= terms.mean().unwrap();
                terms *= (blocks as f64 / (blocks - 1) as f64).sqrt();
            }
        }
        Ok(values)
    }

    /// The blocks see only the lattice. Beyond it the noise is that of counting close pairs, which
    /// is the same at every wavenumber, and grows with the pairs that are there and are predicted.
    fn high_band_terms(
        &self,
        readout: &Readout,
        estimate: &Estimate,
        levels: &Array1<f64>,
    ) -> Array2<f64> {
        let (window, (i, j)) = (&self.analysis.window, self.analysis.question.pairs[0]);
        let mean_square = |at: usize| {
            let strengths = &self.analysis.processes[at].strengths;
            strengths.iter().map(|strength| strength * strength).sum::<f64>()
                / strengths.len() as f64
        };
        let orders = if i == j { 2.0 } else { 1.0 };
        let unit = orders * mean_square(i) * mean_square(j) * estimate.product[0] / window.volume();
        let share = readout.sector.map_or(1.0, Sector::share);
        let share =
            if matches!(readout.summary, Summary::Cumulative) { share } else { 1.0 / share };
        let edge =
            |at: usize| self.wavenumbers.kmax * (OCTAVES * at as f64 / HIGH_STEPS as f64).exp2();
        let term = |(row, step): (usize, usize)| {
            let ordinary = estimate.ordinary[[row, 0]];
            let explained = (ordinary - estimate.partial[[row, 0]]).max(0.0);
            let crowding = 1.0 + ratio(ordinary.max(explained) + explained, levels[row]);
            let [inner, outer] = [step, step + 1].map(edge);
            let volume =
                ball_volume(window.dimension, outer) - ball_volume(window.dimension, inner);
            let middle = (inner * outer).sqrt();
            let wave = readout.summary.of_wave(window.dimension, readout.radii[row], middle);
            wave * (share * volume * crowding * unit).sqrt()
        };
        let steps = self.wavenumbers.reach.map_or(0, |_| HIGH_STEPS);
        Array2::from_shape_fn((levels.len(), steps), term)
    }

    /// The tapers shrink a broad shared cause unevenly, and the window's edge hides part of it. So
    /// a share of what is explained is left over: about as much as the lag window takes from it.
    fn misfit_term(&self, estimate: &Estimate, context: &Context) -> Result<Array2<f64>> {
        let explained = &estimate.ordinary - &estimate.partial;
        if self.sizes.adjusters == 0 {
            return Ok(Array2::zeros((explained.nrows(), 0)));
        }
        let half_octaves = (-14..=0).map(|at| self.family.range * (f64::from(at) / 2.0).exp2());
        let radii: Vec<f64> = std::iter::once(0.0).chain(half_octaves).collect();
        let readout = Readout { radii, summary: Summary::Cumulative, sector: self.wanted.sector };
        let whole = self.estimate(&readout, context)?;
        let whole = whole.ordinary - whole.partial;
        let middles: Vec<f64> = readout.radii.windows(2).map(|r| (r[0] + r[1]) / 2.0).collect();
        let within = |at: usize| ball_volume(self.analysis.window.dimension, readout.radii[at]);
        // Rings count by their squared covariance, in which the noise at long range is slight.
        let (mut lost, mut all) = (0.0, 0.0);
        for (ring, kept) in self.family.lag_window(&middles).into_iter().enumerate() {
            let growth = whole[[ring + 1, 0]] - whole[[ring, 0]];
            let energy = growth * growth / (within(ring + 1) - within(ring));
            lost += (1.0 - kept) * energy;
            all += energy;
        }
        Ok(explained * MISFIT_MULTIPLE * ratio(lost, all))
    }
}
