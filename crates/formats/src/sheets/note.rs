//! How a sheet was read, in words.

use std::fmt;

use unknown_lp_sheets::{Note, Remark};
use unknown_lp_text::{GUESSED_ENCODING, quoted};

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
    /// These rows were left out as not yet run.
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

impl SheetNote {
    pub(super) fn of(note: Note) -> Self {
        match note {
            Note::Rows(Remark::BlankPasses, rows) => Self::BlankPasses(rows),
            Note::Rows(Remark::BlanksLeftOut, rows) => Self::BlanksLeftOut(rows),
            Note::Rows(Remark::WordPasses, rows) => Self::WordPasses(rows),
            Note::Rows(Remark::NotRun, rows) => Self::NotRun(rows),
            Note::Rows(Remark::Errors, rows) => Self::Errors(rows),
            Note::Rows(Remark::NoTrials, rows) => Self::NoTrials(rows),
            Note::Rows(Remark::Moved, rows) => Self::Moved(rows),
            Note::Rows(Remark::Disagreements, rows) => Self::Disagreements(rows),
            Note::Rows(Remark::Decimals, rows) => Self::Decimals(rows),
            Note::OtherSheet(name) => Self::OtherSheet(name),
            Note::GuessedEncoding => Self::GuessedEncoding,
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
            Self::NotRun(rows) => (rows, "left out as not yet run"),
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
