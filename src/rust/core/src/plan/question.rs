//! What goes in: a pattern, a baseline, and what is wanted of them.

use crate::radial::{Request, Sector, Summary};
use crate::space::SpaceOptions;
use crate::special::ratio;
use crate::window::axes;
use crate::Point;

/// Points in the user's units, each with a type.
pub struct Pattern {
    pub(crate) dimension: usize,
    pub(crate) points: Vec<Point>,
    pub(crate) types: Vec<u32>,
    pub(crate) weights: Option<Vec<f64>>,
}

impl Pattern {
    /// From one to three coordinates of each point, its type counted from 0, and any weight.
    pub fn new(coordinates: &[&[f64]], types: Vec<u32>, weights: Option<Vec<f64>>) -> Self {
        Self { dimension: coordinates.len(), points: points_of(coordinates), types, weights }
    }

    /// Of each of this many types.
    pub(super) fn shares(&self, types: usize) -> Vec<f64> {
        let mut counts = vec![0.0; types];
        self.types.iter().for_each(|&label| counts[label as usize] += 1.0);
        counts.iter().map(|count| count / self.types.len() as f64).collect()
    }

    /// Divides each weight by the mean of its type, so that constant weights change nothing.
    pub(crate) fn scale_weights(&mut self, types: usize) {
        let Some(weights) = &mut self.weights else { return };
        let mut totals = vec![[0.0; 2]; types];
        for (&label, weight) in self.types.iter().zip(&*weights) {
            let [points, sum] = totals[label as usize];
            totals[label as usize] = [points + 1.0, sum + weight];
        }
        for (&label, weight) in self.types.iter().zip(weights) {
            let [points, sum] = totals[label as usize];
            *weight = ratio(*weight * points, sum);
        }
    }
}

pub(crate) fn points_of(coordinates: &[&[f64]]) -> Vec<Point> {
    let mut points = vec![Point::default(); coordinates[0].len()];
    for (&axis, values) in axes(coordinates.len()).iter().zip(coordinates) {
        points.iter_mut().zip(*values).for_each(|(point, &x)| point[axis] = x);
    }
    points
}

/// What the types are compared with.
pub enum Baseline {
    /// The empty window.
    Space(Box<SpaceOptions>),
    /// All the points, wherever those lie. No weight may be negative.
    Labels(LabelOptions),
}

/// A summary function.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Function {
    /// The neighbours within a distance, over their intensity.
    K,
    /// The radius of the ball whose volume is K.
    #[default]
    L,
    /// The covariance within a distance.
    C,
    /// The pair correlation.
    Pcf,
}

/// The function, and where it is wanted. Each `None` stands for the default.
#[derive(Clone, Default)]
pub struct Wanted {
    /// Which.
    pub function: Function,
    /// Increasing distances.
    pub radii: Option<Vec<f64>>,
    /// Without those, the longest distance.
    pub longest: Option<f64>,
    /// Without those, the number of distances.
    pub count: Option<usize>,
    /// Of the pair correlation's smoothing, or a predictor's.
    pub bandwidth: Option<f64>,
    /// The directions that count, if not all do.
    pub sector: Option<Sector>,
}

impl Wanted {
    /// The user's distances, or the `usual` ones stretched to what was asked for.
    pub(crate) fn distances(&self, usual: Vec<f64>) -> Vec<f64> {
        let last = usual[usual.len() - 1];
        let longest = self.longest.unwrap_or(last);
        match (&self.radii, self.longest, self.count) {
            (Some(radii), ..) => radii.clone(),
            (None, None, None) => usual,
            _ => even_steps(usual[0] / last * longest, longest, self.count.unwrap_or(usual.len())),
        }
    }

    pub(super) fn request(&self, radii: &[f64], bandwidth: f64) -> Request {
        let summary = match self.function {
            Function::Pcf => Summary::Density { bandwidth },
            _ => Summary::Cumulative,
        };
        Request { radii: radii.to_vec(), summary, sector: self.sector }
    }
}

/// Two numbers or more, of which the ends are exact.
pub(crate) fn even_steps(from: f64, to: f64, count: usize) -> Vec<f64> {
    let step = (to - from) / (count - 1) as f64;
    (0..count - 1).map(|at| from + at as f64 * step).chain([to]).collect()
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
