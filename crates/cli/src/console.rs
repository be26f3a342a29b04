//! Standard error: notes, and a progress line on a terminal.

use std::fmt::Display;
use std::io::{IsTerminal, Write, stderr};
use std::sync::atomic::{AtomicBool, Ordering};

use unknown_lp::runner::words::printable;
use unknown_lp::runner::{Notice, Observer, Progress};

use crate::signals::Interruption;

static SHOWS_PROGRESS: AtomicBool = AtomicBool::new(false);

/// The user at a terminal, who watches a run and may interrupt it.
pub(crate) struct Console(pub(crate) Interruption);

/// Writes a line. A closed standard error must not stop a run, so failures are ignored.
pub(crate) fn say(line: impl Display) {
    clear_progress();
    let _ = writeln!(stderr(), "{}", printable(&line.to_string()));
}

pub(crate) fn note(line: impl Display) {
    say(format_args!("note: {line}"));
}

fn show_progress(line: &str) {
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

/// Shows a notice, with the flag that acts on it.
pub(crate) fn notice(notice: &Notice) {
    match notice {
        Notice::Saved(journal) => {
            note(format_args!("{notice}; to resume, add --journal {}", journal.display()));
        }
        Notice::Unsaved(_) => note(format_args!("{notice}; use --journal to keep them")),
        _ => note(notice),
    }
}

impl Observer for Console {
    fn notice(&mut self, news: &Notice) {
        notice(news);
    }

    fn progress(&mut self, progress: &Progress) {
        show_progress(&progress.to_string());
    }

    fn is_interrupted(&mut self) -> bool {
        self.0.has_come()
    }
}
