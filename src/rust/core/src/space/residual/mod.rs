//! The residual test's building blocks.
//!
//! A partial curve is nearly the integral of one residual field times another convolved with a
//! kernel. Split over spatial blocks, that integral gives terms that are nearly independent.
//! Their squares estimate the curve's variance, and random multiples of them give null curves.

mod kernel;
mod raster;

use std::ops::Range;

use rayon::prelude::*;

use crate::input::Readout;
use crate::numeric::context::{Context, Result};
use crate::numeric::Complex;
use crate::space::analysis::{Analysis, Correction, Moments};
use crate::space::lattice::multiplicity;
use crate::space::maps;
use crate::space::radial::{Cells, LagProfile, Weights};
use crate::space::spectrum::{passes, Stream};
use kernel::LagKernel;
use raster::Raster;

/// The terms of each reported pair, in the units of its curve. The lattice's spacing must be one
/// over the box's sides.
///
/// There is a run for each distance: one term per block, and for two types one more each with the
/// roles swapped. The squares of a run sum to the estimated variance.
pub fn terms(
    analysis: &Analysis,
    readout: &Readout,
    block_count: usize,
    context: &Context,
) -> Result<Vec<Vec<f64>>> {
    assert!(analysis
        .window
        .axes()
        .iter()
        .all(|&axis| analysis.lattice.stride[axis] == 2 * analysis.lattice.refinement[axis]));
    passes::check_size(analysis, context)?;
    let cells = Cells { lattice: &analysis.lattice, sector: readout.sector };
    let grid_bytes = 16.0 * Raster::shape(analysis).iter().product::<usize>() as f64;
    let results = 8.0
        * readout.radii.len() as f64
        * (cells.count() + 4 * block_count * analysis.question.pairs.len()) as f64;
    let (fixed, per_pair) =
        (results + grid_bytes * (4 + 3 * rayon::current_num_threads()) as f64, 4.0 * grid_bytes);
    context.afford(fixed + per_pair)?;
    // Half of what is left is kept for the transforms.
    let together = (((context.memory - fixed) / 2.0 / per_pair) as usize)
        .clamp(1, analysis.question.pairs.len());

    let moments = analysis.first_order(context)?.moments;
    let raster = Raster::new(analysis, block_count, context)?;
    let (lag, tally) = (LagProfile::new(&analysis.window, &analysis.tapers), cells.tally());
    let correction = (analysis.correction == Correction::Taper).then_some(&lag);
    let mut weights = Weights::new(cells, &tally, readout, correction)
        .matrix(0..cells.rings(), context)?
        .transpose();
    if let Some(trend) = analysis.trend {
        let rows = weights.as_mut_slice().chunks_exact_mut(cells.count());
        rows.for_each(|row| trend.move_weights(&cells, &tally.counts, row));
    }
    let work = 20.0 * grid_bytes;
    context.plan(work * (readout.radii.len() * analysis.question.pairs.len()) as f64);

    let mut all = vec![Vec::new(); analysis.question.pairs.len()];
    for (group, terms) in all.chunks_mut(together).enumerate() {
        let pairs = group * together..group * together + terms.len();
        let stream = Stream {
            analysis,
            moments: &moments,
            probe: Some(&raster.probe),
            reserved: fixed + per_pair * pairs.len() as f64,
        };
        let residuals = ResidualFields::of_pairs(stream, pairs, &raster, context)?;
        let wanted =
            [false, true].map(|within| residuals.iter().any(|pair| pair.atoms.is_some() == within));
        let at_distance = |row: &[f64]| {
            let (kernel, mut scratch) =
                (LagKernel::new(&raster, &cells, row, wanted), raster.grid.zeros());
            let of_pair = |pair: &ResidualFields| {
                context.proceed()?;
                context.advance(work);
                Ok(pair.terms(&raster, &kernel, &mut scratch))
            };
            residuals.iter().map(of_pair).collect::<Result<Vec<_>>>()
        };
        for of_pairs in weights
            .as_slice()
            .par_chunks(cells.count())
            .map(at_distance)
            .collect::<Result<Vec<_>>>()?
        {
            for (terms, values) in terms.iter_mut().zip(of_pairs) {
                terms.extend(values);
            }
        }
    }
    Ok(all)
}

/// The two residual fields of a pair.
struct ResidualFields {
    /// The first field is the real part, and the second the imaginary part.
    fields: Vec<Complex>,
    /// Each field's transform.
    transforms: [Vec<Complex>; 2],
    /// For one type with itself, the atom in each block.
    atoms: Option<Vec<f64>>,
    /// Allows for the degrees of freedom spent on adjusting, and restores the user's units.
    scale: f64,
}

impl ResidualFields {
    fn of_pairs(
        stream: Stream,
        pairs: Range<usize>,
        raster: &Raster,
        context: &Context,
    ) -> Result<Vec<Self>> {
        let (analysis, moments) = (stream.analysis, stream.moments);
        let (pairs, tapers) = (&analysis.question.pairs[pairs], analysis.tapers.count() as f64);
        let values = maps::collect(stream, 2 * pairs.len(), context, &|mode, values| {
            for &(i, j) in pairs {
                let pair = mode.reader.pair(i, j);
                values.extend(
                    pair.probed
                        .map(|probed| probed * tapers * analysis.debiasing(pair.rank).sqrt()),
                );
            }
        })?;
        let of_pair = |(at, &pair): (usize, &(usize, usize))| {
            context.proceed()?;
            let transforms =
                values.chunks_exact(2 * pairs.len()).map(|run| [run[2 * at], run[2 * at + 1]]);
            Ok(Self::new(analysis, moments, pair, transforms, raster, context))
        };
        pairs.par_iter().enumerate().map(of_pair).collect()
    }

    fn new(
        analysis: &Analysis,
        moments: &[Moments],
        (i, j): (usize, usize),
        on_lattice: impl Iterator<Item = [Complex; 2]>,
        raster: &Raster,
        context: &Context,
    ) -> Self {
        let grid = &raster.grid;
        let mut transforms = [grid.zeros(), grid.zeros()];
        for (index, values) in
            analysis.lattice.indices().zip(on_lattice).filter(|(index, _)| *index != [0; 3])
        {
            (0..2).for_each(|side| {
                transforms[side][grid.position(index)] = values[side] * multiplicity(index)
            });
        }
        for values in &mut transforms {
            grid.inverse(values);
            values
                .iter_mut()
                .zip(&raster.reweighting)
                .for_each(|(value, factor)| *value = (value.re * factor).into());
        }
        let fields = transforms[0]
            .iter()
            .zip(&transforms[1])
            .map(|(x, y)| Complex::new(x.re, y.re))
            .collect();
        transforms.iter_mut().for_each(|values| grid.forward(values));

        let adjusters = (0..moments.len())
            .filter(|&at| analysis.question.adjusters[at] && at != i && at != j)
            .count();
        Self {
            fields,
            transforms,
            atoms: (i == j).then(|| raster.atoms(analysis, &analysis.processes[i], context)),
            scale: analysis.debiasing(adjusters as f64).sqrt() / analysis.window.box_volume(),
        }
    }

    fn terms(&self, raster: &Raster, kernel: &LagKernel, smoothed: &mut [Complex]) -> Vec<f64> {
        let [x, y] = &self.transforms;
        for (at, value) in smoothed.iter_mut().enumerate() {
            *value = match self.atoms {
                Some(_) => kernel.half[at] * y[at],
                None => kernel.whole[at] * y[at] + Complex::i() * kernel.whole[at].conj() * x[at],
            };
        }
        raster.grid.inverse(smoothed);
        let mut sums = vec![[0.0; 2]; raster.block_count];
        for ((field, smooth), &block) in self.fields.iter().zip(&*smoothed).zip(&raster.blocks) {
            sums[block as usize][0] += field.re * smooth.re;
            sums[block as usize][1] += field.im * smooth.im;
        }
        // One factor of the grid's size is each node's volume, and one completes the convolution.
        let per_node = (raster.grid.size() as f64).powi(-2);
        match &self.atoms {
            Some(atoms) => sums
                .iter()
                .zip(atoms)
                .map(|(sum, atom)| self.scale * (per_node * sum[0] - kernel.at_zero * atom))
                .collect(),
            None => {
                let scale = self.scale * per_node * std::f64::consts::FRAC_1_SQRT_2;
                (0..2).flat_map(|side| sums.iter().map(move |sum| scale * sum[side])).collect()
            }
        }
    }
}
