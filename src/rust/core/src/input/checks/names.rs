//! What the names of a table's columns and types suggest. Values have the last word wherever they
//! can tell, and these only say where to look.

use std::collections::BTreeMap;

use crate::value::{as_record, Entry, Place, Value};

/// What is left of a coordinate's name without its x, by kind. Coordinates across a whole slide or
/// plot come first, and those within a field or quadrat last.
const GLOBAL: [&str; 3] = ["global", "slide", "plot"];
const LOCAL: [&str; 4] = ["local", "fov", "field", "quadrat"];
const OWNERS: [&str; 4] = ["", "cell", "nucleus", "location"];
const PLACES: [&str; 10] = [
    "centroid",
    "center",
    "centre",
    "position",
    "pos",
    "location",
    "coord",
    "coordinate",
    "spatial",
    "sdim",
];
const UNITS: [&str; 4] = ["", "um", "px", "mm"];
/// The names of each axis in HALO's boxes, in Visium, and in degrees, which are then refused.
const OTHER_AXES: [[&[&str]; 2]; 5] = [
    [&["xmin", "xmax"], &["ymin", "ymax"]],
    [&["pxlcolinfullres"], &["pxlrowinfullres"]],
    [&["lon"], &["lat"]],
    [&["long"], &["lat"]],
    [&["longitude"], &["latitude"]],
];
const IMAGES: [&str; 14] = [
    "sample", "image", "slide", "section", "roi", "fov", "field", "core", "well", "library",
    "patient", "subject", "plot", "quadrat",
];

/// A name without what saving and reading may change: case, spaces, punctuation, a byte-order mark
/// and the spelling of a micrometre.
fn plain(name: &str) -> String {
    let is_kept = |letter: &char| !letter.is_whitespace() && !"\u{feff}._-".contains(*letter);
    let name = name.trim_start_matches("X.U.FEFF.").replace(['\u{b5}', '\u{3bc}'], "u");
    name.to_lowercase().chars().filter(is_kept).collect()
}

/// Some columns that may be the coordinates.
pub struct NamedAxes {
    /// The columns whose mean is x: one, or the two sides of a box.
    pub x: Vec<Place>,
    /// The columns whose mean is y.
    pub y: Vec<Place>,
    /// Whether their names say that they run across a whole slide.
    pub global: bool,
}

as_record!(NamedAxes: x, y, global);

impl Entry for NamedAxes {
    fn column(entries: Vec<Self>) -> Value {
        Value::List(entries.into_iter().map(Value::from).collect())
    }
}

/// Every choice of coordinates among some columns, the likeliest first. Two columns are a pair if
/// their names differ only by x and y.
pub fn coordinate_columns(names: &[String]) -> Vec<NamedAxes> {
    let names = Vec::from_iter(names.iter().map(|name| plain(name)));
    let place = |wanted: &str| names.iter().position(|name| name == wanted).map(Place);
    let of_column = |(at, name): (usize, &String)| {
        let (before, after) = name.split_once('x')?;
        let (y, stem) = (place(&format!("{before}y{after}"))?, format!("{before}{after}"));
        let global = GLOBAL[..2].iter().any(|word| stem.contains(word));
        let axes = NamedAxes { x: vec![Place(at)], y: vec![y], global };
        Some(((rank_of(&stem)?, stem.ends_with("px")), axes))
    };
    let mut pairs = Vec::from_iter(names.iter().enumerate().filter_map(of_column));
    pairs.sort_by_key(|pair| pair.0);
    let of_known = |[x, y]: [&[&str]; 2]| {
        let places = |axis: &[&str]| axis.iter().map(|name| place(name)).collect::<Option<_>>();
        Some(NamedAxes { x: places(x)?, y: places(y)?, global: false })
    };
    pairs
        .into_iter()
        .map(|pair| pair.1)
        .chain(OTHER_AXES.into_iter().filter_map(of_known))
        .collect()
}

fn rank_of(stem: &str) -> Option<usize> {
    let has = |words: &[&str]| words.iter().any(|word| stem.contains(word));
    let is_place = |rest: &str| {
        PLACES.iter().filter_map(|place| rest.strip_prefix(place)).any(|unit| UNITS.contains(&unit))
    };
    let kinds = [
        has(&GLOBAL) || ["g", "p"].contains(&stem),
        stem.is_empty(),
        OWNERS.iter().filter_map(|owner| stem.strip_prefix(owner)).any(is_place),
        has(&LOCAL) || ["q", "l"].contains(&stem),
    ];
    kinds.iter().position(|&is| is)
}

/// Whether some columns are named as a longitude and a latitude.
pub fn are_named_as_degrees(names: &[String]) -> bool {
    let mut words = Vec::new();
    for name in names {
        let (mut word, mut last) = (String::new(), ' ');
        for letter in name.chars().chain([' ']) {
            if !letter.is_alphabetic() || letter.is_uppercase() && last.is_lowercase() {
                words.push(std::mem::take(&mut word));
            }
            word.extend(letter.to_lowercase().filter(|_| letter.is_alphabetic()));
            last = letter;
        }
    }
    let has = |short: &[&str], long: &str| {
        words.iter().any(|word| short.contains(&word.as_str()) || word.ends_with(long))
    };
    has(&["lon", "long", "lng"], "longitude") && has(&["lat"], "latitude")
}

/// Nothing in the values tells images from states if their rows are shuffled and their points can
/// lie at any distance. Only then does this decide.
pub fn is_named_as_image(name: &str) -> bool {
    let name = plain(name);
    let mut endings = IMAGES.iter().filter_map(|kind| name.strip_prefix(kind));
    endings.any(|rest| ["", "id", "name", "number", "no"].contains(&rest))
}

/// Whether a census's column marks some stems as dead, from its name and its distinct `labels`. A
/// column of fates has the same labels for stems that were all alive, so the name must say
/// "status".
pub fn marks_dead_stems(name: &str, labels: &[String]) -> bool {
    let is_dead = |label: String| label == "d" || label.contains("dead");
    plain(name).ends_with("status")
        && labels.len() > 1
        && labels.iter().map(|label| label.to_lowercase()).any(is_dead)
}

/// Types that look the same as another, and may be one type that was written in two ways.
pub struct Twins {
    /// Those that differ only by case, outer spaces, a full stop or the width of their letters.
    pub spelling: Vec<Place>,
    /// Those that differ only in whether an accent is part of its letter or follows it.
    pub accent: Vec<Place>,
}

as_record!(Twins: spelling, accent);

/// Among the names of some types.
pub fn twin_types(names: &[String]) -> Twins {
    let narrow = |letter: char| match letter {
        '\u{ff01}'..='\u{ff5e}' => char::from((letter as u32 - 0xfee0) as u8),
        _ => letter,
    };
    let spelling = |name: &String| {
        let name: String = name.chars().map(narrow).collect();
        name.trim_matches(|letter: char| letter.is_whitespace() || letter == '.').to_lowercase()
    };
    let is_accent = |letter: char| ('\u{300}'..='\u{36f}').contains(&letter);
    let shape = |name: &String| {
        let mut shape = String::new();
        for letter in name.chars() {
            is_accent(letter).then(|| shape.pop());
            shape.push(if letter.is_ascii() { letter } else { '?' });
        }
        shape
    };
    let has_both_forms = |group: &&Vec<usize>| {
        let combined = group.iter().filter(|&&at| names[at].contains(is_accent)).count();
        (1..group.len()).contains(&combined)
    };
    let grouped = |key: &dyn Fn(&String) -> String| {
        let mut groups = BTreeMap::<String, Vec<usize>>::new();
        names.iter().zip(0..).for_each(|(name, at)| groups.entry(key(name)).or_default().push(at));
        Vec::from_iter(groups.into_values().filter(|group| group.len() > 1))
    };
    Twins {
        spelling: grouped(&spelling).into_iter().flatten().map(Place).collect(),
        accent: grouped(&shape)
            .iter()
            .filter(has_both_forms)
            .flatten()
            .map(|&at| Place(at))
            .collect(),
    }
}
