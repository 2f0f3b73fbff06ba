//! Partial and ordinary functions of distance, for every reported pair.

use crate::analysis::{Analysis, Correction, Moments};
use crate::context::{Context, Result};
use crate::lattice::Inversion;
use crate::radial::{Cells, LagProfile, Request, Sums, Weights};
use crate::settle::{self, Movement};
use crate::simd::ComplexLanes;
use crate::spectrum::{passes, Batch, Stream, Visitor};

pub struct Curves {
    /// The partial curve of each pair, then the ordinary curve of each, in the user's units.
    pub values: Vec<f64>,
    /// Of each process, in the user's units.
    pub intensities: Vec<f64>,
    /// What the highest wavenumbers add to the curves. Zero unless asked for.
    pub movement: Movement,
}

/// Estimates the curves, and if `judge_limit` also whether the lattice reaches far enough.
pub fn estimate(
    analysis: &Analysis,
    request: &Request,
    judge_limit: bool,
    context: &Context,
) -> Result<Curves> {
    passes::check_size(analysis, context)?;
    let cells = Cells {
        lattice: &analysis.lattice,
        inversion: analysis.lattice.inversion,
        sector: request.sector,
    };
    let shells = Cells { inversion: Inversion::Shells, sector: None, ..cells };
    let type_pairs = if judge_limit { settle::type_pairs(analysis) } else { Vec::new() };
    let columns = 2 * analysis.question.pairs.len();
    let per_visitor = 8.0
        * (cells.count() as f64 * (columns + 2) as f64
            + shells.count() as f64 * (type_pairs.len() + 2) as f64);
    let reserved = per_visitor * (2 * rayon::current_num_threads() + 1) as f64
        + Weights::memory(request.radii.len(), columns);
    context.afford(reserved)?;

    let moments = analysis.moments(context)?;
    let new = || Gatherer {
        analysis,
        type_pairs: &type_pairs,
        spectra: vec![ComplexLanes::default(); columns.max(type_pairs.len())],
        reported: (cells, Sums::new(&cells, columns)),
        judged: (shells, Sums::new(&shells, type_pairs.len())),
    };
    let (mut reported, mut judged) =
        (Sums::new(&cells, columns), Sums::new(&shells, type_pairs.len()));
    let merge = |strip: Gatherer| {
        reported.merge(&strip.reported.1);
        judged.merge(&strip.judged.1);
    };
    Stream { analysis, moments: &moments, probe: None, reserved }.run(context, new, merge)?;

    context.timed("inversion", || {
        let lag = LagProfile::new(&analysis.window, &analysis.tapers);
        let volume = analysis.window.box_volume();
        reported.subtract(&atoms(&analysis.question.pairs, &moments).repeat(2));
        let correction = (analysis.correction == Correction::Taper).then_some(&lag);
        let mut values =
            Weights::new(cells, &reported.tally, request, correction).apply(&reported, context)?;
        values.iter_mut().for_each(|value| *value /= volume);
        Ok(Curves {
            values,
            intensities: moments.iter().map(|moments| moments.intensity / volume).collect(),
            movement: settle::movement(
                analysis,
                &moments,
                (shells, judged),
                &type_pairs,
                lag.range,
                context,
            )?,
        })
    })
}

fn atoms(pairs: &[(usize, usize)], moments: &[Moments]) -> Vec<f64> {
    pairs.iter().map(|&(i, j)| if i == j { moments[i].atom } else { 0.0 }).collect()
}

struct Gatherer<'a> {
    analysis: &'a Analysis,
    type_pairs: &'a [(usize, usize)],
    spectra: Vec<ComplexLanes>,
    reported: (Cells<'a>, Sums),
    judged: (Cells<'a>, Sums),
}

impl Visitor for Gatherer<'_> {
    #[inline(always)]
    fn visit(&mut self, batch: &Batch) {
        let pairs = &self.analysis.question.pairs;
        batch.swept.cross_spectra(
            pairs,
            |rank| self.analysis.debiasing(rank),
            batch.count,
            &mut self.spectra,
        );
        read_ordinary(batch, pairs, &mut self.spectra[pairs.len()..]);
        self.reported.1.add(&self.reported.0, batch, &self.spectra);
        if !self.type_pairs.is_empty() {
            read_ordinary(batch, self.type_pairs, &mut self.spectra);
            self.judged.1.add(&self.judged.0, batch, &self.spectra);
        }
    }
}

#[inline(always)]
fn read_ordinary(batch: &Batch, pairs: &[(usize, usize)], spectra: &mut [ComplexLanes]) {
    for (spectrum, &(i, j)) in spectra.iter_mut().zip(pairs) {
        *spectrum = batch.ordinary.get(i, j);
    }
}
