//! Survival against each pair's association: everything but Cox's model itself.
//!
//! A front end fits that model once without any score. Its residuals choose each pair's clearest
//! distance, so that only one more fit is needed for a pair. The p-value allows for all the
//! distances.

use nalgebra::{DMatrix, DVector};
use ndarray::{Array2, ArrayView2};
use rayon::prelude::*;

use super::counts::usable_distances;
use super::subjects::pair_scores;
use super::table::{angles, contrast_rows, Clearest, Reason};
use super::tuning::FEWEST_SPARE_EVENTS;
use super::tuning::WIDEST_ERROR;
use super::{CohortCounts, Level};
use crate::evidence::clustered::{orthonormal, standardised, Contrast};
use crate::numeric::context::{Context, Result};
use crate::numeric::special::ratio;
use crate::value::{as_record, Place, Value};

/// The scores to give Cox's model, at each pair's clearest distance.
pub struct SurvivalScores {
    /// By subject and pair. A subject that lacks the pair has NaN.
    pub scores: Array2<f64>,
    /// The same with nothing adjusted for.
    pub ordinary: Array2<f64>,
    /// Whether each pair's subjects had events enough for a fit.
    pub testable: Vec<bool>,
    /// Each pair's clearest distance.
    pub r: Vec<f64>,
    /// The place of that distance among all.
    pub distance: Vec<Place>,
    /// For each pair, the angles between its scores at one distance and the next.
    pub angles: Vec<Vec<f64>>,
}

as_record!(SurvivalScores: scores, ordinary, testable, r, distance, angles);

/// What a front end found by Cox's model for one pair. A fit that failed has NaN.
#[derive(Clone, Copy)]
pub struct CoxFit {
    /// The log hazard ratio for a unit of score.
    pub estimate: f64,
    /// Its standard errors: the model's own, and the robust one.
    pub errors: [f64; 2],
    /// Twice the log likelihood that the score adds.
    pub gain: f64,
    /// The estimate for the ordinary score.
    pub ordinary: f64,
}

/// By subject, `terms` has the model's other columns after one of ones, `events` has whether the
/// subject had the event, and `residuals` has the martingale residuals of a fit to those terms.
pub fn survival_scores(
    counts: &[CohortCounts],
    subjects: &[usize],
    terms: ArrayView2<f64>,
    events: &[bool],
    residuals: &[f64],
    context: &Context,
) -> Result<SurvivalScores> {
    let basis = orthonormal(
        &standardised(DMatrix::from_fn(terms.nrows(), terms.ncols(), |i, j| terms[[i, j]]), true).0,
    )
    .0;
    let residuals = DVector::from_column_slice(residuals);
    let of_pair = |pair: usize| {
        context.proceed()?;
        let distances = Vec::from_iter(usable_distances(counts, pair));
        let unexplained = |&at: &usize| {
            let scores = pair_scores(&counts[at], pair, subjects).map(|score| {
                if score.is_nan() {
                    0.0
                } else {
                    score
                }
            });
            &scores - &basis * basis.tr_mul(&scores)
        };
        let each = Vec::from_iter(distances.iter().map(unexplained));
        let clarity = |at: &usize| ratio(each[*at].dot(&residuals).abs(), each[*at].norm());
        let best = (0..each.len())
            .max_by(|a, b| clarity(a).total_cmp(&clarity(b)))
            .map_or(0, |at| distances[at]);
        let ordinary = pair_scores(&counts[best].unadjusted(pair), 0, subjects);
        Ok((best, [pair_scores(&counts[best], pair, subjects), ordinary], angles(&each)))
    };
    let pairs: Vec<_> =
        (0..counts[0].observed.ncols()).into_par_iter().map(of_pair).collect::<Result<_>>()?;
    let [scores, ordinary] = [0, 1].map(|which| {
        Array2::from_shape_fn((events.len(), pairs.len()), |(subject, pair)| {
            pairs[pair].1[which][subject]
        })
    });
    let has_events = |scores: ndarray::ArrayView1<f64>| {
        let had = scores.iter().zip(events).filter(|(score, &event)| event && !score.is_nan());
        had.count() >= terms.ncols() + FEWEST_SPARE_EVENTS
    };
    Ok(SurvivalScores {
        testable: scores.columns().into_iter().map(has_events).collect(),
        r: pairs.iter().map(|pair| counts[pair.0].r).collect(),
        distance: pairs.iter().map(|pair| Place(pair.0)).collect(),
        angles: pairs.into_iter().map(|pair| pair.2).collect(),
        scores,
        ordinary,
    })
}

/// The table of the `fits` to those scores. It also has the hazard ratio, and its interval, for one
/// standard deviation of each score.
pub fn survival_table(
    chosen: &SurvivalScores,
    fits: &[CoxFit],
    level: Level,
    context: &Context,
) -> Result<Value> {
    let known = |pair: usize| {
        DVector::from_vec(
            chosen.scores.column(pair).iter().copied().filter(|score| !score.is_nan()).collect(),
        )
    };
    let spread = |pair: usize| {
        let scores = known(pair);
        (scores.variance() * scores.len() as f64 / (scores.len() as f64 - 1.0)).sqrt()
    };
    let of_pair = |(pair, fit): (usize, &CoxFit)| Clearest {
        test: if chosen.testable[pair] {
            fit.contrast(spread(pair))
        } else {
            Err(Reason::FewEvents)
        },
        distance: chosen.distance[pair].0,
        r: chosen.r[pair],
        angles: chosen.angles[pair].clone(),
        subjects: known(pair).len(),
        ordinary: fit.ordinary,
    };
    let rows =
        contrast_rows(&Vec::from_iter(fits.iter().enumerate().map(of_pair)), level, context)?;
    let hazards = |value: fn(&super::ContrastRow) -> f64| {
        Vec::from_iter(rows.iter().enumerate().map(|(pair, row)| (value(row) * spread(pair)).exp()))
    };
    let (ratio, lower, upper) =
        (hazards(|row| row.estimate), hazards(|row| row.lower), hazards(|row| row.upper));
    Ok(Value::from(rows)
        .with("hazard_ratio", ratio)
        .with("hazard_lower", lower)
        .with("hazard_upper", upper))
}

impl CoxFit {
    /// With few events any one test can be too bold, so the error is the largest that the three
    /// imply. The robust one is needed where the hazard depends on abundance, as the size of a
    /// score does.
    fn contrast(&self, spread: f64) -> std::result::Result<Contrast, Reason> {
        let [modelled, robust] = self.errors;
        if !(modelled > 0.0 && modelled * spread < WIDEST_ERROR && (self.gain + robust).is_finite())
        {
            return Err(Reason::Unconverged);
        }
        let of_likelihood = ratio(self.estimate.abs(), self.gain.max(0.0).sqrt());
        Ok(Contrast::new(self.estimate, (robust.max(of_likelihood), f64::INFINITY), modelled))
    }
}
