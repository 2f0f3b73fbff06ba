//! The door into the core: a pattern and a question go in, and finished results come out.

mod response;

use ndarray::Array2;

use crate::cohort::Survey;
use crate::context::{Context, Result};
use crate::inference::{Finding, Tests};
use crate::labels::Labelled;
use crate::partial::Question;
use crate::radial::Request;
use crate::Point;

pub use crate::labels::response::{Adjusted, Effect, Response, ResponseQuestion, Responses};
pub use crate::labels::{ENOUGH_VALUES, MOST_MEETING_STRATA, SPACING_RANK};
pub use response::ResponsePlan;

/// Points in the user's units, each with a type.
pub struct Pattern {
    /// 1, 2 or 3.
    pub dimension: usize,
    /// On the axes of [`crate::window::axes`].
    pub points: Vec<Point>,
    /// Each point's type, from 0.
    pub types: Vec<u32>,
    /// Each point's weight. None may be negative.
    pub weights: Option<Vec<f64>>,
}

/// What the types are compared with.
pub enum Baseline {
    /// All the points, wherever those lie.
    Labels(LabelOptions),
}

/// A covariate's value at each point.
pub enum Covariate {
    /// Finite quantities.
    Numbers(Vec<f64>),
    /// Codes of classes.
    Classes(Vec<u32>),
}

/// Whether to adjust for the mix of types in each point's wider neighbourhood.
#[derive(Clone, Copy, Default)]
pub enum Niche {
    /// Not to.
    #[default]
    None,
    /// Within the default radius.
    Usual,
    /// Within this radius.
    Radius(f64),
}

/// The choices for the baseline of labels.
#[derive(Default)]
pub struct LabelOptions {
    /// A code for each point. Labels are compared only among points with the same code.
    pub strata: Option<Vec<u32>>,
    /// All are adjusted for.
    pub covariates: Vec<Covariate>,
    /// Whether niches are.
    pub niche: Niche,
    /// The unit of every default distance. By default it comes from the points.
    pub spacing: Option<f64>,
    /// The number of spatial blocks in which evidence is compared between places.
    pub blocks: Option<usize>,
    /// For an image of a cohort: the pairs of types that are linked. By default they are sought.
    pub links: Option<Vec<(usize, usize)>>,
}

/// What a plan has settled.
pub struct Settings {
    /// The side of the cube that a typical point has to itself.
    pub spacing: f64,
    /// The default distances of a curve.
    pub curve_distances: Vec<f64>,
    /// The default distances of its confidence band.
    pub band_distances: Vec<f64>,
    /// The default distances of a test.
    pub test_distances: Vec<f64>,
    /// The default bandwidth of the pair correlation.
    pub bandwidth: f64,
    /// The number of spatial blocks.
    pub blocks: usize,
    /// The number of strata.
    pub strata: usize,
    /// Whether the strata are so many that only pairs within one are counted.
    pub confined: bool,
    /// The radius of a niche, if niches are adjusted for.
    pub niche: Option<f64>,
    /// If not, as with two types, partial results are the ordinary ones.
    pub adjusted: bool,
}

/// Numbers of ordered pairs of points, by distance and reported pair.
pub struct Counts {
    /// `O`
    pub observed: Array2<f64>,
    /// `Q`: what the other types and covariates predict.
    pub predicted: Array2<f64>,
    /// `E`: what shuffled labels would give.
    pub chance: Array2<f64>,
    /// The pairs of types whose links the prediction allows for.
    pub links: Vec<(usize, usize)>,
}

/// The tests of the reported pairs.
pub struct Graph {
    /// With and without adjustment.
    pub tests: Tests<Finding>,
    /// At the distances tested.
    pub counts: Counts,
    /// For each pair, the shares of its two types' points that have the other type within the
    /// distance of its largest partial deviation.
    pub partial_near: Vec<[f64; 2]>,
    /// The same for its largest ordinary deviation.
    pub ordinary_near: Vec<[f64; 2]>,
    /// For each pair, any other whose link would look nearly the same.
    pub aliases: Vec<Option<(usize, usize)>>,
}

/// For each point of one type, in the pattern's order, the weight of another type nearby.
pub struct Neighbours {
    /// As it is.
    pub observed: Vec<f64>,
    /// As the other types and covariates predict.
    pub predicted: Vec<f64>,
}

/// A question about a pattern, with every default settled. It depends on neither threads nor
/// memory, and every result comes from the same model.
///
/// # Example
/// Two types alternate along a line, so each point's nearest neighbours are of the other type.
///
/// ```
/// use partialk_core::context::{Context, Failure};
/// use partialk_core::partial::Question;
/// use partialk_core::plan::{Baseline, LabelOptions, Pattern, Plan};
/// use partialk_core::radial::{Request, Summary};
/// use partialk_core::simd::Simd;
///
/// let pattern = Pattern {
///     dimension: 1,
///     points: (0..1000).map(|at| [0.0, 0.0, f64::from(at)]).collect(),
///     types: (0..1000).map(|at| at % 2).collect(),
///     weights: None,
/// };
/// let question = Question { pairs: vec![(0, 1)], adjusters: vec![false; 2] };
/// let context = Context::new(1e9, Simd::detect());
/// let plan = Plan::new(pattern, Baseline::Labels(LabelOptions::default()), &question, &context)?;
///
/// let request = Request { radii: vec![1.5], summary: Summary::Cumulative, sector: None };
/// let graph = plan.graph(&request, &context)?;
/// assert_eq!(graph.counts.observed[[0, 0]], 999.0);
/// assert!(graph.tests.ordinary.p_values()[0] < 1e-6);
/// # Ok::<(), Failure>(())
/// ```
pub struct Plan {
    labelled: Labelled,
    pairs: Vec<(usize, usize)>,
}

impl Plan {
    /// Checks the pattern, and settles the defaults.
    pub fn new(
        pattern: Pattern,
        baseline: Baseline,
        question: &Question,
        context: &Context,
    ) -> Result<Self> {
        let Baseline::Labels(options) = baseline;
        crate::labels::check_mixed(&pattern, &options)?;
        let labelled = Labelled::new(pattern, options, question, context)?;
        Ok(Self { labelled, pairs: question.pairs.clone() })
    }

    /// What was settled.
    pub fn settings(&self) -> Settings {
        self.labelled.settings()
    }

    /// The counts that give curves and scores.
    pub fn counts(&self, request: &Request, context: &Context) -> Result<Counts> {
        self.labelled.counts(request, context)
    }

    /// The tests of every reported pair.
    pub fn graph(&self, request: &Request, context: &Context) -> Result<Graph> {
        self.labelled.graph(&self.pairs, request, context)
    }

    /// The evidence from which a cohort chooses its links.
    pub fn survey(&self, context: &Context) -> Result<Survey> {
        self.labelled.survey(context)
    }

    /// Around each point of the first reported pair's first type, the second within `radius`.
    pub fn neighbours(&self, radius: f64, context: &Context) -> Result<Neighbours> {
        self.labelled.neighbours(self.pairs[0], radius, context)
    }
}
