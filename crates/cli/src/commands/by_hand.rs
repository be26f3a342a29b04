//! The commands for trials that someone else runs. The journal is all that they share.

use std::path::Path;

use unknown_lp::formats::{Blank, number_text, write_table, write_worksheet};
use unknown_lp::runner::{Ending, Notebook, Report, Summary, words};
use unknown_lp::{Answer, Entry, Problem, Variable};

use super::{pass_on_notices, read_problem, write_outputs};
use crate::args::{Held, Run};
use crate::console::{self, Console};
use crate::failure::Failure;
use crate::signals::Interruption;
use crate::{advice, supervisor};

/// The most trials outside the ranges that each get a note.
const STRAYS: usize = 10;

pub(super) fn ask(
    run: &Run,
    count: usize,
    only_new: bool,
    audits: bool,
    held: &Held,
) -> Result<Report, Failure> {
    let mut notebook = kept(prepare(run, &[], audits)?, run)?;
    if audits {
        notebook.begin_audit();
    }
    let hold = super::setting::hold(held, notebook.session().problem())?;
    let trials = notebook.batch(count, only_new, &hold)?;
    if notebook.session().finished_trials() == 0 {
        note_news(&mut notebook);
    }
    let mut report = standing(&mut notebook, run)?;
    if !trials.is_empty() {
        report.set_text(String::new());
    }
    show_trials(&mut report, "ask", &trials, &notebook, run);
    if trials.is_empty() && !is_over(&report) {
        let status = advice::typed("status", run, "");
        report.line(format!(
            "There is no new trial until an open one is answered; to see those: {status}"
        ));
    }
    Ok(report)
}

pub(super) fn undo(run: &Run, number: usize) -> Result<Report, Failure> {
    let mut notebook = to_write(run, &[])?;
    notebook.undo(&[number])?;
    after(&mut notebook, run, &format!("Trial {number} is open again."))
}

pub(super) fn import(run: &Run, table: &Path, blank: Blank) -> Result<Report, Failure> {
    // A sheet that is not there should not leave a new journal behind.
    table
        .metadata()
        .map_err(|error| Failure::CannotRun(format!("{}: {error}", table.display())))?;
    let mut notebook = to_write(run, &[table])?;
    notebook.take_news(); // The notes from before this command are not repeated.
    let trials = notebook.import_sheet(table, blank)?;
    note_news(&mut notebook);
    let session = notebook.session();
    note_strays(trials.iter().map(|number| &session.entries()[number - 1]), session.problem());
    let done =
        format!("Imported {} that the journal had no answer to.", words::trials(trials.len()));
    let mut report = after(&mut notebook, run, &done)?;
    report.set("imported", trials.len());
    Ok(report)
}

pub(super) fn status(run: &Run) -> Result<Report, Failure> {
    let mut notebook = to_read(run)?;
    let mut report = standing(&mut notebook, run)?;
    let is_over = is_over(&report);
    let open: Vec<Entry> = notebook.session().open().filter(|_| !is_over).cloned().collect();
    show_trials(&mut report, "open", &open, &notebook, run);
    if !is_over && open.is_empty() {
        report.line(advice::how_to_ask(run));
    }
    note_news(&mut notebook);
    Ok(report)
}

pub(super) fn explain(run: &Run) -> Result<Report, Failure> {
    let mut notebook = to_read(run)?;
    if run.settings.has_outputs() {
        standing(&mut notebook, run)?;
    }
    Ok(Report::of_lessons(notebook.session().transcript()))
}

pub(super) fn predict(run: &Run, at: &[String]) -> Result<Report, Failure> {
    let notebook = to_read(run)?;
    let transcript = notebook.session().transcript();
    if transcript.trials().is_empty() {
        return Err(Failure::Mistake(format!(
            "{} has no answer yet to predict from",
            run.journal().display()
        )));
    }
    let point = super::setting::whole(at, transcript.problem())?;
    Report::of_prediction(transcript, &point)
        .map_err(|error| Failure::Mistake(format!("--at: {error}")))
}

pub(super) fn export(run: &Run, with_open: bool) -> Result<Report, Failure> {
    let mut notebook = to_read(run)?;
    let write = if with_open { write_worksheet } else { write_table };
    let table = write(notebook.session());
    let mut report = standing(&mut notebook, run)?;
    report.set("csv", &table).set_text(table);
    Ok(report)
}

pub(super) fn to_write(run: &Run, inputs: &[&Path]) -> Result<Notebook, Failure> {
    kept(prepare(run, inputs, false)?, run)
}

fn kept(mut notebook: Notebook, run: &Run) -> Result<Notebook, Failure> {
    notebook.keep_in(run.journal())?;
    pass_on_notices(&mut notebook);
    Ok(notebook)
}

fn to_read(run: &Run) -> Result<Notebook, Failure> {
    let (mut notebook, journal) = (prepare(run, &[], false)?, run.journal());
    if run.settings.journal.is_some() && !journal.exists() {
        console::note(format_args!("there is no journal {} yet", journal.display()));
    }
    notebook.read(journal)?;
    pass_on_notices(&mut notebook);
    Ok(notebook)
}

fn prepare(run: &Run, inputs: &[&Path], audits: bool) -> Result<Notebook, Failure> {
    let problem = read_problem(&run.problem)?;
    run.settings.outputs().check(&[inputs, &[&run.problem]].concat(), Some(&run.journal()))?;
    Notebook::new(problem, run.settings.options().audit(audits))
        .map_err(|error| Failure::in_file(&run.problem, error))
}

fn standing(notebook: &mut Notebook, run: &Run) -> Result<Report, Failure> {
    // A verdict can take long, and other jobs may be waiting to tell their answers.
    notebook.unlock();
    supervisor::expect_report();
    let mut report = Report::watched(notebook, Ending::Complete, Console(Interruption::watch()));
    let mut settings = run.settings.clone();
    settings.journal = Some(run.journal());
    write_outputs(notebook, &settings, &mut report)?;
    Ok(report)
}

/// The report of a command that did its job: what it did, then the verdict or the next step.
pub(super) fn after(notebook: &mut Notebook, run: &Run, done: &str) -> Result<Report, Failure> {
    let mut report = standing(notebook, run)?;
    let verdict = report.text().to_owned();
    let is_over = is_over(&report);
    let waiting =
        report.summary().filter(|_| !is_over).map(Summary::waiting_text).unwrap_or_default();
    report.set_text(String::new()).line(format!("{done}\n{waiting}").trim_end());
    match notebook.session().open().len() {
        _ if is_over => report.line(verdict.trim_end()),
        0 => report.line(advice::how_to_ask(run)),
        open => report.line(format!(
            "That leaves {} open; to see what is left to run: {}",
            words::trials(open),
            advice::typed("status", run, "")
        )),
    };
    Ok(report)
}

fn is_over(report: &Report) -> bool {
    report.summary().is_some_and(Summary::is_over)
}

/// Shows the notices, and the notes that are new since the last call.
pub(super) fn note_news(notebook: &mut Notebook) {
    notebook.take_news().iter().for_each(console::notice);
}

fn show_trials(report: &mut Report, key: &str, trials: &[Entry], notebook: &Notebook, run: &Run) {
    report.list(key, trials, notebook.session().problem());
    if let Some(first) = trials.first() {
        report.line(advice::how_to_tell(run, first, notebook.session()));
    }
    if trials.len() > 1 {
        report.line(advice::how_to_use_a_sheet(run));
    }
}

/// Points out trials at points that are not allowed, which may be typing mistakes.
pub(super) fn note_strays<'a>(entries: impl IntoIterator<Item = &'a Entry>, problem: &Problem) {
    let mut notes = entries.into_iter().filter_map(|entry| stray_note(entry, problem));
    notes.by_ref().take(STRAYS).for_each(console::note);
    if let more @ 1.. = notes.count() {
        console::note(format_args!("the same goes for {} more", words::trials(more)));
    }
}

fn stray_note(entry: &Entry, problem: &Problem) -> Option<String> {
    let (number, point) = (entry.number(), entry.point());
    if problem.accepts(point) {
        return None;
    }
    let outside = problem.variables().iter().zip(point).find_map(outside_its_range);
    if entry.answer() != Some(&Answer::Pass) {
        let outside = outside.filter(|_| !problem.permits(point))?;
        return Some(format!("trial {number} {outside}; if that is a slip, `undo` withdraws it"));
    }
    let row = problem.known().iter().find(|row| !row.holds(point)).map(ToString::to_string);
    let broken =
        row.or(problem.rules().iter().find(|rule| !rule.holds(point)).map(ToString::to_string));
    let cause = broken.map(|row| format!("breaks `{row}`")).or(outside)?;
    Some(format!("trial {number} passed but {cause}, so it only guides the search"))
}

fn outside_its_range((variable, value): (&Variable, &f64)) -> Option<String> {
    let [low, high] = variable.range();
    let [shown, from, to] = [*value, low, high].map(number_text);
    let cause =
        format!("has {} = {shown}, which is outside the range [{from}, {to}]", variable.name());
    let is_off_steps =
        variable.on_its_steps(*value).is_err() && variable.former_value() != Some(*value);
    let off_steps =
        is_off_steps.then(|| format!("has {} = {shown}, which is off its steps", variable.name()));
    (!(low..=high).contains(value)).then_some(cause).or(off_steps)
}
