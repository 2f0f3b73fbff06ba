//! What a front end sends: plain nested data, and how it is read into the core's types.
//!
//! A bridge only copies or borrows the data. A wrong shape is a bug in the front end, and panics.

use std::borrow::Cow;

use ndarray::{Array2, ShapeBuilder};

use crate::value::Place;

/// An argument, or a part of one. A single number is a list of one.
#[derive(Clone)]
pub enum Argument<'a> {
    /// Nothing, which stands for a default.
    Absent,
    /// Quantities. A matrix is stored by columns.
    Numbers {
        /// NaN stands for a missing number.
        values: Cow<'a, [f64]>,
        /// The rows of a matrix, or the length of a vector.
        rows: usize,
    },
    /// Whole numbers, codes or places.
    Integers(Cow<'a, [i32]>),
    /// A vector of true or false values.
    Flags(Vec<bool>),
    /// A vector of names or other words.
    Words(Vec<String>),
    /// Parts in order, whose names may be empty.
    Record(Vec<(String, Argument<'a>)>),
}

/// An argument that is being read.
#[derive(Clone, Copy)]
pub struct Sent<'a> {
    argument: &'a Argument<'a>,
    first_place: usize,
}

/// What can be made from an argument.
pub trait Read<'a>: Sized {
    /// Panics if the argument has the wrong shape.
    fn read(sent: Sent<'a>) -> Self;
}

impl<'a> Sent<'a> {
    /// From a front end that counts places from `first_place`.
    pub fn new(argument: &'a Argument<'a>, first_place: usize) -> Self {
        Self { argument, first_place }
    }

    /// The argument as a `T`.
    pub fn read<T: Read<'a>>(self) -> T {
        T::read(self)
    }

    /// A record's part of this name, which is absent if there is none.
    pub fn get<T: Read<'a>>(self, name: &str) -> T {
        let found = self.named_parts().iter().find(|part| part.0 == name);
        T::read(Self { argument: found.map_or(&Argument::Absent, |part| &part.1), ..self })
    }

    /// Each of a record's parts.
    pub fn each<T: Read<'a>>(self) -> Vec<T> {
        self.parts().map(T::read).collect()
    }

    pub(super) fn argument(self) -> &'a Argument<'a> {
        self.argument
    }

    fn named_parts(self) -> &'a [(String, Argument<'a>)] {
        match self.argument {
            Argument::Record(parts) => parts,
            Argument::Absent => &[],
            _ => panic!("a record was expected"),
        }
    }

    fn parts(self) -> impl Iterator<Item = Self> {
        self.named_parts().iter().map(move |part| Self { argument: &part.1, ..self })
    }

    /// Every number that it holds, however nested, converted.
    fn numbers<T>(self, convert: impl Fn(f64) -> T + Copy) -> Vec<T> {
        match self.argument {
            Argument::Numbers { values, .. } => values.iter().copied().map(convert).collect(),
            Argument::Integers(values) => values.iter().map(|&x| convert(x.into())).collect(),
            Argument::Flags(flags) => flags.iter().map(|&flag| convert(flag.into())).collect(),
            _ => self.parts().flat_map(|part| part.numbers(convert)).collect(),
        }
    }
}

/// Implements [`Read`] for some types.
macro_rules! readers {
    ($($kind:ty: |$sent:ident| $body:expr;)*) => {$(
        impl<'a> $crate::request::Read<'a> for $kind {
            fn read($sent: $crate::request::Sent<'a>) -> Self {
                $body
            }
        }
    )*};
}

// Lists of `u32` are codes, and pairs are places. Both count from 0 once they are read.
readers! {
    Sent<'a>: |sent| sent;
    Vec<f64>: |sent| sent.numbers(|number| number);
    Vec<usize>: |sent| sent.numbers(|count| count as usize);
    Vec<bool>: |sent| sent.numbers(|flag| flag > 0.0);
    Vec<u32>: |sent| sent.numbers(|code| code as u32 - sent.first_place as u32);
    Places: |sent| Places(sent.numbers(|place| place as usize - sent.first_place));
    Vec<(usize, usize)>: |sent| {
        sent.read::<Places>().0.chunks_exact(2).map(|pair| (pair[0], pair[1])).collect()
    };
    f64: |sent| sent.read::<Vec<f64>>()[0];
    usize: |sent| sent.read::<Vec<usize>>()[0];
    bool: |sent| sent.read::<Vec<bool>>().first() == Some(&true);
    Place: |sent| Place(sent.read::<Places>().0[0]);
    &'a [f64]: |sent| match sent.argument {
        Argument::Numbers { values, .. } => values,
        Argument::Absent => &[],
        _ => panic!("quantities were expected"),
    };
    &'a [i32]: |sent| match sent.argument {
        Argument::Integers(values) => values,
        _ => panic!("integers were expected"),
    };
    &'a [String]: |sent| match sent.argument {
        Argument::Words(words) => words,
        Argument::Absent => &[],
        Argument::Record(parts) if parts.is_empty() => &[],
        _ => panic!("words were expected"),
    };
    &'a str: |sent| &sent.read::<&[String]>()[0];
    Array2<f64>: |sent| match sent.argument {
        Argument::Numbers { values, rows } => {
            let shape = (*rows, values.len().checked_div(*rows).unwrap_or(0));
            Array2::from_shape_vec(shape.f(), values.to_vec()).unwrap()
        }
        _ => panic!("a matrix was expected"),
    };
}

/// Places among some things, counted from 0.
pub struct Places(pub Vec<usize>);

/// A list of things that are each read alike.
pub struct Each<T>(pub Vec<T>);

impl<'a, T: Read<'a>> Read<'a> for Each<T> {
    fn read(sent: Sent<'a>) -> Self {
        Self(sent.each())
    }
}

impl<'a, T: Read<'a>> Read<'a> for Option<T> {
    fn read(sent: Sent<'a>) -> Self {
        (!matches!(sent.argument, Argument::Absent)).then(|| sent.read())
    }
}

/// Declares an enum that is read from a record of its `kind` and its fields.
macro_rules! requests {
    (
        $(#[$doc:meta])*
        enum $name:ident $(<$life:lifetime>)? {
            $($(#[$kind_doc:meta])* $kind:ident $({ $($field:ident: $type:ty),* $(,)? })?,)*
        }
    ) => {
        $(#[$doc])*
        #[allow(missing_docs, reason = "each kind describes its fields")]
        pub enum $name $(<$life>)? {
            $($(#[$kind_doc])* $kind $({ $($field: $type),* })?,)*
        }

        impl<'a> $crate::request::Read<'a> for $name $(<$life>)? {
            fn read(sent: $crate::request::Sent<'a>) -> Self {
                match sent.get("kind") {
                    $(stringify!($kind) => Self::$kind $({
                        $($field: sent.get(stringify!($field))),*
                    })?,)*
                    unknown => panic!("{unknown} is no {}", stringify!($name)),
                }
            }
        }
    };
}

pub(super) use {readers, requests};
