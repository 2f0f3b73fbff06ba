//! What a user may choose against space, and what is then settled.

use super::{Family, Field, Region};
use crate::space::analysis::Correction;
use crate::space::lattice::Inversion;
use crate::value::as_record;

/// What the wavenumbers are to suit.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// Curves and tests. Only these have close pairs.
    Curves,
    /// A spectrum or a coherence.
    Spectrum,
    /// A map of the pair correlation.
    PairMap,
    /// Kernels, predicted intensities and neighbours.
    Predictor,
}

/// How the tapers of an analysis are chosen.
pub enum TaperChoice {
    /// As many are made as suit what is adjusted for.
    Usual,
    /// This many are made: one number in all, or on a box one for each side.
    Counts(Vec<usize>),
    /// A family that was made before is used again.
    Made(Box<Family>),
}

/// The choices for the baseline of space. Each `None` stands for the default.
pub struct SpaceOptions {
    /// Where points could be seen.
    pub region: Region,
    /// What the plan is for.
    pub purpose: Purpose,
    /// Whether a slanted region must stay as it lies. It always does, except for curves.
    pub upright: bool,
    /// The points of each type that the pattern was given without, because it takes no part.
    pub omitted: Vec<usize>,
    /// Covariates on grids, every one of which is adjusted for.
    pub fields: Vec<Field>,
    /// Fields that each of the `followers` is tested against.
    pub partners: Vec<Field>,
    /// The types that are tested against the `partners`.
    pub followers: Vec<usize>,
    /// A bandwidth. Anything broader that the types share is adjusted for.
    pub trend: Option<f64>,
    /// The number of tapers, or a family that was made before.
    pub tapers: TaperChoice,
    /// The highest wavenumber. If it is set, no close pairs are counted without a `reach`.
    pub kmax: Option<f64>,
    /// With a `kmax`, the reach of the close pairs. A simulation takes both from the data's plan.
    pub reach: Option<f64>,
    /// The wavenumbers' spacing: one for all sides, or one for each.
    pub dk: Option<Vec<f64>>,
    /// Whether the tapers' shrinkage is undone.
    pub correction: Correction,
    /// Whether partial spectra are multiplied by `M / (M - q)`.
    pub debias: bool,
    /// How spectra become functions of distance.
    pub inversion: Inversion,
    /// Whether smooth fields are interpolated beyond their grids even with no close pairs.
    pub interpolate: bool,
    /// The number of spatial blocks in which evidence is compared between places.
    pub blocks: Option<usize>,
}

impl SpaceOptions {
    /// The defaults, for curves and tests.
    pub fn new(region: Region) -> Self {
        Self {
            region,
            purpose: Purpose::Curves,
            upright: false,
            omitted: Vec::new(),
            fields: Vec::new(),
            partners: Vec::new(),
            followers: Vec::new(),
            trend: None,
            tapers: TaperChoice::Usual,
            kmax: None,
            reach: None,
            dk: None,
            correction: Correction::Taper,
            debias: true,
            inversion: Inversion::Shells,
            interpolate: false,
            blocks: None,
        }
    }
}

/// What a plan has settled against space.
#[derive(Clone)]
pub struct SpaceSettings {
    /// The highest wavenumber of the curves' lattice.
    pub kmax: f64,
    /// The spacing of that lattice along each side.
    pub dk: Vec<f64>,
    /// Up to this wavenumber the spacing is `1 / side` instead.
    pub finest_to: Option<f64>,
    /// The distance within which close pairs are counted, if any are.
    pub reach: Option<f64>,
    /// The highest wavenumber of the test between types.
    pub tested_kmax: f64,
    /// A bandwidth that suits a search for trends in this window, unless the points are too sparse.
    pub usual_trend: Option<f64>,
}

as_record!(SpaceSettings: kmax, dk, finest_to, reach, tested_kmax, usual_trend);
