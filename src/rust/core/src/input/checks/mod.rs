//! Faults of input that show in its values, whatever its columns and codes are called.
//!
//! Most are judged on a `sample` of whole patches, which keeps each point's nearest neighbours. A
//! table's `columns` may hide `layers` of images or counts at `spots`, and `strata` may not be the
//! cells that they seem. Its coordinates are sought by their `names`, and chosen among `frames` by
//! their values. Points may be `duplicates` or `strays`. Against space, their `packing` or the
//! window's `emptiness` would make every pair seem associated. A question may be of too
//! great a `size`. A front end words what is found.

mod columns;
mod degrees;
mod duplicates;
mod emptiness;
mod frames;
mod layers;
mod names;
mod packing;
mod repeats;
mod sample;
mod size;
mod spots;
mod strata;
mod strays;

pub use columns::judge_columns;
pub use degrees::are_degrees;
pub use duplicates::find_duplicates;
pub use emptiness::{empty_share, Extent};
pub use frames::{choose_frame, varying_axes};
pub use names::{
    are_named_as_degrees, coordinate_columns, is_named_as_image, marks_dead_stems, twin_types,
};
pub use packing::{are_packed, arrangement, Arrangement};
pub use repeats::repeated_patterns;
pub use sample::sample_patches;
pub use size::{check_size, MOST_LABELS, MOST_TYPES};
pub use strata::judge_strata;
pub use strays::{coded_points, stray_points};
