//! What a command prints, for people and for scripts.

use std::io::{ErrorKind, Write, stdout};
use std::process::ExitCode;

use serde_json::{Map, Value, json};
use unknown_lp::formats::number_text;
use unknown_lp::{Answer, Problem, Reason, Session, Verdict};

use crate::console::{self, trials};
use crate::failure::Failure;

#[derive(Debug, Default)]
pub(crate) struct Report {
    pub(crate) text: String,
    pub(crate) json: Map<String, Value>,
    pub(crate) exit_code: u8,
}

/// A point's values by name, as they are shown.
pub(crate) type Named = Vec<(String, f64)>;

impl Report {
    /// The report of a verdict. `name` turns a point into the values to show.
    pub(crate) fn of(
        verdict: &Verdict,
        session: &Session,
        was_interrupted: bool,
        name: &dyn Fn(&[f64]) -> Named,
    ) -> Self {
        let count = session.transcript().trials().len();
        let (mut report, after) = (Self::default(), trials(count));
        match verdict {
            Verdict::Feasible { point, .. } => report
                .status("feasible", 0)
                .line(format!("Found a passing point after {after}:"))
                .point("point", &name(point)),
            Verdict::Optimal { point, .. } => report
                .status("optimal", 0)
                .line(format!("Found an optimal point after {after}:"))
                .point("point", &name(point)),
            Verdict::Infeasible(proof) => report
                .status("infeasible", 3)
                .line(format!("Proved infeasible after {after}."))
                .set("checks", proof.checks()),
            Verdict::Inconsistent { check, conflict, .. } => {
                report.status("inconsistent", 5).conflict(check, conflict, session, name)
            }
            Verdict::Undecided { reason, promising, obstacles, .. } => {
                let (word, cause) = explain(reason, was_interrupted);
                report
                    .status("undecided", 4)
                    .set("reason", word)
                    .set("message", &*cause)
                    .line(format!("Undecided after {after}: {cause}."));
                if let Some(point) = promising {
                    report.line("The most promising trial:").point("promising", &name(point));
                    report
                        .line(format!("The checks most in the way: {}.", obstacles.join(", ")))
                        .set("obstacles", &obstacles[..]);
                }
                &mut report
            }
            _ => report.status("undecided", 4).set("reason", "unsupported"),
        };
        report.set("trials", count).objective(verdict, session.problem());
        if matches!(verdict, Verdict::Feasible { .. }) && session.problem().objective().is_some() {
            if was_interrupted {
                report.line("The run was interrupted.");
            } else if session.budget_left() == 0 {
                report.line("The budget of trials is spent.");
            }
        }
        if let Some(proof) = verdict.proof() {
            report.line(proof.to_string()).set("claim", proof.to_string());
        }
        report
    }

    pub(crate) fn line(&mut self, line: impl AsRef<str>) -> &mut Self {
        self.text += line.as_ref();
        self.text.push('\n');
        self
    }

    pub(crate) fn set(&mut self, key: &str, value: impl Into<Value>) -> &mut Self {
        self.json.insert(key.into(), value.into());
        self
    }

    pub(crate) fn print(self, as_json: bool) -> ExitCode {
        console::clear_progress();
        let output = if as_json { format!("{}\n", Value::Object(self.json)) } else { self.text };
        match stdout().write_all(output.as_bytes()).and_then(|()| stdout().flush()) {
            // A reader that has seen enough, such as `head`, is no failure.
            Err(error) if error.kind() != ErrorKind::BrokenPipe => {
                console::say(format_args!(
                    "error: the result could not be written ({error}), so here it is:\n{output}"
                ));
                ExitCode::FAILURE
            }
            _ => ExitCode::from(self.exit_code),
        }
    }

    fn status(&mut self, status: &str, exit_code: u8) -> &mut Self {
        self.exit_code = exit_code;
        self.set("status", status)
    }

    fn point(&mut self, key: &str, values: &Named) -> &mut Self {
        let width = values.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0);
        for (name, value) in values {
            self.line(console::printable(&format!("  {name:width$} = {}", number_text(*value))));
        }
        self.set(key, point_json(values))
    }

    fn conflict(
        &mut self,
        check: &str,
        conflict: &[usize],
        session: &Session,
        name: &dyn Fn(&[f64]) -> Named,
    ) -> &mut Self {
        self.line(format!(
            "The answers are inconsistent: no linear check `{check}` gives all of these."
        ));
        for entry in conflict.iter().map(|number| &session.entries()[number - 1]) {
            let answer = entry.answer().map(answer_text).unwrap_or_default();
            self.line(format!(
                "  trial {}: {} -> {answer}",
                entry.number(),
                point_text(&name(entry.point()))
            ));
        }
        self.line("One of them may be wrong (see `undo`), or the oracle kind may be. Or the check is not linear:");
        self.line("a two-sided limit needs a name for each side.")
            .set("conflict", conflict)
            .set("checks", [check].as_slice())
    }

    fn objective(&mut self, verdict: &Verdict, problem: &Problem) {
        let Some(objective) = problem.objective() else { return };
        let (value, bound) = (
            verdict.point().map(|point| objective.value(point)),
            verdict.proof().and_then(|proof| proof.bound()),
        );
        self.set("objective", value).set("bound", bound);
        let Some(value) = value.map(number_text) else { return };
        self.line(match bound.map(number_text) {
            Some(bound) => format!("Its objective is {value}, and the proved bound is {bound}."),
            None => format!("Its objective is {value}, the best so far. No bound is proved yet."),
        });
    }
}

impl From<Failure> for Report {
    fn from(failure: Failure) -> Self {
        let mut report = Self::default();
        report.status("error", failure.exit_code()).set("message", failure.to_string());
        report
    }
}

pub(crate) fn by_variable(problem: &Problem, point: &[f64]) -> Named {
    problem
        .variables()
        .iter()
        .map(|variable| variable.name().to_owned())
        .zip(point.iter().copied())
        .collect()
}

pub(crate) fn point_json(values: &Named) -> Value {
    Value::Object(values.iter().map(|(name, value)| (name.clone(), json!(value + 0.0))).collect())
}

pub(crate) fn point_text(values: &Named) -> String {
    let settings = values.iter().map(|(name, value)| format!("{name} = {}", number_text(*value)));
    console::printable(&settings.collect::<Vec<_>>().join(", "))
}

pub(crate) fn answer_text(answer: &Answer) -> String {
    if *answer == Answer::Pass {
        "pass".into()
    } else {
        format!("fail {}", answer.failed().join(" "))
    }
}

fn explain(reason: &Reason, was_interrupted: bool) -> (&'static str, String) {
    let word = match reason {
        Reason::Unfinished if was_interrupted => {
            return ("interrupted", "the run was interrupted".into());
        }
        Reason::Unfinished => "unfinished",
        Reason::Budget => "budget",
        Reason::Precision(_) => "precision",
        _ => "unsupported",
    };
    (word, reason.to_string())
}
