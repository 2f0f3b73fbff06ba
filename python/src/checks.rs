//! The entry points for checks of input.

use numpy::PyReadonlyArray1;
use partialk_core::plan;
use pyo3::prelude::*;

use crate::read::{self, Column};
use crate::record::{slices, Axes, Record};
use crate::run::run;

#[pyfunction]
pub fn sample_patches<'py>(
    py: Python<'py>,
    coords: Axes,
    control: Record,
) -> PyResult<Bound<'py, PyAny>> {
    let coords = slices(&coords)?;
    run(py, control, |context| plan::sample_patches(&coords, context))
}

#[pyfunction]
pub fn judge_columns<'py>(
    py: Python<'py>,
    sample: Record,
    columns: Vec<Column>,
    control: Record,
) -> PyResult<Bound<'py, PyAny>> {
    let (sample, columns) = (read::pattern(&sample)?, read::covariates(columns));
    run(py, control, |context| plan::judge_columns(&sample, &columns, context))
}

#[pyfunction]
pub fn judge_strata<'py>(
    py: Python<'py>,
    coords: Axes,
    strata: PyReadonlyArray1<u32>,
    control: Record,
) -> PyResult<Bound<'py, PyAny>> {
    let (coords, strata) = (slices(&coords)?, strata.as_slice()?);
    run(py, control, |context| plan::judge_strata(&coords, strata, context))
}

#[pyfunction]
pub fn are_degrees(coords: Axes, named: bool) -> PyResult<bool> {
    let coords = slices(&coords)?;
    Ok(plan::are_degrees([coords[0], coords[1]], named))
}

#[pyfunction]
pub fn repeated_patterns(
    patterns: Vec<(Axes, PyReadonlyArray1<u32>)>,
) -> PyResult<Option<(usize, usize)>> {
    let borrowed = patterns.iter().map(|(coords, types)| Ok((slices(coords)?, types.as_slice()?)));
    Ok(plan::repeated_patterns(&borrowed.collect::<PyResult<Vec<_>>>()?))
}
