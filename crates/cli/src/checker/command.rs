//! The checker's command line.

use std::ffi::OsString;

use unknown_lp::Problem;
use unknown_lp::formats::number_text;

/// A command, whose words may hold `{name}` for the value of a variable.
pub(crate) struct Template {
    words: Vec<OsString>,
    variables: Vec<String>,
}

impl Template {
    pub(crate) fn new(words: Vec<OsString>, problem: &Problem) -> Self {
        let variables = problem.variables().iter().map(|variable| variable.name().into()).collect();
        Self { words, variables }
    }

    pub(crate) fn has_placeholder(&self) -> bool {
        let text: Vec<_> = self.words.iter().map(|word| word.to_string_lossy()).collect();
        let text = text.join("\n");
        self.variables.iter().any(|name| text.contains(&format!("{{{name}}}")))
    }

    pub(super) fn as_typed(&self) -> Vec<OsString> {
        self.words.clone()
    }

    pub(super) fn filled(&self, point: &[f64]) -> Vec<OsString> {
        let filled = |word: &OsString| match word.to_str() {
            Some(text) => fill(text, &self.variables, point).into(),
            None => word.clone(),
        };
        self.words.iter().map(filled).collect()
    }
}

/// Replaces each `{name}` by its value, in one pass, and leaves other braces alone.
fn fill(mut text: &str, names: &[String], point: &[f64]) -> String {
    let mut filled = String::new();
    while let Some((before, after)) = text.split_once('{') {
        let named = names.iter().zip(point).find_map(|(name, value)| {
            Some((after.strip_prefix(name)?.strip_prefix('}')?, number_text(*value)))
        });
        let (rest, replacement) = named.unwrap_or((after, "{".into()));
        filled += &(before.to_owned() + &replacement);
        text = rest;
    }
    filled + text
}

/// A command as it could be typed into a shell.
pub(super) fn shown(command: &[OsString]) -> String {
    let word = |word: &OsString| {
        let word = word.to_string_lossy();
        let is_plain = !word.is_empty()
            && word.chars().all(|c| c.is_alphanumeric() || "-_./=:,+@".contains(c));
        if is_plain { word.into_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
    };
    command.iter().map(word).collect::<Vec<_>>().join(" ")
}
