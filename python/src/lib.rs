//! The bridge between Python and `partialk-core`. It only converts.

mod checks;
mod cohort;
mod plan;
mod read;
mod record;
mod run;
mod write;

use pyo3::prelude::*;

#[pymodule]
mod _core {
    #[pymodule_export]
    use crate::checks::{
        are_degrees, judge_columns, judge_strata, repeated_patterns, sample_patches,
    };
    #[pymodule_export]
    use crate::cohort::{centred_scores, choose_links, compare, design_faults, subject_scores};
    #[pymodule_export]
    use crate::plan::{constants, responses, score_distance, Plan};
    #[pymodule_export]
    use crate::run::Refusal;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
