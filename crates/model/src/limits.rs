//! The limits that several parts of a problem share.

/// The most variables in a problem.
pub const MAX_VARIABLES: usize = 500;
/// The most checks in a problem, listed or learnt.
pub const MAX_CHECKS: usize = 50_000;
/// Below this, balls are as thin as the rounding that proofs allow for.
pub(crate) const MIN_TOLERANCE: f64 = 1e-12;
/// The largest end of a range, and the inverse of the narrowest: squares must stay finite.
pub(crate) const MAX_MAGNITUDE: f64 = 1e100;
/// The longest name, in bytes.
pub(crate) const MAX_NAME: usize = 1000;

/// The most readings in a problem.
pub(crate) const MAX_READINGS: usize = 2000;
