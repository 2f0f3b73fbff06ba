//! Fourier transforms of scattered points and of windows. They know nothing of tapers.

pub mod indicator;
mod kernel;
pub mod nufft;
mod spread;
