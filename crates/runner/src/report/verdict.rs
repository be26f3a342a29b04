//! The words and keys for each verdict.

use unknown_lp_formats::{number_text, outcome_line};
use unknown_lp_model::Problem;
use unknown_lp_proof::{Proved, Window};
use unknown_lp_search::{Note, Reason, Session, Verdict};

use super::point::Shown;
use super::{Report, advice, objective, window};
use crate::words::trials;
use crate::{Ending, Notebook};

/// A report that is being written, and what it is about.
pub(super) struct Writer<'a> {
    report: Report,
    session: &'a Session,
    audit: Option<usize>,
    ending: Ending,
    /// Whether the checks are taken as linear, though nobody has vouched for that.
    pub(super) is_conditional: bool,
    show: &'a dyn Fn(&[f64]) -> Shown,
}

impl<'a> Writer<'a> {
    pub(super) fn new(
        notebook: &'a Notebook,
        ending: Ending,
        show: &'a dyn Fn(&[f64]) -> Shown,
    ) -> Self {
        let (session, audit) = (notebook.session(), notebook.audit_trials());
        let is_conditional = session.problem().curved().is_none();
        Self { report: Report::default(), session, audit, ending, is_conditional, show }
    }

    /// With no verdict, the solver was interrupted.
    pub(super) fn describe(mut self, verdict: Option<&Verdict>) -> Report {
        let verdict = verdict.cloned().unwrap_or_else(|| self.session.verdict_so_far());
        match &verdict {
            Verdict::Infeasible(proof) => self.infeasible(proof),
            Verdict::Optimal { point, proof, .. } => self.optimal(point, proof),
            Verdict::Inconsistent { check, conflict, .. } => self.inconsistent(check, conflict),
            Verdict::Feasible { point, reason, window: Some(window), proof, .. } => {
                self.passing_point(point);
                self.with_room(window, proof.as_deref(), reason.as_ref());
            }
            Verdict::Feasible { point, reason, .. } => self.feasible(point, reason.as_ref()),
            Verdict::Undecided { reason, promising, obstacles, .. } => {
                self.undecided(reason, promising.as_deref(), obstacles);
            }
            _ => self.undecided(&Reason::Unfinished, None, &[]),
        }
        let (finished, skipped) = (self.session.finished_trials(), self.skipped());
        self.report.set("trials", finished).set("skipped", skipped);
        if let Some(audit) = self.audit {
            self.report.set("audit", audit);
        }
        if self.problem().sense().is_some() {
            let bound = verdict.proof().and_then(Proved::bound);
            self.report.set("objective", self.session.best_objective()).set("bound", bound);
        }
        self.report
    }

    fn passing_point(&mut self, point: &[f64]) {
        let heading = format!("Found a passing point after {}:", self.count());
        self.report.set("status", "feasible").line(heading).point("point", &(self.show)(point));
        if let times @ 1.. = self.problem().confirmations() {
            self.report.line(format!("It passed {} times in a row.", times + 1));
        }
        self.best_so_far();
    }

    fn with_room(&mut self, found: &Window, proof: Option<&Proved>, reason: Option<&Reason>) {
        let problem = self.problem();
        window::describe(&mut self.report, found, proof.is_some(), problem);
        if let Some(proof) = proof {
            self.report.line(proof.assumptions()).set("claim", proof.to_string());
        }
        let Some(reason) = reason else { return };
        match window::shortfall(found, reason, problem) {
            Some(words) if *reason != Reason::Unfinished => {
                let (word, _) = self.why(reason);
                self.report.set("reason", word).line(words);
            }
            _ => self.stopped_short(reason),
        }
    }

    fn feasible(&mut self, point: &[f64], reason: Option<&Reason>) {
        self.passing_point(point);
        if self.problem().wants_window() {
            self.report.line("There is no window around it yet.");
        }
        if let Some(reason) = reason {
            self.stopped_short(reason);
        }
    }

    fn stopped_short(&mut self, reason: &Reason) {
        if self.session.notes().contains(&Note::ProofRefuted) {
            self.report.set("reason", "stalled").line(advice::AFTER_REFUTATION);
            return;
        }
        let (word, cause) = match self.why(reason) {
            ("unfinished", _) => return,
            ("precision" | "unsupported", cause) => ("stalled", cause),
            other => other,
        };
        self.report.set("reason", word).line(format!("A better point may exist, but {cause}."));
        self.advise(reason);
    }

    fn optimal(&mut self, point: &[f64], proof: &Proved) {
        let heading = if self.rests_on_doubt(proof) {
            format!("If every check is linear, this point is optimal, after {}:", self.count())
        } else {
            format!("Found an optimal point after {}:", self.count())
        };
        self.report.set("status", "optimal").line(heading).point("point", &(self.show)(point));
        match self.session.best_objective().zip(proof.bound()) {
            Some((value, bound)) => {
                self.report.line(objective::beside_bound(value, bound, proof));
            }
            None => self.best_so_far(),
        }
        if let Some(found) = proof.window() {
            window::describe(&mut self.report, found, true, self.session.problem());
        }
        self.claim(proof);
        self.report.line(advice::to_do_better(proof));
    }

    fn infeasible(&mut self, proof: &Proved) {
        let heading = if self.rests_on_doubt(proof) {
            format!("If every check is linear, nothing passes. That took {}.", self.count())
        } else {
            format!("Proved infeasible after {}.", self.count())
        };
        self.report.set("status", "infeasible").line(heading).set("checks", proof.checks());
        self.claim(proof);
        self.report.line(advice::to_make_room(proof, self.session.transcript()));
        if !proof.checks().is_empty() {
            self.report.line(advice::IF_A_CHECK_CHANGES);
        }
    }

    fn claim(&mut self, proof: &Proved) {
        let claim = proof.to_string();
        self.report.line(&claim).set("claim", claim).set("exact", proof.is_exact());
        if let Some(count @ 1..) = self.audit {
            self.report.line(format!(
                "The last {count} of those trials were an audit, which found no sign of a curved check."
            ));
        }
        if self.rests_on_doubt(proof) {
            self.report.line(advice::IF_NOT_LINEAR);
        }
    }

    fn inconsistent(&mut self, check: &str, conflict: &[usize]) {
        self.report.set("status", "inconsistent").line(format!(
            "The answers are inconsistent: no linear check `{check}` gives all of these."
        ));
        for entry in conflict.iter().map(|number| &self.session.entries()[number - 1]) {
            let point = (self.show)(entry.point()).on_one_line();
            let answer = entry.outcome().map(|outcome| outcome_line(outcome, self.problem()));
            let (number, answer) = (entry.number(), answer.unwrap_or_default());
            self.report.line(format!("  trial {number}: {point} -> {answer}"));
        }
        self.report.set("conflict", conflict).set("checks", [check]);
        if let Some(point) = self.session.best_point() {
            self.report.line("The best pass so far:").point("point", &(self.show)(point));
            self.best_so_far();
        }
        self.report.line(advice::after_conflict(check));
    }

    fn undecided(&mut self, reason: &Reason, promising: Option<&[f64]>, obstacles: &[String]) {
        let (word, cause) = self.why(reason);
        let heading = format!("Undecided after {}: {cause}.", self.count());
        self.report.set("status", "undecided").set("reason", word).set("message", cause);
        self.report.line(heading);
        if let Some(point) = promising {
            self.report.line("The most promising trial:").point("promising", &(self.show)(point));
            self.report.set("obstacles", obstacles);
        }
        if !obstacles.is_empty() {
            self.report.line(format!("The checks most in the way: {}.", obstacles.join(", ")));
        }
        self.advise(reason);
    }

    fn best_so_far(&mut self) {
        let Some(value) = self.session.best_objective().map(number_text) else { return };
        self.report.line(match self.session.problem().measured() {
            Some(name) => format!("Its measured {name} is {value}, the best so far."),
            None => format!("Its objective is {value}, the best so far. No bound is proved."),
        });
    }

    fn advise(&mut self, reason: &Reason) {
        if let Some(advice) = advice::after_stop(reason, self.session) {
            self.report.line(advice);
        }
    }

    /// The JSON's word for a reason, and its cause in words.
    fn why(&self, reason: &Reason) -> (&'static str, String) {
        let word = match reason {
            Reason::Unfinished if self.ending == Ending::Interrupted => {
                return ("interrupted", "the run was interrupted".into());
            }
            Reason::Unfinished => "unfinished",
            Reason::Budget => "budget",
            Reason::Target => "target",
            Reason::Stalled => "stalled",
            Reason::Precision(_) => "precision",
            _ => "unsupported",
        };
        (word, reason.to_string())
    }

    fn rests_on_doubt(&self, proof: &Proved) -> bool {
        self.is_conditional && proof.assumes_linear_checks()
    }

    fn count(&self) -> String {
        let all = trials(self.session.finished_trials());
        match self.skipped() {
            0 => all,
            skipped => format!("{all} ({skipped} skipped)"),
        }
    }

    fn skipped(&self) -> usize {
        self.session.transcript().skipped().len()
    }

    fn problem(&self) -> &'a Problem {
        self.session.problem()
    }
}
