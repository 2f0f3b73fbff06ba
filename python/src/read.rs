//! From Python's dictionaries to the core's questions.

use numpy::PyReadonlyArray1;
use partialk_core::plan::*;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::record::{slices, Axes, Record};

pub fn pattern(job: &Record) -> PyResult<Pattern> {
    let (coords, types) = (job.get::<Axes>("coords")?, job.array("types")?.unwrap_or_default());
    Ok(Pattern::new(&slices(&coords)?, types, job.array("weights")?))
}

pub fn question(job: &Record) -> PyResult<Question> {
    Ok(Question { pairs: job.get("pairs")?, adjusters: job.get("adjusters")? })
}

pub fn wanted(job: &Record) -> PyResult<Wanted> {
    Ok(Wanted {
        function: match job.get::<Option<String>>("fun")?.as_deref() {
            None => Function::default(),
            Some("K") => Function::K,
            Some("C") => Function::C,
            Some("pcf") => Function::Pcf,
            Some(_) => Function::L,
        },
        radii: job.array("r")?,
        longest: job.get("rmax")?,
        bandwidth: job.get("bw")?,
        ..Wanted::default()
    })
}

pub fn adjustment(name: &str) -> PyResult<Adjustment> {
    Adjustment::named(name).ok_or_else(|| PyValueError::new_err("unknown adjustment"))
}

#[derive(FromPyObject)]
pub enum Column<'py> {
    Classes(PyReadonlyArray1<'py, u32>),
    Numbers(PyReadonlyArray1<'py, f64>),
}

pub fn covariates(columns: Vec<Column>) -> Vec<Covariate> {
    let covariate = |column: Column| match column {
        Column::Classes(codes) => Covariate::Classes(codes.as_array().to_vec()),
        Column::Numbers(values) => Covariate::Numbers(values.as_array().to_vec()),
    };
    columns.into_iter().map(covariate).collect()
}

pub fn label_options(job: &Record) -> PyResult<LabelOptions> {
    Ok(LabelOptions {
        strata: job.array("strata")?,
        covariates: covariates(job.get("covariates")?),
        niche: match job.get::<Option<bool>>("niche") {
            Ok(Some(true)) => Niche::Usual,
            Ok(_) => Niche::None,
            Err(_) => Niche::Radius(job.get("niche")?),
        },
        links: job.get("links")?,
        ..LabelOptions::default()
    })
}

/// Space if the job has a `region`, and otherwise labels.
pub fn baseline(job: &Record) -> PyResult<Baseline> {
    let Some(region) = job.get::<Option<Record>>("region")? else {
        return Ok(Baseline::Labels(label_options(job)?));
    };
    let part = |name: &str| region.array::<f64>(name).map(Option::unwrap_or_default);
    let mut options =
        SpaceOptions::new(Region::new(&part("origin")?, &part("sides")?, &part("edges")?));
    options.omitted = job.get("omitted")?;
    if job.get::<Option<bool>>("predicting")? == Some(true) {
        options.purpose = Purpose::Predictor;
    }
    Ok(Baseline::Space(options.into()))
}
