//! Every constant of a cohort that changes a result.

/// The default distances run from the first number of spacings to the second, in this many
/// geometric steps. Finer steps cost little power, as near distances give like tests, but take
/// time.
pub const DISTANCES: ([f64; 2], usize) = ([0.25, 4.0], 9);

/// An image also keeps its counts at each distance of two digits between these powers of ten, in
/// spacings. A wider range saves counting again, and makes a study larger.
pub const KEPT_POWERS: [f64; 2] = [-0.2, 0.8];

/// The number of distances of a study's curves. More are smoother, and make a study larger.
pub const CURVE_DISTANCES: usize = 129;

/// A distance is left out for a pair if chance gives it fewer pairs of points than this in the
/// whole cohort, unless it is the longest. It could find little, and would cost the others power.
pub const FEWEST_PAIRS: f64 = 10.0;

/// A strong link is far from linear, so a regression on it is good only to this share of what it
/// explains. With less, a strong link brings false ones with it. This affects no p-value.
pub const REGRESSION_ERROR: f64 = 0.5;

/// The events that must be left for Cox's model after one for each coefficient. Fewer would let
/// smaller cohorts be tested, with p-values that are less exact.
pub const FEWEST_SPARE_EVENTS: usize = 4;

/// An effect changes by about this share of itself, or less, when the log of a type's share or of
/// the image's size rises by one. A higher one is safer where the groups differ in those, and costs
/// power there.
pub const ABUNDANCE_SLOPE: f64 = 0.15;

/// In Cox's model, a score whose standard deviation has a standard error beyond this is taken as
/// separated, and is not tested. A higher one reports more estimates that mean nothing.
pub const WIDEST_ERROR: f64 = 10.0;
