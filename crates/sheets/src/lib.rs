//! Trials as a table: a column for each variable, and one for the failed checks or one for each check.
//!
//! A file becomes a grid of cells, its header says what the columns hold, each row of the body gives
//! a point and an outcome, and those are matched with the run's trials.
//!
//! This crate is internal to `unknown-lp`, and any release may change it. `unknown-lp-formats` has
//! the stable interface.

mod answers;
mod archive;
mod body;
mod checks;
mod counts;
mod delimited;
mod furniture;
mod grid;
mod header;
mod lookup;
mod matching;
mod notes;
mod readings;
mod values;
mod words;
mod workbook;
mod write;

use unknown_lp_model::{Answer, Outcome, Transcript, Trial};
use unknown_lp_text::{decode_with_clues, is_binary};

use self::grid::Grid;
pub use self::grid::SheetError;
use self::header::Header;
pub use self::matching::Changes;
use self::notes::Notes;
pub use self::notes::{Note, Remark};
pub use self::write::{write_table, write_worksheet};

/// How Microsoft's older and password-protected files start.
const OLDER_WORKBOOK: &[u8] = b"\xd0\xcf\x11\xe0";

/// What a blank cell of failed checks means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Blank {
    /// A pass, unless the sheet marks its passes. Then it is not yet run.
    #[default]
    Infer,
    /// A pass.
    Pass,
    /// Not yet run, so the row is left out.
    Skip,
}

/// A run's trials.
pub struct Log<'a> {
    /// The answered and skipped ones.
    pub transcript: &'a Transcript,
    /// All of them, in order of number.
    pub entries: Vec<Logged<'a>>,
}

/// One numbered trial.
pub struct Logged<'a> {
    /// Its number, from one.
    pub number: usize,
    /// Its point.
    pub point: &'a [f64],
    /// How it ended, if it has.
    pub outcome: Option<&'a Outcome>,
    /// What that showed, unless it was skipped.
    pub trial: Option<&'a Trial>,
    /// Whether it is still to be run.
    pub is_open: bool,
    /// Whether it was partly run, and so may be answered again.
    pub is_partial: bool,
}

/// What a CSV file or an .xlsx workbook adds to a log, and how it was read.
pub fn read_sheet(
    bytes: &[u8],
    log: &Log,
    blank: Blank,
) -> Result<(Changes, Vec<Note>), SheetError> {
    let mut notes = Notes::default();
    let grid = open(bytes, log.transcript, &mut notes)?;
    let changes = Header::find(&grid.rows, log.transcript.problem())
        .and_then(|header| body::read(&grid, &header, log.transcript, blank, &mut notes))
        .and_then(|runs| matching::import(&runs, log, &mut notes));
    let changes = changes.map_err(|error| error.within(&grid).beside(&notes))?;
    Ok((changes, notes.into_list()))
}

/// The points and whole answers in CSV text that a transcript does not have.
pub fn read_table(
    text: &str,
    transcript: &Transcript,
) -> Result<Vec<(Vec<f64>, Answer)>, SheetError> {
    let grid = delimited::read(text, transcript.problem())?;
    let header = Header::find(&grid.rows, transcript.problem())?;
    let (mut merged, mut trials) = (transcript.clone(), Vec::new());
    for run in body::read(&grid, &header, transcript, Blank::Infer, &mut Notes::default())? {
        let Outcome::Answered { answer, .. } = run.outcome else { continue };
        let known = merged.find(&run.point).map(|index| merged.answer(&merged.trials()[index]));
        if known.is_none_or(|known| matching::names(&known) != matching::names(&answer)) {
            merged.record(&run.point, &answer).map_err(|error| run.row.error(error))?;
            trials.push((run.point, answer));
        }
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
        .chain(transcript.checks().iter().chain(problem.readings()).map(String::as_str));
    let (text, is_guessed) = decode_with_clues(bytes, clues);
    if is_binary(&text) {
        return Err(SheetError::in_file(
            "it is neither text nor an .xlsx workbook; save the table as one of those",
        ));
    } else if is_guessed {
        notes.add(Note::GuessedEncoding);
    }
    delimited::read(&text, problem)
}
