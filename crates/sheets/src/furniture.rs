//! The rows that people put among their trials: units, headings, remarks and totals.

use unknown_lp_model::Problem;

use crate::answers::Names;
use crate::grid::Row;
use crate::header::Header;
use crate::notes::{Notes, Remark};
use crate::values::{from_text, is_like_a_number};
use crate::words::{Word, word};

struct Table<'a> {
    /// The header, and the rows under it.
    titles: &'a Row,
    rows: &'a [Row],
    header: &'a Header,
    problem: &'a Problem,
    names: &'a Names<'a>,
}

/// The rows under the header that are meant as trials.
pub(crate) fn trial_rows<'r>(
    rows: &'r [Row],
    header: &Header,
    problem: &Problem,
    names: &Names,
    notes: &mut Notes,
) -> Vec<&'r Row> {
    let (titles, rows) = (&rows[header.index], &rows[header.index + 1..]);
    let table = Table { titles, rows, header, problem, names };
    let foot = rows
        .iter()
        .rposition(|row| !table.is_aside(row) && !table.is_summary(row))
        .map_or(0, |last| last + 1);
    let mut trials = Vec::new();
    for (index, row) in rows.iter().enumerate() {
        if index == 0 && table.is_units(row) || table.has_no_content(row) {
            continue;
        } else if index >= foot || table.is_aside(row) {
            notes.add_row(Remark::NoTrials, row.number);
        } else {
            trials.push(row);
        }
    }
    trials
}

impl Table<'_> {
    fn is_units(&self, row: &Row) -> bool {
        let result = self.result(row);
        let is_description = result.starts_with(['(', '['])
            || result.contains('/')
            || word(result) == Some(Word::Nothing)
            || ["names", "name", "text", "list"].contains(&result.to_lowercase().as_str());
        !self.has_a_value(row)
            && (result.is_empty() || is_description || result == self.result(self.titles))
    }

    /// Whether it has at most a number or a label, as rows that are prepared for later do.
    fn has_no_content(&self, row: &Row) -> bool {
        let columns = self
            .header
            .variables
            .iter()
            .chain(&self.header.checks)
            .chain(&self.header.readings)
            .chain([&self.header.measured]);
        self.result(row).is_empty() && columns.flatten().all(|&column| row.cell(column).is_empty())
    }

    /// Whether it is no trial, wherever it stands: the header again, a remark, or a total.
    fn is_aside(&self, row: &Row) -> bool {
        let is_remark =
            self.result(row).is_empty() && !self.has_a_value(row) && !self.marks_a_check(row);
        let is_total = |(column, cell): (usize, &str)| {
            (column == 0 || self.is_variable(column))
                && self.label(cell, column) == Some(Word::Total)
        };
        is_remark
            || row.cells == self.titles.cells
            || self.has_no_content(row)
            || (!self.has_an_answer(row) && row.cells.iter().enumerate().any(is_total))
    }

    /// Whether it sums up the others, given that it stands at the foot.
    fn is_summary(&self, row: &Row) -> bool {
        let sums_up = |(column, cell): (usize, &str)| {
            let is_result = self.header.result.is_some_and(|(own, _)| own == column);
            let is_unique =
                || self.rows.iter().filter(|other| other.cell(column) == cell).nth(1).is_none();
            self.label(cell, column).is_some()
                && (self.is_variable(column)
                    || ((is_result || !self.has_an_answer(row)) && is_unique()))
        };
        row.cells.iter().enumerate().any(sums_up)
    }

    /// The word of a summary that a cell is, unless it is a choice or a check.
    fn label(&self, cell: &str, column: usize) -> Option<Word> {
        if !cell.starts_with(char::is_alphabetic) {
            return None;
        }
        let bare = cell.split('(').next().unwrap_or_default().trim();
        let label = word(bare).filter(|word| matches!(word, Word::Total | Word::Statistic))?;
        let mut variables = self.problem.variables().iter().zip(&self.header.variables);
        let is_choice =
            variables.any(|(variable, own)| *own == Some(column) && variable.read(cell).is_ok());
        let is_check =
            self.header.result.is_some_and(|(own, _)| own == column) && self.names.is_known(cell);
        (!is_choice && !is_check).then_some(label)
    }

    /// Whether some variable's cell was meant as its value. Where all are choices, any text may be a slip.
    fn has_a_value(&self, row: &Row) -> bool {
        let variables = || self.problem.variables().iter().zip(&self.header.variables);
        let has_numbers =
            variables().any(|(variable, column)| variable.choices().is_none() && column.is_some());
        variables().any(|(variable, column)| {
            let cell = column.map_or("", |column| row.cell(column));
            match variable.choices() {
                Some(_) => {
                    variable.read(from_text(cell)).is_ok() || (!has_numbers && !cell.is_empty())
                }
                None => is_like_a_number(cell),
            }
        })
    }

    /// Whether its results are in words, as a trial's are and a count is not.
    fn has_an_answer(&self, row: &Row) -> bool {
        let result = self.result(row);
        result.starts_with(char::is_alphabetic)
            || word(result) == Some(Word::Pass)
            || self.marks_a_check(row)
    }

    fn marks_a_check(&self, row: &Row) -> bool {
        let mut cells = self.header.checks.iter().flatten().map(|&column| row.cell(column));
        cells.any(|cell| matches!(word(cell), Some(Word::Pass | Word::Failure)))
    }

    fn is_variable(&self, column: usize) -> bool {
        self.header.variables.contains(&Some(column))
    }

    fn result<'r>(&self, row: &'r Row) -> &'r str {
        self.header.result.map_or("", |(column, _)| row.cell(column))
    }
}
