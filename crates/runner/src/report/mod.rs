//! What a front end shows, for people and for scripts.

mod point;
mod verdict;

use std::fmt;

use serde::Serialize;
use serde_json::{Map, Value, json};
use unknown_lp_formats::number_text;
use unknown_lp_model::{Problem, Variable};
use unknown_lp_proof::Proved;
use unknown_lp_search::{Entry, Verdict};

use self::point::Named;
use crate::words::{printable, trials};
use crate::{Ending, Notebook};

/// A result in words and as JSON. docs/verdicts.md lists the keys.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Report {
    text: String,
    json: Map<String, Value>,
    verdict: Option<Verdict>,
}

impl Report {
    /// The report of what a notebook's answers show.
    pub fn of(notebook: &mut Notebook, ending: Ending) -> Self {
        let problem = notebook.session().problem().clone();
        Self::in_terms_of(notebook, ending, &|point| point::by_variable(&problem, point))
    }

    /// The same, where `name` turns a point into the names and values to show.
    pub fn in_terms_of(
        notebook: &mut Notebook,
        ending: Ending,
        name: &dyn Fn(&[f64]) -> Named,
    ) -> Self {
        let verdict = notebook.verdict();
        let mut report = verdict::describe(&verdict, notebook.session(), ending, name);
        if let Some(journal) = notebook.path() {
            report.set("journal", journal.to_string_lossy());
        }
        Self { verdict: Some(verdict), ..report }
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
            .set("checks", proved.checks())
            .set("bound", proved.bound())
            .set("trials", cited);
        report
    }

    /// The JSON's `status`, such as `feasible`.
    pub fn status(&self) -> &str {
        self.json.get("status").and_then(Value::as_str).unwrap_or_default()
    }

    /// The verdict that it is about, if it is about one.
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
    pub fn line(&mut self, line: impl AsRef<str>) -> &mut Self {
        self.text += &printable(line.as_ref());
        self.text.push('\n');
        self
    }

    /// Replaces the words.
    pub fn set_text(&mut self, text: String) -> &mut Self {
        self.text = text;
        self
    }

    /// Sets a key of the JSON. What JSON cannot hold, such as infinity, is null.
    pub fn set(&mut self, key: &str, value: impl Serialize) -> &mut Self {
        self.json.insert(key.into(), serde_json::to_value(value).unwrap_or_default());
        self
    }

    /// Lists trials that are still to be run, in the words and under a key.
    pub fn list(&mut self, key: &str, trials: &[Entry], problem: &Problem) -> &mut Self {
        let mut listed = Vec::new();
        for trial in trials {
            let values = point::by_variable(problem, trial.point());
            self.line(format!("Trial {}: {}", trial.number(), point::on_one_line(&values)));
            listed.push(json!({"number": trial.number(), "point": point::to_json(&values)}));
        }
        self.set(key, listed)
    }

    fn point(&mut self, key: &str, values: &Named) -> &mut Self {
        let width = values.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0);
        for (name, value) in values {
            self.line(format!("  {name:width$} = {}", number_text(*value)));
        }
        self.set(key, point::to_json(values))
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

fn allowed_points(problem: &Problem) -> String {
    let range =
        |v: &Variable| format!("{} in [{}]", v.name(), v.range().map(number_text).join(", "));
    let known = problem.known().iter().map(ToString::to_string);
    problem.variables().iter().map(range).chain(known).collect::<Vec<_>>().join("; ")
}
