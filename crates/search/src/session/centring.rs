//! A session's part in finding a setting with room around it.

use unknown_lp_model::{Answer, Outcome};
use unknown_lp_proof::Proved;

use super::Session;
use crate::coordinates::Point;
use crate::moves::{Move, Situation};
use crate::progress::Pass;
use crate::window::{Centring, Found, Standing};
use crate::{Reason, Verdict};

/// With a measured objective, this share of the budget is kept for the window.
const KEPT_FOR_THE_WINDOW: usize = 4;

impl Session {
    /// The next move towards a window, if it is time for one.
    pub(super) fn centring_move(&mut self, open: &[Point]) -> Option<Move> {
        let (problem, progress) = (self.transcript.problem(), &self.progress);
        let trials_left = self.budget_left().saturating_sub(open.len()).max(1);
        // Only trials can tell which way a measured objective rises, so they come first.
        let is_climbing = problem.measured().is_some()
            && self.found().is_none()
            && !progress.has_stalled(problem)
            && !progress.has_reached_target(problem)
            && trials_left > self.options.budget / KEPT_FOR_THE_WINDOW;
        if !problem.wants_window() || self.proof.is_some() || is_climbing {
            return None;
        }
        progress.first_pass()?;
        let situation = Situation { transcript: &self.transcript, open, to_beat: None };
        let new = || Box::new(Centring::new(&self.allowed, &self.options));
        self.centring.get_or_insert_with(new).next(situation, Standing { progress, trials_left })
    }

    /// The verdict of a run that wants a window, and has a pass but no bound.
    pub(super) fn verdict_with_window(&mut self, point: Vec<f64>, is_over: bool) -> Verdict {
        if is_over {
            let situation = Situation { transcript: &self.transcript, open: &[], to_beat: None };
            let new = || Box::new(Centring::new(&self.allowed, &self.options));
            self.centring.get_or_insert_with(new).settle(situation, &self.progress);
        }
        let reason = match &self.plan {
            Some(Move::Centred) => self.reason_after_centring(),
            _ if !is_over => Some(Reason::Unfinished),
            _ if self.budget_left() <= 1 + self.problem().confirmations() => Some(Reason::Budget),
            _ => Some(Reason::Stalled),
        };
        let found = self.found().cloned();
        let point = found.as_ref().map_or(point, |found| found.window.point().to_vec());
        let (window, proof) = found.map_or((None, None), |found| (Some(found.window), found.proof));
        Verdict::Feasible { point, reason, window, proof: proof.map(Box::new) }
    }

    fn reason_after_centring(&self) -> Option<Reason> {
        let problem = self.problem();
        if !self.found().is_some_and(|found| found.has_the_margin(problem)) {
            return Some(Reason::Stalled);
        }
        let is_on_target = self.result().is_some_and(|pass| pass.reaches_target(problem));
        problem.sense().map(|_| if is_on_target { Reason::Target } else { Reason::Stalled })
    }

    /// The pass in the window if there is one, and otherwise the best.
    pub(super) fn result(&self) -> Option<&Pass> {
        let Some(found) = self.found() else { return self.progress.best() };
        self.progress.standing().find(|pass| pass.point == found.window.point())
    }

    /// Takes a stored proof's window, if its setting is a result and no trial in it speaks against it.
    pub(super) fn adopt_window(&mut self, proof: &Proved) {
        let Some(found) = Found::proved(proof.clone()) else { return };
        let (window, transcript) = (&found.window, &self.transcript);
        let is_result =
            self.progress.standing().any(|pass| pass.is_confirmed && pass.point == window.point());
        let failures =
            transcript.trials().iter().filter(|trial| !trial.passed()).map(|trial| trial.point());
        let mut against = failures.chain(transcript.skipped().iter().map(Vec::as_slice));
        if is_result && !against.any(|point| window.contains(point) && self.problem().allows(point))
        {
            let new = || Box::new(Centring::new(&self.allowed, &self.options));
            self.centring.get_or_insert_with(new).adopt(found);
        }
    }

    /// Drops the window if a trial in it has not passed. Under noise, some do not.
    pub(super) fn doubt_the_window(&mut self, point: &[f64], outcome: &Outcome) {
        let is_against = match outcome.answer() {
            Some(answer) => *answer != Answer::Pass && !self.problem().is_noisy(),
            None => true,
        };
        if is_against
            && self.problem().allows(point)
            && let Some(centring) = &mut self.centring
        {
            centring.doubt(point);
        }
    }

    pub(super) fn found(&self) -> Option<&Found> {
        self.centring.as_ref()?.found()
    }
}
