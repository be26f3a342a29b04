//! The commands for trials that someone else runs. The journal is all that they share.

use std::path::{Path, PathBuf};

use unknown_lp::formats::{Reply, read_table, write_table};
use unknown_lp::model::nearest_name;
use unknown_lp::runner::{Ending, Notebook, Report, files, words};
use unknown_lp::{Answer, Entry, Problem, TellError};

use super::{new_notebook, pass_on_notices, write_outputs};
use crate::args::Run;
use crate::console;
use crate::failure::Failure;

pub(super) fn ask(run: &Run, count: usize) -> Result<Report, Failure> {
    let mut notebook = to_write(run, &[])?;
    let trials = notebook.open_trials(count)?;
    if notebook.session().transcript().trials().is_empty() {
        notebook.session().notes().into_iter().for_each(console::note);
    }
    let mut report = after(&mut notebook, run, "")?;
    report.list("ask", &trials, notebook.session().problem());
    Ok(report)
}

pub(super) fn tell(
    run: &Run,
    number: usize,
    reply: &str,
    at: &[String],
) -> Result<Report, Failure> {
    let mut notebook = to_write(run, &[])?;
    let entry = notebook.entry(number);
    let entry = entry.map_err(|error| Failure::from(error).and("`ask` gives the open trials."))?;
    let point = moved(entry.point(), at, notebook.session().problem())?;
    let answer = match Reply::read(reply) {
        Reply::Answer(answer) => answer,
        Reply::Error(_) if entry.answer().is_some() => {
            return Err(TellError::Answered(number).into());
        }
        Reply::Error(_) => {
            let advice = format!(
                "An error is no evidence, so trial {number} stays open. Run it again, or run a point near it and tell that with --at."
            );
            return after(&mut notebook, run, &advice);
        }
        _ => {
            return Err(Failure::Mistake(format!(
                "`{reply}` is not an answer; say pass, fail NAME..., or error"
            )));
        }
    };
    notebook.tell_at(number, &point, &answer)?;
    let session = notebook.session();
    note_idle_passes(&session.entries()[number - 1..number], session.problem());
    after(&mut notebook, run, &format!("Recorded trial {number}: {}", words::reply(&answer)))
}

pub(super) fn undo(run: &Run, number: usize) -> Result<Report, Failure> {
    let mut notebook = to_write(run, &[])?;
    notebook.undo(&[number])?;
    after(&mut notebook, run, &format!("Trial {number} is open again."))
}

pub(super) fn import(run: &Run, table: &Path) -> Result<Report, Failure> {
    let text = files::read_text(table, files::MAX_DATA)?;
    let mut notebook = to_write(run, &[table])?;
    let trials = read_table(&text, notebook.session().transcript())
        .map_err(|error| Failure::in_file(table, error).and("Nothing was imported."))?;
    let (count, known) = (trials.len(), notebook.session().transcript().checks().len());
    notebook.import(trials)?;
    let session = notebook.session();
    let (entries, checks) = (session.entries(), session.transcript().checks());
    note_idle_passes(&entries[entries.len() - count..], session.problem());
    if checks.len() > known {
        console::note(format_args!("these names are new checks: {}", checks[known..].join(", ")));
    }
    let done = format!("Imported {} that the journal did not have.", words::trials(count));
    let mut report = after(&mut notebook, run, &done)?;
    report.set("imported", count);
    Ok(report)
}

pub(super) fn status(run: &Run) -> Result<Report, Failure> {
    let mut notebook = to_read(run)?;
    let mut report = standing(&mut notebook, run)?;
    let open: Vec<Entry> =
        if notebook.is_over() { Vec::new() } else { notebook.session().open().cloned().collect() };
    report.list("open", &open, notebook.session().problem());
    notebook.session().notes().into_iter().for_each(console::note);
    Ok(report)
}

pub(super) fn export(run: &Run) -> Result<Report, Failure> {
    let mut notebook = to_read(run)?;
    let (mut report, table) = (standing(&mut notebook, run)?, write_table(notebook.session()));
    report.set("csv", &table).set_text(table);
    Ok(report)
}

fn to_write(run: &Run, inputs: &[&Path]) -> Result<Notebook, Failure> {
    let (mut notebook, journal) = prepare(run, inputs)?;
    notebook.keep_in(journal)?;
    pass_on_notices(&mut notebook);
    Ok(notebook)
}

fn to_read(run: &Run) -> Result<Notebook, Failure> {
    let (mut notebook, journal) = prepare(run, &[])?;
    if run.settings.journal.is_some() && !journal.exists() {
        console::note(format_args!("there is no journal {} yet", journal.display()));
    }
    notebook.read(journal)?;
    pass_on_notices(&mut notebook);
    Ok(notebook)
}

fn prepare(run: &Run, inputs: &[&Path]) -> Result<(Notebook, PathBuf), Failure> {
    let problem = files::problem(&run.problem)?;
    let journal = run.settings.journal.clone().unwrap_or_else(|| Notebook::beside(&run.problem));
    run.settings.outputs().check(&[inputs, &[&run.problem]].concat(), Some(&journal))?;
    Ok((new_notebook(problem, &run.settings, &run.problem)?, journal))
}

fn standing(notebook: &mut Notebook, run: &Run) -> Result<Report, Failure> {
    // A verdict can take long, and other jobs may be waiting to tell their answers.
    notebook.unlock();
    let mut report = Report::of(notebook, Ending::Complete);
    write_outputs(notebook, &run.settings, &mut report)?;
    Ok(report)
}

/// The report of a command that did its job: what it did, then the verdict if there is one.
fn after(notebook: &mut Notebook, run: &Run, done: &str) -> Result<Report, Failure> {
    let mut report = standing(notebook, run)?;
    let verdict = if notebook.is_over() { report.text() } else { "" };
    let text = if done.is_empty() { verdict.into() } else { format!("{done}\n{verdict}") };
    report.set_text(text);
    Ok(report)
}

/// Says why a pass does not end the run, where one does not.
fn note_idle_passes(entries: &[Entry], problem: &Problem) {
    let is_idle =
        |entry: &&Entry| entry.answer() == Some(&Answer::Pass) && !problem.accepts(entry.point());
    for entry in entries.iter().filter(is_idle) {
        let broken = problem.known().iter().find(|row| !row.holds(entry.point()));
        let cause = broken.map_or("is outside the ranges".into(), |row| format!("breaks `{row}`"));
        console::note(format_args!(
            "trial {} passed but {cause}, so it only guides the search",
            entry.number()
        ));
    }
}

/// A point with the values of `--at` put in.
fn moved(point: &[f64], at: &[String], problem: &Problem) -> Result<Vec<f64>, Failure> {
    let (mut point, names) =
        (point.to_vec(), || problem.variables().iter().map(|variable| variable.name()));
    for setting in at {
        let wrong = |cause: String| Failure::Mistake(format!("--at {setting}: {cause}"));
        let (name, value) =
            setting.rsplit_once('=').ok_or_else(|| wrong("write it as NAME=VALUE".into()))?;
        let unknown = || {
            wrong(format!(
                "there is no such variable; did you mean `{}`?",
                nearest_name(name, names()).unwrap_or_default()
            ))
        };
        let variable = names().position(|known| known == name).ok_or_else(unknown)?;
        let value = value.trim().parse().ok().filter(|value: &f64| value.is_finite());
        point[variable] =
            value.ok_or_else(|| wrong("the value must be a finite number, such as 1.5".into()))?;
    }
    Ok(point)
}
