//! Trials as a table: a column for each variable, and one for the failed checks or one for each check.
//!
//! A file becomes a grid of cells, its header says what the columns hold, each row of the body gives
//! a point and an outcome, and those are matched with the session's trials.

mod answers;
mod archive;
mod body;
mod checks;
mod delimited;
mod furniture;
mod grid;
mod header;
mod lookup;
mod matching;
mod notes;
mod values;
mod words;
mod workbook;
mod write;

use unknown_lp_model::{Outcome, Transcript};
use unknown_lp_search::Session;

use self::grid::Grid;
pub use self::grid::SheetError;
use self::header::Header;
use self::notes::Notes;
pub use self::notes::SheetNote;
pub use self::write::{write_table, write_worksheet};
use crate::text::{decode_with_clues, is_binary};
use crate::{Event, FormatError, Recorded};

/// How Microsoft's older and password-protected files start.
const OLDER_WORKBOOK: &[u8] = b"\xd0\xcf\x11\xe0";

/// What a blank cell of failed checks means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Blank {
    /// A pass, unless the sheet marks its passes. Then it is not yet run.
    #[default]
    Infer,
    /// A pass.
    Pass,
    /// Not yet run, so the row is left out.
    Skip,
}

/// What a sheet adds to a session.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Import {
    /// The events that record it. They have been checked to fit the session.
    pub events: Vec<Event>,
    /// The numbers of the trials that they end: open ones, and new ones.
    pub trials: Vec<usize>,
    /// How the sheet was read, where that could have been meant another way.
    pub notes: Vec<SheetNote>,
}

/// Reads a CSV file or an .xlsx workbook as spreadsheets save them, and matches it with a session.
///
/// A row answers the open trial with its number or at its point, or else adds a trial. Rows that
/// are not yet run, and those that the session has already, are left out.
///
/// ```
/// use unknown_lp_formats::{Blank, read_problem, read_sheet};
/// use unknown_lp_search::{Options, Session};
///
/// let problem = read_problem("[variables]\nheat = [100, 250]")?;
/// let mut session = Session::new(problem, Options::default())?;
/// let sheet = b"Heat (C);Failed\n120;raw\n172,5;OK\n200;pending\n";
/// for event in read_sheet(sheet, &session, Blank::Infer)?.events {
///     event.apply(&mut session)?;
/// }
/// assert_eq!((session.entries().len(), session.best_point()), (2, Some(&[172.5][..])));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the file is no table, or any row cannot be read or does not fit the problem.
pub fn read_sheet(bytes: &[u8], session: &Session, blank: Blank) -> Result<Import, SheetError> {
    let (transcript, mut notes) = (session.transcript(), Notes::default());
    let grid = open(bytes, transcript, &mut notes)?;
    let import = read_grid(&grid, session, blank, &mut notes);
    let import = import.map_err(|error| error.within(&grid).beside(&notes))?;
    Ok(Import { notes: notes.into_list(), ..import })
}

/// Reads earlier trials from CSV text, and checks that they fit a transcript.
///
/// Rows with no answer, and trials that the transcript has already, are left out. [`read_sheet`]
/// also answers open trials, and keeps measured values and skips.
pub fn read_table(text: &str, transcript: &Transcript) -> Result<Vec<Recorded>, FormatError> {
    let grid = delimited::read(text, transcript.problem())?;
    let header = Header::find(&grid.rows, transcript.problem())?;
    let readings = body::read(&grid, &header, transcript, Blank::Infer, &mut Notes::default())?;
    let (mut merged, mut trials) = (transcript.clone(), Vec::new());
    for reading in readings {
        let Outcome::Answered { answer, .. } = &reading.outcome else { continue };
        let known = merged.find(&reading.point).map(|index| merged.answer(&merged.trials()[index]));
        if known.is_some_and(|known| matching::names(&known) == matching::names(answer)) {
            continue;
        }
        merged.record(&reading.point, answer).map_err(|error| reading.row.error(error))?;
        let failed = crate::journal::failed_names(answer);
        trials.push(Recorded { point: reading.point, failed });
    }
    Ok(trials)
}

fn open(bytes: &[u8], transcript: &Transcript, notes: &mut Notes) -> Result<Grid, SheetError> {
    let problem = transcript.problem();
    if bytes.starts_with(b"PK\x03\x04") {
        return workbook::read(bytes, problem, notes);
    } else if bytes.starts_with(OLDER_WORKBOOK) {
        return Err(SheetError::in_file(
            "it is an .xls workbook, or has a password; save it as .xlsx with none, or as CSV",
        ));
    }
    let variables = problem.variables().iter();
    let clues = variables
        .flat_map(|variable| {
            variable.choices().into_iter().flatten().map(String::as_str).chain([variable.name()])
        })
        .chain(transcript.checks().iter().map(String::as_str));
    let (text, is_guessed) = decode_with_clues(bytes, clues);
    if is_binary(&text) {
        return Err(SheetError::in_file(
            "it is neither text nor an .xlsx workbook; save the table as one of those",
        ));
    } else if is_guessed {
        notes.add(SheetNote::GuessedEncoding);
    }
    delimited::read(&text, problem)
}

fn read_grid(
    grid: &Grid,
    session: &Session,
    blank: Blank,
    notes: &mut Notes,
) -> Result<Import, SheetError> {
    let header = Header::find(&grid.rows, session.problem())?;
    let readings = body::read(grid, &header, session.transcript(), blank, notes)?;
    matching::import(&readings, session, notes)
}
