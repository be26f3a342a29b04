//! A linear program as a file gives it.

use unknown_lp_numbers::{Halfspace, Rational};

/// The most columns in a file.
pub(crate) const MAX_COLUMNS: usize = 2000;
/// The most rows times columns in a file, since rows are stored in full.
const MAX_ENTRIES: usize = 2_500_000;
/// The largest number in a file: its square must be a finite double.
const MAX_MAGNITUDE: f64 = 1e100;

/// A linear program with exact numbers, read by [`from_mps`](Self::from_mps),
/// [`from_lp`](Self::from_lp) or [`from_ine`](Self::from_ine).
#[derive(Clone, Debug, Default, PartialEq)]
pub struct LinearProgram {
    pub(crate) columns: Vec<String>,
    /// Named rows and bounds.
    pub(crate) inequalities: Vec<(String, Halfspace<Rational>)>,
    pub(crate) equalities: Vec<(String, Halfspace<Rational>)>,
    pub(crate) objective: Option<Goal>,
    pub(crate) notes: Vec<String>,
}

/// An objective: the slack of `sum`, to be made large or small.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Goal {
    pub(crate) sum: Halfspace<Rational>,
    pub(crate) maximize: bool,
}

/// A mistake in a file: its line, and what to change.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {cause}")]
pub struct ReadError {
    pub(crate) line: usize,
    pub(crate) cause: String,
}

impl LinearProgram {
    /// The names of the columns.
    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    /// Sentences on the parts of the file that were left out, or that other tools read otherwise.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }
}

impl ReadError {
    /// The line, counted from one.
    pub fn line(&self) -> usize {
        self.line
    }
}

pub(crate) fn check_size(rows: usize, columns: usize) -> Result<(), String> {
    if columns <= MAX_COLUMNS && rows.saturating_mul(columns.max(50)) <= MAX_ENTRIES {
        return Ok(());
    }
    Err(format!(
        "it is too large; the limits are {MAX_COLUMNS} columns, 50000 rows, and {MAX_ENTRIES} rows times columns"
    ))
}

pub(crate) fn number(word: &str) -> Result<Rational, String> {
    let sane = |value: &Rational| {
        value.is_zero() || (1.0 / MAX_MAGNITUDE..=MAX_MAGNITUDE).contains(&value.to_f64().abs())
    };
    match word.parse() {
        Ok(value) if sane(&value) => Ok(value),
        Ok(_) => {
            Err(format!("{} is outside the sizes 1e-100 to 1e100; change the units", quoted(word)))
        }
        Err(_) => Err(format!("{} is not a number", quoted(word))),
    }
}

/// The start of a word from a file, safe to print.
pub(crate) fn quoted(word: &str) -> String {
    format!("`{}`", word.chars().take(60).collect::<String>().escape_debug())
}

/// Numbered lines, whichever of LF, CRLF and CR ends them, without a byte order mark.
pub(crate) fn lines(text: &str) -> Lines<'_> {
    Lines { rest: text.trim_start_matches('\u{feff}'), number: 0 }
}

#[derive(Clone)]
pub(crate) struct Lines<'a> {
    rest: &'a str,
    number: usize,
}

impl<'a> Iterator for Lines<'a> {
    type Item = (usize, &'a str);

    fn next(&mut self) -> Option<Self::Item> {
        if self.rest.is_empty() {
            return None;
        }
        let (line, rest) =
            self.rest.split_at(self.rest.find(['\n', '\r']).unwrap_or(self.rest.len()));
        self.rest = rest.strip_prefix("\r\n").or(rest.get(1..)).unwrap_or_default();
        self.number += 1;
        Some((self.number, line))
    }
}
