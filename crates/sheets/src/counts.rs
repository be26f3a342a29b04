//! Rows that stand for several runs of one setting, and say how many of them failed.

use unknown_lp_model::{Answer, Outcome, Problem};
use unknown_lp_text::quoted;

use crate::grid::Row;
use crate::words::numeral;

/// The titles of the columns of runs and of failures.
pub(crate) const TITLES: [[&str; 2]; 2] = [["runs", "failures"], ["tested", "failed"]];
/// The most runs in one row, and in a sheet. Each becomes a trial.
const MOST_IN_A_ROW: usize = 100_000;
pub(crate) const MOST_IN_ALL: usize = 1_000_000;
/// The check that failed, where nothing names one.
const UNNAMED: &str = "failed";

/// Whether two columns hold counts, and not something such as dates and names.
pub(crate) fn are_counts(columns: [usize; 2], rows: &[Row]) -> bool {
    rows.iter().any(|row| columns.iter().all(|&column| count(row.cell(column)).is_some()))
}

/// The outcome of each of a row's runs. Their order is not known, so the failures are spread evenly,
/// which gives the shortest run of passes.
pub(crate) fn outcomes(
    row: &Row,
    columns: [usize; 2],
    said: Option<Outcome>,
    problem: &Problem,
) -> Result<Vec<Outcome>, String> {
    let cells = columns.map(|column| row.cell(column));
    if cells.iter().all(|cell| cell.is_empty()) {
        return Ok(Vec::new());
    }
    let read = |cell: &str| {
        count(cell).ok_or_else(|| {
            format!("{} is no count of runs or failures; write a whole number", quoted(cell))
        })
    };
    let (runs, failures) = (read(cells[0])?, read(cells[1])?);
    if failures > runs {
        return Err(format!("it has {failures} failures, and only {runs} runs"));
    } else if runs > MOST_IN_A_ROW {
        return Err(format!("it has more than the limit of {MOST_IN_A_ROW} runs"));
    } else if failures > 0 && failures < runs && !problem.is_noisy() {
        return Err("the setting both passed and failed; add `noisy = true` to the problem".into());
    }
    let failure = match (said, problem.checks()) {
        (Some(named), _) if named.rest().is_some_and(|it| !it.failed().is_empty()) => named,
        (_, None) => Answer::fail([UNNAMED]).into(),
        (_, Some([only])) => Answer::fail([only]).into(),
        _ if failures == 0 => Answer::Pass.into(),
        _ => return Err("it does not say which check failed; add a column `failed checks`".into()),
    };
    let fails = |run: usize| {
        (2 * run * failures + runs) / (2 * runs) < (2 * (run + 1) * failures + runs) / (2 * runs)
    };
    Ok((0..runs)
        .map(|run| if fails(run) { failure.clone() } else { Answer::Pass.into() })
        .collect())
}

fn count(cell: &str) -> Option<usize> {
    numeral(cell)
        .filter(|number| *number >= 0.0 && number.fract() == 0.0)
        .map(|number| number as usize)
}
