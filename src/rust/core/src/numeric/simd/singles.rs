//! Functions in single precision that the compiler can vectorise, as the standard ones it cannot.

use super::{Singles, Vector};

const LN_2: f32 = std::f32::consts::LN_2;

/// The logarithm of a positive number, to a few units in the last place.
///
/// With `x = 2^e m` and `m` near 1, it is `e log 2 + 2 atanh((m - 1) / (m + 1))`.
#[inline(always)]
pub fn ln(x: f32) -> f32 {
    let bits = x.to_bits() as i32;
    let exponent = (bits - std::f32::consts::FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let mantissa = f32::from_bits((bits - (exponent << 23)) as u32);
    let s = (mantissa - 1.0) / (mantissa + 1.0);
    let square = s * s;
    let series = 2.0 + square * (2.0 / 3.0 + square * (2.0 / 5.0 + square * (2.0 / 7.0)));
    exponent as f32 * LN_2 + s * series
}

/// The exponential of a number held between -30 and 30. Products of smaller results would be
/// subnormal, which is very slow.
#[inline(always)]
pub fn exp(x: f32) -> f32 {
    // Adding this leaves the nearest whole number in the low bits.
    const ROUNDER: f32 = 12_582_912.0;
    let x = x.clamp(-30.0, 30.0);
    let rounded = x * std::f32::consts::LOG2_E + ROUNDER;
    let rest = x - (rounded - ROUNDER) * LN_2;
    let mut series = 1.0 / 720.0;
    for factorial in [120.0, 24.0, 6.0, 2.0, 1.0, 1.0] {
        series = series * rest + 1.0 / factorial;
    }
    f32::from_bits(series.to_bits().wrapping_add(rounded.to_bits() << 23))
}

/// The sum of `term(a, b)` along two slices of one length, in an order that suits vectors.
#[inline(always)]
pub fn sum_of(a: &[f32], b: &[f32], term: impl Fn(f32, f32) -> f32) -> f32 {
    let (a, b) = (a.chunks_exact(Singles::WIDTH), b.chunks_exact(Singles::WIDTH));
    let last: f32 = a.remainder().iter().zip(b.remainder()).map(|(&a, &b)| term(a, b)).sum();
    let mut sums = Singles::default();
    for (a, b) in a.zip(b) {
        for lane in 0..Singles::WIDTH {
            sums.0[lane] += term(a[lane], b[lane]);
        }
    }
    lane_sum(sums) + last
}

#[inline(always)]
pub fn lane_sum(sums: Singles) -> f32 {
    let [a, b, c, d] = std::array::from_fn(|lane| sums.0[lane] + sums.0[lane + 4]);
    (a + c) + (b + d)
}

/// The sum of products.
#[inline(always)]
pub fn dot(a: &[f32], b: &[f32]) -> f32 {
    sum_of(a, b, |a, b| a * b)
}

/// Replaces each of `values` by `update(value, a)`.
#[inline(always)]
pub fn update(values: &mut [f32], a: &[f32], update: impl Fn(f32, f32) -> f32) {
    for (value, &a) in values.iter_mut().zip(a) {
        *value = update(*value, a);
    }
}

/// Sets `products` to those of `a` and `b`.
#[inline(always)]
pub fn set_products(products: &mut [f32], a: &[f32], b: &[f32]) {
    for ((product, a), b) in products.iter_mut().zip(a).zip(b) {
        *product = a * b;
    }
}

/// Adds the products of `a` and `b` to `sums`.
#[inline(always)]
pub fn add_products(sums: &mut [f32], a: &[f32], b: &[f32]) {
    for ((sum, a), b) in sums.iter_mut().zip(a).zip(b) {
        *sum += a * b;
    }
}

/// Adds each of the `columns`, times its factor, to `sums`. Four at a time spare most of the
/// stores.
#[inline(always)]
pub fn add_multiples(sums: &mut [f32], columns: &[&[f32]], factors: &[f32]) {
    let (columns, factors) = (columns.chunks_exact(4), factors.chunks_exact(4));
    for (column, factor) in columns.remainder().iter().zip(factors.remainder()) {
        update(sums, column, |sum, value| sum + factor * value);
    }
    for (four, factors) in columns.zip(factors) {
        let [a, b, c, d] = [0, 1, 2, 3].map(|at| &four[at][..sums.len()]);
        let [p, q, r, s] = [0, 1, 2, 3].map(|at| factors[at]);
        for ((((sum, a), b), c), d) in sums.iter_mut().zip(a).zip(b).zip(c).zip(d) {
            *sum += (p * a + q * b) + (r * c + s * d);
        }
    }
}

/// One value in every lane.
#[inline(always)]
pub fn splat(value: f32) -> Singles {
    Singles([value; Singles::WIDTH])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn logarithms_and_exponentials_match_the_standard_ones() {
        for x in (-2999..3000).map(|at| at as f32 * 0.01) {
            let exact = f64::from(x).exp();
            assert!((f64::from(exp(x)) / exact - 1.0).abs() < 2e-6, "{x}");
            assert!((ln(exact as f32) - x).abs() < 2e-7 * (1.0 + x.abs()), "{x}");
        }
        assert_eq!(ln(1.0), 0.0);
    }
}
