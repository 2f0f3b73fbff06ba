//! The door for one pattern: it goes in with a question, and finished results come out.
//!
//! Each baseline is an `Engine`. The `curves`, a `graph` and one pair's `limits` are made from what
//! either gives, in the same way. What only one of them can do is reached through [`Planned`].

mod curves;
mod explained;
mod graph;
mod limits;
mod response;
mod table;

pub use curves::{score_distance, Curves};
pub use explained::ExplainedRow;
pub use graph::{Graph, GraphOptions};
pub use limits::{AdjustedAnswer, LimitedCurves, Limits, PairTest};
pub use response::{Effects, ResponsePlan, ResponseRow};
pub use table::{EdgeTable, GraphRow};

pub use crate::evidence::{Adjustment, Estimate, Neighbours, PairCounts, Settings};
pub use crate::input::{Covariate, Function, Pattern, Question, Sector, Wanted};
pub use crate::labels::response::{Adjusted, ResponseQuestion, Responses};
pub use crate::labels::{LabelOptions, Niche};
pub use crate::space::{
    Correction, Family, Field, Inversion, Pixels, Purpose, Region, SpaceOptions, TaperChoice,
};

use crate::evidence::{Engine, Examination};
use crate::input::Readout;
use crate::labels::{self, Labelled};
use crate::numeric::context::{Context, Failure, Result};
use crate::space::Space;

/// What the types are compared with.
pub enum Baseline {
    /// The empty window, anywhere in which a point could have been.
    Space(Box<SpaceOptions>),
    /// All the points, wherever those lie. No weight may be negative.
    Labels(LabelOptions),
}

/// A pattern under its baseline, with what only that baseline can do.
pub enum Planned {
    /// It has tapers, spectra, maps and kernels.
    Space(Box<Space>),
    /// It has the survey of links.
    Labels(Box<Labelled>),
}

impl Planned {
    fn engine(&self) -> &dyn Engine {
        match self {
            Self::Space(space) => &**space,
            Self::Labels(labelled) => &**labelled,
        }
    }
}

/// A question about a pattern, with every default settled. It depends on neither threads nor
/// memory, and every result comes from the same model.
///
/// # Example
/// Two types alternate along a line, so each point's nearest neighbours are of the other type.
///
/// ```
/// use partialk_core::context::{Context, Failure, Simd};
/// use partialk_core::plan::*;
///
/// let x: Vec<f64> = (0..1000).map(f64::from).collect();
/// let pattern = Pattern::new(&[&x], (0..1000).map(|at| at % 2).collect(), None);
/// let baseline = Baseline::Labels(LabelOptions::default());
/// let question = Question { pairs: vec![(0, 1)], adjusters: vec![false; 2] };
/// let wanted = Wanted { radii: Some(vec![1.5]), ..Wanted::default() };
/// let context = Context::new(1e9, Simd::detect());
/// let plan = Plan::new(pattern, baseline, &question, wanted, &context)?;
///
/// let options = GraphOptions { alpha: 0.05, adjustment: Adjustment::Holm, named: false };
/// let pair = plan.graph(options, &context)?.ordinary.pairs[0];
/// assert_eq!(pair.observed, 999.0);
/// assert!(pair.edge && pair.sign > 0.0);
/// # Ok::<(), Failure>(())
/// ```
pub struct Plan {
    planned: Planned,
    wanted: Wanted,
    settings: Settings,
    dimension: usize,
    pairs: Vec<(usize, usize)>,
    /// The points of each type.
    counts: Vec<usize>,
}

impl Plan {
    /// Checks the pattern, and settles the defaults. The `question` is about the types alone.
    pub fn new(
        pattern: Pattern,
        baseline: Baseline,
        question: &Question,
        wanted: Wanted,
        context: &Context,
    ) -> Result<Self> {
        let (dimension, types) = (pattern.dimension, question.adjusters.len());
        let counts = pattern.counts(types);
        let pattern = pattern.with_relative_weights(types);
        let planned = match baseline {
            Baseline::Space(options) => {
                Planned::Space(Space::new(pattern, *options, question, &wanted, context)?.into())
            }
            Baseline::Labels(options) => {
                labels::check_mixed(&pattern, &options)?;
                Planned::Labels(Labelled::new(pattern, options, question, context)?.into())
            }
        };
        let settings = planned.engine().settings(&wanted);
        Ok(Self { planned, wanted, settings, dimension, pairs: question.pairs.clone(), counts })
    }

    /// The defaults that both baselines have.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The pattern under its baseline.
    pub fn planned(&self) -> &Planned {
        &self.planned
    }

    /// The pairs of types that are reported.
    pub fn pairs(&self) -> &[(usize, usize)] {
        &self.pairs
    }

    /// The number of points of each type.
    pub fn counts(&self) -> &[usize] {
        &self.counts
    }

    /// The covariances behind the curves, at any increasing distances.
    pub fn estimate(&self, radii: &[f64], context: &Context) -> Result<Estimate> {
        self.afford_results(radii, context)?;
        self.planned.engine().estimate(&self.readout(radii), context)
    }

    /// The estimates at any increasing distances, as numbers of pairs of points.
    pub fn pair_counts(&self, radii: &[f64], context: &Context) -> Result<PairCounts> {
        Ok(self.estimate(radii, context)?.counts(&self.readout(radii), self.dimension))
    }

    /// Around each point of the first reported pair's first type, the second within `radius`.
    pub fn neighbours(&self, radius: f64, context: &Context) -> Result<Neighbours> {
        self.planned.engine().neighbours(radius, context)
    }

    fn examine(&self, radii: &[f64], context: &Context) -> Result<Box<dyn Examination + '_>> {
        self.afford_results(radii, context)?;
        self.planned.engine().examine(&self.readout(radii), context)
    }

    fn readout(&self, radii: &[f64]) -> Readout {
        self.wanted.readout(radii, self.settings.bandwidth)
    }

    fn afford_results(&self, radii: &[f64], context: &Context) -> Result<()> {
        let bytes = 32.0 * radii.len() as f64 * self.pairs.len() as f64;
        context.afford(bytes).map_err(|_| Failure::TooManyResults { bytes })
    }
}
