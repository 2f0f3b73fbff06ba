//! Estimates kept at every wavenumber: spectra, and the coefficients of the linear predictor.

use crate::analysis::Analysis;
use crate::context::{Context, Result};
use crate::spectrum::{passes, Batch, Stream, Visitor};
use crate::Complex;

/// Several numbers for each wavenumber of the visited half, in the order of `Lattice::indices`.
pub struct Maps {
    /// A run of values for each wavenumber, in the lattice's order.
    pub values: Vec<Complex>,
    /// Of each process, in the user's units.
    pub intensities: Vec<f64>,
    /// What pairs of a point with itself add to each process's spectrum.
    pub atoms: Vec<f64>,
}

/// For the first pair: the partial `f_ii`, `f_jj` and `f_ij`, then the ordinary ones.
pub fn spectra(analysis: &Analysis, context: &Context) -> Result<Maps> {
    let ((i, j), volume) = (analysis.question.pairs[0], analysis.window.box_volume());
    gather(analysis, 6, context, |batch, lane, values| {
        let pair = batch.swept.reader(lane).pair(i, j);
        let partial = [pair.within[0].into(), pair.within[1].into(), pair.cross];
        values.extend(partial.map(|value| value * analysis.debiasing(pair.rank) / volume));
        values.extend(
            [(i, i), (j, j), (i, j)].map(|(a, b)| batch.ordinary.in_lane(lane, a, b) / volume),
        );
    })
}

/// For each adjuster: its coefficient in predicting `response`, that estimate's variance, and
/// its own centred transform with no taper, whose phase is taken at the box's lower corner.
pub fn predictor(analysis: &Analysis, response: usize, context: &Context) -> Result<Maps> {
    let adjusters: Vec<usize> =
        (0..analysis.processes.len()).filter(|&at| analysis.question.adjusters[at]).collect();
    gather(analysis, 3 * adjusters.len(), context, |batch, lane, values| {
        for &adjuster in &adjusters {
            let coefficient = batch.swept.coefficient(lane, response, adjuster);
            let variance =
                batch.swept.coefficient_variance(lane, response, adjuster, analysis.tapers.count());
            values.extend([coefficient, variance.into(), batch.untapered(lane, adjuster)]);
        }
    })
}

fn gather(
    analysis: &Analysis,
    per_wavenumber: usize,
    context: &Context,
    read: impl Fn(&Batch, usize, &mut Vec<Complex>) + Sync,
) -> Result<Maps> {
    passes::check_size(analysis, context)?;
    // The caller copies the values, and mirrors them on to the whole lattice.
    let reserved = 4.0 * 16.0 * (per_wavenumber + 1) as f64 * analysis.lattice.size_bound();
    context.afford(reserved)?;
    let moments = analysis.moments(&analysis.coverages(context)?);
    let values =
        collect(Stream { analysis, moments: &moments, probe: None, reserved }, context, read)?;
    let volume = analysis.window.box_volume();
    let (intensities, atoms) =
        moments.iter().map(|of| (of.intensity / volume, of.atom / volume)).unzip();
    Ok(Maps { values, intensities, atoms })
}

/// Everything that `read(batch, lane, values)` appends, in the order of `Lattice::indices`.
pub(crate) fn collect(
    stream: Stream,
    context: &Context,
    read: impl Fn(&Batch, usize, &mut Vec<Complex>) + Sync,
) -> Result<Vec<Complex>> {
    struct Collector<'a, F>(&'a F, Vec<Complex>);

    impl<F: Fn(&Batch, usize, &mut Vec<Complex>) + Sync> Visitor for Collector<'_, F> {
        #[inline(always)]
        fn visit(&mut self, batch: &Batch) {
            (0..batch.count).for_each(|lane| self.0(batch, lane, &mut self.1));
        }
    }

    let mut values = Vec::new();
    stream.run(context, || Collector(&read, Vec::new()), |strip| values.extend(strip.1))?;
    Ok(values)
}
