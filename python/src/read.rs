//! From Python's values to the core's arguments.

use std::borrow::Cow;

use numpy::{Element, PyReadonlyArrayDyn, PyUntypedArray, PyUntypedArrayMethods};
use partialk_core::request::Argument;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};

/// Python counts places from this.
pub const FIRST_PLACE: usize = 0;

/// A Python value, with its arrays held so that their numbers can be borrowed.
pub enum Held<'py> {
    Numbers(PyReadonlyArrayDyn<'py, f64>),
    Integers(PyReadonlyArrayDyn<'py, i32>),
    Plain(Argument<'static>),
    Parts(Vec<(String, Held<'py>)>),
}

impl<'py> Held<'py> {
    pub fn new(value: &Bound<'py, PyAny>) -> PyResult<Self> {
        if let Ok(record) = value.cast::<PyDict>() {
            let hold = |(name, part): (Bound<PyAny>, _)| Ok((name.extract()?, Self::new(&part)?));
            return record.iter().map(hold).collect::<PyResult<_>>().map(Self::Parts);
        }
        if value.is_instance_of::<PyUntypedArray>() {
            return Self::of_array(value);
        }
        if let Some(plain) = of_scalar(value) {
            return Ok(Self::Plain(plain));
        }
        if let Some(words) = value.extract::<Vec<String>>().ok().filter(|words| !words.is_empty()) {
            return Ok(Self::Plain(Argument::Words(words)));
        }
        let hold = |part: PyResult<Bound<'py, PyAny>>| Ok((String::new(), Self::new(&part?)?));
        value.try_iter()?.map(hold).collect::<PyResult<_>>().map(Self::Parts)
    }

    /// An array that already has the type and the alignment is not copied.
    fn of_array(array: &Bound<'py, PyAny>) -> PyResult<Self> {
        let numpy = array.py().import("numpy")?;
        let with_type = |name: &str| numpy.call_method1("require", (array, name, "A"));
        Ok(match array.getattr("dtype")?.getattr("kind")?.extract()? {
            'f' => Self::Numbers(with_type("float64")?.extract()?),
            _ => Self::Integers(with_type("int32")?.extract()?),
        })
    }

    pub fn argument(&self) -> Argument<'_> {
        match self {
            Self::Numbers(array) => {
                let rows = array.shape().first().copied().unwrap_or(1);
                Argument::Numbers { values: by_columns(array), rows }
            }
            Self::Integers(array) => Argument::Integers(by_columns(array)),
            Self::Plain(plain) => plain.clone(),
            Self::Parts(parts) => Argument::Record(
                parts.iter().map(|(name, part)| (name.clone(), part.argument())).collect(),
            ),
        }
    }
}

fn of_scalar(value: &Bound<PyAny>) -> Option<Argument<'static>> {
    if value.is_none() {
        return Some(Argument::Absent);
    }
    if value.is_instance_of::<PyString>() {
        return Some(Argument::Words(vec![value.to_string()]));
    }
    let flag = value.extract().ok().map(|flag| Argument::Flags(vec![flag]));
    let number = |number: f64| Argument::Numbers { values: vec![number].into(), rows: 1 };
    flag.or_else(|| value.extract().ok().map(number))
}

fn by_columns<'a, T: Element + Copy>(array: &'a PyReadonlyArrayDyn<T>) -> Cow<'a, [T]> {
    let columns = array.as_array().reversed_axes();
    columns.to_slice().map_or_else(|| columns.iter().copied().collect(), Cow::from)
}
