//! Acquisition strategies: ways to choose the next trial from the models, one to a file.

pub(crate) mod anywhere;
pub(crate) mod curved;
pub(crate) mod deepest;
pub(crate) mod escape;
mod feasibility;
pub(crate) mod gaps;
pub(crate) mod likeliest;
mod opposite;
pub(crate) mod sharpen;
pub(crate) mod stumps;

/// Guesses that are drawn before a strategy is taken to have nothing to try. More cost time, and
/// spare the slower strategies that come after.
pub(crate) const DRAWS: usize = 4;
