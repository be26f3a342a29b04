//! A sheet's cells as text, whatever file they came from, and mistakes in them.

use std::fmt;

use crate::notes::{Note, Notes};
use unknown_lp_text::{GUESSED_ENCODING, quoted};

/// The most rows that are not empty. Spreadsheets hold about half as many.
pub(crate) const MAX_ROWS: usize = 2_000_000;

pub(crate) struct Grid {
    /// The rows that are not empty.
    pub(crate) rows: Vec<Row>,
    pub(crate) source: Source,
}

pub(crate) enum Source {
    /// Text, with this between its cells.
    Delimited(char),
    /// The sheet of this name in a workbook.
    Sheet(String),
}

pub(crate) struct Row {
    /// As a spreadsheet shows it, from one.
    pub(crate) number: usize,
    /// Where it starts in the file, which differs once a cell has held a line break.
    pub(crate) line: usize,
    /// Each is trimmed.
    pub(crate) cells: csv::StringRecord,
}

/// Why a sheet cannot be imported: the place, and what to change.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct SheetError {
    /// The line and the row, unless it is about the whole file.
    place: Option<[usize; 2]>,
    sheet: Option<String>,
    cause: String,
}

impl Row {
    /// A cell beyond the row's end is blank.
    pub(crate) fn cell(&self, column: usize) -> &str {
        self.cells.get(column).unwrap_or_default()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.cells.as_slice().is_empty()
    }

    pub(crate) fn error(&self, cause: impl ToString) -> SheetError {
        SheetError::at(self.line, self.number, cause)
    }
}

impl SheetError {
    /// The line that it is about, and the cause.
    pub fn into_parts(self) -> (usize, String) {
        (self.place.map_or(1, |[line, _]| line), self.cause)
    }

    pub(crate) fn at(line: usize, row: usize, cause: impl ToString) -> Self {
        Self { place: Some([line, row]), sheet: None, cause: cause.to_string() }
    }

    pub(crate) fn in_file(cause: impl ToString) -> Self {
        Self { place: None, sheet: None, cause: cause.to_string() }
    }

    pub(crate) fn within(self, grid: &Grid) -> Self {
        match &grid.source {
            Source::Sheet(name) => Self { sheet: Some(name.clone()), ..self },
            Source::Delimited(_) => self,
        }
    }

    /// Adds the one note that may explain it.
    pub(crate) fn beside(mut self, notes: &Notes) -> Self {
        if notes.has(&Note::GuessedEncoding) {
            self.cause += &format!("\nNote that {GUESSED_ENCODING}.");
        }
        self
    }
}

impl fmt::Display for SheetError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.sheet, self.place) {
            (Some(sheet), Some([_, row])) => write!(f, "sheet {}, row {row}: ", quoted(sheet))?,
            (None, Some([line, row])) if line != row => write!(f, "line {line} (row {row}): ")?,
            (None, Some([line, _])) => write!(f, "line {line}: ")?,
            (_, None) => {}
        }
        f.write_str(&self.cause)
    }
}

/// A cell without the spaces around it, invisible ones included.
pub(crate) fn trimmed(cell: &str) -> &str {
    cell.trim_matches(|c: char| {
        c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}' | '\u{1a}')
    })
}
