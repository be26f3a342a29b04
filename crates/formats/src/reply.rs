//! A checker's reply, read in the light of the problem.

use unknown_lp_model::{Answer, Outcome, Problem};

use crate::protocol::is_separator;
use crate::text::{composed, quoted};
use crate::{Reply, number_text};

/// One line of a checker's output, which unlike a [`Reply`] may give a measured objective.
///
/// ```
/// use unknown_lp_formats::Response;
/// use unknown_lp_model::{Answer, Outcome, Problem};
///
/// let problem = Problem::builder().variable("x", 0.0, 1.0).maximize_measured("yield").build()?;
/// assert_eq!(
///     Response::read("fail pH=low yield=12", &problem),
///     Response::Outcome(Outcome::measuring(Answer::fail(["pH=low"]), 12.0))
/// );
/// # Ok::<(), unknown_lp_model::ProblemError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Response {
    /// `pass`, or `fail` and some names, with any measured value.
    Outcome(Outcome),
    /// `error`, and any text. It is no evidence about the checks.
    Error(String),
    /// An answer whose measured value cannot be used, for this cause.
    BadValue(String),
    /// A blank line or a comment.
    Nothing,
    /// Anything else.
    Unreadable,
}

impl Response {
    /// Reads a line as [`Reply::read`] does, and `NAME=VALUE` in it for the measured objective.
    /// Colour codes are ignored, and so is the way that the accents of a listed name are encoded.
    pub fn read(line: &str, problem: &Problem) -> Self {
        let line = &without_colours(line);
        let measured = problem.measured().unwrap_or_default();
        let (rest, values) = take_values(line, measured);
        match (Reply::read(line), Reply::read(&rest), &values[..]) {
            (Reply::Nothing, ..) => Self::Nothing,
            (Reply::Error(text), ..) => Self::Error(text),
            _ if value_at_start(line.trim(), measured).is_some() => Self::Unreadable,
            (_, Reply::Answer(answer), []) => Self::Outcome(as_listed(answer, problem).into()),
            (_, Reply::Answer(answer), [text]) => match read_value(text, measured) {
                Ok(value) => Self::Outcome(Outcome::measuring(as_listed(answer, problem), value)),
                Err(cause) => Self::BadValue(cause),
            },
            (_, Reply::Answer(_), _) => {
                Self::BadValue(format!("the measured `{measured}` is given twice"))
            }
            _ => Self::Unreadable,
        }
    }
}

/// An outcome as a checker writes it, or `skip`.
pub fn outcome_line(outcome: &Outcome, problem: &Problem) -> String {
    let Some(answer) = outcome.answer() else { return "skip".into() };
    let keyword = if *answer == Answer::Pass { "pass" } else { "fail" };
    let mut words = vec![keyword.to_owned()];
    words.extend_from_slice(answer.failed());
    if let Some(value) = outcome.measured() {
        words.push(format!("{}={}", problem.measured().unwrap_or("value"), number_text(value)));
    }
    words.join(" ")
}

/// Text without the codes that colour it on a terminal, such as `ESC[32m`.
fn without_colours(line: &str) -> String {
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
        if name.is_ascii() || listed.contains(name) {
            return name.clone();
        }
        let wanted = composed(name);
        listed.iter().find(|check| composed(check) == wanted).unwrap_or(name).clone()
    };
    Answer::fail(names.iter().map(spelling))
}

/// A line without its words of the form `NAME=VALUE` for one name, and their values.
fn take_values<'a>(mut line: &'a str, measured: &str) -> (String, Vec<&'a str>) {
    let (mut rest, mut values) = (String::new(), Vec::new());
    while let Some(word) = line.split_inclusive(is_separator).next() {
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
    let after = after.trim_start().strip_prefix('=')?.trim_start();
    // A comma before a digit stays in the value, or the digits would be taken for a check's name.
    let is_end = |&(at, c): &(usize, char)| {
        c.is_whitespace()
            || (c == ',' && !after[at + 1..].starts_with(|c: char| c.is_ascii_digit()))
    };
    let (value, rest) =
        after.split_at(after.char_indices().find(is_end).map_or(after.len(), |end| end.0));
    (name == measured || read_value(value, measured).is_ok()).then_some((value, rest))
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
