//! The things that happen in a run, one to a line.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use unknown_lp_model::{Answer, Evidence, Outcome, Problem, is_one_word};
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
    /// A trial was answered with readings, or check by check. [`Event::ending`] makes one.
    #[non_exhaustive]
    Itemised {
        /// Its number.
        number: usize,
        /// The evidence under each name.
        items: BTreeMap<String, Evidence>,
        /// The answer about the other checks, unless they are unknown: no names for a pass.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        failed: Option<Vec<String>>,
        /// Whether the items are [all that the checker ran](Outcome::whole).
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        whole: bool,
        /// The measured objective, under the name that the problem then gave it.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        value: Option<f64>,
        /// The point that was really run, if it was another.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        at: Option<Vec<f64>>,
    },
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

/// The smallest changes that events are made of.
#[derive(Clone)]
pub(super) enum Step<'a> {
    Start { number: usize, point: Vec<f64>, is_imported: bool },
    End { number: usize, at: Option<Vec<f64>>, outcome: Outcome },
    Undo(Vec<usize>),
    Problem(&'a Problem),
    Proof { certificate: &'a Certificate, starts_audit: bool },
}

impl Event {
    /// The event by which a trial ends. `at` is where it was run, if not where it was asked for.
    #[doc(hidden)]
    pub fn ending(number: usize, at: Option<Vec<f64>>, outcome: &Outcome) -> Self {
        match (outcome, outcome.rest().map(Answer::names), outcome.measured()) {
            (Outcome::Itemised { items, .. }, failed, value) => {
                let whole = outcome.is_whole();
                Self::Itemised { number, items: items.clone(), failed, whole, value, at }
            }
            (_, Some(failed), None) => Self::Answer { number, failed, at },
            (_, Some(failed), Some(value)) => Self::Measured { number, failed, value, at },
            (_, None, _) => Self::Skip { number, at },
        }
    }

    /// The event as a line of a journal, with its end.
    pub fn to_line(&self) -> String {
        json_line(self)
    }

    /// Does to a session what the event records.
    pub fn apply(&self, session: &mut Session) -> Result<(), TellError> {
        let mut steps = Vec::new();
        self.add_steps(&mut session.entries().len(), &mut steps);
        steps.into_iter().try_for_each(|step| step.apply(session))
    }

    /// Adds its steps to a list, and its new trials to a count.
    pub(super) fn add_steps<'a>(&'a self, trials: &mut usize, steps: &mut Vec<Step<'a>>) {
        let plain = |failed: &Vec<String>| Outcome::from(Answer::from_failed(failed));
        let end = |&number, at: &Option<_>, outcome| Step::End { number, at: at.clone(), outcome };
        match self {
            Self::Trial { number, point } => {
                *trials += 1;
                steps.push(Step::Start {
                    number: *number,
                    point: point.clone(),
                    is_imported: false,
                });
            }
            Self::Answer { number, failed, at } => steps.push(end(number, at, plain(failed))),
            Self::Measured { number, failed, value, at } => {
                steps.push(end(number, at, plain(failed).with_measured(Some(*value))));
            }
            Self::Itemised { number, items, failed, whole, value, at } => {
                let rest = failed.as_ref().map(Answer::from_failed);
                let outcome = Outcome::from_parts(items.clone(), rest, *value);
                steps.push(end(number, at, outcome.whole_if(*whole)));
            }
            Self::Skip { number, at } => steps.push(end(number, at, Outcome::Skipped)),
            Self::Import(imported) => {
                for Recorded { point, failed } in imported {
                    *trials += 1;
                    steps.push(Step::Start {
                        number: *trials,
                        point: point.clone(),
                        is_imported: true,
                    });
                    steps.push(Step::End { number: *trials, at: None, outcome: plain(failed) });
                }
            }
            // Withdrawing many costs as much as withdrawing one.
            Self::Undo(number) => match steps.last_mut() {
                Some(Step::Undo(numbers)) => numbers.push(*number),
                _ => steps.push(Step::Undo(vec![*number])),
            },
            Self::Problem(problem) => steps.push(Step::Problem(problem)),
            Self::Proof(certificate) => {
                steps.push(Step::Proof { certificate, starts_audit: false })
            }
            Self::Batch(events) => {
                let first = steps.len();
                events.iter().for_each(|event| event.add_steps(trials, steps));
                // Only an import opens trials in a batch.
                for step in &mut steps[first..] {
                    if let Step::Start { is_imported, .. } = step {
                        *is_imported = true;
                    }
                }
            }
            Self::Version(_) => {}
        }
    }

    /// The oldest version of the journal that can hold it.
    pub(crate) fn version(&self) -> u64 {
        let has_phrase = |names: &[String]| !names.iter().all(|name| is_one_word(name));
        match self {
            Self::Answer { failed, .. } | Self::Measured { failed, .. } if has_phrase(failed) => 3,
            Self::Import(trials) if trials.iter().any(|trial| has_phrase(&trial.failed)) => 3,
            Self::Trial { .. } | Self::Answer { .. } | Self::Undo(_) | Self::Import(_) => 1,
            Self::Problem(problem) => problem.version(),
            Self::Proof(certificate) => certificate.version(),
            Self::Measured { .. } | Self::Skip { .. } | Self::Version(_) => 2,
            Self::Batch(events) => events.iter().map(Self::version).fold(2, u64::max),
            Self::Itemised { .. } => 3,
        }
    }
}

impl Step<'_> {
    pub(super) fn apply(self, session: &mut Session) -> Result<(), TellError> {
        match self {
            Self::Start { number, point, is_imported } => {
                check_is_next(number, session.entries().len())?;
                session.add_as(&point, is_imported)?;
            }
            Self::End { number, at, outcome } => session.restore(number, at.as_deref(), outcome)?,
            Self::Undo(numbers) => session.undo_all(&numbers)?,
            Self::Proof { certificate, starts_audit: true } => {
                session.adopt_for_audit(certificate.clone())
            }
            Self::Proof { certificate, .. } => session.adopt(certificate.clone()),
            Self::Problem(_) => {}
        }
        Ok(())
    }
}

pub(super) fn check_is_next(number: usize, trials: usize) -> Result<(), TellError> {
    if number == trials + 1 {
        Ok(())
    } else {
        Err(TellError::NoSuchTrial(number.saturating_sub(1)))
    }
}
