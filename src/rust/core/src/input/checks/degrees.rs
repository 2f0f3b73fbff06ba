//! Coordinates that are longitudes and latitudes.

use std::ops::RangeInclusive;

/// The width of a plot or a site in degrees, from about 2 m to 20 km.
const SITE_WIDTHS: RangeInclusive<f64> = 2e-5..=0.2;
/// Local coordinates start near their origin. Degrees are at least this many widths from it.
const FAR_FROM_ORIGIN: f64 = 100.0;

/// Whether two coordinates are degrees. A wider survey looks like any local coordinates, so it is
/// taken for degrees only if it is `named` or marked as such.
pub fn are_degrees(coordinates: [&[f64]; 2], named: bool) -> bool {
    let too_large = |axis: &&[f64]| axis.iter().any(|value| value.abs() > 360.0);
    if coordinates.iter().any(too_large) {
        return false;
    }
    let widen = |(low, high): (f64, f64), &value: &f64| (low.min(value), high.max(value));
    let ends = coordinates.map(|axis| axis.iter().fold((f64::INFINITY, -f64::INFINITY), widen));
    let [x, y] = ends.map(|(low, high)| low.abs().max(high.abs()));
    let widths = ends.map(|(low, high)| high - low);
    let is_site = widths.iter().all(|width| SITE_WIDTHS.contains(width));
    let is_far = x.max(y) > FAR_FROM_ORIGIN * widths[0].max(widths[1]);
    x.min(y) <= 90.0 && (named || is_site && is_far)
}
