//! The grid on which residual fields are drawn, and what the tapers look like on it.

use rayon::prelude::*;

use crate::numeric::blocks::weighted_blocks;
use crate::numeric::context::{Context, Result};
use crate::numeric::fft::{fast_length, FftGrid};
use crate::numeric::{Complex, Point};
use crate::space::analysis::{Analysis, Process};

/// A periodic grid over the unit box, fine enough for the lattice.
pub struct Raster {
    pub grid: FftGrid,
    /// Weights for the tapers whose sum is nearest to a constant on the window.
    ///
    /// ResidualFields are taken under this flat taper. Being in the tapers' span, they are the very
    /// residuals of the regression, and stay small even where a smooth covariate leaks badly.
    pub probe: Vec<f64>,
    /// What turns the flat taper into the root of the tapers' coverage, and is 0 outside.
    pub reweighting: Vec<f64>,
    /// At each lag, the tapers' lag window over that of the reweighted residuals.
    pub lag_ratio: Vec<f64>,
    pub blocks: Vec<u32>,
    pub block_count: usize,
}

impl Raster {
    pub fn shape(analysis: &Analysis) -> [usize; 3] {
        let (extent, used) = (analysis.lattice.extent(), analysis.window.axes());
        [0, 1, 2].map(|axis| {
            if used.contains(&axis) {
                fast_length((2 * extent[axis] as usize + 2).max(32))
            } else {
                1
            }
        })
    }

    pub fn new(analysis: &Analysis, block_count: usize, context: &Context) -> Result<Self> {
        let (window, tapers) = (&analysis.window, &analysis.tapers);
        let grid: FftGrid = FftGrid::new(Self::shape(analysis));
        let inside = window.raster(grid.shape, [0.0; 2]);
        let mut coverage = vec![0.0; grid.size()];
        coverage.par_chunks_mut(4096).enumerate().try_for_each(|(chunk, values)| {
            let nodes = chunk * 4096..chunk * 4096 + values.len();
            let locations: Vec<Point> = nodes.clone().map(|node| grid.location(node)).collect();
            for ((value, node), mean_square) in
                values.iter_mut().zip(nodes).zip(tapers.coverage(&locations, context.simd))
            {
                *value = if inside[node] { mean_square.max(0.0) } else { 0.0 };
            }
            context.proceed()
        })?;

        let integrals = tapers.integrals();
        let norm = integrals
            .iter()
            .map(|integral| integral * integral)
            .sum::<f64>()
            .sqrt()
            .max(f64::MIN_POSITIVE);
        let probe: Vec<f64> = integrals.iter().map(|integral| integral / norm).collect();
        let flat = tapers.combine(&probe, grid.shape, 0.0);
        let reweight = |(coverage, &flat): (&f64, &f64)| {
            if flat > 0.0 {
                (coverage.sqrt() / flat).min(2.0)
            } else {
                0.0
            }
        };
        let reweighting: Vec<f64> = coverage.iter().zip(&flat).map(reweight).collect();

        let mut overlap: Vec<Complex> =
            reweighting.iter().zip(&flat).map(|(factor, flat)| (factor * flat).into()).collect();
        grid.forward(&mut overlap);
        overlap
            .iter_mut()
            .for_each(|value| *value = (value.norm_sqr() / (grid.size() as f64).powi(2)).into());
        grid.inverse(&mut overlap);
        context.proceed()?;
        let ratio = |node: usize| tapers.lag_window(lag(&grid, node)) / overlap[node].re.max(0.1);
        let lag_ratio = (0..grid.size()).into_par_iter().map(ratio).collect();

        // The weights are rounded, so that the last digits of a window cannot move a border.
        let weighted = |node: usize| {
            let weight = (1024.0 * coverage[node] * window.fill()).round();
            (window.to_user(grid.location(node)), weight as f32)
        };
        let blocks = weighted_blocks((0..grid.size()).map(weighted), block_count);
        Ok(Self { grid, probe, reweighting, lag_ratio, blocks, block_count })
    }

    /// For each block, the part of a process's atom that its points bring.
    pub fn atoms(&self, analysis: &Analysis, process: &Process, context: &Context) -> Vec<f64> {
        let mut atoms = vec![0.0; self.block_count];
        let coverage = analysis.tapers.coverage(&process.points, context.simd);
        for ((point, strength), coverage) in
            process.points.iter().zip(process.strengths.iter()).zip(coverage)
        {
            let nearest = [0, 1, 2].map(|axis| {
                (point[axis] * self.grid.shape[axis] as f64).round() as i64
                    % self.grid.shape[axis] as i64
            });
            atoms[self.blocks[self.grid.position(nearest)] as usize] +=
                strength * strength * coverage;
        }
        atoms
    }
}

/// The shortest lag, in unit coordinates, that a node stands for.
fn lag(grid: &FftGrid, node: usize) -> Point {
    grid.location(node).map(|u| if u > 0.5 { u - 1.0 } else { u })
}
