//! Prints the least seconds that a square planar workload could take on two threads: its FFTs
//! alone, and its matrix arithmetic at the processor's measured rate of multiply-adds. Both are in
//! single precision.
//!
//! Usage: floor TYPES TAPERS KMAX

use std::f64::consts::PI;
use std::hint::black_box;
use std::time::Instant;

use numeric::fft;
use numeric::simd::{dispatch, Isa, Simd, Singles, Vector};
use rustfft::num_complex::Complex32;

// These are private to the core, so they are compiled again here.
#[allow(dead_code, unused_imports, unused_macros, clippy::needless_range_loop)]
#[path = "../src/numeric"]
mod numeric {
    pub mod fft;
    pub mod simd;

    pub type Point = [f64; 3];
    pub type Complex = rustfft::num_complex::Complex64;
}

const THREADS: usize = 2;

/// The best time for every thread to do `work` at once.
fn seconds(work: impl Fn() + Sync) -> f64 {
    let once = |_| {
        let start = Instant::now();
        std::thread::scope(|scope| (0..THREADS).for_each(|_| drop(scope.spawn(&work))));
        start.elapsed().as_secs_f64()
    };
    (0..5).map(once).fold(f64::INFINITY, f64::min)
}

#[inline(always)]
fn multiply_add<const CHAINS: usize>(isa: impl Isa, rounds: usize) {
    let (factor, mut sums) = black_box((Singles::splat(1e-9), [Singles::splat(1.0); CHAINS]));
    for _ in 0..rounds {
        for sum in &mut sums {
            *sum = isa.single_mul_add(factor, factor, *sum);
        }
    }
    black_box(sums);
}

fn multiply_adds_per_second() -> f64 {
    const CHAINS: usize = 12;
    let rounds = 20_000_000;
    let work = || dispatch!(Simd::detect(), |isa| multiply_add::<CHAINS>(isa, rounds));
    (THREADS * rounds * CHAINS * Singles::WIDTH) as f64 / seconds(work)
}

fn ffts_per_second(length: usize) -> f64 {
    let (fft, count) = (rustfft::FftPlanner::new().plan_fft_forward(length), 2000);
    let work = || {
        let mut values = vec![Complex32::default(); length];
        let mut scratch = vec![Complex32::default(); fft.get_inplace_scratch_len()];
        (0..count).for_each(|_| fft.process_with_scratch(black_box(&mut values), &mut scratch));
    };
    (THREADS * count) as f64 / seconds(work)
}

fn main() {
    let numbers: Vec<f64> = std::env::args().skip(1).map(|text| text.parse().unwrap()).collect();
    let [types, tapers, kmax] = numbers[..] else { panic!("usage: floor TYPES TAPERS KMAX") };
    // Half-spaced modes, upsampled by 1.25. Half the lines hold points, and two share an FFT.
    let length = fft::fast_length((5.0 * kmax) as usize);
    let ffts = types * (length as f64 / 4.0 + 2.0 * kmax);
    // Half a disc of Hermitian matrices, each formed and then inverted.
    let multiply_adds = PI * kmax * kmax / 2.0 * 2.0 * types * types * (tapers + types);
    println!("{} {}", ffts / ffts_per_second(length), multiply_adds / multiply_adds_per_second());
}
