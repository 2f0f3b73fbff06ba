//! What each baseline gives a plan.

use ndarray::{Array1, Array2, Axis};

use super::Tests;
use crate::input::Readout;
use crate::input::Wanted;
use crate::numeric::context::{Context, Result};
use crate::numeric::special::{places_among, ratio};
use crate::value::{as_record, Place};

pub(crate) trait Engine {
    fn settings(&self, wanted: &Wanted) -> Settings;
    fn estimate(&self, readout: &Readout, context: &Context) -> Result<Estimate>;
    fn examine(&self, readout: &Readout, context: &Context) -> Result<Box<dyn Examination + '_>>;
    /// Around each point of the first pair's first type.
    fn neighbours(&self, radius: f64, context: &Context) -> Result<Neighbours>;
}

/// A pattern that is ready to be tested at some distances. Each pair of types is a *column*.
pub(crate) trait Examination {
    /// The tests of a graph's two tables, for each pair of different types.
    fn direct(&self, context: &Context) -> Result<Evidence>;
    /// For each column and each of two distances, given by their rows: the shares of its two types'
    /// points that have the other type that near.
    fn near(&self, rows: &[[usize; 2]], context: &Context) -> Result<Vec<[[f64; 2]; 2]>>;
    /// The tests of the curves themselves, for the `chosen` columns. Each comes with the row at
    /// which it is to be explained.
    fn curves(&self, chosen: &[(usize, usize)], context: &Context) -> Result<CurveEvidence>;
}

/// What a plan has settled under either baseline.
#[derive(Clone)]
pub struct Settings {
    /// The side of the cube that a typical point has to itself.
    pub spacing: f64,
    /// Beyond this distance, curves are shrunk toward independence.
    pub range: f64,
    /// The distances of a curve.
    pub curve_distances: Vec<f64>,
    /// The distances of a graph, and of the same test of one pair.
    pub test_distances: Vec<f64>,
    /// The distances of a test against null curves.
    pub null_distances: Vec<f64>,
    /// The distances of a confidence band.
    pub band_distances: Vec<f64>,
    /// The bandwidth with which the pair correlation is smoothed.
    pub bandwidth: f64,
    /// The number of spatial blocks among which a graph compares its evidence.
    pub blocks: usize,
}

as_record!(Settings: spacing, range, curve_distances, test_distances, null_distances,
    band_distances, bandwidth, blocks);

/// The covariances of the reported pairs, by distance and pair. Over a pair's `product`, one is the
/// excess of K, or of the pair correlation.
pub struct Estimate {
    /// The covariances that are left once the adjusters are accounted for.
    pub partial: Array2<f64>,
    /// The covariances with nothing adjusted for.
    pub ordinary: Array2<f64>,
    /// `E`: the ordered pairs of points that chance gives.
    pub chance: Array2<f64>,
    /// The product of each pair's intensities. It is NaN if a type has too few points.
    pub product: Array1<f64>,
    /// The types that have no curves because they lie only on the window's edge.
    pub unseen: Vec<Place>,
}

as_record!(Estimate: partial, ordinary, chance, product, unseen);

/// Numbers of ordered pairs of points, by distance and pair.
pub struct PairCounts {
    /// `O`: the pairs of points that are there.
    pub observed: Array2<f64>,
    /// `Q`: what the other types and covariates predict.
    pub predicted: Array2<f64>,
    /// `E`: the pairs that chance gives, with nothing adjusted for.
    pub chance: Array2<f64>,
    /// The distances within which the pairs are counted.
    pub r: Vec<f64>,
}

as_record!(PairCounts: observed, predicted, chance, r);

impl PairCounts {
    /// The counts at some of the distances.
    pub(crate) fn at(&self, radii: &[f64]) -> Self {
        let rows = places_among(radii, &self.r);
        let [observed, predicted, chance] =
            [&self.observed, &self.predicted, &self.chance].map(|all| all.select(Axis(0), &rows));
        Self { observed, predicted, chance, r: radii.to_vec() }
    }
}

impl Estimate {
    pub(crate) fn rows(&self, rows: &[usize]) -> Self {
        let [partial, ordinary, chance] =
            [&self.partial, &self.ordinary, &self.chance].map(|all| all.select(Axis(0), rows));
        Self {
            partial,
            ordinary,
            chance,
            product: self.product.clone(),
            unseen: self.unseen.clone(),
        }
    }

    /// `O = E (1 + ordinary / level)` and `O - Q = E partial / level`, where a `level` is the
    /// covariance that doubles the pairs of chance.
    pub(crate) fn counts(&self, readout: &Readout, dimension: usize) -> PairCounts {
        let levels = readout.levels(dimension);
        let in_pairs = |covariances: &Array2<f64>| {
            Array2::from_shape_fn(covariances.dim(), |(row, pair)| {
                let per_level = ratio(self.chance[[row, pair]], levels[row]);
                per_level * covariances[[row, pair]] / self.product[pair]
            })
        };
        let observed = in_pairs(&self.ordinary) + &self.chance;
        let predicted = &observed - in_pairs(&self.partial);
        PairCounts { observed, predicted, chance: self.chance.clone(), r: readout.radii.clone() }
    }
}

/// The tests of the reported pairs, and then of each partner with each type that may follow it.
pub(crate) struct Evidence {
    pub tests: Tests,
    pub subjects: Vec<Subject>,
    /// The pairs of types whose links the neighbour model allows for.
    pub links: Vec<(usize, usize)>,
}

/// The tests of some pairs' partial and ordinary curves.
pub(crate) struct CurveEvidence {
    pub tests: Tests,
    /// For each pair, the adjuster that explains the largest share of its ordinary excess alone,
    /// and that share.
    pub explainers: Vec<Option<(Adjuster, f64)>>,
}

/// What is adjusted for. A type or a covariate has its place among its kind.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Adjuster {
    Type(usize),
    Covariate(usize),
    Trend,
}

impl Adjuster {
    /// The one with the largest share, of those that have any.
    pub fn foremost(shares: impl Iterator<Item = (Self, f64)>) -> Option<(Self, f64)> {
        shares.filter(|share| share.1 > 0.0).max_by(|a, b| a.1.total_cmp(&b.1))
    }
}

/// What one column of a test is about.
pub(crate) struct Subject {
    pub i: usize,
    pub j: Partner,
    /// Whether there are points enough.
    pub testable: bool,
    /// Any other pair whose link would look nearly the same.
    pub alias: Option<(usize, usize)>,
}

#[derive(Clone, Copy)]
pub(crate) enum Partner {
    Type(usize),
    /// The levels of a factor share their `source`.
    Field {
        place: usize,
        source: usize,
    },
}

/// For each point of one type, in the pattern's order, the weight of another type nearby.
pub struct Neighbours {
    /// The neighbours that each point has.
    pub observed: Vec<f64>,
    /// The neighbours that the other types and covariates predict for each point.
    pub predicted: Vec<f64>,
}

as_record!(Neighbours: observed, predicted);
