//! What a session does next, when it stops, and what it then says.

use unknown_lp_model::{Answer, Outcome};
use unknown_lp_proof::{Certificate, Proved};

use super::Session;
use crate::audit::Audit;
use crate::consistency::Conflict;
use crate::coordinates::Point;
use crate::engine::Engine;
use crate::hunt::near_miss;
use crate::moves::{Move, Situation};
use crate::{Note, Reason, Solver, Verdict};

impl Session {
    /// Whether more trials are of no use, or the budget is spent.
    pub fn is_over(&mut self) -> bool {
        if self.is_solved() || self.consistency.test_if_due(&self.transcript).is_some() {
            return true;
        }
        if self.proof.is_none()
            && let Move::Proved(proof) = self.plan().clone()
        {
            self.accept(proof);
        }
        if matches!(self.plan, Some(Move::Centred)) {
            return true;
        }
        if self.budget_left() == 0 || (self.proof.is_some() && !self.is_auditing()) {
            return true;
        }
        matches!(self.plan(), Move::Stuck(_) | Move::Proved(_)) && self.open.is_empty()
    }

    /// What the answers so far show. During an audit, the proof stands until it is refuted.
    pub fn verdict(&mut self) -> Verdict {
        let (is_over, is_solved) = (self.is_over(), self.is_solved());
        let point = self.best_point().map(<[f64]>::to_vec);
        let conflict =
            if is_solved { None } else { self.consistency.test(&self.transcript).cloned() };
        let is_refuted = self.audit.as_ref().is_some_and(|audit| audit.has_refuted);
        match (conflict, point, self.proof.clone()) {
            (Some(_), Some(point), _) if is_refuted => Verdict::Feasible {
                point,
                reason: Some(Reason::Stalled),
                window: None,
                proof: None,
            },
            (Some(conflict), ..) => self.inconsistent(conflict),
            (_, Some(point), Some(proof)) if self.problem().sense().is_some() => {
                Verdict::Optimal { point, proof }
            }
            (_, Some(point), _) if self.problem().wants_window() => {
                self.verdict_with_window(point, is_over)
            }
            (_, Some(point), _) => {
                let reason = self.problem().sense().map(|_| self.reason(is_over));
                Verdict::Feasible { point, reason, window: None, proof: None }
            }
            (_, None, Some(proof)) => Verdict::Infeasible(proof),
            (_, None, None) => Verdict::undecided(self.reason(is_over), &self.transcript),
        }
    }

    /// What can be said at once, without the solver: the best pass, or the most promising trial.
    #[doc(hidden)]
    pub fn verdict_so_far(&self) -> Verdict {
        let Some(point) = self.best_point().map(Vec::from) else {
            return Verdict::undecided(Reason::Unfinished, &self.transcript);
        };
        let reason = (!self.is_solved()).then_some(Reason::Unfinished);
        Verdict::Feasible { point, reason, window: None, proof: None }
    }

    /// Whether a proof is in hand, and the trials that are now asked for [audit](crate::Options::audit) it.
    pub fn is_auditing(&self) -> bool {
        self.proof.is_some() && self.audit.as_ref().is_some_and(|audit| !audit.is_over)
    }

    /// How many of the finished trials were an audit's, if one has begun.
    pub fn audit_trials(&self) -> Option<usize> {
        self.audit.as_ref().map(|audit| audit.trials)
    }

    /// Takes a stored proof, so that a finished run need not find it or audit it again. It is ignored
    /// unless it verifies, is about this very problem, and cites only answers that this session has.
    pub fn adopt(&mut self, certificate: Certificate) {
        let was_given = |(point, outcome): (&[f64], Outcome)| self.has_answer(point, &outcome);
        let is_about_this = *certificate.problem() == self.problem().without_guidance();
        if is_about_this && certificate.outcomes().all(was_given) {
            let proof = certificate.verify().ok();
            proof.iter().for_each(|proof| self.adopt_window(proof));
            self.proof = proof.filter(|proof| self.is_final(proof));
            (self.audit, self.plan) = (None, None);
        }
    }

    fn has_answer(&self, point: &[f64], outcome: &Outcome) -> bool {
        let trials = self.transcript.trials();
        let since = &trials[self.transcript.find(point).unwrap_or(trials.len())..];
        since.iter().filter(|trial| trial.point() == point).any(|trial| {
            outcome.answer().map(sorted) == Some(sorted(&self.transcript.answer(trial)))
                && outcome.measured().is_none_or(|value| trial.measured() == Some(value))
        })
    }

    /// Whether a proof settles the run: a bound near the best pass or, without one, infeasibility.
    pub(super) fn is_final(&self, proof: &Proved) -> bool {
        let problem = self.problem();
        // A bound goes with the window that is the result, and with no other.
        let window =
            self.found().filter(|found| found.has_the_margin(problem)).map(|found| &found.window);
        let is_astray = match proof.bound() {
            Some(_) => problem.wants_window() && (window.is_none() || proof.window() != window),
            None => proof.window().is_some(),
        };
        if is_astray || (problem.has_steps() && self.progress.has_contradiction) {
            return false;
        }
        match (proof.bound(), self.best_objective().zip(problem.sense())) {
            (Some(bound), Some((best, sense))) => {
                let span = problem.objective().map_or(0.0, |sum| sum.span(problem.variables()));
                let rounding = 2.0 * f64::EPSILON * bound.abs().max(1.0);
                let is_refuted = proof.is_exact() && sense * (best - bound) > 0.0;
                !is_refuted && sense * (bound - best) <= (problem.gap() * span).max(rounding)
            }
            (bound, _) => bound.is_none() && self.best_point().is_none(),
        }
    }

    /// An audit can find a pass beyond the bound, in a corner too tight for a ball. The bound is
    /// still true, but it reads as a mistake, so a new one is proved if the budget surely allows.
    pub(super) fn drop_a_beaten_bound(&mut self) {
        let bound = self.proof.as_ref().and_then(Proved::bound);
        if let (Some(bound), Some(best), Some(sense)) =
            (bound, self.best_objective(), self.problem().sense())
            && sense * (best - bound) > 0.0
            && self.budget_left() > self.finished.len()
        {
            self.proof = None;
        }
    }

    pub(super) fn plan(&mut self) -> &Move {
        let plan = self.plan.take().unwrap_or_else(|| self.next_move());
        self.plan.insert(plan)
    }

    fn next_move(&mut self) -> Move {
        let open: Vec<Point> = self.open().map(|entry| Point(entry.point().to_vec())).collect();
        if let Some(chosen) = self.centring_move(&open) {
            return chosen;
        }
        if let Some(repeat) = self.confirmation(&open, self.budget_left()) {
            return repeat;
        }
        if self.proof.is_none() && self.has_stalled() {
            return Move::Stuck(Reason::Stalled);
        }
        let Self { options, transcript, allowed, progress, engine, audit, proof, .. } = self;
        let situation = Situation { transcript, open: &open, to_beat: progress.to_beat() };
        if let Some(proof) = proof {
            let trial = audit.as_mut().and_then(|audit| audit.next(situation, options.seed));
            return trial.unwrap_or_else(|| Move::Proved(proof.clone()));
        }
        if progress.best().is_none()
            && options.solver == Solver::Auto
            && let Some(trial) = near_miss::follow_up(situation)
        {
            return trial;
        }
        let engine =
            engine.get_or_insert_with(|| Engine::new(transcript.domain(), allowed, options));
        match engine.next(situation) {
            // The bound is near a pass that has yet to be confirmed.
            Move::Proved(proof) if !self.is_final(&proof) => {
                self.confirmation(&open, 0).unwrap_or(Move::Stuck(Reason::Stalled))
            }
            chosen => chosen,
        }
    }

    /// A repeat of a pass that needs confirming, or a wait for the repeats that are open.
    fn confirmation(&self, open: &[Point], trials_left: usize) -> Option<Move> {
        let (point, needed) = self.progress.to_confirm(&self.transcript, trials_left)?;
        let in_flight = open.iter().filter(|open| open.0 == point).count();
        Some(if in_flight < needed { Move::Try(Point(point.to_vec())) } else { Move::Wait })
    }

    fn accept(&mut self, proof: Proved) {
        let is_doubted = self.options.audits
            && self.options.solver == Solver::Auto
            && self.problem().curved().is_none()
            && proof.assumes_linear_checks();
        if is_doubted {
            self.audit =
                Some(Audit::new(&proof, &self.transcript, self.audit_trials().unwrap_or(0)));
        }
        (self.proof, self.plan) = (Some(proof), None);
    }

    /// Whether a pass has ended the run: there is nothing to optimise, or it is good enough.
    fn is_solved(&self) -> bool {
        let problem = self.problem();
        self.best_point().is_some()
            && !problem.wants_window()
            && (problem.sense().is_none() || self.progress.has_reached_target(problem))
    }

    /// Whether patience has run out, in a run that no proof is likely to end.
    fn has_stalled(&self) -> bool {
        let problem = self.problem();
        if !self.progress.has_stalled(problem) {
            return false;
        }
        let notes = self.notes();
        !problem.has_only_planes()
            || (problem.measured().is_some() && self.best_point().is_some())
            || self.progress.is_skipping()
            || notes.contains(&Note::SettingsOutOfReach)
            || (notes.contains(&Note::ProofOutOfReach) && problem.sets_patience())
    }

    fn reason(&self, is_over: bool) -> Reason {
        match &self.plan {
            _ if self.progress.has_reached_target(self.problem()) => Reason::Target,
            _ if !is_over => Reason::Unfinished,
            Some(Move::Stuck(reason)) => reason.clone(),
            _ => Reason::Budget,
        }
    }

    fn inconsistent(&self, Conflict { check, trials }: Conflict) -> Verdict {
        let is_answered = |number: &&usize| self.entries[**number - 1].answer().is_some();
        let numbers: Vec<&usize> = self.finished.iter().filter(is_answered).collect();
        let mut conflict: Vec<usize> = trials.iter().map(|&trial| *numbers[trial]).collect();
        conflict.sort_unstable();
        Verdict::Inconsistent { check: self.transcript.checks()[check].clone(), conflict }
    }
}

fn sorted(answer: &Answer) -> Vec<&String> {
    let mut names: Vec<&String> = answer.failed().iter().collect();
    names.sort_unstable();
    names
}
