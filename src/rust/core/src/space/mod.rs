//! The baseline of space: types are compared with the empty window.
//!
//! A [`Space`] turns the `region` level, chooses a `family` of tapers, and settles the `defaults`.
//! It then gives curves, the `evidence` between types, the `terms` of a curve's error, a linear
//! `predictor`, and `images` of spectra. `tuning` has the constants.

mod analysis;
mod close;
mod curves;
mod defaults;
mod evidence;
mod family;
mod field;
mod followers;
mod images;
mod indicator;
mod lattice;
mod maps;
mod near;
mod options;
mod partial;
mod pixels;
mod predictor;
mod radial;
mod region;
mod residual;
mod spectrum;
mod taper;
mod terms;
#[cfg(test)]
mod tests;
mod trend;
pub mod tuning;
mod whitened;
mod window;

use ndarray::{Array1, Array2, ArrayView1, Axis, ShapeBuilder};

pub use analysis::Correction;
pub use defaults::longest_curve;
pub use family::{Family, Stored};
pub use field::Field;
pub use lattice::Inversion;
pub use options::{Purpose, SpaceOptions, SpaceSettings, TaperChoice};
pub use pixels::Pixels;
pub use region::Region;

use crate::evidence::{Engine, Estimate, Examination, Neighbours, Settings};
use crate::input::Question;
use crate::input::{Pattern, Wanted};
use crate::input::{Readout, Sector};
use crate::numeric::balls::ball_volume;
use crate::numeric::context::{Context, Failure, Result};
use crate::numeric::memory::product;
use crate::numeric::special::two_digits;
use crate::numeric::Point;
use crate::value::Place;
use analysis::{Analysis, Process};
use curves::Substitutes;
use defaults::{Defaults, Sizes, Wavenumbers};
use evidence::SpaceExamination;
use trend::Trend;

/// A pattern in its window, with every default settled.
pub struct Space {
    /// Of the curves. Its processes are the types, and then the fields.
    analysis: Analysis,
    options: SpaceOptions,
    wanted: Wanted,
    family: Family,
    sizes: Sizes,
    wavenumbers: Wavenumbers,
    /// The points of each type.
    counts: Vec<usize>,
}

impl Space {
    pub fn new(
        pattern: Pattern,
        mut options: SpaceOptions,
        question: &Question,
        wanted: &Wanted,
        context: &Context,
    ) -> Result<Self> {
        let counts = pattern.counts(question.adjusters.len());
        let mut question = question.clone();
        question.adjusters.resize(counts.len() + options.fields.len(), true);
        let sizes = Sizes::new(&counts, &options.omitted, &question);
        let family = choose_family(&mut options, sizes.regressed, context)?;
        let defaults = Defaults { sizes: &sizes, family: &family, options: &options, wanted };
        let wavenumbers = defaults.wavenumbers()?;
        let least = defaults.narrowest_trend(&wavenumbers);
        if options.trend.is_some_and(|bandwidth| bandwidth < least) {
            return Err(Failure::NarrowTrend { least });
        }

        let place = |point: Point| family.frame.to_unit(options.region.turn(point, family.angle));
        let refined = options.interpolate || wavenumbers.reach.is_some();
        let mut processes = split_by_type(pattern, &counts, place);
        processes.extend(family.processes_of(
            &options.fields,
            &options.region,
            wavenumbers.kmax,
            refined,
        )?);
        let analysis = Analysis {
            window: family.frame.window.clone(),
            tapers: family.tapers.clone(),
            lattice: wavenumbers.lattice.clone(),
            processes,
            question,
            correction: options.correction,
            debias: options.debias,
            trend: options.trend.map(Trend::new),
        };
        Ok(Self { analysis, options, wanted: wanted.clone(), family, sizes, wavenumbers, counts })
    }

    pub fn family(&self) -> &Family {
        &self.family
    }

    /// The settled defaults that only the baseline of space has.
    pub fn own_settings(&self) -> SpaceSettings {
        let Wavenumbers { ref lattice, kmax, finest_to, reach } = self.wavenumbers;
        let tested_kmax = self.defaults().tested_kmax();
        let usual = two_digits(tuning::USUAL_TREND_SHARE * self.analysis.window.width());
        let usual_trend =
            (usual >= self.defaults().narrowest_trend(&self.wavenumbers)).then_some(usual);
        SpaceSettings { kmax, dk: lattice.dk(), finest_to, reach, tested_kmax, usual_trend }
    }

    fn readout(&self, radii: &[f64]) -> Readout {
        self.wanted.readout(radii, self.defaults().bandwidth(&self.wavenumbers))
    }

    fn defaults(&self) -> Defaults<'_> {
        let Self { sizes, family, options, wanted, .. } = self;
        Defaults { sizes, family, options, wanted }
    }

    /// The same readout in the turned frame.
    fn turned(&self, readout: &Readout) -> Readout {
        let angle = self.family.angle.unwrap_or(0.0);
        let turn = |sector: Sector| Sector { begin: sector.begin - angle, end: sector.end - angle };
        Readout { radii: readout.radii.clone(), sector: readout.sector.map(turn), ..*readout }
    }

    fn estimate_with(
        &self,
        finest_to: Option<f64>,
        readout: &Readout,
        context: &Context,
    ) -> Result<Estimate> {
        let (analysis, pairs) = (&self.analysis, &self.analysis.question.pairs);
        let parts = Substitutes { finest_to, reach: self.wavenumbers.reach };
        let found = curves::estimate(analysis, &self.turned(readout), parts, context)?;
        let shape = (readout.radii.len(), pairs.len());
        let mut partial = found.values;
        let ordinary = partial.split_off(partial.len() / 2);
        partial.shrink_to_fit();

        // The tapers give no weight to a type that lies only on the window's edge.
        let is_unseen = |&at: &usize| {
            found.intensities[at] < 1e-6 * self.counts[at] as f64 / analysis.window.volume()
        };
        let usable = |at: usize| match self.counts[at] < 2 || is_unseen(&at) {
            true => f64::NAN,
            false => found.intensities[at],
        };
        let share = readout.sector.map_or(1.0, Sector::share);
        let within = |&radius: &f64| share * ball_volume(analysis.window.dimension, radius);
        let volumes: Vec<f64> = readout.radii.iter().map(within).collect();
        let densities: Vec<f64> = pairs.iter().map(|&pair| self.pair_density(pair)).collect();
        let column = |values| ArrayView1::from(values).insert_axis(Axis(1));
        let enough = (0..self.counts.len()).filter(|&at| self.counts[at] >= 2);
        Ok(Estimate {
            partial: Array2::from_shape_vec(shape.f(), partial).unwrap(),
            ordinary: Array2::from_shape_vec(shape.f(), ordinary).unwrap(),
            chance: product(column(&densities), column(&volumes).t()).reversed_axes(),
            product: pairs.iter().map(|&(i, j)| usable(i) * usable(j)).collect::<Array1<_>>(),
            unseen: enough.filter(is_unseen).map(Place).collect(),
        })
    }

    /// The estimate with the finest lattice taken twice as far as by default. The difference is
    /// what a coarse lattice has folded in from far pairs.
    pub fn unfolded(&self, radii: &[f64], context: &Context) -> Result<Estimate> {
        let finest_to = defaults::finest_to(&self.analysis.lattice, 2.0 * tuning::FINEST_SHELLS);
        self.estimate_with(finest_to, &self.readout(radii), context)
    }

    /// The ordered pairs of points that two types have in a unit of volume, by chance.
    fn pair_density(&self, (i, j): (usize, usize)) -> f64 {
        self.counts[i] as f64 * self.counts[j] as f64 / self.analysis.window.volume()
    }
}

impl Engine for Space {
    fn settings(&self, _: &Wanted) -> Settings {
        let defaults = self.defaults();
        Settings {
            spacing: defaults.spacing(),
            range: self.family.range,
            curve_distances: defaults.curve_distances(),
            test_distances: defaults.test_distances(),
            null_distances: defaults.null_distances(),
            band_distances: defaults.null_distances(),
            bandwidth: defaults.bandwidth(&self.wavenumbers),
            blocks: self.options.blocks.unwrap_or(tuning::INFLUENCE_BLOCKS),
        }
    }

    fn estimate(&self, readout: &Readout, context: &Context) -> Result<Estimate> {
        self.estimate_with(self.wavenumbers.finest_to, readout, context)
    }

    fn examine(&self, readout: &Readout, context: &Context) -> Result<Box<dyn Examination + '_>> {
        Ok(Box::new(SpaceExamination::new(self, readout, context)?))
    }

    fn neighbours(&self, radius: f64, context: &Context) -> Result<Neighbours> {
        self.predicted_neighbours(radius, context)
    }
}

impl Family {
    /// The processes of some fields of this `region`, in the tapers' frame.
    fn processes_of(
        &self,
        fields: &[Field],
        region: &Region,
        kmax: f64,
        refined: bool,
    ) -> Result<Vec<Process>> {
        let process =
            |field: &Field| field.process([region, &self.frame], self.angle, kmax, refined);
        fields.iter().map(process).collect()
    }
}

/// Takes the choice of tapers out of the options. Maps are drawn on the user's axes, so for them
/// turned tapers give only their number.
fn choose_family(
    options: &mut SpaceOptions,
    processes: usize,
    context: &Context,
) -> Result<Family> {
    let upright = options.upright || options.purpose != Purpose::Curves;
    // A `dk` that is set refers to the user's axes, unless the turn saves much.
    let (region, is_free) = (&options.region, options.dk.is_none());
    let make = |counts: &[usize]| {
        Family::turned(region, region.best_angle(is_free).filter(|_| !upright), counts, context)
    };
    let family = match std::mem::replace(&mut options.tapers, TaperChoice::Usual) {
        TaperChoice::Usual => make(&[tuning::usual_tapers(processes)])?,
        TaperChoice::Counts(counts) => make(&counts)?,
        TaperChoice::Made(mut family) => {
            family.angle = family.angle.filter(|_| !region.window.is_box());
            let frame = region.turned(family.angle);
            match family.angle {
                Some(_) if upright => make(&[family.tapers.count()])?,
                _ if frame.has_shape_of(&family.frame) => Family { frame, ..*family },
                _ => return Err(Failure::ForeignTapers),
            }
        }
    };
    match family.tapers.count() {
        tapers if tapers <= processes => Err(Failure::TooFewTapers { processes, tapers }),
        _ => Ok(family),
    }
}

fn split_by_type(
    pattern: Pattern,
    counts: &[usize],
    place: impl Fn(Point) -> Point,
) -> Vec<Process> {
    let with_room = |&count: &usize| (Vec::with_capacity(count), Vec::with_capacity(count));
    let mut types: Vec<(Vec<Point>, Vec<f64>)> = counts.iter().map(with_room).collect();
    for (at, (&point, &label)) in pattern.points.iter().zip(&pattern.types).enumerate() {
        let (points, strengths) = &mut types[label as usize];
        points.push(place(point));
        strengths.push(pattern.weights.as_ref().map_or(1.0, |weights| weights[at]));
    }
    types.into_iter().map(|(points, strengths)| Process::new(points, strengths, None)).collect()
}
