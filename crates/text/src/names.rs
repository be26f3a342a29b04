//! Names on a line: split at spaces and commas, except within double quotes.

use std::borrow::Cow;

use unknown_lp_model::is_one_word;

pub(crate) fn is_separator(c: char) -> bool {
    c.is_whitespace() || c == ','
}

/// A name as a line holds it: as it is or, if it has a space or a comma, as a JSON string.
pub fn as_word(name: &str) -> Cow<'_, str> {
    if is_one_word(name) { name.into() } else { serde_json::Value::from(name).to_string().into() }
}

/// The names on a line. Quotes around a single word are part of it, since it needs none.
///
/// ```
/// assert_eq!(unknown_lp_text::names_in(r#"a,b "c, d" "e""#), ["a", "b", "c, d", "\"e\""]);
/// ```
pub fn names_in(mut line: &str) -> Vec<String> {
    let mut names = Vec::new();
    loop {
        line = line.trim_start_matches(is_separator);
        if line.is_empty() {
            return names;
        }
        let (name, length) = phrase_at_start(line).unwrap_or_else(|| {
            let length = line.find(is_separator).unwrap_or(line.len());
            (line[..length].into(), length)
        });
        names.push(name);
        line = &line[length..];
    }
}

/// The name in quotes that some text starts with, and the bytes that it takes up.
pub(crate) fn phrase_at_start(text: &str) -> Option<(String, usize)> {
    let quoted = Some(text).filter(|text| text.starts_with('"'))?;
    let mut strings = serde_json::Deserializer::from_str(quoted).into_iter::<String>();
    let name = strings.next()?.ok().filter(|name| !is_one_word(name))?;
    let length = strings.byte_offset();
    text[length..]
        .chars()
        .next()
        .is_none_or(|c| is_separator(c) || c == '=')
        .then_some((name, length))
}
