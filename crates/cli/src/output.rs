//! Standard output, and the exit code.

use std::io::{ErrorKind, Write, stdout};

use unknown_lp::runner::{Report, RunStatus};

use crate::console;
use crate::failure::Failure;

#[derive(Debug)]
pub(crate) struct Output {
    report: Report,
    exit_code: u8,
}

impl Output {
    /// For a command whose exit code tells the verdict.
    pub(crate) fn verdict(report: Report) -> Self {
        let exit_code = match report.summary().map(|summary| summary.status) {
            Some(RunStatus::Feasible | RunStatus::Optimal) => 0,
            Some(RunStatus::Infeasible) => 3,
            Some(RunStatus::Undecided) | None => 4,
            Some(RunStatus::Inconsistent) => 5,
        };
        Self { report, exit_code }
    }

    /// For a command that did its job, whatever the verdict is.
    pub(crate) fn done(report: Report) -> Self {
        Self { report, exit_code: 0 }
    }

    pub(crate) fn print(self, as_json: bool) -> u8 {
        console::clear_progress();
        let output = if as_json { self.report.to_json() + "\n" } else { self.report.to_string() };
        match stdout().write_all(output.as_bytes()).and_then(|()| stdout().flush()) {
            // A reader that has seen enough, such as `head`, is no failure.
            Err(error) if error.kind() != ErrorKind::BrokenPipe => {
                console::say(format_args!(
                    "error: the result could not be written ({error}), so here it is:\n{output}"
                ));
                1
            }
            _ => self.exit_code,
        }
    }
}

/// The report of a run that was interrupted before it had read its problem and journal.
pub(crate) fn interrupted() -> Report {
    let (mut report, cause) = (Report::default(), "the run was interrupted");
    report.line(format!("Undecided: {cause}. Run it again to go on."));
    report.set("status", "undecided").set("reason", "interrupted").set("message", cause);
    report
}

impl From<Failure> for Output {
    fn from(failure: Failure) -> Self {
        let mut report = Report::default();
        report.set("status", "error").set("message", failure.to_string());
        Self { report, exit_code: failure.exit_code() }
    }
}
