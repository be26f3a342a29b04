//! Standard error: notes, and a progress line on a terminal.

use std::fmt::Display;
use std::io::{IsTerminal, Write, stderr};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use unknown_lp::formats::SheetNote;
use unknown_lp::runner::words::printable;
use unknown_lp::runner::{Notice, Observer, Progress};

use crate::signals::Interruption;

/// Work that has shown nothing for this long gets a line that counts its seconds.
const QUIET: Duration = Duration::from_secs(1);
/// A line that wrapped could not be overwritten.
const WIDTH: usize = 78;

static LINE: Mutex<Line> =
    Mutex::new(Line { progress: String::new(), since: None, is_shown: false });

/// The progress line.
struct Line {
    /// Where the run last stood, and when.
    progress: String,
    since: Option<Instant>,
    is_shown: bool,
}

/// The user at a terminal, who watches a run and may interrupt it.
pub(crate) struct Console(pub(crate) Interruption);

/// Writes a line. A closed standard error must not stop a run, so failures are ignored.
pub(crate) fn say(text: impl Display) {
    let mut line = line();
    line.clear();
    let _ = writeln!(stderr(), "{}", printable(&text.to_string()));
}

pub(crate) fn note(line: impl Display) {
    say(format_args!("note: {line}"));
}

/// Counts the seconds, if there has been no progress for a while.
pub(crate) fn show_that_work_goes_on() {
    let mut line = line();
    let quiet = line.since.get_or_insert_with(Instant::now).elapsed();
    if quiet >= QUIET {
        let text =
            format!("working for {} s (Ctrl-C stops it); {}", quiet.as_secs(), line.progress);
        line.show(text.trim_end_matches([';', ' ']));
    }
}

pub(crate) fn clear_progress() {
    line().clear();
}

impl Line {
    fn show(&mut self, text: &str) {
        if stderr().is_terminal() {
            self.is_shown = true;
            let text: String = printable(text).chars().take(WIDTH).collect();
            let _ = write!(stderr(), "\r\x1b[K{text}");
        }
    }

    fn clear(&mut self) {
        if std::mem::take(&mut self.is_shown) {
            let _ = write!(stderr(), "\r\x1b[K");
        }
    }
}

fn line() -> MutexGuard<'static, Line> {
    LINE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Shows a notice, with the flag that acts on it.
pub(crate) fn notice(notice: &Notice) {
    match notice {
        Notice::Saved(journal) => {
            note(format_args!("{notice}; to resume, add --journal {}", journal.display()));
        }
        Notice::Unsaved(_) => note(format_args!("{notice}; use --journal to keep them")),
        Notice::Sheet(SheetNote::BlankPasses(_)) => {
            note(format_args!(
                "{notice}; if that is wrong, `undo` the trial, and import with --blank skip"
            ));
        }
        Notice::Sheet(SheetNote::BlanksLeftOut(_)) => {
            note(format_args!("{notice}; if it means a pass, import again with --blank pass"));
        }
        _ => note(notice),
    }
}

impl Observer for Console {
    fn notice(&mut self, news: &Notice) {
        notice(news);
    }

    fn progress(&mut self, progress: &Progress) {
        let (mut line, text) = (line(), progress.to_string());
        line.show(&text);
        (line.progress, line.since) = (text, Some(Instant::now()));
    }

    fn is_interrupted(&mut self) -> bool {
        self.0.has_come()
    }
}
