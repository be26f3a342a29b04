//! The MPS format, free or fixed. Each line is read as whichever makes sense of it.

mod fields;
mod table;

use self::fields::readings;
use self::table::Table;
use crate::program::{lines, quoted};
use crate::{LinearProgram, ReadError};

/// Sections that change the problem into something other than a linear program.
const NOT_LINEAR: [&str; 7] =
    ["QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "CSECTION", "SOS", "INDICATORS"];

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Name,
    Sense,
    ObjectiveName,
    Rows,
    Columns,
    Rhs,
    Ranges,
    Bounds,
    End,
}

impl LinearProgram {
    /// Reads an MPS file, in free or fixed format.
    ///
    /// Integrality is dropped, a semi-continuous column is in `[0, upper]`, and entries that
    /// repeat are summed. A right-hand side on the objective is minus its constant.
    pub fn from_mps(text: &str) -> Result<Self, ReadError> {
        let (mut table, mut section, mut last) = (Table::default(), Section::Name, 1);
        for (line, content) in lines(text) {
            let at = |cause| ReadError { line, cause };
            if content.starts_with('*')
                || content.trim().is_empty()
                || content.trim_start().starts_with("$ ")
            {
                continue;
            }
            last = line;
            match header(content).map_err(at)? {
                Some((Section::End, _)) => return table.finish().map_err(at),
                Some((next, rest)) => {
                    section = next;
                    if section != Section::Name && !rest.is_empty() {
                        apply(&mut table, section, &rest).map_err(at)?;
                    }
                }
                None => read_line(&mut table, section, content).map_err(at)?,
            }
        }
        Err(ReadError {
            line: last,
            cause: "the file ends without ENDATA; is it empty or cut short?".into(),
        })
    }
}

/// The section that a line starts, if any, and the words that follow its keyword.
fn header(line: &str) -> Result<Option<(Section, Vec<&str>)>, String> {
    let mut words = line.split_whitespace();
    let keyword = words.next().unwrap_or_default().to_ascii_uppercase();
    let rest: Vec<&str> = words.take_while(|word| !word.starts_with(['$', '*'])).collect();
    let (alone, at_margin) = (rest.is_empty(), !line.starts_with(char::is_whitespace));
    let section = match keyword.as_str() {
        "NAME" if at_margin || alone => Section::Name,
        "OBJSENSE" if at_margin || alone => Section::Sense,
        "OBJNAME" if at_margin || alone => Section::ObjectiveName,
        "ROWS" if alone => Section::Rows,
        "COLUMNS" if alone => Section::Columns,
        "RHS" if alone => Section::Rhs,
        "RANGES" if alone => Section::Ranges,
        "BOUNDS" if alone => Section::Bounds,
        "ENDATA" if alone => Section::End,
        other if at_margin && NOT_LINEAR.contains(&other) => {
            return Err(format!(
                "the section {other} is not linear; only linear programs are read"
            ));
        }
        _ => return Ok(None),
    };
    Ok(Some((section, rest)))
}

/// Applies the first reading that makes sense, or gives the fault of the plainest one.
fn read_line(table: &mut Table, section: Section, line: &str) -> Result<(), String> {
    let [all_words, plain, fixed] = readings(line);
    apply(table, section, &all_words)
        .or_else(|_| apply(table, section, &plain))
        .or_else(|fault| apply(table, section, &fixed).map_err(|_| fault))
}

/// On an error, the table is unchanged.
fn apply(table: &mut Table, section: Section, fields: &[&str]) -> Result<(), String> {
    match (section, fields) {
        (_, []) => Err("the line is empty".into()),
        (Section::Name | Section::End, [word, ..]) => {
            Err(format!("{} is not a section; ROWS should come first", quoted(word)))
        }
        (Section::Sense, _) => table.set_sense(fields),
        (Section::ObjectiveName, _) => table.name_objective(fields),
        (_, [word]) => Err(format!("{} is not a section, nor a whole entry", quoted(word))),
        (Section::Rows, _) => table.add_row(fields),
        (Section::Columns, _) => table.add_entries(fields),
        (Section::Rhs, _) => table.set_row_values(fields, |row| &mut row.rhs),
        (Section::Ranges, _) => table.set_row_values(fields, |row| &mut row.range),
        (Section::Bounds, _) => table.set_bound(fields),
    }
}
