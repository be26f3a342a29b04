//! Numbers and choices in a table's cells.

use unknown_lp_model::Variable;

use crate::words::{NOT_CALCULATED, is_spreadsheet_error, narrowed};
use unknown_lp_text::{composed, quoted};

/// How a table writes its numbers.
#[derive(Clone, Copy)]
pub(crate) struct Numbers {
    /// The marks that may group thousands in this table.
    doubtful: &'static [char],
    /// Whether nothing shows which mark the table uses for decimals.
    is_unknown: bool,
}

impl Numbers {
    /// `is_point_usual` says that decimals have points, though a cell of text may stray from that.
    pub(crate) fn new<'a>(
        is_point_usual: bool,
        cells: impl Iterator<Item = &'a str> + Clone,
    ) -> Self {
        let shows = |mark| cells.clone().any(|cell| is_surely_decimal(mark, cell));
        let (shows_points, shows_commas) = (shows('.'), shows(','));
        let has_commas = || cells.clone().any(|cell| cell.contains(','));
        let doubtful: &[char] = match (is_point_usual, shows_points, shows_commas) {
            (true, false, true) | (false, true, true) => &['.', ','],
            (true, ..) | (false, true, false) => &[','],
            (false, false, _) if has_commas() => &['.'],
            (false, false, _) => &[],
        };
        Self { doubtful, is_unknown: !is_point_usual && !shows_points && !shows_commas }
    }

    /// Whether a cell is read as a decimal, though nothing shows that it is not thousands.
    pub(crate) fn is_a_guess(self, cell: &str) -> bool {
        self.is_unknown && cell.split_once(['.', ',']).is_some_and(may_be_thousands)
    }

    /// A variable's value, put on its step if it is within rounding of one.
    pub(crate) fn value(self, cell: &str, variable: &Variable) -> Result<f64, String> {
        let name = variable.name();
        let Some(choices) = variable.choices() else {
            let number = self.read(cell).map_err(|cause| format!("{name}: {cause}"))?;
            return Ok(variable.on_its_steps(number).unwrap_or(number));
        };
        let word = from_text(cell);
        variable.read(word).or_else(|error| {
            let alike = choices.iter().position(|choice| composed(choice) == composed(word));
            alike.map(|index| index as f64).ok_or(error.to_string())
        })
    }

    /// Reads a number with a decimal point or comma, unless that could as well group thousands.
    pub(crate) fn read(self, cell: &str) -> Result<f64, String> {
        let text = narrowed(from_text(cell)).replace('\u{2212}', "-");
        if text.split_once(self.doubtful).is_some_and(may_be_thousands) {
            return Err(format!(
                "{} could be a decimal or thousands; write it with the table's own decimal mark, or none",
                quoted(cell)
            ));
        }
        let plain = text.replace(',', ".").parse().ok();
        let value = plain.or_else(|| ungrouped(&text)).filter(|value: &f64| value.is_finite());
        value.ok_or_else(|| no_number(cell))
    }
}

/// Whether a cell was meant as a number, though it may be a bad one. A unit such as `1/s` was not.
pub(crate) fn is_like_a_number(cell: &str) -> bool {
    let digits =
        from_text(cell).trim_start_matches(['-', '+', '\u{2212}', '.', ',', '~', '<', '>', ' ']);
    let is_unit = digits.starts_with("1/");
    (digits.starts_with(char::is_numeric) && !is_unit)
        || digits.parse::<f64>().is_ok()
        || is_spreadsheet_error(cell)
}

/// Text that a spreadsheet will not take for a formula, a number or a date.
pub(crate) fn as_text(text: &str) -> String {
    let is_plain = text.starts_with(|c: char| c.is_alphabetic() || c == '_') || text.is_empty();
    if is_plain { text.into() } else { format!("'{text}") }
}

pub(crate) fn from_text(cell: &str) -> &str {
    cell.strip_prefix('\'').unwrap_or(cell)
}

/// Why a cell that shows a spreadsheet's error cannot be read.
pub(crate) fn explain_error(cell: &str) -> String {
    match cell {
        NOT_CALCULATED => {
            "a formula has no saved value; open the file in a spreadsheet, and save it".into()
        }
        "#DATE!" => {
            "a cell holds a date or a time; format it as a number or as text, and type it again"
                .into()
        }
        _ => format!("{} is the spreadsheet's error, and no value", quoted(cell)),
    }
}

fn is_surely_decimal(mark: char, cell: &str) -> bool {
    let Some((whole, rest)) = cell.split_once(mark) else { return false };
    let is_digits = !rest.is_empty() && rest.bytes().all(|byte| byte.is_ascii_digit());
    is_digits && is_like_a_number(cell) && !may_be_thousands((whole, rest))
}

fn may_be_thousands((whole, rest): (&str, &str)) -> bool {
    is_leading_group(whole) && is_later_group(rest)
}

/// A number whose thousands are grouped beyond doubt, such as `1 000,5`, `1.000,5` or `1,000,000`.
fn ungrouped(text: &str) -> Option<f64> {
    let mark = text.chars().find(|c| ",.'\u{2019} \u{a0}\u{202f}\u{2009}".contains(*c))?;
    let is_decimal_mark = |c: char| c != mark && matches!(c, '.' | ',');
    let (whole, decimals) = text.split_once(is_decimal_mark).unwrap_or((text, "0"));
    let mut groups = whole.split(mark);
    if !groups.next().is_some_and(is_leading_group) || !groups.all(is_later_group) {
        return None;
    }
    format!("{}.{decimals}", whole.replace(mark, "")).parse().ok()
}

fn is_leading_group(text: &str) -> bool {
    let digits = text.trim_start_matches(['-', '+']);
    (1..=3).contains(&digits.len()) && !digits.starts_with('0')
}

fn is_later_group(text: &str) -> bool {
    text.len() == 3 && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn no_number(cell: &str) -> String {
    match cell {
        "" => "the cell is blank, and needs a number".into(),
        _ if is_spreadsheet_error(cell) => explain_error(cell),
        _ if cell.ends_with('%') => {
            format!(
                "{} could be a share or a number of percent; write it without the sign",
                quoted(cell)
            )
        }
        _ => format!("{} is not a finite number", quoted(cell)),
    }
}
