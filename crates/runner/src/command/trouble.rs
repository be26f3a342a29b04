//! Why a try gave no answer, and what the user is shown of it.

use std::process::ExitStatus;

use unknown_lp_formats::setting_line;
use unknown_lp_model::Problem;

use crate::Fault;

/// The last lines of output that a failure shows, and the characters of each.
pub(super) const SHOWN_LINES: usize = 5;
const SHOWN_CHARACTERS: usize = 200;

/// Why a trial got no answer.
pub(super) enum Trouble {
    /// The process replied `error` or with a bad value, and so owes no reply.
    Declined(String),
    /// It died, hung or wrote something else.
    NoReply(String),
    /// It is kept running, and replied more often than it was asked.
    OutOfStep(String),
    /// Another try would meet the same.
    Fatal(String),
}

/// What became of a process.
pub(super) struct Account {
    pub(super) command: String,
    /// The last lines of its standard output, and of its standard error unless that passed through.
    pub(super) printed: Vec<String>,
    pub(super) errors: Vec<String>,
    /// `None` if we had to stop it.
    pub(super) status: Option<ExitStatus>,
}

impl Trouble {
    pub(super) fn into_cause(self) -> String {
        let (Self::Declined(cause)
        | Self::NoReply(cause)
        | Self::OutOfStep(cause)
        | Self::Fatal(cause)) = self;
        cause
    }
}

impl From<Trouble> for Fault {
    fn from(trouble: Trouble) -> Self {
        match trouble {
            Trouble::Declined(cause) | Trouble::NoReply(cause) => Self::new(cause),
            Trouble::OutOfStep(cause) | Trouble::Fatal(cause) => Self::fatal(cause),
        }
    }
}

impl Account {
    pub(super) fn added_to(self, fault: Fault, point: &[f64], problem: &Problem) -> Fault {
        let [printed, errors] = [&self.printed, &self.errors].map(|lines| shown(lines));
        let ending =
            self.status.map_or("it was still running, and was stopped".into(), |it| it.to_string());
        let details = [
            ("command", Some(self.command)),
            ("input", Some(setting_line(point, problem))),
            ("printed", printed.or(Some("nothing".into()))),
            ("errors", errors),
            ("ended", Some(ending)),
        ];
        let given = details.into_iter().filter_map(|(label, text)| Some((label, text?)));
        given.fold(fault, |fault, (label, text)| {
            fault.with_detail(format_args!("{label:>9}: {text}"))
        })
    }
}

fn shown(lines: &[String]) -> Option<String> {
    let lines: Vec<String> =
        lines.iter().map(|line| clipped(line)).filter(|line| !line.is_empty()).collect();
    (!lines.is_empty())
        .then(|| lines[lines.len().saturating_sub(SHOWN_LINES)..].join("\n           "))
}

pub(super) fn clipped(line: &str) -> String {
    line.trim().chars().take(SHOWN_CHARACTERS).collect()
}
