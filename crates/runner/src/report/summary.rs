//! All that a result says, as data. Its JSON is just this, and `text.rs` puts it into words.

use serde::{Serialize, Serializer};
use unknown_lp_formats::outcome_line;
use unknown_lp_model::Problem;
use unknown_lp_proof::Proved;
use unknown_lp_search::{Entry, Note, Reason, Record, Session, Verdict};

use super::advice::Advice;
use super::front::TradeOffs;
use super::point::Shown;
use super::readings::{self, Relaxation, Waiting};
use super::window::WindowTable;
use crate::Ending;

/// The result of a run. docs/verdicts.md lists its keys.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Summary {
    /// The kind of result.
    pub status: RunStatus,
    /// Why the run has stopped short of a proof, if it has.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<StopReason>,
    /// That reason in words.
    #[serde(rename = "message", skip_serializing_if = "Option::is_none")]
    pub(super) cause: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) point: Option<Shown>,
    #[serde(flatten)]
    pub(super) window: Option<WindowTable>,
    #[serde(flatten)]
    pub(super) proof: Option<ProofSummary>,
    /// The checks that leave no room, or the one whose answers conflict.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) checks: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Vec::is_empty", serialize_with = "numbers")]
    pub(super) conflict: Vec<TrialLine>,
    #[serde(flatten)]
    pub(super) nearest: Option<NearestMiss>,
    /// Under noise, that of `point`, or else of the most promising trial.
    #[serde(flatten)]
    pub(super) record: Option<RecordSummary>,
    /// Those at `point`, or else at the most promising trial.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) readings: Option<Shown>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) front: Option<TradeOffs>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) relax: Option<Relaxation>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) waiting: Option<Waiting>,
    pub(super) trials: usize,
    pub(super) skipped: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) audit: Option<usize>,
    #[serde(flatten)]
    pub(super) objective: Option<ObjectiveSummary>,
    /// An estimate of what another trial could add to the objective, once a run has stopped.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) gain_left: Option<f64>,
    #[serde(skip)]
    pub(super) advice: Vec<Advice>,
    #[serde(skip)]
    pub(super) problem: Problem,
}

/// The kinds of result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum RunStatus {
    /// A setting passed.
    Feasible,
    /// A setting passed, and none is much better.
    Optimal,
    /// Nothing passes.
    Infeasible,
    /// No linear check gives the answers.
    Inconsistent,
    /// There is neither a pass nor a proof.
    Undecided,
}

/// A [`Reason`], or that the user would not wait.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[expect(missing_docs)]
pub enum StopReason {
    Unfinished,
    Interrupted,
    Budget,
    Target,
    Stalled,
    Precision,
    Unsupported,
    Time,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(super) struct ProofSummary {
    pub(super) claim: String,
    exact: bool,
    #[serde(skip)]
    pub(super) proved: Proved,
    /// Whether it takes the checks as linear, though nobody has vouched for that.
    #[serde(skip)]
    pub(super) is_conditional: bool,
    /// Whether an audit could still put that to the test.
    #[serde(skip)]
    pub(super) lacks_an_audit: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct TrialLine {
    pub(super) number: usize,
    pub(super) point: Shown,
    pub(super) answer: String,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(super) struct NearestMiss {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) promising: Option<Shown>,
    pub(super) obstacles: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(super) struct ObjectiveSummary {
    #[serde(rename = "objective")]
    pub(super) value: Option<f64>,
    pub(super) bound: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(super) struct RecordSummary {
    pub(super) runs: usize,
    pub(super) passes: usize,
    pub(super) chance: f64,
    #[serde(skip)]
    pub(super) is_by_readings: bool,
}

/// What a summary needs to know beside the verdict.
pub(super) struct Occasion<'a> {
    pub(super) session: &'a Session,
    pub(super) ending: Ending,
    /// Whether the checks are known to be linear, whatever the problem says.
    pub(super) is_simulated: bool,
    pub(super) show: &'a dyn Fn(&[f64]) -> Shown,
}

impl Summary {
    pub(super) fn of(verdict: &Verdict, occasion: &Occasion) -> Self {
        let Occasion { session, show, .. } = *occasion;
        let (problem, proof) = (session.problem(), verdict.proof());
        let (status, reason) = match verdict {
            Verdict::Feasible { reason, .. } => (RunStatus::Feasible, reason.as_ref()),
            Verdict::Optimal { .. } => (RunStatus::Optimal, None),
            Verdict::Infeasible(_) => (RunStatus::Infeasible, None),
            Verdict::Inconsistent { .. } => (RunStatus::Inconsistent, None),
            Verdict::Undecided { reason, .. } => (RunStatus::Undecided, Some(reason)),
            _ => (RunStatus::Undecided, Some(&Reason::Unfinished)),
        };
        let point =
            if status == RunStatus::Inconsistent { session.best_point() } else { verdict.point() };
        let (stop, cause) = reason.map(|reason| occasion.stop(reason, status)).unzip();
        let record = |point: &[f64]| {
            session.record(point).map(|Record { runs, passes, chance, is_by_readings, .. }| {
                RecordSummary { runs, passes, chance, is_by_readings }
            })
        };
        let mut summary = Self {
            status,
            reason: stop,
            cause,
            point: point.map(show),
            window: verdict.window().map(|window| {
                WindowTable::new(window, proof, problem).with(session.surroundings(), problem)
            }),
            proof: proof.map(|proved| occasion.proof(proved)),
            checks: proof.filter(|_| point.is_none()).map(|proof| proof.checks().to_vec()),
            conflict: Vec::new(),
            nearest: None,
            record: point.and_then(record),
            readings: point.and_then(|point| readings::at(point, session)),
            front: TradeOffs::of(session),
            relax: Relaxation::least(session),
            waiting: Waiting::of(session),
            gain_left: (stop == Some(StopReason::Stalled) && !problem.wants_window())
                .then(|| session.gain_left())
                .flatten(),
            trials: session.finished_trials(),
            skipped: session.transcript().skipped().len(),
            audit: session.audit_trials(),
            objective: problem.sense().map(|_| ObjectiveSummary {
                value: point.and_then(|point| session.objective_at(point)),
                bound: proof.and_then(Proved::bound),
            }),
            advice: Vec::new(),
            problem: problem.clone(),
        };
        if let Verdict::Inconsistent { check, conflict, .. } = verdict {
            summary.checks = Some(vec![check.clone()]);
            summary.conflict = conflict
                .iter()
                .map(|number| occasion.line(&session.entries()[number - 1]))
                .collect();
        } else if let Verdict::Undecided { promising, obstacles, .. } = verdict {
            summary.readings = promising.as_ref().and_then(|point| readings::at(point, session));
            summary.record = promising.as_deref().and_then(record);
            let (promising, obstacles) = (promising.as_deref().map(show), obstacles.clone());
            summary.nearest = Some(NearestMiss { promising, obstacles });
        }
        let is_conditional = summary.proof.as_ref().is_some_and(|proof| proof.is_conditional);
        summary.advice = match reason {
            Some(_) if session.notes().contains(&Note::ProofRefuted) => {
                vec![Advice::AfterRefutation]
            }
            _ => Advice::after(verdict, is_conditional, session.transcript()),
        };
        summary
    }

    /// The trials that wait for late results, in words.
    #[doc(hidden)]
    pub fn waiting_text(&self) -> String {
        self.waiting.iter().map(ToString::to_string).collect()
    }

    /// Whether it takes the checks as linear, and no audit has put that to the test.
    pub fn lacks_an_audit(&self) -> bool {
        self.proof.as_ref().is_some_and(|proof| proof.lacks_an_audit)
    }

    /// Whether more trials are of no use, or the budget is spent.
    pub fn is_over(&self) -> bool {
        !matches!(
            self.reason,
            Some(StopReason::Unfinished | StopReason::Interrupted | StopReason::Time)
        )
    }
}

impl Occasion<'_> {
    fn stop(&self, reason: &Reason, status: RunStatus) -> (StopReason, String) {
        let stop = match reason {
            Reason::Unfinished if self.ending == Ending::Interrupted => {
                return (StopReason::Interrupted, "the run was interrupted".into());
            }
            Reason::Unfinished if self.ending == Ending::OutOfTime => {
                return (StopReason::Time, "the time limit was reached".into());
            }
            Reason::Unfinished => StopReason::Unfinished,
            Reason::Budget => StopReason::Budget,
            Reason::Target => StopReason::Target,
            Reason::Precision(_) if status == RunStatus::Undecided => StopReason::Precision,
            Reason::Unsupported(_) if status == RunStatus::Undecided => StopReason::Unsupported,
            _ => StopReason::Stalled,
        };
        (stop, reason.to_string())
    }

    fn proof(&self, proved: &Proved) -> ProofSummary {
        ProofSummary {
            claim: proved.to_string(),
            exact: proved.is_exact(),
            proved: proved.clone(),
            is_conditional: !self.is_simulated && proved.is_conditional(),
            lacks_an_audit: !self.is_simulated
                && proved.needs_an_audit()
                && !self.session.is_audited(),
        }
    }

    fn line(&self, entry: &Entry) -> TrialLine {
        let answer = entry.outcome().map(|outcome| outcome_line(outcome, self.session.problem()));
        let (number, point) = (entry.number(), (self.show)(entry.point()));
        TrialLine { number, point, answer: answer.unwrap_or_default() }
    }
}

fn numbers<S: Serializer>(trials: &[TrialLine], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(trials.iter().map(|trial| trial.number))
}
