//! What to type next. The report itself says what to change in the problem.

use std::ffi::OsStr;

use unknown_lp::runner::words::shell_word;
use unknown_lp::runner::{Report, StopReason};
use unknown_lp::{Entry, OracleKind, Problem, Session};

use crate::args::{Run, Settings};

/// The most checks that are listed as a reminder.
const LISTED: usize = 20;

/// The option that takes a stopped run further, if there is one.
pub(crate) fn after_stop(
    report: &Report,
    settings: &Settings,
    journal: Option<&OsStr>,
) -> Option<String> {
    let resume = journal.map(|journal| format!("--journal {}", shell_word(journal)));
    let unsaved =
        "These answers were not kept; with --journal FILE, a run goes on where it stopped.";
    let larger = format!("a --budget above {}", settings.budget);
    Some(match (report.summary()?.reason?, resume) {
        (StopReason::Budget, Some(resume)) => {
            format!("To go on from these answers, give {larger}, and {resume}")
        }
        (StopReason::Budget, None) => format!("For more trials, give {larger}. {unsaved}"),
        (StopReason::Interrupted | StopReason::Time, Some(resume)) => {
            format!("To go on from these answers, give {resume}")
        }
        (StopReason::Stalled | StopReason::Target | StopReason::Precision, Some(resume)) => {
            format!("To keep these answers when you do, give {resume}")
        }
        (
            StopReason::Interrupted
            | StopReason::Time
            | StopReason::Stalled
            | StopReason::Target
            | StopReason::Precision,
            None,
        ) => unsaved.into(),
        (StopReason::Unsupported, _) => {
            "To go on, use --solver auto, which takes every problem.".into()
        }
        _ => return None,
    })
}

pub(crate) fn how_to_audit(journal: Option<&OsStr>) -> String {
    let kept = if journal.is_some() { "" } else { " on a --journal" };
    format!(
        "No audit has tested that the checks are linear. `ask --audit`{kept} gives the trials that would."
    )
}

/// How to report on trials that were just shown.
pub(crate) fn how_to_tell(run: &Run, first: &Entry, session: &Session) -> String {
    let problem = session.problem();
    let tell = typed("tell", run, &first.number().to_string());
    if !problem.limits().is_empty() || problem.has_front() {
        return how_to_tell_readings(&tell, run, problem);
    }
    let value = problem.measured().map(|name| format!(" {name}=VALUE")).unwrap_or_default();
    let names = if problem.oracle() == OracleKind::All { "NAME..." } else { "NAME" };
    let checks = session.transcript().checks();
    let more = if checks.len() > LISTED { ", ..." } else { "" };
    let known = checks[..checks.len().min(LISTED)].join(", ") + more;
    let reminder = match (problem.checks(), checks) {
        (Some(_), _) => format!("The checks are: {known}."),
        (None, []) => {
            "A NAME is one word of your choosing, and always the same for one check.".into()
        }
        (None, _) => format!("The names so far are: {known}."),
    };
    format!(
        "Run a trial, then say how it went, with its number:\n  {tell} pass{value}\n  {tell} fail {names}\n  \
         {tell} skip      (if it cannot be run)\n{reminder}\nThe answers are kept in {}.",
        run.journal().display()
    )
}

fn how_to_tell_readings(tell: &str, run: &Run, problem: &Problem) -> String {
    let values: Vec<String> =
        problem.readings().iter().take(LISTED).map(|name| format!("{name}=VALUE")).collect();
    let values = values.join(" ") + if problem.readings().len() > LISTED { " ..." } else { "" };
    let failing = problem.checks().map(|checks| {
        format!(
            "  {tell} fail NAME {values}      (NAME is one of: {})\n",
            checks[..checks.len().min(LISTED)].join(", ")
        )
    });
    format!(
        "Run a trial, then give its readings, with its number:\n  {tell} {values}\n{}  {tell} skip      (if it cannot be run)\n\
         Write `none` for a reading that cannot be taken, and leave out one that will come later.\n\
         The answers are kept in {}.",
        failing.unwrap_or_default(),
        run.journal().display()
    )
}

pub(crate) fn how_to_use_a_sheet(run: &Run) -> String {
    let (export, import) =
        (typed("export", run, "--open > batch.csv"), typed("import", run, "batch.csv"));
    format!("Or fill in the results in a spreadsheet:\n  {export}\n  {import}")
}

pub(crate) fn how_to_ask(run: &Run) -> String {
    format!("For the next trial: {}", typed("ask", run, ""))
}

/// A command on this problem and journal, as the user would type it.
pub(crate) fn typed(command: &str, run: &Run, rest: &str) -> String {
    let mut words = vec!["unknown-lp".into(), command.into(), shell_word(run.problem.as_os_str())];
    words.extend(
        run.settings
            .journal
            .iter()
            .map(|path| format!("--journal {}", shell_word(path.as_os_str()))),
    );
    words.push(rest.into());
    words.join(" ").trim_end().into()
}
