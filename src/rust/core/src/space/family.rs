//! Choosing tapers for a window.

use ndarray::{Array2, Array3, ShapeBuilder};

use super::pixels::{Image, Pixels};
use super::Region;
use crate::numeric::context::{Context, Failure, Result};
use crate::space::radial::LagProfile;
use crate::space::taper::{LagRaster, Sine, Slepian, Tapers};
use crate::space::window::Window;
use crate::value::{record, Value};

/// Tapers, with the frame that they were made in. Users keep these, to use them again.
#[derive(Clone)]
pub struct Family {
    pub(crate) frame: Region,
    /// The turn from the user's region to that frame.
    pub(crate) angle: Option<f64>,
    pub(crate) tapers: Tapers,
    /// The usable range of distances.
    pub(crate) range: f64,
}

/// Slepian tapers as a [`Family`] reports them.
pub struct Stored<'a> {
    /// Two whole numbers for each wave.
    pub frequencies: &'a [f64],
    /// Each taper's coefficients on the cosine and the sine of each wave.
    pub coefficients: &'a [f64],
    /// Each taper's integral over the window.
    pub integrals: &'a [f64],
    /// Half the shape of the lag window's raster.
    pub lag_half: &'a [usize],
    /// The lag window's value at each node of that raster.
    pub lag_values: &'a [f64],
}

impl Family {
    /// At least this number of tapers, or on a box a number for each side. A slanted region is
    /// turned level first.
    pub fn new(region: &Region, counts: &[usize], context: &Context) -> Result<Self> {
        Self::turned(region, region.best_angle(true), counts, context)
    }

    pub(crate) fn turned(
        region: &Region,
        angle: Option<f64>,
        counts: &[usize],
        context: &Context,
    ) -> Result<Self> {
        let (frame, wanted) = (region.turned(angle), counts.iter().product());
        let tapers = match (frame.window.is_box(), counts) {
            (true, &[count]) => Tapers::Sine(Sine::new(&sines_per_side(&frame.window, count))),
            (true, _) => Tapers::Sine(Sine::new(counts)),
            (false, &[count]) => Tapers::Slepian(Slepian::design(&frame.window, count, context)?),
            (false, _) => return Err(Failure::NoSides { tapers: wanted }),
        };
        if tapers.count() < wanted {
            return Err(Failure::Unresolved { made: tapers.count(), wanted });
        }
        Ok(Self::of(frame, angle, tapers))
    }

    fn of(frame: Region, angle: Option<f64>, tapers: Tapers) -> Self {
        let range = LagProfile::new(&frame.window, &tapers).range;
        Self { frame, angle, tapers, range }
    }

    /// Restores a family of sines.
    pub fn of_sines(frame: Region, angle: Option<f64>, per_side: &[usize]) -> Self {
        Self::of(frame, angle, Tapers::Sine(Sine::new(per_side)))
    }

    /// Restores a family of Slepian tapers.
    pub fn of_slepians(frame: Region, angle: Option<f64>, stored: Stored) -> Self {
        let waves = stored.frequencies.chunks_exact(2).map(|q| [q[0] as i64, q[1] as i64]);
        let half = [stored.lag_half[0], stored.lag_half[1]];
        let raster = LagRaster { half, values: stored.lag_values.to_vec() };
        let integrals = stored.integrals.to_vec();
        let tapers = Slepian::from_parts(waves.collect(), stored.coefficients, integrals, raster);
        Self::of(frame, angle, Tapers::Slepian(tapers))
    }

    /// The lag window's mean over directions, at these distances.
    pub fn lag_window(&self, distances: &[f64]) -> Vec<f64> {
        let profile = LagProfile::new(&self.frame.window, &self.tapers);
        distances.iter().map(|&distance| profile.at(distance)).collect()
    }

    /// One taper on about this many pixels. It is NaN outside the window.
    pub fn image(&self, taper: usize, count: f64) -> Image {
        let pixels = Pixels::over(&self.frame, count);
        let weights: Vec<f64> = (0..self.tapers.count()).map(|at| f64::from(at == taper)).collect();
        let values = self.tapers.combine(&weights, pixels.shape, 0.5);
        let mut values = Array3::from_shape_vec(pixels.shape, values).unwrap();
        let scale = self.frame.window.box_volume().sqrt();
        values.zip_mut_with(&self.frame.covers(&pixels), |value, &inside| {
            *value = if inside { *value / scale } else { f64::NAN }
        });
        pixels.image(values)
    }

    /// On each side, the width over which the tapers smooth the spectrum, in steps of `1 / side`.
    pub(crate) fn bandwidths(&self) -> Vec<f64> {
        let window = &self.frame.window;
        let across = (self.tapers.count() as f64 / window.volume()).sqrt();
        match &self.tapers {
            Tapers::Sine(sines) => sines.per_side().iter().map(|&count| count as f64).collect(),
            Tapers::Slepian(_) => window.used(window.sides.map(|side| side * across)),
        }
    }
}

/// Adds sines where the bandwidth is least, to tied sides together so that a square stays
/// symmetric.
fn sines_per_side(window: &Window, count: usize) -> Vec<usize> {
    let sides = window.used(window.sides);
    let mut per_side = vec![1; sides.len()];
    while per_side.iter().product::<usize>() < count {
        let bandwidth = |sines: usize, side: f64| (sines + 1) as f64 / side;
        let all = per_side.iter().zip(&sides).map(|(&sines, &side)| bandwidth(sines, side));
        let least = all.fold(f64::INFINITY, f64::min);
        for (sines, &side) in per_side.iter_mut().zip(&sides) {
            *sines += usize::from(bandwidth(*sines, side) < least * (1.0 + 1e-6));
        }
    }
    per_side
}

impl From<Family> for Value {
    fn from(Family { frame, angle, tapers, range }: Family) -> Self {
        let window = &frame.window;
        let (origin, sides) = (window.used(frame.origin), window.used(window.sides));
        let ends = window.edges.iter().flat_map(|edge| [edge.from, edge.to]).flatten().collect();
        let edges = Array2::from_shape_vec((4, window.edges.len()).f(), ends).unwrap();
        let (volume, is_box, count) = (window.volume(), window.is_box(), tapers.count() as f64);
        let frame = record!(origin, sides, edges, volume, is_box);
        match tapers {
            Tapers::Sine(sines) => {
                let per_side = sines.per_side();
                record!(frame, angle, count, per_side, range)
            }
            Tapers::Slepian(Slepian {
                frequencies, coefficients, integrals, lag_raster, ..
            }) => {
                let frequencies: Vec<f64> =
                    frequencies.concat().iter().map(|&q| q as f64).collect();
                let coefficients = coefficients.as_slice().to_vec();
                let (lag_half, lag_values) = (lag_raster.half.to_vec(), lag_raster.values);
                record!(
                    frame,
                    angle,
                    count,
                    frequencies,
                    coefficients,
                    integrals,
                    lag_half,
                    lag_values,
                    range
                )
            }
        }
    }
}
