//! The bridge between R and `partialk-core`. It only converts. This file serves R's input.

mod checks;
mod cohort;
mod lines;
mod plan;
mod read;
mod record;
mod response;
mod run;
mod write;

use extendr_api::prelude::*;
use partialk_core::plan::{constants, nearest_distances};

use record::Record;

/// For at most `sample` points, the distances to their nearest neighbour and to that of this rank.
#[extendr]
fn rust_nearest(coords: List, rank: i32, sample: i32, control: List) -> Robj {
    let coords = Record::from(coords);
    let coords = coords.vectors();
    run::run(control, |context| nearest_distances(&coords, rank as usize, sample as usize, context))
}

/// Whether each pixel's centre lies in a region, with x varying fastest.
#[extendr]
fn rust_inside(region: List, grid: List) -> Vec<bool> {
    read::region(&region.into()).covers(&read::pixels(&grid.into())).t().iter().copied().collect()
}

/// The lines of a text file that have at least this many fields. It is 0 unless a quoted field
/// runs over a line's end, as only then can rows be lost.
#[extendr]
fn rust_full_lines(path: &str, separator: &str, fields: i32) -> f64 {
    if !lines::has_open_quote(path).unwrap_or(false) {
        return 0.0;
    }
    lines::count_full(path, separator.as_bytes()[0], fields as usize).unwrap_or(0) as f64
}

#[extendr]
fn rust_constants() -> Robj {
    write::write(constants())
}

/// The cores that this process may use, which a scheduler or container may have limited.
#[extendr]
fn rust_cores() -> i32 {
    std::thread::available_parallelism().map_or(1, |cores| cores.get() as i32)
}

extendr_module! {
    mod partialk;
    use checks;
    use cohort;
    use plan;
    use response;
    fn rust_nearest;
    fn rust_inside;
    fn rust_full_lines;
    fn rust_constants;
    fn rust_cores;
}
