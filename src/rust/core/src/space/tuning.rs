//! Every constant of the baseline of space that changes a result by more than rounding or
//! quadrature does. The *width* of a window is the side of a cube of its volume.

// Tapers and distances.

/// A window is turned level if that shrinks its bounding box to this share. Tapers and wavenumbers
/// cost in proportion to that box.
pub const TURNED_SHARE: f64 = 0.5;

/// More tapers are steadier, and shorten the usable range.
pub fn usual_tapers(processes: usize) -> usize {
    (2 * processes + 4).max(16)
}

/// The lag window is held at this, where the usable range ends. Dividing by less would add more
/// noise than it removes bias.
pub const LAG_FLOOR: f64 = 0.25;

/// spatstat's rule ends a curve at this share of the shortest side, or where a ball holds the
/// second number of points of an average type. It has the third number of distances.
pub const CURVE_SHARE: f64 = 0.25;
pub const CROWDED_BALL: f64 = 1000.0;
pub const CURVE_DISTANCES: usize = 513;

/// Tests stop at this share of the width, as blocks must be about as wide as the distances.
pub const TESTED_SHARE: f64 = 0.15;

/// The pair correlation's bandwidth, times `kmax`. A lower one rings.
pub const DAMPING: f64 = 0.4;
/// With close pairs it is at most this share of an average type's spacing.
pub const NARROW_BANDWIDTH: f64 = 0.1;

// The lattice of wavenumbers.

/// `dk` grows by one step for each this many tapers along a side. More are slower.
pub const TAPERS_PER_STEP: f64 = 3.0;
/// Such a lattice folds in the pairs that lie `1 / dk` apart. Patchy types can have very many, and
/// they show at low wavenumbers. So this many of its steps are taken from the finest lattice.
pub const FINEST_SHELLS: f64 = 4.0;
/// More types do not make patches smaller, so that part stops at this many waves across the width.
/// More would cost hundreds of types most of their time.
pub const FINEST_WAVES: f64 = 21.0;

/// `kmax` is one over the points' spacing, or up to this multiple of that if it takes few enough
/// wavenumbers. More are worth it where close pairs cannot help.
pub const CHEAP_MULTIPLE: f64 = 4.0;
pub const CHEAP_WITH_PAIRS: f64 = 12_000.0;
pub const CHEAP_ALONE: f64 = 50_000.0;
/// A wavenumber's work grows with the processes and a close pair's does not. So beyond this many,
/// `kmax` falls in proportion, to the second share at the least.
pub const MANY_PROCESSES: f64 = 64.0;
pub const LOWEST_MULTIPLE: f64 = 0.4;
/// `kmax` is at least this many steps.
pub const FEWEST_SHELLS: f64 = 8.0;

// Close pairs.

/// They reach this many times `1 / kmax`. More meet the lattice more smoothly, and are slower.
pub const REACH_WAVELENGTHS: f64 = 3.0;
/// Their spectra's least eigenvalue, relative to the atoms. A higher one is steadier, and adjusts
/// less for tight clusters.
pub const EIGENVALUE_FLOOR: f64 = 0.01;
/// A cross-spectrum with less than this multiple of its noise is taken as 0. The two are compared
/// over the second number of wavenumbers on each side. A higher one is steadier with many types.
pub const NOISE_POWER: f64 = 1.75;
pub const NOISE_NEIGHBOURS: usize = 12;

/// A linear prediction can fall below nothing, so it is held at this share of chance.
pub const LEAST_PREDICTED: f64 = 0.1;

/// A trend is whatever has fewer waves than this in one bandwidth. More remove a sharper trend, and
/// more of a real link with it.
pub const TREND_WAVES: f64 = 1.0;
/// With a trend, the default distances of a test reach at most this share of its bandwidth. Hardly
/// anything is left to test beyond.
pub const TREND_REACH: f64 = 0.5;
/// A check of the settings looks for a trend with a bandwidth of this share of the width.
pub const USUAL_TREND_SHARE: f64 = 0.1;

// The test between types.

/// Its kernels have soft edges, so more distances would add nothing. The shortest is at most the
/// second share of the longest.
pub const TEST_DISTANCES: usize = 16;
pub const SHORTEST_SHARE: f64 = 1.0 / 8.0;
/// Its `kmax` is this over the spacing, which gives a grid of two nodes to a point. A small pattern
/// gets up to the second number of modes, and the longest distance gets the third number of waves.
pub const TESTED_MULTIPLE: f64 = 0.7;
pub const SMALL_MODES: f64 = 4000.0;
pub const LONGEST_WAVES: f64 = 2.0;
/// Its grid is kept to about this many bytes, whatever the user's budget.
pub const TEST_BYTES: f64 = 1e9;

/// The regression needs several tiles.
pub fn fewest_modes(processes: usize) -> f64 {
    (25.0 * processes as f64).max(100.0)
}

/// By dimension, the share of the width over which the weight falls to 0 at the edge. Unseen points
/// outside are a cause that all types share. A wider edge lessens that bias, and the power.
pub const EDGE_SHARES: [f64; 3] = [0.1, 0.05, 0.25];
/// Each ring of wavenumbers is wider than the last by about this share. Wider rings give steadier
/// spectra, which follow patchiness less closely.
pub const RING_GROWTH: f64 = 0.2;
/// A covariate's power below this share of its highest is not raised to the same level. It is
/// mostly the kinks of its grid, which would drown its signal.
pub const LEAST_POWER_OF_FIELD: f64 = 3e-3;
/// A ball's edge is blurred by a Gaussian with this share of its radius. A softer one has more
/// power for links that fade, and blurs the distances.
pub const SOFTNESS: f64 = 0.25;
/// A tile has this many independent modes for each process. Larger tiles lose less to fitting, and
/// follow a broad cause less closely.
pub const MODES_PER_PROCESS: f64 = 8.0;
/// What is explained at wavenumbers below about this share of a tile's width may be wrong. A lower
/// one finds links between types that only share a broad cause, and a higher one misses real ones.
pub const MISFIT_IN_TILES: f64 = 0.21;
/// In the variance, the prediction is held at this share of chance, as its noise does not vanish
/// when it does. A lower one gives false edges among a hundred species, and a higher one costs
/// power for types that live apart.
pub const LEAST_SHARE_IN_VARIANCE: f64 = 0.5;

/// A deviation this large is about as rare as one chance overlap of two patches. So only larger
/// ones are checked for that, and none is lowered below this.
pub const CHECKED_BEYOND: f64 = 3.0;
/// The standard errors that one block may add. More would find more links, and more false ones.
pub const MOST_FROM_BLOCK: f64 = 1.5;
/// A block is this many times as wide as the distance, unless there would be more than the second
/// number.
pub const BLOCK_IN_RADII: f64 = 3.0;
pub const INFLUENCE_BLOCKS: usize = 1024;

// The test within one type, and bands.

/// The distances at which null curves are compared.
pub const NULL_DISTANCES: usize = 33;
/// The blocks of that test and of a band. Real association correlates neighbouring blocks, so a
/// band's are wider. Large patterns have up to the third number.
pub const TEST_BLOCKS: usize = 64;
pub const BAND_BLOCKS: usize = 36;
pub const MOST_BLOCKS: usize = 400;
/// The share of the tapers' misfit that may be wrong. A higher one gives a more cautious test.
pub const MISFIT_MULTIPLE: f64 = 0.6;

// Predicted intensities, kernels and maps.

/// The predictor's `dk`, in steps. Half a step keeps one edge from predicting the opposite one.
pub const PREDICTOR_STEP: f64 = 0.5;
/// Its default `kmax` is kept to what about this many bytes hold, whatever the user's budget.
pub const PREDICTOR_BYTES: f64 = 2e9;
/// Its noise is overstated by this factor. A smooth covariate's coefficients are wildly noisy where
/// it has no power, and a chance excess there would pass for signal.
pub const NOISE_MARGIN: f64 = 1.25;
/// A type's kernel has this share of the best bandwidth. It is read near its peak, where bias
/// matters more than noise.
pub const KERNEL_SMOOTHING: f64 = 0.5;
/// A covariate's mean nearby is under a Gaussian with this share of the usable range.
pub const NEARBY_SHARE: f64 = 0.25;
/// A map of the pair correlation is smoothed over about this many pairs. More are steadier.
pub const MAP_PAIRS: f64 = 100.0;
/// By dimension, the most nodes along one axis of a picture.
pub const MOST_NODES: [usize; 3] = [4097, 513, 65];
