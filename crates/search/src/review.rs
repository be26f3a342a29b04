//! The verdict, as a function of the log and of the proofs that a journal keeps.
//!
//! A search that has run for a while remembers things that its journal does not. So no verdict comes
//! from it. A review fits the models afresh, with a fixed seed and no budget, and asks new stages for
//! one move. Whoever reads the same journal then gets the same review.

use unknown_lp_model::Trial;

use crate::consistency::Conflict;
use crate::findings::Findings;
use crate::log::Log;
use crate::planner::Planner;
use crate::region::Region;
use crate::stage::window;
use crate::turn::Move;
use crate::{Options, Reason, Verdict};

/// The most checks that an undecided verdict names.
const OBSTACLES: usize = 5;

pub(crate) struct Review {
    pub(crate) findings: Findings,
    /// What a run that starts from this log does first.
    pub(crate) next: Move,
    /// The planner that chose that, until a search takes it over.
    pub(crate) planner: Option<Planner>,
    conflict: Option<Conflict>,
}

impl Review {
    pub(crate) fn of(log: &Log, kept: &Findings, allowed: &Region, options: &Options) -> Self {
        let mut options = options.clone().seed(0).budget(usize::MAX).audit(false);
        options.repeats_partial_trials = false;
        let (mut planner, mut findings) = (Planner::new(log, allowed, &options), kept.as_kept());
        let conflict = if findings.is_solved(&log.incumbents, &log.transcript) {
            None
        } else {
            findings.consistency.test(&log.transcript).cloned()
        };
        // An audit is a run's own affair, and the proof stands meanwhile.
        let (audit, is_kept) = (findings.audit.take(), findings.window.is_some());
        let next = match findings.proof {
            Some(_) => Move::Done,
            None if conflict.is_some() || (is_kept && audit.is_some_and(|it| !it.is_over)) => {
                Move::Done
            }
            None => planner.next(log, &[], &mut findings, &options),
        };
        (findings.audit, findings.balanced) = (audit, balanced(log));

        if window::is_needed(log.problem()) && !findings.is_solved(&log.incumbents, &log.transcript)
        {
            let is_final = findings.proof.is_some()
                || conflict.is_some()
                || (is_kept && matches!(next, Move::Done));
            planner.settle_window(is_final, log, &mut findings, &options);
        }
        Self { findings, next, planner: Some(planner), conflict }
    }

    /// A review that does no work, and so knows only the passes and what was found before.
    pub(crate) fn at_a_glance(log: &Log, kept: &Findings) -> Self {
        let is_solved = kept.is_solved(&log.incumbents, &log.transcript);
        let next = if is_solved { Move::Done } else { Move::Wait };
        let mut findings = Findings::default();
        findings.balanced = balanced(log);
        Self { findings, next, planner: None, conflict: None }
    }

    /// The verdict. `unfinished` is its reason if more trials would be of use.
    pub(crate) fn verdict(&self, log: &Log, unfinished: Reason) -> Verdict {
        let Findings { proof, window, .. } = &self.findings;
        let point = self.findings.result(&log.incumbents).map(|pass| pass.point.clone());
        let feasible = |point, reason| {
            let (window, proof) = window
                .clone()
                .filter(|_| log.problem().wants_window())
                .map(|found| (found.window, found.proof))
                .unzip();
            Verdict::Feasible { point, reason, window, proof: proof.flatten().map(Box::new) }
        };
        match (&self.conflict, point, proof.clone()) {
            (Some(_), Some(point), _) if self.findings.is_refuted() => Verdict::Feasible {
                point,
                reason: Some(Reason::Stalled),
                window: None,
                proof: None,
            },
            (Some(conflict), ..) => inconsistent(conflict, log),
            (None, Some(point), Some(proof)) => Verdict::Optimal { point, proof },
            (None, Some(point), None) => feasible(point, self.reason(log, unfinished)),
            (None, None, Some(proof)) => Verdict::Infeasible(proof),
            (None, None, None) => {
                undecided(self.reason(log, unfinished).unwrap_or(Reason::Stalled), log)
            }
        }
    }

    /// Why a run without a bound has stopped, unless it has all that it was after.
    fn reason(&self, log: &Log, unfinished: Reason) -> Option<Reason> {
        let (problem, findings) = (log.problem(), &self.findings);
        let is_on_target =
            findings.result(&log.incumbents).is_some_and(|pass| pass.reaches_target(problem));
        let lacks_margin = findings.window.iter().any(|found| !found.has_the_margin(problem));
        match &self.next {
            Move::Done if lacks_margin => Some(Reason::Stalled),
            Move::Done if is_on_target => Some(Reason::Target),
            Move::Done => problem.sense().map(|_| Reason::Stalled),
            Move::Stuck(reason) if log.open().len() == 0 => Some(reason.clone()),
            _ => Some(unfinished),
        }
    }
}

/// The best balanced of the front's settings that have been confirmed.
fn balanced(log: &Log) -> Option<Vec<f64>> {
    let front = log.problem().has_front().then(|| log.transcript.front())?;
    let mut points =
        front.by_balance().into_iter().map(|(trial, _)| log.transcript.trials()[trial].point());
    points
        .find(|point| log.incumbents.at(point).is_some_and(|pass| pass.is_confirmed))
        .map(<[f64]>::to_vec)
}

fn inconsistent(Conflict { check, trials }: &Conflict, log: &Log) -> Verdict {
    let numbers: Vec<usize> = log.answered().collect();
    let mut conflict: Vec<usize> = trials.iter().map(|&trial| numbers[trial]).collect();
    conflict.sort_unstable();
    Verdict::Inconsistent { check: log.transcript.checks()[*check].clone(), conflict }
}

fn undecided(reason: Reason, log: &Log) -> Verdict {
    let (transcript, trials) = (&log.transcript, log.transcript.trials());
    let allowed = trials.iter().filter(|trial| transcript.problem().accepts(trial.point()));
    let promising = if let Some(candidate) = log.incumbents.candidate() {
        transcript.trials_at(&candidate.point).map(|(_, trial)| trial).next()
    } else if transcript.problem().readings().is_empty() {
        allowed.max_by_key(|trial| trial.nearness(transcript.problem().oracle()))
    } else {
        transcript
            .lead()
            .map(|lead| &trials[lead])
            .filter(|lead| transcript.problem().accepts(lead.point()))
    };
    let promising = promising.map(|trial| trial.point().to_vec());

    let mut failures = vec![0usize; transcript.checks().len()];
    trials[trials.len() / 2..]
        .iter()
        .flat_map(Trial::failed)
        .for_each(|&check| failures[check] += 1);
    let mut ranked: Vec<_> =
        failures.into_iter().zip(transcript.checks()).filter(|&(count, _)| count > 0).collect();
    ranked.sort_by_key(|&(count, _)| std::cmp::Reverse(count));
    let obstacles = ranked.into_iter().take(OBSTACLES).map(|(_, name)| name.clone()).collect();
    Verdict::Undecided { reason, promising, obstacles }
}
