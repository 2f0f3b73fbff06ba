//! From sums over wavenumbers to the pairs of points that are observed and predicted.
//!
//! The pairs expected by chance are `E = n_i n_j` times the kernel's share of the window. With the
//! intensities `lambda` and the weight `h`, the ordinary count is
//!
//! ```text
//! O = E (1 + 2 unwhitened / (lambda_i lambda_j mean(h^2)))
//! ```
//!
//! The whitened statistic gives `O - Q` in the same way, once it is multiplied by the harmonic mean
//! of `a_i a_j` under `|K|^2`. So `Q` allows for the adjusters and for each type's own patchiness.

use ndarray::{Array1, Array2};

use super::regress::Residuals;
use super::sums::KernelSums;
use super::tally::{held_prediction, Tally};
use super::tiles::Tile;
use super::{Complex32, Whitened};
use crate::evidence::{angle_between, Test};
use crate::numeric::special::ratio;

/// What does not depend on the adjusters, by distance and pair.
pub struct PlainCounts<'a> {
    setting: &'a Whitened<'a>,
    pairs: &'a [(usize, usize)],
    chance: Array2<f64>,
    observed: Array2<f64>,
    /// The pairs of points in one unit of the statistic, times its response.
    scale: Array2<f64>,
    /// The unwhitened statistic's variance for Poisson types of unit weight.
    poisson: Array2<f64>,
    /// The ordinary statistic's part at the wavenumbers where a cause may be misfitted.
    broad: Array2<f64>,
}

impl<'a> PlainCounts<'a> {
    pub fn new(setting: &'a Whitened, pairs: &'a [(usize, usize)], ordinary: &KernelSums) -> Self {
        let (white, shape) = (setting.white, ordinary.statistic.dim());
        let sizes: Array1<f64> = setting.torus.bands.iter().map(|band| band.len() as f64).collect();
        let energies =
            setting.kernels.weights.map(|weight| f64::from(weight.norm_sqr())).dot(&sizes);
        let [mut chance, mut observed, mut scale, mut poisson] =
            [0; 4].map(|_| Array2::zeros(shape));
        for at in ndarray::indices(shape) {
            let (first, second) = (&white[pairs[at.1].0], &white[pairs[at.1].1]);
            let intensities = first.intensity * second.intensity * setting.torus.mean_square;
            // A type with no point where the weight is above 0 is not seen at all.
            if intensities > 0.0 {
                chance[at] = first.mass * second.mass * setting.kernels.shares[at.0];
            }
            let per_unit = ratio(2.0 * chance[at], intensities);
            observed[at] = (chance[at] + per_unit * ordinary.unwhitened[at]).max(0.0);
            scale[at] = per_unit * energies[at.0];
            poisson[at] = energies[at.0] * intensities * setting.torus.mean_square / 2.0;
        }
        Self { setting, pairs, chance, observed, scale, poisson, broad: ordinary.broad.clone() }
    }

    pub fn test(&self, sums: &KernelSums, residuals: &Residuals) -> Test<Tally> {
        let flat_shares = flat_shares(self.setting, &residuals.tiles);
        let kept: Vec<f64> = self.pairs.iter().map(|&pair| residuals.share_kept(pair)).collect();
        let tally = |at: (usize, usize)| {
            // Fitting makes a tile's residuals depend on each other, which raises the variance of
            // the part of the kernel that is constant on the tile.
            let fitting = 1.0 + (1.0 / kept[at.1] - 1.0) * flat_shares[at.0];
            let variance = sums.variance[at] * self.setting.torus.unevenness * fitting;
            let kept = kept[at.1];
            let misfit = self.broad[at] - sums.broad[at] / kept;
            let estimate = Statistic { value: sums.statistic[at], variance, misfit: misfit * kept };
            match self.setting.white[self.pairs[at.1].1].is_field {
                true => self.of_field(at, &estimate, sums.response[at]),
                false => {
                    let patchiness =
                        ratio(sums.unwhitened_variance[at], self.poisson[at] * kept * kept);
                    let scale = ratio(self.scale[at], sums.response[at] * kept);
                    Tally { patchiness, ..self.of_types(at, &estimate, scale) }
                }
            }
        };
        let angle = |(step, pair): (usize, usize)| {
            let variances = [step, step + 1].map(|row| sums.variance[[row, pair]]);
            angle_between(sums.covariance[[step + 1, pair]], variances)
        };
        let (distances, pairs) = sums.statistic.dim();
        Test {
            tallies: Array2::from_shape_fn((distances, pairs), tally),
            angles: Array2::from_shape_fn((distances - 1, pairs), angle),
        }
    }

    fn of_types(&self, at: (usize, usize), estimate: &Statistic, scale: f64) -> Tally {
        let (observed, chance) = (self.observed[at], self.chance[at]);
        Tally {
            observed,
            predicted: held_prediction(observed - scale * estimate.value, observed, chance),
            chance,
            dispersion: ratio(scale * scale * estimate.variance, chance),
            bias: scale * estimate.misfit.abs(),
            patchiness: 0.0,
        }
    }

    /// The statistic over its response is the type's slope on the field.
    fn of_field(&self, at: (usize, usize), estimate: &Statistic, response: f64) -> Tally {
        let field = &self.setting.white[self.pairs[at.1].1];
        let scale = ratio(field.mass, response.max(0.0));
        let bias = scale * estimate.variance.sqrt().hypot(estimate.misfit);
        Tally { observed: scale * estimate.value, bias, ..Tally::default() }
    }
}

/// One pair's statistic at one distance, with the bias that a misfit could give it.
struct Statistic {
    value: f64,
    variance: f64,
    misfit: f64,
}

/// By distance, the share of the kernel's energy that lies in its means over the tiles.
fn flat_shares(setting: &Whitened, tiles: &[Tile]) -> Vec<f64> {
    let of_distance = |kernel: ndarray::ArrayView1<Complex32>| {
        let weight = |&mode: &u32| kernel[setting.torus.modes[mode as usize].band as usize];
        let (mut flat, mut all) = (0.0, 0.0);
        for tile in tiles.iter().filter(|tile| tile.len() > 0) {
            let [own, opposite] = &tile.sides;
            let weights = own.iter().map(weight).chain(opposite.iter().map(|at| weight(at).conj()));
            flat += f64::from(weights.clone().sum::<Complex32>().norm_sqr()) / tile.len() as f64;
            all += f64::from(weights.map(|weight| weight.norm_sqr()).sum::<f32>());
        }
        ratio(flat, all)
    };
    setting.kernels.weights.outer_iter().map(of_distance).collect()
}
