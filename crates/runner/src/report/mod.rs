//! What a front end shows, for people and for scripts.

mod advice;
mod explain;
mod front;
mod influence;
mod objective;
mod point;
mod readings;
mod study;
mod summary;
mod text;
mod window;

use std::fmt;

use serde::Serialize;
use serde_json::{Map, Value, json};
use unknown_lp_model::Problem;
use unknown_lp_proof::Proved;
use unknown_lp_search::{Entry, Verdict};

use self::point::{Shown, allowed_values};
use self::summary::Occasion;
pub use self::summary::{RunStatus, StopReason, Summary};
use self::window::WindowTable;
use crate::watch::Attention;
use crate::words::{printable, trials};
use crate::{Ending, Notebook, Observer};

/// A point's numbers, by name.
type Columns = Vec<(String, f64)>;

/// A result in words and as JSON. docs/verdicts.md lists the keys.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Report {
    text: String,
    json: Map<String, Value>,
    summary: Option<Summary>,
    verdict: Option<Verdict>,
}

impl Report {
    /// The report of what a notebook's answers show. After an interruption it is quick: if the
    /// solver has no verdict within a moment, it gives the best pass, or `undecided`.
    pub fn of(notebook: &mut Notebook, ending: Ending) -> Self {
        Self::watched(notebook, ending, ())
    }

    /// The same, while an observer hears how long the verdict takes, and can interrupt that.
    pub fn watched(notebook: &mut Notebook, ending: Ending, observer: impl Observer) -> Self {
        let mut attention = Attention::new(observer, ending);
        let verdict = notebook.verdict_with(&mut attention);
        let (session, ending) = (notebook.session(), attention.ending);
        let show = |point: &[f64]| Shown::by_variable(session.problem(), point);
        Self::about(
            notebook,
            verdict,
            &Occasion { session, ending, is_simulated: false, show: &show },
        )
    }

    /// The report of a simulation, whose checks are known to be linear. `name` turns a point into
    /// the names and values to show.
    #[doc(hidden)]
    pub fn in_terms_of(
        notebook: &mut Notebook,
        ending: Ending,
        name: &dyn Fn(&[f64]) -> Columns,
    ) -> Self {
        let verdict = notebook.verdict_with(&mut Attention::new((), ending));
        let show = |point: &[f64]| Shown::of_numbers(name(point));
        let session = notebook.session();
        Self::about(
            notebook,
            verdict,
            &Occasion { session, ending, is_simulated: true, show: &show },
        )
    }

    /// The report of a certificate that was verified.
    pub fn of_proof(proved: &Proved) -> Self {
        let (mut report, cited) = (Self::default(), proved.certificate().trials().len());
        report
            .line(format!("The proof is valid. It cites {}.", trials(cited)))
            .line(format!("It is about: {}.", allowed_points(proved.certificate().problem())))
            .line(proved.to_string())
            .set("status", "valid")
            .set("claim", proved.to_string())
            .set("exact", proved.is_exact())
            .set("checks", proved.checks())
            .set("bound", proved.bound())
            .set("trials", cited);
        if let Some(found) = proved.window() {
            report.add(&WindowTable::new(found, Some(proved), proved.certificate().problem()));
        }
        report
    }

    /// The JSON's `status`, such as `feasible`.
    pub fn status(&self) -> &str {
        self.json.get("status").and_then(Value::as_str).unwrap_or_default()
    }

    /// The JSON's `reason`, such as `budget`, if the run stopped short of a proof.
    pub fn reason(&self) -> Option<&str> {
        self.json.get("reason")?.as_str()
    }

    /// The result as data, if it is about a run.
    #[doc(hidden)]
    pub fn summary(&self) -> Option<&Summary> {
        self.summary.as_ref()
    }

    /// The verdict that it is about, unless it is about none or the solver was interrupted.
    pub fn verdict(&self) -> Option<&Verdict> {
        self.verdict.as_ref()
    }

    /// The words, as whole lines.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// One JSON object, on one line.
    pub fn to_json(&self) -> String {
        Value::Object(self.json.clone()).to_string()
    }

    /// Adds a line to the words.
    #[doc(hidden)]
    pub fn line(&mut self, line: impl AsRef<str>) -> &mut Self {
        self.text += &printable(line.as_ref());
        self.text.push('\n');
        self
    }

    /// Replaces the words.
    #[doc(hidden)]
    pub fn set_text(&mut self, text: String) -> &mut Self {
        self.text = text;
        self
    }

    /// Sets a key of the JSON. What JSON cannot hold, such as infinity, is null.
    #[doc(hidden)]
    pub fn set(&mut self, key: &str, value: impl Serialize) -> &mut Self {
        self.json.insert(key.into(), serde_json::to_value(value).unwrap_or_default());
        self
    }

    /// Lists trials that are still to be run, in the words and under a key.
    #[doc(hidden)]
    pub fn list(&mut self, key: &str, trials: &[Entry], problem: &Problem) -> &mut Self {
        let mut listed = Vec::new();
        for trial in trials {
            let values = Shown::by_variable(problem, trial.point());
            self.line(format!("Trial {}: {}", trial.number(), values.on_one_line()));
            listed.push(json!({"number": trial.number(), "point": values}));
        }
        self.set(key, listed)
    }

    fn about(notebook: &Notebook, verdict: Option<Verdict>, occasion: &Occasion) -> Self {
        let shown = verdict.clone().unwrap_or_else(|| notebook.session().verdict_so_far());
        let (mut report, summary) = (Self::default(), Summary::of(&shown, occasion));
        report.add(&summary);
        if let Some(journal) = notebook.path() {
            report.set("journal", journal.to_string_lossy());
        }
        Self { summary: Some(summary), verdict, ..report }
    }

    /// Adds something to the words, and its fields to the JSON.
    fn add(&mut self, part: &(impl fmt::Display + Serialize)) {
        self.text += &printable(&part.to_string());
        if let Ok(Value::Object(fields)) = serde_json::to_value(part) {
            self.json.extend(fields);
        }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

fn allowed_points(problem: &Problem) -> String {
    let known = problem.known().iter().map(ToString::to_string);
    problem
        .variables()
        .iter()
        .map(allowed_values)
        .chain(known)
        .chain(problem.rules().iter().map(ToString::to_string))
        .collect::<Vec<_>>()
        .join("; ")
}
