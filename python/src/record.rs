//! Python's dictionaries of arrays.

use ndarray::Array2;
use numpy::{Element, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

/// A dictionary. A missing key and `None` both stand for the default.
#[derive(FromPyObject)]
pub struct Record<'py>(Bound<'py, PyAny>);

impl<'py> Record<'py> {
    pub fn get<T: FromPyObjectOwned<'py>>(&self, name: &str) -> PyResult<T> {
        self.0.call_method1("get", (name,))?.extract().map_err(Into::into)
    }

    /// A copy of an array, if there is one.
    pub fn array<T: Element + Copy + 'static>(&self, name: &str) -> PyResult<Option<Vec<T>>> {
        let array: Option<PyReadonlyArray1<T>> = self.get(name)?;
        Ok(array.map(|array| array.as_array().to_vec()))
    }

    pub fn matrix(&self, name: &str) -> PyResult<Array2<f64>> {
        Ok(self.get::<PyReadonlyArray2<f64>>(name)?.as_array().to_owned())
    }
}

/// An array for each axis.
pub type Axes<'py> = Vec<PyReadonlyArray1<'py, f64>>;

pub fn slices<'a>(axes: &'a Axes) -> PyResult<Vec<&'a [f64]>> {
    axes.iter().map(|axis| Ok(axis.as_slice()?)).collect()
}
