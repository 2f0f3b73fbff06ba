//! Why a computation gave no result, and what must be said beside one that it gave. A front end
//! words each, with its own names for the remedy.

use std::fmt;

use crate::value::worded;

worded! {
    /// Why a result needs a second look.
    enum Caution {
        /// A fit of the neighbour model reached its limit of steps.
        NeighbourModelUnconverged,
        /// A fit of a response did.
        ResponseUnconverged,
        /// A fit of a cohort's counts did.
        CountModelUnconverged,
    }
}

worded! {
    /// Why a computation gave no result.
    enum Failure {
        /// The caller asked to stop.
        Cancelled,
        /// The core broke one of its own rules, which is never the user's fault.
        Bug {
            /// What the broken assertion said.
            message: String,
        },
        /// The system would not start the threads.
        NoThreads {
            /// The number that were asked for.
            threads: usize,
        },
        /// Even the most frugal way exceeds the memory budget.
        Memory {
            /// The bytes that the most frugal way needs.
            bytes: f64,
        },
        /// The results alone would exceed the memory budget.
        TooManyResults {
            /// The bytes that the results need.
            bytes: f64,
        },
        /// More types take part than the method allows.
        TooManyTypes {
            /// The number of types that take part.
            count: usize,
            /// The most that it allows.
            limit: usize,
        },
        /// So many pairs of types are to be reported that they would exceed the memory budget.
        TooManyReported {
            /// The number of pairs that were asked for.
            pairs: f64,
            /// About how many bytes those pairs need.
            bytes: f64,
        },
        /// Counting the close pairs of points would take too long.
        TooManyPairs {
            /// About how many there are.
            pairs: f64,
            /// The most that are counted.
            limit: f64,
        },
        /// A type of the one pair that was asked about has no curve.
        TooFewPoints,
        /// Labels were to be compared, and all the points have one type.
        OneType,
        /// Labels were to be compared, and every stratum holds one type.
        UnmixedStrata,
        /// The strata are so mixed in space that too many pairs of them meet.
        MixedStrata {
            /// The most pairs of strata that may meet.
            limit: usize,
        },
        /// A response has infinite values.
        InfiniteResponse {
            /// The name of the first response that has any.
            response: String,
        },
        /// There is an exposure, and a response's values are not all counts.
        NotCounts {
            /// The name of the first response that has other values.
            response: String,
        },
        /// An exposure is negative or infinite.
        BadExposure,
        /// All the points lie at one place.
        NoSpacing,
        /// The window's tapers would need too large a basis.
        BasisTooLarge {
            /// The terms that the basis would have.
            terms: f64,
            /// The most that it may have.
            limit: f64,
        },
        /// The window is too thin or scattered for its tapers.
        Unresolved {
            /// The tapers that could be made.
            made: usize,
            /// The tapers that were asked for.
            wanted: usize,
        },
        /// Tapers were asked for by side, and the window is no box.
        NoSides {
            /// The number of tapers that the sides would give in all.
            tapers: usize,
        },
        /// The tapers were made for another window.
        ForeignTapers,
        /// There must be more tapers than processes in a regression.
        TooFewTapers {
            /// The number of types and fields.
            processes: usize,
            /// The number of tapers.
            tapers: usize,
        },
        /// `dk` is far from one over the window's sides.
        FarSpacing {
            /// One over each of the window's sides, which is the usual step.
            steps: Vec<f64>,
        },
        /// `kmax` is below the lattice's step.
        LowKmax {
            /// The step between the lattice's wavenumbers.
            step: f64,
            /// The default `kmax`.
            usual: f64,
        },
        /// `kmax` is so high that the lattice would have too many wavenumbers.
        TooManyWavenumbers {
            /// The wavenumbers that it would take.
            count: f64,
            /// The most that a lattice may have.
            limit: f64,
            /// The default `kmax`.
            usual: f64,
        },
        /// A field would need too many pixels to reach `kmax`.
        TooManyPixels {
            /// The pixels that it would need.
            count: f64,
            /// The most that it may have.
            limit: f64,
        },
        /// A map's lags were asked to reach beyond half the window.
        LongLag {
            /// How far they can reach.
            longest: f64,
        },
        /// A trend's bandwidth is so narrow that nothing finer is left.
        NarrowTrend {
            /// The least that it may be.
            least: f64,
        },
        /// No node of the test's grid lies well inside the window.
        ThinWindow,
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{self:?}")
    }
}

impl std::error::Error for Failure {}
