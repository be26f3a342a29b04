//! A session and its journal.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use pyo3::prelude::*;
use pyo3::types::PyDict;
use unknown_lp::formats::{Blank, Response, write_table, write_worksheet};
use unknown_lp::geometry::Solving;
use unknown_lp::runner::{self, Ending, Hold, Observer, Outputs, Report, Runner, StopReason};
use unknown_lp::{Entry, Options, Outcome};

use crate::caller::{Caller, detached};
use crate::errors::{mistake, of_runner};
use crate::findings::Findings;
use crate::plan::{Checker, Plan};
use crate::problem::{Problem, named_point};
use crate::workers::{PythonWorkers, Reply};

#[pyclass(module = "unknown_lp._native")]
pub(crate) struct Notebook {
    /// A Python object must be `Sync`. This is never locked, as every use borrows it mutably.
    notebook: Mutex<runner::Notebook>,
    listener: Py<PyAny>,
    /// How its last run ended.
    ending: Ending,
}

/// A `_notebook.Settings`.
#[derive(FromPyObject)]
struct Settings {
    solver: String,
    backend: Option<String>,
    budget: Option<usize>,
    seed: u64,
    audit: bool,
}

#[pymethods]
impl Notebook {
    #[new]
    fn new(
        py: Python<'_>,
        problem: &Problem,
        settings: Settings,
        listener: Py<PyAny>,
    ) -> PyResult<Self> {
        let (problem, options) = (problem.0.clone(), settings.options()?);
        let notebook = py.detach(|| runner::Notebook::new(problem, options)).map_err(mistake)?;
        Ok(Self { notebook: Mutex::new(notebook), listener, ending: Ending::Complete })
    }

    fn keep_in(&mut self, py: Python<'_>, journal: PathBuf) -> PyResult<()> {
        self.with(py, |notebook, _| notebook.keep_in(journal))
    }

    fn read(&mut self, py: Python<'_>, journal: PathBuf) -> PyResult<()> {
        self.with(py, |notebook, _| notebook.read(journal))
    }

    fn relock(&mut self, py: Python<'_>) -> PyResult<bool> {
        self.with(py, |notebook, _| Ok(notebook.relock().is_ok()))
    }

    fn unlock(&mut self) {
        self.inner().unlock();
    }

    fn ask<'py>(
        &mut self,
        py: Python<'py>,
        count: usize,
        only_new: bool,
        audits: bool,
        values: Vec<(String, String)>,
        same: Vec<String>,
    ) -> PyResult<Vec<(usize, Bound<'py, PyDict>)>> {
        let hold =
            values.into_iter().fold(Hold::default(), |hold, (name, value)| hold.at(name, value));
        let hold = same.into_iter().fold(hold, Hold::same);
        let trials = self.with(py, |notebook, caller| {
            if audits {
                notebook.begin_audit();
            }
            if hold == Hold::default() {
                notebook.watched_trials(count, only_new, caller)
            } else {
                notebook.batch(count, only_new, &hold)
            }
        })?;
        let problem = self.inner().session().problem();
        let named = |trial: &Entry| Ok((trial.number(), named_point(py, problem, trial.point())?));
        trials.iter().map(named).collect()
    }

    /// With no reply, the trial is skipped.
    fn finish(
        &mut self,
        py: Python<'_>,
        number: usize,
        reply: Option<Reply>,
        at: Vec<(String, String)>,
        pending: Vec<String>,
    ) -> PyResult<()> {
        let notebook = self.inner();
        let (entry, problem) =
            (notebook.entry(number).map_err(mistake)?, notebook.session().problem());
        let point = problem.point_with(Some(entry.point()), &at).map_err(mistake)?;
        // A late dict says nothing of the checks that are still pending.
        let is_late = entry.is_partial()
            && reply.as_ref().is_some_and(|reply| reply.is_dict)
            && problem.takes_readings();
        let outcome = reply.map_or(Ok(Outcome::Skipped), |reply| reply.outcome(problem))?;
        let outcome = if is_late { outcome.items_alone() } else { outcome };
        let pending: Vec<&str> = pending.iter().map(String::as_str).collect();
        let outcome = Response::with_pending(outcome, &pending, problem).map_err(mistake)?;
        self.with(py, |notebook, _| notebook.finish(number, Some(&point), &outcome))
    }

    fn undo(&mut self, py: Python<'_>, number: usize) -> PyResult<()> {
        self.with(py, |notebook, _| notebook.undo(&[number]))
    }

    fn import_sheet(
        &mut self,
        py: Python<'_>,
        sheet: PathBuf,
        blank: Option<&str>,
    ) -> PyResult<Vec<usize>> {
        let blank = match blank {
            None => Blank::default(),
            Some("pass") => Blank::Pass,
            Some("skip") => Blank::Skip,
            Some(word) => return Err(mistake(format!("`blank` is pass or skip, not `{word}`"))),
        };
        self.with(py, |notebook, _| notebook.import_sheet(sheet, blank))
    }

    fn export(&mut self, with_open: bool) -> String {
        let write = if with_open { write_worksheet } else { write_table };
        write(self.inner().session())
    }

    fn run(&mut self, py: Python<'_>, checker: Checker, plan: Plan) -> PyResult<()> {
        // The runner passes the notes on itself.
        let listener = self.listener.clone_ref(py);
        let notebook = self.inner();
        self.ending = detached(py, Some(&listener), |caller| {
            let problem = notebook.session().problem().clone();
            let runner = plan.applied_to(Runner::new(notebook)).observer(caller);
            let ending = match &checker {
                Checker::Command(command) => runner.run_command(&command.to_runner()),
                Checker::Workers(workers) => {
                    runner.run(&mut PythonWorkers { workers, problem, caller })
                }
            };
            ending.map_err(of_runner)
        })?;
        Ok(())
    }

    #[staticmethod]
    fn check_outputs(
        problem: Option<PathBuf>,
        journal: Option<PathBuf>,
        certificate: Option<PathBuf>,
        plot: Option<PathBuf>,
    ) -> PyResult<()> {
        let inputs = Vec::from_iter(problem.as_deref());
        outputs(certificate, plot).check(&inputs, journal.as_deref()).map_err(of_runner)
    }

    fn findings(
        &mut self,
        py: Python<'_>,
        certificate: Option<PathBuf>,
        plot: Option<PathBuf>,
    ) -> PyResult<Findings> {
        let ending = self.ending;
        self.with(py, |notebook, caller| {
            let mut report = Report::watched(notebook, ending, caller);
            if report.summary().is_some_and(|summary| summary.reason == Some(StopReason::Budget)) {
                report.line("For more trials, give a larger `budget`. With the same `journal`, the run resumes.");
            }
            if !caller.has_raised() {
                outputs(certificate, plot).write(notebook, &mut report)?;
            }
            Ok(Findings::new(report, notebook.session()))
        })
    }
}

impl Notebook {
    fn inner(&mut self) -> &mut runner::Notebook {
        self.notebook.get_mut().unwrap_or_else(PoisonError::into_inner)
    }

    /// Does some work while other Python threads run, and passes on what the user should know.
    fn with<T: Send>(
        &mut self,
        py: Python<'_>,
        work: impl FnOnce(&mut runner::Notebook, &Caller<'_>) -> Result<T, runner::Error> + Send,
    ) -> PyResult<T> {
        let Self { notebook, listener, .. } = self;
        let notebook = notebook.get_mut().unwrap_or_else(PoisonError::into_inner);
        detached(py, Some(listener), |mut caller| {
            let result = work(notebook, caller);
            notebook.take_news().iter().for_each(|notice| caller.notice(notice));
            result.map_err(of_runner)
        })
    }
}

impl Settings {
    fn options(&self) -> PyResult<Options> {
        let options = Options::default()
            .solver(self.solver.parse().map_err(mistake)?)
            .budget(self.budget.unwrap_or(Options::DEFAULT_BUDGET))
            .seed(self.seed)
            .audit(self.audit);
        let Some(name) = &self.backend else { return Ok(options) };
        let unknown =
            || mistake(format!("`{name}` is not a back end; use minilp, simplex or exact"));
        Ok(options.backend(Solving::named(name).ok_or_else(unknown)?))
    }
}

fn outputs(certificate: Option<PathBuf>, plot: Option<PathBuf>) -> Outputs {
    let mut outputs = Outputs::default();
    (outputs.certificate, outputs.plot) = (certificate, plot);
    outputs
}
