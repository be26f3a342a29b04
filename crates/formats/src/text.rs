//! Text as people save it, and mistakes in it.

use std::borrow::Cow;
use std::str::Utf8Chunk;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The bytes that are looked at to recognise UTF-16 without a byte order mark.
const SNIFFED: usize = 200;
/// The most characters of a user's text that a message repeats.
const QUOTED: usize = 60;

/// A mistake in a text: its line, and what to change.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {cause}")]
pub struct FormatError {
    line: usize,
    cause: String,
}

impl FormatError {
    pub(crate) fn new(line: usize, cause: impl ToString) -> Self {
        Self { line, cause: cause.to_string() }
    }

    /// The line, counted from one.
    pub fn line(&self) -> usize {
        self.line
    }
}

/// Reads UTF-8 or UTF-16, with or without a byte order mark, and anything else as Windows-1252.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let start = &bytes[..bytes.len().min(SNIFFED)];
    let is_zero_at = |side: usize| {
        start.iter().skip(side).step_by(2).filter(|&&byte| byte == 0).count() * 4 > start.len()
    };
    let encoding = match Encoding::for_bom(bytes) {
        Some((marked, _)) => marked,
        None if is_zero_at(1) => UTF_16LE,
        None if is_zero_at(0) => UTF_16BE,
        None => return mostly_utf8(bytes),
    };
    encoding.decode_with_bom_removal(bytes).0
}

/// Each byte that is no part of UTF-8 is read as Windows-1252, so that one cannot garble the rest.
fn mostly_utf8(bytes: &[u8]) -> Cow<'_, str> {
    let mended = |chunk: Utf8Chunk| {
        chunk.valid().to_owned() + &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0
    };
    str::from_utf8(bytes).map_or_else(|_| bytes.utf8_chunks().map(mended).collect(), Cow::Borrowed)
}

/// The same text with LF for every kind of line end, and no byte order mark.
pub(crate) fn with_plain_lines(text: &str) -> String {
    text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n")
}

/// The line of a byte of some text.
pub(crate) fn line_at(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

/// The start of a user's text, safe to print.
pub(crate) fn quoted(text: &str) -> String {
    format!(
        "`{}`",
        text.chars().take(QUOTED).collect::<String>().replace(char::is_control, "\u{fffd}")
    )
}
