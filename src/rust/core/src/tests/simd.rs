//! Each vector operation of this processor against the portable one.

use std::array::from_fn;

use crate::numeric::simd::{ComplexLanes, Isa, Lanes, Simd, Singles, Vector};
use crate::numeric::{dispatch, dispatch_wide, Complex};

/// Every lane differs, and the values are small and whole so that nothing is rounded.
#[inline(always)]
fn results(isa: impl Isa) -> (Vec<[f64; 4]>, Vec<[f32; 8]>) {
    let [a, b, c] = [1, 7, -20].map(|start| Lanes(from_fn(|at| (start + 3 * at as i32).into())));
    let [p, q, r] = [2, -9, 30].map(|start| Singles(from_fn(|at| (start + at as i16).into())));
    let parts = isa.deinterleave([p, r]);
    let (kept, lanes, count) = isa.within(Lanes([1.0, 9.0, 2.0, 0.5]), 2.0, 0b0111);
    assert_eq!((&kept.0[..count], &lanes[..count]), (&[1.0, 2.0][..], &[0, 2][..]));
    (
        vec![isa.mul_add(a, b, c).0, isa.neg_mul_add(a, b, c).0],
        vec![
            parts.re.0,
            parts.im.0,
            isa.single_mul_add(p, q, r).0,
            isa.single_neg_mul_add(p, q, r).0,
        ],
    )
}

#[test]
fn the_processor_agrees_with_the_portable_path() {
    let found = dispatch!(Simd::detect(), |isa| results(isa));
    assert_eq!(found, dispatch!(Simd::Portable, |isa| results(isa)));
    assert_eq!(found.1[0], [2.0, 4.0, 6.0, 8.0, 30.0, 32.0, 34.0, 36.0]);
}

#[test]
fn real_tiles_are_the_direct_sums_at_any_length() {
    for length in [0, 1, 15, 16, 17, 100] {
        let rows: [Vec<f32>; 7] =
            from_fn(|row| (0..length).map(|at| ((at + 1) * (row + 2) % 11) as f32).collect());
        let (left, right): ([_; 3], [_; 4]) =
            (from_fn(|at| &rows[at][..]), from_fn(|at| &rows[3 + at][..]));
        let direct = left.map(|a| right.map(|b| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>()));
        assert_eq!(dispatch_wide!(Simd::detect(), |isa| isa.real_tile(left, right)), direct);
    }
}

fn check_complex_tile<V: Vector>() {
    let value = |row: usize, at: usize, lane: usize| {
        Complex::new((row + 3 * at + lane) as f64, (row * at) as f64 - 2.0 * lane as f64)
    };
    let rows: [[ComplexLanes<V>; 5]; 4] = from_fn(|row| {
        from_fn(|at| {
            let mut entry = ComplexLanes::default();
            (0..V::WIDTH).for_each(|lane| entry.set_lane(lane, value(row, at, lane)));
            entry
        })
    });
    let (left, right) = ([&rows[0][..], &rows[1]], [&rows[2][..], &rows[3]]);
    let found = dispatch_wide!(Simd::detect(), |isa| isa.complex_tile(left, right));
    for (down, across, lane) in ndarray::indices((2, 2, V::WIDTH)) {
        let product = |at| value(down, at, lane) * value(2 + across, at, lane).conj();
        assert_eq!(found[down][across].lane(lane), (0..5).map(product).sum());
    }
}

#[test]
fn complex_tiles_are_the_direct_sums_in_both_precisions() {
    check_complex_tile::<Singles>();
    check_complex_tile::<Lanes>();
}

#[cfg(target_arch = "aarch64")]
#[test]
fn neon_is_used() {
    assert!(matches!(Simd::detect(), Simd::Native(_)));
}
