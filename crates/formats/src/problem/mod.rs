//! The problem file, in TOML.

mod limits;
mod values;
mod variables;

use std::ops::Range;

use toml::Spanned;
use toml::de::{DeTable, DeValue};
use unknown_lp_model::{Curved, Field, OracleKind, Problem, ProblemBuilder, Roam, did_you_mean};

use self::values::{Mistake, Value, needs, number, range, switch, text, texts, whole_number, word};
use self::variables::{entries, hints, variables};
use crate::FormatError;
use unknown_lp_text::{number_text, quoted, with_plain_lines};

const KEYS: [&str; 22] = [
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
    "curved",
    "noisy",
    "confirm",
    "target",
    "patience",
    "centre",
    "margin",
    "hints",
    "limits",
    "reliability",
    "rules",
    "start",
];

/// Reads a problem file. Keywords may be in any letter case, and accented names need no quotes.
/// Text that was pasted from a page may keep its no-break spaces, curly quotes and Markdown fences.
pub fn read_problem(text: &str) -> Result<Problem, FormatError> {
    let text = with_plain_lines(text);
    // Names may really hold such characters, so they are replaced only in a file that is not TOML.
    let mut strict: String = text.split_inclusive('\n').map(strictly_toml).collect();
    if DeTable::parse(&strict).is_err() {
        strict = text.split_inclusive('\n').map(|line| strictly_toml(&as_typed(line))).collect();
    }
    read(&strict).map_err(|(span, cause)| FormatError::new(line_at(&strict, span.start), cause))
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
        let key = spelt_one_way(written.get_ref());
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
        "rules" => texts(value, key)?.into_iter().fold(builder, ProblemBuilder::rule),
        "start" => starts(builder, value)?,
        "maximize" | "minimize" => objective(builder, key, value)?,
        "tolerance" => builder.tolerance(a_number()?),
        "gap" => builder.gap(a_number()?),
        "roam" => builder.roam(roam(value)?),
        "coefficients" => builder.coefficients(whole_number(value, key, 1)?),
        "curved" => builder.curved(curved(value)?),
        "noisy" => builder.noisy(switch(value, key)?),
        "confirm" => builder.confirm(whole_number(value, key, 0)? as usize),
        "target" => builder.target(a_number()?),
        "patience" => builder.patience(whole_number(value, key, 1)? as usize),
        "centre" => builder.centre(switch(value, key)?),
        "margin" => margin(builder, value)?,
        "reliability" => builder.reliability(a_number()?),
        "hints" => hints(builder, value)?,
        "limits" => limits::limits(builder, value)?,
        _ => return Err((at, not_a_key(key, value))),
    })
}

fn spelt_one_way(key: &str) -> String {
    match key.to_lowercase().as_str() {
        "center" => "centre".into(),
        "maximise" => "maximize".into(),
        "minimise" => "minimize".into(),
        other => other.into(),
    }
}

fn not_a_key(key: &str, value: &Value) -> String {
    let shown = quoted(key);
    let describes = |(key, _): &(String, _)| ["range", "values", "choices"].contains(&key.as_str());
    if range(value).is_some() || entries(value).iter().any(describes) {
        return format!("{shown} looks like a variable; put it under [variables]");
    }
    if entries(value).iter().any(|(key, _)| key == "min" || key == "max") {
        return format!("{shown} looks like a limit; put it under [limits]");
    }
    match did_you_mean(key, KEYS).as_str() {
        "" => format!("{shown} is not a key; the keys are {}", KEYS.join(", ")),
        advice => format!("{shown} is not a key{advice}"),
    }
}

fn objective(builder: ProblemBuilder, key: &str, value: &Value) -> Result<ProblemBuilder, Mistake> {
    let is_maximum = key == "maximize";
    match (value.get_ref().as_str(), &entries(value)[..]) {
        (Some(sum), _) if is_maximum => Ok(builder.maximize(sum)),
        (Some(sum), _) => Ok(builder.minimize(sum)),
        (_, [(only, name)]) if only == "measured" => {
            let names = if name.get_ref().is_array() {
                texts(name, "measured")?
            } else {
                vec![text(name, "measured")?]
            };
            Ok(builder.optimize_measured(
                if is_maximum { 1.0 } else { -1.0 },
                names.into_iter().map(Into::into).collect(),
            ))
        }
        _ => Err(needs(
            value,
            key,
            "text in quotes, such as \"2*x + y\", or { measured = \"NAME\" }",
        )),
    }
}

/// A lone table stands for a list of one.
fn starts(mut builder: ProblemBuilder, value: &Value) -> Result<ProblemBuilder, Mistake> {
    let wrong = |value| {
        needs(value, "start", "a list of settings, as in [{ heat = 180, solvent = \"water\" }]")
    };
    for start in value.get_ref().as_array().map_or(std::slice::from_ref(value), |list| list) {
        let mut values = Vec::new();
        for (name, value) in start.get_ref().as_table().ok_or_else(|| wrong(start))? {
            let text = word(value).or(number(value).map(number_text));
            values.push((name.get_ref().to_string(), text.ok_or_else(|| wrong(value))?));
        }
        builder = builder.start(values);
    }
    Ok(builder)
}

fn margin(builder: ProblemBuilder, value: &Value) -> Result<ProblemBuilder, Mistake> {
    let wrong = |value| {
        needs(value, "margin", "a number, or one for each of some variables, as in { heat = 5 }")
    };
    let Some(table) = value.get_ref().as_table() else {
        return Ok(builder.margin(number(value).ok_or_else(|| wrong(value))?));
    };
    let mut distances = Vec::new();
    for (name, distance) in table {
        distances
            .push((name.get_ref().to_string(), number(distance).ok_or_else(|| wrong(distance))?));
    }
    Ok(builder.margins(distances))
}

fn curved(value: &Value) -> Result<Curved, Mistake> {
    match value.get_ref() {
        DeValue::Boolean(true) => Ok(Curved::Yes),
        DeValue::Boolean(false) => Ok(Curved::No),
        DeValue::Array(_) => {
            Ok(Curved::Only(texts(value, "curved")?.into_iter().map(Into::into).collect()))
        }
        _ => Err(needs(value, "curved", "true, false or a list of names")),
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
        Field::Limit(name) => entry("limits")?.get_ref().get(name.as_str()),
        Field::Hint(check) => entry("hints")?.get_ref().get(check.as_str()),
        Field::Known(index) => entry("known")?.get_ref().get(*index),
        Field::Rule(index) => entry("rules")?.get_ref().get(*index),
        Field::Start(index) => entry("start")?.get_ref().get(*index).or(entry("start")),
        Field::Objective => entry("minimize").or(entry("maximize")),
        Field::Checks => entry("checks").or(entry("oracle")),
        other => entry(&other.to_string()),
    };
    value.map(Spanned::span)
}

/// A line without what web pages and word processors do to it.
fn as_typed(line: &str) -> String {
    if line.trim_start().starts_with("```") || line.trim_start().starts_with("~~~") {
        return "\n".into();
    }
    let plain = |c: char| match c {
        '\u{201c}' | '\u{201d}' | '\u{201e}' => '"',
        '\u{2018}' | '\u{2019}' if !line.contains(['"', '\u{201c}']) => '\'',
        '\u{2212}' => '-',
        '\u{200b}' => ' ',
        _ if c.is_whitespace() && !c.is_ascii() => ' ',
        _ => c,
    };
    line.chars().map(plain).collect()
}

/// Mends the two things that people write and TOML refuses: a bare accented name, and `True`.
fn strictly_toml(line: &str) -> String {
    let Some((key, value)) = line.split_once('=').map(|(key, value)| (key.trim(), value)) else {
        return line.into();
    };
    let is_word = key.chars().all(|c| {
        c.is_ascii_alphanumeric() || matches!(c, '_' | '-') || !(c.is_ascii() || c.is_whitespace())
    });
    let value = with_plain_switches(value);
    if is_word && !key.is_ascii() && value.trim_start().starts_with(['[', '{']) {
        format!("\"{key}\" ={value}")
    } else {
        format!("{}={value}", line.split('=').next().unwrap_or_default())
    }
}

/// A value with `True` and `FALSE` in lower case, up to its first quotation mark.
fn with_plain_switches(value: &str) -> String {
    let (bare, quoted) = value.split_at(value.find(['"', '\'']).unwrap_or(value.len()));
    let mut plain = String::new();
    for (index, piece) in bare.split('=').enumerate() {
        let word =
            piece.trim_start().split([' ', '\t', '\n', ',', '}', '#']).next().unwrap_or_default();
        let is_switch = word.eq_ignore_ascii_case("true") || word.eq_ignore_ascii_case("false");
        plain += if index > 0 { "=" } else { "" };
        plain +=
            &if is_switch { piece.replacen(word, &word.to_lowercase(), 1) } else { piece.into() };
    }
    plain + quoted
}

/// The line of a byte of some text.
fn line_at(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}
