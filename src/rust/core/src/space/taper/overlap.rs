//! The edge correction for pairs that are weighted by the roots of the tapers' coverage.

use super::{LagRaster, Sine, Tapers};
use crate::numeric::context::{Context, Result};
use crate::numeric::Point;
use crate::space::window::Window;

/// The autocorrelation of that root, which is 1 at lag 0.
pub enum Overlap {
    /// For each axis in use: the steps in a unit, and the values at whole steps from 0.
    Separable(Vec<(usize, f64, Vec<f64>)>),
    /// In the plane, on a grid of lags.
    Raster(LagRaster),
}

impl Tapers {
    /// Good for lags up to `reach`, in the user's units.
    pub fn root_overlap(&self, window: &Window, reach: f64, context: &Context) -> Result<Overlap> {
        Ok(match self {
            Self::Sine(family) => {
                let along = |&axis: &usize| along_side(family, axis, reach / window.sides[axis]);
                Overlap::Separable(family.axes.iter().map(along).collect())
            }
            Self::Slepian(family) => {
                let roots = |_: usize, xs: &[f64], ys: &[f64]| {
                    family.coverage.on_grid(xs, ys).into_iter().map(|v| v.max(0.0).sqrt()).collect()
                };
                Overlap::Raster(LagRaster::new(window, family.lag_raster.half, 1, roots, context)?)
            }
        })
    }
}

fn along_side(family: &Sine, axis: usize, reach: f64) -> (usize, f64, Vec<f64>) {
    let steps = (4 * family.per_axis[axis]).max(512);
    let root = |at: usize| family.coverage_along(axis, (at as f64 + 0.5) / steps as f64).sqrt();
    let roots: Vec<f64> = (0..steps).map(root).collect();
    let at_lag = |lag: usize| {
        roots.iter().zip(&roots[lag..]).map(|(a, b)| a * b).sum::<f64>() / steps as f64
    };
    let lags = ((reach * steps as f64) as usize + 1).min(steps);
    (axis, steps as f64, (0..=lags).map(at_lag).collect())
}

impl Overlap {
    /// At a lag in unit coordinates.
    pub fn at(&self, lag: Point) -> f64 {
        let along = |(axis, steps, values): &(usize, f64, Vec<f64>)| {
            let place = lag[*axis].abs() * steps;
            let (step, part) = (place as usize, place - (place as usize) as f64);
            values.get(step + 1).map_or(0.0, |next| (1.0 - part) * values[step] + part * next)
        };
        match self {
            Self::Separable(sides) => sides.iter().map(along).product(),
            Self::Raster(raster) => raster.at(lag),
        }
    }
}
