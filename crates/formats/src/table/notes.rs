//! What the user should know about how a sheet was read.

use std::fmt;
use std::mem::discriminant;

use crate::text::{GUESSED_ENCODING, quoted};

/// The most rows that a note names.
const NAMED: usize = 30;

/// A choice that was made in reading a sheet. Rows are numbered as a spreadsheet shows them.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SheetNote {
    /// These rows name no failed check, and were read as passes.
    BlankPasses(Vec<usize>),
    /// These rows name no failed check, and were left out as not yet run.
    BlanksLeftOut(Vec<usize>),
    /// A word such as `OK` in these rows was read as a pass.
    WordPasses(Vec<usize>),
    /// These rows were left out as not yet run, wholly or in part.
    NotRun(Vec<usize>),
    /// These rows are marked `error`, and were left out.
    Errors(Vec<usize>),
    /// These rows look like headings, remarks or totals, and were left out.
    NoTrials(Vec<usize>),
    /// These rows answer an open trial by its number, at another point than was asked for.
    Moved(Vec<usize>),
    /// These rows give another answer to a trial that has one, and were added beside it.
    Disagreements(Vec<usize>),
    /// A number such as `1,250` in these rows was read as a decimal, and not as thousands.
    Decimals(Vec<usize>),
    /// The sheet of this name holds trials too, and was not read.
    OtherSheet(String),
    /// The text is in an older code page, which was guessed.
    GuessedEncoding,
}

#[derive(Default)]
pub(super) struct Notes(Vec<SheetNote>);

impl Notes {
    pub(super) fn add(&mut self, note: SheetNote) {
        self.0.push(note);
    }

    /// Adds a row to the note of some kind.
    pub(super) fn add_row(&mut self, kind: fn(Vec<usize>) -> SheetNote, row: usize) {
        let wanted = discriminant(&kind(Vec::new()));
        match self.0.iter_mut().find(|note| discriminant(*note) == wanted).and_then(SheetNote::rows)
        {
            Some(rows) => rows.push(row),
            None => self.add(kind(vec![row])),
        }
    }

    pub(super) fn has(&self, note: &SheetNote) -> bool {
        self.0.contains(note)
    }

    pub(super) fn into_list(self) -> Vec<SheetNote> {
        self.0
    }
}

impl SheetNote {
    fn rows(&mut self) -> Option<&mut Vec<usize>> {
        match self {
            Self::BlankPasses(rows)
            | Self::BlanksLeftOut(rows)
            | Self::WordPasses(rows)
            | Self::NotRun(rows)
            | Self::Errors(rows)
            | Self::NoTrials(rows)
            | Self::Moved(rows)
            | Self::Decimals(rows)
            | Self::Disagreements(rows) => Some(rows),
            Self::OtherSheet(_) | Self::GuessedEncoding => None,
        }
    }
}

impl fmt::Display for SheetNote {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (rows, what) = match self {
            Self::BlankPasses(rows) => (rows, "no failed check is named, which was read as a pass"),
            Self::BlanksLeftOut(rows) => {
                (rows, "the result is blank, which was read as not yet run")
            }
            Self::WordPasses(rows) => {
                (rows, "a word was read as a pass; if it names a check, write `fail` before it")
            }
            Self::NotRun(rows) => (rows, "left out as not yet run, or not in full"),
            Self::Errors(rows) => (rows, "left out, as an error is no evidence"),
            Self::NoTrials(rows) => (rows, "left out as a heading, a remark or a total"),
            Self::Moved(rows) => (
                rows,
                "the values differ from those of the trial with that number, and were taken as what was really run",
            ),
            Self::Disagreements(rows) => (
                rows,
                "that trial has another answer already, and both are now kept; `undo` withdraws a wrong one",
            ),
            Self::Decimals(rows) => (
                rows,
                "a mark before three digits was read as a decimal mark; write thousands without one",
            ),
            Self::OtherSheet(name) => {
                return write!(
                    f,
                    "the sheet {} holds trials too, and was not read; to import it, move it to the front",
                    quoted(name)
                );
            }
            Self::GuessedEncoding => return f.write_str(GUESSED_ENCODING),
        };
        let named: Vec<String> = rows.iter().take(NAMED).map(usize::to_string).collect();
        write!(f, "row{} {}", if rows.len() == 1 { "" } else { "s" }, named.join(", "))?;
        if rows.len() > NAMED {
            write!(f, " and {} more", rows.len() - NAMED)?;
        }
        write!(f, ": {what}")
    }
}
