//! Partial and ordinary functions of distance, for every reported pair.

use ndarray::Array2;

use crate::input::Readout;
use crate::numeric::context::{Context, Result};
use crate::numeric::simd::{ComplexLanes, Singles, Vector};
use crate::space::analysis::{Analysis, Correction, Moments};
use crate::space::close::HighBand;
use crate::space::partial::Swept;
use crate::space::radial::{Band, CellSums, Cells, LagProfile, Weights};
use crate::space::spectrum::{passes, ModeBatch, Stream, Visitor};

/// The estimate of every reported pair.
pub struct Covariances {
    /// The partial curve of each pair, then the ordinary curve of each, in the user's units.
    pub values: Vec<f64>,
    /// Of each process, in the user's units.
    pub intensities: Vec<f64>,
}

/// What stands in for parts of the lattice. With neither, the lattice is all.
#[derive(Clone, Copy, Default)]
pub struct Substitutes {
    /// The finest lattice gives the wavenumbers up to this, which is the edge of a shell.
    pub finest_to: Option<f64>,
    /// The pairs within this give the high wavenumbers.
    pub reach: Option<f64>,
}

pub fn estimate(
    analysis: &Analysis,
    readout: &Readout,
    Substitutes { finest_to, reach }: Substitutes,
    context: &Context,
) -> Result<Covariances> {
    passes::check_size(analysis, context)?;
    let finest = finest_to.map(|limit| analysis.on_finest_lattice(limit));
    let cells =
        |analysis: &Analysis| Cells { lattice: &analysis.lattice, sector: readout.sector }.count();
    let columns = 2 * analysis.question.pairs.len();
    let per_visitor =
        8.0 * cells(analysis).max(finest.as_ref().map_or(0, cells)) as f64 * (columns + 2) as f64;
    let reserved = per_visitor * (2 * rayon::current_num_threads() + 1) as f64
        + Weights::memory(readout.radii.len(), columns)
        + reach.map_or(0.0, |reach| HighBand::memory(analysis, reach, readout));
    context.afford(reserved)?;

    let first_order = analysis.first_order(context)?;
    let moments = &first_order.moments;
    let high_band = |reach: f64| {
        context.timed("pairs", || HighBand::new(analysis, &first_order, reach, readout, context))
    };
    let low_band = || {
        let (faded_to, cut) = (reach.map(|_| analysis.lattice.limit), finest_to.unwrap_or(0.0));
        let mut flat = None;
        let mut part = |analysis: &Analysis, between: [f64; 2]| {
            let stream = Stream { analysis, moments, probe: None, reserved };
            from_lattice(stream, readout, Band { between, faded_to }, &mut flat, context)
        };
        let mut curves = part(analysis, [cut, f64::INFINITY])?;
        if let Some(finest) = &finest {
            curves += &part(finest, [0.0, cut])?;
        }
        Ok(curves)
    };
    let (curves, high_band) = rayon::join(low_band, || reach.map(high_band).transpose());
    let mut curves = curves?;
    if let Some(band) = high_band? {
        band.complete(analysis, &mut curves);
    }
    let volume = analysis.window.box_volume();
    Ok(Covariances {
        values: curves.into_raw_vec_and_offset().0,
        intensities: moments.iter().map(|moments| moments.intensity / volume).collect(),
    })
}

/// A row for each curve. With a trend, the first lattice sets the level at which each partial
/// spectrum is `flat`.
fn from_lattice(
    stream: Stream,
    readout: &Readout,
    band: Band,
    flat: &mut Option<Vec<f64>>,
    context: &Context,
) -> Result<Array2<f64>> {
    let analysis = stream.analysis;
    let cells = Cells { lattice: &analysis.lattice, sector: readout.sector };
    let columns = 2 * analysis.question.pairs.len();
    let new = || Gatherer {
        analysis,
        cells,
        spectra: vec![ComplexLanes::default(); columns],
        sums: CellSums::new(&cells, columns),
    };
    let mut sums = CellSums::new(&cells, columns);
    stream.run(context, new, |strip: Gatherer| sums.merge(&strip.sums))?;

    context.timed("inversion", || {
        let lag = LagProfile::new(&analysis.window, &analysis.tapers);
        sums.subtract(&atoms(&analysis.question.pairs, stream.moments).repeat(2));
        if let Some(trend) = analysis.trend {
            let levels = flat.get_or_insert_with(|| trend.levels(&cells, &sums, columns / 2));
            trend.flatten(&cells, &mut sums, levels);
        }
        let correction = (analysis.correction == Correction::Taper).then_some(&lag);
        let values = Weights::new(cells, &sums.tally, readout, correction)
            .within(band)
            .apply(&sums, context)?;
        Ok(Array2::from_shape_vec((columns, readout.radii.len()), values).unwrap()
            / analysis.window.box_volume())
    })
}

fn atoms(pairs: &[(usize, usize)], moments: &[Moments]) -> Vec<f64> {
    pairs.iter().map(|&(i, j)| if i == j { moments[i].atom } else { 0.0 }).collect()
}

struct Gatherer<'a> {
    analysis: &'a Analysis,
    cells: Cells<'a>,
    spectra: Vec<ComplexLanes<Singles>>,
    sums: CellSums,
}

impl Visitor for Gatherer<'_> {
    #[inline(always)]
    fn visit<V: Vector>(&mut self, batch: &ModeBatch, swept: &Swept<V>) {
        let pairs = &self.analysis.question.pairs;
        let (partial, ordinary) = self.spectra.split_at_mut(pairs.len());
        swept.cross_spectra(
            pairs,
            self.analysis.debiased_tapers(),
            batch.count,
            #[inline(always)]
            |at, spectrum| partial[at] = spectrum.narrow(),
        );
        for (spectrum, &(i, j)) in ordinary.iter_mut().zip(pairs) {
            *spectrum = swept.ordinary.get(i, j).narrow();
        }
        for lane in 0..batch.count {
            self.sums.add(&self.cells, batch.index(lane), &self.spectra, lane);
        }
    }
}
