//! Faults of input that show in its values, whatever its columns and codes are called.
//!
//! Most are judged on a `sample` of whole patches, which keeps each point's nearest neighbours. A
//! table's `columns` may hide `layers` of images or counts at `spots`, and `strata` may not be the
//! cells that they seem. A front end words what is found.

mod columns;
mod degrees;
mod layers;
mod packing;
mod repeats;
mod sample;
mod spots;
mod strata;

pub use columns::judge_columns;
pub use degrees::are_degrees;
pub use packing::are_packed;
pub use repeats::repeated_patterns;
pub use sample::sample_patches;
pub use strata::judge_strata;
