//! What can be asked of one pattern's plan.

use ndarray::Array2;

use super::argument::{requests, Places, Read, Sent};
use crate::labels::Labelled;
use crate::numeric::context::{Context, Result};
use crate::plan::{AdjustedAnswer, GraphOptions, Plan, Planned};
use crate::space::Space;
use crate::study;
use crate::value::{Place, Value};

requests! {
    /// A question for a plan. Distances are `r`, and a level is `alpha`.
    enum PlanRequest {
        /// The defaults that were settled.
        Settings,
        /// The partial and the ordinary curve of every reported pair.
        Curves,
        /// The covariances behind the curves.
        Estimate { r: Vec<f64> },
        /// The tests of every reported pair, and the explanations of the edges.
        Graph { options: GraphOptions },
        /// The first pair's test of one answer.
        Test { which: AdjustedAnswer },
        /// The same as limits around no association, with a null curve for each column of
        /// `normals`.
        Envelope { which: AdjustedAnswer, alpha: f64, normals: Array2<f64> },
        /// The first pair's confidence band.
        Band { alpha: f64 },
        /// The first pair's counts around each point.
        Neighbours { r: f64 },
        /// The pattern's counts for a study, with or without its `curves` and its `direct` counts.
        Count { r: Vec<f64>, curves: bool, direct: bool },
        /// A request that only the baseline of space can answer.
        Space { request: SpaceRequest },
        /// A request that only the baseline of labels can answer.
        Labels { request: LabelRequest },
    }
}

requests! {
    /// A question that only the baseline of space can answer.
    enum SpaceRequest {
        /// The plan's tapers, in a form that can be saved and used again.
        Tapers,
        /// The covariances with more of the finest lattice.
        Unfolded { r: Vec<f64> },
        /// The first pair's curve and the terms of its error, for a `band` or else a test.
        Terms { band: bool },
        /// The first pair's spectrum, or its `coherence`.
        Spectrum { coherence: bool },
        /// The first pair's pair correlation at each step in the plane.
        PairMap,
        /// Each adjuster's kernel in predicting the first pair's first type.
        Kernels,
        /// The intensity `of` a type, as the adjusters predict it.
        Intensity { of: Place },
    }
}

requests! {
    /// A question that only the baseline of labels can answer.
    enum LabelRequest {
        /// The evidence from which a cohort chooses its links, with the cohort's numbers for the
        /// `types`.
        Survey { types: Places },
    }
}

/// The plan of a job, which has a pattern, a question and the options of one baseline.
pub fn new_plan(job: Sent, context: &Context) -> Result<Plan> {
    Plan::new(job.read(), job.read(), &Read::read(job), job.read(), context)
}

impl PlanRequest {
    /// Asking one baseline for what only the other has is a bug in the front end, and panics.
    pub fn answer(self, plan: &Plan, context: &Context) -> Result<Value> {
        Ok(match (self, plan.planned()) {
            (Self::Settings, _) => settings(plan),
            (Self::Curves, _) => plan.curves(context)?.into(),
            (Self::Estimate { r }, _) => plan.estimate(&r, context)?.into(),
            (Self::Graph { options }, _) => plan.graph(options, context)?.into(),
            (Self::Test { which }, _) => plan.test(which, context)?.into(),
            (Self::Envelope { which, alpha, normals }, _) => {
                plan.envelope(which, alpha, normals.view(), context)?.into()
            }
            (Self::Band { alpha }, _) => plan.band(alpha, context)?.into(),
            (Self::Neighbours { r }, _) => plan.neighbours(r, context)?.into(),
            (Self::Count { r, curves, direct }, _) => {
                study::count(plan, &r, [curves, direct], context)?.into()
            }
            (Self::Space { request }, Planned::Space(space)) => request.answer(space, context)?,
            (Self::Labels { request }, Planned::Labels(labels)) => {
                request.answer(labels, context)?
            }
            (Self::Space { .. } | Self::Labels { .. }, _) => {
                panic!("the plan has another baseline")
            }
        })
    }
}

impl SpaceRequest {
    fn answer(self, space: &Space, context: &Context) -> Result<Value> {
        Ok(match self {
            Self::Tapers => space.family().clone().into(),
            Self::Unfolded { r } => space.unfolded(&r, context)?.into(),
            Self::Terms { band } => space.terms(band, context)?.into(),
            Self::Spectrum { coherence } => space.spectrum(coherence, context)?.into(),
            Self::PairMap => space.pair_map(context)?.into(),
            Self::Kernels => space.kernels(context)?.into(),
            Self::Intensity { of } => space.intensity(of.0, context)?.into(),
        })
    }
}

impl LabelRequest {
    fn answer(self, labelled: &Labelled, context: &Context) -> Result<Value> {
        Ok(match self {
            Self::Survey { types } => labelled.survey(&types.0, context)?.into(),
        })
    }
}

/// The shared settings, with the baseline's own under its name.
fn settings(plan: &Plan) -> Value {
    let shared = Value::from(plan.settings().clone());
    match plan.planned() {
        Planned::Space(space) => shared.with("space", space.own_settings()),
        Planned::Labels(labelled) => shared.with("labels", labelled.own_settings()),
    }
}
