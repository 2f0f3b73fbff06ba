//! The defaults and limits that a front end states, and what its saved results need.

use crate::evidence::{Adjustment, USUAL_LEVEL};
use crate::input::checks::{MOST_LABELS, MOST_TYPES};
use crate::input::FEW_POINTS;
use crate::labels;
use crate::numeric::context::Context;
use crate::value::Value;

/// A record of the defaults and limits, each under its name.
pub fn constants() -> Value {
    Value::Record(vec![
        ("alpha", USUAL_LEVEL.into()),
        ("adjust", Adjustment::NAMES[0].0.into()),
        ("memory", Context::USUAL_MEMORY.into()),
        ("least_explained", crate::evidence::tuning::LEAST_EXPLAINED.into()),
        ("most_regions", labels::MOST_REGIONS.into()),
        ("most_types", MOST_TYPES.into()),
        ("most_labels", MOST_LABELS.into()),
        ("few_points", FEW_POINTS.into()),
        ("enough_values", labels::ENOUGH_VALUES.into()),
    ])
}
