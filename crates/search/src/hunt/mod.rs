//! The methods that guess where a pass may be, one to a file.

pub(crate) mod anywhere;
pub(crate) mod curved;
pub(crate) mod deepest;
pub(crate) mod escape;
pub(crate) mod gaps;
pub(crate) mod likeliest;
pub(crate) mod limits;
mod merit;
pub(crate) mod near_miss;
mod opposite;

/// Guesses that are drawn before a method is taken to have nothing to try. More cost time, and
/// spare the slower methods that come after.
const DRAWS: usize = 4;
