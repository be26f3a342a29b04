//! The H-representation format of cddlib and lrslib. The row `b a₁ … aₙ` means `b + a·x ≥ 0`.

use std::collections::HashSet;

use unknown_lp_numbers::{Halfspace, Rational};

use crate::program::{Goal, check_size, lines, number, quoted};
use crate::{LinearProgram, ReadError};

const VERTICES: &str = "it lists vertices; an H-representation is needed";

impl LinearProgram {
    /// Reads an `.ine` file. Its columns are named `x1`, `x2` and so on, and its rows `r1`, `r2`.
    pub fn from_ine(text: &str) -> Result<Self, ReadError> {
        let content = lines(text).filter(|(_, line)| !is_comment(line));
        let words = content.flat_map(|(number, line)| {
            let words = line.split_whitespace().enumerate();
            let is_alone =
                words.clone().nth(1).is_none_or(|(_, next)| next.starts_with(['*', '#']));
            words.map(move |(place, text)| Word { number, place, is_alone, text })
        });
        let mut reader = Reader { words, line: 1, options: Options::default() };
        reader.read().map_err(|cause| ReadError { line: reader.line, cause })
    }
}

/// lrs starts its comments with a star, but also writes stars for a number of rows that it does
/// not know yet, as in `***** 3 rational`.
fn is_comment(line: &str) -> bool {
    let is_header = match line.split_whitespace().take(4).collect::<Vec<_>>()[..] {
        [rows, columns, kind] => {
            rows.starts_with("**") && columns.parse::<usize>().is_ok() && is_kind_of_number(kind)
        }
        _ => false,
    };
    line.trim_start().starts_with(['*', '#']) && !is_header
}

fn is_kind_of_number(word: &str) -> bool {
    ["integer", "rational", "real"].iter().any(|kind| word.eq_ignore_ascii_case(kind))
}

struct Word<'a> {
    number: usize,
    /// Its place in its line: options come first in theirs.
    place: usize,
    is_alone: bool,
    text: &'a str,
}

struct Reader<I> {
    words: I,
    line: usize,
    options: Options,
}

#[derive(Default)]
struct Options {
    linearity: HashSet<usize>,
    nonnegative: bool,
    objective: Option<Goal>,
}

impl<'a, I: Iterator<Item = Word<'a>>> Reader<I> {
    fn read(&mut self) -> Result<LinearProgram, String> {
        if !self.options_until_begin(None)? {
            return Err("there is no `begin` line; is this an .ine file?".into());
        }
        let (declared, width) =
            (self.word("the number of rows")?, self.count("the number of columns")?);
        let columns =
            width.checked_sub(1).filter(|&n| n > 0).ok_or("a row needs at least two numbers")?;
        check_size(0, columns)?;
        let rows = self.rows(columns)?;
        // lrs may write stars for the count, and with `nonnegative` may list those rows too.
        let expected = |count: usize| {
            count == rows.len() || (self.options.nonnegative && count + columns == rows.len())
        };
        if !declared.starts_with('*') && !declared.parse().is_ok_and(expected) {
            return Err(format!(
                "there are {} rows, but the header says {}",
                rows.len(),
                quoted(declared)
            ));
        }
        self.options_until_begin(Some(columns))?;
        std::mem::take(&mut self.options).assemble(columns, rows)
    }

    /// Reads options and skips other text. True if it stopped at `begin`.
    fn options_until_begin(&mut self, columns: Option<usize>) -> Result<bool, String> {
        while let Some(word) = self.words.find(|word| word.place == 0) {
            self.line = word.number;
            match (word.text.to_ascii_lowercase().as_str(), columns) {
                ("begin", _) => return Ok(true),
                ("v-representation", _) => return Err(VERTICES.into()),
                ("hull", _) if word.is_alone => return Err(VERTICES.into()),
                ("nonnegative", _) => self.options.nonnegative = true,
                ("linearity" | "equality" | "partial_enum", _) => {
                    for _ in 0..self.count("the number of equalities")? {
                        let row = self.count("the number of a row")?;
                        self.options.linearity.insert(row);
                    }
                }
                (sense @ ("maximize" | "minimize"), Some(columns)) => {
                    let constant = self.word("the objective")?;
                    let sum = self.row(constant, columns)?;
                    self.options.objective = Some(Goal { sum, maximize: sense == "maximize" });
                }
                _ => {}
            }
        }
        Ok(false)
    }

    fn rows(&mut self, columns: usize) -> Result<Vec<Halfspace<Rational>>, String> {
        let kind = self.word("the kind of number")?;
        if !is_kind_of_number(kind) {
            return Err(format!("{} should be integer, rational or real", quoted(kind)));
        }
        let mut rows = Vec::new();
        loop {
            match self.word("`end`")? {
                end if end.eq_ignore_ascii_case("end") => return Ok(rows),
                constant => rows.push(self.row(constant, columns)?),
            }
            check_size(rows.len(), columns)?;
        }
    }

    fn row(&mut self, constant: &str, columns: usize) -> Result<Halfspace<Rational>, String> {
        let offset = -number(constant)?;
        let entry = |_| match self.word("the rest of a row")? {
            end if end.eq_ignore_ascii_case("end") => {
                Err(format!("a row needs {} numbers", columns + 1))
            }
            word => number(word),
        };
        Ok(Halfspace::new((0..columns).map(entry).collect::<Result<_, _>>()?, offset))
    }

    fn count(&mut self, what: &str) -> Result<usize, String> {
        let word = self.word(what)?;
        word.parse().map_err(|_| format!("{} should be {what}", quoted(word)))
    }

    fn word(&mut self, what: &str) -> Result<&'a str, String> {
        let word = self.words.next().ok_or_else(|| format!("the file ends before {what}"))?;
        self.line = word.number;
        Ok(word.text)
    }
}

impl Options {
    fn assemble(
        self,
        columns: usize,
        rows: Vec<Halfspace<Rational>>,
    ) -> Result<LinearProgram, String> {
        if let Some(row) = self.linearity.iter().filter(|row| !(1..=rows.len()).contains(row)).min()
        {
            return Err(format!(
                "`linearity` names row {row}, but the rows are 1 to {}",
                rows.len()
            ));
        }
        let names = (1..=columns).map(|k| format!("x{k}")).collect();
        let mut program =
            LinearProgram { columns: names, objective: self.objective, ..Default::default() };
        for (number, row) in (1..).zip(rows) {
            let is_equality = self.linearity.contains(&number);
            let list =
                if is_equality { &mut program.equalities } else { &mut program.inequalities };
            list.push((format!("r{number}"), row));
        }
        if self.nonnegative {
            let signs = Halfspace::cube(columns, 0.0)
                .into_iter()
                .step_by(2)
                .filter_map(|row| row.to_exact());
            program
                .inequalities
                .extend(program.columns.iter().map(|x| format!("{x}.lower")).zip(signs));
        }
        Ok(program)
    }
}
