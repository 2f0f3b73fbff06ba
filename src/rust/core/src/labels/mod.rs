//! The partial K function of labels: types are compared with all the points, wherever those lie.
//!
//! 1. Pairs are counted by distance and type (`counter`), and each type's total gives the pairs
//!    expected by `chance`.
//! 2. The excess over chance is transformed (`scale`) to a `spectrum`.
//! 3. The types' `competition` for places, which comes from the labels' `closure`, is taken out.
//! 4. A sweep of that spectrum says what is explained (`adjustment`), which gives the prediction.
//! 5. For a test, the spectra and spatial `blocks` give the variance (`evidence`).

mod adjustment;
mod blocks;
mod chance;
mod closure;
mod competition;
mod counter;
mod counts;
mod evidence;
mod neighbours;
mod scale;
mod spectrum;

use ndarray::{Array1, Array2, Array3, Zip};

pub use evidence::Evidence;
pub use neighbours::predicted_neighbours;

use crate::context::{Context, Result};
use crate::inference::held_prediction;
use crate::pairs::Bins;
use crate::partial::Question;
use crate::radial::{Request, Summary};
use crate::Point;
use adjustment::Adjustment;
use counter::Counter;
use counts::Counts;
use scale::{Scale, Views};
use spectrum::Excess;

/// The pair correlation smooths over bins this many spacings wide, and this many bandwidths away.
const DENSITY_BIN: f64 = 0.05;
const DENSITY_CUTOFF: f64 = 4.0;

/// Points in the user's units, each with a type, a stratum and a weight.
pub struct Labelled {
    /// 1, 2 or 3.
    pub dimension: usize,
    /// On the axes of [`crate::window::axes`].
    pub points: Vec<Point>,
    /// Each point's type, from 0.
    pub types: Vec<u32>,
    /// Each point's stratum, from 0.
    pub strata: Vec<u32>,
    /// Each point's weight, relative to the mean of its type.
    pub weights: Vec<f64>,
    /// The pairs of types to report, and their adjusters.
    pub question: Question,
    /// The side of the cube that a typical point has to itself.
    pub spacing: f64,
    /// Whether to fit the types' competition for places. The fit runs with three types or more,
    /// but needs six to tell competition from a link.
    pub competing: bool,
    /// Whether only pairs within one stratum are counted, as for molecules within cells.
    pub confined: bool,
}

impl Labelled {
    fn type_count(&self) -> usize {
        self.question.adjusters.len()
    }

    /// In rough multiply-adds, for the report of progress.
    fn work_per_wavenumber(&self) -> f64 {
        (self.type_count() as f64).powi(3)
    }

    /// A pair that has nothing to be adjusted for keeps its plain count.
    fn adjusts(&self, pair: (usize, usize)) -> bool {
        self.competing || self.question.adjusts(pair)
    }

    fn adjusts_any(&self) -> bool {
        self.question.pairs.iter().any(|&pair| self.adjusts(pair))
    }

    /// From an array by row and two types to one by row and reported pair.
    fn of_pairs(&self, values: &Array3<f64>) -> Array2<f64> {
        let pairs = &self.question.pairs;
        let mut chosen = Vec::with_capacity(values.dim().0 * pairs.len());
        for row in values.outer_iter() {
            chosen.extend(pairs.iter().map(|&pair| row[pair]));
        }
        Array2::from_shape_vec((values.dim().0, pairs.len()), chosen).unwrap()
    }
}

/// Numbers of ordered pairs of points, by distance and pair of types.
pub struct Prediction {
    /// `O`
    pub observed: Array2<f64>,
    /// `E`
    pub chance: Array2<f64>,
    /// Chance, and what the adjusters and competition explain.
    pub predicted: Array2<f64>,
    /// In pairs of points, if any pair of types has anything to be adjusted for.
    adjustment: Option<Adjustment>,
}

/// The prediction, and with any `blocks` the evidence for its test.
pub fn estimate(
    labelled: &Labelled,
    request: &Request,
    blocks: usize,
    context: &Context,
) -> Result<(Prediction, Option<Evidence>)> {
    let fit = Fit::new(labelled, request, blocks > 0, context)?;
    let prediction = context.timed("matrices", || fit.predict(context))?;
    let evidence = (blocks > 0).then(|| Evidence::new(fit, &prediction, blocks, context));
    Ok((prediction, evidence.transpose()?))
}

/// The counts, and the linear maps that take them to the distances asked for.
struct Fit<'a> {
    labelled: &'a Labelled,
    testing: bool,
    counter: Counter,
    /// By bin.
    total: Counts,
    /// Distances by bins, and the counts at those distances.
    views: Array2<f64>,
    seen: Counts,
    scales: Vec<(Scale, Excess)>,
}

impl<'a> Fit<'a> {
    fn new(
        labelled: &'a Labelled,
        request: &Request,
        testing: bool,
        context: &Context,
    ) -> Result<Self> {
        // With nothing to adjust for, only a test needs a spectrum.
        let units = match testing || labelled.adjusts_any() {
            true => scale::units(labelled.spacing, &request.radii),
            false => Vec::new(),
        };
        let edges = view_edges(request, labelled.spacing, context)?;
        let bins = Bins::new(units.iter().flat_map(|&unit| scale::ring_edges(unit)).chain(edges));
        let bin_count = bins.count();
        let memory = |strata_pairs: usize| {
            memory(labelled, bin_count, request.radii.len(), units.len(), strata_pairs)
        };
        context.afford(memory(1))?;
        let counter = context.timed("sorting", || Counter::new(labelled, bins, context))?;
        counter.scan.check_size()?;
        counter.scan.plan(1, context);
        context.plan((units.len() * scale::WAVENUMBERS) as f64 * labelled.work_per_wavenumber());

        let total = context.timed("pairs", || counter.total(context))?;
        context.afford(memory(total.margins.len()))?;
        let weights = view_weights(request, labelled.spacing, &counter.scan.bins);
        let views = Views { radii: &request.radii, weights: &weights, totals: total.totals() };
        let at_unit = |&unit: &f64| {
            let scale = Scale::new(labelled, &counter, unit, &views);
            let excess = Excess::new(&scale, &counter, &total);
            context.proceed().map(|()| (scale, excess))
        };
        let scales = context.timed("rings", || units.iter().map(at_unit).collect::<Result<_>>())?;
        Ok(Self {
            labelled,
            testing,
            counter,
            seen: total.through(&weights),
            total,
            views: weights,
            scales,
        })
    }

    fn predict(&self, context: &Context) -> Result<Prediction> {
        let observed = self.labelled.of_pairs(&self.seen.pairs);
        let chance = self.labelled.of_pairs(&self.seen.chance(&self.counter.sizes));
        let adjustment = self.adjustment(context)?;
        let mut predicted = chance.clone();
        if let Some(adjustment) = &adjustment {
            predicted += &adjustment.explained;
        }
        Zip::from(&mut predicted).and(&chance).and(&observed).for_each(
            |value, chance, observed| {
                *value = held_prediction(*value, *observed, *chance);
            },
        );
        Ok(Prediction { observed, chance, predicted, adjustment })
    }

    fn adjustment(&self, context: &Context) -> Result<Option<Adjustment>> {
        let question = &self.labelled.question;
        if !self.labelled.adjusts_any() {
            return Ok(None);
        }
        let of_scale = |(scale, excess): &(Scale, Excess)| {
            Adjustment::new(self.labelled, scale, excess, self.testing, context)
        };
        let mut sum = of_scale(&self.scales[0])?;
        for scale in &self.scales[1..] {
            sum = sum.plus(of_scale(scale)?);
        }
        let adjusted: Array1<f64> =
            question.pairs.iter().map(|&pair| f64::from(self.labelled.adjusts(pair))).collect();
        let pooled = self.labelled.of_pairs(&self.seen.pooled_chance()) * adjusted;
        sum.explained *= &pooled;
        if self.testing {
            sum.competition *= &pooled;
        }
        Ok(Some(sum))
    }
}

/// The most bytes that are held at once, if this many pairs of strata meet. Counting, the spectra
/// and the test come one after another, and each frees its own tables.
fn memory(
    labelled: &Labelled,
    bins: usize,
    radii: usize,
    scales: usize,
    strata_pairs: usize,
) -> f64 {
    let (types, bins) = (labelled.type_count() as f64, bins as f64);
    let (radii, threads) = (radii as f64, rayon::current_num_threads() as f64);
    let points = 16.0 * labelled.points.len() as f64;
    let counting = (threads + 1.0) * bins;
    let spectra = scales.min(1) as f64 * (scale::WAVENUMBERS as f64 + 20.0 * threads);
    let kept = bins + 23.0 * scales as f64 + 5.0 * radii;
    let margins = types * strata_pairs as f64 * (bins + 2.0 * radii);
    8.0 * (points + types * types * (kept + counting.max(spectra)) + margins + 3.0 * radii * bins)
}

/// The edges that the distances need. The pair correlation's do not depend on them.
fn view_edges(request: &Request, spacing: f64, context: &Context) -> Result<Vec<f64>> {
    let Summary::Density { bandwidth } = request.summary else { return Ok(request.radii.clone()) };
    let (step, deviation) = density_steps(bandwidth, spacing);
    let count = (request.radii[request.radii.len() - 1] + DENSITY_CUTOFF * deviation) / step + 2.0;
    context.afford(32.0 * count)?;
    Ok((1..=count as usize).map(|at| at as f64 * step).collect())
}

/// The width of the pair correlation's bins, and a bandwidth that they can resolve.
fn density_steps(bandwidth: f64, spacing: f64) -> (f64, f64) {
    (DENSITY_BIN * spacing, bandwidth.max(DENSITY_BIN * spacing / 2.0))
}

/// The weight of each bin at each distance.
fn view_weights(request: &Request, spacing: f64, bins: &Bins) -> Array2<f64> {
    Array2::from_shape_fn((request.radii.len(), bins.count()), |(row, bin)| {
        let (radius, edge) = (request.radii[row], bins.edges[bin]);
        let Summary::Density { bandwidth } = request.summary else {
            return f64::from(edge <= radius);
        };
        let (step, deviation) = density_steps(bandwidth, spacing);
        let away = (((edge / step - 1e-6).ceil() - 0.5) * step - radius) / deviation;
        f64::from(away.abs() < DENSITY_CUTOFF) * (-away * away / 2.0).exp()
    })
}
