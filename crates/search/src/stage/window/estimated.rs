//! One turn towards an estimated window or, under noise, towards a setting that does not pass by luck.

use unknown_lp_geometry::Halfspace;
use unknown_lp_proof::Window;
use unknown_lp_surrogate::Models;

use super::estimator::Estimator;
use super::goal::{Chooser, Goal, OPTIMISM, objective_reach};
use super::outline::Outline;
use super::{Pace, asked_margin, base, done, linear_objective, stalled};
use crate::certify::hyperbox::Hyperbox;
use crate::findings::{Findings, Found};
use crate::incumbents::Pass;
use crate::record::RISK;
use crate::turn::{Move, Turn};

/// Times that the outline is drawn again from the setting that it suggests.
const ROUNDS: usize = 4;
/// The outline is first drawn from the safest of so many passes: the latest.
const STARTS: usize = 24;
/// A setting that is to stand at once keeps so many standard deviations from each predicted edge.
const CAUTIONS: [f64; 4] = [1.5, 2.5, 4.0, 7.0];
/// Under noise, that setting will do once it is within this share of the objective's span of the hoped-for one.
const NEAR_ENOUGH: f64 = 0.02;
/// Or once it lacks only this share of the most room. One that is being repeated may lack twice as much.
const ROOM_GIVEN_UP: f64 = 0.08;
/// Both allowances grow by as much again after so many trials for each dimension.
const PATIENCE: usize = 15;
/// So many passes that have had one run are weighed against a fresh setting.
const IN_HAND: usize = 6;
/// The roomiest setting is tried before its corners if no pass has this share of its room.
const WORTH_A_TRIAL: f64 = 0.5;
/// A side of an estimate is moved out by this share of the room beside it, if that is worth this
/// share of the margin.
const GROWTH: f64 = 0.5;
const WORTH_GROWING: f64 = 0.3;

/// The predicted outline, and the objective as it is there.
pub(super) struct Sketch<'a> {
    pub(super) outline: Outline<'a>,
    objective: Option<Halfspace>,
}

/// There is no move while the models see no setting to aim for.
pub(super) fn towards_an_estimate(
    pace: Pace,
    turn: &mut Turn,
    models: &mut Models,
    findings: &mut Findings,
) -> Option<Move> {
    let problem = turn.problem();
    let slopes = measured_slopes(models, turn);
    let estimator = Estimator::new(&mut models.curves, turn.transcript);
    let sketch = Sketch::new(&estimator, slopes, turn)?;
    let (outline, goal) = (&sketch.outline, sketch.goal(&estimator, pace, turn)?);
    let (hyperbox, chooser) = (goal.hyperbox(problem), sketch.chooser(0.0, turn));
    let has_room =
        goal.is_asked || sketch.chooser(OPTIMISM, turn).most_room() >= problem.tolerance();
    let is_cramped =
        chooser.passes().all(|pass| chooser.room_at(&pass.point) < WORTH_A_TRIAL * goal.margin);
    if is_cramped && goal.margin > 0.0 && turn.is_new(&goal.point) && turn.count().is_multiple_of(2)
    {
        return turn.confirming(&goal.point);
    }

    let weaknesses = estimator.weaknesses(outline, &goal.point, &hyperbox);
    // Its own runs will show a lone setting's reliability, and need no help from the models.
    let is_shown_by_runs = problem.reliability().is_some() && !problem.wants_window();
    let stands = estimator.risk(&weaknesses) <= if is_shown_by_runs { 0.5 } else { RISK };
    if !stands && has_room && pace != Pace::Closing {
        let trial = weaknesses
            .iter()
            .find_map(|weakness| estimator.trial_for(weakness, outline, &goal, turn));
        if trial.is_some() {
            return trial;
        }
    }
    if let Some(trial) = turn.confirming(&goal.point) {
        return Some(trial);
    }
    if !stands || !outline.is_clear(&hyperbox) || !turn.open.is_empty() {
        return Some(stalled(turn));
    }
    let hyperbox = grown(&estimator, outline, &goal.point, hyperbox);
    findings.window = Window::new(problem, &goal.point, &hyperbox.0).map(Found::estimated);
    Some(done(turn))
}

/// An estimated box, with each side moved out where the outline leaves room and it still stands.
pub(super) fn grown(
    estimator: &Estimator,
    outline: &Outline,
    setting: &[f64],
    mut hyperbox: Hyperbox,
) -> Hyperbox {
    let problem = outline.problem();
    let margin = Window::new(problem, setting, &hyperbox.0).map_or(0.0, |window| window.margin());
    let movable = problem
        .free_indices()
        .filter(|&k| problem.wants_window() && !problem.variables()[k].is_held());
    for (k, side) in movable.flat_map(|k| [(k, 0), (k, 1)]) {
        let gain =
            outline.beyond(&hyperbox, k, side, OPTIMISM).map_or(0.0, |(room, _)| GROWTH * room);
        let wider = hyperbox.extended(k, side, gain, problem);
        if gain > WORTH_GROWING * margin
            && wider != hyperbox
            && estimator.stands(outline, setting, &wider)
        {
            hyperbox = wider;
        }
    }
    hyperbox
}

/// Where a measured objective has a target: its best pass's point, its excess there, and its slopes.
pub(super) type Slopes = Option<(Vec<f64>, f64, Vec<f64>)>;

fn measured_slopes(models: &mut Models, turn: &Turn) -> Slopes {
    let (problem, best) = (turn.problem(), turn.incumbents.candidate()?);
    let excess = problem.gain(best.objective?, problem.target()?);
    let slopes =
        models.curves.updated(turn.transcript).objective_slopes(turn.transcript, &best.point)?;
    Some((best.point.clone(), excess, slopes))
}

impl<'a> Sketch<'a> {
    pub(super) fn new(estimator: &Estimator, slopes: Slopes, turn: &Turn<'a>) -> Option<Self> {
        let mut sketch = Self { outline: Outline::new(base(turn)?, turn), objective: None };
        let passes: Vec<&Pass> = sketch.chooser(0.0, turn).passes().collect();
        let scored = passes
            .iter()
            .rev()
            .take(STARTS)
            .map(|pass| (estimator.score(&pass.point), &pass.point));
        let mut centre = scored.max_by(|a, b| a.0.total_cmp(&b.0))?.1.clone();
        for round in 1..=ROUNDS {
            // Early tangents were drawn from far away, and a curved edge is not where they say.
            if round == ROUNDS - 1 || (round > 1 && !turn.problem().rules().is_empty()) {
                sketch.outline = Outline::new(&centre, turn);
            }
            let outline = &mut sketch.outline;
            estimator.draw(outline, &centre, round != ROUNDS && round != 2);
            let measured = slopes
                .as_ref()
                .map(|(point, excess, slopes)| outline.chart.tangent(point, *excess, slopes));
            let measured =
                measured.map(|tangent| turn.domain().restrict(&outline.without_held(tangent)));
            sketch.objective = linear_objective(outline, &centre).or(measured);
            if round < ROUNDS {
                centre = sketch.chooser(0.0, turn).goal(asked_margin(turn.problem()))?.point;
            }
        }
        Some(sketch)
    }

    /// The outline as it is seen from one setting.
    pub(super) fn around(setting: &[f64], estimator: &Estimator, turn: &Turn<'a>) -> Self {
        let mut outline = Outline::new(setting, turn);
        estimator.draw(&mut outline, setting, true);
        Self { outline, objective: None }
    }

    pub(super) fn chooser<'s>(&'s self, optimism: f64, turn: &'s Turn) -> Chooser<'s> {
        Chooser { outline: &self.outline, turn, optimism, objective: self.objective.as_ref() }
    }

    /// The goal by the likeliest edges. Under noise those are never quite pinned down, so a safer one
    /// that is nearly as good will do. When the trials run out, any that is safe will.
    fn goal(&self, estimator: &Estimator, pace: Pace, turn: &Turn) -> Option<Goal> {
        let (problem, asked) = (turn.problem(), asked_margin(turn.problem()));
        let hope = self.chooser(0.0, turn).goal(asked)?;
        if !problem.is_noisy() && (pace != Pace::Closing || !hope.is_asked) {
            return Some(hope);
        }
        // Each further trial buys less, so more is given up as they mount.
        let spent = turn.incumbents.since_the_first_pass().unwrap_or(0).min(turn.incumbents.idle);
        let allowance = if pace == Pace::Closing {
            f64::INFINITY
        } else {
            1.0 + spent as f64 / (PATIENCE * turn.dimension()) as f64
        };
        let stands =
            |goal: &Goal| estimator.stands(&self.outline, &goal.point, &goal.hyperbox(problem));
        let setting = self.in_hand(&hope, estimator, turn).into_iter().find(|(goal, runs)| {
            // Once its repeats have begun, a setting's own record decides on its reliability.
            let is_up_to_its_record =
                *runs > 1 && (problem.reliability().is_some() || problem.sense().is_none());
            self.is_near_enough(
                &goal.point,
                &hope,
                if *runs > 1 { 2.0 * allowance } else { allowance },
                turn,
            ) && (is_up_to_its_record || !hope.is_asked || stands(goal))
        });
        if !hope.is_asked {
            let widest = setting.map_or(hope, |(goal, _)| goal);
            let shares = (0..)
                .map(|times| 1.0 - f64::from(times) * ROOM_GIVEN_UP)
                .take_while(|share| *share > 0.5);
            let mut narrower = shares
                .take((allowance as usize).saturating_add(1))
                .map(|share| widest.with_margin(share * widest.margin));
            return Some(narrower.find(stands).unwrap_or(widest.clone()));
        }
        let safer = CAUTIONS.iter().filter_map(|caution| {
            self.chooser(-caution, turn).goal(asked).filter(|safe| safe.is_asked)
        });
        let mut safer =
            safer.take_while(|safe| self.is_near_enough(&safe.point, &hope, allowance, turn));
        Some(setting.map(|(goal, _)| goal).or_else(|| safer.find(stands)).unwrap_or(hope.clone()))
    }

    /// The goals at some passes that are predicted to have the room, each with its runs. Those with the
    /// most come first, so that repeats are not wasted, and then the best.
    fn in_hand(&self, hope: &Goal, estimator: &Estimator, turn: &Turn) -> Vec<(Goal, usize)> {
        let (problem, chooser) = (turn.problem(), self.chooser(0.0, turn));
        let goal = |pass: &Pass| {
            let room = chooser.room_at(&pass.point);
            let margin =
                if hope.is_asked { hope.margin } else { hope.margin.min(chooser.share() * room) };
            let has_room = if hope.is_asked && margin == 0.0 {
                estimator.score(&pass.point) > if pass.runs > 1 { -1.0 } else { 1.0 }
            } else {
                room >= margin
            };
            has_room
                .then(|| (chooser.goal_at(pass.point.clone(), margin, hope.is_asked), pass.runs))
        };
        let merit = |pass: &Pass| {
            pass.objective.map_or(chooser.room_at(&pass.point), |value| problem.gain(value, 0.0))
        };
        let mut passes: Vec<(f64, &Pass)> =
            chooser.passes().map(|pass| (merit(pass), pass)).collect();
        passes.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (mut repeated, once): (Vec<&Pass>, Vec<_>) =
            passes.iter().map(|(_, pass)| *pass).partition(|pass| pass.runs > 1);
        repeated.sort_by_key(|pass| std::cmp::Reverse(pass.runs));
        let goals = repeated
            .into_iter()
            .filter_map(goal)
            .chain(once.into_iter().filter_map(goal).take(IN_HAND));
        goals.collect()
    }

    /// Whether a setting is nearly as good as the hoped-for one, with so many times the usual allowance.
    fn is_near_enough(&self, point: &[f64], hope: &Goal, times: f64, turn: &Turn) -> bool {
        let (chooser, position) = (self.chooser(0.0, turn), self.outline.chart.position(point));
        match (&self.objective, turn.problem().sense()) {
            _ if !hope.is_asked => {
                chooser.room_at(point)
                    >= (1.0 - times * ROOM_GIVEN_UP) * chooser.room_at(&hope.point)
            }
            (_, None) => {
                chooser.room_at(point) >= WORTH_A_TRIAL / times * chooser.room_at(&hope.point)
            }
            (Some(objective), _)
                if turn.problem().target().is_some() && objective.slack(&hope.position) >= 0.0 =>
            {
                let pass = turn.incumbents.at(point);
                pass.map_or(objective.slack(&position) >= 0.0, |pass| {
                    pass.reaches_target(turn.problem())
                })
            }
            (Some(objective), _) => {
                let loss = objective.slack(&hope.position) - objective.slack(&position);
                loss <= times * NEAR_ENOUGH * 2.0 * objective_reach(objective, &self.outline)
            }
            (None, _) => position
                .iter()
                .zip(&hope.position)
                .all(|(a, b)| (a - b).abs() <= times * 2.0 * NEAR_ENOUGH),
        }
    }
}
