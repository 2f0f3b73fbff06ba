//! Which of several sets of coordinates are the points' own, and which of their axes vary.

use std::collections::HashSet;

use nalgebra::DMatrix;

use super::sample::even_rows;

/// The rows that are compared.
const COMPARED: usize = 20_000;
/// Coordinates are those of fields, and not of points, if they have under this share of the
/// distinct places that others have.
const COARSE: f64 = 0.5;
/// Two sets are one frame if a linear map leaves at most this share of the variance unexplained.
const UNEXPLAINED: f64 = 1e-3;

/// Two or three coordinates of each point.
pub type Frame<'a> = Vec<&'a [f64]>;

/// The first of some `frames` that is neither mostly missing nor only the corner of each field.
///
/// If the first was `stored` with an object, the others are global. One of those is then preferred,
/// unless it is the same frame but for units and turns.
pub fn choose_frame(frames: &[Frame], stored: bool) -> usize {
    let places = Vec::from_iter(frames.iter().map(distinct_places));
    let most = places.iter().copied().max().unwrap_or(0);
    let mut usable = (0..frames.len()).filter(|&at| places[at] as f64 >= COARSE * most as f64);
    match (usable.next().unwrap_or(0), usable.next()) {
        (0, Some(other)) if stored && !are_one_frame(&frames[other], &frames[0]) => other,
        (first, _) => first,
    }
}

fn known_rows<'a>(axes: &'a [&[f64]]) -> impl Iterator<Item = usize> + 'a {
    even_rows(axes[0].len(), COMPARED).filter(|&row| axes.iter().all(|axis| axis[row].is_finite()))
}

fn distinct_places(frame: &Frame) -> usize {
    let places = known_rows(&frame[..2]).map(|row| [0, 1].map(|axis| frame[axis][row].to_bits()));
    places.collect::<HashSet<_>>().len()
}

fn are_one_frame(from: &Frame, to: &Frame) -> bool {
    let axes = [from[0], from[1], to[0], to[1]];
    let rows = Vec::from_iter(known_rows(&axes));
    let mut both = DMatrix::from_fn(rows.len(), 4, |at, axis| axes[axis][rows[at]]);
    both.column_iter_mut().for_each(|mut axis| axis.add_scalar_mut(-axis.mean()));
    let (from, to) = (both.columns(0, 2), both.columns(2, 2));
    let Some(inverse) = from.tr_mul(&from).try_inverse().filter(|_| rows.len() >= 4) else {
        return true;
    };
    (to - from * inverse * from.tr_mul(&to)).norm_squared() <= UNEXPLAINED * to.norm_squared()
}

/// Of three axes, those to keep. One that is constant within each image only numbers the sections,
/// wherever it stands. `images` has a code for each point, if there are several.
pub fn varying_axes(axes: &Frame, images: Option<&[u32]>) -> Vec<usize> {
    let varies = |&at: &usize| {
        let mut firsts = Vec::new();
        let differs = |(row, &value): (usize, &f64)| {
            let image = images.map_or(0, |images| images[row] as usize);
            firsts.resize(firsts.len().max(image + 1), None);
            *firsts[image].get_or_insert(value) != value
        };
        axes[at].iter().enumerate().filter(|entry| !entry.1.is_nan()).any(differs)
    };
    let varying = Vec::from_iter((0..axes.len()).filter(varies));
    if varying.len() >= 2 {
        varying
    } else {
        vec![0, 1]
    }
}
