//! What each command does.

mod by_hand;
mod simulate;

use std::ffi::OsString;
use std::path::Path;

use clap::CommandFactory;
use unknown_lp::proof::MAX_CERTIFICATE_BYTES;
use unknown_lp::{Certificate, formats};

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
    let is_placeholder = |word: &OsString| {
        problem
            .variables()
            .iter()
            .any(|v| word.to_string_lossy().contains(&format!("{{{}}}", v.name())))
    };
    if !trials.each && checker.iter().any(is_placeholder) {
        console::note("{name} in the command is replaced by a value only with --each");
    }
    check_outputs(settings, &[&run.problem], settings.journal.as_deref())?;
    let mut notebook = Notebook::new(problem.clone(), settings.options(), &run.problem)?;
    settings.journal.iter().try_for_each(|journal| notebook.resume(journal))?;
    let was_interrupted = Driver::new(
        &mut notebook,
        &mut Pool::new(checker, &problem, trials),
        trials.jobs,
        Some(&run.problem),
    )
    .run()?;
    conclude(&mut notebook, settings, was_interrupted, &|point| by_variable(&problem, point))
}

fn verify(path: &Path) -> Result<Report, Failure> {
    let text = files::read_text(path, MAX_CERTIFICATE_BYTES)
        .map_err(|failure| Failure::CannotRun(failure.to_string()))?;
    let proved = Certificate::from_json(&text).and_then(Certificate::verify);
    let proved = proved
        .map_err(|refusal| Failure::of_file(path, format!("not a valid proof: {refusal}")))?;
    let (mut report, cited) = (Report::default(), proved.certificate().trials().len());
    report.line(format!("The proof is valid. It cites {}.", console::trials(cited)));
    let problem = proved.certificate().problem();
    let ranges = problem
        .variables()
        .iter()
        .map(|v| format!("{} in [{}]", v.name(), v.range().map(formats::number_text).join(", ")));
    report.line(format!(
        "It is about: {}.",
        ranges
            .chain(problem.known().iter().map(ToString::to_string))
            .collect::<Vec<_>>()
            .join("; ")
    ));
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
    Ok(())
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
