//! From the core's values to Python's.

use numpy::{IntoPyArray, PyArray1};
use partialk_core::value::Value;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

/// A missing place is -1.
pub fn write(py: Python<'_>, value: impl Into<Value>) -> PyResult<Bound<'_, PyAny>> {
    Ok(match value.into() {
        Value::Absent => py.None().into_bound(py),
        Value::Numbers(numbers) => numbers.into_pyarray(py).into_any(),
        Value::Counts(counts) => {
            PyArray1::from_iter(py, counts.iter().map(|&count| count as i64)).into_any()
        }
        Value::Places(places) => {
            let numbers = places.iter().map(|place| place.map_or(-1, |at| at as i64));
            PyArray1::from_iter(py, numbers).into_any()
        }
        Value::Flags(flags) => flags.into_pyarray(py).into_any(),
        Value::Words(words) => PyList::new(py, words)?.into_any(),
        Value::Record(parts) => {
            let record = PyDict::new(py);
            for (name, part) in parts {
                record.set_item(name, write(py, part)?)?;
            }
            record.into_any()
        }
        Value::List(parts) => {
            let parts: PyResult<Vec<_>> = parts.into_iter().map(|part| write(py, part)).collect();
            PyList::new(py, parts?)?.into_any()
        }
    })
}
