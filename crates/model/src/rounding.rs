//! How much a checker may round, and numbers that a person can type.

/// The share of each value by which a checker's rounding may have moved a point: 2⁻⁴⁸.
///
/// Proofs are charged for it, so that none rests on two trials that only rounding tells apart.
#[doc(hidden)]
pub const ROUNDING: f64 = 16.0 * f64::EPSILON;

/// The decimal with the fewest digits within `leeway` of `value`.
#[doc(hidden)]
pub fn shortest_within(value: f64, leeway: f64) -> f64 {
    if value.abs() <= leeway {
        return 0.0;
    }
    if leeway <= 0.0 {
        return value;
    }
    let rounded = |decimals: usize| format!("{value:.decimals$e}").parse::<f64>().ok();
    let mut candidates = (0..f64::DIGITS as usize).filter_map(rounded);
    candidates.find(|short| (short - value).abs() <= leeway).unwrap_or(value)
}
