//! Small pieces of wording, so that every front end says things alike.

use std::ffi::OsStr;

use unknown_lp_model::Problem;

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

/// A word as it could be typed into a shell.
pub fn shell_word(word: &OsStr) -> String {
    let word = word.to_string_lossy();
    let is_plain =
        !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "-_./=:,+@".contains(c));
    if is_plain { word.into_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

/// The end of a message about an unreadable reply, if that seems to report a value.
pub fn measuring_hint(reply: &str, problem: &Problem) -> String {
    match problem.measured() {
        _ if reply.is_empty() => String::new(),
        _ if !problem.limits().is_empty() => format!(". Give each reading as NAME=VALUE, as in `{}=1.5`, or all in one JSON object", problem.limits()[0].name()),
Some(name) => format!(". The measured objective goes last, as in `pass {name}=1.5`"),
        None if reply.contains('=') => {
            ". To report readings, declare them under [limits]. For an objective alone, put `maximize = { measured = \"NAME\" }` or `minimize` in the problem".into()
        }
        None => String::new(),
    }
}

/// A value, followed by its unit if it has one.
pub(crate) fn with_unit(value: String, unit: Option<&str>) -> String {
    unit.map_or(value.clone(), |unit| format!("{value} {unit}"))
}
