//! The best linear predictor of one type from the adjusters, and what it predicts.

use std::f64::consts::TAU;

use ndarray::{Array2, Array3, ArrayView1, Zip};
use rayon::prelude::*;

use super::pixels::{along_axes, Image, Pixels};
use super::tuning::*;
use super::Space;
use crate::evidence::Neighbours;
use crate::input::even_steps;
use crate::numeric::balls::ball_volume;
use crate::numeric::context::{Context, Result};
use crate::numeric::geometry::on_axes;
use crate::numeric::pairs::neighbour_sums;
use crate::numeric::{Complex, Point};
use crate::space::lattice::{multiplicity, norm};
use crate::space::maps;
use crate::value::as_record;

/// The bandwidths that are tried, besides 0.
const CANDIDATES: usize = 60;
/// An intensity has at least this many nodes across the window.
const FEWEST_NODES: f64 = 128.0;
/// A ball is summed over this many steps across.
const BALL_STEPS: usize = 12;
/// A covariate's shape with less than this share of its length unexplained is left out.
const RANK_TOLERANCE: f64 = 1e-3;

/// A predicted intensity, or each adjuster's kernel.
pub struct Prediction {
    /// One intensity, or a kernel for each adjuster.
    pub images: Vec<Image>,
    /// The bandwidth with which each adjuster is smoothed.
    pub bandwidths: Vec<f64>,
}

as_record!(Prediction: images, bandwidths);

/// What the smoothing is to be best for.
#[derive(Clone, Copy, PartialEq)]
enum Target {
    Intensity,
    Kernels,
}

struct Predictor {
    /// By wavenumber: each adjuster's coefficient, its variance, and the adjuster's transform.
    values: Array2<Complex>,
    /// The length of each wavenumber.
    lengths: Vec<f64>,
    bandwidths: Vec<f64>,
    /// The adjusters that are types come first.
    types: usize,
    mean: f64,
}

impl Predictor {
    fn coefficient(&self, row: usize, adjuster: usize) -> Complex {
        self.values[[row, 3 * adjuster]] * low_pass(self.lengths[row], self.bandwidths[adjuster])
    }
}

/// It is flat at low wavenumbers, unlike a Gaussian, so it removes noise without widening a kernel.
fn low_pass(wavenumber: f64, bandwidth: f64) -> f64 {
    (-(TAU * bandwidth * wavenumber).powi(4) / 4.0).exp()
}

impl Space {
    pub fn kernels(&self, context: &Context) -> Result<Prediction> {
        let lags = self.lags()?;
        let predictor = self.fit(self.analysis.question.pairs[0].0, Target::Kernels, context)?;
        let kernel = |adjuster: usize| {
            let rows = 0..predictor.lengths.len();
            let coefficients = rows.map(|row| predictor.coefficient(row, adjuster));
            Ok(lags.image(self.inverse(coefficients, &lags, context)?))
        };
        let images =
            (0..self.sizes.adjusters).into_par_iter().map(kernel).collect::<Result<_>>()?;
        Ok(Prediction { images, bandwidths: predictor.bandwidths })
    }

    /// On a grid that tiles the bounding box.
    pub fn intensity(&self, response: usize, context: &Context) -> Result<Prediction> {
        let (pixels, values, bandwidths) = self.predict(response, context)?;
        Ok(Prediction { images: vec![pixels.image(values)], bandwidths })
    }

    pub(super) fn predicted_neighbours(
        &self,
        radius: f64,
        context: &Context,
    ) -> Result<Neighbours> {
        let (window, frame) = (&self.analysis.window, &self.family.frame);
        let (i, j) = self.analysis.question.pairs[0];
        let (focal, partners) = (&self.analysis.processes[i], &self.analysis.processes[j]);
        let others = if i == j { &[] } else { &partners.points[..] };
        let points: Vec<Point> =
            focal.points.iter().chain(others).map(|&point| frame.to_user(point)).collect();
        let first_partner = points.len() - partners.points.len();
        let weight = |other: usize, _| {
            [other.checked_sub(first_partner).map_or(0.0, |at| partners.strengths[at])]
        };
        let centres: Vec<usize> = (0..focal.points.len()).collect();
        let observed = neighbour_sums(&points, &centres, &[radius], weight, context)?.concat();

        let (pixels, intensity, _) = self.predict(j, context)?;
        let (inside, steps) = (frame.covers(&pixels), ball_steps(window.dimension, radius));
        let least = LEAST_PREDICTED * self.counts[j] as f64 / window.volume();
        let around = |centre: &Point| {
            let pixel = |step: &Point| pixels.holding([0, 1, 2].map(|at| centre[at] + step[at]));
            let covered = steps.iter().filter_map(pixel).filter(|&at| inside[at]);
            let (count, sum) =
                covered.fold((0.0, 0.0), |(n, sum), at| (n + 1.0, sum + intensity[at]));
            f64::max(sum, count * least) * ball_volume(window.dimension, radius)
                / steps.len() as f64
        };
        let predicted = points[..centres.len()].par_iter().map(around).collect();
        Ok(Neighbours { observed, predicted })
    }

    fn fit(&self, response: usize, target: Target, context: &Context) -> Result<Predictor> {
        let lattice = &self.analysis.lattice;
        let found = maps::predictor(&self.analysis, response, context)?;
        let lengths: Vec<f64> = lattice.indices().map(|at| norm(lattice.wavenumber(at))).collect();
        let shape = (lengths.len(), 3 * self.sizes.adjusters);
        let values = Array2::from_shape_vec(shape, found.values).unwrap();
        let types = self.sizes.adjusters - self.options.fields.len();
        let of_adjuster = |adjuster: usize| {
            let parts = [0, 1, 2].map(|part| values.column(3 * adjuster + part));
            let is_lighter = target == Target::Kernels && adjuster < types;
            let share = if is_lighter { KERNEL_SMOOTHING } else { 1.0 };
            self.wanted
                .bandwidth
                .unwrap_or_else(|| share * self.least_risk(parts, &lengths, target))
        };
        let bandwidths = (0..self.sizes.adjusters).into_par_iter().map(of_adjuster).collect();
        Ok(Predictor { values, lengths, bandwidths, types, mean: found.intensities[response] })
    }

    /// The bandwidth that minimises an estimate of the mean squared error. For the share `s` that
    /// is kept of a coefficient `b` with the variance `v`, that is the sum of
    /// `s^2 |b|^2 - 2 s (|b|^2 - v)`.
    fn least_risk(&self, parts: [ArrayView1<Complex>; 3], lengths: &[f64], target: Target) -> f64 {
        let (lattice, [coefficients, variances, transforms]) = (&self.analysis.lattice, parts);
        let ring_of = |length: &f64| (length / lattice.step).round_ties_even() as usize;
        let mut rings = vec![[0.0; 2]; lengths.iter().map(ring_of).max().unwrap_or(0) + 1];
        for (row, index) in lattice.indices().enumerate() {
            let size = if target == Target::Intensity { transforms[row].norm_sqr() } else { 1.0 };
            let [power, noise] = [coefficients[row].norm_sqr(), variances[row].re]
                .map(|part| multiplicity(index) * size * part);
            if !(power + noise).is_nan() {
                let sums = &mut rings[ring_of(&lengths[row])];
                *sums = [sums[0] + power, sums[1] + power - NOISE_MARGIN * noise];
            }
        }
        let risk = |bandwidth: f64| -> f64 {
            let of_ring = |(ring, [power, signal]): (usize, &[f64; 2])| {
                let kept = low_pass(ring as f64 * lattice.step, bandwidth);
                kept * kept * power - 2.0 * kept * signal
            };
            rings.iter().enumerate().map(of_ring).sum()
        };
        let cutoffs = even_steps(self.wavenumbers.kmax.ln(), (2.0 * lattice.step).ln(), CANDIDATES);
        let candidates = cutoffs.iter().map(|log| 1.0 / (TAU * log.exp()));
        std::iter::once(0.0).chain(candidates).min_by(|&a, &b| risk(a).total_cmp(&risk(b))).unwrap()
    }

    /// The grid, the intensity on it, and the bandwidths.
    fn predict(
        &self,
        response: usize,
        context: &Context,
    ) -> Result<(Pixels, Array3<f64>, Vec<f64>)> {
        let (window, frame) = (&self.analysis.window, &self.family.frame);
        let predictor = self.fit(response, Target::Intensity, context)?;
        // The grid is fine enough for the detail that smoothing has left.
        let narrowest = predictor.bandwidths.iter().copied().fold(f64::INFINITY, f64::min);
        let finest = self.wavenumbers.kmax.min(1.0 / (4.0 * narrowest));
        let most = MOST_NODES[window.dimension - 1] as f64;
        let nodes = (4.0 * finest * window.width()).max(FEWEST_NODES).min(most);
        let pixels = Pixels::over(frame, nodes.powi(window.dimension as i32));

        let of_types = |row: usize| -> Complex {
            let term =
                |at: usize| predictor.coefficient(row, at) * predictor.values[[row, 3 * at + 2]];
            (0..predictor.types).map(term).sum()
        };
        let from_corner = Pixels::tiling(window.dimension, [0.0; 3], window.sides, pixels.shape);
        let transform = (0..predictor.lengths.len()).map(of_types);
        let mut values = self.inverse(transform, &from_corner, context)? + predictor.mean;
        if !self.options.fields.is_empty() {
            self.add_fields(&mut values, response, &pixels, context)?;
        }
        Ok((pixels, values, predictor.bandwidths))
    }

    /// What the fields add to a prediction, by least squares on the grid.
    ///
    /// A smooth field has no power at most wavenumbers, so its kernel is unknown there, and the
    /// window's edge would turn that noise into huge swings. So its kernel is held to two shapes:
    /// its value at the place, and its mean nearby.
    fn add_fields(
        &self,
        predicted: &mut Array3<f64>,
        response: usize,
        pixels: &Pixels,
        context: &Context,
    ) -> Result<()> {
        let frame = &self.family.frame;
        context.afford(8.0 * (predicted.len() * (2 * self.options.fields.len() + 6)) as f64)?;
        let inside = frame.covers(pixels).mapv(f64::from);
        let bell = |axis: usize, a: usize, b: usize| {
            let apart = (a as f64 - b as f64) * pixels.steps[axis];
            (-(apart / (NEARBY_SHARE * self.family.range)).powi(2) / 2.0).exp()
        };
        let support = along_axes(inside.clone(), pixels.shape, bell, context)?;
        let mut shapes = vec![Array3::ones(pixels.shape)];
        for field in &self.options.fields {
            let values = pixels.map(|centre| field.at(centre)) * &inside;
            shapes.push(values.clone());
            if !field.stepped {
                let sums = along_axes(values, pixels.shape, bell, context)?;
                shapes.push(sums / support.mapv(|support| support.max(1e-300)));
            }
        }

        let mut left = -&*predicted;
        let process = &self.analysis.processes[response];
        for (&point, strength) in process.points.iter().zip(process.strengths.iter()) {
            left[pixels.nearest(frame.to_user(point))] += strength / pixels.volume();
        }
        let inner = |a: &Array3<f64>, b: &Array3<f64>| {
            Zip::from(a).and(b).and(&inside).fold(0.0, |sum, a, b, inside| sum + a * b * inside)
        };
        // Gram and Schmidt's steps, within the window.
        let mut basis = Vec::<Array3<f64>>::new();
        for mut shape in shapes {
            context.proceed()?;
            let whole = inner(&shape, &shape).sqrt();
            basis.iter().for_each(|earlier| shape.scaled_add(-inner(&shape, earlier), earlier));
            let own = inner(&shape, &shape).sqrt();
            if own > RANK_TOLERANCE * whole {
                shape /= own;
                predicted.scaled_add(inner(&left, &shape), &shape);
                basis.push(shape);
            }
        }
        Ok(())
    }
}

/// The centres of a grid's cells within a ball.
fn ball_steps(dimension: usize, radius: f64) -> Vec<Point> {
    let corner = on_axes(&vec![-radius; dimension], 0.0);
    let shape = on_axes(&vec![BALL_STEPS; dimension], 1);
    let cube = Pixels::tiling(dimension, corner, [2.0 * radius; 3], shape);
    cube.map(|centre| centre).into_iter().filter(|&step| norm(step) <= radius).collect()
}
