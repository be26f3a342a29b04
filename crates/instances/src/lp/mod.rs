//! The CPLEX LP format, with the additions that other solvers write.

mod heading;
mod scanner;
mod statements;

use self::heading::{Section, keyword};
use self::scanner::Scanner;
use crate::program::lines;
use crate::table::Table;
use crate::{LinearProgram, ReadError};

impl LinearProgram {
    /// Reads a file in the CPLEX LP format. Integrality is dropped.
    ///
    /// # Errors
    ///
    /// If the text has a mistake, is not a linear program, or is too large.
    pub fn from_lp(text: &str) -> Result<Self, ReadError> {
        let mut reader = Reader {
            scanner: Scanner::new(text),
            table: Table::default(),
            section: Section::Minimize,
        };
        let outcome = reader.read(text);
        let line = reader.scanner.line();
        outcome.and_then(|()| reader.table.finish()).map_err(|cause| ReadError { line, cause })
    }
}

pub(crate) fn starts_with_a_sense(text: &str) -> bool {
    matches!(keyword(Scanner::new(text).rest()), Some((Section::Maximize | Section::Minimize, _)))
}

struct Reader<'a> {
    scanner: Scanner<'a>,
    table: Table,
    section: Section,
}

impl Reader<'_> {
    fn read(&mut self, text: &str) -> Result<(), String> {
        self.objective().map_err(|cause| blame_lp_solve(text).unwrap_or(cause))?;
        loop {
            match self.heading() {
                Some((Section::End, _)) => break,
                Some((section, length)) => {
                    self.section = section;
                    self.scanner.take(length);
                }
                None => self.statement()?,
            }
        }
        self.table.note_negative_upper_bounds("it keeps the lower bound 0, and nothing passes");
        Ok(())
    }

    fn objective(&mut self) -> Result<(), String> {
        let line = self.scanner.rest();
        let Some((sense @ (Section::Maximize | Section::Minimize), rest)) = keyword(line) else {
            return Err(self.scanner.unexpected("`Maximize` or `Minimize`"));
        };
        self.table.maximize = sense == Section::Maximize;
        self.scanner.take(line.len() - rest.trim_start_matches(':').len());
        if self.scanner.rest().to_ascii_lowercase().starts_with("multi-objectives") {
            return Err("it has several objectives; keep one".into());
        }
        if self.heading().is_none() {
            self.scanner.label();
        }
        self.table.objective = Some(self.sum(true)?);
        self.heading().map(drop).ok_or_else(|| self.scanner.unexpected("a sign, or `Subject To`"))
    }

    fn statement(&mut self) -> Result<(), String> {
        match self.section {
            _ if self.scanner.rest().is_empty() => return Err(self.scanner.unexpected("`End`")),
            Section::Rows => self.row()?,
            Section::Bounds => self.bound()?,
            Section::Integers => _ = self.column()?,
            Section::Binaries => self.column()?.is_binary = true,
            Section::SemiContinuous => self.column()?.is_semi_continuous = true,
            _ => return Err("this section is not linear; only linear programs are read".into()),
        }
        Ok(())
    }

    /// The section that starts here, and its keyword's length. Files use keywords as names too.
    fn heading(&self) -> Option<(Section, usize)> {
        let line = self.scanner.rest();
        let (section, rest) = keyword(line).filter(|_| self.scanner.starts_line())?;
        let has_rows = !matches!(self.section, Section::Maximize | Section::Minimize);
        let is_one_word = !line[..line.len() - rest.len()].trim_end().contains(char::is_whitespace);
        let is_name = self.table.find_column(self.scanner.next_name()).is_some();
        let is_heading = match section {
            Section::Maximize | Section::Minimize => false,
            _ if !is_one_word => true,
            _ if is_name && self.scanner.is_indented() => false,
            Section::Rows => !has_rows,
            _ if rest.starts_with(':') => rest == ":" && !self.scanner.is_indented(),
            _ if rest.starts_with(['<', '>', '=', '+']) => false,
            _ if !is_name => true,
            Section::End => self.scanner.is_last_line(),
            _ => rest.is_empty() && !self.lists_columns(),
        };
        is_heading.then(|| (section, line.len() - rest.trim_start_matches(':').len()))
    }

    fn lists_columns(&self) -> bool {
        matches!(self.section, Section::Integers | Section::Binaries | Section::SemiContinuous)
    }
}

/// lp_solve has a format of its own under the same extension, whose statements end in semicolons.
fn blame_lp_solve(text: &str) -> Option<String> {
    let cause = "this looks like lp_solve's own format, not CPLEX's; save it as MPS";
    lines(text).any(|(_, line)| line.trim_end().ends_with(';')).then(|| cause.into())
}
