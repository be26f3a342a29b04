//! The text formats of `unknown-lp`. It reads and writes strings, and leaves files to its caller.
//!
//! ```
//! use unknown_lp_formats::{decode, read_problem};
//!
//! let problem = read_problem(&decode(b"oracle = 'all'\r\n[variables]\r\nd\xe9bit = [0, 5]"))?;
//! assert_eq!(problem.variables()[0].name(), "débit");
//! # Ok::<(), unknown_lp_formats::FormatError>(())
//! ```

mod journal;
mod plot;
mod problem;
mod protocol;
mod reply;
mod table;
mod text;

pub use journal::{Event, Journal, Recorded};
pub use plot::plot;
pub use problem::read_problem;
pub use protocol::{LineSplitter, Reply, number_text, setting_line, trial_line, value_text};
pub use reply::{Response, outcome_line};
pub use table::{
    Blank, Import, SheetError, SheetNote, read_sheet, read_table, write_table, write_worksheet,
};
pub use text::{FormatError, decode, encoding_note};
