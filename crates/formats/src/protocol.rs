//! The lines that pass between a solver and a checker.

use unknown_lp_model::Answer;

/// One line of a checker's output.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reply {
    /// `pass`, or `fail` and some names.
    Answer(Answer),
    /// `error`, and any text. It is no evidence about the checks.
    Error(String),
    /// A blank line or a comment.
    Nothing,
    /// Anything else.
    Unreadable,
}

impl Reply {
    /// Reads a line. Keywords may be in any letter case, and names are split at spaces and commas.
    pub fn read(line: &str) -> Self {
        let line = line.trim_start_matches('\u{feff}').trim();
        let (keyword, rest) = line.split_once(is_separator).unwrap_or((line, ""));
        match keyword.to_ascii_lowercase().as_str() {
            _ if line.is_empty() || line.starts_with('#') => Self::Nothing,
            "pass" if rest.is_empty() => Self::Answer(Answer::Pass),
            "fail" => {
                Self::Answer(Answer::fail(rest.split(is_separator).filter(|name| !name.is_empty())))
            }
            "error" => Self::Error(rest.trim().into()),
            _ => Self::Unreadable,
        }
    }
}

/// The shortest decimal that reads back as the same double.
pub fn number_text(value: f64) -> String {
    // Plain digits suit more readers, until they are mostly zeros. Adding zero drops a sign from it.
    if value == 0.0 || (1e-7..1e21).contains(&value.abs()) {
        (value + 0.0).to_string()
    } else {
        format!("{value:e}")
    }
}

/// A trial as a checker reads it, without the line's end.
pub fn trial_line(point: &[f64]) -> String {
    point.iter().map(|&value| number_text(value)).collect::<Vec<_>>().join(" ")
}

fn is_separator(c: char) -> bool {
    c.is_whitespace() || c == ','
}
