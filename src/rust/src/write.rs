//! From the core's values to R's.

use extendr_api::prelude::*;
use partialk_core::value::Value;

/// R counts places from 1, and has `NA` where the core has NaN.
pub fn write(value: impl Into<Value>) -> Robj {
    match value.into() {
        Value::Absent => Robj::from(()),
        Value::Numbers(numbers) => {
            let known = |&number: &f64| if number.is_nan() { f64::na() } else { number };
            let mut vector = numbers.t().iter().map(known).collect_robj();
            if numbers.ndim() > 1 {
                let shape = numbers.shape().iter().map(|&count| count as i32).collect_robj();
                vector.set_attrib(dim_symbol(), shape).unwrap();
            }
            vector
        }
        Value::Counts(counts) => counts.iter().map(|&count| count as i32).collect_robj(),
        Value::Places(places) => {
            places.iter().map(|place| place.map_or(i32::na(), |at| at as i32 + 1)).collect_robj()
        }
        Value::Flags(flags) => flags.into(),
        Value::Words(words) => words.into(),
        Value::Record(parts) => {
            let parts: Vec<_> = parts.into_iter().map(|(name, part)| (name, write(part))).collect();
            List::from_pairs(parts).into()
        }
        Value::List(parts) => {
            List::from_values(parts.into_iter().map(write).collect::<Vec<_>>()).into()
        }
    }
}
