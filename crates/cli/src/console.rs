//! Standard error: notes, and a progress line on a terminal.

use std::fmt::Display;
use std::io::{IsTerminal, Write, stderr};
use std::sync::atomic::{AtomicBool, Ordering};

static SHOWS_PROGRESS: AtomicBool = AtomicBool::new(false);

/// Writes a line. A closed standard error must not stop a run, so failures are ignored.
pub(crate) fn say(line: impl Display) {
    clear_progress();
    let _ = writeln!(stderr(), "{}", printable(&line.to_string()));
}

pub(crate) fn note(line: impl Display) {
    say(format_args!("note: {line}"));
}

pub(crate) fn show_progress(line: &str) {
    if stderr().is_terminal() {
        SHOWS_PROGRESS.store(true, Ordering::Relaxed);
        // A line that wrapped could not be overwritten.
        let _ =
            write!(stderr(), "\r\x1b[K{}", printable(line).chars().take(78).collect::<String>());
    }
}

pub(crate) fn clear_progress() {
    if SHOWS_PROGRESS.swap(false, Ordering::Relaxed) {
        let _ = write!(stderr(), "\r\x1b[K");
    }
}

/// Text from a file or a checker must not be able to steer the terminal.
pub(crate) fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && !matches!(c, '\n' | '\t'), "\u{fffd}")
}

/// "1 trial", "2 trials".
pub(crate) fn trials(count: usize) -> String {
    format!("{count} trial{}", if count == 1 { "" } else { "s" })
}
