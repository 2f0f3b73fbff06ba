//! The question asked of the engine: which processes, which pairs, adjusted for what.

use std::sync::Arc;

use rayon::prelude::*;

use crate::input::Question;
use crate::numeric::context::{Context, Result};
use crate::numeric::Point;
use crate::space::lattice::Lattice;
use crate::space::taper::Tapers;
use crate::space::trend::Trend;
use crate::space::window::Window;

/// One type of point, or a field given by its values at pixel centres. Copies share their points.
#[derive(Clone)]
pub struct Process {
    /// The locations of the points or pixels, in unit coordinates.
    pub points: Arc<Vec<Point>>,
    /// Each point's weight, or each pixel's value.
    pub strengths: Arc<Vec<f64>>,
    /// For a field, the wavenumber on each axis beyond which it is not adjusted for.
    pub nyquist: Option<[f64; 3]>,
}

impl Process {
    pub fn new(points: Vec<Point>, strengths: Vec<f64>, nyquist: Option<[f64; 3]>) -> Self {
        Self { points: Arc::new(points), strengths: Arc::new(strengths), nyquist }
    }
}

/// How the tapers' uneven weight is allowed for.
#[derive(Clone, Copy, PartialEq)]
pub enum Correction {
    /// The shrinkage is left as it is, which is the paper's estimator.
    None,
    /// Taper-weighted intensities, and division by the lag window.
    Taper,
}

/// Everything that an estimate against space needs.
#[derive(Clone)]
pub struct Analysis {
    /// Where the points could lie.
    pub window: Window,
    /// The tapers for that window.
    pub tapers: Tapers,
    /// The wavenumbers at which spectra are estimated.
    pub lattice: Lattice,
    /// The types, and then the fields.
    pub processes: Vec<Process>,
    /// The pairs to report, and their adjusters.
    pub question: Question,
    /// Whether the tapers' shrinkage is undone.
    pub correction: Correction,
    /// Whether partial spectra are multiplied by `M / (M - q)`.
    pub debias: bool,
    /// What is taken for a shared trend, and adjusted for.
    pub trend: Option<Trend>,
}

/// First-order summaries of a process, per unit box.
#[derive(Clone, Copy, Default)]
pub(crate) struct Moments {
    /// The multiple of the window's indicator that centres the process.
    pub intensity: f64,
    /// The level that is subtracted from the spectrum for pairs of a point with itself.
    pub atom: f64,
    /// The taper-weighted mean of a field, which is subtracted pixel by pixel.
    pub field_mean: f64,
}

/// How the tapers weigh each process.
pub(crate) struct FirstOrder {
    /// The tapers' mean square at each of its points.
    pub coverages: Vec<Vec<f64>>,
    pub moments: Vec<Moments>,
}

impl Analysis {
    /// The same with steps of `1 / side`, whose shells reach this wavenumber.
    pub fn on_finest_lattice(&self, kmax: f64) -> Self {
        let up_to = |kmax: f64| Lattice::finest(&self.window, kmax, self.lattice.inversion);
        let step = up_to(kmax).step;
        Self { lattice: up_to(step * (kmax / step - 1e-6).ceil()), ..self.clone() }
    }

    pub(crate) fn first_order(&self, context: &Context) -> Result<FirstOrder> {
        let of_chunk = |points: &[Point]| {
            context.proceed()?;
            Ok(self.tapers.coverage(points, context.simd))
        };
        let of_process = |process: &Process| {
            let chunks: Vec<_> =
                process.points.par_chunks(2048).map(of_chunk).collect::<Result<_>>()?;
            let coverage = chunks.concat();
            let moments = self.moments_of(process, &coverage);
            Ok((coverage, moments))
        };
        let of_all = || self.processes.par_iter().map(of_process).collect::<Result<_>>();
        let (coverages, moments) = context.timed("intensities", of_all)?;
        Ok(FirstOrder { coverages, moments })
    }

    fn moments_of(&self, process: &Process, coverage: &[f64]) -> Moments {
        let tapered = power_sums(&process.strengths, coverage.iter().copied());
        if process.nyquist.is_some() {
            let field_mean = if tapered[0] > 0.0 { tapered[1] / tapered[0] } else { 0.0 };
            return Moments { field_mean, ..Moments::default() };
        }
        let [_, intensity, atom] = match self.correction {
            Correction::Taper => tapered,
            Correction::None => {
                power_sums(&process.strengths, std::iter::repeat(1.0 / self.window.fill()))
            }
        };
        Moments { intensity, atom, field_mean: 0.0 }
    }

    /// `M` in the debiasing factor. Infinitely many tapers would need no debiasing.
    #[inline(always)]
    pub(crate) fn debiased_tapers(&self) -> f64 {
        if self.debias {
            self.tapers.count() as f64
        } else {
            f64::INFINITY
        }
    }

    /// `M / (M - q)`, which undoes the shrinkage from regressing on `rank` processes.
    pub(crate) fn debiasing(&self, rank: f64) -> f64 {
        1.0 / (1.0 - rank / self.debiased_tapers())
    }
}

/// Weighted sums of the strengths to the powers 0, 1 and 2.
fn power_sums(strengths: &[f64], weights: impl IntoIterator<Item = f64>) -> [f64; 3] {
    let add =
        |sums: [f64; 3], (s, w): (&f64, f64)| [sums[0] + w, sums[1] + w * s, sums[2] + w * s * s];
    strengths.iter().zip(weights).fold([0.0; 3], add)
}
