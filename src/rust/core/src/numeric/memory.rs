//! Hints to the memory system. None of them changes a result.

use ndarray::{Array, Array2, ArrayView2, Dimension, IntoDimension};

/// Asks for a large buffer to be backed by huge pages, which must be done before it is written.
///
/// The transforms are read in hundreds of streams at once, too many for the cache of small pages.
pub fn prefer_huge_pages<T>(buffer: &mut Vec<T>) {
    #[cfg(target_os = "linux")]
    {
        const HUGE_PAGE: usize = 2 << 20;
        const MADV_HUGEPAGE: std::ffi::c_int = 14;
        extern "C" {
            fn madvise(start: *mut u8, length: usize, advice: std::ffi::c_int) -> std::ffi::c_int;
        }
        let start = buffer.as_mut_ptr().cast::<u8>();
        let skipped = start.align_offset(HUGE_PAGE);
        let length = (buffer.capacity() * size_of::<T>()).saturating_sub(skipped);
        if length >= HUGE_PAGE {
            // SAFETY: the range lies within the buffer, and the advice leaves its contents alone.
            unsafe { madvise(start.add(skipped), length - length % HUGE_PAGE, MADV_HUGEPAGE) };
        }
    }
    let _ = buffer;
}

/// A table of zeros that may be large and is written all over.
pub fn large_zeros<D: Dimension>(shape: impl IntoDimension<Dim = D>) -> Array<f64, D> {
    let shape = shape.into_dimension();
    let mut zeros = vec![0.0; shape.size()];
    prefer_huge_pages(&mut zeros);
    Array::from_shape_vec(shape, zeros).unwrap()
}

/// A matrix product that may be large.
pub fn product(left: ArrayView2<f64>, right: ArrayView2<f64>) -> Array2<f64> {
    let mut product = large_zeros((left.nrows(), right.ncols()));
    ndarray::linalg::general_mat_mul(1.0, &left, &right, 0.0, &mut product);
    product
}

/// Starts to bring `values[at]` into cache. It need not exist.
#[inline(always)]
pub fn prefetch<T>(values: &[T], at: usize) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch cannot fault, and every x86-64 processor has the instruction.
    unsafe {
        use std::arch::x86_64::{_mm_prefetch, _MM_HINT_T1};
        _mm_prefetch::<_MM_HINT_T1>(values.as_ptr().wrapping_add(at).cast());
    }
    let _ = (values, at);
}
