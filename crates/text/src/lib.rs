//! Text as people and checkers write it: encodings, numbers, replies and reports.
//!
//! Problem files, sheets and the wire all share these. This crate is internal to `unknown-lp`, and
//! any release may change it.

mod encoding;
mod lines;
mod names;
pub mod reply;
pub mod report;

use unicode_normalization::UnicodeNormalization;

pub use self::encoding::{GUESSED_ENCODING, decode, decode_with_clues, encoding_note, is_binary};
pub use self::lines::LineSplitter;
pub use self::names::{as_word, names_in};

/// The most characters of a user's text that a message repeats.
const QUOTED: usize = 60;

/// The same text with LF for every kind of line end, and no byte order mark.
pub fn with_plain_lines(text: &str) -> String {
    text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n")
}

/// Text in which each accent is one character with its letter, as some systems do not write it.
pub fn composed(text: &str) -> String {
    text.nfc().collect()
}

/// The start of a user's text, safe to print.
pub fn quoted(text: &str) -> String {
    format!(
        "`{}`",
        text.chars().take(QUOTED).collect::<String>().replace(char::is_control, "\u{fffd}")
    )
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
