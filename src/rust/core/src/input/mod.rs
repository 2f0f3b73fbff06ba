//! What goes in: a `pattern`, a `question` about its types, what is `wanted`, and the `checks` of
//! their values.

pub mod checks;
mod pattern;
mod question;
mod readout;
mod wanted;

pub(crate) use pattern::points_of;
pub use pattern::{Covariate, Pattern};
pub use question::Question;
pub use readout::Sector;
pub(crate) use readout::{Readout, Summary};
pub(crate) use wanted::even_steps;
pub use wanted::{Function, Wanted};

/// A front end warns of a type with fewer points than this.
pub const FEW_POINTS: usize = 10;
