//! Covariates on grids of their own, and the processes that the engine makes of them.

use std::f64::consts::SQRT_2;

use ndarray::{Array3, ShapeBuilder};

use super::pixels::Pixels;
use super::Region;
use crate::numeric::context::{Failure, Result};
use crate::numeric::geometry::on_axes;
use crate::numeric::special::ratio;
use crate::numeric::Point;
use crate::space::analysis::Process;
use crate::space::lattice::norm;

/// The most pixels that a field may be divided into.
pub const MOST_PIXELS: f64 = 5e7;
/// A share of the window is measured at about this many places.
const SHARE_PROBES: f64 = 250_000.0;

/// A quantity, or the indicator of one level of a factor.
#[derive(Clone)]
pub struct Field {
    pixels: Pixels,
    values: Array3<f64>,
    pub(crate) stepped: bool,
    pub(crate) source: usize,
}

impl Field {
    /// The `values` have x varying fastest, the mean 0 and a size near 1, and are NaN only outside
    /// the region. A `stepped` field is constant on each pixel, and any other is smooth. The levels
    /// of one factor have the same `source`.
    pub fn new(pixels: Pixels, values: Vec<f64>, stepped: bool, source: usize) -> Self {
        let values = Array3::from_shape_vec(pixels.shape.f(), values).unwrap();
        Self { pixels, values, stepped, source }
    }

    /// Its pixel's value, or one by linear interpolation. Where it has none it is its mean, 0.
    pub(crate) fn at(&self, point: Point) -> f64 {
        let place = [0, 1, 2].map(|axis| {
            let last = (self.pixels.shape[axis] - 1) as f64;
            let place = (self.pixels.steps_from_corner(point, axis) - 0.5).clamp(0.0, last);
            if self.stepped {
                (place + 1.0).round_ties_even() - 1.0
            } else {
                place
            }
        });
        let (mut sum, mut known) = (0.0, 0.0);
        for corner in ndarray::indices([2; 3]) {
            let upper = [corner.0, corner.1, corner.2];
            let share = |axis: usize| [1.0 - place[axis].fract(), place[axis].fract()][upper[axis]];
            let share = share(0) * share(1) * share(2);
            let index = [0, 1, 2].map(|axis| place[axis] as usize + upper[axis]);
            if share > 0.0 && !self.values[index].is_nan() {
                sum += share * self.values[index];
                known += share;
            }
        }
        sum / f64::max(known, 1e-12)
    }

    /// Whether it is above its mean on the pixel that holds a point. A pixel on the window's edge
    /// may have no value, and then the nearest that has one stands in.
    pub(crate) fn is_high_at(&self, point: Point) -> bool {
        let own = self.pixels.nearest(point);
        let beside = |(a, b, c): (usize, usize, usize)| {
            let index = [0, 1, 2].map(|axis| (own[axis] + [a, b, c][axis]).wrapping_sub(1));
            let value = self.values.get(index).filter(|value| !value.is_nan())?;
            let centre = self.pixels.centre(index.into());
            Some((norm([0, 1, 2].map(|axis| centre[axis] - point[axis])), *value))
        };
        let nearest = || {
            let known = ndarray::indices([3; 3]).into_iter().filter_map(beside);
            known.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0.0, |nearest| nearest.1)
        };
        Some(self.values[own]).filter(|value| !value.is_nan()).unwrap_or_else(nearest) > 0.0
    }

    /// The share of a region on which it is above its mean.
    pub(crate) fn high_share(&self, region: &Region) -> f64 {
        let probes = Pixels::over(region, SHARE_PROBES);
        let covered = region.covers(&probes);
        let inside = || covered.indexed_iter().filter(|probe| *probe.1);
        let high = inside().filter(|probe| self.is_high_at(probes.centre(probe.0)));
        ratio(high.count() as f64, inside().count() as f64)
    }

    /// A grid that is fine enough for `kmax`, unless the field's own is. Whole parts of a stepped
    /// field's pixels keep every step in its place, so that the transform is its own but for a
    /// smooth factor.
    fn finer_pixels(&self, region: &Region, kmax: f64) -> Result<Option<Pixels>> {
        let (own, window) = (&self.pixels, &region.window);
        let parts = |axis: usize| (2.0 * kmax * own.steps[axis] - 1e-6).ceil().max(1.0);
        if window.axes().iter().all(|&axis| parts(axis) <= 1.0) {
            return Ok(None);
        }
        let count = |&axis: &usize| match self.stepped {
            true => parts(axis) * own.shape[axis] as f64,
            false => (window.sides[axis] / own.steps[axis].min(0.5 / kmax) - 1e-6).ceil(),
        };
        let counts = on_axes(&window.axes().iter().map(count).collect::<Vec<_>>(), 1.0);
        if counts.iter().product::<f64>() > MOST_PIXELS {
            return Err(Failure::TooManyPixels {
                count: counts.iter().product(),
                limit: MOST_PIXELS,
            });
        }
        let (corner, sides) = match self.stepped {
            true => (
                [0, 1, 2].map(|axis| own.first[axis] - own.steps[axis] / 2.0),
                [0, 1, 2].map(|axis| own.steps[axis] * own.shape[axis] as f64),
            ),
            false => (region.origin, window.sides),
        };
        Ok(Some(Pixels::tiling(own.dimension, corner, sides, counts.map(|count| count as usize))))
    }

    /// Points at the pixels' centres, in the `frame` that is the `region` turned by `angle`. A
    /// smooth field stops at its Nyquist wavenumber, as in the paper, unless it is `refined`.
    pub(crate) fn process(
        &self,
        [region, frame]: [&Region; 2],
        angle: Option<f64>,
        kmax: f64,
        refined: bool,
    ) -> Result<Process> {
        // A turned grid resolves less along the new axes.
        let kmax = kmax * angle.map_or(1.0, |_| SQRT_2);
        let finer = if refined || self.stepped { self.finer_pixels(region, kmax)? } else { None };
        let pixels = finer.as_ref().unwrap_or(&self.pixels);
        let of_pixel = |(index, _): ((usize, usize, usize), _)| {
            let centre = pixels.centre(index);
            let strength = match finer {
                Some(_) => self.at(centre) * pixels.volume() / self.pixels.volume(),
                None => Some(self.values[index]).filter(|value| !value.is_nan()).unwrap_or(0.0),
            };
            (frame.to_unit(region.turn(centre, angle)), strength)
        };
        let covered = region.covers(pixels);
        let inside = covered.indexed_iter().filter(|(_, &inside)| inside);
        let (points, strengths) = inside.map(of_pixel).unzip();
        let diagonal = pixels.steps[0].hypot(pixels.steps[2]);
        let nyquist = |step: &f64| 0.5 / angle.map_or(*step, |_| diagonal);
        let nyquist: Vec<f64> = region.window.used(pixels.steps).iter().map(nyquist).collect();
        Ok(Process::new(points, strengths, Some(on_axes(&nyquist, f64::INFINITY))))
    }
}
