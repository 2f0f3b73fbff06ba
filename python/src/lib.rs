//! The bridge between Python and `partialk-core`. It only converts.

mod read;
mod run;
mod write;

use pyo3::prelude::*;

#[pymodule]
mod _core {
    use partialk_core::plan;
    use partialk_core::request::{self, new_plan, PlanRequest, Request};
    use pyo3::prelude::*;

    use crate::run::{run, Control};
    use crate::write::write;

    #[pymodule_export]
    use crate::run::Refusal;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn answer<'py>(request: &Bound<'py, PyAny>, control: Control) -> PyResult<Bound<'py, PyAny>> {
        let value = run(request, control, |sent, context| sent.read::<Request>().answer(context))?;
        write(request.py(), value)
    }

    #[pyclass(frozen)]
    struct Plan(plan::Plan);

    #[pymethods]
    impl Plan {
        #[new]
        fn new(job: &Bound<PyAny>, control: Control) -> PyResult<Self> {
            run(job, control, new_plan).map(Self)
        }

        fn answer<'py>(
            &self,
            request: &Bound<'py, PyAny>,
            control: Control,
        ) -> PyResult<Bound<'py, PyAny>> {
            let value = run(request, control, |sent, context| {
                sent.read::<PlanRequest>().answer(&self.0, context)
            })?;
            write(request.py(), value)
        }
    }

    #[pyfunction]
    fn constants(py: Python<'_>) -> PyResult<Bound<'_, PyAny>> {
        write(py, request::constants())
    }
}
