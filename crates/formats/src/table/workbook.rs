//! The cells of an .xlsx workbook.
//!
//! `calamine` sets no limit on what it unpacks, and its ranges are as large as their furthest cell.
//! So the archive is measured first, and cells are read one at a time against a limit.

use std::collections::BTreeMap;
use std::io::{self, Cursor, Read};

use calamine::{DataRef, Dimensions, Reader, SheetType, SheetVisible, Xlsx};
use unknown_lp_model::Problem;
use zip::ZipArchive;

use super::grid::{Grid, MAX_ROWS, Row, SheetError, Source, trimmed};
use super::header::{Header, TITLE_ROWS, best_candidate};
use super::notes::{Notes, SheetNote};
use crate::number_text;
use crate::text::quoted;

/// The most bytes that a workbook may unpack to. That is over half a million rows of ten cells.
const MAX_UNPACKED: u64 = 256 << 20;
/// The most that the sheets may hold in all, counted as the bytes that they would take in CSV.
const MAX_CONTENT: usize = 64 << 20;
/// What holding a cell costs beside its text, in those bytes.
const CELL_COST: usize = 4;
/// The most sheets that are looked at.
const MAX_SHEETS: usize = 100;
/// Stands for a formula whose value was never saved, as programs other than spreadsheets leave them.
pub(super) const NOT_CALCULATED: &str = "#NOT-CALCULATED!";

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;
/// Cells that are not blank, by row and column from zero.
type Cells = BTreeMap<(u32, u32), String>;

/// The first visible sheet that has trials, or else the one that comes nearest.
pub(super) fn read(bytes: &[u8], problem: &Problem, notes: &mut Notes) -> Result<Grid, SheetError> {
    check_size(bytes)?;
    let mut workbook = Workbook::new(Cursor::new(bytes)).map_err(unreadable)?;
    let shown = workbook.sheets_metadata().iter().filter(|sheet| {
        sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible
    });
    let names: Vec<String> = shown.take(MAX_SHEETS).map(|sheet| sheet.name.clone()).collect();
    let (mut room, mut sheets) = (Room(MAX_CONTENT), Vec::new());
    for name in names {
        let rows = rows(cells(&mut workbook, &name, &mut room)?, &mut room)?;
        sheets.push((shortfall(&rows, problem), name, rows));
    }
    sheets.sort_by_key(|(shortfall, ..)| *shortfall);
    let mut sheets = sheets.into_iter();
    let (_, name, rows) =
        sheets.next().ok_or_else(|| SheetError::in_file("it has no visible sheet"))?;
    for (_, other, _) in sheets.filter(|(shortfall, ..)| *shortfall == 0) {
        notes.add(SheetNote::OtherSheet(other));
    }
    Ok(Grid { rows, source: Source::Sheet(name) })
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

/// The sizes that an archive states may be false, so it is unpacked too.
fn check_size(bytes: &[u8]) -> Result<(), SheetError> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
    let mut left = MAX_UNPACKED;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(unreadable)?;
        let size = match part.size() {
            stated if stated > left => stated,
            _ => io::copy(&mut part.take(left + 1), &mut io::sink()).map_err(unreadable)?,
        };
        let cause = format!("it unpacks to more than the limit of {} MB", MAX_UNPACKED >> 20);
        left = left.checked_sub(size).ok_or(SheetError::in_file(cause))?;
    }
    Ok(())
}

fn cells(workbook: &mut Workbook, sheet: &str, room: &mut Room) -> Result<Cells, SheetError> {
    let merged = workbook.merge_cells_by_sheet_name(sheet).map_err(unreadable)?;
    let mut reader = workbook.worksheet_cells_reader(sheet).map_err(unreadable)?;
    let mut cells = Cells::new();
    while let Some(cell) = reader.next_cell_with_formula_metadata().map_err(unreadable)? {
        let text = text(&cell.value, cell.formula.is_some());
        if !text.is_empty() {
            room.take(CELL_COST + text.len())?;
            cells.insert(cell.pos, text);
        }
    }
    merged.iter().try_for_each(|region| fill_down(&mut cells, region, room))?;
    Ok(cells)
}

fn text(value: &DataRef, is_formula: bool) -> String {
    match value {
        DataRef::Empty if is_formula => NOT_CALCULATED.into(),
        DataRef::Empty => String::new(),
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => number_text(*number),
        DataRef::String(text) => trimmed(text).into(),
        DataRef::SharedString(text) => trimmed(text).into(),
        DataRef::Bool(is_true) => is_true.to_string().to_uppercase(),
        DataRef::Error(error) => error.to_string(),
        // The number behind a date is not what its author typed.
        DataRef::DateTime(_) | DataRef::DateTimeIso(_) | DataRef::DurationIso(_) => "#DATE!".into(),
    }
}

/// A cell that is merged over several rows speaks for each. Left blank, they would read as passes.
fn fill_down(cells: &mut Cells, region: &Dimensions, room: &mut Room) -> Result<(), SheetError> {
    let Some(text) = cells.get(&region.start).cloned() else { return Ok(()) };
    for row in (region.start.0..=region.end.0).skip(1) {
        room.take(CELL_COST + text.len())?;
        cells.insert((row, region.start.1), text.clone());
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
        room.take(CELL_COST * blanks)?;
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

fn unreadable(cause: impl ToString) -> SheetError {
    SheetError::in_file(format!(
        "it is not an .xlsx workbook, or is damaged ({}); save the table as .xlsx or CSV",
        quoted(&cause.to_string())
    ))
}
