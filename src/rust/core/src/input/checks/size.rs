//! Questions that are too large, refused before their pairs are even listed.

use crate::numeric::context::{Context, Failure, Result};

/// The most types whose labels can be compared. Time and memory follow the pairs that are wanted.
pub const MOST_LABELS: usize = 20_000;
/// The most types and covariates against space, where the work grows as their cube, and around a
/// response.
pub const MOST_TYPES: usize = 1000;
/// About what one reported pair takes, from its counts to its rows in a table.
const BYTES_PER_PAIR: f64 = 2000.0;

/// Fails unless this many `types` can take part, and this many `pairs` of them be reported. Only
/// the curves and graphs `of_labels` take thousands.
pub fn check_size(types: usize, pairs: f64, of_labels: bool, context: &Context) -> Result<()> {
    let limit = if of_labels { MOST_LABELS } else { MOST_TYPES };
    if types > limit {
        return Err(Failure::TooManyTypes { count: types, limit });
    }
    let bytes = BYTES_PER_PAIR * pairs;
    context.afford(bytes).map_err(|_| Failure::TooManyReported { pairs, bytes })
}
