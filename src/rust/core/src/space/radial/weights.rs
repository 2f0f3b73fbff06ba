//! The weights that take cells to distances, lag correction included.

use std::f64::consts::TAU;
use std::ops::Range;

use nalgebra::{DMatrix, DMatrixView, DMatrixViewMut};
use rayon::prelude::*;

use super::cells::{ComplexPart, SECTOR_HARMONICS};
use super::{fade, CellSums, CellTally, Cells, LagProfile};
use crate::input::{Readout, Summary};
use crate::numeric::balls::{ball_transform, ball_transform_within, sphere_mean};
use crate::numeric::context::{Context, Result};
use crate::numeric::memory::prefer_huge_pages;
use crate::numeric::special::bessel_sequence;
use crate::numeric::Complex;
use crate::space::lattice::Inversion;

/// Panels over which the lag window is taken as constant. They span its range, whatever the
/// distances asked for, so that a value at one distance never depends on the others.
const PANELS: usize = 384;
/// Cells whose weights are held at once.
const BLOCK: usize = 4096;
const RINGS_PER_JOB: usize = 16;

/// The wavenumbers that a lattice answers for.
#[derive(Clone, Copy)]
pub(crate) struct Band {
    /// Shells are cut to lie between these.
    pub between: [f64; 2],
    /// The weights fade out toward this, and leave the rest to close pairs.
    pub faded_to: Option<f64>,
}

pub(crate) struct Weights<'a> {
    cells: Cells<'a>,
    tally: &'a CellTally,
    readout: &'a Readout,
    lag: Option<&'a LagProfile>,
    /// The ends of the panels that are needed, from 0.
    knots: Vec<f64>,
    band: Band,
}

impl<'a> Weights<'a> {
    pub fn new(
        cells: Cells<'a>,
        tally: &'a CellTally,
        readout: &'a Readout,
        lag: Option<&'a LagProfile>,
    ) -> Self {
        let largest = readout.radii.last().copied().unwrap_or(0.0);
        let knots = match (lag, readout.summary) {
            (Some(lag), Summary::Cumulative) => (0..=PANELS)
                .map(|at| lag.range * at as f64 / PANELS as f64)
                .take_while(|&s| s <= largest)
                .collect(),
            _ => Vec::new(),
        };
        Self {
            cells,
            tally,
            readout,
            lag,
            knots,
            band: Band { between: [0.0, f64::INFINITY], faded_to: None },
        }
    }

    pub fn within(self, band: Band) -> Self {
        Self { band, ..self }
    }

    /// The bytes that `apply` needs.
    pub fn memory(radii: usize, columns: usize) -> f64 {
        8.0 * radii as f64 * (BLOCK + columns) as f64
    }

    /// The curves, one after another, of the columns of `sums`.
    pub fn apply(&self, sums: &CellSums, context: &Context) -> Result<Vec<f64>> {
        const CURVES_PER_JOB: usize = 64;
        let (radii, rings, per_ring) =
            (self.readout.radii.len(), self.cells.rings(), self.cells.per_ring());
        let mut curves = vec![0.0; radii * sums.columns];
        prefer_huge_pages(&mut curves);
        for first in (0..rings).step_by(BLOCK / per_ring) {
            let weights = self.matrix(first..rings.min(first + BLOCK / per_ring), context)?;
            let block = DMatrixView::from_slice(
                &sums.values[first * per_ring * sums.columns..],
                sums.columns,
                weights.ncols(),
            );
            curves.par_chunks_mut(radii * CURVES_PER_JOB).enumerate().try_for_each(
                |(job, curves)| {
                    let count = curves.len() / radii;
                    let values = block.rows(job * CURVES_PER_JOB, count).transpose();
                    DMatrixViewMut::from_slice(curves, radii, count)
                        .gemm(1.0, &weights, &values, 1.0);
                    context.proceed()
                },
            )?;
        }
        Ok(curves)
    }

    /// Distances by the cells of these rings.
    pub fn matrix(&self, rings: Range<usize>, context: &Context) -> Result<DMatrix<f64>> {
        let (radii, per_ring) = (self.readout.radii.len(), self.cells.per_ring());
        let mut matrix = DMatrix::zeros(radii, rings.len() * per_ring);
        let jobs = matrix.as_mut_slice().par_chunks_mut(RINGS_PER_JOB * radii * per_ring);
        jobs.enumerate().try_for_each(|(job, columns)| {
            // One ring's outer edge is the next one's inner edge, at each distance and each knot.
            let mut inner_edges = vec![None; radii + self.knots.len()];
            let first = rings.start + job * RINGS_PER_JOB;
            for (columns, ring) in columns.chunks_mut(radii * per_ring).zip(first..) {
                self.fill_ring(ring, columns, &mut inner_edges);
                context.proceed()?;
            }
            Ok(())
        })?;
        Ok(matrix)
    }

    /// The `w` for which a curve is the real part of the sum of `w(k) f(k)` over the whole
    /// lattice, given one distance's row of the whole `matrix`.
    pub fn at_wavenumber(cells: &Cells, row: &[f64], k: [f64; 3]) -> Complex {
        let mut total = Complex::default();
        cells.deposit(k, |cell, part, weight| match part {
            ComplexPart::Real => total.re += weight * row[cell],
            ComplexPart::Imaginary => total.im -= weight * row[cell],
        });
        total
    }

    /// Integrates the growth of the uncorrected weights, divided by the lag window.
    fn fill_ring(&self, ring: usize, columns: &mut [f64], inner_edges: &mut [Option<f64>]) {
        let (radii, per_ring) = (&self.readout.radii, self.cells.per_ring());
        let lag_window = |distance: f64| self.lag.map_or(1.0, |lag| lag.at(distance));
        let [mut raw, mut at_knot, mut integral] = [0; 3].map(|_| vec![0.0; per_ring]);
        let mut knot = 0;
        for (row, &radius) in radii.iter().enumerate() {
            while self.knots.get(knot + 1).is_some_and(|&next| next <= radius) {
                let factor = 1.0 / lag_window((self.knots[knot] + self.knots[knot + 1]) / 2.0);
                knot += 1;
                self.uncorrected(
                    ring,
                    self.knots[knot],
                    &mut inner_edges[radii.len() + knot],
                    &mut raw,
                );
                (0..per_ring).for_each(|n| integral[n] += (raw[n] - at_knot[n]) * factor);
                std::mem::swap(&mut raw, &mut at_knot);
            }
            let factor = 1.0
                / lag_window(self.knots.get(knot).map_or(radius, |start| (start + radius) / 2.0));
            self.uncorrected(ring, radius, &mut inner_edges[row], &mut raw);
            (0..per_ring).for_each(|n| {
                columns[n * radii.len() + row] = integral[n] + (raw[n] - at_knot[n]) * factor
            });
        }
        let wavenumber = self.wavenumber(ring);
        let share = self.band.faded_to.map_or(1.0, |limit| fade(wavenumber / limit));
        let factor = share * self.readout.summary.damping(wavenumber);
        columns.iter_mut().for_each(|weight| *weight *= factor);
    }

    fn wavenumber(&self, ring: usize) -> f64 {
        let first = ring * self.cells.per_ring();
        match self.cells.lattice.inversion {
            Inversion::Shells => self.tally.lengths[first] / self.tally.counts[first],
            Inversion::Direct => self.cells.node(ring),
        }
    }

    /// The paper's weights for each harmonic of a ring. A shell's weight is a difference between
    /// its two edges. The `inner_edge`'s value is used if it is known, and is replaced by the outer
    /// one.
    fn uncorrected(
        &self,
        ring: usize,
        radius: f64,
        inner_edge: &mut Option<f64>,
        weights: &mut [f64],
    ) {
        let (lattice, summary) = (self.cells.lattice, self.readout.summary);
        let (dimension, first) = (lattice.dimension, ring * weights.len());
        let isotropic = match lattice.inversion {
            Inversion::Shells => {
                let [low, high] = self.band.between;
                let within = |edge: usize| {
                    let limit = (edge as f64 * lattice.step).clamp(low, high);
                    match summary {
                        Summary::Cumulative => ball_transform_within(dimension, radius, limit),
                        Summary::Density { .. } => ball_transform(dimension, limit, radius),
                    }
                };
                let outer = within(ring + 1);
                let inner = inner_edge.replace(outer).unwrap_or_else(|| within(ring));
                (outer - inner) / self.tally.counts[first]
            }
            Inversion::Direct => {
                let node = self.cells.node(ring);
                let weight = match summary {
                    Summary::Cumulative => ball_transform(dimension, radius, node),
                    Summary::Density { .. } => sphere_mean(dimension, radius, node),
                };
                weight * lattice.cell_volume()
            }
        };
        weights[0] = isotropic;
        if let Some(sector) = self.cells.sector {
            harmonic_weights(summary, radius, self.wavenumber(ring), weights);
            let (whole, harmonic) = match summary {
                Summary::Cumulative => (self.cells.share(), 1.0),
                Summary::Density { .. } => (1.0, 1.0 / sector.angle()),
            };
            weights[0] *= whole;
            weights[1..].iter_mut().for_each(|weight| *weight *= harmonic * lattice.cell_volume());
        }
    }
}

/// From harmonic 1 on: `J_n(2 pi k r)`, or its integral against `r dr`.
pub(crate) fn harmonic_weights(
    summary: Summary,
    radius: f64,
    wavenumber: f64,
    weights: &mut [f64],
) {
    let x = TAU * radius * wavenumber.abs();
    let bessel = bessel_sequence(x, SECTOR_HARMONICS + 2);
    // tails[n] = J_n + J_(n+2) + ..., which is half the integral of J_(n-1).
    let mut tails = bessel.clone();
    (0..tails.len() - 2).rev().for_each(|n| tails[n] += tails[n + 2]);
    for n in 1..weights.len() {
        let parity = if wavenumber < 0.0 && n % 2 == 1 { -1.0 } else { 1.0 };
        weights[n] = parity
            * match summary {
                Summary::Density { .. } => bessel[n],
                Summary::Cumulative if x < 1e-30 => 0.0,
                Summary::Cumulative => {
                    (x * bessel[n + 1] + 2.0 * n as f64 * tails[n + 2]) * (radius / x).powi(2)
                }
            };
    }
}
