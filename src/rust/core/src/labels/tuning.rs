//! Every constant of the baseline of labels that changes a result, but for those of the test
//! itself, which are in `evidence`. Distances are in spacings.

use std::ops::RangeInclusive;

/// The spacing comes from the distance to this neighbour. A nearer one would follow packing and
/// clumps, and a further one the gaps in a tissue.
pub const SPACING_RANK: usize = 18;
/// It is measured at no more than this many points. Fewer are quicker, and let a trim of the image
/// move every distance more.
pub const SPACING_SAMPLE: usize = 50_000;

/// The default distances of a curve and of its confidence band, and how many of each there are.
/// Longer ones take time as their area, and more of them widen a band.
pub const CURVE_DISTANCES: (RangeInclusive<f64>, usize) = (0.0..=6.0, 129);
pub const BAND_DISTANCES: (RangeInclusive<f64>, usize) = (1.0..=4.0, 7);
/// The default bandwidth of the pair correlation. A wider one is steadier, and blurs contact.
pub const BANDWIDTH: f64 = 0.3;

/// Among this many types or fewer, a pair holds so many of the points that their positions say much
/// of its association. A result then mentions the baseline of space, unless the points are packed.
pub const FEW_KINDS: usize = 5;

// The partial K function.

/// The reaches of the smooth neighbourhoods whose mix of types predicts. A narrower first follows
/// close recruitment, and a wider second follows zones. Each point counts by its neighbours within
/// the first.
pub const MIX_REACHES: [f64; 2] = [2.2, 5.0];
/// The most types that adjust one by one. Any rarer ones are pooled. More would explain more among
/// hundreds of genes, and cost time as their cube.
pub const MOST_ADJUSTERS: usize = 40;
/// The compact parts that are each predicted from a fit to the others. More lose less data to each
/// fit, and have more border to leak across.
pub const FOLDS: usize = 8;
/// Points this close, in different folds, are taken to leak between them. A wider border undoes
/// more of the leak through broad patches, and adds noise.
pub const FOLD_BORDER: f64 = 3.2;
/// In a tiny image, at least this share of close pairs is taken to lie within a fold. A lower one
/// undoes more of the leak there, and adds noise.
pub const LEAST_WITHIN_FOLDS: f64 = 0.5;
/// This keeps a very rare type's coefficients finite. A higher one adjusts less for such types.
pub const MIX_RIDGE: f64 = 0.3;
/// The partial test's blocks hold about this many points, and number at most the second, unless the
/// other tests have more. Smaller blocks follow the patches of a small image, and cut more pairs.
pub const PARTIAL_BLOCK_POINTS: usize = 50;
pub const PARTIAL_BLOCKS: usize = 128;
/// Each class of distances between blocks reaches this many times as far as the last. Narrower
/// classes follow a patch's fall more closely, and are noisier.
pub const LAG_GROWTH: f64 = 1.4;
/// The partial answer's one allowance: a linear prediction is good to about this share of what it
/// explains. A lower one gives narrower intervals, which miss the truth beside strong causes.
pub const LINEAR_ERROR: f64 = 1.0 / 6.0;

/// That share for a cohort, whose distances go below the first reach of the mix. The mix cannot see
/// anything finer than that, and the share that it misses grows as one over the distance.
pub fn linear_error(spacings: f64) -> f64 {
    LINEAR_ERROR * (MIX_REACHES[0] / spacings).max(1.0)
}

// The neighbour model.

/// The reaches of the smooth neighbourhoods that predict a label. Wider ones follow broader
/// patches, and cost time as their volume. The last is also the default niche.
pub const SMOOTH_REACHES: [f64; 3] = [2.0, 4.0, 8.0];
/// Links are sought within these distances, and by default tested there. More would cost power, as
/// each is allowed for. Points within the first touch, and a link's count is within the second.
pub const LINK_RADII: [f64; 3] = [1.5, 2.2, 3.2];
/// A count of neighbours is divided by this, so that its coefficient is of order 1. A higher one
/// lets the prior shrink that coefficient more.
pub const COUNT_UNIT: f32 = 5.0;
/// Added to a type's weight of neighbours before its log is taken. A higher one is steadier, and
/// follows a hard edge less well.
pub const PSEUDO_COUNT: f32 = 0.5;
/// A niche is described by the shares of at most this many types, the commonest. Each one adds a
/// term to every type.
pub const NICHE_TYPES: usize = 32;

/// The precision of each coefficient's normal prior, which keeps a separated fit finite. An
/// intercept's is much lower, so that every type's total is kept. A higher one shrinks the terms of
/// rare types more.
pub const PRECISION: f64 = 1.0;
pub const INTERCEPT_PRECISION: f64 = 0.01;

/// In a round of links, a pair is scored in full if it seems among this many clearest for both its
/// classes. More would find a link that a rough score understates sooner, and take longer.
pub const CANDIDATES_PER_CLASS: usize = 5;
/// A cohort's survey leaves out correlations between pairs below this, which are most of them. A
/// lower one chooses the links more exactly, and makes each survey larger.
pub const LEAST_SHARED: f64 = 0.03;

/// Two pairs whose scores have this correlation or more can hardly be told apart, so they do not
/// enter in one round. A lower one names more aliases, and takes more rounds.
pub const ALIAS_CORRELATION: f64 = 0.65;

/// The points in a block. Larger blocks are more nearly independent, and fewer.
pub const BLOCK_POINTS: usize = 150;

/// Beyond this many strata, each is taken for a small unit such as a cell, and only neighbours
/// within one stratum count. More regions would each need a table for every region that they touch.
pub const MOST_REGIONS: usize = 500;
/// Each ordered pair of strata that meet has a table. Tiles and regions give far fewer than this,
/// and hundreds of strata that are mixed in space would take minutes.
pub const MOST_STRATA_PAIRS: usize = 50_000;

// Responses.

/// A type's responses are modelled by default if it has this many points. Fewer add tests that have
/// no power.
pub const ENOUGH_VALUES: usize = 50;
/// With fewer values than this, the terms would leave nothing to test.
pub const FEWEST_VALUES: usize = 20;
/// The most neighbouring types that one response is adjusted for. Each has three terms.
pub const MOST_RESPONSE_LINKS: usize = 6;
/// The reaches of the knots through which earlier neighbours carry an unmeasured field. Two points
/// meet within about 1.4 times these. A wider first one follows broader fields.
pub const FIELD_REACHES: [f64; 4] = [12.8, 6.4, 3.2, 1.6];
/// Knots are at least this share of their reach apart. Closer ones give smoother weights, and take
/// longer.
pub const KNOT_GAP: f64 = 0.7;
/// The weight `b` of a point at a knot, which makes a typical neighbour weigh about 1. A lower one
/// leans more on the wider means, which suits a weak field and not a strong one.
pub const KNOT_WEIGHT: f32 = 1.8;
/// The times that the filter is estimated, each from the residuals that the last one gave. With
/// one, a strong effect would pass for a field. More take longer.
pub const FILTER_ROUNDS: usize = 2;
/// A block holds at least about this many of the responding points. With fewer, a compact type's
/// blocks would be too small to be independent.
pub const BLOCK_VALUES: usize = 40;
/// Small strata allow blocks down to this size, as each stratum has its own mean. Smaller ones
/// are more, and less nearly independent.
pub const STRATA_BLOCK_VALUES: usize = 8;
/// If the filter removes all of a column, its score has up to this much more variance than the
/// model gives, as a multiple of that. A lower one has more power in a field, and false findings
/// there.
pub const FIELD_EXCESS: f64 = 2.0;
/// The precision of the prior for a slope of the log odds or the log rate. A higher one shrinks the
/// effects on rare outcomes more, and a lower one lets a separated fit go further.
pub const SLOPE_PRECISION: f64 = 0.25;
/// The tissue's edge is sought among the neighbours this far beyond the longest distance. A wider
/// margin takes fewer gaps for an edge, and misses more bays.
pub const EDGE_MARGIN: f64 = 2.0;
/// A neighbouring type may leak a response if its mean is higher by this many of the responding
/// type's standard deviations. A lower one flags more findings as leaky.
pub const FAR_MORE: f64 = 1.0;

/// Of this many types that could adjust, the most that may have a link to any other type. It is all
/// of a thousand, and then falls, so that the pairs that might be linked stay below a million.
pub fn most_given(types: usize) -> usize {
    (1_000_000_000 / (types * types).max(1)).max(MOST_ADJUSTERS)
}

/// The most blocks. Each has a table of all the pairs of types, so many types have fewer.
pub fn most_blocks(types: usize) -> usize {
    (10_000_000 / (types * types)).clamp(36, 256)
}

/// About the most points of one type that are fitted and scored. Beyond a few thousand the misfit
/// outweighs the noise, so more would add time and no power. Many types have fewer, for memory.
pub fn sample_size(types: usize) -> f64 {
    (1.2e6 / types as f64).min(4000.0)
}

/// The most types that a point chooses among. A fit costs the square of this, and a pair loses
/// about one part in this of its information.
pub fn group_size(types: usize) -> usize {
    (1600 / types).max(8)
}

/// The most links that one type may have. Further links can still be edges, but are not adjusted
/// for.
pub fn most_links(types: usize) -> usize {
    (256 / types).max(3)
}
