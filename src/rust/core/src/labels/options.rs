//! What a user may choose for labels, and what is then settled.

use crate::input::Covariate;
use crate::value::as_record;

/// Whether to adjust for the mix of types in each point's wider neighbourhood.
#[derive(Clone, Copy, Default)]
pub enum Niche {
    /// No niche is adjusted for.
    #[default]
    None,
    /// The mix of types within the default radius is adjusted for.
    Usual,
    /// The mix of types within this radius, in the user's units, is adjusted for.
    Radius(f64),
}

/// The choices for the baseline of labels.
#[derive(Default)]
pub struct LabelOptions {
    /// A code for each point. Labels are compared only among points with the same code.
    pub strata: Option<Vec<u32>>,
    /// Values that the points carry, every one of which is adjusted for.
    pub covariates: Vec<Covariate>,
    /// Whether the wider mix of types around each point is adjusted for, and how wide it is.
    pub niche: Niche,
    /// The unit of every default distance. By default it comes from the points.
    pub spacing: Option<f64>,
    /// The number of spatial blocks in which evidence is compared between places.
    pub blocks: Option<usize>,
    /// For an image of a cohort: the pairs of types that are linked. By default they are sought.
    pub links: Option<Vec<(usize, usize)>>,
}

/// What a plan has settled for labels.
#[derive(Clone)]
pub struct LabelSettings {
    /// The number of strata, which is 1 if none were given.
    pub strata: usize,
    /// The radius of a niche, if niches are adjusted for.
    pub niche: Option<f64>,
    /// Whether the niche is so narrow that it absorbs the very links that are sought.
    pub narrow_niche: bool,
    /// Whether the neighbour model is used. If not, as with two types, direct results are the
    /// ordinary ones.
    pub adjusted: bool,
    /// Whether two types have no mix of others, so that their partial curve is the ordinary one.
    pub few_types: bool,
    /// Whether the points are few in kind and not packed, so that space would have more power.
    pub sparse: bool,
}

as_record!(LabelSettings: strata, niche, narrow_niche, adjusted, few_types, sparse);
