//! The lines that pass between a solver and a checker.

use unknown_lp_model::{Answer, Evidence, Outcome, Problem, Variable};
use unknown_lp_text::as_word;
use unknown_lp_text::reply::{self, Line};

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

/// One line of a checker's output, which unlike a [`Reply`] may give readings and a measured objective.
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
    /// `pass`, or `fail` and some names, with any readings or measured value.
    Outcome(Outcome),
    /// `error`, and any text. It is no evidence about the checks.
    Error(String),
    /// An answer whose reading or measured value cannot be used, for this cause.
    BadValue(String),
    /// A blank line or a comment.
    Nothing,
    /// Anything else.
    Unreadable,
}

impl Reply {
    /// Reads a line. Keywords may be in any letter case, and names are split at spaces and commas
    /// unless they are in double quotes.
    pub fn read(line: &str) -> Self {
        match reply::read_plain(line) {
            Line::Outcome(Outcome::Answered { answer, .. }) => Self::Answer(answer),
            Line::Error(text) => Self::Error(text),
            Line::Nothing => Self::Nothing,
            _ => Self::Unreadable,
        }
    }
}

impl Response {
    /// Reads a line as [`Reply::read`] does, and `NAME=VALUE` in it for the measured objective or, if
    /// the problem has limits, for any reading. It may also be one JSON object.
    /// Colour codes are ignored, and so is the way that the accents of a listed name are encoded.
    pub fn read(line: &str, problem: &Problem) -> Self {
        match reply::read(line, problem) {
            Line::Outcome(outcome) => Self::Outcome(outcome),
            Line::Error(text) => Self::Error(text),
            Line::BadValue(cause) => Self::BadValue(cause),
            Line::Nothing => Self::Nothing,
            Line::Unreadable => Self::Unreadable,
        }
    }

    /// Whether a line starts with `pass`, `fail` or `error`.
    #[doc(hidden)]
    pub fn has_keyword(line: &str) -> bool {
        reply::has_keyword(line)
    }

    /// An outcome in which some readings or checks are still to come, unless it gives one of them.
    #[doc(hidden)]
    pub fn with_pending(
        outcome: Outcome,
        names: &[&str],
        problem: &Problem,
    ) -> Result<Outcome, String> {
        reply::with_pending(outcome, names, problem)
    }
}

/// Evidence as a reply gives it after `NAME=`.
#[doc(hidden)]
pub fn evidence_text(evidence: Evidence) -> String {
    reply::evidence_text(evidence)
}

/// An outcome as a checker writes it, or `skip`. Itemised evidence follows as `NAME=WHAT`.
pub fn outcome_line(outcome: &Outcome, problem: &Problem) -> String {
    let mut words: Vec<String> = match outcome.rest() {
        // Beside readings, `pass` would seem to speak of their limits.
        Some(Answer::Pass) if outcome.readings().next().is_some() => Vec::new(),
        Some(Answer::Pass) => vec!["pass".into()],
        Some(Answer::Fail(names)) => failure_words(names),
        None if *outcome == Outcome::Skipped => vec!["skip".into()],
        None => Vec::new(),
    };
    // Of a whole suite, the failures are what matters.
    let mut items: Vec<_> = outcome.items().iter().collect();
    if outcome.is_whole() {
        let failed = items.iter().filter(|(_, it)| **it == Evidence::Failed).map(|(name, _)| *name);
        let failed: Vec<String> = failed.cloned().collect();
        items.retain(|(_, evidence)| ![Evidence::Passed, Evidence::Failed].contains(evidence));
        words = if !failed.is_empty() {
            failure_words(&failed)
        } else {
            Vec::from_iter(items.is_empty().then(|| "pass".into()))
        };
    }
    words.extend(
        items.iter().map(|(name, it)| format!("{}={}", as_word(name), evidence_text(**it))),
    );
    let name = problem.measured().unwrap_or("value");
    words.extend(
        outcome.measured().map(|value| format!("{}={}", as_word(name), number_text(value))),
    );
    words.join(" ")
}

fn failure_words(names: &[String]) -> Vec<String> {
    ["fail".into()].into_iter().chain(names.iter().map(|name| as_word(name).into())).collect()
}

/// The shortest decimal that reads back as the same double.
pub fn number_text(value: f64) -> String {
    unknown_lp_text::number_text(value)
}

/// A trial as a checker reads it, without the line's end.
pub fn trial_line(point: &[f64]) -> String {
    point.iter().map(|&value| number_text(value)).collect::<Vec<_>>().join(" ")
}

/// A value as people and checkers see it: a choice's word, or as in [`number_text`].
pub fn value_text(value: f64, variable: &Variable) -> String {
    if variable.choices().is_some() { variable.show(value) } else { number_text(value) }
}

/// Like [`trial_line`], with each choice as its word, in double quotes if it has a space or a comma.
pub fn setting_line(point: &[f64], problem: &Problem) -> String {
    let values = point.iter().zip(problem.variables());
    values
        .map(|(&value, variable)| as_word(&value_text(value, variable)).into_owned())
        .collect::<Vec<_>>()
        .join(" ")
}
