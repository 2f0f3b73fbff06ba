//! From R's lists to the core's questions.

use extendr_api::Robj;
use partialk_core::plan::*;

use crate::record::{codes, Record};

pub fn pattern(job: &Record) -> Pattern {
    let weights = job.optional("weights", Record::numbers);
    Pattern::new(&job.record("coords").vectors(), job.codes("type"), weights)
}

pub fn question(job: &Record) -> Question {
    let adjusters = job.integers("adjusters").iter().map(|&flag| flag > 0).collect();
    Question { pairs: job.pairs("pairs"), adjusters }
}

pub fn wanted(job: &Record) -> Wanted {
    let sector = |ends: Vec<f64>| Sector { begin: ends[0].to_radians(), end: ends[1].to_radians() };
    Wanted {
        function: match job.optional("fun", Record::word) {
            Some("K") => Function::K,
            Some("C") => Function::C,
            Some("pcf") => Function::Pcf,
            _ => Function::L,
        },
        radii: job.optional("r", Record::numbers),
        longest: job.optional("rmax", Record::number),
        count: job.optional("nrval", Record::count),
        bandwidth: job.optional("bw", Record::number),
        sector: job.optional("sector", Record::numbers).map(sector),
    }
}

pub fn adjustment(name: &str) -> Adjustment {
    Adjustment::named(name).expect("unknown adjustment")
}

/// A covariate is classes if it is of integers.
pub fn covariate(values: &Robj) -> Covariate {
    match values.as_integer_slice() {
        Some(classes) => Covariate::Classes(codes(classes)),
        None => Covariate::Numbers(values.as_real_vector().unwrap()),
    }
}

pub fn label_options(job: &Record) -> LabelOptions {
    let niche = |job: &Record, name: &str| match job.get(name, |value| Some(value.as_bool())) {
        Some(false) => Niche::None,
        Some(true) => Niche::Usual,
        None => Niche::Radius(job.number(name)),
    };
    LabelOptions {
        strata: job.optional("strata", Record::codes),
        covariates: job.record("covariates").values().map(covariate).collect(),
        niche: job.optional("niche", niche).unwrap_or_default(),
        spacing: job.optional("spacing", Record::number),
        links: job.optional("links", Record::pairs),
        blocks: job.optional("blocks", Record::count),
    }
}

pub fn space_options(job: &Record) -> SpaceOptions {
    let field = |field: Record| {
        let (values, stepped) = (field.numbers("values"), field.flag("stepped"));
        Field::new(pixels(&field), values, stepped, field.count("source"))
    };
    let made = job.optional("family", Record::record);
    let made = made.map(|tapers| TaperChoice::Made(family(&tapers).into()));
    let counts = job.optional("tapers", Record::counts).map(TaperChoice::Counts);
    SpaceOptions {
        region: region(&job.record("region")),
        purpose: match job.word("purpose") {
            "spectrum" => Purpose::Spectrum,
            "map" => Purpose::PairMap,
            "predictor" => Purpose::Predictor,
            _ => Purpose::Curves,
        },
        upright: job.flag("upright"),
        omitted: job.counts("omitted"),
        fields: job.record("fields").records().map(field).collect(),
        partners: job.record("partners").records().map(field).collect(),
        followers: job.places("followers"),
        tapers: made.or(counts).unwrap_or(TaperChoice::Usual),
        kmax: job.optional("kmax", Record::number),
        reach: job.optional("reach", Record::number),
        dk: job.optional("dk", Record::numbers),
        correction: if job.word("correction") == "none" {
            Correction::None
        } else {
            Correction::Taper
        },
        debias: job.flag("debias"),
        inversion: if job.word("inversion") == "direct" {
            Inversion::Direct
        } else {
            Inversion::Shells
        },
        interpolate: job.flag("interpolate"),
        blocks: job.optional("blocks", Record::count),
    }
}

pub fn region(region: &Record) -> Region {
    Region::new(region.reals("origin"), region.reals("sides"), region.reals("edges"))
}

pub fn pixels(grid: &Record) -> Pixels {
    let centres = grid.record("centres");
    let (first, counts): (Vec<f64>, Vec<usize>) =
        centres.vectors().iter().map(|along| (along[0], along.len())).unzip();
    Pixels::new(&first, &grid.numbers("steps"), &counts)
}

pub fn family(tapers: &Record) -> Family {
    let frame = region(&tapers.record("region"));
    let angle = tapers.optional("turn", Record::record).map(|turn| turn.number("angle"));
    if let Some(per_side) = tapers.optional("per_side", Record::counts) {
        return Family::of_sines(frame, angle, &per_side);
    }
    let stored = Stored {
        frequencies: &tapers.numbers("frequencies"),
        coefficients: tapers.reals("coefficients"),
        integrals: tapers.reals("integrals"),
        lag_half: &tapers.counts("lag_half"),
        lag_values: tapers.reals("lag_values"),
    };
    Family::of_slepians(frame, angle, stored)
}
