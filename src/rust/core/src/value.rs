//! Results as plain nested data. A front end converts a [`Value`] once, and so gets every result
//! with the same names as any other front end.

use ndarray::{Array, Array1, Array2, ArrayD, Dimension};

use rustfft::num_complex::Complex64;

/// A result, or a part of one. A single number is a list of one.
pub enum Value {
    /// No value, which R reads as NULL and Python as None.
    Absent,
    /// NaN stands for a missing number.
    Numbers(ArrayD<f64>),
    /// A vector of whole numbers.
    Counts(Vec<usize>),
    /// Places among some things, such as the types, counted from 0.
    Places(Vec<Option<usize>>),
    /// A vector of true or false values.
    Flags(Vec<bool>),
    /// A vector of names or messages.
    Words(Vec<String>),
    /// Named parts. A table is a record of columns.
    Record(Vec<(&'static str, Value)>),
    /// Some values in order, with no names.
    List(Vec<Value>),
}

impl Value {
    /// A record with one more part.
    pub(crate) fn with(self, name: &'static str, part: impl Into<Self>) -> Self {
        let Self::Record(mut parts) = self else { panic!("only a record has named parts") };
        parts.push((name, part.into()));
        Self::Record(parts)
    }
}

/// A place counted from 0, which a front end may count otherwise.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Place(pub usize);

/// What a column can hold.
pub trait Entry: Sized {
    /// The column of these entries.
    fn column(entries: Vec<Self>) -> Value;
}

macro_rules! entries {
    ($($kind:ty: |$entries:ident| $column:expr;)*) => {$(
        impl Entry for $kind {
            fn column($entries: Vec<Self>) -> Value {
                $column
            }
        }
    )*};
}

entries! {
    f64: |numbers| Array1::from(numbers).into();
    usize: |counts| Value::Counts(counts);
    bool: |flags| Value::Flags(flags);
    String: |words| Value::Words(words);
    &'static str: |words| Value::Words(words.into_iter().map(String::from).collect());
    Place: |places| Value::Places(places.iter().map(|place| Some(place.0)).collect());
    Option<Place>: |places| Value::Places(places.iter().map(|at| Some((*at)?.0)).collect());
    (usize, usize): |pairs| pairs.into_iter().map(Some).collect::<Vec<_>>().into();
    Option<(usize, usize)>: |pairs| Value::Places(
        pairs.iter().flat_map(|pair| [pair.map(|at| at.0), pair.map(|at| at.1)]).collect()
    );
    Array2<f64>: |tables| Value::List(tables.into_iter().map(Value::from).collect());
    Vec<f64>: |vectors| Value::List(vectors.into_iter().map(Value::from).collect());
}

impl<T: Entry> From<Vec<T>> for Value {
    fn from(entries: Vec<T>) -> Self {
        T::column(entries)
    }
}

macro_rules! scalars {
    ($($kind:ty),*) => {$(
        impl From<$kind> for Value {
            fn from(one: $kind) -> Self {
                vec![one].into()
            }
        }
    )*};
}

scalars!(f64, usize, bool, String, &'static str, Place);

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(optional: Option<T>) -> Self {
        optional.map_or(Self::Absent, T::into)
    }
}

impl<D: Dimension> From<Array<f64, D>> for Value {
    fn from(numbers: Array<f64, D>) -> Self {
        Self::Numbers(numbers.into_dyn())
    }
}

impl From<ArrayD<Complex64>> for Value {
    fn from(numbers: ArrayD<Complex64>) -> Self {
        let (real, imaginary) = (numbers.map(|z| z.re), numbers.map(|z| z.im));
        record!(real, imaginary)
    }
}

/// A record of some variables, under their own names.
macro_rules! record {
    ($($name:ident),+) => {
        $crate::value::Value::Record(vec![$((stringify!($name), $name.into())),+])
    };
}

/// Makes a struct a record of these fields.
macro_rules! as_record {
    ($kind:ident: $($name:ident),+) => {
        impl From<$kind> for $crate::value::Value {
            fn from($kind { $($name,)+ .. }: $kind) -> Self {
                $crate::value::record!($($name),+)
            }
        }
    };
}

/// Makes a list of a struct a table, with a column for each of these fields.
macro_rules! as_rows {
    ($kind:ident: $($name:ident),+) => {
        impl $crate::value::Entry for $kind {
            fn column(rows: Vec<Self>) -> $crate::value::Value {
                $(let $name: Vec<_> = rows.iter().map(|row| row.$name).collect();)+
                $crate::value::record!($($name),+)
            }
        }
    };
}

/// Declares an enum of things that a front end must word. Each crosses a bridge as a record of its
/// `kind` and its fields.
macro_rules! worded {
    (
        $(#[$enum_doc:meta])*
        enum $name:ident {$(
            $(#[$doc:meta])*
            $kind:ident $({ $($(#[$field_doc:meta])* $field:ident: $type:ty,)* })?,
        )*}
    ) => {
        $(#[$enum_doc])*
        #[derive(Clone, Debug, PartialEq, PartialOrd)]
        pub enum $name {
            $($(#[$doc])* $kind $({ $($(#[$field_doc])* $field: $type,)* })?,)*
        }

        impl $name {
            /// One of each kind, so that a front end can test that it words them all.
            pub fn one_of_each() -> Vec<Self> {
                vec![$(Self::$kind $({ $($field: Default::default(),)* })?,)*]
            }
        }

        impl From<$name> for $crate::value::Value {
            fn from(worded: $name) -> Self {
                Self::Record(match worded {
                    $($name::$kind $({ $($field,)* })? => vec![
                        ("kind", stringify!($kind).into()),
                        $($((stringify!($field), $field.into()),)*)?
                    ],)*
                })
            }
        }

        impl $crate::value::Entry for $name {
            fn column(entries: Vec<Self>) -> $crate::value::Value {
                $crate::value::Value::List(entries.into_iter().map(Self::into).collect())
            }
        }
    };
}

pub(crate) use {as_record, as_rows, record, worded};
