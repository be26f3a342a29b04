//! A report, with the trials as they stood when it was made.

use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use unknown_lp::formats::plot;
use unknown_lp::model::Transcript;
use unknown_lp::runner::Report;
use unknown_lp::{Answer, Entry, Outcome, Session, Verdict};

use crate::caller::interruptibly;
use crate::errors::{Error, mistake};
use crate::problem::named_point;

/// A trial's number, point, outcome in a word, failed checks and the values of its readings.
type Row<'py> = (usize, Bound<'py, PyDict>, &'static str, Vec<String>, Vec<Option<f64>>);

#[pyclass(frozen, module = "unknown_lp._native")]
pub(crate) struct Findings {
    report: Report,
    transcript: Arc<Transcript>,
    entries: Vec<Entry>,
}

impl Findings {
    pub(crate) fn new(report: Report, session: &Session) -> Self {
        let transcript = Arc::new(session.transcript().clone());
        Self { report, transcript, entries: session.entries().to_vec() }
    }
}

#[pymethods]
impl Findings {
    fn json(&self) -> String {
        self.report.to_json()
    }

    fn text(&self) -> &str {
        self.report.text()
    }

    fn certificate(&self) -> Option<String> {
        Some(self.report.verdict().and_then(Verdict::proof)?.certificate().to_json())
    }

    fn plot(&self, py: Python<'_>) -> PyResult<String> {
        let verdict = self.report.verdict().cloned();
        let verdict = verdict.ok_or_else(|| Error::new_err("there is no verdict to plot"))?;
        let transcript = Arc::clone(&self.transcript);
        interruptibly(py, move || plot(&transcript, &verdict))
    }

    /// The JSON and the words for what has been learnt of each check.
    fn explain(&self, py: Python<'_>) -> PyResult<(String, String)> {
        let transcript = Arc::clone(&self.transcript);
        let report = interruptibly(py, move || Report::of_lessons(&transcript))?;
        Ok((report.to_json(), report.to_string()))
    }

    /// The same for what a trial would give. Each value is text, with its variable's name.
    fn predict(&self, py: Python<'_>, at: Vec<(String, String)>) -> PyResult<(String, String)> {
        let transcript = Arc::clone(&self.transcript);
        let point = transcript.problem().point_with(None, &at).map_err(mistake)?;
        if transcript.trials().is_empty() {
            return Err(mistake("there is no answer yet to predict from"));
        }
        let report = interruptibly(py, move || Report::of_prediction(&transcript, &point))?
            .map_err(mistake)?;
        Ok((report.to_json(), report.to_string()))
    }

    fn rows<'py>(&self, py: Python<'py>) -> PyResult<Vec<Row<'py>>> {
        self.entries.iter().map(|entry| self.row(py, entry)).collect()
    }
}

impl Findings {
    fn row<'py>(&self, py: Python<'py>, entry: &Entry) -> PyResult<Row<'py>> {
        let word = match (entry.outcome(), entry.answer()) {
            (None, _) => "open",
            (Some(Outcome::Skipped), _) => "skipped",
            (_, None) => "unknown",
            (_, Some(Answer::Pass)) => "pass",
            (_, Some(Answer::Fail(_))) => "fail",
        };
        let point = named_point(py, self.transcript.problem(), entry.point())?;
        let failed = entry.answer().map(Answer::failed).unwrap_or_default().to_vec();
        let problem = self.transcript.problem();
        let value = |name: &String| {
            let outcome = entry.outcome()?;
            let measured = outcome.measured().filter(|_| problem.measured() == Some(name));
            measured.or_else(|| outcome.items().get(name)?.value())
        };
        Ok((entry.number(), point, word, failed, problem.readings().iter().map(value).collect()))
    }
}
