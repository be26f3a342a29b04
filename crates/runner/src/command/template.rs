//! The checker's command line.

use std::ffi::OsString;

use unknown_lp_formats::value_text;
use unknown_lp_model::{Problem, Variable};

use crate::words::shell_word;

/// A command, whose words may hold `{name}` for the value of a variable.
pub struct Template {
    words: Vec<OsString>,
    variables: Vec<Variable>,
}

impl Template {
    /// A program and its arguments.
    pub fn new(words: Vec<OsString>, problem: &Problem) -> Self {
        Self { words, variables: problem.variables().to_vec() }
    }

    /// Whether some word names a variable.
    pub fn has_placeholder(&self) -> bool {
        let text: Vec<_> = self.words.iter().map(|word| word.to_string_lossy()).collect();
        let text = text.join("\n");
        self.variables.iter().any(|variable| text.contains(&format!("{{{}}}", variable.name())))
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
fn fill(mut text: &str, variables: &[Variable], point: &[f64]) -> String {
    let mut filled = String::new();
    while let Some((before, after)) = text.split_once('{') {
        let named = variables.iter().zip(point).find_map(|(variable, value)| {
            Some((
                after.strip_prefix(variable.name())?.strip_prefix('}')?,
                value_text(*value, variable),
            ))
        });
        let (rest, replacement) = named.unwrap_or((after, "{".into()));
        filled += &(before.to_owned() + &replacement);
        text = rest;
    }
    filled + text
}

/// A command as it could be typed into a shell.
pub(super) fn shown(command: &[OsString]) -> String {
    command.iter().map(|word| shell_word(word)).collect::<Vec<_>>().join(" ")
}
