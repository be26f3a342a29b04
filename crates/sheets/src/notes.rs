//! What the user should know about how a sheet was read.

/// A choice that was made in reading a sheet.
#[derive(Debug, PartialEq)]
pub enum Note {
    /// The rows that a remark is about, numbered as a spreadsheet shows them.
    Rows(Remark, Vec<usize>),
    /// The sheet of this name holds trials too, and was not read.
    OtherSheet(String),
    /// The text is in an older code page, which was guessed.
    GuessedEncoding,
}

/// What was done with a row. `SheetNote` in `unknown-lp-formats` explains each.
#[derive(Clone, Copy, Debug, PartialEq)]
#[expect(missing_docs)]
pub enum Remark {
    BlankPasses,
    BlanksLeftOut,
    WordPasses,
    NotRun,
    Errors,
    NoTrials,
    Moved,
    Disagreements,
    Decimals,
}

#[derive(Default)]
pub(crate) struct Notes(Vec<Note>);

impl Notes {
    pub(crate) fn add(&mut self, note: Note) {
        self.0.push(note);
    }

    pub(crate) fn add_row(&mut self, remark: Remark, row: usize) {
        match self.0.iter_mut().find(|note| matches!(note, Note::Rows(kind, _) if *kind == remark))
        {
            Some(Note::Rows(_, rows)) => rows.push(row),
            _ => self.add(Note::Rows(remark, vec![row])),
        }
    }

    pub(crate) fn has(&self, note: &Note) -> bool {
        self.0.contains(note)
    }

    pub(crate) fn into_list(self) -> Vec<Note> {
        self.0
    }
}
