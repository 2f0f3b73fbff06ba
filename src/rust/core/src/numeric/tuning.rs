//! The constants of this layer that change a result by more than rounding does.

/// Blocks take this many of Lloyd's steps. More make them more nearly equal, and let a change in
/// one place spread further.
pub const LLOYD_STEPS: usize = 12;
/// Those steps follow at most about this many points for each block. More are steadier, and slower.
pub const FOLLOWED_POINTS: usize = 150;

/// Against space, up to this many close pairs are all counted. Beyond, each point meets a sample of
/// its neighbours, of at least the second number. Higher ones are less noisy in clumps, and slower.
pub const UNTHINNED_PAIRS: f64 = 6e7;
pub const LEAST_SAMPLE: f64 = 128.0;
