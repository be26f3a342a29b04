//! The journal: a header, then one event on each line, in JSON.

mod checks;
mod event;
mod history;
mod points;
mod readings;

use std::collections::HashSet;

use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};
use unknown_lp_model::{CarryError, OracleKind, Problem};
use unknown_lp_proof::Certificate;
use unknown_lp_search::Session;

pub use self::event::{Event, Recorded};
use self::history::History;
use crate::FormatError;

const FORMAT: &str = "unknown-lp-journal";
/// The newest version. A journal has the oldest that can hold all that is in it.
const VERSION: u64 = 3;

/// A journal that has been read, and can be added to.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Journal {
    /// The problem in the header, and as it was last recorded.
    first_problem: Option<Problem>,
    problem: Option<Problem>,
    events: Vec<(usize, Event)>,
    version: u64,
    intact: usize,
}

#[derive(Serialize, Deserialize)]
struct Header<P> {
    format: String,
    version: u64,
    problem: P,
}

impl Journal {
    /// The first line of a new journal, with its end.
    pub fn header(problem: &Problem) -> String {
        json_line(&Header { format: FORMAT.into(), version: problem.version(), problem })
    }

    /// Makes this the journal's problem, and gives the lines to append for that, if any.
    #[doc(hidden)]
    pub fn set_problem(&mut self, problem: &Problem) -> String {
        match &self.problem {
            None => {
                self.begin(problem.clone(), problem.version());
                Self::header(problem)
            }
            Some(recorded) if recorded == problem => String::new(),
            Some(_) => self.add(Event::Problem(Box::new(problem.clone()))),
        }
    }

    /// Adds an event to a journal that has a problem, and gives the lines to append for it. These
    /// raise the journal's version first, if the event needs that.
    #[doc(hidden)]
    pub fn add(&mut self, event: Event) -> String {
        let mut lines = String::new();
        if self.version < event.version() {
            let raise = Event::Version(event.version());
            lines = raise.to_line();
            self.keep(self.next_line(), raise);
        }
        lines += &event.to_line();
        self.keep(self.next_line(), event);
        lines
    }

    /// The last event, if there is one.
    #[doc(hidden)]
    pub fn last(&self) -> Option<&Event> {
        self.events.last().map(|(_, event)| event)
    }

    /// The last proof, if there is one.
    #[doc(hidden)]
    pub fn last_proof(&self) -> Option<&Certificate> {
        self.events.iter().rev().find_map(|(_, event)| match event {
            Event::Proof(certificate) => Some(&**certificate),
            _ => None,
        })
    }

    /// The whole journal.
    #[doc(hidden)]
    pub fn to_text(&self) -> String {
        let mut copy = Self::default();
        let Some(problem) = &self.first_problem else { return String::new() };
        let header = copy.set_problem(problem);
        let events = self.events.iter().filter(|(_, event)| !matches!(event, Event::Version(_)));
        events.fold(header, |text, (_, event)| text + &copy.add(event.clone()))
    }

    /// Reads a journal. A last line that was cut short is left out; damage elsewhere is an error.
    pub fn read(bytes: &[u8]) -> Result<Self, FormatError> {
        let mut journal = Self::default();
        for (number, line) in (1..).zip(lines(bytes)) {
            let content = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line).trim_ascii();
            match journal.read_line(number, content) {
                Ok(()) => journal.intact += line.len(),
                Err(_)
                    if !matches!(line.last(), Some(b'\n' | b'\r'))
                        && journal.may_be_torn(content) => {}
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
        if let Some(cause) = self.stranded_point(old, new) {
            let lists = differs("variables", variable_names(old), variable_names(new));
            return Some(lists.map_or(cause.to_string(), |lists| format!("{lists}: {cause}")));
        }
        differs("oracle", kind(old), kind(new)).or_else(|| {
            differs("order of checks", ordered_checks(old, new), ordered_checks(new, old))
        })
    }

    /// A problem, with what only the journal knows: that its checks are tests, and the choices that were
    /// tried and have been dropped.
    #[doc(hidden)]
    pub fn informed(&self, problem: &Problem) -> Problem {
        let Some(old) = &self.problem else { return problem.clone() };
        let is_stranded = self.stranded_point(old, problem).is_some();
        let problem = if is_stranded { problem.retaining_choices_of(old) } else { problem.clone() };
        if old.has_tests() { problem.with_tests() } else { problem }
    }

    /// How many answers it holds that were not withdrawn.
    #[doc(hidden)]
    pub fn answers(&self) -> usize {
        History::of(self, None).map_or(0, |history| history.answers())
    }

    /// Brings a new session to where the journal ends. A check that was added since an answer is
    /// unknown for that trial.
    ///
    /// # Errors
    /// If there is a [`mismatch`](Self::mismatch), or an event does not follow from those before it.
    pub fn replay(&self, session: &mut Session) -> Result<(), FormatError> {
        if let Some(mismatch) = self.mismatch(session.problem()) {
            return Err(FormatError::new(1, mismatch));
        }
        let now = session.problem().clone();
        History::of(self, Some(&now))?.replay(session)
    }

    fn stranded_point(&self, old: &Problem, new: &Problem) -> Option<CarryError> {
        if points::have_same_layout(old, new) {
            return None;
        }
        points::obstacle(old, new).or_else(|| History::of(self, Some(new)).ok()?.stranded_point())
    }

    fn read_line(&mut self, number: usize, line: &[u8]) -> Result<(), String> {
        if line.is_empty() {
            return Ok(());
        } else if self.problem.is_none() {
            let (problem, version) = read_header(line)?;
            self.begin(problem, version);
            return Ok(());
        }
        let event = serde_json::from_slice(line)
            .map_err(|error| format!("the line is damaged ({error})"))?;
        if let Event::Version(version) = event {
            check_version(version)?;
        }
        self.keep(number, event);
        Ok(())
    }

    fn begin(&mut self, problem: Problem, version: u64) {
        self.first_problem = Some(problem.clone());
        (self.problem, self.version) = (Some(problem), version);
    }

    fn keep(&mut self, line: usize, event: Event) {
        match &event {
            Event::Problem(problem) => self.problem = Some(Problem::clone(problem)),
            Event::Version(version) => self.version = *version,
            _ => {}
        }
        self.events.push((line, event));
    }

    fn next_line(&self) -> usize {
        1 + self.events.last().map_or(1, |&(line, _)| line)
    }

    /// A line that starts with whole JSON was not torn, and a file that does not start like a journal is not
    /// ours to cut.
    fn may_be_torn(&self, line: &[u8]) -> bool {
        let start = format!("{{\"format\":\"{FORMAT}\"");
        let is_ours =
            self.problem.is_some() || start.bytes().zip(line).all(|(ours, &byte)| ours == byte);
        let mut values = serde_json::Deserializer::from_slice(line).into_iter::<IgnoredAny>();
        // A power cut can leave zeros where the line's end should be.
        is_ours
            && (!matches!(values.next(), Some(Ok(_)))
                || line[values.byte_offset()..].starts_with(b"\0"))
    }
}

/// Each line with its end, which an editor may have made CRLF or CR.
fn lines(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    bytes.chunk_by(|&last, &next| last != b'\n' && (last != b'\r' || next == b'\n'))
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

fn read_header(line: &[u8]) -> Result<(Problem, u64), String> {
    let header = serde_json::from_slice::<Header<serde_json::Value>>(line)
        .ok()
        .filter(|header| header.format == FORMAT);
    let Header { version, problem, .. } =
        header.ok_or("this is not the header of an unknown-lp journal")?;
    check_version(version)?;
    let problem = serde_json::from_value(problem)
        .map_err(|error| format!("the problem is damaged ({error})"))?;
    Ok((problem, version))
}

fn check_version(version: u64) -> Result<(), String> {
    if (1..=VERSION).contains(&version) {
        return Ok(());
    }
    Err(format!(
        "the journal has version {version}, and this release reads versions 1 to {VERSION}; upgrade unknown-lp"
    ))
}

fn json_line(value: &impl Serialize) -> String {
    // Only maps with keys that are not strings can fail to be written, and there are none.
    serde_json::to_string(value).unwrap_or_default() + "\n"
}
