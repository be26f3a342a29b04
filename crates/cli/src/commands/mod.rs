//! What each command does.

mod by_hand;
mod simulate;

use std::ffi::OsString;
use std::path::Path;

use clap::CommandFactory;
use unknown_lp::model::Variable;
use unknown_lp::proof::MAX_CERTIFICATE_BYTES;
use unknown_lp::{Certificate, Problem, formats};

use crate::args::{Cli, Command, Run, Settings, Trials};
use crate::checker::{Pool, reaper};
use crate::drive::Driver;
use crate::failure::Failure;
use crate::notebook::Notebook;
use crate::report::{Named, Report, by_variable};
use crate::{console, files};

pub(crate) fn run(command: Command) -> Result<Report, Failure> {
    match command {
        Command::Solve { run, trials, checker } => solve(&run, &trials, checker),
        Command::Simulate(arguments) => simulate::run(&arguments),
        Command::Verify { certificate } => verify(&certificate),
        Command::Ask { run, count } => by_hand::ask(&run, count.into()),
        Command::Tell { run, number, answer, at } => {
            by_hand::tell(&run, number, &answer.join(" "), &at)
        }
        Command::Undo { run, number } => by_hand::undo(&run, number),
        Command::Status(run) => by_hand::status(&run),
        Command::Import { run, table } => by_hand::import(&run, &table),
        Command::Export(run) => by_hand::export(&run),
        Command::Completions { shell } => Ok(completions(shell)),
        Command::Reaper => {
            reaper::serve();
            Ok(Report::default())
        }
    }
}

fn solve(run: &Run, trials: &Trials, checker: Vec<OsString>) -> Result<Report, Failure> {
    let (problem, settings) = (files::problem(&run.problem)?, &run.settings);
    if !trials.each && has_placeholder(&checker, &problem) {
        console::note("{name} in the command is replaced by a value only with --each");
    }
    check_outputs(settings, &[&run.problem], settings.journal.as_deref())?;
    let mut notebook = Notebook::new(problem.clone(), settings.options(), &run.problem)?;
    settings.journal.iter().try_for_each(|journal| notebook.resume(journal))?;
    let was_interrupted = {
        let mut pool = Pool::new(checker, &problem, trials);
        Driver::new(&mut notebook, &mut pool, trials.jobs, Some(&run.problem)).run()?
    };
    conclude(&mut notebook, settings, was_interrupted, &|point| by_variable(&problem, point))
}

fn has_placeholder(command: &[OsString], problem: &Problem) -> bool {
    let mut placeholders = problem.variables().iter().map(|v| format!("{{{}}}", v.name()));
    placeholders.any(|name| command.iter().any(|word| word.to_string_lossy().contains(&name)))
}

fn verify(path: &Path) -> Result<Report, Failure> {
    let text = files::read_text(path, MAX_CERTIFICATE_BYTES)
        .map_err(|failure| Failure::CannotRun(failure.to_string()))?;
    let proved = Certificate::from_json(&text).and_then(Certificate::verify);
    let proved = proved
        .map_err(|refusal| Failure::of_file(path, format!("not a valid proof: {refusal}")))?;
    let (mut report, cited) = (Report::default(), proved.certificate().trials().len());
    report.line(format!("The proof is valid. It cites {}.", console::trials(cited)));
    report.line(format!("It is about: {}.", allowed_points(proved.certificate().problem())));
    report.line(proved.to_string());
    report.text = console::printable(&report.text);
    report
        .set("status", "valid")
        .set("claim", proved.to_string())
        .set("checks", proved.checks())
        .set("bound", proved.bound())
        .set("trials", cited);
    Ok(report)
}

fn allowed_points(problem: &Problem) -> String {
    let range = |v: &Variable| {
        format!("{} in [{}]", v.name(), v.range().map(formats::number_text).join(", "))
    };
    let known = problem.known().iter().map(ToString::to_string);
    problem.variables().iter().map(range).chain(known).collect::<Vec<_>>().join("; ")
}

fn completions(shell: clap_complete::Shell) -> Report {
    let (mut script, mut report) = (Vec::new(), Report::default());
    clap_complete::generate(shell, &mut Cli::command(), "unknown-lp", &mut script);
    report.text = String::from_utf8_lossy(&script).into_owned();
    report.json.insert("script".into(), report.text.clone().into());
    report
}

fn check_outputs(
    settings: &Settings,
    inputs: &[&Path],
    journal: Option<&Path>,
) -> Result<(), Failure> {
    let mut taken = inputs.to_vec();
    for output in
        [journal, settings.certificate.as_deref(), settings.plot.as_deref()].into_iter().flatten()
    {
        files::check_output(output, &taken)?;
        taken.push(output);
    }
    settings
        .certificate
        .iter()
        .chain(&settings.plot)
        .try_for_each(|path| files::check_holds_no_trials(path))
}

/// Reports the verdict, and writes the certificate and the plot that were asked for.
fn conclude(
    notebook: &mut Notebook,
    settings: &Settings,
    was_interrupted: bool,
    name: &dyn Fn(&[f64]) -> Named,
) -> Result<Report, Failure> {
    let verdict = notebook.verdict();
    let mut report = Report::of(&verdict, &notebook.session, was_interrupted, name);
    let certificate = settings
        .certificate
        .as_ref()
        .zip(verdict.proof())
        .map(|(path, proof)| ("certificate", path, proof.certificate().to_json() + "\n"));
    let plot = settings
        .plot
        .as_ref()
        .map(|path| ("plot", path, formats::plot(notebook.session.transcript(), &verdict)));
    for (what, path, text) in certificate.into_iter().chain(plot) {
        files::write(path, &text).map_err(|failure| {
            failure.and(format_args!("The result was:\n{}", report.text.trim_end()))
        })?;
        report.line(format!("The {what} is in {}.", path.display()));
    }
    if let Some(journal) = notebook.path() {
        report.set("journal", journal.to_string_lossy());
    }
    Ok(report)
}
