//! The cells of an .xlsx workbook.
//!
//! `calamine`'s ranges are as large as their furthest cell, so cells are read one at a time, against a limit.

use std::collections::BTreeMap;
use std::panic::catch_unwind;

use calamine::{DataRef, Dimensions, Reader, SheetType, SheetVisible, Xlsx};
use unknown_lp_model::Problem;

use crate::archive::{Archive, unreadable};
use crate::grid::{Grid, MAX_ROWS, Row, SheetError, Source, trimmed};
use crate::header::{Header, TITLE_ROWS, best_candidate};
use crate::notes::{Note, Notes};
use crate::words::{NOT_CALCULATED, numeral};
use unknown_lp_text::number_text;

/// The most that the sheets may hold in all, counted as the bytes that they would take in CSV.
const MAX_CONTENT: usize = 64 << 20;
/// What holding a cell costs beside its text, in those bytes, and a blank one. That allows five million cells.
const CELL_COST: usize = 12;
const BLANK_COST: usize = 4;
/// A row is taken as a trial's if a number is among so many of its first cells.
const NEARBY: usize = 20;
/// The most sheets that are looked at.
const MAX_SHEETS: usize = 100;

type Workbook<'a> = Xlsx<Archive<'a>>;
/// Cells that are not blank, by row and column from zero.
type Cells = BTreeMap<(u32, u32), String>;

/// The first visible sheet that has trials, or else the one that comes nearest.
pub(crate) fn read(bytes: &[u8], problem: &Problem, notes: &mut Notes) -> Result<Grid, SheetError> {
    // `calamine` panics on some damaged files.
    let sheets = catch_unwind(|| sheets(bytes)).map_err(|_| unreadable("its reader gave up"))??;
    let ranked = sheets.into_iter().map(|(name, rows)| (shortfall(&rows, problem), name, rows));
    let mut sheets = Vec::from_iter(ranked);
    sheets.sort_by_key(|(shortfall, ..)| *shortfall);
    let mut sheets = sheets.into_iter();
    let (_, name, rows) =
        sheets.next().ok_or_else(|| SheetError::in_file("it has no visible sheet"))?;
    for (_, other, _) in sheets.filter(|(shortfall, ..)| *shortfall == 0) {
        notes.add(Note::OtherSheet(other));
    }
    Ok(Grid { rows, source: Source::Sheet(name) })
}

/// The visible sheets, by name.
fn sheets(bytes: &[u8]) -> Result<Vec<(String, Vec<Row>)>, SheetError> {
    let archive = Archive::measure(bytes)?;
    let is_uncalculated = archive.is_uncalculated;
    let mut workbook = Workbook::new(archive).map_err(unreadable)?;
    let shown = workbook.sheets_metadata().iter().filter(|sheet| {
        sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible
    });
    let names: Vec<String> = shown.take(MAX_SHEETS).map(|sheet| sheet.name.clone()).collect();
    let (mut room, mut sheets) = (Room(MAX_CONTENT), Vec::new());
    for name in names {
        let cells = cells(&mut workbook, &name, is_uncalculated, &mut room)?;
        sheets.push((name, rows(cells, &mut room)?));
    }
    Ok(sheets)
}

/// How far a sheet is from holding trials: 0 if it does, and 1 if it has just their header.
fn shortfall(rows: &[Row], problem: &Problem) -> usize {
    match Header::find(rows, problem) {
        Ok(header) => usize::from(header.index + 1 == rows.len()),
        Err(_) => {
            let best = best_candidate(&rows[..rows.len().min(TITLE_ROWS)], problem);
            best.map_or(usize::MAX, |((missing, ..), _)| 2 + missing)
        }
    }
}

fn cells(
    workbook: &mut Workbook,
    sheet: &str,
    is_uncalculated: bool,
    room: &mut Room,
) -> Result<Cells, SheetError> {
    let merged = workbook.merge_cells_by_sheet_name(sheet).map_err(unreadable)?;
    let mut reader = workbook.worksheet_cells_reader(sheet).map_err(unreadable)?;
    let mut cells = Cells::new();
    while let Some(cell) = reader.next_cell_with_formula_metadata().map_err(unreadable)? {
        // A program that works out no formula saves nothing for it, or zero.
        let has_no_value = match cell.value {
            DataRef::Empty => true,
            DataRef::Float(0.0) | DataRef::Int(0) => is_uncalculated,
            _ => false,
        };
        let text = if cell.formula.is_some() && has_no_value {
            NOT_CALCULATED.into()
        } else {
            text(&cell.value)
        };
        room.take(text.len())?;
        if !trimmed(&text).is_empty() {
            room.take(CELL_COST)?;
            cells.insert(cell.pos, trimmed(&text).into());
        }
    }
    merged.iter().try_for_each(|region| fill(&mut cells, region, room))?;
    Ok(cells)
}

fn text(value: &DataRef) -> String {
    match value {
        DataRef::Empty => String::new(),
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => number_text(*number),
        DataRef::String(text) => text.clone(),
        DataRef::SharedString(text) => (*text).into(),
        DataRef::Bool(is_true) => is_true.to_string().to_uppercase(),
        DataRef::Error(error) => error.to_string(),
        // The number behind a date is not what its author typed.
        DataRef::DateTime(_) | DataRef::DateTimeIso(_) | DataRef::DurationIso(_) => "#DATE!".into(),
    }
}

/// A merged cell speaks for each of its rows and, if it is text beside a trial's values, for each of its
/// columns. Left blank, they would read as passes.
fn fill(cells: &mut Cells, region: &Dimensions, room: &mut Room) -> Result<(), SheetError> {
    let Some(text) = cells.get(&region.start).cloned() else { return Ok(()) };
    room.take(text.len())?;
    let ((top, left), (bottom, right)) = (region.start, region.end);
    let has_values =
        || cells.range((top, 0)..(top, left)).take(NEARBY).any(|(_, text)| numeral(text).is_some());
    let columns = if numeral(&text).is_none() && has_values() { left..=right } else { left..=left };
    for row in top..=bottom {
        for column in columns.clone() {
            room.take(CELL_COST + text.len())?;
            cells.insert((row, column), text.clone());
        }
    }
    Ok(())
}

fn rows(cells: Cells, room: &mut Room) -> Result<Vec<Row>, SheetError> {
    let mut rows: Vec<Row> = Vec::new();
    for ((row, column), text) in cells {
        let number = row as usize + 1;
        let mut row = rows.pop_if(|last| last.number == number).unwrap_or_else(|| Row {
            number,
            line: number,
            cells: csv::StringRecord::new(),
        });
        let blanks = column as usize - row.cells.len();
        room.take(BLANK_COST * blanks)?;
        row.cells.extend(std::iter::repeat_n("", blanks).chain([text.as_str()]));
        rows.push(row);
        if rows.len() > MAX_ROWS {
            return Err(too_full());
        }
    }
    Ok(rows)
}

/// How much more the sheets may hold.
struct Room(usize);

impl Room {
    fn take(&mut self, bytes: usize) -> Result<(), SheetError> {
        self.0 = self.0.checked_sub(bytes).ok_or_else(too_full)?;
        Ok(())
    }
}

fn too_full() -> SheetError {
    SheetError::in_file(format!("its cells hold more than the limit of {} MB", MAX_CONTENT >> 20))
}
