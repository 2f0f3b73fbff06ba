//! Each vector operation of this processor against the portable one.

use std::array::from_fn;

use crate::numeric::dispatch;
use crate::numeric::simd::{Isa, Lanes, Simd, Singles};

/// Every lane differs, and the values are small and whole so that nothing is rounded.
#[inline(always)]
fn results(isa: impl Isa) -> (Vec<[f64; 4]>, Vec<[f32; 8]>) {
    let [a, b, c] = [1, 7, -20].map(|start| Lanes(from_fn(|at| (start + 3 * at as i32).into())));
    let [p, q, r] = [2, -9, 30].map(|start| Singles(from_fn(|at| (start + at as i16).into())));
    let parts = isa.deinterleave([p, r]);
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

#[cfg(target_arch = "aarch64")]
#[test]
fn neon_is_used() {
    assert!(matches!(Simd::detect(), Simd::Native(_)));
}
