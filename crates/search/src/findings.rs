//! What a run has established, beyond its passes.

use unknown_lp_model::{Outcome, Problem, Transcript};
use unknown_lp_proof::{Certificate, Proved, Window};

use crate::Surroundings;
use crate::certify::rests_on_planes;
use crate::consistency::Consistency;
use crate::incumbents::{Incumbents, Pass};
use crate::log::{Entry, Log};

/// Margins that differ by this share are the same but for rounding.
const SAME: f64 = 1e-9;

#[derive(Default)]
pub(crate) struct Findings {
    /// The proof of infeasibility, or of a bound that is near the result.
    pub(crate) proof: Option<Proved>,
    pub(crate) window: Option<Found>,
    /// With several objectives, the result that a review has chosen from the front.
    pub(crate) balanced: Option<Vec<f64>>,
    pub(crate) audit: Option<Audit>,

    /// The window whose audit was the last to begin.
    audited: Option<Window>,
    pub(crate) consistency: Consistency,
}

/// A window, and its proof unless it is an estimate. Under noise it may be just a setting that is safe.
#[derive(Clone, Debug)]
pub(crate) struct Found {
    pub(crate) window: Window,
    pub(crate) proof: Option<Proved>,
    /// What a review has estimated of it.
    pub(crate) surroundings: Option<Surroundings>,
    pub(crate) chance: Option<f64>,
}

/// How the audit of a proof stands.
#[derive(Clone, Copy, Default)]
pub(crate) struct Audit {
    /// Its finished trials, and those of any earlier audit in the run.
    pub(crate) trials: usize,
    /// How many of those were about an earlier window.
    pub(crate) earlier: usize,
    pub(crate) is_over: bool,
    /// Whether a trial has passed where the proof says that none can.
    pub(crate) has_refuted: bool,
}

impl Findings {
    /// Just what a journal keeps of them. The rest can be worked out again.
    pub(crate) fn as_kept(&self) -> Self {
        let window = self.window.clone().filter(|found| found.proof.is_some());
        Self {
            proof: self.proof.clone(),
            window,
            audit: self.audit,
            audited: self.audited.clone(),
            ..Self::default()
        }
    }

    pub(crate) fn certificate(&self) -> Option<&Certificate> {
        let of_window = || self.window.as_ref()?.proof.as_ref();
        self.proof.as_ref().or_else(of_window).map(Proved::certificate)
    }

    /// The pass in the window or on the front if there is one, and otherwise the best that is confirmed.
    pub(crate) fn result<'a>(&self, incumbents: &'a Incumbents) -> Option<&'a Pass> {
        match &self.window {
            Some(found) => incumbents.at(found.window.point()),
            None => self
                .balanced
                .as_ref()
                .and_then(|point| incumbents.at(point))
                .or(incumbents.confirmed()),
        }
    }

    /// Whether a pass has ended the run: there is nothing to optimise, or it is good enough. Under
    /// noise, one that reaches a target near an edge may have done so by luck.
    pub(crate) fn is_solved(&self, incumbents: &Incumbents, transcript: &Transcript) -> bool {
        let problem = transcript.problem();
        let may_be_luck = || {
            problem.is_noisy()
                && problem.reliability().is_none()
                && transcript.trials().iter().any(|it| it.has_failed())
        };
        incumbents.confirmed().is_some()
            && !problem.wants_window()
            && !problem.has_front()
            && (problem.sense().is_none()
                || (incumbents.has_reached_target(problem) && !may_be_luck()))
    }

    pub(crate) fn is_auditing(&self) -> bool {
        self.own_audit().is_some_and(|audit| !audit.is_over)
    }

    pub(crate) fn is_audited(&self) -> bool {
        self.own_audit().is_some_and(|audit| audit.is_over)
    }

    /// The audit, if it is about what is now proved.
    fn own_audit(&self) -> Option<Audit> {
        let is_its_window = |found: &Found| self.audited.as_ref() == Some(&found.window);
        self.audit.filter(|_| self.window.as_ref().map_or(self.proof.is_some(), is_its_window))
    }

    pub(crate) fn is_refuted(&self) -> bool {
        self.audit.is_some_and(|audit| audit.has_refuted)
    }

    /// Takes a proof. It is audited if that is wanted, and nobody has vouched for what it assumes.
    pub(crate) fn accept(&mut self, proof: Proved, wants_audit: bool) {
        self.proof = Some(proof);
        self.set_audit(wants_audit);
    }

    /// Begins an audit of what is proved, unless one has been begun.
    pub(crate) fn audit_once(&mut self) {
        if self.own_audit().is_none() {
            self.set_audit(true);
        }
    }

    fn set_audit(&mut self, is_wanted: bool) {
        let proof = self.proof.as_ref().or_else(|| self.window.as_ref()?.proof.as_ref());
        if is_wanted && proof.is_some_and(Proved::needs_an_audit) {
            let (Audit { trials, earlier, .. }, window) =
                (self.audit.unwrap_or_default(), proof.and_then(Proved::window).cloned());
            let earlier = if window == self.audited { earlier } else { trials };
            (self.audit, self.audited) =
                (Some(Audit { trials, earlier, ..Audit::default() }), window);
        } else if let Some(audit) = &mut self.audit {
            audit.is_over = true;
        }
    }

    /// Takes the proofs of a review that has ended the run.
    pub(crate) fn take_on(&mut self, review: &Self, wants_audit: bool) {
        self.window = review.as_kept().window;
        match review.proof.clone() {
            Some(proof) if self.proof.is_none() => self.accept(proof, wants_audit),
            None if wants_audit && self.window.is_some() => self.audit_once(),
            _ => {}
        }
    }

    /// Takes a stored proof, if it verifies, is about this very problem, and cites only this log.
    pub(crate) fn adopt(&mut self, certificate: Certificate, wants_audit: bool, log: &Log) {
        let is_about_this = *certificate.problem() == log.problem().without_guidance();
        let was_given = |(point, cited): (&[f64], Outcome)| {
            log.transcript.trials_at(point).any(|(_, trial)| {
                log.transcript.shows(trial, &cited)
                    && cited.measured().is_none_or(|value| trial.measured() == Some(value))
            })
        };
        if !is_about_this || !certificate.outcomes().all(was_given) {
            return;
        }
        let known = self.proof.take_if(|proof| *proof.certificate() == certificate);
        let Some(proof) = known.or_else(|| certificate.verify().ok()) else { return };
        if let Some(found) = Found::proved(proof.clone()).filter(|found| found.stands(log)) {
            self.window = Some(found);
        }
        if self.is_final(&proof, log) {
            self.accept(proof, wants_audit);
        } else if self.window.is_some() {
            self.set_audit(wants_audit);
        }
    }

    /// Whether a proof settles the run: a bound near the result or, without one, infeasibility.
    pub(crate) fn is_final(&self, proof: &Proved, log: &Log) -> bool {
        let (problem, result) = (log.problem(), self.result(&log.incumbents));
        if (problem.has_steps() && log.incumbents.has_contradiction)
            || !rests_on_planes(proof, &log.transcript)
        {
            return false;
        }
        let Some(bound) = proof.bound() else {
            return proof.window().is_none() && result.is_none();
        };
        // A bound goes with the window that is the result, and with no other.
        let is_its_own =
            |found: &Found| found.has_the_margin(problem) && proof.window() == Some(&found.window);
        let Some(best) = result.and_then(|pass| pass.objective) else { return false };
        let span = problem.objective().map_or(0.0, |sum| sum.span(problem.variables()));
        let gap = (problem.gap() * span).max(2.0 * f64::EPSILON * bound.abs().max(1.0));
        let is_beaten = proof.is_exact() && problem.gain(best, bound) > 0.0;
        (!problem.wants_window() || self.window.as_ref().is_some_and(is_its_own))
            && !is_beaten
            && problem.gain(bound, best) <= gap
    }

    /// Drops whatever the trial that has just ended speaks against.
    pub(crate) fn revise(&mut self, entry: &Entry, log: &Log, budget: usize) {
        let (problem, point, was_skipped) =
            (log.problem(), entry.point(), entry.outcome() == Some(&Outcome::Skipped));
        let is_an_audits = self.is_auditing() && !entry.is_imported;
        let has_failed =
            log.transcript.trials().last().is_some_and(|trial| trial.has_missed(problem));
        // Under noise, some trials in a window do fail.
        if (was_skipped || (has_failed && !problem.is_noisy())) && problem.allows(point) {
            self.window.take_if(|found| found.window.contains(point));
        }
        self.window.take_if(|found| !found.is_borne_out(log));
        if is_an_audits {
            self.count_audit_trial(point, log, budget);
        }
        self.proof = self.proof.take().filter(|proof| self.is_final(proof, log));
    }

    /// A pass beyond the claim refutes it only if no plane explains that pass, since a region too
    /// thin for a ball may pass too.
    fn count_audit_trial(&mut self, point: &[f64], log: &Log, budget: usize) {
        let bound = self.proof.as_ref().and_then(Proved::bound);
        let beats = |pass: &Pass| {
            pass.objective.zip(bound).map(|(own, bound)| log.problem().gain(own, bound) > 0.0)
        };
        let is_beyond = |best: &Pass| best.point == point && beats(best) != Some(false);
        let has_refuted = self.proof.is_some()
            && log.incumbents.confirmed().is_some_and(is_beyond)
            && self.consistency.test(&log.transcript).is_some();
        if let Some(audit) = &mut self.audit {
            audit.trials += 1;
            audit.has_refuted |= has_refuted;
        }
        // A bound that a pass beats in a tight corner is still true. But it reads as a mistake, so a
        // new one is proved if the budget surely allows.
        let is_beaten = self.result(&log.incumbents).and_then(beats) == Some(true);
        if is_beaten && (has_refuted || budget > 2 * log.finished.len()) {
            self.proof = None;
        }
    }
}

impl Found {
    pub(crate) fn proved(proof: Proved) -> Option<Self> {
        let estimated = Self::estimated(proof.window()?.clone());
        Some(Self { proof: Some(proof), ..estimated })
    }

    pub(crate) fn estimated(window: Window) -> Self {
        Self { window, proof: None, surroundings: None, chance: None }
    }

    /// Whether it has the margin that the problem asks for, or else some room where there can be any.
    pub(crate) fn has_the_margin(&self, problem: &Problem) -> bool {
        match problem.margin() {
            Some(asked) => self.window.margin() >= (1.0 - SAME) * asked,
            None if !problem.wants_window() => true,
            None => {
                let mut variables = problem.variables().iter().zip(self.window.ranges());
                variables.all(|(variable, [low, high])| variable.is_held() || low < high)
            }
        }
    }

    /// Whether its setting is a result, and no trial in it speaks against it.
    fn stands(&self, log: &Log) -> bool {
        let failures =
            log.transcript.trials().iter().filter(|trial| trial.has_missed(log.problem()));
        let skipped = log.transcript.skipped().iter().map(Vec::as_slice);
        let mut against = failures.map(|trial| trial.point()).chain(skipped);
        log.incumbents.at(self.window.point()).is_some_and(|pass| pass.is_confirmed)
            && !against.any(|point| self.window.contains(point) && log.problem().allows(point))
            && self.is_borne_out(log)
    }

    fn is_borne_out(&self, log: &Log) -> bool {
        self.proof.as_ref().is_none_or(|proof| rests_on_planes(proof, &log.transcript))
    }
}
