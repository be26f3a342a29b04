//! What is in a table's cells: numbers, names and answers.

use std::collections::{HashMap, HashSet};

use unknown_lp_model::{Answer, Transcript};

use crate::Reply;
use crate::text::quoted;

/// Reads a number with a decimal point or comma, unless that could as well group thousands.
pub(super) fn number(cell: &str, delimiter: u8, has_decimal_commas: bool) -> Result<f64, String> {
    let foreign = if delimiter == b',' { Some(',') } else { has_decimal_commas.then_some('.') };
    let may_be_thousands = |(whole, rest): (&str, &str)| {
        let whole = whole.trim_start_matches(['-', '+']);
        (1..=3).contains(&whole.len())
            && !whole.starts_with('0')
            && rest.len() == 3
            && rest.bytes().all(|b| b.is_ascii_digit())
    };
    if foreign.and_then(|mark| cell.split_once(mark)).is_some_and(may_be_thousands) {
        return Err(format!(
            "{} could be a decimal or thousands; write it with the table's own decimal mark, or none",
            quoted(cell)
        ));
    }
    let value = cell
        .replace(',', ".")
        .replace('\u{2212}', "-")
        .parse::<f64>()
        .ok()
        .filter(|value| value.is_finite());
    value.ok_or_else(|| format!("{} is not a finite number", quoted(cell)))
}

/// Text that a spreadsheet will not take for a formula, a number or a date.
pub(super) fn as_text(text: &str) -> String {
    let is_plain = text.starts_with(|c: char| c.is_alphabetic() || c == '_') || text.is_empty();
    if is_plain { text.into() } else { format!("'{text}") }
}

pub(super) fn from_text(cell: &str) -> &str {
    cell.strip_prefix('\'').unwrap_or(cell)
}

/// The names, after the word `fail` if they would otherwise be read back as something else.
pub(super) fn failures_cell(answer: &Answer, keep_case: bool) -> String {
    let names = answer.failed().join(" ");
    let is_plain = !keep_case
        && !names.contains(';')
        && matches!(Reply::read(&names), Reply::Unreadable | Reply::Nothing);
    if is_plain || names.is_empty() { as_text(&names) } else { format!("fail {names}") }
}

/// The checks' names, so that another letter case can be taken for the same check.
pub(super) struct Names {
    exact: HashSet<String>,
    by_lowercase: HashMap<String, String>,
    is_listed: bool,
}

impl Names {
    pub(super) fn of(transcript: &Transcript) -> Self {
        let checks = transcript.checks().iter().rev();
        let by_lowercase = checks.clone().map(|name| (name.to_lowercase(), name.clone())).collect();
        Self {
            exact: checks.cloned().collect(),
            by_lowercase,
            is_listed: transcript.problem().checks().is_some(),
        }
    }

    /// A cell's answer, unless it records an error. It is empty, some names, or a checker's reply.
    pub(super) fn answer(&mut self, cell: &str) -> Option<Answer> {
        let cell = from_text(cell);
        Some(match Reply::read(cell) {
            Reply::Error(_) => return None,
            Reply::Answer(Answer::Fail(names)) if self.is_listed => {
                Answer::fail(names.iter().map(|name| self.spelling(name)))
            }
            Reply::Answer(answer) => answer,
            _ => {
                let names = cell
                    .split(|c: char| c.is_whitespace() || matches!(c, ',' | ';'))
                    .filter(|name| !name.is_empty());
                Answer::from_failed(names.map(|name| self.spelling(name)))
            }
        })
    }

    fn spelling(&mut self, name: &str) -> String {
        if self.exact.contains(name) {
            name.into()
        } else {
            self.by_lowercase.entry(name.to_lowercase()).or_insert_with(|| name.into()).clone()
        }
    }
}
