//! The MPS format, free or fixed. Each line is read as whichever makes sense of it.

mod entries;
mod fields;
mod sets;

use self::entries::Entries;
use self::fields::{fixed, is_blank, without_card_number, without_comment};
use crate::program::{lines, quoted};
use crate::{LinearProgram, ReadError};

/// Sections that change the problem into something other than a linear program.
const NOT_LINEAR: [&str; 10] = [
    "QUADOBJ",
    "QMATRIX",
    "QSECTION",
    "QCMATRIX",
    "CSECTION",
    "SOS",
    "SETS",
    "INDICATORS",
    "GENCONS",
    "PWLOBJ",
];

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
    /// Integrality is dropped, and entries that repeat are summed. A right-hand side on the
    /// objective is minus its constant. Of several sets of values in a section, the first is used.
    ///
    /// # Errors
    ///
    /// If the text has a mistake, is not a linear program, or is too large.
    pub fn from_mps(text: &str) -> Result<Self, ReadError> {
        let (mut entries, mut section, mut last) = (Entries::default(), Section::Name, 1);
        let contents = lines(text).filter(|(_, content)| !is_comment(content));
        let mut indented =
            contents.clone().filter(|(_, content)| content.starts_with(char::is_whitespace));
        let is_fixed = indented.all(|(_, content)| fixed(content).is_some());
        if let Some((line, sense)) = sense_in_a_comment(text) {
            entries.set_sense(&[sense]).map_err(|cause| ReadError { line, cause })?;
        }
        for (line, content) in contents {
            let at = |cause| ReadError { line, cause };
            last = line;
            match header(content).map_err(at)? {
                Some((Section::End, _)) => return entries.finish().map_err(at),
                Some((next, rest)) => {
                    section = next;
                    if section != Section::Name && !rest.is_empty() {
                        apply(&mut entries, section, &rest).map_err(at)?;
                    }
                }
                None => read_line(&mut entries, section, content, is_fixed).map_err(at)?,
            }
        }
        Err(ReadError {
            line: last,
            cause: "the file ends without ENDATA; is it empty or cut short?".into(),
        })
    }
}

fn is_comment(line: &str) -> bool {
    line.starts_with('*')
        || is_blank(without_card_number(line))
        || line.trim_start().starts_with("$ ")
}

/// PuLP gives the sense only in a comment at the top, as `*SENSE:Maximize`.
fn sense_in_a_comment(text: &str) -> Option<(usize, &str)> {
    let mut top = lines(text).take_while(|(_, line)| !line.trim().eq_ignore_ascii_case("ROWS"));
    top.find_map(|(number, line)| {
        let (key, value) = line.strip_prefix('*')?.split_once(':')?;
        let sense = value.split_whitespace().next()?;
        let is_sense = ["max", "min"].contains(&sense.get(..3)?.to_ascii_lowercase().as_str());
        (is_sense && key.trim().eq_ignore_ascii_case("SENSE")).then(|| (number, &sense[..3]))
    })
}

/// The section that a line starts, if any, and the words that follow its keyword.
fn header(line: &str) -> Result<Option<(Section, Vec<&str>)>, String> {
    let mut words = without_card_number(line).split_whitespace();
    let keyword = words.next().unwrap_or_default().to_ascii_uppercase();
    let rest: Vec<&str> = words.take_while(|word| !word.starts_with(['$', '*'])).collect();
    let (alone, at_margin) = (rest.is_empty(), !line.starts_with(char::is_whitespace));
    let section = match keyword.as_str() {
        "NAME" if at_margin || alone => Section::Name,
        "OBJSENSE" if at_margin || alone => Section::Sense,
        "OBJNAME" if at_margin || alone => Section::ObjectiveName,
        "ROWS" | "LAZYCONS" | "USERCUTS" if alone => Section::Rows,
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
///
/// `FR set y 1` makes sense both ways. Its fixed fields come first if the whole file keeps to
/// their columns, or if they hold a known name with a space in it.
fn read_line(
    entries: &mut Entries,
    section: Section,
    line: &str,
    is_fixed: bool,
) -> Result<(), String> {
    let fixed = fixed(line).unwrap_or_default();
    let has_spaced_name = fixed.iter().any(|field| field.contains(' ') && entries.knows(field));
    let all_words: Vec<&str> = line.split_whitespace().collect();
    let plain: Vec<&str> = without_comment(line).split_whitespace().collect();
    let has_comment = plain.len() < all_words.len();
    if (is_fixed && !has_comment || has_spaced_name) && apply(entries, section, &fixed).is_ok() {
        return Ok(());
    }
    apply(entries, section, &all_words)
        .or_else(|_| apply(entries, section, &plain))
        .or_else(|fault| apply(entries, section, &fixed).map_err(|_| fault))
}

/// On an error, nothing changes.
fn apply(entries: &mut Entries, section: Section, fields: &[&str]) -> Result<(), String> {
    match (section, fields) {
        (_, []) => Err("the line is empty".into()),
        (Section::Name | Section::End, [word, ..]) => {
            Err(format!("{} is not a section; ROWS should come first", quoted(word)))
        }
        (Section::Sense, _) => entries.set_sense(fields),
        (Section::ObjectiveName, _) => entries.name_objective(fields),
        (_, [word]) => Err(format!("{} is not a section, nor a whole entry", quoted(word))),
        (Section::Rows, _) => entries.add_row(fields),
        (Section::Columns, _) => entries.add_entries(fields),
        (Section::Rhs, _) => entries.set_right_hand_sides(fields),
        (Section::Ranges, _) => entries.set_ranges(fields),
        (Section::Bounds, _) => entries.set_bound(fields),
    }
}
