//! A session's trials as CSV that a spreadsheet leaves as it is, and that reads back the same.

use std::collections::HashSet;

use unknown_lp_model::{Answer, Outcome, Problem};
use unknown_lp_search::{Entry, Session};

use super::grid::trimmed;
use super::header::own_title;
use super::values::as_text;
use super::words::{folded, is_spreadsheet_error, word};
use crate::journal::failed_names;
use crate::{Reply, number_text};

/// The words for an open trial and for a skipped one. The first that names no check is used.
const OPEN: [&str; 3] = ["open", "pending", "not yet run"];
const SKIPPED: [&str; 3] = ["skip", "skipped", "given up"];

/// The answered and skipped trials, in order of number, with a blank cell for a pass.
///
/// Names that a spreadsheet would take for a formula or a number start with an apostrophe, and those
/// that [`read_sheet`](crate::read_sheet) would take for a word such as `OK` follow `fail`.
pub fn write_table(session: &Session) -> String {
    let writer = Writer::new(session);
    let finished = session.entries().iter().filter(|entry| entry.outcome().is_some());
    to_csv(titles(session.problem()), finished.map(|entry| writer.cells(entry, "")))
}

/// A table to fill in: [`write_table`]'s trials and the open ones, each with its number. A pass is
/// written `pass`, and an open trial `open`.
pub fn write_worksheet(session: &Session) -> String {
    let (writer, problem) = (Writer::new(session), session.problem());
    let open: HashSet<usize> = session.open().map(Entry::number).collect();
    let is_shown = |entry: &&Entry| entry.outcome().is_some() || open.contains(&entry.number());
    let row =
        |entry: &Entry| [vec![entry.number().to_string()], writer.cells(entry, "pass")].concat();
    let titles = [vec![own_title("trial", problem)], titles(problem)].concat();
    to_csv(titles, session.entries().iter().filter(is_shown).map(row))
}

struct Writer<'a> {
    problem: &'a Problem,
    /// Whether some checks differ only by letter case, which only a reply keeps.
    keeps_case: bool,
    open: &'static str,
    skipped: &'static str,
}

impl<'a> Writer<'a> {
    fn new(session: &'a Session) -> Self {
        let checks = session.transcript().checks();
        let names: HashSet<String> = checks.iter().map(|name| folded(name)).collect();
        let free = |words: [&'static str; 3]| words.into_iter().find(|word| !names.contains(*word));
        let [open, skipped] = [OPEN, SKIPPED].map(|words| free(words).unwrap_or_default());
        Self { problem: session.problem(), keeps_case: names.len() < checks.len(), open, skipped }
    }

    fn cells(&self, entry: &Entry, pass: &str) -> Vec<String> {
        let mut cells = Vec::new();
        for (variable, &value) in self.problem.variables().iter().zip(entry.point()) {
            let is_choice = variable.choices().is_some();
            cells.push(if is_choice { as_text(&variable.show(value)) } else { number_text(value) });
        }
        cells.push(match entry.outcome().map(Outcome::answer) {
            None => self.open.into(),
            Some(None) => self.skipped.into(),
            Some(Some(Answer::Pass)) => pass.into(),
            Some(Some(failure)) => self.failures(&failed_names(failure)),
        });
        let measured = entry.outcome().and_then(Outcome::measured);
        cells
            .extend(self.problem.measured().map(|_| measured.map(number_text).unwrap_or_default()));
        cells
    }

    /// The names, after the word `fail` if they would otherwise be read back as something else.
    fn failures(&self, names: &[String]) -> String {
        let cell = names.join(" ");
        if trimmed(&cell) != cell {
            // The comma keeps an invisible last character from being trimmed.
            return format!("fail {cell},");
        }
        let stem = cell.split('(').next().unwrap_or_default().trim();
        let is_plain = !self.keeps_case
            && !cell.contains(';')
            && names
                .iter()
                .map(String::as_str)
                .chain([&*cell, stem])
                .all(|text| word(text).is_none())
            && (cell.starts_with('#') || !is_spreadsheet_error(&cell))
            && matches!(Reply::read(&cell), Reply::Unreadable | Reply::Nothing);
        if is_plain { as_text(&cell) } else { format!("fail {cell}") }
    }
}

fn titles(problem: &Problem) -> Vec<String> {
    let variables = problem.variables().iter().map(|variable| as_text(variable.name()));
    variables.chain([own_title("failed", problem)]).chain(problem.measured().map(as_text)).collect()
}

fn to_csv(titles: Vec<String>, rows: impl Iterator<Item = Vec<String>>) -> String {
    let mut table = csv::Writer::from_writer(Vec::new());
    // Rows of one length, written to memory, cannot fail.
    let _ = [titles].into_iter().chain(rows).try_for_each(|row| table.write_record(row));
    String::from_utf8(table.into_inner().unwrap_or_default()).unwrap_or_default()
}
