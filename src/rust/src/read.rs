//! From R's values to the core's arguments.

use extendr_api::prelude::*;
use partialk_core::request::Argument;

/// R counts places from this.
pub const FIRST_PLACE: usize = 1;

/// An R value, with the parts of any list held so that their numbers can be borrowed.
pub enum Held {
    Vector(Robj),
    List(Vec<(String, Held)>),
}

impl Held {
    pub fn new(value: Robj) -> Self {
        // extendr would take NULL for an empty list.
        match value.as_list().filter(|_| !value.is_null()) {
            Some(list) => {
                let names = list.names().into_iter().flatten().chain(std::iter::repeat(""));
                let hold = |(name, part): (&str, Robj)| (name.to_owned(), Self::new(part));
                Self::List(names.zip(list.values()).map(hold).collect())
            }
            None => Self::Vector(value),
        }
    }

    pub fn argument(&self) -> Argument<'_> {
        match self {
            Self::Vector(vector) => of_vector(vector),
            Self::List(parts) => Argument::Record(
                parts.iter().map(|(name, part)| (name.clone(), part.argument())).collect(),
            ),
        }
    }
}

/// What the core has no use for, such as a function, is absent.
fn of_vector(vector: &Robj) -> Argument<'_> {
    if let Some(values) = vector.as_real_slice() {
        Argument::Numbers { values: values.into(), rows: vector.nrows() }
    } else if let Some(values) = vector.as_integer_slice() {
        Argument::Integers(values.into())
    } else if let Some(flags) = vector.as_logical_slice() {
        Argument::Flags(flags.iter().map(|flag| flag.is_true()).collect())
    } else if let Some(words) = vector.as_string_vector() {
        Argument::Words(words)
    } else {
        Argument::Absent
    }
}
