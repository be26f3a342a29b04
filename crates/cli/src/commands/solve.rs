//! `solve`: the user's command is the checker.

use std::path::Path;

use unknown_lp::runner::{Notebook, Report, RunStatus, words};

use super::{drive, read_problem, start_with, write_outputs};
use crate::args::{Checker, Run, Trials};
use crate::console::{self, Console};
use crate::failure::Failure;
use crate::signals::Interruption;

pub(super) fn run(run: &Run, trials: &Trials, checker: &Checker) -> Result<Report, Failure> {
    let Run { problem: file, settings } = run;
    let problem = read_problem(file)?;
    settings.outputs().check(&Vec::from_iter(checker.templates()), settings.journal.as_deref())?;
    let mut notebook = start_with(settings.options().audit(true), problem, settings, file)?;
    if settings.journal.is_none() {
        note_unused_answers(&Notebook::beside(file));
    }
    let (interruption, resumed) = (Interruption::watch(), notebook.session().finished_trials());
    let command = checker.command(trials).hurried_by(interruption.0.clone());
    let ending = drive(&mut notebook, trials, interruption.clone(), |runner| {
        runner.save_beside(file).run_command(&command)
    })?;
    let mut report = Report::watched(&mut notebook, ending, Console(interruption));
    let status = report.summary().map(|summary| summary.status);
    let is_settled =
        matches!(status, Some(RunStatus::Feasible | RunStatus::Optimal | RunStatus::Infeasible));
    if is_settled && resumed > 0 && notebook.session().finished_trials() == resumed {
        report.line("This result is from the journal's answers, and no trial was run.");
    }
    let problem = notebook.session().problem();
    let has_an_aim = problem.sense().is_some() || problem.has_front() || problem.wants_window();
    if status == Some(RunStatus::Feasible) && !has_an_aim {
        report
            .line("To look for the best such point, add `maximize` or `minimize` to the problem.");
    }
    write_outputs(&mut notebook, settings, &mut report)?;
    Ok(report)
}

fn note_unused_answers(journal: &Path) {
    let (count, journal) = (Notebook::answers_in(journal), journal.display());
    if count > 0 {
        console::note(format_args!(
            "{journal} has the answers to {}, which this run does not use; to use them, add --journal {journal}",
            words::trials(count)
        ));
    }
}
