//! One turn towards an estimated window.

use unknown_lp_curved::Beliefs;
use unknown_lp_proof::Window;

use super::estimator::{Estimator, clear_margin, sure_odds};
use super::goal::{Chooser, Goal, HOPE};
use super::outline::Outline;
use super::{Found, Pace, Search, base, setting_trial, stalled};
use crate::moves::Move;
use crate::progress::Progress;
use crate::turn::Turn;

/// Times that an outline is drawn again from its own centre, when there is none yet.
const FIRST_LOOKS: usize = 3;
/// Once its setting is being confirmed, this share of the usual log-odds will do, so that the repeats are not wasted.
const ONCE_CONFIRMING: f64 = 0.3;

impl Search {
    /// There is no move while no pass is believed in.
    pub(super) fn towards_an_estimate(
        &mut self,
        progress: &Progress,
        pace: Pace,
        turn: &mut Turn,
    ) -> Option<Move> {
        let (problem, (outline, goal)) = (turn.problem(), self.estimate(progress, turn)?);
        let estimator = Estimator { beliefs: self.knowledge.curves.as_ref()?, base: &outline.base };
        let is_confirming =
            progress.standing().any(|pass| pass.point == goal.point && pass.streak > 1);
        let sure = sure_odds(turn) * if is_confirming { ONCE_CONFIRMING } else { 1.0 };
        let chooser = Chooser { outline: &outline, progress, turn, hope: 0.0 };
        let has_room = goal.is_asked || chooser.most_room(HOPE) >= problem.tolerance();
        if has_room
            && pace != Pace::Closing
            && let Some(trial) = estimator.lacking(&outline, &goal, sure, turn)
        {
            return Some(trial);
        }
        if let Some(trial) = setting_trial(&goal, progress, turn) {
            return Some(trial);
        }
        if pace == Pace::Closing || !turn.open.is_empty() {
            return Some(stalled(turn));
        }
        let block = estimator.block(&outline, &goal, turn);
        self.found =
            Window::new(problem, &goal.point, &block.0).map(|window| Found { window, proof: None });
        Some(self.finish())
    }

    /// The believed outline and its goal, unless no pass is believed in.
    pub(super) fn estimate(&mut self, progress: &Progress, turn: &Turn) -> Option<(Outline, Goal)> {
        let beliefs = self.knowledge.curves.get_or_insert_with(|| Beliefs::new(turn.domain()));
        beliefs.update(turn.transcript);
        let estimator = Estimator { beliefs, base: base(progress)? };
        let odds = |position: &Vec<f64>| estimator.log_odds(position, turn);
        let looks = if self.centre.is_some() { 1 } else { FIRST_LOOKS };
        let passes = progress.standing().map(|pass| turn.domain().position(&pass.point));
        let likeliest = || {
            passes.map(|position| (odds(&position), position)).max_by(|a, b| a.0.total_cmp(&b.0))
        };
        let mut centre = self
            .centre
            .take()
            .filter(|centre| odds(centre) > 0.0)
            .or_else(|| Some(likeliest()?.1))?;
        let mut estimate = None;
        for _ in 0..looks {
            let Some(outline) = estimator.outline(&centre, turn) else { break };
            let chooser = Chooser { outline: &outline, progress, turn, hope: 0.0 };
            let Some(mut goal) = chooser.goal(turn.problem().margin()) else { break };
            let clear = clear_margin(&goal.point, turn);
            if clear < goal.margin {
                goal.shrink_to(clear);
            }
            centre.clone_from(&goal.position);
            estimate = Some((outline, goal));
        }
        self.centre = Some(centre);
        estimate
    }
}
