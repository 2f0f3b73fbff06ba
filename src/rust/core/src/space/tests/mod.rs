//! The parts of the baseline of space, against something independent.

mod common;
mod curves;
mod grids;
mod maps;
mod residual;
mod tally;
mod tapers;
mod whitened;
