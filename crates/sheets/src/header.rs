//! Finding a table's header, and what its columns hold.

use std::collections::{HashMap, HashSet};

use unknown_lp_model::{Problem, Variable, did_you_mean, nearest_name};

use crate::counts;
use crate::grid::{Row, SheetError};
use crate::values::from_text;
use crate::words::folded;
use unknown_lp_text::quoted;

/// The titles of a column of results, best first, by the question that each asks.
const RESULTS: [(Question, &str); 3] = [
    (
        Question::WhatFailed,
        "failed|failed checks|failed check|fail|fails|failure|failures|failed tests|what failed|defects|defect",
    ),
    (Question::Unclear, "checks|result|answer|outcome|results|verdict|pass/fail|status"),
    (Question::DidItPass, "passed|pass|ok"),
];
/// Beside a column of results, one with such a title may say that a row is not yet run.
const STATES: [&str; 6] = ["status", "state", "progress", "result", "outcome", "run"];
const NUMBERS: [&str; 5] = ["trial", "trial number", "trial no", "trial no.", "trial #"];
/// The header is sought among this many rows, which leaves room for titles and notes.
pub(crate) const TITLE_ROWS: usize = 100;

/// What a column of results answers, which decides what `yes` and `no` mean in it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Question {
    WhatFailed,
    DidItPass,
    Unclear,
}

pub(crate) struct Header {
    /// Its place among the grid's rows.
    pub(crate) index: usize,
    pub(crate) width: usize,
    /// Each variable's column. One that is fixed, or has a former value, need have none.
    pub(crate) variables: Vec<Option<usize>>,
    /// The measured objective's column, in a problem that has no other readings.
    pub(crate) measured: Option<usize>,
    /// Otherwise each reading's column, if it has one.
    pub(crate) readings: Vec<Option<usize>>,
    pub(crate) number: Option<usize>,
    pub(crate) result: Option<(usize, Question)>,
    /// Each listed check's column, if it has one.
    pub(crate) checks: Vec<Option<usize>>,
    pub(crate) states: Vec<usize>,
    /// The columns of runs and of failures, if each row counts several.
    pub(crate) counts: Option<[usize; 2]>,
}

/// A row's titles, and which of them have been given a meaning.
struct Titles<'a> {
    written: Vec<&'a str>,
    /// The columns of each title: as written, folded, and folded without its unit.
    spellings: [HashMap<String, Vec<usize>>; 3],
    taken: HashSet<usize>,
}

/// Lower for a likelier header: the variables that it lacks, whether it is a lone cell, and its line.
pub(crate) type Rank = (usize, bool, usize);

/// The row that is most like a header, by its index.
pub(crate) fn best_candidate(rows: &[Row], problem: &Problem) -> Option<(Rank, usize)> {
    let rank = |row: &Row| {
        let columns = Titles::of(row).take_each(&variable_names(problem));
        (columns.iter().filter(|column| column.is_none()).count(), row.cells.len() < 2, row.line)
    };
    let mut best: Option<(Rank, usize)> = None;
    for (index, row) in rows.iter().enumerate() {
        best = best.into_iter().chain([(rank(row), index)]).min();
        if matches!(best, Some(((0, false, _), _))) {
            break;
        }
    }
    best
}

impl Header {
    pub(crate) fn find(rows: &[Row], problem: &Problem) -> Result<Self, SheetError> {
        let best = best_candidate(&rows[..rows.len().min(TITLE_ROWS)], problem);
        let (_, index) = best.ok_or_else(|| SheetError::in_file("the file is empty"))?;
        let header = match with_checks_below(&rows[index..], problem) {
            Some(joined) => Self::read(&joined, index + 1, rows, problem),
            None => Self::read(&rows[index], index, rows, problem),
        };
        header.map_err(|cause| rows[index].error(cause))
    }

    /// The columns of the variables and of the readings.
    pub(crate) fn values(&self) -> impl Iterator<Item = usize> + Clone {
        self.variables.iter().chain(&self.readings).chain([&self.measured]).flatten().copied()
    }

    /// Whether a column holds none of the things that are read.
    pub(crate) fn is_spare(&self, column: usize) -> bool {
        let others = [self.measured, self.number, self.result.map(|(column, _)| column)];
        !self
            .variables
            .iter()
            .chain(&self.readings)
            .chain(&others)
            .any(|&known| known == Some(column))
            && !self.counts.is_some_and(|counts| counts.contains(&column))
    }

    fn read(row: &Row, index: usize, rows: &[Row], problem: &Problem) -> Result<Self, String> {
        let mut titles = Titles::of(row);
        let variables = titles.take_each(&variable_names(problem));
        for (variable, &column) in problem.variables().iter().zip(&variables) {
            let is_needed = !variable.is_fixed() && variable.former_value().is_none();
            titles.check(variable.name(), column, is_needed)?;
        }
        let names: Vec<&str> = problem.readings().iter().map(String::as_str).collect();
        let mut readings = titles.take_each(&names);
        names
            .iter()
            .zip(&readings)
            .try_for_each(|(name, &column)| titles.check(name, column, false))?;
        let measured = if problem.takes_readings() { None } else { readings.pop().flatten() };
        let listed: Vec<&str> =
            problem.checks().unwrap_or_default().iter().map(String::as_str).collect();
        let counts = titles.take_counts(&rows[index + 1..]);
        let named = titles.take_result(&RESULTS[..1]);
        let exported = named.or_else(|| {
            titles.take(&own_title("failed", problem)).map(|k| (k, Question::WhatFailed))
        });
        let checks = titles.take_each(&listed);
        let result = exported.or_else(|| titles.take_result(&RESULTS[1..]));
        if let Some((column, _)) = result {
            titles.check(without_unit(titles.written[column]), Some(column), true)?;
        } else if problem.takes_readings() {
            // What has no column is pending, as when one lab's results come in a sheet of their own.
            let has_results = readings.iter().chain(&checks).any(Option::is_some);
            names.iter().take(1).try_for_each(|name| titles.check(name, None, !has_results))?;
        } else if counts.is_none() {
            check_has_every_check(&listed, &checks)?;
            listed.iter().zip(&checks).try_for_each(|(name, &at)| titles.check(name, at, true))?;
        }
        let number = titles.take(&own_title("trial", problem));
        let number = number.or_else(|| NUMBERS.iter().find_map(|title| titles.take(title)));
        let states = titles.take_each(&STATES).into_iter().flatten().collect();
        for (name, _) in names.iter().zip(&readings).filter(|(_, column)| column.is_none()) {
            titles.check(
                name,
                None,
                !did_you_mean(name, titles.free().map(without_unit)).is_empty(),
            )?;
        }
        let width = row.cells.len();
        Ok(Self {
            index,
            width,
            variables,
            measured,
            readings,
            number,
            result,
            checks,
            states,
            counts,
        })
    }
}

impl<'a> Titles<'a> {
    fn of(row: &'a Row) -> Self {
        let written: Vec<&str> = row.cells.iter().map(from_text).collect();
        let mut spellings: [HashMap<String, Vec<usize>>; 3] = Default::default();
        for (column, &title) in written.iter().enumerate().filter(|(_, title)| !title.is_empty()) {
            let forms = [title.to_owned(), loosely(title), loosely(without_unit(title))];
            for (columns, form) in spellings.iter_mut().zip(forms) {
                columns.entry(form).or_default().push(column);
            }
        }
        Self { written, spellings, taken: HashSet::new() }
    }

    /// Closer spellings are matched first, so names may differ by letter case alone.
    fn take_each(&mut self, names: &[&str]) -> Vec<Option<usize>> {
        let mut columns = vec![None; names.len()];
        for closeness in 0..self.spellings.len() {
            for (column, name) in
                columns.iter_mut().zip(names).filter(|(column, _)| column.is_none())
            {
                *column = self.free_column(name, closeness);
                self.taken.extend(*column);
            }
        }
        columns
    }

    fn take(&mut self, name: &str) -> Option<usize> {
        self.take_each(&[name])[0]
    }

    fn take_counts(&mut self, rows: &[Row]) -> Option<[usize; 2]> {
        let column = |title: &str| {
            (0..self.spellings.len()).find_map(|closeness| self.free_column(title, closeness))
        };
        let mut pairs = counts::TITLES
            .iter()
            .filter_map(|[runs, failures]| Some([column(runs)?, column(failures)?]));
        let columns = pairs.find(|&columns| counts::are_counts(columns, rows))?;
        self.taken.extend(columns);
        Some(columns)
    }

    fn take_result(&mut self, kinds: &[(Question, &str)]) -> Option<(usize, Question)> {
        for &(question, titles) in kinds {
            if let Some(column) = titles.split('|').find_map(|title| self.take(title)) {
                return Some((column, question));
            }
        }
        None
    }

    fn free_column(&self, name: &str, closeness: usize) -> Option<usize> {
        let form = if closeness == 0 { name.to_owned() } else { loosely(name) };
        self.spellings[closeness]
            .get(&form)?
            .iter()
            .copied()
            .find(|column| !self.taken.contains(column))
    }

    /// A name has just one column, or none if it needs none.
    fn check(&self, name: &str, column: Option<usize>, is_needed: bool) -> Result<(), String> {
        let Some(column) = column else {
            return if is_needed { Err(self.no_column(name)) } else { Ok(()) };
        };
        // A title that is spelt right is not put in doubt by one that is only like it.
        let is_exact = folded(self.written[column]) == folded(name);
        let is_rival = |title: &str| {
            folded(title) == folded(name)
                || (!is_exact && loosely(without_unit(title)) == loosely(name))
        };
        if self.free().any(is_rival) {
            return Err(format!("two columns are headed `{name}`"));
        }
        Ok(())
    }

    fn free(&self) -> impl Iterator<Item = &str> {
        let free =
            self.written.iter().enumerate().filter(|(column, _)| !self.taken.contains(column));
        free.map(|(_, title)| *title)
    }

    fn no_column(&self, name: &str) -> String {
        let nearest = nearest_name(name, self.free());
        let alike = nearest.filter(|title| !did_you_mean(name, [*title]).is_empty());
        let advice = alike.map(|title| format!("; the nearest is {}", quoted(title)));
        format!("no column is headed `{name}`{}", advice.unwrap_or_default())
    }
}

/// A header of two rows as one: the first has the variables, and the checks stand in the second,
/// under a title for them all.
fn with_checks_below(rows: &[Row], problem: &Problem) -> Option<Row> {
    let [upper, lower, ..] = rows else { return None };
    let listed: Vec<&str> = problem.checks()?.iter().map(String::as_str).collect();
    let checks: HashSet<usize> =
        Titles::of(lower).take_each(&listed).into_iter().collect::<Option<_>>()?;
    let has_no_value = |column| {
        let cell = lower.cell(column);
        cell.is_empty() || cell == upper.cell(column) || cell.starts_with(['(', '['])
    };
    let variables = Titles::of(upper).take_each(&variable_names(problem));
    let title = |column| if checks.contains(&column) { lower } else { upper }.cell(column);
    let cells = (0..upper.cells.len().max(lower.cells.len())).map(title).collect();
    variables.into_iter().flatten().all(has_no_value).then_some(Row { cells, ..*upper })
}

/// A title for a column of ours that is the name of no variable or reading.
pub(crate) fn own_title(title: &str, problem: &Problem) -> String {
    let names =
        variable_names(problem).into_iter().chain(problem.readings().iter().map(String::as_str));
    let taken: HashSet<String> = names.map(folded).collect();
    let mut titles = (0..).map(|marks| format!("{title}{}", "_".repeat(marks)));
    titles.find(|title| !taken.contains(title)).unwrap_or_default()
}

fn check_has_every_check(listed: &[&str], columns: &[Option<usize>]) -> Result<(), String> {
    if columns.iter().all(Option::is_none) {
        return Err("no column holds the failed checks; head one `failed`, or give a column to each name in `checks`".into());
    }
    match listed.iter().zip(columns).find(|(_, column)| column.is_none()) {
        Some((name, _)) => {
            Err(format!("the check `{name}` has no column, so no row could be a pass; add one"))
        }
        None => Ok(()),
    }
}

fn variable_names(problem: &Problem) -> Vec<&str> {
    problem.variables().iter().map(Variable::name).collect()
}

/// A title in which letter case, and the marks between words, make no difference.
fn loosely(title: &str) -> String {
    let title = folded(title.trim_end_matches([':', '?', '*']));
    let words = title.split(|c: char| c.is_whitespace() || c == '_');
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

/// The `heat` of `heat (°C)`, `heat [°C]`, `heat / °C` and `heat, °C`.
fn without_unit(title: &str) -> &str {
    let bracketed = title.rfind(['(', '[', '（']).filter(|_| title.ends_with([')', ']', '）']));
    let start = bracketed.or_else(|| title.find(" /")).or_else(|| title.find(", "));
    &title[..start.unwrap_or(title.len())]
}
