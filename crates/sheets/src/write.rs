//! A log's trials as CSV that a spreadsheet leaves as it is, and that reads back the same.

use std::collections::HashSet;

use unknown_lp_model::{Answer, Outcome, Problem, Status, Trial};

use crate::grid::trimmed;
use crate::header::own_title;
use crate::values::as_text;
use crate::words::{NOT_RUN, folded, is_spreadsheet_error, word};
use crate::{Log, Logged, readings};
use unknown_lp_model::is_one_word;
use unknown_lp_text::as_word;
use unknown_lp_text::number_text;
use unknown_lp_text::reply::{self, Line};

/// The words for an open trial and for a skipped one. The first that names no check is used.
const OPEN: [&str; 3] = ["open", "pending", "not yet run"];
const SKIPPED: [&str; 3] = ["skip", "skipped", "given up"];

/// The answered and skipped trials, in order of number.
pub fn write_table(log: &Log) -> String {
    let writer = Writer::new(log);
    // Beside columns of marks, a blank would mean that the trial is not yet run.
    let pass = if writer.marked.is_empty() { "" } else { "pass" };
    let finished = log.entries.iter().filter(|entry| entry.outcome.is_some());
    to_csv(writer.titles(), finished.map(|entry| writer.cells(entry, pass)))
}

/// The same with the open trials too, and each one's number.
pub fn write_worksheet(log: &Log) -> String {
    let writer = Writer::new(log);
    let shown = log.entries.iter().filter(|entry| entry.outcome.is_some() || entry.is_open);
    let row =
        |entry: &Logged| [vec![entry.number.to_string()], writer.cells(entry, "pass")].concat();
    to_csv([vec![own_title("trial", writer.problem)], writer.titles()].concat(), shown.map(row))
}

struct Writer<'a> {
    problem: &'a Problem,
    /// The checks that have a column: all, if names alone cannot tell what some trial showed.
    marked: Vec<(usize, &'a str)>,
    /// The readings that have a column: the problem's, and then those that it does not name.
    readings: Vec<&'a str>,
    /// Whether some checks differ only by letter case, which only a reply keeps.
    keeps_case: bool,
    open: &'static str,
    skipped: &'static str,
}

impl<'a> Writer<'a> {
    fn new(log: &'a Log<'a>) -> Self {
        let checks = log.transcript.checks();
        let names: HashSet<String> = checks.iter().map(|name| folded(name)).collect();
        let free = |words: [&'static str; 3]| words.into_iter().find(|word| !names.contains(*word));
        let [open, skipped] = [OPEN, SKIPPED].map(|words| free(words).unwrap_or_default());
        let (transcript, keeps_case) = (log.transcript, names.len() < checks.len());
        let problem = transcript.problem();
        let is_told_by_names =
            |entry: &Logged| entry.outcome.is_none_or(|outcome| is_told_by_names(outcome, entry));
        // Beside readings, a `pass` of the listed checks would seem to speak of the limits.
        let needs_columns = !problem.ends().is_empty() && problem.checks().is_some();
        let marked = if !needs_columns && log.entries.iter().all(is_told_by_names) {
            Vec::new()
        } else {
            transcript.marks().collect()
        };
        let readings =
            problem.readings().iter().map(String::as_str).chain(transcript.undeclared()).collect();
        Self { problem, marked, readings, keeps_case, open, skipped }
    }

    fn titles(&self) -> Vec<String> {
        let variables = self.problem.variables().iter().map(|variable| as_text(variable.name()));
        let others = self.readings.iter().copied().chain(self.marked.iter().map(|(_, name)| *name));
        variables.chain([own_title("failed", self.problem)]).chain(others.map(as_text)).collect()
    }

    fn cells(&self, entry: &Logged, pass: &str) -> Vec<String> {
        let mut cells = Vec::new();
        for (variable, &value) in self.problem.variables().iter().zip(entry.point) {
            cells.push(match variable.choices() {
                _ if !self.problem.applies(cells.len(), entry.point) => String::new(),
                Some(_) => as_text(&variable.show(value)),
                None => number_text(value),
            });
        }
        cells.push(match (entry.outcome, entry.trial) {
            (Some(_), None) => self.skipped.into(),
            (_, Some(trial)) if trial.passed() => pass.into(),

            (Some(outcome), Some(_)) => match self.names_to_write(outcome, entry) {
                names if names.is_empty() => String::new(),
                names => self.failures(&names),
            },
            (None, Some(_)) => String::new(),
            // Beside readings the word would be left in, and would keep the trial waiting.
            (None, None) if self.problem.takes_readings() => String::new(),
            (None, None) => self.open.into(),
        });
        let reading = |name: &&str| match self.problem.reading(name) {
            Some(reading) => entry.trial.map(|trial| trial.reading(reading)),
            None => entry.outcome?.items().get(*name).copied(),
        };
        cells.extend(
            self.readings.iter().map(|name| reading(name).map(readings::cell).unwrap_or_default()),
        );
        let itemised =
            entry.trial.filter(|trial| !trial.follows_oracle() || self.problem.takes_readings());
        cells.extend(self.marked.iter().map(
            |&(check, _)| match itemised.map(|it| it.status(check)) {
                Some(Status::Passed) => "pass".into(),
                Some(Status::Failed) => "fail".into(),
                Some(Status::Unknown) => NOT_RUN.into(),
                None => String::new(),
            },
        ));
        cells
    }

    /// The failed checks for the column of results. Listed ones that have columns of their own need not be.
    fn names_to_write(&self, outcome: &Outcome, entry: &Logged) -> Vec<String> {
        if is_told_by_names(outcome, entry)
            && (self.problem.ends().is_empty() || self.problem.checks().is_none())
        {
            return outcome.rest().map(Answer::names).unwrap_or_default();
        }
        let has_failed = |&&(check, _): &&(usize, &str)| {
            entry.trial.is_some_and(|trial| trial.status(check) == Status::Failed)
        };
        let failed =
            self.marked.iter().filter(has_failed).filter(|_| self.problem.checks().is_none());
        failed.map(|(_, name)| (*name).to_owned()).collect()
    }

    /// The names, after the word `fail` if they would otherwise be read back as something else.
    fn failures(&self, names: &[String]) -> String {
        let cell = names.iter().map(|name| as_word(name)).collect::<Vec<_>>().join(" ");
        if trimmed(&cell) != cell {
            // The comma keeps an invisible last character from being trimmed.
            return format!("fail {cell},");
        }
        let stem = cell.split('(').next().unwrap_or_default().trim();
        let is_plain = !self.keeps_case
            && names.iter().all(|name| is_one_word(name))
            && !cell.contains(';')
            && names
                .iter()
                .map(String::as_str)
                .chain([&*cell, stem])
                .all(|text| word(text).is_none())
            && (cell.starts_with('#') || !is_spreadsheet_error(&cell))
            && matches!(reply::read_plain(&cell), Line::Unreadable | Line::Nothing);
        if is_plain { as_text(&cell) } else { format!("fail {cell}") }
    }
}

/// Whether `pass`, or the names of the failed checks, says all that an outcome does of those with no reading.
fn is_told_by_names(outcome: &Outcome, entry: &Logged) -> bool {
    entry.trial.is_none_or(Trial::passed)
        || (outcome.rest().is_some() && outcome.items().values().all(|it| it.is_reading()))
}

fn to_csv(titles: Vec<String>, rows: impl Iterator<Item = Vec<String>>) -> String {
    let mut table = csv::Writer::from_writer(Vec::new());
    // Rows of one length, written to memory, cannot fail.
    let _ = [titles].into_iter().chain(rows).try_for_each(|row| table.write_record(row));
    String::from_utf8(table.into_inner().unwrap_or_default()).unwrap_or_default()
}
