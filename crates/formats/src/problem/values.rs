//! The plain values of a problem file, each with a message for when it is something else.

use std::ops::Range;

use toml::Spanned;
use toml::de::DeValue;

pub(super) type Value<'a> = Spanned<DeValue<'a>>;
/// Where a mistake is in the text, and its cause.
pub(super) type Mistake = (Range<usize>, String);

pub(super) fn switch(value: &Value, key: &str) -> Result<bool, Mistake> {
    value.get_ref().as_bool().ok_or_else(|| needs(value, key, "true or false"))
}

pub(super) fn range(value: &Value) -> Option<[f64; 2]> {
    let [low, high] = &value.get_ref().as_array()?[..] else { return None };
    Some([number(low)?, number(high)?])
}

pub(super) fn number(value: &Value) -> Option<f64> {
    match value.get_ref() {
        DeValue::Float(float) => float.as_str().parse().ok(),
        DeValue::Integer(integer) if integer.radix() == 10 => integer.as_str().parse().ok(),
        DeValue::Integer(integer) => {
            u64::from_str_radix(integer.as_str(), integer.radix()).ok().map(|n| n as f64)
        }
        _ => None,
    }
}

pub(super) fn whole_number(value: &Value, key: &str, least: u8) -> Result<u64, Mistake> {
    let whole = number(value).filter(|number| *number >= least.into() && number.fract() == 0.0);
    whole
        .map(|number| number as u64)
        .ok_or_else(|| needs(value, key, &format!("a whole number of at least {least}")))
}

pub(super) fn text<'a>(value: &'a Value, key: &str) -> Result<&'a str, Mistake> {
    value.get_ref().as_str().ok_or_else(|| needs(value, key, "text in quotes"))
}

/// A choice, which may be a boolean.
pub(super) fn word(value: &Value) -> Option<String> {
    value
        .get_ref()
        .as_str()
        .map(String::from)
        .or(value.get_ref().as_bool().map(|it| it.to_string()))
}

pub(super) fn texts<'a>(value: &'a Value, key: &str) -> Result<Vec<&'a str>, Mistake> {
    let list = value
        .get_ref()
        .as_array()
        .ok_or_else(|| needs(value, key, "a list, such as [\"a\", \"b\"]"))?;
    list.iter().map(|item| text(item, key)).collect()
}

pub(super) fn needs(value: &Value, key: &str, what: &str) -> Mistake {
    (value.span(), format!("`{key}` needs {what}"))
}
