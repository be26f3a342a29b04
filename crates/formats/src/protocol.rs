//! The lines that pass between a solver and a checker.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use unknown_lp_model::{Answer, Problem, Variable};

use crate::decode;

/// One line of a checker's output.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reply {
    /// `pass`, or `fail` and some names.
    Answer(Answer),
    /// `error`, and any text. It is no evidence about the checks.
    Error(String),
    /// A blank line or a comment.
    Nothing,
    /// Anything else.
    Unreadable,
}

impl Reply {
    /// Reads a line. Keywords may be in any letter case, and names are split at spaces and commas.
    pub fn read(line: &str) -> Self {
        let line = line.trim_start_matches('\u{feff}').trim();
        let (keyword, rest) = line.split_once(is_separator).unwrap_or((line, ""));
        match keyword.to_ascii_lowercase().as_str() {
            _ if line.is_empty() || line.starts_with('#') => Self::Nothing,
            "pass" if rest.is_empty() => Self::Answer(Answer::Pass),
            "fail" => {
                Self::Answer(Answer::fail(rest.split(is_separator).filter(|name| !name.is_empty())))
            }
            "error" => Self::Error(rest.trim().into()),
            _ => Self::Unreadable,
        }
    }
}

/// Splits a checker's output into lines as it arrives, in UTF-16 or anything else that [`decode`] reads.
///
/// ```
/// use unknown_lp_formats::LineSplitter;
///
/// let mut splitter = LineSplitter::default();
/// assert_eq!(splitter.push(b"fail a\npa"), ["fail a"]);
/// assert_eq!(splitter.push(b"ss\n"), ["pass"]);
/// ```
#[derive(Clone, Debug, Default)]
#[doc(hidden)]
pub struct LineSplitter {
    unfinished: Vec<u8>,
    /// The kind of UTF-16, from the first line that was in it. A launcher may speak before that.
    wide: Option<&'static Encoding>,
}

impl LineSplitter {
    /// Takes more bytes, and gives the lines that they complete.
    pub fn push(&mut self, bytes: &[u8]) -> Vec<String> {
        self.unfinished.extend(bytes);
        let (mut lines, mut start) = (Vec::new(), 0);
        // It takes two bytes to tell the encoding, and no reply is shorter.
        while let rest @ [first, second, ..] = &self.unfinished[start..] {
            self.wide = self.wide.or(wide_encoding([*first, *second]));
            let end = self.line_end();
            let Some(units) = rest.chunks(end.len()).position(|unit| unit == end) else { break };
            lines.push(self.text(&rest[..units * end.len()]));
            start += (units + 1) * end.len();
        }
        self.unfinished.drain(..start);
        lines
    }

    /// How many bytes wait for the end of their line.
    pub fn waiting(&self) -> usize {
        self.unfinished.len()
    }

    /// Takes out the last line, which has no end.
    pub fn take_rest(&mut self) -> String {
        let rest = std::mem::take(&mut self.unfinished);
        self.text(&rest)
    }

    fn line_end(&self) -> &'static [u8] {
        match self.wide {
            None => b"\n",
            Some(encoding) if encoding == UTF_16LE => b"\n\0",
            Some(_) => b"\0\n",
        }
    }

    fn text(&self, line: &[u8]) -> String {
        match self.wide {
            Some(encoding) => encoding.decode_with_bom_removal(line).0.into_owned(),
            None => decode(line).into_owned(),
        }
    }
}

/// The kind of UTF-16 that a line is in, if it starts with a byte order mark or with such ASCII.
fn wide_encoding(start: [u8; 2]) -> Option<&'static Encoding> {
    match start {
        [0xff, 0xfe] | [1..0x80, 0] => Some(UTF_16LE),
        [0xfe, 0xff] | [0, 1..0x80] => Some(UTF_16BE),
        _ => None,
    }
}

/// The shortest decimal that reads back as the same double.
pub fn number_text(value: f64) -> String {
    // Plain digits suit more readers, until they are mostly zeros. Adding zero drops a sign from it.
    if value == 0.0 || (1e-7..1e21).contains(&value.abs()) {
        (value + 0.0).to_string()
    } else {
        format!("{value:e}")
    }
}

/// A trial as a checker reads it, without the line's end.
pub fn trial_line(point: &[f64]) -> String {
    point.iter().map(|&value| number_text(value)).collect::<Vec<_>>().join(" ")
}

/// A value as people and checkers see it: a choice's word, or as in [`number_text`].
pub fn value_text(value: f64, variable: &Variable) -> String {
    if variable.choices().is_some() { variable.show(value) } else { number_text(value) }
}

/// Like [`trial_line`], with each choice as its word.
pub fn setting_line(point: &[f64], problem: &Problem) -> String {
    let values = point.iter().zip(problem.variables());
    values.map(|(&value, variable)| value_text(value, variable)).collect::<Vec<_>>().join(" ")
}

pub(crate) fn is_separator(c: char) -> bool {
    c.is_whitespace() || c == ','
}
