//! The question asked of the engine: which processes, which pairs, adjusted for what.

use rayon::prelude::*;

use crate::context::{Context, Result};
use crate::lattice::Lattice;
use crate::partial::Question;
use crate::taper::Tapers;
use crate::window::Window;
use crate::Point;

/// One type of point, or a field given by its values at pixel centres.
#[derive(Clone)]
pub struct Process {
    pub points: Vec<Point>,
    pub strengths: Vec<f64>,
    /// For a field, the wavenumber on each axis beyond which it is not adjusted for.
    pub nyquist: Option<[f64; 3]>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Correction {
    /// The paper as printed.
    None,
    /// Taper-weighted intensities, and division by the lag window.
    Taper,
}

pub struct Analysis {
    pub window: Window,
    pub tapers: Tapers,
    pub lattice: Lattice,
    pub processes: Vec<Process>,
    pub question: Question,
    pub correction: Correction,
    pub debias: bool,
}

/// First-order summaries of a process, per unit box.
#[derive(Clone, Copy, Default)]
pub(crate) struct Moments {
    /// The multiple of the window's indicator that centres the process.
    pub intensity: f64,
    /// The level that is subtracted from the spectrum for pairs of a point with itself.
    pub atom: f64,
    /// The level that those pairs really add. It differs only under `Correction::None`.
    pub tapered_atom: f64,
    /// The taper-weighted mean of a field, which is subtracted pixel by pixel.
    pub field_mean: f64,
}

impl Analysis {
    pub(crate) fn moments(&self, context: &Context) -> Result<Vec<Moments>> {
        let moments =
            || self.processes.iter().map(|process| self.moments_of(process, context)).collect();
        context.timed("intensities", moments)
    }

    fn moments_of(&self, process: &Process, context: &Context) -> Result<Moments> {
        const CHUNK: usize = 2048;
        let chunks = process.points.par_chunks(CHUNK).zip(process.strengths.par_chunks(CHUNK));
        let partial_sums = chunks.map(|(points, strengths)| {
            context.proceed()?;
            Ok(power_sums(strengths, self.tapers.coverage(points, context.simd)))
        });
        let add = |a: [f64; 3], b: [f64; 3]| [a[0] + b[0], a[1] + b[1], a[2] + b[2]];
        let tapered = partial_sums.collect::<Result<Vec<_>>>()?.into_iter().fold([0.0; 3], add);
        if process.nyquist.is_some() {
            let field_mean = if tapered[0] > 0.0 { tapered[1] / tapered[0] } else { 0.0 };
            return Ok(Moments { field_mean, ..Moments::default() });
        }
        let [_, intensity, atom] = match self.correction {
            Correction::Taper => tapered,
            Correction::None => {
                power_sums(&process.strengths, std::iter::repeat(1.0 / self.window.fill()))
            }
        };
        Ok(Moments { intensity, atom, tapered_atom: tapered[2], field_mean: 0.0 })
    }

    /// The factor that undoes the shrinkage from regressing on `rank` processes.
    #[inline(always)]
    pub(crate) fn debiasing(&self, rank: f64) -> f64 {
        let tapers = self.tapers.count() as f64;
        if self.debias {
            tapers / (tapers - rank)
        } else {
            1.0
        }
    }
}

/// Weighted sums of the strengths to the powers 0, 1 and 2.
fn power_sums(strengths: &[f64], weights: impl IntoIterator<Item = f64>) -> [f64; 3] {
    let add =
        |sums: [f64; 3], (s, w): (&f64, f64)| [sums[0] + w, sums[1] + w * s, sums[2] + w * s * s];
    strengths.iter().zip(weights).fold([0.0; 3], add)
}
