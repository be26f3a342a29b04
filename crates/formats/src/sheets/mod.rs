//! Sheets, in terms of sessions and journal events. The crate `unknown-lp-sheets` does the work.

mod note;

use std::collections::{HashMap, HashSet};

use unknown_lp_model::{Outcome, Transcript};
use unknown_lp_search::{Entry, Session};
use unknown_lp_sheets::{self as sheets, Changes, Log, Logged};

pub use self::note::SheetNote;
use crate::{Event, FormatError, Recorded};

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

/// Why a sheet cannot be imported: the place, and what to change.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(transparent)]
pub struct SheetError(sheets::SheetError);

impl From<SheetError> for FormatError {
    fn from(error: SheetError) -> Self {
        let (line, cause) = error.0.into_parts();
        Self::new(line, cause)
    }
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
    let blank = match blank {
        Blank::Infer => sheets::Blank::Infer,
        Blank::Pass => sheets::Blank::Pass,
        Blank::Skip => sheets::Blank::Skip,
    };
    let (changes, notes) = sheets::read_sheet(bytes, &log(session), blank).map_err(SheetError)?;
    let new_numbers = (session.entries().len() + 1..).take(changes.additions.len());
    let trials = changes.answers.iter().map(|(number, ..)| *number).chain(new_numbers).collect();
    let notes = notes.into_iter().map(SheetNote::of).collect();
    Ok(Import { events: events(changes, session), trials, notes })
}

/// Reads earlier trials from CSV text, and checks that they fit a transcript.
///
/// Rows with no answer, and trials that the transcript has already, are left out. [`read_sheet`]
/// also answers open trials, and keeps measured values and skips.
pub fn read_table(text: &str, transcript: &Transcript) -> Result<Vec<Recorded>, FormatError> {
    let trials = sheets::read_table(text, transcript).map_err(SheetError)?.into_iter();
    Ok(trials.map(|(point, answer)| Recorded { point, failed: answer.names() }).collect())
}

/// The answered and skipped trials, in order of number, with a blank cell for a pass.
///
/// Names that a spreadsheet would take for a formula or a number start with an apostrophe, and those
/// that [`read_sheet`] would take for a word such as `OK` follow `fail`.
pub fn write_table(session: &Session) -> String {
    sheets::write_table(&log(session))
}

/// A table to fill in: [`write_table`]'s trials and the open ones, each with its number. A pass is
/// written `pass`, and an open trial `open`.
pub fn write_worksheet(session: &Session) -> String {
    sheets::write_worksheet(&log(session))
}

fn log<'a>(session: &'a Session) -> Log<'a> {
    let open: HashSet<usize> = session.open().map(Entry::number).collect();
    let trials: HashMap<usize, _> = session.answered().zip(session.transcript().trials()).collect();
    let logged = |entry: &'a Entry| Logged {
        number: entry.number(),
        point: entry.point(),
        outcome: entry.outcome(),
        trial: trials.get(&entry.number()).copied(),
        is_open: open.contains(&entry.number()),
        is_partial: entry.is_partial(),
    };
    Log {
        transcript: session.transcript(),
        entries: session.entries().iter().map(logged).collect(),
    }
}

/// One line, so that it is all or none. But answers to open trials keep to their own lines, if
/// joining them would be all that raised the journal's version.
fn events(Changes { answers, additions }: Changes, session: &Session) -> Vec<Event> {
    let numbers = answers.iter().map(|(number, ..)| *number);
    let replaced = numbers.filter(|number| session.entries()[number - 1].is_partial());
    let mut events: Vec<Event> = replaced.map(Event::Undo).collect();
    events.extend(
        answers.into_iter().map(|(number, at, outcome)| Event::ending(number, at, &outcome)),
    );
    let recorded = |(point, outcome): &(Vec<f64>, Outcome)| {
        let answer = outcome.answer().filter(|_| outcome.measured().is_none())?;
        Some(Recorded { point: point.clone(), failed: answer.names() })
    };
    match additions.iter().map(recorded).collect::<Option<Vec<_>>>() {
        Some(plain) if plain.is_empty() => {}
        Some(plain) => events.push(Event::Import(plain)),
        None => {
            for (number, (point, outcome)) in (session.entries().len() + 1..).zip(additions) {
                events.extend([
                    Event::Trial { number, point },
                    Event::ending(number, None, &outcome),
                ]);
            }
        }
    }
    let may_batch = session.problem().version() > 1 || events.iter().any(|it| it.version() > 1);
    if may_batch && events.len() > 1 { vec![Event::Batch(events)] } else { events }
}
