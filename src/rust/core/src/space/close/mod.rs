//! What the lattice leaves out, from counted close pairs.
//!
//! A hard core has structure at every wavenumber, so no lattice reaches far enough. The job is
//! split as in Ewald summation. The lattice's weights fade out toward its limit, and the pairs
//! within a short *reach* give the rest of the spectrum, which is taken as isotropic. That high
//! band is swept like the low one.

mod counts;
mod hankel;
mod sector;

use nalgebra::DMatrix;
use ndarray::{s, Array1, Array2, Array3, Axis};
use rayon::prelude::*;

use crate::input::Question;
use crate::input::{Readout, Summary};
use crate::numeric::context::{Context, Result};
use crate::numeric::memory::large_zeros;
use crate::space::analysis::{Analysis, FirstOrder};
use crate::space::partial::real;
use crate::space::radial::fade;
use crate::space::tuning::{EIGENVALUE_FLOOR, NOISE_NEIGHBOURS, NOISE_POWER};
use counts::{pair_index, Pairs};
use hankel::{Hankel, WAVENUMBERS};

/// By distance and reported pair, what the lattice's curves lack.
pub(crate) struct HighBand {
    partial: Array2<f64>,
    ordinary: Array2<f64>,
    /// The plain count, and how far to trust it alone at each distance.
    counted: Option<(Array2<f64>, Array1<f64>)>,
}

impl HighBand {
    pub fn new(
        analysis: &Analysis,
        first_order: &FirstOrder,
        reach: f64,
        readout: &Readout,
        context: &Context,
    ) -> Result<Self> {
        // One distance beyond the extent stands for all the others there.
        let near = readout.radii.partition_point(|&radius| radius < hankel::EXTENT * reach);
        let readout =
            &Readout { radii: readout.radii.iter().copied().take(near + 1).collect(), ..*readout };
        let question = &analysis.question;
        let pairs = Pairs::new(analysis, first_order, reach, readout, context)?;
        let hankel = Hankel::new(analysis, readout, &pairs);
        let excess = pairs.excess(context)?;
        let localised = pairs.localised(&excess);
        let spectra = hankel.forward(&pairs.pooled(&localised));

        let columns: Vec<usize> = question.pairs.iter().map(|&(i, j)| pair_index(i, j)).collect();
        let reported = |all: &Array2<f64>| {
            let mut chosen = large_zeros((all.nrows(), columns.len()));
            for (mut chosen, all) in chosen.outer_iter_mut().zip(all.outer_iter()) {
                chosen.iter_mut().zip(&columns).for_each(|(value, &at)| *value = all[at]);
            }
            chosen
        };
        let mut ordinary = hankel.whole(&reported(&localised));
        hankel.remove_low_band(&reported(&spectra), &mut ordinary);
        let mut partial = large_zeros(ordinary.dim());
        partial.assign(&ordinary);
        let among_types = Question {
            adjusters: question.adjusters[..pairs.atoms.len()].to_vec(),
            ..question.clone()
        };
        if question.pairs.iter().any(|&pair| among_types.adjusts(pair)) {
            let explained = explained(&pairs, &hankel, &spectra, &among_types, context)?;
            hankel.remove_high_band(&explained, &mut partial);
        }
        let factor = hankel.near() * readout.share();
        ordinary *= &factor;
        partial *= &factor;

        let mut counted = reported(&excess);
        if let Some(sector) = readout.sector {
            // The uneven part cannot be adjusted, so partial curves go without it.
            let (within, uneven) = sector::directional(&pairs, &hankel, sector, &counted, context)?;
            ordinary += &uneven;
            counted = within;
        }
        // At the shortest distances the count needs no help, and is exactly 0 inside a hard core.
        let trust = readout.radii.iter().map(|radius| fade(3.0 * radius / reach - 0.5)).collect();
        let counted =
            matches!(readout.summary, Summary::Cumulative).then(|| (hankel.whole(&counted), trust));
        Ok(Self { partial, ordinary, counted })
    }

    /// The bytes that are needed at most.
    pub fn memory(analysis: &Analysis, reach: f64, readout: &Readout) -> f64 {
        let below = |distance: f64| readout.radii.partition_point(|&radius| radius < distance);
        let (within, radii) = (below(reach), below(hankel::EXTENT * reach));
        let points: usize = analysis.processes.iter().map(|process| process.points.len()).sum();
        let columns = (analysis.processes.len() * (analysis.processes.len() + 1) / 2) as f64;
        let rows = (rayon::current_num_threads() + 2) * (counts::RINGS + within) + 2 * WAVENUMBERS;
        8.0 * (columns * rows as f64
            + 4.0 * radii as f64 * analysis.question.pairs.len() as f64
            + 14.0 * points as f64)
    }

    /// `curves` has a row for each pair, the partial ones first.
    pub fn complete(&self, analysis: &Analysis, curves: &mut Array2<f64>) {
        let question = &analysis.question;
        let (mut partial, mut ordinary) = curves.view_mut().split_at(Axis(0), question.pairs.len());
        for (at, &pair) in question.pairs.iter().enumerate() {
            for distance in 0..ordinary.ncols() {
                let (value, row) =
                    (&mut ordinary[[at, distance]], distance.min(self.partial.nrows() - 1));
                *value += self.ordinary[[row, at]];
                if let Some((counted, trust)) = &self.counted {
                    *value += trust[row] * (counted[[row, at]] - *value);
                }
                partial[[at, distance]] += self.partial[[row, at]];
            }
            if !question.adjusts(pair) && analysis.trend.is_none() {
                partial.row_mut(at).assign(&ordinary.row(at));
            }
        }
    }
}

/// By wavenumber and reported pair, the spectrum that the adjusting types explain.
fn explained(
    pairs: &Pairs,
    hankel: &Hankel,
    spectra: &Array2<f64>,
    question: &Question,
    context: &Context,
) -> Result<Array2<f64>> {
    const TOGETHER: usize = 16;
    let roots = pairs.atoms.mapv(|atom| if atom > 0.0 { atom.sqrt() } else { 1.0 });
    let noise = hankel.noise();
    let mut powers = large_zeros((WAVENUMBERS + 1, spectra.ncols()));
    powers.slice_mut(s![1.., ..]).zip_mut_with(spectra, |power, value| *power = value * value);
    powers.accumulate_axis_inplace(Axis(0), |below, sum| *sum += below);
    let of_wavenumbers = |first: usize| {
        let mut matrices = Array3::zeros((TOGETHER, roots.len(), roots.len()));
        for (k, mut matrix) in (first..).zip(matrices.outer_iter_mut()) {
            let around =
                k.saturating_sub(NOISE_NEIGHBOURS)..(k + NOISE_NEIGHBOURS + 1).min(WAVENUMBERS);
            let power = &powers.row(around.end) - &powers.row(around.start);
            let noise = noise.slice(s![around]).sum();
            for i in 0..roots.len() {
                for j in 0..i {
                    let (at, unit) = (pair_index(i, j), roots[i] * roots[j]);
                    matrix[[i, j]] =
                        spectra[[k, at]] / unit * shrinkage(power[at] / (unit * unit * noise));
                    matrix[[j, i]] = matrix[[i, j]];
                }
                matrix[[i, i]] = 1.0 + spectra[[k, pair_index(i, i)]] / roots[i].powi(2);
            }
            context.proceed()?;
            let raw = DMatrix::from_fn(roots.len(), roots.len(), |i, j| matrix[[i, j]]);
            let floored = crate::numeric::linear::floored(raw, EIGENVALUE_FLOOR);
            matrix.indexed_iter_mut().for_each(|(at, value)| *value = floored[at]);
        }
        real::explained(matrices.view(), question, context)
    };
    let parts: Vec<_> = (0..WAVENUMBERS)
        .into_par_iter()
        .step_by(TOGETHER)
        .map(of_wavenumbers)
        .collect::<Result<_>>()?;
    let views: Vec<_> = parts.iter().map(Array2::view).collect();
    let units: Array1<f64> = question.pairs.iter().map(|&(i, j)| roots[i] * roots[j]).collect();
    Ok(ndarray::concatenate(Axis(0), &views).unwrap() * units)
}

/// `1 - (1.75 / power)^2`, or 0, for a cross-spectrum whose power is this multiple of its noise.
///
/// Most pairs of types have nothing but noise at most scales. Left in, it would be adjusted for,
/// which biases a type against itself and swamps everything where types are many.
fn shrinkage(power: f64) -> f64 {
    1.0 - (NOISE_POWER / power.max(NOISE_POWER)).powi(2)
}
