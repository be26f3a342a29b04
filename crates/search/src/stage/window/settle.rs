//! The best window that the answers so far allow, around a setting that has passed.
//!
//! Margins are rungs of a ladder, and a later setting must reach some rungs more than an earlier one.
//! So more trials move the window only for a gain.

use unknown_lp_proof::Window;
use unknown_lp_surrogate::Models;

use super::estimated::{Sketch, grown};
use super::estimator::Estimator;
use super::goal::{Chooser, Goal, OPTIMISM};
use super::outline::TOUCHING;
use super::prover::Prover;
use super::{asked_margin, base};
use crate::Surroundings;
use crate::certify::hyperbox::{Hyperbox, MAX_SPANNED};
use crate::certify::window::Covers;
use crate::findings::{Findings, Found};
use crate::incumbents::Pass;
use crate::record::Record;
use crate::turn::Turn;

/// The settings that are looked at: where a proof lists corners, and where it is slower.
const SETTINGS: [usize; 2] = [10, 2];
/// Each rung's margin is this share of the one above, down to so many rungs.
const RUNG: f64 = 0.97;
const RUNGS: i32 = 400;
/// A window gives way to one with another setting for this many times its margin.
const GAIN: f64 = 1.05;

/// Finds the window, unless the one that is in hand is about as good.
pub(crate) fn settle(turn: &Turn, models: &mut Models, findings: &mut Findings) {
    let (Some(confirmed), problem) = (turn.incumbents.confirmed(), turn.problem()) else { return };
    let proved = (turn.transcript.has_only_planes() && problem.wants_window())
        .then(|| best_proved(models, turn));
    let fresh = match proved.flatten() {
        Some(found) if super::is_provable(turn) => Some(found),
        proved => best_estimated(models, turn).or(proved),
    };
    let lone = || {
        Window::new(problem, &confirmed.point, &Hyperbox::at(&confirmed.point).0)
            .map(Found::estimated)
    };
    let both = findings.window.take().into_iter().chain(fresh);
    findings.window =
        both.reduce(|old, new| if is_better(&new, &old, turn) { new } else { old }).or_else(lone);
}

fn is_better(new: &Found, old: &Found, turn: &Turn) -> bool {
    let problem = turn.problem();
    let objective = |found: &Found| turn.incumbents.at(found.window.point())?.objective;
    match [new, old].map(|found| asked_margin(problem).is_some() && found.has_the_margin(problem)) {
        [true, true] => objective(new)
            .zip(objective(old))
            .is_some_and(|(new, old)| problem.gain(new, old) > 0.0),
        [false, false] => new.window.margin() > GAIN * old.window.margin(),
        [has_it, _] => has_it,
    }
}

/// Says what lies beyond the window, and under noise how often its worst point passes.
pub(crate) fn survey(turn: &Turn, models: &mut Models, found: &mut Found) {
    let (setting, hyperbox) =
        (found.window.point().to_vec(), Hyperbox(found.window.ranges().to_vec()));
    let outline = if found.proof.is_some() {
        Prover::new(models.planes.updated(turn.transcript), &setting, turn).outline
    } else {
        let estimator = Estimator::new(&mut models.curves, turn.transcript);
        let outline = Sketch::around(&setting, &estimator, turn).outline;
        if turn.problem().is_noisy() && !hyperbox.spanned().is_empty() {
            let inside =
                turn.transcript.trials().iter().filter(|trial| hyperbox.contains(trial.point()));
            let own = turn.incumbents.record_at(&setting, turn.transcript).chance;
            let by_runs = own.max(Record::among(inside, turn.transcript).chance);
            found.chance = Some(
                by_runs
                    .min(Estimator::chance(&estimator.weaknesses(&outline, &setting, &hyperbox))),
            );
        }
        outline
    };
    let obstacles = |k: usize| {
        let is_held = turn.problem().variables()[k].is_held();
        [0, 1].map(|side| {
            outline
                .beyond(&hyperbox, k, side, 0.0)
                .filter(|_| !is_held)
                .map(|(_, obstacle)| obstacle)
        })
    };
    let chooser = Chooser { outline: &outline, turn, optimism: 0.0, objective: None };
    let best_margin = chooser
        .goal(None)
        .map_or(0.0, |goal| chooser.room_at(&goal.point))
        .max(found.window.margin());
    found.surroundings =
        Some(Surroundings { obstacles: (0..setting.len()).map(obstacles).collect(), best_margin });
}

fn best_proved(models: &mut Models, turn: &Turn) -> Option<Found> {
    let (problem, covers) = (turn.problem(), &mut Covers::default());
    let prover = Prover::new(models.planes.updated(turn.transcript), base(turn)?, turn);
    let chooser = Chooser { outline: &prover.outline, turn, optimism: 0.0, objective: None };
    let is_covered = |goal: &Goal| {
        let hyperbox = goal.hyperbox(problem);
        !turn.transcript.skipped().iter().any(|point| hyperbox.contains(point))
            && covers.complete(&hyperbox, turn).is_ok()
    };
    let best = best_that(is_covered, &chooser)?;
    Found::proved(prover.grown(&best.point, best.hyperbox(problem), covers, turn)?)
}

fn best_estimated(models: &mut Models, turn: &Turn) -> Option<Found> {
    let (problem, estimator) =
        (turn.problem(), Estimator::new(&mut models.curves, turn.transcript));
    let sketch = Sketch::new(&estimator, None, turn)?;
    let (outline, chooser) = (&sketch.outline, sketch.chooser(0.0, turn));
    let best = best_that(
        |goal| estimator.stands(outline, &goal.point, &goal.hyperbox(problem)),
        &chooser,
    )?;
    let hyperbox = grown(&estimator, outline, &best.point, best.hyperbox(problem));
    Window::new(problem, &best.point, &hyperbox.0).map(Found::estimated)
}

/// The best result that has the margin which is asked for, or else the one with the widest box that holds.
fn best_that(mut holds: impl FnMut(&Goal) -> bool, chooser: &Chooser) -> Option<Goal> {
    let (problem, most) =
        (chooser.turn.problem(), SETTINGS[usize::from(chooser.turn.dimension() > MAX_SPANNED)]);
    let results: Vec<&Pass> = chooser.passes().filter(|pass| pass.is_confirmed).collect();
    let loose_room =
        |pass: &Pass| chooser.outline.room(&chooser.outline.chart.position(&pass.point), 0.0);
    let hopeful = Chooser { optimism: OPTIMISM, ..*chooser };
    if let Some(margin) = asked_margin(problem) {
        let mut fitting = results.clone();
        fitting
            .retain(|pass| chooser.outline.spare(&pass.point, margin, OPTIMISM / 2.0) >= -TOUCHING);
        let gain = |pass: &Pass| pass.objective.map_or(0.0, |value| problem.gain(value, 0.0));
        fitting.sort_by(|a, b| gain(b).total_cmp(&gain(a)));
        let roomiest = shortlist(&fitting, 2, loose_room);
        let mut goals = fitting
            .iter()
            .take(2 * most)
            .chain(&roomiest)
            .map(|pass| chooser.goal_at(pass.point.clone(), margin, true));
        if let Some(goal) = goals.find(&mut holds) {
            return Some(goal);
        }
    }
    let mut best: Option<Goal> = None;
    for pass in shortlist(&results, if problem.wants_window() { most } else { 1 }, loose_room) {
        let at = |rung: i32| chooser.goal_at(pass.point.clone(), RUNG.powi(rung), false);
        let rung_below = |margin: f64| (margin.log(RUNG).ceil() as i32).clamp(0, RUNGS);
        let to_beat =
            best.get_or_insert_with(|| chooser.goal_at(pass.point.clone(), 0.0, false)).margin;
        let mut too_high = rung_below(hopeful.room_at(&pass.point).max(0.0)) - 1;
        let mut reached = rung_below((GAIN * to_beat).max(problem.tolerance() / 10.0));
        if !problem.wants_window() || reached <= too_high || !holds(&at(reached)) {
            continue;
        }
        // A box that fails is found out quickly, so the strides start short, from the top.
        let mut stride = 2;
        while reached - too_high > 1 {
            let middle = too_high + stride.min((reached - too_high) / 2);
            if holds(&at(middle)) {
                reached = middle
            } else {
                (too_high, stride) = (middle, 2 * stride)
            }
        }
        best = Some(at(reached));
    }
    best
}

/// So many of the passes with the most room, in the order in which they were found.
fn shortlist<'a>(passes: &[&'a Pass], count: usize, room: impl Fn(&Pass) -> f64) -> Vec<&'a Pass> {
    let mut ranked: Vec<(f64, usize)> = passes.iter().map(|pass| room(pass)).zip(0..).collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    ranked.truncate(count);
    ranked.sort_by_key(|(_, index)| *index);
    ranked.into_iter().map(|(_, index)| passes[index]).collect()
}
