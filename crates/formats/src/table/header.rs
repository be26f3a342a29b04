//! Finding a table's header, its delimiter, and what its columns hold.

use unknown_lp_model::{Problem, nearest_name};

use super::cells::from_text;
use super::rows;
use crate::FormatError;
use crate::text::quoted;

const DELIMITERS: [u8; 3] = [b',', b';', b'\t'];
/// The titles that mean the failed checks, best first.
const FAILURES: [&str; 12] = [
    "failed",
    "failed checks",
    "failed_checks",
    "failed check",
    "fail",
    "fails",
    "failure",
    "failures",
    "checks",
    "result",
    "answer",
    "outcome",
];
/// The header is sought among this many rows, which leaves room for titles and notes.
const TITLE_ROWS: usize = 100;

pub(super) struct Header {
    pub(super) delimiter: u8,
    pub(super) line: usize,
    /// Each variable's column. A fixed one need have none.
    pub(super) variables: Vec<Option<usize>>,
    failures: usize,
    width: usize,
}

impl Header {
    /// The first row, under any delimiter, that names the most variables.
    pub(super) fn find(text: &str, problem: &Problem) -> Result<Self, FormatError> {
        let candidates = DELIMITERS.iter().flat_map(|&delimiter| {
            rows(text, delimiter).take(TITLE_ROWS).map(move |(line, cells)| {
                let titles: Vec<String> =
                    cells.iter().map(|cell| from_text(cell).to_owned()).collect();
                (delimiter, line, columns(&titles, problem), titles)
            })
        });
        let best = candidates.min_by_key(|(_, line, columns, titles)| {
            (columns.iter().filter(|c| c.is_none()).count(), titles.len() < 2, *line)
        });
        let (delimiter, line, variables, titles) =
            best.ok_or_else(|| FormatError::new(1, "the file is empty"))?;
        let at = |cause: String| FormatError::new(line, cause);
        let is_spare =
            |&(k, title): &(usize, &str)| !variables.contains(&Some(k)) && !title.is_empty();
        let spare: Vec<_> =
            titles.iter().map(String::as_str).enumerate().filter(is_spare).collect();
        check_columns(problem, &variables, &spare).map_err(at)?;
        let failures = failures_column(problem, &spare).map_err(at)?;
        Ok(Self { delimiter, line, variables, failures, width: titles.len() })
    }

    /// A row's cell of failed checks. An empty one is a pass, so it must really be there.
    pub(super) fn failures_in<'a>(&self, cells: &'a csv::StringRecord) -> Result<&'a str, String> {
        if cells.iter().skip(self.width).any(|cell| !cell.is_empty()) {
            return Err("the row has more cells than the header; put quotes around a cell that holds the delimiter".into());
        }
        cells.get(self.failures).ok_or_else(|| {
            "the row has no cell for the failed checks; write `pass` if none failed".into()
        })
    }
}

/// Each variable that needs a column has just one. `spare` are the other columns, and their titles.
fn check_columns(
    problem: &Problem,
    columns: &[Option<usize>],
    spare: &[(usize, &str)],
) -> Result<(), String> {
    let titles = || spare.iter().map(|&(_, title)| title);
    for (variable, column) in problem.variables().iter().zip(columns) {
        let name = variable.name();
        if column.is_none() && !variable.is_fixed() {
            let nearest = nearest_name(name, titles()).map(quoted);
            let advice = nearest.map_or(String::new(), |title| format!("; the nearest is {title}"));
            return Err(format!("no column is headed `{name}`{advice}"));
        } else if titles().any(|title| same(title, name)) {
            return Err(format!("two columns are headed `{name}`"));
        }
    }
    Ok(())
}

fn failures_column(problem: &Problem, spare: &[(usize, &str)]) -> Result<usize, String> {
    let exported = failures_title(problem);
    let mut wanted = FAILURES.into_iter().chain([exported.as_str()]);
    let found = wanted.find_map(|wanted| spare.iter().find(|(_, title)| same(title, wanted)));
    Ok(found.ok_or("no column holds the failed checks; head one `failed`")?.0)
}

/// A title for the failed checks that is no variable's name.
pub(super) fn failures_title(problem: &Problem) -> String {
    let mut titles = (0..).map(|marks| format!("failed{}", "_".repeat(marks)));
    titles
        .find(|title| problem.variables().iter().all(|variable| !same(variable.name(), title)))
        .unwrap_or_default()
}

/// Exact titles are matched first, so variables may differ by letter case alone.
fn columns(titles: &[String], problem: &Problem) -> Vec<Option<usize>> {
    let names = || problem.variables().iter().map(|variable| variable.name());
    let mut columns: Vec<Option<usize>> =
        names().map(|name| titles.iter().position(|title| title == name)).collect();
    let folded: Vec<String> = titles.iter().map(|title| title.to_lowercase()).collect();
    for (variable, name) in names().map(|name| name.trim().to_lowercase()).enumerate() {
        if columns[variable].is_none() {
            columns[variable] =
                (0..titles.len()).find(|&k| folded[k] == name && !columns.contains(&Some(k)));
        }
    }
    columns
}

fn same(a: &str, b: &str) -> bool {
    a.to_lowercase() == b.to_lowercase()
}
