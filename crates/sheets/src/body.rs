//! The rows under the header: each gives a point and an outcome, or a reason to leave it out.

use unknown_lp_model::{Answer, Outcome, Problem, Transcript};

use crate::Blank;
use crate::answers::{Column, Names, Said};
use crate::checks::CheckColumns;
use crate::furniture::trial_rows;
use crate::grid::{Grid, Row, SheetError, Source};
use crate::header::{Header, Question};
use crate::notes::{Notes, Remark};
use crate::values::Numbers;
use crate::words::{Word, numeral, word};
use crate::{counts, readings};
use unknown_lp_text::quoted;

/// A trial, as a row gives it.
pub(crate) struct Run<'a> {
    pub(crate) row: &'a Row,
    /// What is in its `trial` column.
    pub(crate) number: Option<usize>,
    pub(crate) point: Vec<f64>,
    pub(crate) outcome: Outcome,
    /// Whether the row gives only readings, so that the other checks are merely taken to have passed.
    pub(crate) is_bare: bool,
}

/// How the rows of one table are read.
struct Body<'a> {
    header: &'a Header,
    titles: &'a Row,
    problem: &'a Problem,
    numbers: Numbers,
    blank: Blank,
    /// Whether some row says outright that it passed.
    marks_passes: bool,
    /// Whether any check without a reading is known.
    has_marks: bool,
}

pub(crate) fn read<'a>(
    grid: &'a Grid,
    header: &Header,
    transcript: &Transcript,
    blank: Blank,
    notes: &mut Notes,
) -> Result<Vec<Run<'a>>, SheetError> {
    let (problem, names) = (transcript.problem(), Names::of(transcript));
    let rows = trial_rows(&grid.rows, header, problem, &names, notes);
    if let Source::Delimited(_) = grid.source {
        rows.iter()
            .try_for_each(|row| check_width(row, header).map_err(|cause| row.error(cause)))?;
    }
    check_open_is_clear(&rows, header, problem, &names)?;
    let mut results = results(&rows, header, names)?;
    let mut marks_passes = results.iter().any(Said::is_pass);
    let titles = &grid.rows[header.index];
    if let Some(columns) = CheckColumns::of(header, titles, &rows, transcript, blank) {
        let joined = rows
            .iter()
            .zip(results)
            .map(|(row, result)| columns.read(row, result).map_err(|cause| row.error(cause)));
        results = joined.collect::<Result<_, _>>()?;
        marks_passes |= columns.mark_passes();
    }
    let has_marks = transcript.marks().next().is_some() || results.iter().any(Said::names_a_check);
    let numbers = numbers(grid, header, &rows);
    let body = Body { header, titles, problem, numbers, blank, marks_passes, has_marks };
    let mut runs = Vec::new();
    for (row, said) in rows.into_iter().zip(results) {
        let read = match header.counts {
            Some(columns) => body.counted(row, columns, said, notes),
            None => body.run(row, said, notes).map(Vec::from_iter),
        };
        runs.extend(read.map_err(|cause| row.error(cause))?);
        if runs.len() > counts::MOST_IN_ALL.max(grid.rows.len()) {
            return Err(row.error(format!(
                "the rows count more than the limit of {} runs",
                counts::MOST_IN_ALL
            )));
        }
    }
    Ok(runs)
}

impl Run<'_> {
    pub(crate) fn said_outright(&self) -> Outcome {
        if self.is_bare { self.outcome.clone().items_alone() } else { self.outcome.clone() }
    }
}

impl Body<'_> {
    fn run<'r>(
        &self,
        row: &'r Row,
        said: Said,
        notes: &mut Notes,
    ) -> Result<Option<Run<'r>>, String> {
        let is_given_up = said == Said::Error || said == Said::Outcome(Outcome::Skipped);
        let readings = if is_given_up {
            Vec::new()
        } else {
            readings::read(row, self.header, self.problem, self.numbers)?
        };
        let is_bare = !readings.is_empty() && matches!(said, Said::Blank | Said::NotRun);
        let (outcome, note) = match said {
            _ if is_bare => (Some(self.beside_readings(row, &said)?), None),
            Said::Error => (None, Some(Remark::Errors)),
            Said::NotRun => (None, Some(Remark::NotRun)),
            Said::Blank if self.header.readings.iter().any(Option::is_some) => {
                (None, Some(Remark::NotRun))
            }
            Said::Blank if self.is_blank_a_pass(row)? => {
                (Some(Answer::Pass.into()), Some(Remark::BlankPasses))
            }
            Said::Blank => (None, Some(Remark::BlanksLeftOut)),
            Said::PassWord => (Some(Answer::Pass.into()), Some(Remark::WordPasses)),
            Said::Outcome(outcome) => (Some(outcome), None),
        };
        let is_as_told = self.blank != Blank::Infer && self.is_blank(row);
        if let Some(note) = note.filter(|_| !is_as_told) {
            notes.add_row(note, row.number);
        }
        let Some(outcome) = outcome else { return Ok(None) };
        if self.header.values().any(|column| self.numbers.is_a_guess(row.cell(column))) {
            notes.add_row(Remark::Decimals, row.number);
        }
        let number = self.header.number.and_then(|column| trial_number(row.cell(column)));
        let mut outcome = self.with_value(outcome, row)?;
        for (name, evidence) in readings {
            if outcome.items().get(&name).is_some_and(|other| *other != evidence) {
                return Err(format!("the row gives two values of `{name}`"));
            }
            outcome = outcome.with(name, evidence);
        }
        Ok(Some(Run { row, number, point: self.point(row)?, outcome, is_bare }))
    }

    /// A trial for each run that a row counts.
    fn counted<'r>(
        &self,
        row: &'r Row,
        columns: [usize; 2],
        said: Said,
        notes: &mut Notes,
    ) -> Result<Vec<Run<'r>>, String> {
        let mut runs = Vec::new();
        let said = if let Said::Outcome(outcome) = said { Some(outcome) } else { None };
        for outcome in counts::outcomes(row, columns, said, self.problem)? {
            if runs.is_empty()
                && self.header.readings.iter().flatten().any(|&column| !row.cell(column).is_empty())
            {
                return Err(
                    "a row that counts its runs cannot give readings; give each run a row".into()
                );
            }
            let number = self
                .header
                .number
                .and_then(|column| trial_number(row.cell(column)))
                .filter(|_| runs.is_empty());
            runs.push(Run {
                row,
                number,
                point: self.point(row)?,
                outcome: self.with_value(outcome, row)?,
                is_bare: false,
            });
        }
        if runs.is_empty() {
            notes.add_row(Remark::NotRun, row.number);
        }
        Ok(runs)
    }

    /// What a row with readings and no verdict says of the other checks. They are pending, unless there
    /// are none or its blank means a pass.
    fn beside_readings(&self, row: &Row, said: &Said) -> Result<Outcome, String> {
        let has_passed = match (said, self.blank) {
            (Said::Blank, Blank::Infer) if self.has_marks => {
                self.header.result.is_some() && self.is_blank_a_pass(row)?
            }
            (Said::Blank, Blank::Skip) => !self.has_marks && self.header.result.is_none(),
            (said, _) => *said == Said::Blank,
        };
        Ok(Outcome::from_parts(Default::default(), has_passed.then_some(Answer::Pass), None))
    }

    fn is_blank(&self, row: &Row) -> bool {
        self.header.result.is_none_or(|(column, _)| row.cell(column).is_empty())
    }

    fn is_blank_a_pass(&self, row: &Row) -> Result<bool, String> {
        if self.blank != Blank::Infer {
            return Ok(self.blank == Blank::Pass);
        }
        let lacks_its_value =
            self.header.measured.is_some_and(|column| row.cell(column).is_empty());
        let asks_for_a_pass = matches!(self.header.result, Some((_, Question::DidItPass)));
        let mut states = self.header.states.iter().map(|&column| word(row.cell(column)));
        let is_not_run = states.any(|state| matches!(state, Some(Word::NotRun | Word::Skip)));
        if self.marks_passes || lacks_its_value || asks_for_a_pass || is_not_run {
            return Ok(false);
        }
        let says_failure = |&(column, cell): &(usize, &str)| {
            word(cell) == Some(Word::Failure) && self.header.is_spare(column)
        };
        match row.cells.iter().enumerate().find(says_failure) {
            Some((column, cell)) => Err(format!(
                "no failed check is named, which would be a pass, but {} has {}; name the check, or if that \
                 column is a check, list it in `checks`",
                quoted(self.titles.cell(column)),
                quoted(cell)
            )),
            None => Ok(true),
        }
    }

    fn point(&self, row: &Row) -> Result<Vec<f64>, String> {
        let (mut point, mut blank) = (Vec::new(), Vec::new());
        for (variable, column) in self.problem.variables().iter().zip(&self.header.variables) {
            let usual =
                variable.former_value().or(variable.is_fixed().then_some(variable.range()[0]));
            point.push(match (column.map_or("", |column| row.cell(column)), usual) {
                ("", Some(usual)) => usual,
                ("", None) if variable.condition().is_some() => {
                    blank.push(point.len());
                    variable.ends()[0]
                }
                (cell, _) => self.numbers.value(cell, variable)?,
            });
        }
        let point = self.problem.tidied(point);
        match blank
            .into_iter()
            .find(|&k| self.problem.applies(k, &point))
            .map(|k| &self.problem.variables()[k])
        {
            Some(it) => Err(format!(
                "{}: the cell is blank, and needs a value since {}",
                it.name(),
                it.condition().unwrap_or_default()
            )),
            None => Ok(point),
        }
    }

    /// The outcome, with the row's measured value if it has one.
    fn with_value(&self, outcome: Outcome, row: &Row) -> Result<Outcome, String> {
        let cell = self.header.measured.map_or("", |column| row.cell(column));
        let is_missing =
            cell.is_empty() || matches!(word(cell), Some(Word::NotRun | Word::Nothing));
        if is_missing || outcome == Outcome::Skipped {
            return Ok(outcome);
        }
        let name = self.problem.measured().unwrap_or_default();
        let value = self.numbers.read(cell).map_err(|cause| format!("{name}: {cause}"))?;
        if outcome.measured().is_some_and(|other| other != value) {
            return Err(format!("the row gives two values of `{name}`"));
        }
        Ok(outcome.with_measured(Some(value)))
    }
}

/// What each row's cell of results says. With no such column, each is blank.
fn results(rows: &[&Row], header: &Header, names: Names) -> Result<Vec<Said>, SheetError> {
    let Some((index, question)) = header.result else { return Ok(vec![Said::Blank; rows.len()]) };
    let mut column = Column::new(names, question, rows.iter().map(|row| row.cell(index)));
    rows.iter().map(|row| column.read(row.cell(index)).map_err(|cause| row.error(cause))).collect()
}

fn numbers(grid: &Grid, header: &Header, rows: &[&Row]) -> Numbers {
    let is_point_usual = matches!(grid.source, Source::Sheet(_) | Source::Delimited(','));
    let cells = header.values().flat_map(|column| rows.iter().map(move |row| row.cell(column)));
    Numbers::new(is_point_usual, cells)
}

/// A blank cell can be a pass, so in CSV it must really be there.
fn check_width(row: &Row, header: &Header) -> Result<(), &'static str> {
    let last_needed = header
        .result
        .map(|(column, _)| column)
        .or(header.checks.iter().copied().min().flatten())
        .filter(|_| header.readings.is_empty());
    if row.cells.iter().skip(header.width).any(|cell| !cell.is_empty()) {
        Err(
            "the row has more cells than the header; put quotes around a cell that holds the delimiter",
        )
    } else if last_needed.is_some_and(|column| column >= row.cells.len()) {
        Err("the row has no cell for the failed checks; write `pass` if none failed")
    } else {
        Ok(())
    }
}

/// A worksheet marks its open trials `open`, and a check may have been given that name since.
fn check_open_is_clear(
    rows: &[&Row],
    header: &Header,
    problem: &Problem,
    names: &Names,
) -> Result<(), SheetError> {
    let (Some(_), Some((column, _))) = (header.number, header.result) else { return Ok(()) };
    let marked = |mark: &str| rows.iter().find(|row| row.cell(column) == mark);
    match marked("open") {
        Some(row)
            if problem.checks().is_none()
                && names.is_known("open")
                && marked("pending").is_none() =>
        {
            Err(row.error("`open` is also the name of a check; write `fail open` or `pending`"))
        }
        _ => Ok(()),
    }
}

fn trial_number(cell: &str) -> Option<usize> {
    numeral(cell.trim_start_matches('#'))
        .filter(|number| number.fract() == 0.0)
        .map(|number| number as usize)
}
