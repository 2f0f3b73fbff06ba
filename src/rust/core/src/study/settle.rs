//! What all the images of a cohort share: their distances and their links.

use super::links::choose_links;
use super::tuning::{CURVE_DISTANCES, DISTANCES};
use super::{ImageScale, Survey};
use crate::evidence::links::Pair;
use crate::input::{even_steps, Wanted};
use crate::numeric::special::{quantile, two_digits};
use crate::plan::score_distance;
use crate::value::as_record;

/// A study's defaults. None depends on any grouping of the images.
pub struct StudyPlan {
    /// The typical image's spacing, which is the unit of the default distances.
    pub spacing: f64,
    /// The typical image's usable range.
    pub range: f64,
    /// The distances of the curves.
    pub curve_distances: Vec<f64>,
    /// The distances that a comparison tests.
    pub distances: Vec<f64>,
    /// The one distance of a table of scores, which is among those.
    pub score_distance: f64,
    /// The pairs of types that every image's neighbour model links. It is absent if no image has a
    /// pair that could be linked.
    pub links: Option<Vec<Pair>>,
}

as_record!(StudyPlan: spacing, range, curve_distances, distances, score_distance, links);

/// Settles a study from its images' `measures` and any `surveys`, which must number their types
/// alike. The default distances are kept within the usable range, and those `wanted` for the
/// curves.
pub fn settle(measures: &[ImageScale], surveys: &[Survey], wanted: &Wanted) -> StudyPlan {
    let median =
        |value: fn(&ImageScale) -> f64| quantile(&Vec::from_iter(measures.iter().map(value)), 0.5);
    let longest = || wanted.longest.unwrap_or_else(|| median(|one| one.longest));
    let usual_curves = || even_steps(0.0, longest(), CURVE_DISTANCES);
    let curve_distances = wanted.radii.clone().unwrap_or_else(usual_curves);
    let [shortest, longest] = [0, curve_distances.len() - 1].map(|at| curve_distances[at]);

    let (spacing, range) = (median(|one| one.spacing), median(|one| one.range));
    let score_distance = score_distance(spacing).clamp(shortest, longest);
    let ([from, to], count) = DISTANCES;
    let at_power = |power: &f64| two_digits(spacing * power.exp2());
    let mut distances: Vec<f64> =
        even_steps(from.log2(), to.log2(), count).iter().map(at_power).collect();
    distances.retain(|radius| (shortest..=longest.min(range)).contains(radius));
    distances.push(score_distance);
    distances.sort_by(f64::total_cmp);
    distances.dedup();

    let can_link = surveys.iter().any(|survey| !survey.pairs.is_empty());
    let links = can_link.then(|| choose_links(surveys));
    StudyPlan { spacing, range, curve_distances, distances, score_distance, links }
}
