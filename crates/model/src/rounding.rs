//! Numbers that a person can type.

/// The decimal with the fewest digits within `leeway` of `value`.
pub(crate) fn shortest_within(value: f64, leeway: f64) -> f64 {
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
