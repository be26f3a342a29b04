//! One turn towards a proved window, and towards a bound on the objective beside it.

use unknown_lp_model::Problem;
use unknown_lp_proof::Window;

use super::goal::{Chooser, Goal, OPTIMISM};
use super::prover::{Attempt, Prover};
use super::{Centring, Pace, base, done, linear_objective, settle, stalled};
use crate::certify::steps::TreeProver;
use crate::certify::window::Covers;
use crate::certify::{self, interval};
use crate::claim::Claim;
use crate::findings::{Findings, Found};
use crate::turn::{Move, Turn};
use unknown_lp_surrogate::Models;
use unknown_lp_surrogate::linear::IndependentPlanes;

/// A goal that no trial could help to cover shrinks by this factor. A smaller one saves time, and
/// loses margin.
const SHRINKAGE: f64 = 0.9;
/// A stored window ends a resumed run if it has this share of the margin that would be aimed for.
const GOOD_ENOUGH: f64 = 0.9;
/// On steps, limits are taken to be this many standard deviations out, so that the next step is tried.
const OPTIMISM_ON_STEPS: f64 = 1.0;
/// With few trials left, they are taken to be this many in, so that the trials pass.
const CAUTION: f64 = 1.0;
/// The most combinations of held values for which a goal is worked out.
const MAX_BASES: usize = 8;

impl Centring {
    /// There is no move if a skipped trial is in the way.
    pub(super) fn towards_a_proof(
        &mut self,
        pace: Pace,
        turn: &mut Turn,
        models: &mut Models,
        findings: &mut Findings,
    ) -> Option<Move> {
        let problem = turn.problem();
        let (prover, mut goal) = best_goal(models.planes.updated(turn.transcript), pace, turn)?;
        let most_room =
            Chooser { outline: &prover.outline, turn, optimism: OPTIMISM, objective: None }
                .most_room();
        if !goal.is_asked && most_room < problem.tolerance() {
            settle(turn, models, findings);
            return Some(done(turn));
        }
        let retried = self.shrunk_to.take().map(|margin| margin / SHRINKAGE);
        if let Some(margin) = retried
            .filter(|&margin| margin < goal.margin && !(goal.is_asked && problem.has_steps()))
        {
            goal.shrink_to(margin);
            self.shrunk_to = Some(margin);
        }
        if turn.transcript.skipped().iter().any(|point| goal.hyperbox(problem).contains(point)) {
            return None;
        }
        if pace == Pace::Easy
            && findings.window.as_ref().is_some_and(|found| found.meets(&goal, problem))
        {
            return Some(after_the_window(&mut self.trees, turn, models, findings));
        }
        if pace != Pace::Closing {
            let aimed = goal.margin;
            let lacking = cover_or_shrink(&prover, &mut goal, &mut self.covers, pace, turn);
            if goal.margin < aimed {
                self.shrunk_to = Some(goal.margin);
            }
            if lacking.is_some() {
                return lacking;
            }
        }
        if let Some(trial) = turn.confirming(&goal.point) {
            return Some(trial);
        }
        if pace != Pace::Easy {
            return Some(stalled(turn));
        }
        let proof = prover.grown(&goal.point, goal.hyperbox(problem), &mut self.covers, turn);
        let Some(found) = proof.and_then(Found::proved) else { return Some(stalled(turn)) };
        findings.window = Some(found);
        Some(after_the_window(&mut self.trees, turn, models, findings))
    }
}

/// With a proved window in hand: the end, or the proof of a bound on the objective.
fn after_the_window(
    trees: &mut TreeProver,
    turn: &mut Turn,
    models: &mut Models,
    findings: &Findings,
) -> Move {
    let problem = turn.problem();
    let found = findings.window.clone().filter(|found| found.has_the_margin(problem));
    let Some((Found { window, proof: Some(proof), .. }, objective)) =
        found.zip(problem.objective())
    else {
        return done(turn);
    };
    let value = objective.value(window.point());
    let claim = Claim::beyond(Some(value), problem);
    let is_on_target = problem.target().is_some_and(|target| problem.gain(value, target) >= 0.0);
    let Some(claim) = claim.filter(|_| !is_on_target) else { return done(turn) };
    turn.claim = Some(claim);
    let chosen = match certify::from_walls(claim, turn.transcript, turn.backend) {
        Move::Stuck(_) if problem.has_steps() => trees.advance(models, turn),
        Move::Stuck(_) => interval::advance(-interval::CONVINCED, models, turn),
        proved => Some(proved),
    };
    match chosen {
        Some(Move::Proved(bound)) => {
            let both = bound.certificate().clone().with_window_of(proof.certificate());
            both.verify().map_or_else(|_| done(turn), Move::Proved)
        }
        Some(trial) => trial,
        None => done(turn),
    }
}

/// The best goal among the values of the held variables that have passed. Without an objective, it
/// keeps those of the first pass.
fn best_goal<'a>(
    planes: &'a IndependentPlanes,
    pace: Pace,
    turn: &Turn<'a>,
) -> Option<(Prover<'a>, Goal)> {
    let (problem, mut bases) = (turn.problem(), vec![base(turn)?]);
    let held: Vec<usize> =
        problem.free_indices().filter(|&k| problem.variables()[k].is_held()).collect();
    for pass in turn.incumbents.standing().filter(|_| problem.objective().is_some()) {
        if bases.len() < MAX_BASES
            && bases.iter().all(|base| held.iter().any(|&k| base[k] != pass.point[k]))
        {
            bases.push(&pass.point);
        }
    }
    let merit = |goal: &Goal| {
        (goal.is_asked, problem.objective().map(|sum| sum.sense() * sum.value(&goal.point)))
    };
    let goals = bases.into_iter().filter_map(|base| {
        let mut prover = Prover::new(planes, base, turn);
        choose_goal(&mut prover, pace, turn).map(|goal| (prover, goal))
    });
    goals.reduce(
        |best, next| if next.1.is_asked && merit(&next.1) > merit(&best.1) { next } else { best },
    )
}

/// The goal, with the planes' standard deviations taken where they matter to it.
fn choose_goal(prover: &mut Prover, pace: Pace, turn: &Turn) -> Option<Goal> {
    let (asked, objective) =
        (turn.problem().margin(), linear_objective(&prover.outline, &prover.outline.base));
    let goal = |prover: &Prover, optimism| {
        Chooser { outline: &prover.outline, turn, optimism, objective: objective.as_ref() }
            .goal(asked)
    };
    let likeliest = goal(prover, 0.0)?;
    prover.measure_uncertainties(&likeliest.position, likeliest.margin);
    match pace {
        Pace::Easy if turn.problem().has_steps() && asked.is_none() => {
            goal(prover, OPTIMISM_ON_STEPS)
        }
        Pace::Easy => Some(likeliest),
        Pace::Hurried | Pace::Closing => goal(prover, -CAUTION),
    }
}

/// The trial that a goal lacks, or none once it is covered. It shrinks while no trial would help.
fn cover_or_shrink(
    prover: &Prover,
    goal: &mut Goal,
    covers: &mut Covers,
    pace: Pace,
    turn: &mut Turn,
) -> Option<Move> {
    loop {
        match prover.attempt(goal, covers, pace, turn) {
            Attempt::Lacks(trial) => return Some(trial),
            Attempt::Covered => return None,
            Attempt::TooWide if !turn.open.is_empty() => return Some(Move::Wait),
            Attempt::TooWide if goal.margin == 0.0 => return None,
            Attempt::TooWide if goal.margin < turn.problem().tolerance() / 2.0 => {
                goal.shrink_to(0.0)
            }
            Attempt::TooWide => goal.shrink_to(SHRINKAGE * goal.margin),
        }
    }
}

impl Found {
    /// Whether a goal is no real improvement on it.
    fn meets(&self, goal: &Goal, problem: &Problem) -> bool {
        let hyperbox = goal.hyperbox(problem);
        let aimed =
            Window::new(problem, &goal.point, &hyperbox.0).map_or(0.0, |window| window.margin());
        let Some(objective) = problem.objective().filter(|_| goal.is_asked) else {
            let is_wide = self.window.margin() >= GOOD_ENOUGH * aimed
                && (aimed > 0.0 || self.window.point() == goal.point);
            return if goal.is_asked { self.has_the_margin(problem) } else { is_wide };
        };
        let gain = problem.gain(objective.value(&goal.point), objective.value(self.window.point()));
        self.has_the_margin(problem)
            && gain <= problem.gap() * objective.span(problem.variables()) / 4.0
    }
}
