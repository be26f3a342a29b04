//! The best window that the answers so far allow, around a setting that has passed.

use unknown_lp_proof::Window;

use super::base;
use super::estimated::estimate;
use super::estimator::{Estimator, clear_margin};
use super::goal::{Chooser, Goal, OPTIMISM};
use super::prover::Prover;
use crate::certify::hyperbox::Hyperbox;
use crate::certify::window::Covers;
use crate::findings::{Findings, Found};
use crate::incumbents::Pass;
use crate::turn::Turn;
use unknown_lp_surrogate::Models;

/// The settings that are looked at, and the halvings of the search for each one's margin.
const SETTINGS: usize = 3;
const HALVINGS: usize = 6;

pub(crate) fn settle(turn: &Turn, models: &mut Models, findings: &mut Findings) {
    if turn.incumbents.confirmed().is_none() {
        return;
    }
    let problem = turn.problem();
    let fresh = if turn.transcript.has_only_planes() { best_proved(models, turn) } else { None };
    let fresh = match fresh {
        Some(found) if super::is_provable(turn) => Some(found),
        proved => best_estimated(models, turn).or(proved),
    };
    let lone = || {
        let point = &turn.incumbents.confirmed()?.point;
        Some(Found { window: Window::new(problem, point, &Hyperbox::at(point).0)?, proof: None })
    };
    let merit = |found: &Found| {
        let objective =
            problem.objective().map(|sum| sum.sense() * sum.value(found.window.point()));
        (objective.filter(|_| found.has_the_margin(problem)), found.window.margin())
    };
    let both = findings.window.take().into_iter().chain(fresh);
    findings.window =
        both.reduce(|old, new| if merit(&new) > merit(&old) { new } else { old }).or_else(lone);
}

fn best_proved(models: &mut Models, turn: &Turn) -> Option<Found> {
    let (problem, covers) = (turn.problem(), &mut Covers::default());
    let prover = Prover::new(models.planes.updated(turn.transcript), base(turn)?, turn);
    let chooser = Chooser { outline: &prover.outline, turn, optimism: -1.0 };
    let mut is_covered = |goal: &Goal| {
        let hyperbox = goal.hyperbox(problem);
        !turn.transcript.skipped().iter().any(|point| hyperbox.contains(point))
            && covers.complete(&hyperbox, turn).is_ok()
    };
    let mut best = with_the_margin(&chooser).into_iter().find(&mut is_covered);
    if best.is_none() {
        for pass in roomiest(&chooser) {
            let at = |margin| chooser.goal_at(pass.point.clone(), margin, false);
            let mut low = best.as_ref().map_or(0.0, |goal| goal.margin);
            let mut high = prover.outline.room(&turn.domain().position(&pass.point), OPTIMISM);
            best.get_or_insert_with(|| at(0.0));
            if low >= high {
                continue;
            }
            for _ in 0..HALVINGS {
                let middle = low.midpoint(high);
                if is_covered(&at(middle)) {
                    (low, best) = (middle, Some(at(middle)))
                } else {
                    high = middle
                }
            }
        }
    }
    let best = best?;
    let proof = prover.grown(&best.point, best.hyperbox(problem), covers, turn)?;
    Found::proved(proof)
}

fn best_estimated(models: &mut Models, turn: &Turn) -> Option<Found> {
    let (outline, _) = estimate(&mut None, models, turn)?;
    let estimator = Estimator { model: &models.curves, base: &outline.base };
    let chooser = Chooser { outline: &outline, turn, optimism: 0.0 };
    let sure = |goal: &Goal| {
        estimator.sure_margin(&outline, goal, turn).min(clear_margin(&goal.point, turn))
    };
    let as_sure = |pass: &Pass| {
        let mut goal =
            chooser.goal_at(pass.point.clone(), chooser.room_at(&pass.point).max(0.0), false);
        goal.shrink_to(sure(&goal));
        goal
    };
    let asked = with_the_margin(&chooser).into_iter().find(|goal| sure(goal) >= goal.margin);
    let widest =
        || roomiest(&chooser).into_iter().map(as_sure).max_by(|a, b| a.margin.total_cmp(&b.margin));
    let goal = asked.or_else(widest)?;
    let window =
        Window::new(turn.problem(), &goal.point, &estimator.hyperbox(&outline, &goal, turn).0)?;
    Some(Found { window, proof: None })
}

/// The goals of the best few results that are predicted to have the margin that is asked for.
fn with_the_margin(chooser: &Chooser) -> Vec<Goal> {
    let problem = chooser.turn.problem();
    let Some(margin) = problem.margin() else { return Vec::new() };
    let merit = |pass: &Pass| match pass.objective.zip(problem.sense()) {
        Some((value, sense)) => sense * value,
        None => chooser.room_at(&pass.point),
    };
    let mut passes: Vec<&Pass> = chooser
        .passes()
        .filter(|pass| pass.is_confirmed && chooser.room_at(&pass.point) >= margin)
        .collect();
    passes.sort_by(|a, b| merit(b).total_cmp(&merit(a)));
    passes
        .iter()
        .take(SETTINGS)
        .map(|pass| chooser.goal_at(pass.point.clone(), margin, true))
        .collect()
}

/// The few results that are predicted to have the most room.
fn roomiest<'a>(chooser: &'a Chooser) -> Vec<&'a Pass> {
    let mut passes: Vec<&Pass> = chooser.passes().filter(|pass| pass.is_confirmed).collect();
    passes.sort_by(|a, b| chooser.room_at(&b.point).total_cmp(&chooser.room_at(&a.point)));
    passes.truncate(SETTINGS);
    passes
}
