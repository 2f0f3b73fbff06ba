//! The entry points for one pattern.

use numpy::PyReadonlyArray1;
use partialk_core::context::{Context, Result};
use partialk_core::plan::{self, ResponsePlan, ResponseQuestion, Responses};
use partialk_core::value::Value;
use pyo3::prelude::*;

use crate::read;
use crate::record::Record;
use crate::run::{run, run_for};
use crate::write::write;

#[pyclass(frozen)]
pub struct Plan(plan::Plan);

#[pymethods]
impl Plan {
    #[new]
    fn new(py: Python, job: Record, control: Record) -> PyResult<Self> {
        let (pattern, baseline) = (read::pattern(&job)?, read::baseline(&job)?);
        let (question, wanted) = (read::question(&job)?, read::wanted(&job)?);
        let compute =
            |context: &Context| plan::Plan::new(pattern, baseline, &question, wanted, context);
        run_for(py, control, compute).map(Self)
    }

    fn settings<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        write(py, self.0.settings().clone())
    }

    fn graph<'py>(
        &self,
        py: Python<'py>,
        alpha: f64,
        adjust: &str,
        control: Record,
    ) -> PyResult<Bound<'py, PyAny>> {
        let adjustment = read::adjustment(adjust)?;
        run(py, control, |context| self.0.graph(alpha, adjustment, context))
    }

    /// What needs at most a distance.
    fn ask<'py>(
        &self,
        py: Python<'py>,
        what: &str,
        radius: f64,
        control: Record,
    ) -> PyResult<Bound<'py, PyAny>> {
        let compute = |context: &Context| -> Result<Value> {
            Ok(match what {
                "curves" => self.0.curves(false, context)?.into(),
                "neighbours" => self.0.neighbours(radius, context)?.into(),
                "counts" => self.0.cohort_counts(radius, context)?.into(),
                "survey" => self.0.survey(context)?.into(),
                _ => panic!("unknown question"),
            })
        };
        run(py, control, compute)
    }
}

#[pyfunction]
pub fn responses<'py>(
    py: Python<'py>,
    job: Record,
    alpha: f64,
    adjust: &str,
    control: Record,
) -> PyResult<Bound<'py, PyAny>> {
    let (pattern, options) = (read::pattern(&job)?, read::label_options(&job)?);
    let question = ResponseQuestion {
        of: job.get("of")?,
        near: job.get("near")?,
        radii: job.array("r")?.unwrap_or_default(),
        leakage: job.get("leakage")?,
        subjects: job.array("subjects")?,
    };
    let values: PyReadonlyArray1<f64> = job.get("values")?;
    let points: Option<Vec<i32>> = job.array("points")?;
    let responses = Responses {
        starts: job.get("starts")?,
        values: values.as_slice()?,
        points: points.as_deref(),
        binary: job.get("binary")?,
    };
    let (images, adjustment) = (job.array("images")?, read::adjustment(adjust)?);
    run(py, control, |context| {
        let plan = ResponsePlan::new(pattern, images, options, responses, question, context)?;
        plan.effects(alpha, adjustment, context)
    })
}

#[pyfunction]
pub fn score_distance(spacings: Vec<f64>) -> f64 {
    plan::score_distance(&spacings)
}

#[pyfunction]
pub fn constants(py: Python<'_>) -> PyResult<Bound<'_, PyAny>> {
    write(py, plan::constants())
}
