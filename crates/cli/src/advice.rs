//! What to type next. The report itself says what to change in the problem.

use std::ffi::OsStr;

use unknown_lp::runner::Report;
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
    Some(match (report.reason(), resume) {
        (Some("budget"), Some(resume)) => {
            format!("To go on from these answers, give {larger}, and {resume}")
        }
        (Some("budget"), None) => format!("For more trials, give {larger}. {unsaved}"),
        (Some("interrupted"), Some(resume)) => {
            format!("To go on from these answers, give {resume}")
        }
        (Some("stalled" | "target" | "precision"), Some(resume)) => {
            format!("To keep these answers when you do, give {resume}")
        }
        (Some("interrupted" | "stalled" | "target" | "precision"), None) => unsaved.into(),
        (Some("unsupported"), _) => {
            "To go on, use --solver auto, which takes every problem.".into()
        }
        _ => return None,
    })
}

/// How to report on trials that were just shown.
pub(crate) fn how_to_tell(run: &Run, first: &Entry, session: &Session) -> String {
    let problem = session.problem();
    let tell = typed("tell", run, &first.number().to_string());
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

pub(crate) fn how_to_use_a_sheet(run: &Run) -> String {
    let (export, import) =
        (typed("export", run, "--open > batch.csv"), typed("import", run, "batch.csv"));
    format!("Or fill in the column `failed` of a spreadsheet:\n  {export}\n  {import}")
}

pub(crate) fn how_to_ask(run: &Run) -> String {
    format!("For the next trial: {}", typed("ask", run, ""))
}

/// The end of a message about an unreadable reply, if that seems to report a value.
pub(crate) fn measuring_hint(reply: &str, problem: &Problem) -> String {
    match problem.measured() {
        _ if reply.is_empty() => String::new(),
        Some(name) => format!(". The measured objective goes last, as in `pass {name}=1.5`"),
        None if reply.contains('=') => {
            ". To report a value, put `maximize = { measured = \"NAME\" }` or `minimize` in the problem".into()
        }
        None => String::new(),
    }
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

/// A word as it could be typed into a shell.
pub(crate) fn shell_word(word: &OsStr) -> String {
    let word = word.to_string_lossy();
    let is_plain =
        !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "-_./=:,+@".contains(c));
    if is_plain { word.into_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}
