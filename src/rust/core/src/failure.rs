//! Why a computation gave no result. A front end words each, with its own names for the remedy.

use std::fmt;

use crate::value::{record, Value};

/// Why a computation gave no result.
#[derive(Debug, PartialEq)]
pub enum Failure {
    /// The caller asked to stop.
    Cancelled,
    /// Even the most frugal way needs this many bytes.
    Memory(f64),
    /// The results alone would need this many.
    TooManyResults(f64),
    /// About this many pairs of points would have to be counted.
    TooManyPairs(f64),
    /// A type of the one pair that was asked about has no curve.
    TooFewPoints,
    /// The plan's baseline has no such result.
    OtherBaseline,
    /// Labels were to be compared, and all the points have one type.
    OneType,
    /// Labels were to be compared, and every stratum holds one type.
    UnmixedStrata,
    /// The strata are so mixed in space that over this many pairs of them meet.
    MixedStrata(usize),
    /// All the points lie at one place.
    NoSpacing,
    /// The window's tapers would need a basis of this many terms.
    BasisTooLarge(f64),
    /// The window is too thin or scattered for its tapers.
    Unresolved {
        /// The tapers that could be made.
        made: usize,
        /// Those that were asked for.
        wanted: usize,
    },
    /// Tapers were asked for by side, this many in all, and the window is no box.
    NoSides(usize),
    /// The tapers were made for another window.
    ForeignTapers,
    /// There must be more tapers than processes in a regression.
    TooFewTapers {
        /// The types and fields.
        processes: usize,
        /// The tapers.
        tapers: usize,
    },
    /// `dk` is far from these, which are one over the sides.
    FarSpacing(Vec<f64>),
    /// `kmax` is below the lattice's step.
    LowKmax {
        /// That step.
        step: f64,
        /// The default `kmax`.
        usual: f64,
    },
    /// `kmax` is too high.
    TooManyWavenumbers {
        /// The wavenumbers that it would take.
        count: f64,
        /// The default `kmax`.
        usual: f64,
    },
    /// A field would need this many pixels to reach `kmax`.
    TooManyPixels(f64),
    /// A map's lags can reach only this far.
    LongLag(f64),
    /// No node of the test's grid lies well inside the window.
    ThinWindow,
}

impl Failure {
    /// A few words, and the numbers in the order of the fields.
    fn parts(&self) -> (&'static str, Vec<f64>) {
        match *self {
            Self::Cancelled => ("cancelled", vec![]),
            Self::Memory(bytes) => ("too little memory", vec![bytes]),
            Self::TooManyResults(bytes) => ("too many results", vec![bytes]),
            Self::TooManyPairs(pairs) => ("too many pairs", vec![pairs]),
            Self::TooFewPoints => ("too few points", vec![]),
            Self::OtherBaseline => ("other baseline", vec![]),
            Self::OneType => ("one type", vec![]),
            Self::UnmixedStrata => ("unmixed strata", vec![]),
            Self::MixedStrata(most) => ("mixed strata", vec![most as f64]),
            Self::NoSpacing => ("no spacing", vec![]),
            Self::BasisTooLarge(terms) => ("basis too large", vec![terms]),
            Self::Unresolved { made, wanted } => ("unresolved", vec![made as f64, wanted as f64]),
            Self::NoSides(tapers) => ("no sides", vec![tapers as f64]),
            Self::ForeignTapers => ("foreign tapers", vec![]),
            Self::TooFewTapers { processes, tapers } => {
                ("too few tapers", vec![processes as f64, tapers as f64])
            }
            Self::FarSpacing(ref steps) => ("far spacing", steps.clone()),
            Self::LowKmax { step, usual } => ("low kmax", vec![step, usual]),
            Self::TooManyWavenumbers { count, usual } => {
                ("too many wavenumbers", vec![count, usual])
            }
            Self::TooManyPixels(pixels) => ("too many pixels", vec![pixels]),
            Self::LongLag(longest) => ("long lag", vec![longest]),
            Self::ThinWindow => ("thin window", vec![]),
        }
    }
}

impl From<Failure> for Value {
    fn from(failure: Failure) -> Self {
        let (failure, sizes) = failure.parts();
        record!(failure, sizes)
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let (words, sizes) = self.parts();
        write!(formatter, "{words}")?;
        sizes.iter().try_for_each(|size| write!(formatter, ", {size}"))
    }
}

impl std::error::Error for Failure {}
