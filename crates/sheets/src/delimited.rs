//! Splitting CSV text into cells.
//!
//! The `csv` crate never refuses a quote: one that is left open silently swallows the rows after it.
//! It also keeps the quotes of a cell that starts with a space. So cells are split here.

use unknown_lp_model::Problem;

use crate::grid::{Grid, MAX_ROWS, Row, SheetError, Source, trimmed};
use crate::header::{TITLE_ROWS, best_candidate};
use unknown_lp_text::with_plain_lines;

const DELIMITERS: [char; 4] = [',', ';', '\t', '|'];

/// Splits the text at whichever delimiter gives the best header.
pub(crate) fn read(text: &str, problem: &Problem) -> Result<Grid, SheetError> {
    let text = with_plain_lines(text);
    let merit = |&delimiter: &char| {
        let top: Vec<Row> =
            Rows::new(&text, delimiter).map_while(Result::ok).take(TITLE_ROWS).collect();
        best_candidate(&top, problem).map_or((usize::MAX, true, 0), |(rank, _)| rank)
    };
    let delimiter = DELIMITERS.into_iter().min_by_key(merit).unwrap_or(',');
    let rows: Vec<Row> =
        Rows::new(&text, delimiter).take(MAX_ROWS + 1).collect::<Result<_, _>>()?;
    if rows.len() > MAX_ROWS {
        return Err(SheetError::in_file(format!("it has more than the limit of {MAX_ROWS} rows")));
    }
    Ok(Grid { rows, source: Source::Delimited(delimiter) })
}

/// The rows that are not empty.
struct Rows<'a> {
    rest: &'a str,
    delimiter: char,
    /// Where `rest` starts.
    line: usize,
    number: usize,
}

impl<'a> Rows<'a> {
    fn new(text: &'a str, delimiter: char) -> Self {
        Self { rest: text, delimiter, line: 1, number: 1 }
    }

    fn row(&mut self) -> Result<Row, SheetError> {
        let mut row = Row { number: self.number, line: self.line, cells: csv::StringRecord::new() };
        loop {
            match self.rest.trim_start_matches(' ').strip_prefix('"') {
                Some(inside) => row.cells.push_field(trimmed(&self.quoted_cell(inside)?)),
                None => row.cells.push_field(trimmed(self.up_to_delimiter())),
            }
            let Some(rest) = self.rest.strip_prefix(self.delimiter) else { break };
            self.rest = rest;
        }
        self.rest = self.rest.strip_prefix('\n').unwrap_or_default();
        (self.line, self.number) = (self.line + 1, self.number + 1);
        Ok(row)
    }

    fn up_to_delimiter(&mut self) -> &'a str {
        let end = self.rest.find([self.delimiter, '\n']).unwrap_or(self.rest.len());
        let (cell, rest) = self.rest.split_at(end);
        self.rest = rest;
        cell
    }

    /// `inside` follows the opening quote.
    fn quoted_cell(&mut self, inside: &'a str) -> Result<String, SheetError> {
        let end = closing_quote(inside).ok_or_else(|| self.unclosed())?;
        let cell = inside[..end].replace("\"\"", "\"");
        self.rest = &inside[end + 1..];
        let after = self.up_to_delimiter();
        // Some later cell's quote may seem to close one that was left open.
        let breaks = cell.matches('\n').count();
        if breaks > 0 && (!after.trim().is_empty() || self.holds_rows(&cell)) {
            return Err(self.unclosed());
        }
        self.line += breaks;
        Ok(cell + after)
    }

    /// Whether a later line of a cell looks like a trial: three cells or more, up to where a quote
    /// would start one, and a number among them.
    fn holds_rows(&self, cell: &str) -> bool {
        let is_row = |line: &str| {
            let cells: Vec<&str> = line.split(self.delimiter).collect();
            let numbers =
                cells.iter().filter(|cell| cell.replace(',', ".").trim().parse::<f64>().is_ok());
            cells.len() >= 3 && numbers.count() > 0
        };
        cell.lines().skip(1).any(is_row)
    }

    fn unclosed(&self) -> SheetError {
        let cause = "a quote opens here and is not closed, so it would swallow the rows below; close or remove it";
        SheetError::at(self.line, self.number, cause)
    }
}

impl Iterator for Rows<'_> {
    type Item = Result<Row, SheetError>;

    fn next(&mut self) -> Option<Self::Item> {
        while !self.rest.is_empty() {
            match self.row() {
                Ok(row) if row.is_empty() => {}
                row => return Some(row),
            }
        }
        None
    }
}

/// The place of the first quote that is not one of a pair.
fn closing_quote(text: &str) -> Option<usize> {
    let mut at = text.find('"')?;
    while text[at + 1..].starts_with('"') {
        at += 2 + text[at + 2..].find('"')?;
    }
    Some(at)
}
