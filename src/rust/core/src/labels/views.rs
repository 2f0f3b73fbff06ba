//! What each distance of a curve or test sees: a weight for each bin of distances.

use std::ops::Range;

use ndarray::{Array1, Array2};

use crate::input::{Readout, Summary};
use crate::numeric::context::{Context, Result};
use crate::numeric::pairs::Bins;
use crate::numeric::simd::{Singles, Vector};

/// The pair correlation smooths over bins this many spacings wide, and this many bandwidths away.
const DENSITY_BIN: f64 = 0.05;
const DENSITY_CUTOFF: f64 = 4.0;

#[derive(Clone)]
pub struct Views {
    /// The outer distance of each bin.
    pub edges: Vec<f64>,
    /// The weight that each view gives to each bin.
    pub weights: Array2<f64>,
}

impl Views {
    /// The pair correlation's bins do not depend on the distances.
    pub fn new(readout: &Readout, spacing: f64, context: &Context) -> Result<Self> {
        let radii = &readout.radii;
        let Summary::Density { bandwidth } = readout.summary else {
            context.afford(8.0 * (radii.len() as f64).powi(2))?;
            return Ok(Self::within(radii));
        };
        let step = DENSITY_BIN * spacing;
        let deviation = bandwidth.max(step / 2.0);
        let bins = (radii[radii.len() - 1] + DENSITY_CUTOFF * deviation) / step + 2.0;
        context.afford(8.0 * bins * (radii.len() + 4) as f64)?;
        let weight = |(row, bin): (usize, usize)| {
            let away = ((bin as f64 + 0.5) * step - radii[row]) / deviation;
            f64::from(away.abs() < DENSITY_CUTOFF) * (-away * away / 2.0).exp()
        };
        Ok(Self {
            edges: (1..=bins as usize).map(|at| at as f64 * step).collect(),
            weights: Array2::from_shape_fn((radii.len(), bins as usize), weight),
        })
    }

    /// Each sees all the pairs within one of these increasing distances.
    pub fn within(radii: &[f64]) -> Self {
        let weight = |(row, bin): (usize, usize)| f64::from(bin <= row);
        Self { edges: radii.to_vec(), weights: Array2::from_shape_fn([radii.len(); 2], weight) }
    }

    pub fn count(&self) -> usize {
        self.weights.nrows()
    }

    pub fn bins(&self) -> Bins {
        Bins::new(self.edges.iter().copied())
    }

    /// For each view, the bins whose weights differ from those of the view before, and by how much.
    pub fn steps(&self) -> Vec<Vec<(usize, f32)>> {
        let of_view = |view: usize| {
            let before = |bin: usize| if view > 0 { self.weights[[view - 1, bin]] } else { 0.0 };
            let step = |bin: usize| (bin, (self.weights[[view, bin]] - before(bin)) as f32);
            (0..self.edges.len()).map(step).filter(|step| step.1 != 0.0).collect()
        };
        (0..self.count()).map(of_view).collect()
    }

    /// The views in batches that each fill a vector.
    pub fn batches(&self) -> impl Iterator<Item = Discs> + '_ {
        (0..self.count()).step_by(Singles::WIDTH).map(|first| {
            let rows = first..self.count().min(first + Singles::WIDTH);
            let of_bin = |bin: usize| {
                let mut lanes = Singles::default();
                rows.clone().for_each(|row| lanes.set_lane(row - first, self.weights[[row, bin]]));
                lanes
            };
            let mut weights: Vec<Singles> = (0..self.edges.len()).map(of_bin).collect();
            let used = weights.iter().rposition(|lanes| lanes.0 != Singles::default().0);
            weights.truncate(used.unwrap_or(0) + 1);
            let edges = self.edges[..weights.len()].to_vec();
            weights.push(Singles::default());
            Discs { rows, bins: Bins::new(edges.iter().copied()), weights, edges }
        })
    }

    /// The angles between each view and the next. The counts in different bins are taken as
    /// independent, each with a variance like its total.
    pub fn angles(&self, totals: &Array1<f64>) -> Array1<f64> {
        let covariance =
            |a: usize, b: usize| (&self.weights.row(a) * &self.weights.row(b)).dot(totals);
        let step = |b: usize| {
            let variances = [covariance(b - 1, b - 1), covariance(b, b)];
            crate::evidence::angle_between(covariance(b - 1, b), variances)
        };
        (1..self.count()).map(step).collect()
    }
}

/// Up to eight views, one in each lane.
pub struct Discs {
    /// Their places among all the views.
    pub rows: Range<usize>,
    pub bins: Bins,
    /// By bin, with a last that is out of reach.
    pub weights: Vec<Singles>,
    edges: Vec<f64>,
}

impl Discs {
    /// Whether both see the same.
    pub fn is_like(&self, other: &Self) -> bool {
        let agree = |(a, b): (&Singles, &Singles)| a.0 == b.0;
        self.rows == other.rows
            && self.edges == other.edges
            && self.weights.iter().zip(&other.weights).all(agree)
    }
}
