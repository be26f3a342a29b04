//! What a front end hears while a run goes on, and how it stops one.

use std::fmt;
use std::path::PathBuf;
use std::time::Duration;

use unknown_lp_formats::SheetNote;
use unknown_lp_search::Note;

use crate::words::trials;

/// Watches a run. Its methods are called on the thread that started the run, and do nothing by default.
pub trait Observer {
    /// Something that the user should know.
    fn notice(&mut self, _notice: &Notice) {}

    /// Where the run stands. It is called at most twenty times a second.
    fn progress(&mut self, _progress: &Progress) {}

    /// One computation, such as the choice of a trial, has taken this long and goes on. It is called
    /// at most twenty times a second.
    fn computing(&mut self, _elapsed: Duration) {}

    /// Whether the user wants the run to stop. It is polled between trials, and while waiting for
    /// them or for the solver. It need say so only once.
    fn is_interrupted(&mut self) -> bool {
        false
    }
}

/// Watches nothing, and never interrupts.
impl Observer for () {}

impl<T: Observer + ?Sized> Observer for &mut T {
    fn notice(&mut self, notice: &Notice) {
        T::notice(self, notice);
    }

    fn progress(&mut self, progress: &Progress) {
        T::progress(self, progress);
    }

    fn computing(&mut self, elapsed: Duration) {
        T::computing(self, elapsed);
    }

    fn is_interrupted(&mut self) -> bool {
        T::is_interrupted(self)
    }
}

/// Why a run ended without an error.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// Nothing cut it short.
    #[default]
    Complete,
    /// The [`Observer`] asked for it.
    Interrupted,
    /// Its [time limit](crate::Runner::time_limit) was reached.
    OutOfTime,
}

/// Something that the user should know, though it stops nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notice {
    /// A note from the solver.
    Solver(Note),
    /// This journal's last line was cut short, and was dropped.
    TornLine(PathBuf),
    /// The list of checks has changed, so some check is unknown for so many earlier trials.
    Outdated(usize),
    /// The trial of this number gave no answer, for this cause, and is tried again.
    Retrying(usize, String),
    /// The trial of this number gave no answer, for this cause, and is skipped.
    Skipped(usize, String),
    /// This name is in `curved` or `hints`, and no answer has used it.
    Unheard(String),
    /// A reading of this name was given, and the problem does not declare it. The text may offer one that it does.
    Undeclared(String, String),
    /// Failures have been named like this, with an amount, in a problem that has no limits.
    Amounts(String),
    /// How a sheet was read.
    Sheet(SheetNote),
    /// An import has brought these names of checks, which may be misspelt.
    NewChecks(Vec<String>),
    /// The plot is SVG, and the name of this file says otherwise.
    MisnamedPlot(PathBuf),
    /// The run has ended, and waits for so many trials in flight.
    Waiting(usize),
    /// The trials had no journal and have become costly, so they are now kept in this one.
    Saved(PathBuf),
    /// The trials have become costly, and cannot be saved for this cause.
    Unsaved(String),
    /// There is no proof to write, so this file still holds what it did before.
    OldCertificate(PathBuf),
    /// An error that does not change the result.
    Harmless(String),
    /// A hint about how the checker behaves.
    Checker(String),
}

/// Where a run stands.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The answered and skipped trials, resumed ones included.
    pub finished: usize,
    /// The trials in flight.
    pub running: usize,
    /// The latest answer of this run, as a checker writes it.
    pub last: Option<String>,
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Solver(note) => note.fmt(f),
            Self::TornLine(path) => {
                write!(f, "{}: the last line is torn, and was dropped", path.display())
            }
            Self::Outdated(count) => write!(
                f,
                "`checks` has changed, so some check is now unknown for {}; failures of the listed checks stand, and none of \
                 them is a pass until that check is told",
                trials(*count)
            ),
            Self::Retrying(trial, cause) => write!(f, "trial {trial}: {cause}; trying it again"),
            Self::Skipped(trial, cause) => write!(f, "trial {trial}: {cause}; skipping it"),
            Self::Unheard(name) => write!(
                f,
                "`{name}` is in `curved` or `hints`, but no answer has named it so far; see that the \
                 checker spells it the same"
            ),
            Self::Undeclared(name, advice) => write!(
                f,
                "the reading `{name}` is kept, but it is not under [limits], so it cannot fail a trial{advice}"
            ),
            Self::Amounts(name) => write!(
                f,
                "names such as `{name}` each count as a new check. If they are readings, declare them under [limits], \
                 and give their values in every reply: that needs far fewer trials"
            ),
            Self::Sheet(note) => note.fmt(f),
            Self::NewChecks(names) => write!(f, "these names are new checks: {}", names.join(", ")),
            Self::MisnamedPlot(path) => write!(
                f,
                "plots are always SVG, so {} may not open; name it {}, which any web browser shows",
                path.display(),
                path.with_extension("svg").display()
            ),
            Self::Waiting(count) => {
                write!(f, "waiting for {} still in flight; Ctrl-C stops them", trials(*count))
            }
            Self::Saved(path) => write!(f, "saving the trials to the journal {}", path.display()),
            Self::Unsaved(cause) => write!(f, "the trials cannot be saved ({cause})"),
            Self::OldCertificate(path) => write!(
                f,
                "there is no proof to write, so the certificate {} is still an earlier run's, and says \
                 nothing about this result",
                path.display()
            ),
            Self::Harmless(text) | Self::Checker(text) => f.write_str(text),
        }
    }
}

impl fmt::Display for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let last = self.last.as_deref().unwrap_or("none yet");
        write!(f, "{} done, {} running; last: {last}", trials(self.finished), self.running)
    }
}
