//! The things that happen in a run, one to a line.

use serde::{Deserialize, Serialize};
use unknown_lp_model::{Answer, Outcome, Problem};
use unknown_lp_proof::Certificate;
use unknown_lp_search::{Session, TellError};

use super::json_line;

/// Something that happened in a run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase", deny_unknown_fields)]
#[non_exhaustive]
pub enum Event {
    /// A trial was opened.
    Trial {
        /// Its number, which is one more than the last.
        number: usize,
        /// Its point.
        point: Vec<f64>,
    },
    /// A trial was answered.
    Answer {
        /// Its number.
        number: usize,
        /// The checks that failed: none for a pass.
        failed: Vec<String>,
        /// The point that was really run, if it was another.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        at: Option<Vec<f64>>,
    },
    /// The answer to the trial of this number was withdrawn, or its skip was.
    Undo(usize),
    /// Earlier trials were added, with the next numbers. One line makes it all or none.
    Import(Vec<Recorded>),
    /// The problem was changed to this.
    Problem(Box<Problem>),
    /// The run ended with this proof.
    Proof(Box<Certificate>),
    /// A trial was answered with a measured objective. [`Event::ending`] makes one.
    #[non_exhaustive]
    Measured {
        /// Its number.
        number: usize,
        /// The checks that failed: none for a pass.
        failed: Vec<String>,
        /// The objective, under the name that the problem then gave it.
        value: f64,
        /// The point that was really run, if it was another.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        at: Option<Vec<f64>>,
    },
    /// A trial was given up without an answer. [`Event::ending`] makes one.
    #[non_exhaustive]
    Skip {
        /// Its number.
        number: usize,
        /// The point that was really run, if it was another.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        at: Option<Vec<f64>>,
    },
    /// Several things happened. One line makes it all or none.
    Batch(Vec<Event>),
    /// The journal has this version from here on.
    // Readers of version 1 refuse an unknown event by showing its name, so the name is their message.
    #[serde(rename = "the rest of this journal has a newer version; upgrade unknown-lp to read it")]
    Version(u64),
}

/// A point, and the checks that failed there.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Recorded {
    /// The point.
    pub point: Vec<f64>,
    /// The checks: none for a pass.
    pub failed: Vec<String>,
}

/// What any version of a certificate has.
#[derive(Deserialize)]
struct Versioned {
    version: u64,
}

impl Event {
    /// The event by which a trial ends. `at` is where it was run, if not where it was asked for.
    #[doc(hidden)]
    pub fn ending(number: usize, at: Option<Vec<f64>>, outcome: &Outcome) -> Self {
        match (outcome.answer().map(failed_names), outcome.measured()) {
            (Some(failed), None) => Self::Answer { number, failed, at },
            (Some(failed), Some(value)) => Self::Measured { number, failed, value, at },
            (None, _) => Self::Skip { number, at },
        }
    }

    /// The event as a line of a journal, with its end.
    pub fn to_line(&self) -> String {
        json_line(self)
    }

    /// Does to a session what the event records.
    pub fn apply(&self, session: &mut Session) -> Result<(), TellError> {
        match self {
            Self::Trial { number, .. } if *number != session.entries().len() + 1 => {
                Err(TellError::NoSuchTrial(number.saturating_sub(1)))
            }
            Self::Trial { point, .. } => session.add(point).map(drop),
            Self::Answer { number, at, .. }
            | Self::Measured { number, at, .. }
            | Self::Skip { number, at } => session.restore(*number, at.as_deref(), self.outcome()),
            Self::Undo(number) => session.undo(*number),
            Self::Import(trials) => trials.iter().try_for_each(|Recorded { point, failed }| {
                let number = session.add(point)?;
                session.restore(number, None, Answer::from_failed(failed).into())
            }),
            Self::Proof(certificate) => {
                session.adopt(Certificate::clone(certificate));
                Ok(())
            }
            Self::Batch(events) => events.iter().try_for_each(|event| event.apply(session)),
            Self::Problem(_) | Self::Version(_) => Ok(()),
        }
    }

    /// How the trial ended, for an event that ends one.
    pub(super) fn outcome(&self) -> Outcome {
        match self {
            Self::Answer { failed, .. } => Answer::from_failed(failed).into(),
            Self::Measured { failed, value, .. } => {
                Outcome::measuring(Answer::from_failed(failed), *value)
            }
            _ => Outcome::Skipped,
        }
    }

    pub(crate) fn needs_version_2(&self) -> bool {
        match self {
            Self::Trial { .. } | Self::Answer { .. } | Self::Undo(_) | Self::Import(_) => false,
            Self::Problem(problem) => problem.needs_version_2(),
            Self::Proof(certificate) => serde_json::from_str(&certificate.to_json())
                .is_ok_and(|Versioned { version }| version > 1),
            _ => true,
        }
    }
}

/// A bare failure needs the name that it stands for, as no names would be read back as a pass.
pub(crate) fn failed_names(answer: &Answer) -> Vec<String> {
    match answer {
        Answer::Fail(names) if names.is_empty() => vec!["failed".into()],
        _ => answer.failed().to_vec(),
    }
}
