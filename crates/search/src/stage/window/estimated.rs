//! One turn towards an estimated window.

use unknown_lp_proof::Window;

use super::estimator::{Estimator, clear_margin, sure_odds};
use super::goal::{Chooser, Goal, OPTIMISM};
use super::outline::Outline;
use super::{Centring, Pace, base, done, stalled};
use crate::findings::{Findings, Found};
use crate::turn::{Move, Turn};
use unknown_lp_surrogate::Models;

/// Times that an outline is drawn again from its own centre, when there is none yet.
const FIRST_LOOKS: usize = 3;
/// Once its setting is being confirmed, this share of the usual log-odds will do, so that the repeats are not wasted.
const ONCE_CONFIRMING: f64 = 0.3;

impl Centring {
    /// There is no move while no pass is predicted in.
    pub(super) fn towards_an_estimate(
        &mut self,
        pace: Pace,
        turn: &mut Turn,
        models: &mut Models,
        findings: &mut Findings,
    ) -> Option<Move> {
        let (problem, (outline, goal)) =
            (turn.problem(), estimate(&mut self.centre, models, turn)?);
        let estimator = Estimator { model: &models.curves, base: &outline.base };
        let is_confirming = turn.incumbents.at(&goal.point).is_some_and(|pass| pass.streak > 1);
        let sure = sure_odds(turn) * if is_confirming { ONCE_CONFIRMING } else { 1.0 };
        let chooser = Chooser { outline: &outline, turn, optimism: 0.0 };
        let has_room = goal.is_asked || chooser.most_room(OPTIMISM) >= problem.tolerance();
        if has_room
            && pace != Pace::Closing
            && let Some(trial) = estimator.lacking(&outline, &goal, sure, turn)
        {
            return Some(trial);
        }
        if let Some(trial) = turn.confirming(&goal.point) {
            return Some(trial);
        }
        if pace == Pace::Closing || !turn.open.is_empty() {
            return Some(stalled(turn));
        }
        let hyperbox = estimator.hyperbox(&outline, &goal, turn);
        findings.window = Window::new(problem, &goal.point, &hyperbox.0)
            .map(|window| Found { window, proof: None });
        Some(done(turn))
    }
}

/// The predicted outline and its goal, unless no pass is predicted in.
pub(super) fn estimate(
    last_centre: &mut Option<Vec<f64>>,
    models: &mut Models,
    turn: &Turn,
) -> Option<(Outline, Goal)> {
    let model = models.curves.updated(turn.transcript);
    let estimator = Estimator { model, base: base(turn)? };
    let odds = |position: &Vec<f64>| estimator.log_odds(position, turn);
    let looks = if last_centre.is_some() { 1 } else { FIRST_LOOKS };
    let passes = turn.incumbents.standing().map(|pass| turn.domain().position(&pass.point));
    let likeliest =
        || passes.map(|position| (odds(&position), position)).max_by(|a, b| a.0.total_cmp(&b.0));
    let mut centre =
        last_centre.take().filter(|centre| odds(centre) > 0.0).or_else(|| Some(likeliest()?.1))?;
    let mut estimate = None;
    for _ in 0..looks {
        let Some(outline) = estimator.outline(&centre, turn) else { break };
        let chooser = Chooser { outline: &outline, turn, optimism: 0.0 };
        let Some(mut goal) = chooser.goal(turn.problem().margin()) else { break };
        let clear = clear_margin(&goal.point, turn);
        if clear < goal.margin {
            goal.shrink_to(clear);
        }
        centre.clone_from(&goal.position);
        estimate = Some((outline, goal));
    }
    *last_centre = Some(centre);
    estimate
}
