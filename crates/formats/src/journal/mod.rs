//! The journal: a header, then one event on each line, in JSON.

mod checks;
mod history;

use std::collections::HashSet;

use serde::{Deserialize, Serialize};
use unknown_lp_model::{Answer, OracleKind, Problem};
use unknown_lp_proof::Certificate;
use unknown_lp_search::{Session, TellError};

use self::history::History;
use crate::FormatError;

const FORMAT: &str = "unknown-lp-journal";
const VERSION: u64 = 1;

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
    /// The answer to the trial of this number was withdrawn.
    Undo(usize),
    /// Earlier trials were added, with the next numbers. One line makes it all or none.
    Import(Vec<Recorded>),
    /// The problem was changed to this.
    Problem(Box<Problem>),
    /// The run ended with this proof.
    Proof(Box<Certificate>),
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

/// A journal that has been read.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Journal {
    /// The problem in the header, and as it was last recorded.
    first_problem: Option<Problem>,
    problem: Option<Problem>,
    events: Vec<(usize, Event)>,
    intact: usize,
}

#[derive(Serialize, Deserialize)]
struct Header<P> {
    format: String,
    version: u64,
    problem: P,
}

impl Event {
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
            Self::Answer { number, failed, at: None } => {
                session.tell(*number, Answer::from_failed(failed))
            }
            Self::Answer { number, failed, at: Some(point) } => {
                session.tell_at(*number, point, Answer::from_failed(failed))
            }
            Self::Undo(number) => session.undo(*number),
            Self::Import(trials) => trials.iter().try_for_each(|Recorded { point, failed }| {
                session
                    .add(point)
                    .and_then(|number| session.tell(number, Answer::from_failed(failed)))
            }),
            Self::Problem(_) => Ok(()),
            Self::Proof(certificate) => {
                session.adopt(Certificate::clone(certificate));
                Ok(())
            }
        }
    }
}

impl Journal {
    /// The first line of a new journal, with its end.
    pub fn header(problem: &Problem) -> String {
        json_line(&Header { format: FORMAT.into(), version: VERSION, problem })
    }

    /// Reads a journal. A last line that was cut short is left out; damage elsewhere is an error.
    pub fn read(bytes: &[u8]) -> Result<Self, FormatError> {
        let mut journal = Self::default();
        for (number, line) in (1..).zip(bytes.split_inclusive(|&byte| byte == b'\n')) {
            let content = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line).trim_ascii();
            match journal.read_line(number, content) {
                Ok(()) => journal.intact += line.len(),
                Err(_) if !line.ends_with(b"\n") && journal.may_be_torn(content) => {}
                Err(cause) => return Err(FormatError::new(number, cause)),
            }
        }
        Ok(journal)
    }

    /// The problem as it was last recorded, unless the journal is empty.
    pub fn problem(&self) -> Option<&Problem> {
        self.problem.as_ref()
    }

    /// The length in bytes without any torn last line. Cut the file to it before appending.
    pub fn intact_length(&self) -> usize {
        self.intact
    }

    /// Why the recorded answers would not hold for another problem, if they would not.
    pub fn mismatch(&self, new: &Problem) -> Option<String> {
        let old = self.problem.as_ref()?;
        let differs = |what: &str, was: Vec<String>, is: Vec<String>| {
            let [was_listed, is_listed] = [&was, &is].map(|list| list.join(", "));
            (was != is).then(|| {
                format!(
                    "the journal has the {what} [{was_listed}], and the problem has [{is_listed}]"
                )
            })
        };
        let kind = |problem: &Problem| vec![problem.oracle().to_string()];
        differs("variables", variable_names(old), variable_names(new))
            .or_else(|| differs("oracle", kind(old), kind(new)))
            .or_else(|| {
                differs("order of checks", ordered_checks(old, new), ordered_checks(new, old))
            })
    }

    /// How many answers it holds that were not withdrawn.
    pub fn answers(&self) -> usize {
        History::of(self).map_or(0, |history| history.answers())
    }

    /// Brings a new session to where the journal ends, as [`restore`](Self::restore) does.
    pub fn replay(&self, session: &mut Session) -> Result<(), FormatError> {
        self.restore(session).map(drop)
    }

    /// Brings a new session to where the journal ends, and gives the numbers of the outdated answers.
    ///
    /// An answer is outdated if it was given under another list of checks, and says too little about
    /// the session's. Its trial is left open. Write an [`Event::Undo`] before answering it again.
    ///
    /// # Errors
    /// If there is a [`mismatch`](Self::mismatch), or an event does not follow from those before it.
    pub fn restore(&self, session: &mut Session) -> Result<Vec<usize>, FormatError> {
        if let Some(mismatch) = self.mismatch(session.problem()) {
            return Err(FormatError::new(1, mismatch));
        }
        History::of(self)?.replay(session)
    }

    fn read_line(&mut self, number: usize, line: &[u8]) -> Result<(), String> {
        if line.is_empty() {
            return Ok(());
        } else if self.problem.is_none() {
            self.problem = Some(read_header(line)?);
            self.first_problem = self.problem.clone();
            return Ok(());
        }
        let event = serde_json::from_slice(line)
            .map_err(|error| format!("the line is damaged ({error})"))?;
        if let Event::Problem(problem) = &event {
            self.problem = Some(Problem::clone(problem));
        }
        self.events.push((number, event));
        Ok(())
    }

    /// A line that is whole JSON was not torn, and a file that does not start like a journal is not
    /// ours to cut.
    fn may_be_torn(&self, line: &[u8]) -> bool {
        let start = format!("{{\"format\":\"{FORMAT}\"");
        let is_ours =
            self.problem.is_some() || start.bytes().zip(line).all(|(ours, &byte)| ours == byte);
        is_ours && serde_json::from_slice::<serde::de::IgnoredAny>(line).is_err()
    }
}

fn variable_names(problem: &Problem) -> Vec<String> {
    problem.variables().iter().map(|variable| variable.name().to_owned()).collect()
}

/// The checks that both problems list, in the first one's order, if that order matters.
fn ordered_checks(own: &Problem, other: &Problem) -> Vec<String> {
    let others: HashSet<_> = other.checks().unwrap_or_default().iter().collect();
    let ordered = own.checks().filter(|_| own.oracle() == OracleKind::First).unwrap_or_default();
    ordered.iter().filter(|name| others.contains(name)).cloned().collect()
}

fn read_header(line: &[u8]) -> Result<Problem, String> {
    let header = serde_json::from_slice::<Header<serde_json::Value>>(line)
        .ok()
        .filter(|header| header.format == FORMAT);
    match header.ok_or("this is not the header of an unknown-lp journal")? {
        Header { version: VERSION, problem, .. } => serde_json::from_value(problem)
            .map_err(|error| format!("the problem is damaged ({error})")),
        Header { version, .. } => Err(format!(
            "the journal has version {version}, and this release reads version {VERSION}; upgrade unknown-lp"
        )),
    }
}

fn json_line(value: &impl Serialize) -> String {
    // Only maps with keys that are not strings can fail to be written, and there are none.
    serde_json::to_string(value).unwrap_or_default() + "\n"
}
