//! The door into the core: a pattern and a `question` go in, and finished results come out.
//!
//! Each baseline is an `engine`. The `curves`, a `graph` and one pair's `limits` are made from what
//! either gives, in the same way.

mod curves;
mod engine;
mod graph;
mod limits;
mod question;
mod response;
mod scores;

pub use curves::{score_distance, Curves};
pub use engine::{Counts, Estimate, LabelSettings, Neighbours, Settings};
pub(crate) use engine::{Engine, Evidence, Partner, Subject};
pub use graph::{EdgeTable, Graph, Pair};
pub use limits::Limits;
pub(crate) use question::{even_steps, points_of};
pub use question::{Baseline, Covariate, Function, LabelOptions, Niche, Pattern, Wanted};
pub use response::{Effects, ResponsePlan, ResponseRow};

pub use crate::analysis::Correction;
pub use crate::checks::{
    are_degrees, judge_columns, judge_strata, repeated_patterns, sample_patches, OddStrata,
};
pub use crate::inference::Adjustment;
pub use crate::labels::response::{Adjusted, ResponseQuestion, Responses};
pub use crate::lattice::Inversion;
pub use crate::partial::Question;
pub use crate::radial::Sector;
pub use crate::space::{
    Family, Field, Image, PairMap, Pixels, Prediction, Purpose, Region, SpaceOptions,
    SpaceSettings, Spectrum, Stored, TaperChoice, Terms,
};

use crate::cohort::Survey;
use crate::context::{Context, Failure, Result};
use crate::labels::{self, Labelled};
use crate::radial::Request;
use crate::space::{self, Space};
use crate::value::{record, Value};

/// The default level of every test.
pub const USUAL_LEVEL: f64 = 0.05;

/// A front end refuses more types than this, and warns of a type with fewer points than the second.
const MOST_TYPES: usize = 1000;
const FEW_POINTS: usize = 10;

/// A question about a pattern, with every default settled. It depends on neither threads nor
/// memory, and every result comes from the same model.
///
/// # Example
/// Two types alternate along a line, so each point's nearest neighbours are of the other type.
///
/// ```
/// use partialk_core::context::{Context, Failure, Simd};
/// use partialk_core::plan::{Adjustment, Baseline, LabelOptions, Pattern, Plan, Question, Wanted};
///
/// let x: Vec<f64> = (0..1000).map(f64::from).collect();
/// let pattern = Pattern::new(&[&x], (0..1000).map(|at| at % 2).collect(), None);
/// let baseline = Baseline::Labels(LabelOptions::default());
/// let question = Question { pairs: vec![(0, 1)], adjusters: vec![false; 2] };
/// let wanted = Wanted { radii: Some(vec![1.5]), ..Wanted::default() };
/// let context = Context::new(1e9, Simd::detect());
/// let plan = Plan::new(pattern, baseline, &question, wanted, &context)?;
///
/// let pair = plan.graph(0.05, Adjustment::Holm, &context)?.ordinary.pairs[0];
/// assert_eq!(pair.observed, 999.0);
/// assert!(pair.edge && pair.sign > 0.0);
/// # Ok::<(), Failure>(())
/// ```
pub struct Plan {
    model: Model,
    wanted: Wanted,
    settings: Settings,
    dimension: usize,
    pairs: Vec<(usize, usize)>,
    /// Each type's share of the points.
    shares: Vec<f64>,
}

enum Model {
    Space(Box<Space>),
    Labels(Box<Labelled>),
}

impl Model {
    fn engine(&self) -> &dyn Engine {
        match self {
            Self::Space(space) => &**space,
            Self::Labels(labelled) => &**labelled,
        }
    }
}

impl Plan {
    /// Checks the pattern, and settles the defaults. The `question` is about the types alone.
    pub fn new(
        mut pattern: Pattern,
        baseline: Baseline,
        question: &Question,
        wanted: Wanted,
        context: &Context,
    ) -> Result<Self> {
        let (dimension, types) = (pattern.dimension, question.adjusters.len());
        let shares = pattern.shares(types);
        pattern.scale_weights(types);
        let model = match baseline {
            Baseline::Space(options) => {
                Model::Space(Space::new(pattern, *options, question, &wanted, context)?.into())
            }
            Baseline::Labels(options) => {
                labels::check_mixed(&pattern, &options)?;
                Model::Labels(Labelled::new(pattern, options, question, context)?.into())
            }
        };
        let mut settings = model.engine().settings(&wanted);
        settings.bandwidth = wanted.bandwidth.unwrap_or(settings.bandwidth);
        Ok(Self { model, wanted, settings, dimension, pairs: question.pairs.clone(), shares })
    }

    /// What was settled.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The covariances behind the curves, at any increasing distances.
    pub fn estimate(&self, radii: &[f64], context: &Context) -> Result<Estimate> {
        self.afford_results(radii, context)?;
        self.model.engine().estimate(&self.request(radii), context)
    }

    /// Around each point of the first reported pair's first type, the second within `radius`.
    pub fn neighbours(&self, radius: f64, context: &Context) -> Result<Neighbours> {
        self.model.engine().neighbours(radius, context)
    }

    fn evidence(&self, radii: &[f64], context: &Context) -> Result<Evidence> {
        self.afford_results(radii, context)?;
        self.model.engine().evidence(&self.request(radii), context)
    }

    fn request(&self, radii: &[f64]) -> Request {
        self.wanted.request(radii, self.settings.bandwidth)
    }

    fn afford_results(&self, radii: &[f64], context: &Context) -> Result<()> {
        let bytes = 32.0 * radii.len() as f64 * self.pairs.len() as f64;
        context.afford(bytes).map_err(|_| Failure::TooManyResults(bytes))
    }
}

/// What only one baseline has. The other gives [`Failure::OtherBaseline`].
impl Plan {
    fn space(&self) -> Result<&Space> {
        match &self.model {
            Model::Space(space) => Ok(space),
            Model::Labels(_) => Err(Failure::OtherBaseline),
        }
    }

    /// For labels, the evidence from which a cohort chooses its links.
    pub fn survey(&self, context: &Context) -> Result<Survey> {
        match &self.model {
            Model::Labels(labelled) => labelled.survey(context),
            Model::Space(_) => Err(Failure::OtherBaseline),
        }
    }

    /// The tapers, to keep.
    pub fn tapers(&self) -> Result<&Family> {
        Ok(self.space()?.family())
    }

    /// As [`Self::estimate`], with more of the finest lattice. The difference is what a coarse
    /// lattice has folded in from far pairs.
    pub fn unfolded(&self, radii: &[f64], context: &Context) -> Result<Estimate> {
        self.space()?.unfolded(&self.request(radii), context)
    }

    /// The first pair's curve and the terms of its error, for a band or a test by null curves.
    pub fn terms(&self, for_band: bool, context: &Context) -> Result<Terms> {
        self.space()?.terms(&self.request(&self.settings.null_distances), for_band, context)
    }

    /// The first pair's spectrum, or its `coherence`.
    pub fn spectrum(&self, coherence: bool, context: &Context) -> Result<Spectrum> {
        self.space()?.spectrum(coherence, context)
    }

    /// The first pair's pair correlation at each step in the plane.
    pub fn pair_map(&self, context: &Context) -> Result<PairMap> {
        self.space()?.pair_map(context)
    }

    /// Each adjuster's kernel in predicting the first pair's first type.
    pub fn kernels(&self, context: &Context) -> Result<Prediction> {
        self.space()?.kernels(context)
    }

    /// A type's intensity, as the adjusters predict it.
    pub fn intensity(&self, response: usize, context: &Context) -> Result<Prediction> {
        self.space()?.intensity(response, context)
    }
}

/// The longest default distance of a pattern's curves: against space in this `region`, or else for
/// labels. A study settles its distances from these, before it makes any plan.
pub fn longest_distance(
    pattern: &Pattern,
    region: Option<&Region>,
    context: &Context,
) -> Result<f64> {
    let Some(region) = region else { return labels::longest_curve(pattern, context) };
    let types: std::collections::BTreeSet<u32> = pattern.types.iter().copied().collect();
    Ok(space::longest_curve(&region.window, pattern.types.len() as f64 / types.len() as f64))
}

/// For at most `sample` points in turn, the distances to the nearest neighbour and to that of this
/// rank. There must be more points than `rank`.
pub fn nearest_distances(
    coordinates: &[&[f64]],
    rank: usize,
    sample: usize,
    context: &Context,
) -> Result<Vec<f64>> {
    Ok(crate::pairs::nearest(&points_of(coordinates), rank, sample, context)?.concat())
}

/// The defaults and limits that a front end states, and what its saved results need.
pub fn constants() -> Value {
    let least_predicted = space::tuning::LEAST_PREDICTED;
    let (most_pixels, most_wavenumbers) = (space::MOST_PIXELS, space::MOST_WAVENUMBERS);
    let (most_pairs, most_terms) = (crate::pairs::MOST_PAIRS, crate::taper::MAX_BASIS);
    let (most_meeting_strata, enough_values) = (labels::MOST_MEETING_STRATA, labels::ENOUGH_VALUES);
    let spacing_rank = labels::SPACING_RANK;
    let (most_types, few_points) = (MOST_TYPES, FEW_POINTS);
    let (alpha, adjust, memory) = (USUAL_LEVEL, Adjustment::NAMES[0].0, Context::USUAL_MEMORY);
    record!(
        alpha,
        adjust,
        memory,
        least_predicted,
        most_pixels,
        most_wavenumbers,
        most_pairs,
        most_terms,
        most_meeting_strata,
        most_types,
        few_points,
        spacing_rank,
        enough_values
    )
}
