//! Between rings of distance, wavenumbers, and the distances asked for.
//!
//! In units of the reach these maps are the same for every pattern, so their tables are kept.

use std::ops::Range;
use std::sync::OnceLock;

use ndarray::linalg::general_mat_mul;
use ndarray::{s, Array1, Array2, Axis};

use super::counts::{ring_fade, Pairs, RINGS};
use crate::input::{Readout, Summary};
use crate::numeric::balls::{ball_transform, ball_volume, sphere_mean};
use crate::numeric::memory::{large_zeros, product};
use crate::space::analysis::Analysis;
use crate::space::radial::{fade, ring_volume, Nodes};

pub const WAVENUMBERS: usize = 256;
/// In reaches, the distance by which the high band has died away.
pub const EXTENT: f64 = 3.0;
/// Steps in each cycle of a tabulated wave.
const STEPS_PER_CYCLE: f64 = 256.0;

struct Tables {
    nodes: Nodes,
    /// Wavenumbers by rings: a wave's mean over the ring.
    forward: Array2<f64>,
    /// A wave's mean over a ball, and over a sphere, by the cycles in the radius.
    means: [OnceLock<Vec<f64>>; 2],
}

impl Tables {
    fn of(dimension: usize) -> &'static Self {
        static TABLES: [OnceLock<Tables>; 3] = [const { OnceLock::new() }; 3];
        TABLES[dimension - 1].get_or_init(|| {
            let nodes = Nodes::exact_within(dimension, WAVENUMBERS, EXTENT);
            let rings: Vec<_> = (0..RINGS).map(ring_span).collect();
            let forward = nodes.mean_waves(&rings);
            Self { nodes, forward, means: Default::default() }
        })
    }

    fn means(&self, dimension: usize, summary: Summary) -> &[f64] {
        let cumulative = matches!(summary, Summary::Cumulative);
        let mean = |step: usize| match (step as f64 / STEPS_PER_CYCLE, cumulative) {
            (cycles, true) => ball_transform(dimension, 1.0, cycles) / ball_volume(dimension, 1.0),
            (cycles, false) => sphere_mean(dimension, 1.0, cycles),
        };
        let steps =
            (self.nodes.wavenumbers[WAVENUMBERS - 1] * EXTENT * STEPS_PER_CYCLE) as usize + 3;
        self.means[usize::from(cumulative)].get_or_init(|| (0..steps).map(mean).collect())
    }
}

fn ring_span(ring: usize) -> Range<f64> {
    ring as f64 / RINGS as f64..(ring + 1) as f64 / RINGS as f64
}

pub struct Hankel<'a> {
    pub readout: &'a Readout,
    pairs: &'a Pairs<'a>,
    tables: &'static Tables,
    /// In the user's units: each wavenumber, and its volume times any smoothing.
    pub nodes: Vec<(f64, f64)>,
    /// The lattice's share of each wavenumber, as far as it has any.
    pub low: Array1<f64>,
    /// The distances within the extent, by wavenumbers.
    backward: Array2<f64>,
}

impl<'a> Hankel<'a> {
    pub fn new(analysis: &Analysis, readout: &'a Readout, pairs: &'a Pairs) -> Self {
        let (dimension, reach) = (analysis.window.dimension, pairs.reach);
        let tables = Tables::of(dimension);
        let top = tables.nodes.wavenumbers[WAVENUMBERS - 1];
        let in_user_units = |(&k, &volume): (&f64, &f64)| {
            let smoothing =
                readout.summary.damping(k / reach) * fade((2.0 * k / top - 1.0).max(0.0));
            (k / reach, smoothing * volume / reach.powi(dimension as i32))
        };
        let nodes: Vec<(f64, f64)> =
            tables.nodes.wavenumbers.iter().zip(&tables.nodes.volumes).map(in_user_units).collect();
        let low = nodes
            .iter()
            .map(|node| fade(node.0 / analysis.lattice.limit))
            .take_while(|&share| share > 0.0);

        let means = tables.means(dimension, readout.summary);
        let mut backward = Array2::zeros((
            readout.radii.partition_point(|&radius| radius < EXTENT * reach),
            WAVENUMBERS,
        ));
        for (mut row, &radius) in backward.outer_iter_mut().zip(&readout.radii) {
            let size = if let Summary::Cumulative = readout.summary {
                ball_volume(dimension, radius)
            } else {
                1.0
            };
            for (weight, &(k, volume)) in row.iter_mut().zip(&nodes) {
                let place = k * radius * STEPS_PER_CYCLE;
                let (step, part) = (place as usize, place - (place as usize) as f64);
                *weight = size * volume * ((1.0 - part) * means[step] + part * means[step + 1]);
            }
        }
        Self { readout, pairs, tables, low: low.collect(), nodes, backward }
    }

    /// From rings to spectra.
    pub fn forward(&self, rings: &Array2<f64>) -> Array2<f64> {
        product(self.tables.forward.view(), rings.view())
    }

    /// The variance of a cross-spectrum of independent Poisson types, over their atoms.
    pub fn noise(&self) -> Array1<f64> {
        let window = &self.pairs.analysis.window;
        let unit =
            self.pairs.reach.powi(window.dimension as i32) / (window.box_volume() * window.fill());
        let rings = Array1::from_shape_fn(RINGS, |ring| {
            unit * ring_fade(ring).powi(2) * ring_volume(window.dimension, &ring_span(ring))
        });
        self.tables.forward.mapv(|wave| wave * wave).dot(&rings)
    }

    /// From bins to the distances, with every wavenumber.
    pub fn whole(&self, bins: &Array2<f64>) -> Array2<f64> {
        let mut curves = large_zeros((self.readout.radii.len(), bins.ncols()));
        if let Summary::Density { .. } = self.readout.summary {
            let spectra = self.forward(&self.pairs.pooled(bins));
            self.add_inverse(&Array1::ones(WAVENUMBERS), &spectra, &mut curves);
            return curves;
        }
        let (mut sum, mut summed) = (Array1::zeros(bins.ncols()), 0);
        for (mut row, &radius) in curves.outer_iter_mut().zip(&self.readout.radii) {
            let within = self.pairs.scan.bins.within(radius);
            bins.slice(s![summed..within, ..]).outer_iter().for_each(|bin| sum += &bin);
            row.assign(&sum);
            summed = within;
        }
        curves
    }

    /// Takes the lattice's part of some `spectra` out of their `curves`.
    pub fn remove_low_band(&self, spectra: &Array2<f64>, curves: &mut Array2<f64>) {
        self.add_inverse(&-&self.low, spectra, curves);
    }

    /// The same for the rest of the wavenumbers.
    pub fn remove_high_band(&self, spectra: &Array2<f64>, curves: &mut Array2<f64>) {
        let shares = Array1::from_shape_fn(WAVENUMBERS, |k| self.low.get(k).unwrap_or(&0.0) - 1.0);
        self.add_inverse(&shares, spectra, curves);
    }

    /// Adds the curves that these `shares` of each wavenumber give.
    fn add_inverse(&self, shares: &Array1<f64>, spectra: &Array2<f64>, curves: &mut Array2<f64>) {
        let weights = &self.backward.slice(s![.., ..shares.len()]) * shares;
        let mut near = curves.slice_mut(s![..weights.nrows(), ..]);
        general_mat_mul(1.0, &weights, &spectra.slice(s![..shares.len(), ..]), 1.0, &mut near);
    }

    /// A column with each distance's factor, which falls to 0 at the extent.
    pub fn near(&self) -> Array2<f64> {
        let factors: Array1<f64> = self
            .readout
            .radii
            .iter()
            .map(|radius| fade(radius / (EXTENT * self.pairs.reach)))
            .collect();
        factors.insert_axis(Axis(1))
    }
}
