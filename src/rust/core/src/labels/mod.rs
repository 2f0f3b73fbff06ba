//! The partial K function of labels: types are compared with all the points, wherever those lie.
//!
//! Pairs are counted by distance and type. Each type's total gives the pairs expected by chance,
//! and the excess over that gives a spectrum, whose sweep says what the adjusters explain.

mod counts;
mod neighbours;
mod scale;
mod spread;

use ndarray::{Array2, Array3, Zip};

pub use neighbours::predicted_neighbours;
pub use spread::Spread;

use crate::context::{Context, Result};
use crate::pairs::Bins;
use crate::partial::Question;
use crate::radial::{Request, Summary};
use crate::Point;
use counts::{Counter, Counts};
use scale::Scale;

/// A linear prediction can fall below nothing, so it is held at this share of chance.
const LEAST_PREDICTED: f64 = 0.1;
/// The pair correlation smooths over bins this many spacings wide, and this many bandwidths away.
const DENSITY_BIN: f64 = 0.05;
const DENSITY_REACH: f64 = 4.0;

/// Points in the user's units, each with a type, a stratum and a weight.
pub struct Labelled {
    pub dimension: usize,
    pub points: Vec<Point>,
    pub types: Vec<u32>,
    pub strata: Vec<u32>,
    pub weights: Vec<f64>,
    pub question: Question,
    /// The side of the cube that a typical point has to itself.
    pub spacing: f64,
}

impl Labelled {
    fn type_count(&self) -> usize {
        self.question.adjusters.len()
    }
}

/// Numbers of ordered pairs of points, by distance and pair of types.
pub struct Tally {
    pub observed: Array2<f64>,
    pub chance: Array2<f64>,
    /// Chance, and what the adjusters explain.
    pub predicted: Array2<f64>,
}

/// The tally, and with any `blocks` its spread.
pub fn estimate(
    labelled: &Labelled,
    request: &Request,
    blocks: usize,
    context: &Context,
) -> Result<(Tally, Option<Spread>)> {
    let fit = Fit::new(labelled, request, 1 + usize::from(blocks > 0), context)?;
    let tally = fit.tally(&fit.total, context)?;
    let spread = (blocks > 0)
        .then(|| context.timed("blocks", || Spread::new(&fit, &tally, blocks, context)));
    Ok((tally, spread.transpose()?))
}

/// The counts, and the linear maps that take them to the distances asked for.
struct Fit<'a> {
    labelled: &'a Labelled,
    counter: Counter,
    total: Counts,
    /// Distances by bins.
    views: Array2<f64>,
    scales: Vec<Scale>,
}

impl<'a> Fit<'a> {
    /// The pairs will be counted `visits` times in all.
    fn new(
        labelled: &'a Labelled,
        request: &Request,
        visits: usize,
        context: &Context,
    ) -> Result<Self> {
        let question = &labelled.question;
        // With nothing to adjust for, only the errors need a spectrum.
        let wanted = visits > 1 || question.pairs.iter().any(|&pair| question.adjusts(pair));
        let units =
            if wanted { scale::units(labelled.spacing, &request.radii) } else { Vec::new() };
        let edges = view_edges(request, labelled.spacing, context)?;
        let bins = Bins::new(units.iter().flat_map(|&unit| scale::ring_edges(unit)).chain(edges));
        let counter = context.timed("sorting", || Counter::new(labelled, bins, context))?;
        counter.scan.check_size()?;
        context.afford(Self::memory(&counter, request.radii.len(), units.len()))?;
        counter.scan.plan(visits, context);

        let total = context.timed("pairs", || counter.total(context))?;
        let views = views(request, labelled.spacing, &counter.scan.bins);
        let scale = |&unit: &f64| {
            Scale::new(labelled, (&counter, &total), unit, (&request.radii, &views), context)
        };
        let scales =
            context.timed("matrices", || units.iter().map(scale).collect::<Result<_>>())?;
        Ok(Self { labelled, counter, total, views, scales })
    }

    fn memory(counter: &Counter, radii: usize, scales: usize) -> f64 {
        let (strata, types) = (counter.sizes.nrows() as f64, counter.sizes.ncols() as f64);
        let (bins, radii) = (counter.scan.bins.count() as f64, radii as f64);
        let (threads, spectra) =
            (rayon::current_num_threads() as f64, scale::WAVENUMBERS as f64 * types * types);
        let row = types * (types + strata * strata);
        let per_thread = row * (3.0 * bins + radii) + 4.0 * spectra;
        let points = 16.0 * counter.scan.grid.order.len() as f64;
        8.0 * (points
            + threads * per_thread
            + row * (bins + 4.0 * radii)
            + 2.0 * spectra * scales as f64
            + 3.0 * radii * bins)
    }

    fn of_pairs(&self, values: &Array3<f64>) -> Array2<f64> {
        let pairs = &self.labelled.question.pairs;
        Array2::from_shape_fn((values.dim().0, pairs.len()), |(row, at)| {
            values[[row, pairs[at].0, pairs[at].1]]
        })
    }

    fn tally(&self, counts: &Counts, context: &Context) -> Result<Tally> {
        let seen = counts.through(&self.views);
        let (chance, pooled) = (
            self.of_pairs(&seen.chance(&self.counter.sizes)),
            self.of_pairs(&seen.pooled_chance()),
        );
        let mut predicted = chance.clone();
        for scale in &self.scales {
            predicted +=
                &(scale.explained(&self.counter, counts, &self.labelled.question, context)?
                    * &pooled);
        }
        Zip::from(&mut predicted)
            .and(&chance)
            .for_each(|value, chance| *value = value.max(LEAST_PREDICTED * chance));
        Ok(Tally { observed: self.of_pairs(&seen.pairs), chance, predicted })
    }
}

/// The edges that the distances need. The pair correlation's do not depend on them.
fn view_edges(request: &Request, spacing: f64, context: &Context) -> Result<Vec<f64>> {
    let Summary::Density { bandwidth } = request.summary else { return Ok(request.radii.clone()) };
    let (step, deviation) = density_steps(bandwidth, spacing);
    let count = (request.radii[request.radii.len() - 1] + DENSITY_REACH * deviation) / step + 2.0;
    context.afford(32.0 * count)?;
    Ok((1..=count as usize).map(|at| at as f64 * step).collect())
}

/// The width of the pair correlation's bins, and a bandwidth that they can resolve.
fn density_steps(bandwidth: f64, spacing: f64) -> (f64, f64) {
    (DENSITY_BIN * spacing, bandwidth.max(DENSITY_BIN * spacing / 2.0))
}

/// The weight of each bin at each distance.
fn views(request: &Request, spacing: f64, bins: &Bins) -> Array2<f64> {
    Array2::from_shape_fn((request.radii.len(), bins.count()), |(row, bin)| {
        let (radius, edge) = (request.radii[row], bins.edges[bin]);
        let Summary::Density { bandwidth } = request.summary else {
            return f64::from(edge <= radius);
        };
        let (step, deviation) = density_steps(bandwidth, spacing);
        let away = (((edge / step - 1e-6).ceil() - 0.5) * step - radius) / deviation;
        f64::from(away.abs() < DENSITY_REACH) * (-away * away / 2.0).exp()
    })
}
