//! From R's lists to the core's types. A wrong shape is a bug on the R side, and panics.

use extendr_api::prelude::*;
use ndarray::{Array2, ShapeBuilder};
use partialk_core::analysis::{Analysis, Correction, Process};
use partialk_core::inference::{Excess, Finding};
use partialk_core::lattice::{Inversion, Lattice};
use partialk_core::partial::Question;
use partialk_core::plan::{Covariate, LabelOptions, Niche, Pattern};
use partialk_core::radial::{Request, Sector, Summary};
use partialk_core::taper::{LagRaster, Sine, Slepian, Tapers};
use partialk_core::window::{axes, on_axes, Edge, Window};
use partialk_core::Point;

/// A named list.
pub struct Record(Vec<(&'static str, Robj)>);

impl From<List> for Record {
    fn from(list: List) -> Self {
        Self(list.iter().collect())
    }
}

impl Record {
    fn find(&self, name: &str) -> Option<&Robj> {
        self.0.iter().find(|(key, value)| *key == name && !value.is_null()).map(|entry| &entry.1)
    }

    pub fn get<'a, T>(&'a self, name: &str, convert: impl FnOnce(&'a Robj) -> Option<T>) -> T {
        self.find(name).and_then(convert).unwrap_or_else(|| panic!("malformed field `{name}`"))
    }

    /// A field that may be `NULL` or absent.
    pub fn optional<'a, T>(&'a self, name: &str, read: fn(&'a Self, &str) -> T) -> Option<T> {
        self.find(name).map(|_| read(self, name))
    }

    pub fn reals(&self, name: &str) -> &[f64] {
        self.get(name, |value| value.as_real_slice())
    }

    pub fn integers(&self, name: &str) -> &[i32] {
        self.get(name, |value| value.as_integer_slice())
    }

    pub fn matrix(&self, name: &str) -> Array2<f64> {
        let shape =
            self.get(name, |value| value.is_matrix().then(|| (value.nrows(), value.ncols())));
        Array2::from_shape_vec(shape.f(), self.reals(name).to_vec()).unwrap()
    }

    pub fn flag(&self, name: &str) -> bool {
        self.get(name, |value| value.as_bool())
    }

    fn list(&self, name: &str) -> List {
        self.get(name, |value| value.as_list())
    }
}

pub fn counts(values: &[i32]) -> Vec<usize> {
    values.iter().map(|&value| value as usize).collect()
}

/// Places that R counts from 1.
pub fn places(values: &[i32]) -> Vec<usize> {
    values.iter().map(|&value| value as usize - 1).collect()
}

/// The same, two at a time.
pub fn pairs(values: &[i32]) -> Vec<(usize, usize)> {
    places(values).chunks_exact(2).map(|pair| (pair[0], pair[1])).collect()
}

pub fn window(region: Record) -> Window {
    let edge = |ends: &[f64]| Edge { from: [ends[0], ends[1]], to: [ends[2], ends[3]] };
    Window::new(region.reals("sides"), region.reals("edges").chunks_exact(4).map(edge).collect())
}

pub fn tapers(family: Record) -> Tapers {
    if family.find("per_side").is_some() {
        return Tapers::Sine(Sine::new(&counts(family.integers("per_side"))));
    }
    let frequencies = family.integers("frequencies").chunks_exact(2);
    let half = counts(family.integers("lag_half"));
    Tapers::Slepian(Slepian::from_parts(
        frequencies.map(|q| [q[0].into(), q[1].into()]).collect(),
        family.reals("coefficients"),
        family.reals("integrals").to_vec(),
        LagRaster { half: [half[0], half[1]], values: family.reals("lag_values").to_vec() },
    ))
}

pub fn request(request: Record) -> Request {
    let optional = |name: &str| request.optional(name, Record::reals);
    Request {
        radii: request.reals("r").to_vec(),
        summary: optional("bw")
            .map_or(Summary::Cumulative, |bw| Summary::Density { bandwidth: bw[0] }),
        sector: optional("sector").map(|ends| Sector { begin: ends[0], end: ends[1] }),
    }
}

pub fn analysis(job: Record) -> Analysis {
    let region = Record::from(job.list("region"));
    let (origin, sides) = (region.reals("origin"), region.reals("sides"));
    let (origin, sides) = (on_axes(origin, 0.0), on_axes(sides, 1.0));
    let in_unit_box =
        |x: Point| [0, 1, 2].map(|at| ((x[at] - origin[at]) / sides[at]).clamp(0.0, 1.0));
    let locations = |of: &Record| -> Vec<Point> {
        points(of.list("coords")).into_iter().map(in_unit_box).collect()
    };

    let points = Record::from(job.list("points"));
    let mut processes = split_by_type(&points, locations(&points));
    processes.extend(job.list("fields").values().map(|field| {
        let field = Record::from(field.as_list().unwrap());
        Process {
            points: locations(&field),
            strengths: field.reals("strengths").to_vec(),
            nyquist: Some(on_axes(field.reals("nyquist"), f64::INFINITY)),
        }
    }));

    let window = window(region);
    Analysis {
        tapers: tapers(job.list("tapers").into()),
        lattice: Lattice::new(
            &window,
            job.reals("kmax")[0],
            &counts(job.integers("stride")),
            &counts(job.integers("refinement")),
            if job.flag("direct") { Inversion::Direct } else { Inversion::Shells },
        ),
        window,
        question: question(&job, processes.len()),
        processes,
        correction: if job.flag("corrected") { Correction::Taper } else { Correction::None },
        debias: job.flag("debias"),
    }
}

pub fn question(job: &Record, processes: usize) -> Question {
    let mut adjusters = vec![false; processes];
    job.integers("adjusters").iter().for_each(|&at| adjusters[at as usize - 1] = true);
    Question { pairs: pairs(job.integers("pairs")), adjusters }
}

/// Points in the user's units, from a list with a vector for each axis.
pub fn points(coords: List) -> Vec<Point> {
    let mut points = vec![Point::default(); coords.elt(0).unwrap().len()];
    for (&axis, column) in axes(coords.len()).iter().zip(coords.values()) {
        let values = column.as_real_slice().unwrap();
        points.iter_mut().zip(values).for_each(|(point, &x)| point[axis] = x);
    }
    points
}

/// Codes that R counts from 1.
pub fn codes(values: &[i32]) -> Vec<u32> {
    values.iter().map(|&code| code as u32 - 1).collect()
}

pub fn pattern(job: &Record) -> Pattern {
    Pattern {
        dimension: job.list("coords").len(),
        points: points(job.list("coords")),
        types: codes(job.integers("type")),
        weights: job.optional("weights", Record::reals).map(<[f64]>::to_vec),
    }
}

/// A covariate is classes if it is of integers.
pub fn label_options(job: &Record) -> LabelOptions {
    let covariate = |values: Robj| match values.as_integer_slice() {
        Some(classes) => Covariate::Classes(codes(classes)),
        None => Covariate::Numbers(values.as_real_slice().unwrap().to_vec()),
    };
    LabelOptions {
        strata: job.optional("strata", Record::integers).map(codes),
        covariates: job.list("covariates").values().map(covariate).collect(),
        niche: match job.find("niche").map_or(Some(false), |niche| niche.as_bool()) {
            Some(false) => Niche::None,
            Some(true) => Niche::Usual,
            None => Niche::Radius(job.reals("niche")[0]),
        },
        spacing: job.optional("spacing", Record::reals).map(|spacing| spacing[0]),
        links: job.optional("links", Record::integers).map(pairs),
        blocks: job.optional("blocks", Record::integers).map(|blocks| blocks[0] as usize),
    }
}

/// The findings of a test's first pair, as `write::tests` gave them.
pub fn findings(test: &Record) -> Vec<Finding> {
    let at_distance = |row: usize| {
        let value = |name: &str| test.reals(name)[row];
        Finding {
            observed: value("observed"),
            predicted: value("predicted"),
            chance: value("chance"),
            excess: Excess {
                value: value("excess"),
                variance: value("variance"),
                slopes: [value("slope_below"), value("slope_above")],
                freedom: value("freedom"),
            },
            noisy_count: value("noisy_count"),
            dispersion: value("dispersion"),
        }
    };
    (0..test.reals("chance").len()).map(at_distance).collect()
}

fn split_by_type(points: &Record, locations: Vec<Point>) -> Vec<Process> {
    let with_room = |&count: &i32| Process {
        points: Vec::with_capacity(count as usize),
        strengths: Vec::with_capacity(count as usize),
        nyquist: None,
    };
    let mut processes: Vec<Process> = points.integers("counts").iter().map(with_room).collect();
    let weights = points.optional("weights", Record::reals);
    for (at, (location, &code)) in locations.into_iter().zip(points.integers("type")).enumerate() {
        let process = &mut processes[code as usize - 1];
        process.points.push(location);
        process.strengths.push(weights.map_or(1.0, |weights| weights[at]));
    }
    processes
}
