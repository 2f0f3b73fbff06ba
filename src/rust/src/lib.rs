//! The bridge between R and `partialk-core`. No numerics live here.
//!
//! Arguments are plain lists, which `R/estimate-engine.R` builds from checked input.

mod cohort;
mod labels;
mod lines;
mod read;
mod response;
mod run;
mod write;

use extendr_api::prelude::*;
use partialk_core::analysis::Analysis;
use partialk_core::inference::{self, Finding};
use partialk_core::maps::{self, Maps};
use partialk_core::radial::{LagProfile, LAG_FLOOR};
use partialk_core::taper::{Slepian, MAX_BASIS};
use partialk_core::window::on_axes;
use partialk_core::{curves, pairs, plan, residual, whitened};

use read::Record;
use run::run;

/// With no `reach`, no close pairs are counted.
#[extendr]
fn rust_curves(job: List, request: List, reach: &[f64], control: List) -> List {
    let reach = reach.first().copied();
    let (analysis, request) = (read::analysis(job.into()), read::request(request.into()));
    run(
        control.into(),
        |context| curves::estimate(&analysis, &request, reach, context),
        |curves| {
            let (partial, ordinary) = curves.values.split_at(curves.values.len() / 2);
            list!(partial = partial, ordinary = ordinary, intensities = curves.intensities)
        },
    )
}

#[extendr]
fn rust_terms(job: List, request: List, blocks: i32, control: List) -> List {
    let (analysis, request) = (read::analysis(job.into()), read::request(request.into()));
    let of_pair =
        |terms: residual::Terms| list!(values = terms.values, poisson_error = terms.poisson_error);
    run(
        control.into(),
        |context| residual::terms(&analysis, &request, blocks as usize, context),
        |pairs| List::from_values(pairs.into_iter().map(of_pair)),
    )
}

/// Each question has `pairs` and `adjusters`, which stand in for the job's own.
#[extendr]
fn rust_whitened(job: List, questions: List, request: List, blocks: i32, control: List) -> List {
    let (analysis, request) = (read::analysis(job.into()), read::request(request.into()));
    let read_question =
        |one: Robj| read::question(&one.as_list().unwrap().into(), analysis.processes.len());
    let questions: Vec<_> = questions.values().map(read_question).collect();
    run(
        control.into(),
        |context| whitened::test(&analysis, &questions, &request, blocks as usize, context),
        |tests| List::from_values(tests.iter().map(write::tests)),
    )
}

/// For a test's first pair, counts at each distance that all hold with the chance `1 - alpha`: the
/// limits of the observed count if there is no association, and those of its mean.
#[extendr]
fn rust_limits(test: List, alpha: f64) -> List {
    let test = Record::from(test);
    // Slightly lowered, so that a curve whose p-value is just `alpha` leaves, whatever the
    // rounding.
    let level = (1.0 - 1e-9) * inference::critical_level(test.reals("angles").into(), alpha);
    let findings = read::findings(&test);
    let of_all = |limit: &dyn Fn(&Finding) -> f64| findings.iter().map(limit).collect_robj();
    list!(
        null_lower = of_all(&|finding| finding.count_at(-level)),
        null_upper = of_all(&|finding| finding.count_at(level)),
        lower = of_all(&|finding| finding.plausible_counts(level)[0]),
        upper = of_all(&|finding| finding.plausible_counts(level)[1])
    )
}

/// For each deviation, by distance and pair, the p-value that it would have as its pair's largest.
#[extendr]
fn rust_exceedances(angles: &[f64], deviations: RMatrix<f64>) -> RMatrix<f64> {
    let steps = deviations.nrows() - 1;
    RMatrix::new_matrix(deviations.nrows(), deviations.ncols(), |row, pair| {
        inference::exceedance(angles[pair * steps..][..steps].into(), deviations[[row, pair]].abs())
    })
}

/// For each of the `focal` points, the total weight of the others within `radius`.
#[extendr]
fn rust_neighbours(
    coords: List,
    weights: &[f64],
    focal: &[i32],
    radius: f64,
    control: List,
) -> List {
    let points = read::points(coords);
    let focal = read::places(focal);
    run(
        control.into(),
        |context| {
            pairs::neighbour_sums(&points, &focal, &[radius], |other, _| [weights[other]], context)
        },
        |sums| list!(sums = sums.concat()),
    )
}

/// For at most `sample` points, the distances to their nearest neighbour and to that of this rank.
#[extendr]
fn rust_nearest(coords: List, rank: i32, sample: i32, control: List) -> List {
    let points = read::points(coords);
    run(
        control.into(),
        |context| pairs::nearest(&points, rank as usize, sample as usize, context),
        |distances| list!(distances = distances.concat()),
    )
}

/// What each of these wavenumbers adds to a curve, by distance and wavenumber.
#[extendr]
fn rust_waves(dimension: i32, request: List, wavenumbers: &[f64]) -> RMatrix<f64> {
    let request = read::request(request.into());
    RMatrix::new_matrix(request.radii.len(), wavenumbers.len(), |row, column| {
        request.summary.of_wave(dimension as usize, request.radii[row], wavenumbers[column])
    })
}

#[extendr]
fn rust_spectra(job: List, control: List) -> List {
    let analysis = read::analysis(job.into());
    run(control.into(), |context| maps::spectra(&analysis, context), |m| write_maps(&analysis, m))
}

/// The response is the first member of the job's first pair.
#[extendr]
fn rust_predictor(job: List, control: List) -> List {
    let analysis = read::analysis(job.into());
    run(
        control.into(),
        |context| maps::predictor(&analysis, analysis.question.pairs[0].0, context),
        |maps| write_maps(&analysis, maps),
    )
}

fn write_maps(analysis: &Analysis, maps: Maps) -> List {
    let axes = analysis.window.axes();
    let used = |index: [i64; 3]| axes.iter().map(move |&axis| index[axis] as i32);
    list!(
        indices = analysis.lattice.indices().flat_map(used).collect::<Vec<_>>(),
        real = maps.values.iter().map(|value| value.re).collect_robj(),
        imaginary = maps.values.iter().map(|value| value.im).collect_robj(),
        intensities = maps.intensities,
        atoms = maps.atoms
    )
}

#[extendr]
fn rust_design_tapers(region: List, count: i32, control: List) -> List {
    let window = read::window(region.into());
    run(
        control.into(),
        |context| Slepian::design(&window, count as usize, context),
        |family| {
            list!(
                frequencies = family.frequencies.iter().flatten().map(|&q| q as i32).collect_robj(),
                coefficients = family.coefficients.as_slice(),
                integrals = family.integrals,
                lag_half = family.lag_raster.half.map(|half| half as i32).to_vec(),
                lag_values = family.lag_raster.values
            )
        },
    )
}

/// A weighted sum of tapers at pixel centres, the last axis varying fastest.
#[extendr]
fn rust_taper_values(tapers: List, weights: &[f64], pixels: &[i32]) -> Vec<f64> {
    read::tapers(tapers.into()).combine(weights, on_axes(&read::counts(pixels), 1), 0.5)
}

/// The lag window at planar lags, and its mean over directions at some distances.
#[extendr]
fn rust_lag_window(region: List, tapers: List, x: &[f64], y: &[f64], distances: &[f64]) -> List {
    let (window, tapers) = (read::window(region.into()), read::tapers(tapers.into()));
    let profile = LagProfile::new(&window, &tapers);
    let at_lag = |(&x, &y): (&f64, &f64)| tapers.lag_window(window.to_unit([x, 0.0, y]));
    list!(
        at_lags = x.iter().zip(y).map(at_lag).collect_robj(),
        at_distances = distances.iter().map(|&distance| profile.at(distance)).collect_robj(),
        range = profile.range
    )
}

/// Whether each pixel centre lies in a planar region, with y varying fastest.
#[extendr]
fn rust_inside(region: List, pixels: &[i32]) -> Vec<bool> {
    read::window(Record::from(region)).raster(on_axes(&read::counts(pixels), 1), 0.5)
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

/// The core's constants that R needs too.
#[extendr]
fn rust_constants() -> List {
    list!(
        least_predicted = inference::LEAST_PREDICTED,
        most_meeting_strata = plan::MOST_MEETING_STRATA as f64,
        spacing_rank = plan::SPACING_RANK as f64,
        enough_values = plan::ENOUGH_VALUES as f64,
        lag_floor = LAG_FLOOR,
        most_pairs = pairs::MOST_PAIRS,
        most_terms = MAX_BASIS as f64
    )
}

/// The cores that this process may use, which a scheduler or container may have limited.
#[extendr]
fn rust_cores() -> i32 {
    std::thread::available_parallelism().map_or(1, |cores| cores.get() as i32)
}

extendr_module! {
    mod partialk;
    use cohort;
    use labels;
    use response;
    fn rust_curves;
    fn rust_terms;
    fn rust_limits;
    fn rust_exceedances;
    fn rust_neighbours;
    fn rust_nearest;
    fn rust_waves;
    fn rust_whitened;
    fn rust_spectra;
    fn rust_predictor;
    fn rust_design_tapers;
    fn rust_taper_values;
    fn rust_lag_window;
    fn rust_inside;
    fn rust_full_lines;
    fn rust_constants;
    fn rust_cores;
}
