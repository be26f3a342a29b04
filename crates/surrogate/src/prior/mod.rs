//! What the linear and the curved models both expect of a check before any answer.

mod mixture;

use std::f64::consts::FRAC_2_PI;

use unknown_lp_model::Hint;

pub(crate) use self::mixture::{Likelihood, Part, mixed};

/// The share of its count of recent failures that a check keeps when it passes. More keeps two
/// checks that fail by turns from trading places for ever.
pub(crate) const FAILURE_DECAY: f64 = 0.8;

#[derive(Clone, Copy)]
pub(crate) struct Moments {
    pub(crate) mean: f64,
    pub(crate) variance: f64,
}

/// What a check's hints expect of the slope along variable `k`. The hinted variables share a
/// variance of one, and a slope of known sign has the moments of half a Gaussian.
pub(crate) fn hinted_slope(hints: &[Option<Hint>], k: usize) -> Moments {
    let (sign, variance) = match hints[k] {
        Some(Hint::Up) => (1.0, 1.0 - FRAC_2_PI),
        Some(Hint::Down) => (-1.0, 1.0 - FRAC_2_PI),
        Some(_) => (0.0, 1.0),
        None => (0.0, 0.0),
    };
    let share = share_of_hints(hints);
    Moments { mean: sign * (share * FRAC_2_PI).sqrt(), variance: share * variance }
}

pub(crate) fn share_of_hints(hints: &[Option<Hint>]) -> f64 {
    (hints.iter().flatten().count().max(1) as f64).recip()
}
