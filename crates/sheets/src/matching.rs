//! Which of a log's trials each row is about.

use std::collections::{BTreeSet, HashSet};

use unknown_lp_model::{Answer, Outcome, Transcript, TrialError};

use crate::body::Run;
use crate::grid::SheetError;
use crate::lookup::{ByPoint, FEW_DIGITS, MANY_DIGITS, is_rounded, is_rounded_point};
use crate::notes::{Notes, Remark};
use crate::{Log, Logged};

/// What a sheet adds to a log. It has been checked to fit.
#[derive(Debug, Default)]
pub struct Changes {
    /// The trials that it ends: each one's number, where it was run if elsewhere, and its outcome.
    pub answers: Vec<(usize, Option<Vec<f64>>, Outcome)>,
    /// The points and outcomes of new trials.
    pub additions: Vec<(Vec<f64>, Outcome)>,
}

/// What a row is to the log.
#[derive(Clone, Copy)]
enum Role<'a> {
    /// The log has it already, or an earlier row says the same.
    Repeat,
    Answers(&'a Logged<'a>),
    New,
}

struct Matcher<'a> {
    log: &'a Log<'a>,
    open: ByPoint<'a>,
    finished: ByPoint<'a>,
    /// The trials that some row is about.
    claimed: HashSet<usize>,
    /// Whether a setting is run several times on purpose, so that each row counts.
    counts_repeats: bool,
}

pub(crate) fn import(runs: &[Run], log: &Log, notes: &mut Notes) -> Result<Changes, SheetError> {
    let mut matcher = Matcher::new(log);
    let roles = matcher.roles(runs);
    let mut rehearsal = log.transcript.clone();
    let mut changes = Changes::default();
    for (run, role) in runs.iter().zip(roles) {
        let point = match role {
            Role::Repeat => continue,
            Role::Answers(entry) if is_rounded_point(&run.point, entry.point, MANY_DIGITS) => {
                entry.point
            }
            Role::Answers(_) | Role::New => &run.point,
        };
        let outcome =
            with_what_is_known(run, role, log.transcript).map_err(|cause| run.row.error(cause))?;
        rehearse(point, &outcome, &mut rehearsal).map_err(|cause| run.row.error(cause))?;
        if let Role::Answers(entry) = role {
            if point != entry.point {
                notes.add_row(Remark::Moved, run.row.number);
            }
            // Withdrawing a partial outcome takes the trial back to the point that was asked for.
            let at = (point != entry.point || entry.is_partial).then(|| point.to_vec());
            changes.answers.push((entry.number, at, outcome));
        } else {
            if matcher.contradicts(run) {
                notes.add_row(Remark::Disagreements, run.row.number);
            }
            changes.additions.push((run.point.clone(), outcome));
        }
    }
    Ok(changes)
}

/// A row's outcome, joined to that of any partly run trial which it adds to.
fn with_what_is_known(
    run: &Run,
    role: Role,
    transcript: &Transcript,
) -> Result<Outcome, TrialError> {
    match role {
        Role::Answers(Logged { outcome: Some(earlier), point, .. }) => {
            transcript.joined(point, earlier, &run.said_outright())
        }
        _ => Ok(run.outcome.clone()),
    }
}

/// An answer's names in any order, with the one that a bare failure stands for.
pub(crate) fn names(answer: &Answer) -> BTreeSet<String> {
    answer.names().into_iter().collect()
}

impl<'a> Matcher<'a> {
    fn new(log: &'a Log<'a>) -> Self {
        let problem = log.transcript.problem();
        let finished = log.entries.iter().filter(|entry| entry.outcome.is_some()).collect();
        let open = log
            .entries
            .iter()
            .filter(|entry| entry.outcome.is_none() || entry.is_partial)
            .collect();
        Self {
            log,
            open: ByPoint::new(open, problem),
            finished: ByPoint::new(finished, problem),
            claimed: HashSet::new(),
            counts_repeats: problem.is_noisy() || problem.confirmations() > 0,
        }
    }

    /// Rows with a number have the first claim on that trial.
    fn roles(&mut self, runs: &[Run]) -> Vec<Role<'a>> {
        let by_number: Vec<_> = runs.iter().map(|run| self.by_number(run)).collect();
        // Where a setting is to be run again, an old row must not pass for its next run.
        let has_old_rows = runs.iter().any(|run| {
            self.finished.near(&run.point).any(|entry| self.agrees(run, entry))
                && self.open.near(&run.point).next().is_none()
        });
        let (mut roles, mut seen) = (Vec::new(), HashSet::new());
        for (run, role) in runs.iter().zip(by_number) {
            let is_first = self.counts_repeats || seen.insert(key(run));
            roles.push(match role {
                Some(role) => role,
                None if is_first => self.by_point(run, has_old_rows),
                None => Role::Repeat,
            });
        }
        roles
    }

    fn by_number(&mut self, run: &Run) -> Option<Role<'a>> {
        let entry =
            numbered(run, self.log).filter(|entry| !self.claimed.contains(&entry.number))?;
        let is_at_its_point = is_rounded_point(&run.point, entry.point, FEW_DIGITS);
        let role = match entry.outcome {
            Some(_) if is_at_its_point && self.agrees(run, entry) => Role::Repeat,
            // A sheet's own numbers need not be ours, so a row that was imported before stays that trial.
            Some(_) if !entry.is_partial => return None,
            _ if is_at_its_point || self.earlier(run).is_none() => Role::Answers(entry),
            _ => return None,
        };
        self.claimed.insert(entry.number);
        Some(role)
    }

    fn by_point(&mut self, run: &Run, has_old_rows: bool) -> Role<'a> {
        let open = self
            .open
            .near(&run.point)
            .find(|entry| !self.claimed.contains(&entry.number) && self.may_add_to(run, entry));
        let (role, entry) = match (self.earlier(run), open) {
            (Some(earlier), None) => (Role::Repeat, earlier),
            (Some(earlier), Some(open)) if has_old_rows || open.is_partial => {
                (Role::Repeat, earlier)
            }
            (_, Some(open)) => (Role::Answers(open), open),
            (None, None) => return Role::New,
        };
        self.claimed.insert(entry.number);
        role
    }

    /// Whether a row gives another answer to a finished trial, where no repeat is expected.
    fn contradicts(&self, run: &Run) -> bool {
        let at_its_point = self.finished.near(&run.point).filter(|_| !self.counts_repeats);
        at_its_point.chain(numbered(run, self.log)).any(|entry| {
            entry.trial.is_some()
                && is_rounded_point(&run.point, entry.point, MANY_DIGITS)
                && !self.agrees(run, entry)
        })
    }

    /// Whether a row is news to a trial that is open or partly run, and fits what is known of it.
    fn may_add_to(&self, run: &Run, entry: &Logged) -> bool {
        let fits =
            |known| self.log.transcript.joined(entry.point, known, &run.said_outright()).is_ok();
        !self.agrees(run, entry) && entry.outcome.is_none_or(fits)
    }

    /// Whether a row says nothing that a finished trial does not.
    fn agrees(&self, run: &Run, entry: &Logged) -> bool {
        let (transcript, Some(trial)) = (self.log.transcript, entry.trial) else {
            return entry.outcome == Some(&run.outcome);
        };
        let measured = entry.outcome.and_then(Outcome::measured);
        let is_its_value =
            |cell| measured.is_some_and(|value| is_rounded(cell, value, MANY_DIGITS));
        run.outcome.measured().is_none_or(is_its_value)
            && transcript.shows(trial, &run.said_outright())
    }

    /// A finished trial that says what a row does.
    fn earlier(&self, run: &Run) -> Option<&'a Logged<'a>> {
        let is_free =
            |entry: &Logged| !self.counts_repeats || !self.claimed.contains(&entry.number);
        self.finished.near(&run.point).find(|entry| is_free(entry) && self.agrees(run, entry))
    }
}

fn numbered<'a>(run: &Run, log: &'a Log<'a>) -> Option<&'a Logged<'a>> {
    log.entries.get(run.number?.checked_sub(1)?)
}

/// What two rows that say the same have in common.
fn key(run: &Run) -> (Vec<u64>, Option<BTreeSet<String>>, String) {
    let numbers = run.point.iter().copied().chain(run.outcome.measured());
    let items = format!("{:?}", run.outcome.items());
    // Adding zero makes -0 and 0 one key.
    (numbers.map(|x| (x + 0.0).to_bits()).collect(), run.outcome.rest().map(names), items)
}

/// Records a trial on a copy of the transcript, so that none is refused after others were taken.
fn rehearse(point: &[f64], outcome: &Outcome, rehearsal: &mut Transcript) -> Result<(), String> {
    if let (Some(name), Some(Answer::Pass), None) =
        (rehearsal.problem().measured(), outcome.answer(), outcome.measured())
        && !rehearsal.problem().takes_readings()
    {
        return Err(format!(
            "a pass needs its measured value, but its cell is blank, or no column is headed `{name}`"
        ));
    }
    rehearsal.record_outcome(point, outcome).map_err(|error| error.to_string())
}
