//! The problem file, in TOML.

use std::ops::Range;

use toml::Spanned;
use toml::de::{DeTable, DeValue};
use unknown_lp_model::{Field, OracleKind, Problem, ProblemBuilder, Roam, nearest_name};

use crate::FormatError;
use crate::text::{line_at, quoted, with_plain_lines};

const KEYS: [&str; 10] = [
    "variables",
    "oracle",
    "checks",
    "tolerance",
    "known",
    "maximize",
    "minimize",
    "gap",
    "roam",
    "coefficients",
];

type Value<'a> = Spanned<DeValue<'a>>;
/// Where a mistake is in the text, and its cause.
type Mistake = (Range<usize>, String);

/// Reads a problem file. Keywords may be in any letter case, and accented names need no quotes.
pub fn read_problem(text: &str) -> Result<Problem, FormatError> {
    let text: String = with_plain_lines(text).split_inclusive('\n').map(strictly_toml).collect();
    read(&text).map_err(|(span, cause)| FormatError::new(line_at(&text, span.start), cause))
}

fn read(text: &str) -> Result<Problem, Mistake> {
    let table = DeTable::parse(text).map_err(|error| {
        let cause = format!(
            "{}; the file must be TOML, with text in quotes and ranges as [low, high]",
            error.message()
        );
        (error.span().unwrap_or_default(), cause)
    })?;
    let mut entries: Vec<(String, &Value)> = Vec::new();
    let mut builder = Problem::builder();
    for (written, value) in table.get_ref() {
        let key = written.get_ref().to_lowercase();
        if entries.iter().any(|(seen, _)| *seen == key) {
            return Err((written.span(), format!("`{key}` is given twice")));
        }
        builder = set(builder, &key, value, written.span())?;
        entries.push((key, value));
    }
    builder
        .build()
        .map_err(|error| (locate(error.field(), &entries).unwrap_or_default(), error.to_string()))
}

fn set(
    builder: ProblemBuilder,
    key: &str,
    value: &Value,
    at: Range<usize>,
) -> Result<ProblemBuilder, Mistake> {
    let a_number = || number(value).ok_or_else(|| needs(value, key, "a number"));
    Ok(match key {
        "variables" => variables(builder, value)?,
        "oracle" => builder.oracle(oracle(value)?),
        "checks" => builder.checks(texts(value, key)?),
        "known" => texts(value, key)?.into_iter().fold(builder, ProblemBuilder::known),
        "maximize" => builder.maximize(text(value, key)?),
        "minimize" => builder.minimize(text(value, key)?),
        "tolerance" => builder.tolerance(a_number()?),
        "gap" => builder.gap(a_number()?),
        "roam" => builder.roam(roam(value)?),
        "coefficients" => builder.coefficients(whole_number(value, key)?),
        _ => return Err((at, not_a_key(key, value))),
    })
}

fn not_a_key(key: &str, value: &Value) -> String {
    let (shown, nearest) = (quoted(key), nearest_name(key, KEYS).unwrap_or_default());
    match range(value) {
        Some(_) => format!("{shown} looks like a variable; put it under [variables]"),
        None => format!("{shown} is not a key; did you mean `{nearest}`?"),
    }
}

fn variables(mut builder: ProblemBuilder, table: &Value) -> Result<ProblemBuilder, Mistake> {
    let DeValue::Table(variables) = table.get_ref() else {
        return Err(needs(table, "variables", "a table, headed [variables]"));
    };
    for (name, value) in variables {
        let (at, name) = (name.span(), name.get_ref().as_ref());
        let [low, high] = range(value).ok_or_else(|| (at, not_a_variable(name)))?;
        builder = builder.variable(name, low, high);
    }
    Ok(builder)
}

fn not_a_variable(name: &str) -> String {
    if KEYS.contains(&name.to_lowercase().as_str()) {
        format!("`{name}` is under [variables], so it reads as a variable; move it above that line")
    } else {
        format!("the variable {} needs a range of two numbers, such as [0, 1]", quoted(name))
    }
}

fn oracle(value: &Value) -> Result<OracleKind, Mistake> {
    text(value, "oracle")?.parse().map_err(|error| (value.span(), format!("{error}")))
}

fn roam(value: &Value) -> Result<Roam, Mistake> {
    match (value.get_ref(), number(value)) {
        (DeValue::Boolean(true), _) => Ok(Roam::Anywhere),
        (DeValue::Boolean(false), _) => Ok(Roam::No),
        (_, Some(times)) => Ok(Roam::Times(times)),
        _ => Err(needs(value, "roam", "true, false or a number")),
    }
}

/// Where the part of a problem is written.
fn locate(field: &Field, entries: &[(String, &Value)]) -> Option<Range<usize>> {
    let entry =
        |key: &str| entries.iter().find(|(written, _)| written == key).map(|(_, value)| *value);
    let value = match field {
        Field::Variable(name) => entry("variables")?.get_ref().get(name.as_str()),
        Field::Known(index) => entry("known")?.get_ref().get(*index),
        Field::Objective => entry("minimize").or(entry("maximize")),
        Field::Checks => entry("checks").or(entry("oracle")),
        other => entry(&other.to_string()),
    };
    value.map(Spanned::span)
}

fn range(value: &Value) -> Option<[f64; 2]> {
    let [low, high] = &value.get_ref().as_array()?[..] else { return None };
    Some([number(low)?, number(high)?])
}

fn number(value: &Value) -> Option<f64> {
    match value.get_ref() {
        DeValue::Float(float) => float.as_str().parse().ok(),
        DeValue::Integer(integer) if integer.radix() == 10 => integer.as_str().parse().ok(),
        DeValue::Integer(integer) => {
            u64::from_str_radix(integer.as_str(), integer.radix()).ok().map(|n| n as f64)
        }
        _ => None,
    }
}

fn whole_number(value: &Value, key: &str) -> Result<u64, Mistake> {
    let whole = number(value).filter(|number| *number >= 1.0 && number.fract() == 0.0);
    whole
        .map(|number| number as u64)
        .ok_or_else(|| needs(value, key, "a whole number of at least 1"))
}

fn text<'a>(value: &'a Value, key: &str) -> Result<&'a str, Mistake> {
    value.get_ref().as_str().ok_or_else(|| needs(value, key, "text in quotes"))
}

fn texts<'a>(value: &'a Value, key: &str) -> Result<Vec<&'a str>, Mistake> {
    let list = value
        .get_ref()
        .as_array()
        .ok_or_else(|| needs(value, key, "a list, such as [\"a\", \"b\"]"))?;
    list.iter().map(|item| text(item, key)).collect()
}

fn needs(value: &Value, key: &str, what: &str) -> Mistake {
    (value.span(), format!("`{key}` needs {what}"))
}

/// Mends the two things that people write and TOML refuses: a bare accented name, and `True`.
fn strictly_toml(line: &str) -> String {
    let Some((key, value)) = line.split_once('=').map(|(key, value)| (key.trim(), value)) else {
        return line.into();
    };
    let is_word = key.chars().all(|c| {
        c.is_ascii_alphanumeric() || matches!(c, '_' | '-') || !(c.is_ascii() || c.is_whitespace())
    });
    if is_word && !key.is_ascii() && value.trim_start().starts_with('[') {
        format!("\"{key}\" ={value}")
    } else if key.eq_ignore_ascii_case("roam") {
        line.to_lowercase().replacen("roam", key, 1)
    } else {
        line.into()
    }
}
