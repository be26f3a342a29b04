//! Small pieces of wording, so that every front end says things alike.

/// "1 trial", "2 trials".
pub fn trials(count: usize) -> String {
    format!("{count} trial{}", if count == 1 { "" } else { "s" })
}

/// Text from a file or a checker, made unable to steer a terminal.
pub fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && !matches!(c, '\n' | '\t'), "\u{fffd}")
}

/// A number cut to so many significant digits, by `f64::round` or the like.
pub(crate) fn figure(value: f64, digits: i32, cut: fn(f64) -> f64) -> f64 {
    if !value.is_normal() {
        return value;
    }
    let exponent = value.abs().log10().floor() as i32 + 1 - digits;
    format!("{}e{exponent}", cut(value / 10f64.powi(exponent))).parse().unwrap_or(value)
}
