//! What each command does.

mod by_hand;
mod init;
mod setting;
mod simulate;
mod solve;
mod tell;

use std::path::Path;

use clap::CommandFactory;
use unknown_lp::runner::{Ending, Error, Notebook, Report, Runner, Summary, files};
use unknown_lp::{Options, Problem};

use crate::args::{Cli, Command, Settings, Trials};
use crate::console::{self, Console};
use crate::failure::Failure;
use crate::signals::Interruption;
use crate::{advice, supervisor};

pub(crate) fn run(command: Command) -> Result<Report, Failure> {
    match command {
        Command::Init { folder } => init::run(&folder.unwrap_or_default()),
        Command::Solve { run, trials, checker } => solve::run(&run, &trials, &checker),
        Command::Simulate(arguments) => simulate::run(&arguments),
        Command::Status(run) => by_hand::status(&run),
        Command::Explain(run) => by_hand::explain(&run),
        Command::Verify { certificate, patience } => {
            Ok(Report::of_proof(&files::verify_with_patience(&certificate, patience)?))
        }
        Command::Ask { run, count, new, audit, held } => {
            by_hand::ask(&run, count.into(), new, audit, &held)
        }
        Command::Predict { run, at } => by_hand::predict(&run, &at),
        Command::Tell { run, number, answer, at, pending } => {
            tell::run(&run, number, &answer, &at, &pending)
        }
        Command::Undo { run, number } => by_hand::undo(&run, number),
        Command::Import { run, table, blank } => {
            by_hand::import(&run, &table, blank.map(Into::into).unwrap_or_default())
        }
        Command::Export { run, open } => by_hand::export(&run, open),
        Command::Completions { shell } => Ok(completions(shell)),
    }
}

fn read_problem(path: &Path) -> Result<Problem, Failure> {
    Ok(files::watched_problem(path, &mut Console(Interruption::watch()))?)
}

fn completions(shell: clap_complete::Shell) -> Report {
    let (mut script, mut report) = (Vec::new(), Report::default());
    clap_complete::generate(shell, &mut Cli::command(), "unknown-lp", &mut script);
    let script = String::from_utf8_lossy(&script).into_owned();
    report.set("script", &script).set_text(script);
    report
}

/// The notebook for a command that runs trials itself. It has a journal only if one was named.
fn start(problem: Problem, settings: &Settings, source: &Path) -> Result<Notebook, Failure> {
    start_with(settings.options(), problem, settings, source)
}

fn start_with(
    options: Options,
    problem: Problem,
    settings: &Settings,
    source: &Path,
) -> Result<Notebook, Failure> {
    settings.outputs().check(&[source], settings.journal.as_deref())?;
    let mut notebook =
        Notebook::new(problem, options).map_err(|error| Failure::in_file(source, error))?;
    if let Some(journal) = &settings.journal {
        notebook.keep_in(journal)?;
    }
    Ok(notebook)
}

/// Runs the trials, and says how to go on after an error.
fn drive(
    notebook: &mut Notebook,
    trials: &Trials,
    interruption: Interruption,
    run: impl FnOnce(Runner<'_>) -> Result<Ending, Error>,
) -> Result<Ending, Failure> {
    supervisor::expect_report();
    let mut runner = Runner::new(notebook)
        .jobs(trials.jobs.into())
        .retries(trials.retries)
        .on_error(trials.on_error())
        .observer(Console(interruption));
    if let Some(limit) = trials.time_limit {
        runner = runner.time_limit(limit);
    }
    let outcome = run(runner);
    console::clear_progress();
    let is_futile = matches!(outcome, Err(Error::AllSkipped { .. } | Error::Request(_)));
    let outcome = outcome.map_err(Failure::from);
    let Some(journal) = notebook.path().map(Path::display).filter(|_| !is_futile) else {
        return outcome;
    };
    let way_on = format!("The answers so far are in {journal}; go on with --journal {journal}");
    outcome.map_err(|failure| failure.and(way_on))
}

/// Says how to go on, and writes the certificate and the plot that were asked for.
fn write_outputs(
    notebook: &mut Notebook,
    settings: &Settings,
    report: &mut Report,
) -> Result<(), Failure> {
    let journal = notebook.path().or(settings.journal.as_deref()).map(Path::as_os_str);
    if let Some(advice) = advice::after_stop(report, settings, journal) {
        report.line(advice);
    }
    if report.summary().is_some_and(Summary::lacks_an_audit) {
        report.line(advice::how_to_audit(journal));
    }
    supervisor::fall_back_on(report);
    let written = settings.outputs().write(notebook, report);
    pass_on_notices(notebook);
    Ok(written?)
}

fn pass_on_notices(notebook: &mut Notebook) {
    notebook.take_notices().iter().for_each(console::notice);
}
