//! The entry points for cohorts.

use ndarray::Zip;
use partialk_core::cohort::{self, Counts, Design, Survey};
use pyo3::prelude::*;

use crate::read;
use crate::record::Record;
use crate::run::run;
use crate::write::write;

fn counts(counts: &Record) -> PyResult<Counts> {
    Ok(Counts {
        observed: counts.matrix("observed")?,
        predicted: counts.matrix("predicted")?,
        chance: counts.matrix("chance")?,
        dispersion: counts.matrix("dispersion")?,
    })
}

fn design(design: &Record) -> PyResult<Design> {
    let (columns, contrasts) = (design.matrix("columns")?, design.matrix("contrasts")?);
    Ok(Design::new(columns.view(), contrasts.view(), &design.get::<Vec<usize>>("subjects")?))
}

#[pyfunction]
pub fn design_faults<'py>(
    py: Python<'py>,
    model: Record,
    control: Record,
) -> PyResult<Bound<'py, PyAny>> {
    let design = design(&model)?;
    run(py, control, |_| Ok(cohort::design_faults(&design)))
}

#[pyfunction]
pub fn compare<'py>(
    py: Python<'py>,
    scores: Record,
    model: Record,
    alpha: f64,
    adjust: &str,
    control: Record,
) -> PyResult<Bound<'py, PyAny>> {
    let (counts, design, adjustment) =
        (counts(&scores)?, design(&model)?, read::adjustment(adjust)?);
    run(py, control, |context| cohort::compare(&counts, &design, alpha, adjustment, context))
}

#[pyfunction]
pub fn centred_scores<'py>(py: Python<'py>, scores: Record) -> PyResult<Bound<'py, PyAny>> {
    let counts = counts(&scores)?;
    let both = Zip::from(&counts.observed).and(&counts.predicted);
    write(py, both.map_collect(|&observed, &predicted| cohort::centred_score(observed, predicted)))
}

#[pyfunction]
pub fn subject_scores<'py>(
    py: Python<'py>,
    scores: Record,
    subjects: Vec<usize>,
    control: Record,
) -> PyResult<Bound<'py, PyAny>> {
    let counts = counts(&scores)?;
    run(py, control, |_| Ok(cohort::subject_scores(&counts, &subjects)))
}

#[pyfunction]
pub fn choose_links<'py>(
    py: Python<'py>,
    surveys: Vec<Record>,
    control: Record,
) -> PyResult<Bound<'py, PyAny>> {
    let read = |one: &Record| {
        let part = |name: &str| one.array::<f64>(name).map(Option::unwrap_or_default);
        Ok(Survey::new(one.get("pairs")?, &part("scores")?, &part("shared")?))
    };
    let surveys = surveys.iter().map(read).collect::<PyResult<Vec<_>>>()?;
    run(py, control, |_| Ok(cohort::choose_links(&surveys)))
}
