//! Tests against something independent, in one program, which links faster than several.

mod blocks;
pub mod common;
mod labels;
mod layers;
mod nufft;
mod pairs;
mod simd;
