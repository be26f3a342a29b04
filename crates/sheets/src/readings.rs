//! What a row says in the columns that each belong to one reading.

use unknown_lp_model::{Evidence, Problem};
use unknown_lp_text::{number_text, reply};

use crate::grid::Row;
use crate::header::Header;
use crate::values::{Numbers, from_text};
use crate::words::{Word, folded, word};

/// Beside `none`, `nan` and a dash, these say that a reading could not be taken.
const NOT_TAKEN: [&str; 4] = ["n/a", "n.a.", "na", "#n/a"];

/// The readings that a row gives. One whose cell is blank, or says so, is pending.
pub(crate) fn read(
    row: &Row,
    header: &Header,
    problem: &Problem,
    numbers: Numbers,
) -> Result<Vec<(String, Evidence)>, String> {
    let mut readings = Vec::new();
    for (name, column) in problem.readings().iter().zip(&header.readings) {
        let cell = from_text(column.map_or("", |column| row.cell(column)));
        let evidence = match (reply::evidence(cell, |text| numbers.read(text).ok()), word(cell)) {
            (Some(evidence), _) => evidence,
            (_, Some(Word::Nothing | Word::Skip)) => Evidence::NotTaken,
            _ if NOT_TAKEN.contains(&folded(cell).as_str()) => Evidence::NotTaken,
            (_, Some(Word::NotRun)) => continue,
            _ if cell.is_empty() => continue,
            _ => Evidence::Value(numbers.read(cell).map_err(|cause| format!("{name}: {cause}"))?),
        };
        readings.push((name.clone(), evidence));
    }
    Ok(readings)
}

/// The cell that reads back as some evidence.
pub(crate) fn cell(evidence: Evidence) -> String {
    match evidence {
        Evidence::Value(value) => number_text(value),
        Evidence::NotRun => String::new(),
        other => reply::evidence_text(other),
    }
}
