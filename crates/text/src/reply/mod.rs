//! A checker's reply, read in the light of the problem.

mod json;
mod readings;

use unknown_lp_model::{Answer, Outcome, Problem};

pub use self::readings::{evidence, evidence_text, reading, with_pending};

pub(crate) use self::{json::mended, readings::spelling};
use crate::names::{is_separator, phrase_at_start};
use crate::{composed, names_in, quoted};

/// One line of a checker's output.
#[derive(Clone, Debug, PartialEq)]
pub enum Line {
    /// `pass`, or `fail` and some names; and any readings or measured objective.
    Outcome(Outcome),
    /// `error`, and any text.
    Error(String),
    /// An answer whose reading or measured value cannot be used, for this cause.
    BadValue(String),
    /// A blank line or a comment.
    Nothing,
    /// Anything else.
    Unreadable,
}

/// Reads a line that gives no value.
pub fn read_plain(line: &str) -> Line {
    let line = line.trim_start_matches('\u{feff}').trim();
    let (keyword, rest) = line.split_once(is_separator).unwrap_or((line, ""));

    match keyword.to_ascii_lowercase().as_str() {
        _ if line.is_empty() || line.starts_with('#') => Line::Nothing,
        "pass" if rest.is_empty() => Line::Outcome(Answer::Pass.into()),
        "fail" => Line::Outcome(Answer::fail(names_in(rest)).into()),
        "error" => Line::Error(rest.trim().into()),
        _ => Line::Unreadable,
    }
}

/// Reads a line in any form that the problem allows.
pub fn read(line: &str, problem: &Problem) -> Line {
    let line = without_colours(line);
    match line.trim_start_matches('\u{feff}').trim() {
        object if object.starts_with('{') => json::read(object, problem),
        _ if problem.takes_readings() => readings::read(&line, problem),
        _ => read_measured(&line, problem),
    }
}

/// Whether a reply starts with `pass`, `fail` or `error`, and so is surely meant as one.
pub fn has_keyword(line: &str) -> bool {
    let line = without_colours(line);
    let first =
        line.trim_start_matches('\u{feff}').split(is_separator).find(|word| !word.is_empty());
    matches!(first.map(read_plain), Some(Line::Outcome(_) | Line::Error(_)))
}

/// Reads a line, with `NAME=VALUE` in it for the measured objective alone.
fn read_measured(line: &str, problem: &Problem) -> Line {
    let measured = problem.measured().unwrap_or_default();
    let written = crate::as_word(measured);
    let (rest, values) = take_values(line, &written);
    let answer = match read_plain(&rest) {
        _ if value_at_start(line.trim(), &written).is_some() => return Line::Unreadable,
        Line::Outcome(Outcome::Answered { answer, .. }) => as_listed(answer, problem),
        Line::Error(_) => return read_plain(line),
        other => return other,
    };
    match values[..] {
        [] => Line::Outcome(answer.into()),
        [text] => read_value(text, measured)
            .map_or_else(Line::BadValue, |value| Line::Outcome(Outcome::measuring(answer, value))),
        _ => Line::BadValue(format!("the measured `{measured}` is given twice")),
    }
}

/// Text without the codes that colour it on a terminal, such as `ESC[32m`.
pub(crate) fn without_colours(line: &str) -> String {
    let mut pieces = line.split("\u{1b}[");
    let mut plain = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        match piece.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';').strip_prefix('m') {
            Some(text) => plain += text,
            None => plain += &format!("\u{1b}[{piece}"),
        }
    }
    plain
}

fn as_listed(answer: Answer, problem: &Problem) -> Answer {
    let (Answer::Fail(names), Some(listed)) = (&answer, problem.checks()) else { return answer };
    let spelling = |name: &String| {
        if (name.is_ascii() && !name.starts_with('"')) || listed.contains(name) {
            return name.clone();
        }
        let wanted = composed(name.trim_matches('"'));
        listed.iter().find(|check| composed(check) == wanted).unwrap_or(name).clone()
    };
    Answer::fail(names.iter().map(spelling))
}

/// A line without its words of the form `NAME=VALUE` for one name, and their values.
fn take_values<'a>(mut line: &'a str, measured: &str) -> (String, Vec<&'a str>) {
    let (mut rest, mut values) = (String::new(), Vec::new());
    while let Some(word) = line.split_inclusive(is_separator).next() {
        let word = phrase_at_start(line).map_or(word, |(_, length)| &line[..length]);
        match value_at_start(line, measured) {
            Some((value, after)) => {
                values.push(value);
                line = after;
            }
            None => {
                rest += word;
                line = &line[word.len()..];
            }
        }
    }
    (rest.trim_end_matches(is_separator).into(), values)
}

/// The value, and what follows it, if some text starts with `NAME=VALUE`.
fn value_at_start<'a>(text: &'a str, measured: &str) -> Option<(&'a str, &'a str)> {
    let (name, after) = text.split_at_checked(measured.len()).filter(|_| !measured.is_empty())?;
    if !name.eq_ignore_ascii_case(measured) {
        return None;
    }
    let (value, rest) = split_value(after.trim_start().strip_prefix('=')?);
    (name == measured || read_value(value, measured).is_ok()).then_some((value, rest))
}

/// The value at the start of some text, and what follows it.
pub(crate) fn split_value(text: &str) -> (&str, &str) {
    let text = text.trim_start();
    // A comma before a digit stays in the value, or the digits would be taken for a check's name.
    let is_end = |&(at, c): &(usize, char)| {
        c.is_whitespace() || (c == ',' && !text[at + 1..].starts_with(|c: char| c.is_ascii_digit()))
    };
    text.split_at(text.char_indices().find(is_end).map_or(text.len(), |end| end.0))
}

fn read_value(text: &str, measured: &str) -> Result<f64, String> {
    let value = text.replace('\u{2212}', "-").parse().ok().filter(|value: &f64| value.is_finite());
    value.ok_or_else(|| {
        format!(
            "the measured `{measured}` must be a finite number, such as 1.5, not {}; a failure may leave it out",
            quoted(text)
        )
    })
}
