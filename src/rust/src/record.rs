//! R's named lists. A wrong shape is a bug on the R side, and panics.

use extendr_api::prelude::*;
use ndarray::{Array2, ShapeBuilder};

/// A named list.
pub struct Record(Vec<(&'static str, Robj)>);

impl From<List> for Record {
    fn from(list: List) -> Self {
        Self(list.iter().filter(|(_, value)| !value.is_null()).collect())
    }
}

impl Record {
    pub fn get<'a, T>(&'a self, name: &str, convert: impl FnOnce(&'a Robj) -> Option<T>) -> T {
        let found = self.0.iter().find(|entry| entry.0 == name);
        found.and_then(|entry| convert(&entry.1)).unwrap_or_else(|| panic!("malformed `{name}`"))
    }

    /// A field that may be `NULL` or absent.
    pub fn optional<'a, T>(&'a self, name: &str, read: fn(&'a Self, &str) -> T) -> Option<T> {
        self.0.iter().any(|entry| entry.0 == name).then(|| read(self, name))
    }

    pub fn reals(&self, name: &str) -> &[f64] {
        self.get(name, |value| value.as_real_slice())
    }

    pub fn integers(&self, name: &str) -> &[i32] {
        self.get(name, |value| value.as_integer_slice())
    }

    /// A copy, of numbers or of integers.
    pub fn numbers(&self, name: &str) -> Vec<f64> {
        let widened = |whole: &[i32]| whole.iter().map(|&number| f64::from(number)).collect();
        self.get(name, |value| value.as_real_vector().or(value.as_integer_slice().map(widened)))
    }

    pub fn number(&self, name: &str) -> f64 {
        self.numbers(name)[0]
    }

    pub fn counts(&self, name: &str) -> Vec<usize> {
        self.numbers(name).iter().map(|&count| count as usize).collect()
    }

    pub fn count(&self, name: &str) -> usize {
        self.counts(name)[0]
    }

    /// R counts these from 1.
    pub fn places(&self, name: &str) -> Vec<usize> {
        self.counts(name).iter().map(|place| place - 1).collect()
    }

    /// The same, two at a time.
    pub fn pairs(&self, name: &str) -> Vec<(usize, usize)> {
        self.places(name).chunks_exact(2).map(|pair| (pair[0], pair[1])).collect()
    }

    /// The same, for each point.
    pub fn codes(&self, name: &str) -> Vec<u32> {
        codes(self.integers(name))
    }

    pub fn matrix(&self, name: &str) -> Array2<f64> {
        let shape = self.get(name, |value| Some((value.nrows(), value.ncols())));
        Array2::from_shape_vec(shape.f(), self.numbers(name)).unwrap()
    }

    pub fn flag(&self, name: &str) -> bool {
        self.get(name, |value| value.as_bool())
    }

    pub fn word(&self, name: &str) -> &str {
        self.get(name, |value| value.as_str())
    }

    pub fn record(&self, name: &str) -> Self {
        self.get(name, |value| value.as_list()).into()
    }

    pub fn values(&self) -> impl Iterator<Item = &Robj> {
        self.0.iter().map(|entry| &entry.1)
    }

    /// Of a list of lists.
    pub fn records(&self) -> impl Iterator<Item = Self> + '_ {
        self.values().map(|value| value.as_list().unwrap().into())
    }

    /// Of a list of vectors.
    pub fn vectors(&self) -> Vec<&[f64]> {
        self.values().map(|value| value.as_real_slice().unwrap()).collect()
    }
}

pub fn codes(values: &[i32]) -> Vec<u32> {
    values.iter().map(|&code| code as u32 - 1).collect()
}
