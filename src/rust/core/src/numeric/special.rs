//! Special functions and quadrature that `libm` lacks.

use std::f64::consts::{FRAC_PI_2, PI};

use super::Point;
use std::ops::Range;
use std::sync::LazyLock;

use crate::numeric::Complex;

/// A quotient that is 0 where there is nothing to divide by.
pub fn ratio(top: f64, bottom: f64) -> f64 {
    if bottom > 0.0 {
        top / bottom
    } else {
        0.0
    }
}

/// The same for a divisor of either sign.
pub fn signed_ratio(top: f64, bottom: f64) -> f64 {
    ratio(top * bottom.signum(), bottom.abs())
}

/// The place of each of `some` numbers among `all`, which increase.
pub fn places_among(some: &[f64], all: &[f64]) -> Vec<usize> {
    some.iter().map(|value| all.partition_point(|other| other < value)).collect()
}

/// Rounded to two significant digits.
pub fn two_digits(x: f64) -> f64 {
    format!("{x:.1e}").parse().unwrap_or(x)
}

/// The value with this share of the others below it, interpolated between neighbours.
pub fn quantile(values: &[f64], share: f64) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    let place = share * (sorted.len() - 1) as f64;
    let (below, above) = (sorted[place as usize], sorted[place.ceil() as usize]);
    // Two infinite values have no difference.
    if below == above {
        return below;
    }
    below + place.fract() * (above - below)
}

/// The place between `low` and `high` from which `is_below` stops holding.
pub fn bisect(mut low: f64, mut high: f64, is_below: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..50 {
        let middle = (low + high) / 2.0;
        *(if is_below(middle) { &mut low } else { &mut high }) = middle;
    }
    high
}

/// The root of an increasing function that gives its value and slope, by Newton's method. A step is
/// limited until the root is bracketed, and then one that leaves the bracket bisects it.
pub fn root_of_increasing(start: f64, function: impl Fn(f64) -> [f64; 2]) -> f64 {
    let (mut x, mut low, mut high) = (start, f64::NEG_INFINITY, f64::INFINITY);
    for _ in 0..100 {
        let [value, slope] = function(x);
        *(if value < 0.0 { &mut low } else { &mut high }) = x;
        let longest = 1.0 + (x - start).abs();
        let step = (-value / slope.max(1e-300)).clamp(-longest, longest);
        if step.abs() < 1e-8 || high - low < 1e-12 {
            return x + step;
        }
        x = if low < x + step && x + step < high { x + step } else { (low + high) / 2.0 };
    }
    x
}

/// `sin(x) / x`
pub fn sinc(x: f64) -> f64 {
    if x == 0.0 {
        1.0
    } else {
        x.sin() / x
    }
}

/// The integral of `sinc` from 0 to `x >= 0`.
pub fn sine_integral(x: f64) -> f64 {
    if x < 8.0 {
        let (mut term, mut sum) = (x, x);
        for n in (3..50).step_by(2).map(f64::from) {
            term *= -x * x / (n * (n - 1.0));
            sum += term / n;
        }
        return sum;
    }
    // The continued fraction for the exponential integral E1(ix), from its tail.
    let depth = 3 + (200.0 / x) as u32;
    let mut tail = Complex::default();
    for n in (1..=depth).rev().map(f64::from) {
        tail = n * n / (Complex::new(2.0 * n + 1.0, x) - tail);
    }
    FRAC_PI_2 + (Complex::cis(-x) / (Complex::new(1.0, x) - tail)).im
}

/// `J_0(x), J_1(x), ...` for `x >= 0`, to past `order` and until the values are negligible.
pub fn bessel_sequence(x: f64, order: usize) -> Vec<f64> {
    let top = order.max((x + 12.0 * x.cbrt()) as usize) + 16;
    let mut values = vec![0.0; top + 2];
    if x < 1e-30 {
        values[0] = 1.0;
        return values;
    }
    // Miller's method: the recurrence is stable downwards, and a known sum fixes the scale.
    values[top] = 1.0;
    for n in (1..=top).rev() {
        values[n - 1] = 2.0 * n as f64 / x * values[n] - values[n + 1];
        if values[n - 1].abs() > 1e100 {
            values[n - 1..].iter_mut().for_each(|value| *value *= 1e-100);
        }
    }
    let total = 2.0 * values.iter().step_by(2).sum::<f64>() - values[0];
    values.iter_mut().for_each(|value| *value /= total);
    values
}

/// Gauss-Legendre `(node, weight)` pairs on `[0, 1]`.
pub fn gauss_legendre(count: usize) -> Vec<(f64, f64)> {
    let n = count as f64;
    let legendre_and_slope = |x: f64| {
        let (mut previous, mut current) = (1.0, x);
        for k in (2..=count).map(|k| k as f64) {
            (previous, current) =
                (current, ((2.0 * k - 1.0) * x * current - (k - 1.0) * previous) / k);
        }
        (current, n * (x * current - previous) / (x * x - 1.0))
    };
    let node = |index: usize| {
        let mut x = (PI * (index as f64 + 0.75) / (n + 0.5)).cos();
        for _ in 0..5 {
            let (value, slope) = legendre_and_slope(x);
            x -= value / slope;
        }
        ((1.0 - x) / 2.0, 1.0 / ((1.0 - x * x) * legendre_and_slope(x).1.powi(2)))
    };
    (0..count).map(node).collect()
}

/// `exp(i angle), exp(2 i angle), ...`
pub fn harmonics(angle: f64) -> impl Iterator<Item = Complex> {
    let step = Complex::cis(angle);
    std::iter::successors(Some(step), move |previous| Some(previous * step))
}

/// `J_0`, to about 1e-9. A small pattern spends most of its time here, so it is interpolated.
pub fn bessel_j0(x: f64) -> f64 {
    const STEP: f64 = 1.0 / 32.0;
    const TABULATED: Range<f64> = 1.0..512.0;
    static TABLE: LazyLock<Vec<(f64, f64)>> = LazyLock::new(|| {
        let value_and_slope =
            |at: usize| (libm::j0(at as f64 * STEP), -STEP * libm::j1(at as f64 * STEP));
        (0..=(TABULATED.end / STEP) as usize).map(value_and_slope).collect()
    });
    if !TABULATED.contains(&x) {
        return libm::j0(x);
    }
    let cell = (x / STEP) as usize;
    let ((a, slope_a), (b, slope_b), t) = (TABLE[cell], TABLE[cell + 1], x / STEP - cell as f64);
    let bend = (1.0 - t) * (slope_a - (b - a)) - t * (slope_b - (b - a));
    a + t * (b - a + (1.0 - t) * bend)
}

/// A hash of some bits. It is from the finaliser of Steele, Lea and Flood's SplitMix.
pub fn scramble(mut bits: u64) -> u64 {
    bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb)
}

/// A hash of a point's place in a box, given by its corner and sides. It is the same in any units.
pub fn place_hash(point: Point, (corner, sides): (Point, Point)) -> u32 {
    // The odd shift keeps the nodes of a lattice away from the rounding.
    let cell =
        |axis: usize| (ratio(point[axis] - corner[axis], sides[axis]) * 1e6 + 0.371_828) as u64;
    (scramble(cell(0) << 42 | cell(1) << 21 | cell(2)) >> 32) as u32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn interpolated_bessel_matches_libm() {
        for x in (0..60_000).map(|at| at as f64 * 0.009_973) {
            assert!((bessel_j0(x) - libm::j0(x)).abs() < 1e-9, "at {x}");
        }
    }

    #[test]
    fn sine_integral_matches_quadrature() {
        let rule = gauss_legendre(100);
        for x in [0.0, 0.3, 4.0, 7.99, 8.0, 25.0, 150.0] {
            let direct: f64 = rule.iter().map(|(t, w)| x * w * sinc(x * t)).sum();
            assert!((sine_integral(x) - direct).abs() < 1e-12, "{x}");
        }
    }

    #[test]
    fn bessel_sequence_matches_libm() {
        for x in [0.0, 1e-9, 0.5, 12.0, 700.0] {
            let values = bessel_sequence(x, 64);
            for n in 0..=64 {
                assert!((values[n] - libm::jn(n as i32, x)).abs() < 1e-12, "{x} {n}");
            }
        }
    }
}
