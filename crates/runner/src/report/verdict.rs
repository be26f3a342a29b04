//! The words and keys for each verdict.

use unknown_lp_formats::number_text;
use unknown_lp_search::{Reason, Session, Verdict};

use super::Report;
use super::point::{Named, on_one_line};
use crate::Ending;
use crate::words::{reply, trials};

/// A report that is being written, and what it is about.
struct Writer<'a> {
    report: Report,
    session: &'a Session,
    ending: Ending,
    name: &'a dyn Fn(&[f64]) -> Named,
}

pub(super) fn describe(
    verdict: &Verdict,
    session: &Session,
    ending: Ending,
    name: &dyn Fn(&[f64]) -> Named,
) -> Report {
    let mut writer = Writer { report: Report::default(), session, ending, name };
    let best = match verdict {
        Verdict::Inconsistent { .. } => best_pass(session),
        _ => verdict.point(),
    };
    match verdict {
        Verdict::Feasible { point, .. } => writer.found("feasible", "a passing", point),
        Verdict::Optimal { point, .. } => writer.found("optimal", "an optimal", point),
        Verdict::Infeasible(proof) => writer.infeasible(proof.checks()),
        Verdict::Inconsistent { check, conflict, .. } => writer.inconsistent(check, conflict, best),
        Verdict::Undecided { reason, promising, obstacles, .. } => {
            writer.undecided(reason);
            writer.nearest(promising.as_deref(), obstacles);
        }
        _ => writer.undecided(&Reason::Unsupported("this verdict cannot be shown".into())),
    }
    writer.report.set("trials", session.transcript().trials().len());
    writer.objective(best, verdict.proof().and_then(|proof| proof.bound()));
    if matches!(verdict, Verdict::Feasible { .. }) && session.problem().objective().is_some() {
        writer.why_it_stopped();
    }
    if let Some(proof) = verdict.proof() {
        writer.report.line(proof.to_string()).set("claim", proof.to_string());
    }
    writer.report
}

impl Writer<'_> {
    fn found(&mut self, status: &str, kind: &str, point: &[f64]) {
        let heading = format!("Found {kind} point after {}:", self.count());
        self.report.set("status", status).line(heading).point("point", &(self.name)(point));
    }

    fn infeasible(&mut self, checks: &[String]) {
        let heading = format!("Proved infeasible after {}.", self.count());
        self.report.set("status", "infeasible").line(heading).set("checks", checks);
    }

    fn inconsistent(&mut self, check: &str, conflict: &[usize], best: Option<&[f64]>) {
        let report = self.report.set("status", "inconsistent");
        report.line(format!(
            "The answers are inconsistent: no linear check `{check}` gives all of these."
        ));
        for entry in conflict.iter().map(|number| &self.session.entries()[number - 1]) {
            let point = on_one_line(&(self.name)(entry.point()));
            let answer = entry.answer().map(reply).unwrap_or_default();
            report.line(format!("  trial {}: {point} -> {answer}", entry.number()));
        }
        report
            .line("One of them may be wrong (see `undo`), or the oracle kind may be. Or the check is not linear:")
            .line("a two-sided limit needs a name for each side.")
            .set("conflict", conflict)
            .set("checks", [check]);
        if let Some(point) = best {
            report.line("The best pass so far:").point("point", &(self.name)(point));
        }
    }

    fn undecided(&mut self, reason: &Reason) {
        let (word, cause) = match reason {
            Reason::Unfinished if self.ending == Ending::Interrupted => {
                ("interrupted", "the run was interrupted".into())
            }
            Reason::Unfinished => ("unfinished", reason.to_string()),
            Reason::Budget => ("budget", reason.to_string()),
            Reason::Precision(_) => ("precision", reason.to_string()),
            _ => ("unsupported", reason.to_string()),
        };
        let heading = format!("Undecided after {}: {cause}.", self.count());
        self.report
            .set("status", "undecided")
            .set("reason", word)
            .set("message", cause)
            .line(heading);
    }

    fn nearest(&mut self, promising: Option<&[f64]>, obstacles: &[String]) {
        let Some(point) = promising else { return };
        self.report
            .line("The most promising trial:")
            .point("promising", &(self.name)(point))
            .line(format!("The checks most in the way: {}.", obstacles.join(", ")))
            .set("obstacles", obstacles);
    }

    fn objective(&mut self, best: Option<&[f64]>, bound: Option<f64>) {
        let Some(objective) = self.session.problem().objective() else { return };
        let value = best.map(|point| objective.value(point));
        self.report.set("objective", value).set("bound", bound);
        let Some(value) = value.map(number_text) else { return };
        self.report.line(match bound.map(number_text) {
            Some(bound) => format!("Its objective is {value}, and the proved bound is {bound}."),
            None => format!("Its objective is {value}, the best so far. No bound is proved yet."),
        });
    }

    /// For a pass that may not be the best.
    fn why_it_stopped(&mut self) {
        if self.ending == Ending::Interrupted {
            self.report.set("reason", "interrupted").line("The run was interrupted.");
        } else if self.session.budget_left() == 0 {
            self.report.set("reason", "budget").line("The budget of trials is spent.");
        }
    }

    fn count(&self) -> String {
        trials(self.session.transcript().trials().len())
    }
}

fn best_pass(session: &Session) -> Option<&[f64]> {
    let problem = session.problem();
    let worth = |point| problem.objective().map_or(0.0, |goal| goal.sense() * goal.value(point));
    let passes = session.transcript().trials().iter().filter(|trial| trial.passed());
    let allowed = passes.map(|trial| trial.point()).filter(|point| problem.accepts(point));
    allowed.max_by(|a, b| worth(a).total_cmp(&worth(b)))
}
