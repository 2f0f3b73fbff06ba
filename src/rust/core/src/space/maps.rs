//! Estimates kept at every wavenumber: spectra, and the coefficients of the linear predictor.

use crate::numeric::context::{Context, Result};
use crate::numeric::simd::Vector;
use crate::numeric::Complex;
use crate::space::analysis::Analysis;
use crate::space::partial::{Reader, Swept};
use crate::space::spectrum::{passes, ModeBatch, Stream, Visitor};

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
    gather(analysis, 6, context, |mode, values| {
        let pair = mode.reader.pair(i, j);
        let partial = [pair.within[0].into(), pair.within[1].into(), pair.cross];
        values.extend(partial.map(|value| value * analysis.debiasing(pair.rank) / volume));
        values.extend([(i, i), (j, j), (i, j)].map(|(a, b)| mode.reader.ordinary(a, b) / volume));
    })
}

/// For each adjuster: its coefficient in predicting `response`, that estimate's variance, and
/// its own centred transform with no taper, whose phase is taken at the box's lower corner.
pub fn predictor(analysis: &Analysis, response: usize, context: &Context) -> Result<Maps> {
    let adjusters: Vec<usize> =
        (0..analysis.processes.len()).filter(|&at| analysis.question.adjusters[at]).collect();
    gather(analysis, 3 * adjusters.len(), context, |mode, values| {
        for &adjuster in &adjusters {
            let coefficient = mode.reader.coefficient(response, adjuster);
            let variance =
                mode.reader.coefficient_variance(response, adjuster, analysis.tapers.count());
            values.extend([
                coefficient,
                variance.into(),
                mode.batch.untapered(mode.lane, adjuster),
            ]);
        }
    })
}

fn gather(
    analysis: &Analysis,
    per_wavenumber: usize,
    context: &Context,
    read: impl Fn(&mut Wavenumber, &mut Vec<Complex>) + Sync,
) -> Result<Maps> {
    passes::check_size(analysis, context)?;
    // The caller mirrors a few of the values on to the whole lattice, and copies those.
    let reserved = 16.0 * (per_wavenumber + 12) as f64 * analysis.lattice.size_bound();
    context.afford(reserved)?;
    let moments = analysis.first_order(context)?.moments;
    let stream = Stream { analysis, moments: &moments, probe: None, reserved };
    let values = collect(stream, per_wavenumber, context, &read)?;
    let volume = analysis.window.box_volume();
    let (intensities, atoms) =
        moments.iter().map(|of| (of.intensity / volume, of.atom / volume)).unzip();
    Ok(Maps { values, intensities, atoms })
}

/// One lane of a batch, with its swept matrix.
pub(crate) struct Wavenumber<'a> {
    pub reader: Reader<'a>,
    batch: &'a ModeBatch<'a>,
    lane: usize,
}

/// Appends what is wanted of one wavenumber.
type WavenumberReader<'a> = dyn Fn(&mut Wavenumber, &mut Vec<Complex>) + Sync + 'a;

/// Everything that `read` appends, in the order of `Lattice::indices`.
pub(crate) fn collect(
    stream: Stream,
    per_wavenumber: usize,
    context: &Context,
    read: &WavenumberReader,
) -> Result<Vec<Complex>> {
    let mut values = Vec::with_capacity(per_wavenumber * stream.analysis.lattice.indices().count());
    let new = || Collector { read, values: Vec::new() };
    stream.run(context, new, |strip| values.extend(strip.values))?;
    Ok(values)
}

struct Collector<'a> {
    read: &'a WavenumberReader<'a>,
    values: Vec<Complex>,
}

impl Visitor for Collector<'_> {
    #[inline(always)]
    fn visit<V: Vector>(&mut self, batch: &ModeBatch, swept: &Swept<V>) {
        for lane in 0..batch.count {
            (self.read)(
                &mut Wavenumber { reader: swept.reader(lane), batch, lane },
                &mut self.values,
            );
        }
    }
}
