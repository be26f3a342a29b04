//! The text formats of `unknown-lp`. It reads and writes strings, and leaves files to its caller.
//!
//! ```
//! use unknown_lp_formats::{decode, read_problem};
//!
//! let problem = read_problem(&decode(b"oracle = 'all'\r\n[variables]\r\nd\xe9bit = [0, 5]"))?;
//! assert_eq!(problem.variables()[0].name(), "débit");
//! # Ok::<(), unknown_lp_formats::FormatError>(())
//! ```

mod error;
mod journal;
mod plot;
mod problem;
mod protocol;
mod sheets;

pub use error::FormatError;
pub use journal::{Event, Journal, Recorded};
pub use plot::plot;
pub use problem::read_problem;
pub use protocol::{
    Reply, Response, evidence_text, number_text, outcome_line, setting_line, trial_line, value_text,
};
pub use sheets::{
    Blank, Import, SheetError, SheetNote, read_sheet, read_table, write_table, write_worksheet,
};
#[doc(hidden)]
pub use unknown_lp_text::{LineSplitter, encoding_note};

/// Reads UTF-8 or UTF-16, with or without a byte order mark, and anything else as Windows-1252.
pub fn decode(bytes: &[u8]) -> std::borrow::Cow<'_, str> {
    unknown_lp_text::decode(bytes)
}
#[doc(hidden)]
pub use unknown_lp_text::as_word;
