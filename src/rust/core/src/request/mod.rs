//! What R and Python can ask for.
//!
//! A front end sends an [`Argument`], which is read into a [`Request`], or into a [`PlanRequest`]
//! for a plan that it holds. So the two languages share one reader, and a bridge only converts
//! plain data.

mod argument;
mod constants;
mod of_input;
mod of_plan;
mod of_study;
mod read;

pub use argument::{Argument, Each, Places, Read, Sent};
pub use constants::constants;
pub use of_input::InputRequest;
pub use of_plan::{new_plan, LabelRequest, PlanRequest, SpaceRequest};
pub use of_study::StudyRequest;
pub use read::Coordinates;

use ndarray::Array2;

use crate::evidence::mantel::{mantel_test, Traits};
use crate::numeric::context::{Caution, Context, Failure, Result};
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

        /// One check of what a user has given, before any plan is made.
        Input { request: InputRequest<'a> },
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
    /// Carries out the request, and gives its finished result.
    pub fn answer(self, context: &Context) -> Result<Value> {
        Ok(match self {
            Self::Failures => Failure::one_of_each().into(),
            Self::Cautions => Caution::one_of_each().into(),
            Self::Input { request } => request.answer(context)?,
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
