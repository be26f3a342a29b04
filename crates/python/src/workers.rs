//! Trials that Python runs.

use std::time::Duration;

use pyo3::prelude::*;
use unknown_lp::formats::Response;
use unknown_lp::runner::{Fault, Finished, Workers};
use unknown_lp::{Answer, Entry, OracleKind, Outcome, Problem};

use crate::caller::Caller;
use crate::errors::AnswerError;
use crate::problem::named_point;

/// An `unknown_lp.Answer`.
#[derive(FromPyObject)]
pub(crate) struct Reply {
    passed: bool,
    failed: Vec<String>,
    measured: Option<f64>,
    /// What it says name by name, as a JSON object, if it has readings or was a dict.
    #[pyo3(attribute("_items"))]
    items: Option<String>,
    #[pyo3(attribute("_is_dict"))]
    pub(crate) is_dict: bool,
}

impl Reply {
    pub(crate) fn outcome(self, problem: &Problem) -> PyResult<Outcome> {
        let is_told_by_names = self.failed.len() <= 1 || problem.oracle() == OracleKind::All;
        let answer = if self.passed { Answer::Pass } else { Answer::Fail(self.failed) };
        let items = self.items.filter(|_| problem.takes_readings() || !is_told_by_names);
        let outcome = match items.map(|items| Response::read(&items, problem)) {
            Some(Response::Outcome(outcome)) if self.is_dict => outcome,
            Some(Response::Outcome(outcome)) => {
                Outcome::from_parts(outcome.items().clone(), Some(answer), None)
            }
            Some(Response::BadValue(cause)) => return Err(AnswerError::new_err(cause)),
            _ => answer.into(),
        };
        Ok(outcome.with_measured(self.measured))
    }
}

/// A `_workers.Workers`, for the runner.
pub(crate) struct PythonWorkers<'a> {
    pub(crate) workers: &'a Py<PyAny>,
    pub(crate) problem: Problem,
    pub(crate) caller: &'a Caller<'a>,
}

impl Workers for PythonWorkers<'_> {
    fn start(&mut self, trial: &Entry) -> Result<(), Fault> {
        let started = Python::attach(|py| {
            let point = named_point(py, &self.problem, trial.point())?;
            self.workers.call_method1(py, "start", (trial.number(), point)).map(drop)
        });
        started.map_err(Fault::fatal)
    }

    fn wait(&mut self, patience: Duration) -> Option<Finished> {
        let ended = self.caller.call(|py| {
            let ended = self.workers.bind(py).call_method1("wait", (patience.as_secs_f64(),))?;
            let ended: Option<(usize, Bound<'_, PyAny>)> = ended.extract()?;
            Ok(ended.map(|(number, reply)| Finished::new(number, outcome(reply, &self.problem))))
        });
        ended.flatten()
    }

    fn finish(&mut self) -> Option<Vec<usize>> {
        let is_interrupted = self.caller.has_raised();
        self.caller.call(|py| self.workers.call_method1(py, "finish", (is_interrupted,)).map(drop));
        None
    }
}

/// A reply is an answer or an exception. One that cannot be read would be as bad the next time,
/// and to skip it might hide a pass.
fn outcome(reply: Bound<'_, PyAny>, problem: &Problem) -> Result<Outcome, Fault> {
    if reply.is_instance_of::<AnswerError>() {
        Err(Fault::fatal(PyErr::from_value(reply)))
    } else if reply.is_instance_of::<pyo3::exceptions::PyBaseException>() {
        Err(Fault::new(PyErr::from_value(reply)))
    } else {
        reply.extract::<Reply>().and_then(|reply| reply.outcome(problem)).map_err(Fault::fatal)
    }
}
