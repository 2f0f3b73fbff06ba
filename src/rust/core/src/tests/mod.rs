//! Tests against something independent, in one program, which links faster than several.

mod blocks;
mod common;
mod curves;
mod grids;
mod inference;
mod labels;
mod maps;
mod nufft;
mod pairs;
mod residual;
mod simd;
mod tapers;
mod whitened;
