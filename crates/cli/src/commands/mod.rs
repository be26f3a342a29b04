//! What each command does.

mod by_hand;
mod simulate;
mod solve;

use std::path::Path;

use clap::CommandFactory;
use unknown_lp::Problem;
use unknown_lp::runner::{Ending, Notebook, Report, Runner, Workers, files};

use crate::args::{Cli, Command, Settings, Trials};
use crate::console::{self, Console};
use crate::failure::Failure;
use crate::output::Output;
use crate::signals::Interruption;

pub(crate) fn run(command: Command) -> Result<Output, Failure> {
    Ok(match command {
        Command::Solve { run, trials, checker } => {
            Output::verdict(solve::run(&run, &trials, checker)?)
        }
        Command::Simulate(arguments) => Output::verdict(simulate::run(&arguments)?),
        Command::Status(run) => Output::verdict(by_hand::status(&run)?),
        Command::Verify { certificate } => {
            Output::done(Report::of_proof(&files::verify(&certificate)?))
        }
        Command::Ask { run, count } => Output::done(by_hand::ask(&run, count.into())?),
        Command::Tell { run, number, answer, at } => {
            Output::done(by_hand::tell(&run, number, &answer.join(" "), &at)?)
        }
        Command::Undo { run, number } => Output::done(by_hand::undo(&run, number)?),
        Command::Import { run, table } => Output::done(by_hand::import(&run, &table)?),
        Command::Export(run) => Output::done(by_hand::export(&run)?),
        Command::Completions { shell } => Output::done(completions(shell)),
    })
}

fn completions(shell: clap_complete::Shell) -> Report {
    let (mut script, mut report) = (Vec::new(), Report::default());
    clap_complete::generate(shell, &mut Cli::command(), "unknown-lp", &mut script);
    let script = String::from_utf8_lossy(&script).into_owned();
    report.set("script", &script).set_text(script);
    report
}

fn new_notebook(problem: Problem, settings: &Settings, source: &Path) -> Result<Notebook, Failure> {
    Notebook::new(problem, settings.options()).map_err(|error| Failure::in_file(source, error))
}

/// The notebook for a command that runs trials itself. It has a journal only if one was named.
fn start(problem: Problem, settings: &Settings, source: &Path) -> Result<Notebook, Failure> {
    settings.outputs().check(&[source], settings.journal.as_deref())?;
    let mut notebook = new_notebook(problem, settings, source)?;
    if let Some(journal) = &settings.journal {
        notebook.keep_in(journal)?;
    }
    Ok(notebook)
}

/// Runs the trials, and says how to go on if that is cut short.
fn drive(
    notebook: &mut Notebook,
    workers: &mut dyn Workers,
    trials: &Trials,
    save_beside: Option<&Path>,
    interruption: Interruption,
) -> Result<Ending, Failure> {
    let mut runner = Runner::new(notebook).jobs(trials.jobs.into()).observer(Console(interruption));
    if let Some(problem) = save_beside {
        runner = runner.save_beside(problem);
    }
    let outcome = runner.run(workers).map_err(Failure::from);
    console::clear_progress();
    let Some(journal) = notebook.path().map(Path::display) else { return outcome };
    let way_on = format!("The answers so far are in {journal}; go on with --journal {journal}");
    if matches!(outcome, Ok(Ending::Interrupted)) {
        console::say(&way_on);
    }
    outcome.map_err(|failure| failure.and(way_on))
}

/// Writes the certificate and the plot that were asked for.
fn write_outputs(
    notebook: &mut Notebook,
    settings: &Settings,
    report: &mut Report,
) -> Result<(), Failure> {
    let written = settings.outputs().write(notebook, report);
    pass_on_notices(notebook);
    Ok(written?)
}

fn pass_on_notices(notebook: &mut Notebook) {
    notebook.take_notices().iter().for_each(console::notice);
}
