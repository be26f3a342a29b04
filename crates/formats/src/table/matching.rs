//! Which of a session's trials each row is about.

use std::collections::{BTreeSet, HashSet};

use unknown_lp_model::{Answer, Outcome, Problem, Transcript};
use unknown_lp_search::{Entry, Session};

use super::Import;
use super::body::Reading;
use super::grid::SheetError;
use super::lookup::{ByPoint, FEW_DIGITS, MANY_DIGITS, is_rounded, is_rounded_point};
use super::notes::{Notes, SheetNote};
use crate::journal::failed_names;
use crate::{Event, Recorded};

/// What a row is to the session.
#[derive(Clone, Copy)]
enum Role<'a> {
    /// The session has it already, or an earlier row says the same.
    Repeat,
    Answers(&'a Entry),
    New,
}

struct Matcher<'a> {
    session: &'a Session,
    open: ByPoint<'a>,
    finished: ByPoint<'a>,
    /// The trials that some row is about.
    claimed: HashSet<usize>,
    /// Whether a setting is run several times on purpose, so that each row counts.
    counts_repeats: bool,
}

pub(super) fn import(
    readings: &[Reading],
    session: &Session,
    notes: &mut Notes,
) -> Result<Import, SheetError> {
    let mut matcher = Matcher::new(session);
    let roles = matcher.roles(readings);
    let mut rehearsal = session.transcript().clone();
    let (mut answers, mut additions) = (Vec::new(), Vec::new());
    for (reading, role) in readings.iter().zip(roles) {
        let point = match role {
            Role::Repeat => continue,
            Role::Answers(entry)
                if is_rounded_point(&reading.point, entry.point(), MANY_DIGITS) =>
            {
                entry.point()
            }
            Role::Answers(_) | Role::New => &reading.point,
        };
        rehearse(point, &reading.outcome, &mut rehearsal)
            .map_err(|cause| reading.row.error(cause))?;
        if let Role::Answers(entry) = role {
            let at = (point != entry.point()).then(|| point.to_vec());
            at.iter().for_each(|_| notes.add_row(SheetNote::Moved, reading.row.number));
            answers.push((entry.number(), at, &reading.outcome));
        } else {
            if matcher.contradicts(reading) {
                notes.add_row(SheetNote::Disagreements, reading.row.number);
            }
            additions.push(reading);
        }
    }
    let new_numbers = (session.entries().len() + 1..).take(additions.len());
    let trials = answers.iter().map(|(number, ..)| *number).chain(new_numbers).collect();
    let endings =
        answers.into_iter().map(|(number, at, outcome)| Event::ending(number, at, outcome));
    Ok(Import { events: events(endings.collect(), &additions, session), trials, notes: Vec::new() })
}

/// An answer's names in any order, with the one that a bare failure stands for.
pub(super) fn names(answer: &Answer) -> BTreeSet<String> {
    failed_names(answer).into_iter().collect()
}

impl<'a> Matcher<'a> {
    fn new(session: &'a Session) -> Self {
        let problem = session.problem();
        let (finished, open) =
            session.entries().iter().partition(|entry| entry.outcome().is_some());
        Self {
            session,
            open: ByPoint::new(open, problem),
            finished: ByPoint::new(finished, problem),
            claimed: HashSet::new(),
            counts_repeats: problem.is_noisy() || problem.confirmations() > 0,
        }
    }

    /// Rows with a number have the first claim on that trial.
    fn roles(&mut self, readings: &[Reading]) -> Vec<Role<'a>> {
        let by_number: Vec<_> = readings.iter().map(|reading| self.by_number(reading)).collect();
        // Where a setting is to be run again, an old row must not pass for its next run.
        let has_old_rows = readings.iter().any(|reading| {
            self.finished.near(&reading.point).any(|entry| agrees(reading, entry))
                && self.open.near(&reading.point).next().is_none()
        });
        let (mut roles, mut seen) = (Vec::new(), HashSet::new());
        for (reading, role) in readings.iter().zip(by_number) {
            let is_first = self.counts_repeats || seen.insert(key(reading));
            roles.push(match role {
                Some(role) => role,
                None if is_first => self.by_point(reading, has_old_rows),
                None => Role::Repeat,
            });
        }
        roles
    }

    fn by_number(&mut self, reading: &Reading) -> Option<Role<'a>> {
        let entry = numbered(reading, self.session)
            .filter(|entry| !self.claimed.contains(&entry.number()))?;
        let is_at_its_point = is_rounded_point(&reading.point, entry.point(), FEW_DIGITS);
        let role = match entry.outcome() {
            Some(_) if is_at_its_point && agrees(reading, entry) => Role::Repeat,
            // A sheet's own numbers need not be ours, so a row that was imported before stays that trial.
            None if is_at_its_point || self.earlier(reading).is_none() => Role::Answers(entry),
            _ => return None,
        };
        self.claimed.insert(entry.number());
        Some(role)
    }

    fn by_point(&mut self, reading: &Reading, has_old_rows: bool) -> Role<'a> {
        let open =
            self.open.near(&reading.point).find(|entry| !self.claimed.contains(&entry.number()));
        let (role, entry) = match (self.earlier(reading), open) {
            (Some(earlier), None) => (Role::Repeat, earlier),
            (Some(earlier), Some(_)) if has_old_rows => (Role::Repeat, earlier),
            (_, Some(open)) => (Role::Answers(open), open),
            (None, None) => return Role::New,
        };
        self.claimed.insert(entry.number());
        role
    }

    /// Whether a row gives another answer to a finished trial, where no repeat is expected.
    fn contradicts(&self, reading: &Reading) -> bool {
        let at_its_point = self.finished.near(&reading.point).filter(|_| !self.counts_repeats);
        at_its_point.chain(numbered(reading, self.session)).any(|entry| disagrees(reading, entry))
    }

    /// A finished trial that says what a row does.
    fn earlier(&self, reading: &Reading) -> Option<&'a Entry> {
        let is_free =
            |entry: &Entry| !self.counts_repeats || !self.claimed.contains(&entry.number());
        self.finished.near(&reading.point).find(|entry| is_free(entry) && agrees(reading, entry))
    }
}

fn numbered<'a>(reading: &Reading, session: &'a Session) -> Option<&'a Entry> {
    session.entries().get(reading.number?.checked_sub(1)?)
}

/// Whether a row says nothing that a finished trial does not.
fn agrees(reading: &Reading, entry: &Entry) -> bool {
    let Some(known) = entry.outcome() else { return false };
    let has_its_value = match (reading.outcome.measured(), known.measured()) {
        (Some(cell), Some(value)) => is_rounded(cell, value, MANY_DIGITS),
        (cell, _) => cell.is_none(),
    };
    has_its_value && reading.outcome.answer().map(names) == known.answer().map(names)
}

fn disagrees(reading: &Reading, entry: &Entry) -> bool {
    entry.answer().is_some()
        && is_rounded_point(&reading.point, entry.point(), MANY_DIGITS)
        && !agrees(reading, entry)
}

/// What two rows that say the same have in common.
fn key(reading: &Reading) -> (Vec<u64>, Option<BTreeSet<String>>) {
    let numbers = reading.point.iter().copied().chain(reading.outcome.measured());
    // Adding zero makes -0 and 0 one key.
    (numbers.map(|x| (x + 0.0).to_bits()).collect(), reading.outcome.answer().map(names))
}

/// Records a trial on a copy of the transcript, so that none is refused after others were taken.
fn rehearse(point: &[f64], outcome: &Outcome, rehearsal: &mut Transcript) -> Result<(), String> {
    check_is_on_steps(point, rehearsal.problem())?;
    if let (Some(name), Some(Answer::Pass), None) =
        (rehearsal.problem().measured(), outcome.answer(), outcome.measured())
    {
        return Err(format!("a pass needs its measured value, in a column headed `{name}`"));
    }
    rehearsal.record_outcome(point, outcome).map_err(|error| error.to_string())
}

fn check_is_on_steps(point: &[f64], problem: &Problem) -> Result<(), String> {
    for (variable, &value) in problem.variables().iter().zip(point) {
        if variable.former_value() != Some(value) {
            variable.on_its_steps(value).map_err(|error| error.to_string())?;
        }
    }
    Ok(())
}

/// One line, so that it is all or none. But answers to open trials keep to their own lines, if
/// joining them would be all that raised the journal's version.
fn events(mut endings: Vec<Event>, additions: &[&Reading], session: &Session) -> Vec<Event> {
    let recorded = |reading: &&Reading| {
        let answer = reading.outcome.answer().filter(|_| reading.outcome.measured().is_none())?;
        Some(Recorded { point: reading.point.clone(), failed: failed_names(answer) })
    };
    match additions.iter().map(recorded).collect::<Option<Vec<_>>>() {
        Some(plain) if plain.is_empty() => {}
        Some(plain) => endings.push(Event::Import(plain)),
        None => {
            for (number, reading) in (session.entries().len() + 1..).zip(additions) {
                endings.push(Event::Trial { number, point: reading.point.clone() });
                endings.push(Event::ending(number, None, &reading.outcome));
            }
        }
    }
    let is_version_2 =
        session.problem().needs_version_2() || endings.iter().any(Event::needs_version_2);
    if is_version_2 && endings.len() > 1 { vec![Event::Batch(endings)] } else { endings }
}
