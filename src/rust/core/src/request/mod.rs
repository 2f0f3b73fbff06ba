//! What R and Python can ask for.
//!
//! A front end sends an [`Argument`], which is read into a [`Request`], or into a [`PlanRequest`]
//! for a plan that it holds. So the two languages share one reader, and a bridge only converts
//! plain data.

mod argument;
mod constants;
mod of_plan;
mod of_study;
mod read;

pub use argument::{Argument, Each, Places, Read, Sent};
pub use constants::constants;
pub use of_plan::{new_plan, LabelRequest, PlanRequest, SpaceRequest};
pub use of_study::StudyRequest;
pub use read::Coordinates;

use ndarray::Array2;

use crate::evidence::mantel::{mantel_test, Traits};
use crate::input::{checks, points_of};
use crate::numeric::context::{Caution, Context, Failure, Result};
use crate::numeric::pairs::nearest;
use crate::plan::*;
use crate::value::{Place, Value};
use argument::requests;

requests! {
    /// A question that needs no plan.
    enum Request<'a> {
        /// One failure of each kind.
        Failures,
        /// One caution of each kind.
        Cautions,

        /// The rows of a few whole patches of points.
        SamplePatches { coords: Coordinates<'a> },
        /// What each of a table's `columns` may hide, judged on a `sample`.
        JudgeColumns { sample: Pattern, columns: Each<Covariate> },
        /// The `strata` that are not the cells that they seem.
        JudgeStrata { coords: Coordinates<'a>, strata: Vec<u32> },
        /// Whether two coordinates are degrees, given whether they are `named` so.
        AreDegrees { coords: Coordinates<'a>, named: bool },
        /// Two `patterns` that hold the same points, if any do.
        RepeatedPatterns { patterns: Each<Sent<'a>> },
        /// For a `sample` of points, the distances to the nearest neighbour and to that of a
        /// `rank`.
        Nearest { coords: Coordinates<'a>, rank: usize, sample: usize },
        /// Whether each pixel of a `grid` has its centre in a `region`, with x varying fastest.
        Inside { region: Region, grid: Pixels },

        /// A region's tapers, with their `counts` in all or by side.
        Tapers { region: Region, counts: Vec<usize> },
        /// One `taper` of a family, on about this many `pixels`.
        TaperImage { tapers: Family, taper: Place, pixels: f64 },
        /// A family's lag window at the distances `r`.
        LagWindow { tapers: Family, r: Vec<f64> },

        /// Mantel's test of a graph's `pairs` and their `deviations` against the types' `traits`.
        Mantel {
            pairs: Vec<(usize, usize)>,
            deviations: Array2<f64>,
            traits: Traits,
            permutations: Each<Places>,
        },
        /// The effect of each neighbouring type on each of a job's responses.
        Responses { job: Sent<'a>, alpha: f64, adjust: Adjustment },
        /// The first response's values beside its neighbours, at the distance of one place.
        AdjustedValues { job: Sent<'a>, radius: Place, partial: bool },

        /// The default distance of a pattern's neighbours, for this `spacing`.
        ScoreDistance { spacing: f64 },
        /// One step of a study.
        Study { request: StudyRequest<'a> },
    }
}

impl Request<'_> {
    /// The finished result.
    pub fn answer(self, context: &Context) -> Result<Value> {
        Ok(match self {
            Self::Failures => Failure::one_of_each().into(),
            Self::Cautions => Caution::one_of_each().into(),
            Self::SamplePatches { coords } => {
                Vec::from_iter(checks::sample_patches(&coords.0, context)?.into_iter().map(Place))
                    .into()
            }
            Self::JudgeColumns { sample, columns } => {
                checks::judge_columns(&sample, &columns.0, context)?.into()
            }
            Self::JudgeStrata { coords, strata } => {
                checks::judge_strata(&coords.0, &strata, context)?.into()
            }
            Self::AreDegrees { coords, named } => {
                checks::are_degrees([coords.0[0], coords.0[1]], named).into()
            }
            Self::RepeatedPatterns { patterns } => repeated_patterns(&patterns.0),
            Self::Nearest { coords, rank, sample } => {
                nearest(&points_of(&coords.0), rank, sample, context)?.concat().into()
            }
            Self::Inside { region, grid } => {
                Vec::from_iter(region.covers(&grid).t().iter().copied()).into()
            }
            Self::Tapers { region, counts } => Family::new(&region, &counts, context)?.into(),
            Self::TaperImage { tapers, taper, pixels } => tapers.image(taper.0, pixels).into(),
            Self::LagWindow { tapers, r } => tapers.lag_window(&r).into(),
            Self::Mantel { pairs, deviations, traits, permutations } => {
                let orders = Vec::from_iter(permutations.0.into_iter().map(|order| order.0));
                mantel_test(&pairs, deviations.view(), &traits, &orders, context)?.into()
            }
            Self::Responses { job, alpha, adjust } => {
                response_plan(job, context)?.effects(alpha, adjust, context)?.into()
            }
            Self::AdjustedValues { job, radius, partial } => {
                response_plan(job, context)?.adjusted_values(radius.0, partial, context)?.into()
            }
            Self::ScoreDistance { spacing } => score_distance(spacing).into(),
            Self::Study { request } => request.answer(context)?,
        })
    }
}

fn response_plan<'a>(job: Sent<'a>, context: &Context) -> Result<ResponsePlan<'a>> {
    let responses = Responses::new(
        job.get("names"),
        job.get("starts"),
        job.get("values"),
        job.get("points"),
        job.get("exposure"),
    )?;
    ResponsePlan::new(job.read(), job.get("images"), job.read(), responses, job.read(), context)
}

fn repeated_patterns(patterns: &[Sent]) -> Value {
    let types: Vec<Vec<u32>> = patterns.iter().map(|pattern| pattern.get("type")).collect();
    let coordinates = patterns.iter().map(|pattern| pattern.get::<Coordinates>("coords").0);
    let both: Vec<_> = coordinates.zip(types.iter().map(Vec::as_slice)).collect();
    Vec::from_iter(checks::repeated_patterns(&both)).into()
}
