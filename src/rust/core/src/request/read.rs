//! From a front end's records to the core's patterns, questions and options.

use super::argument::{readers, Argument, Each, Places, Sent};
use crate::evidence::mantel::Traits;
use crate::plan::*;
use crate::space::Stored;
use crate::value::Place;

/// A vector for each axis.
pub type Coordinates<'a> = Each<&'a [f64]>;

readers! {
    Pattern: |job| {
        Pattern::new(&job.get::<Coordinates>("coords").0, job.get("type"), job.get("weights"))
    };
    Question: |job| Question { pairs: job.get("pairs"), adjusters: job.get("adjusters") };
    Wanted: |job| Wanted {
        function: job.get::<Option<_>>("fun").unwrap_or_default(),
        radii: job.get("r"),
        longest: job.get("rmax"),
        count: job.get("nrval"),
        bandwidth: job.get("bw"),
        sector: job.get("sector"),
    };
    Function: |name| match name.read() {
        "K" => Function::K,
        "L" => Function::L,
        "C" => Function::C,
        "pcf" => Function::Pcf,
        unknown => panic!("{unknown} is no function"),
    };
    Sector: |degrees| {
        let ends: Vec<f64> = degrees.read();
        Sector { begin: ends[0].to_radians(), end: ends[1].to_radians() }
    };
    Adjustment: |name| Adjustment::named(name.read()).expect("unknown adjustment");
    AdjustedAnswer: |name| match name.read() {
        "partial" => AdjustedAnswer::Partial,
        "direct" => AdjustedAnswer::Direct,
        unknown => panic!("{unknown} is no answer"),
    };
    GraphOptions: |options| GraphOptions {
        alpha: options.get("alpha"),
        adjustment: options.get("adjust"),
        named: options.get("named"),
    };
    Covariate: |values| match values.argument() {
        Argument::Integers(_) => Covariate::Classes(values.read()),
        _ => Covariate::Numbers(values.read()),
    };
    Traits: |traits| match traits.get("distances") {
        Some(distances) => Traits::Distances(distances),
        None => Traits::Values(traits.get("values")),
    };
    Baseline: |job| match job.get::<Option<Sent>>("region") {
        Some(_) => Baseline::Space(Box::new(job.read())),
        None => Baseline::Labels(job.read()),
    };
}

readers! {
    LabelOptions: |job| LabelOptions {
        strata: job.get("strata"),
        covariates: job.get::<Each<_>>("covariates").0,
        niche: job.get("niche"),
        spacing: job.get("spacing"),
        links: job.get("links"),
        blocks: job.get("blocks"),
    };
    Niche: |niche| match niche.argument() {
        Argument::Numbers { .. } => Niche::Radius(niche.read()),
        _ if niche.read() => Niche::Usual,
        _ => Niche::None,
    };
    ResponseQuestion: |job| ResponseQuestion {
        of: job.get::<Places>("of").0,
        near: job.get::<Places>("near").0,
        conspecific: job.get("conspecific"),
        radii: job.get("r"),
        leakage: job.get("leakage"),
        subjects: job.get("subjects"),
    };
}

readers! {
    SpaceOptions: |job| SpaceOptions {
        region: job.get("region"),
        purpose: match job.get("purpose") {
            None | Some("curves") => Purpose::Curves,
            Some("spectrum") => Purpose::Spectrum,
            Some("map") => Purpose::PairMap,
            Some("predictor") => Purpose::Predictor,
            Some(unknown) => panic!("{unknown} is no purpose"),
        },
        upright: job.get("upright"),
        omitted: job.get("omitted"),
        fields: job.get::<Each<_>>("fields").0,
        partners: job.get::<Each<_>>("partners").0,
        followers: job.get::<Places>("followers").0,
        tapers: match (job.get("family"), job.get("tapers")) {
            (Some(family), _) => TaperChoice::Made(Box::new(family)),
            (None, Some(counts)) => TaperChoice::Counts(counts),
            (None, None) => TaperChoice::Usual,
        },
        trend: job.get("trend"),
        kmax: job.get("kmax"),
        reach: job.get("reach"),
        dk: job.get("dk"),
        correction: match job.get("correction") {
            Some("none") => Correction::None,
            _ => Correction::Taper,
        },
        debias: job.get::<Option<_>>("debias").unwrap_or(true),
        inversion: match job.get("inversion") {
            Some("direct") => Inversion::Direct,
            _ => Inversion::Shells,
        },
        interpolate: job.get("interpolate"),
        blocks: job.get("blocks"),
    };
    Region: |region| Region::new(region.get("origin"), region.get("sides"), region.get("edges"));
    Pixels: |grid| {
        let centres = grid.get::<Coordinates>("centres").0;
        let (first, counts): (Vec<f64>, Vec<usize>) =
            centres.iter().map(|along| (along[0], along.len())).unzip();
        Pixels::new(&first, &grid.get::<Vec<f64>>("steps"), &counts)
    };
    Field: |field| {
        let Place(source) = field.get("source");
        Field::new(field.read(), field.get("values"), field.get("stepped"), source)
    };
    Family: |tapers| {
        let (frame, angle) = (tapers.get("region"), tapers.get::<Sent>("turn").get("angle"));
        if let Some(per_side) = tapers.get::<Option<Vec<usize>>>("per_side") {
            return Family::of_sines(frame, angle, &per_side);
        }
        let stored = Stored {
            frequencies: &tapers.get::<Vec<f64>>("frequencies"),
            coefficients: tapers.get("coefficients"),
            integrals: tapers.get("integrals"),
            lag_half: &tapers.get::<Vec<usize>>("lag_half"),
            lag_values: tapers.get("lag_values"),
        };
        Family::of_slepians(frame, angle, stored)
    };
}
