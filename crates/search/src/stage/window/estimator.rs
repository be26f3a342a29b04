//! An estimated window, for checks that are curved or noisy, or a checker that crashes.
//!
//! Rays from a setting meet the predicted edge of the passing region. The tangent planes there make
//! an outline, which is then used as that of linear checks is.

use unknown_lp_geometry::Halfspace;
use unknown_lp_numbers::Random;
use unknown_lp_numbers::vector::{axis, dot, moved, norm, scaled};
use unknown_lp_surrogate::gp;

use super::goal::Goal;
use super::outline::Outline;
use super::prover::room_beyond;
use crate::certify::hyperbox::Hyperbox;
use crate::coordinates::Point;
use crate::findings::is_held;
use crate::turn::{Move, Turn};

/// Halvings of a ray in the search for the edge. More cost time, and gain nothing once the edge is
/// finer than its uncertainty.
const HALVINGS: usize = 7;
/// The log-odds of a normal variable, for each standard deviation near its middle.
const LOGIT_PER_SIGMA: f64 = 1.6;
/// In up to so many variables every corner is looked at. In more, so many for each variable are.
const ALL_CORNERS: usize = 4;
const CORNERS_PER_VARIABLE: usize = 3;
/// An estimate is good enough when its corners and faces have these log-odds of passing: for exact
/// answers, and for noisy ones, where surer odds cost far more trials.
const SURE: f64 = 2.2;
const SURE_UNDER_NOISE: f64 = 1.6;
/// Log-odds are shuffled by up to this much, so that no hopeless corner takes every trial.
const JITTER: f64 = 0.5;
/// A trial goes at most this many times as far as the corner that it is to settle.
const OVERSHOOT: f64 = 1.25;
/// A side is moved out only as far as leaves each limit so many standard deviations.
const CAUTION: f64 = 3.0;
/// A corner has been visited when a trial has come within this share of the margin, or gone beyond.
const NEAR: f64 = 0.3;
/// A window keeps to this share of the way to a trial that did not pass.
const CLEAR: f64 = 0.95;
/// Of the room that an estimate has beside one of its sides, this share is taken.
const GROWTH: f64 = 0.5;

pub(super) struct Estimator<'a> {
    pub(super) model: &'a gp::Model,
    /// A point that passed, for the values of the held variables.
    pub(super) base: &'a [f64],
}

impl Estimator<'_> {
    /// The outline as it is seen from a position, unless that is predicted to fail.
    pub(super) fn outline(&self, centre: &[f64], turn: &Turn) -> Option<Outline> {
        if self.log_odds(centre, turn) <= 0.0 {
            return None;
        }
        // The edges that the first rays meet say which corners to look at next.
        let (mut outline, mut rays) = (Outline::new(self.base, turn), Vec::new());
        for _ in 0..2 {
            for ray in probes(&outline, turn) {
                if !rays.contains(&ray) {
                    self.add_edge(&mut outline, centre, &ray, turn);
                    rays.push(ray);
                }
            }
        }
        Some(outline)
    }

    /// Adds the tangent plane where a ray leaves the predicted region, if it does within the walls.
    fn add_edge(&self, outline: &mut Outline, centre: &[f64], ray: &[f64], turn: &Turn) {
        let room = Halfspace::room(&turn.region.walls, centre, ray);
        let odds = |distance: f64| self.log_odds(&moved(centre, distance, ray), turn);
        // A posterior may pass again beyond a hole, so the ray is not halved from its far end.
        let mut reaches = (0..4).rev().map(|quarterings| room / f64::from(1 << (2 * quarterings)));
        let Some(outside) = reaches.find(|&reach| room.is_finite() && odds(reach) <= 0.0) else {
            return;
        };
        let [inside, outside] = self.edge_along(centre, ray, outside, 0.0, turn);
        let (edge, step) = (moved(centre, inside.midpoint(outside), ray), (outside - inside) / 4.0);
        let here = self.log_odds(&edge, turn);
        let rise =
            |k| (self.log_odds(&moved(&edge, step, &axis(edge.len(), k)), turn) - here) / step;
        let mut slope: Vec<f64> = (0..edge.len()).map(rise).collect();
        if dot(&slope, ray) >= 0.0 || !norm(&slope).is_finite() {
            slope = scaled(ray, -step.recip());
        }
        if let Some(plane) = Halfspace::through(slope.clone(), &edge).unit() {
            outline.add(&plane, LOGIT_PER_SIGMA / norm(&slope), turn);
        }
    }

    /// Two distances along a ray, up to `outside`, between which the log-odds fall below a level.
    fn edge_along(
        &self,
        centre: &[f64],
        ray: &[f64],
        mut outside: f64,
        level: f64,
        turn: &Turn,
    ) -> [f64; 2] {
        let mut inside = 0.0;
        for _ in 0..HALVINGS {
            let middle = f64::midpoint(inside, outside);
            if self.log_odds(&moved(centre, middle, ray), turn) > level {
                inside = middle
            } else {
                outside = middle
            }
        }
        [inside, outside]
    }

    /// The most of a goal's margin at which its corners and faces are likely enough to pass.
    pub(super) fn sure_margin(&self, outline: &Outline, goal: &Goal, turn: &Turn) -> f64 {
        let (mut margin, sure) = (goal.margin, sure_odds(turn));
        for step in probes(outline, turn) {
            if self.log_odds(&moved(&goal.position, margin, &step), turn) < sure {
                [margin, _] = self.edge_along(&goal.position, &step, margin, sure, turn);
            }
        }
        margin
    }

    pub(super) fn log_odds(&self, position: &[f64], turn: &Turn) -> f64 {
        let chance =
            self.model.chance_of_passing(&self.point(position, turn)).clamp(1e-12, 1.0 - 1e-12);
        (chance / (1.0 - chance)).ln()
    }

    /// The point at a position, within the ranges but off the steps.
    fn point(&self, position: &[f64], turn: &Turn) -> Vec<f64> {
        let mut point = turn.domain().unrounded_point(position);
        for ((value, variable), base) in
            point.iter_mut().zip(turn.problem().variables()).zip(self.base)
        {
            let [low, high] = variable.range();
            *value = if is_held(variable) { *base } else { value.clamp(low, high) };
        }
        point
    }

    /// A trial at the predicted edge, beyond a corner or face of a goal whose log-odds are below
    /// `sure`; or at a corner that no trial has visited.
    pub(super) fn lacking(
        &self,
        outline: &Outline,
        goal: &Goal,
        sure: f64,
        turn: &mut Turn,
    ) -> Option<Move> {
        let mut uncertain = Vec::new();
        for step in probes(outline, turn) {
            let odds = self.log_odds(&moved(&goal.position, goal.margin, &step), turn);
            if odds < sure {
                uncertain.push((odds.max(0.0) + turn.random.uniform(0.0, JITTER), step));
            }
        }
        uncertain.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, step) in uncertain {
            let [inside, outside] =
                self.edge_along(&goal.position, &step, OVERSHOOT * goal.margin, 0.0, turn);
            let place = moved(&goal.position, turn.random.uniform(inside, outside), &step);
            if let Some(trial) = self.trial_at(&place, goal.margin, turn) {
                return Some(trial);
            }
        }
        let corners = corner_steps(&free_axes(turn)).into_iter();
        let mut unvisited = corners.filter(|step| !is_visited(step, goal, turn));
        unvisited.find_map(|step| {
            self.trial_at(&moved(&goal.position, goal.margin, &step), goal.margin, turn)
        })
    }

    fn trial_at(&self, position: &[f64], margin: f64, turn: &Turn) -> Option<Move> {
        let variables = turn.problem().variables().iter();
        let leeways: Vec<f64> =
            variables.map(|variable| 0.002 * margin * variable.half_range()).collect();
        let point = turn.domain().point_near(&self.point(position, turn), &leeways, |_| true)?;
        turn.is_new(&point).then_some(Move::Try(Point(point)))
    }

    /// A goal's box, grown where the outline leaves room and a pass has been seen, and short of
    /// every trial that speaks against it.
    pub(super) fn hyperbox(&self, outline: &Outline, goal: &Goal, turn: &Turn) -> Hyperbox {
        let (problem, mut hyperbox) = (turn.problem(), goal.hyperbox(turn.problem()));
        for (k, side) in (0..hyperbox.0.len()).flat_map(|k| [(k, 0), (k, 1)]) {
            let gain = GROWTH * room_beyond(outline, &hyperbox, k, side, CAUTION, turn);
            let wider = hyperbox.extended(k, side, gain, problem);
            let is_as_far =
                |point: &[f64]| (2.0 * side as f64 - 1.0) * (point[k] - wider.0[k][side]) >= 0.0;
            let is_seen = turn
                .transcript
                .trials()
                .iter()
                .any(|trial| trial.passed() && is_as_far(trial.point()));
            if gain > NEAR * goal.margin && is_seen && self.is_likely(&wider, turn) {
                hyperbox = wider;
            }
        }
        hyperbox
    }

    fn is_likely(&self, hyperbox: &Hyperbox, turn: &Turn) -> bool {
        let spanned = hyperbox.spanned();
        let passes = |sides: &Vec<usize>| {
            self.log_odds(&turn.domain().position(&hyperbox.corner(sides)), turn) > SURE
        };
        !against(turn).any(|point| hyperbox.contains(point))
            && (spanned.len() > ALL_CORNERS || hyperbox.sides_along(&spanned).iter().all(passes))
    }
}

/// The log-odds of passing that the corners and faces of a finished estimate have.
pub(super) fn sure_odds(turn: &Turn) -> f64 {
    if turn.problem().is_noisy() { SURE_UNDER_NOISE } else { SURE }
}

/// The steps from the centre of a box of margin one to the places where it is likeliest to fail.
fn probes(outline: &Outline, turn: &Turn) -> Vec<Vec<f64>> {
    let axes = free_axes(turn);
    let mut steps: Vec<Vec<f64>> =
        axes.iter().flat_map(|axis| [axis.clone(), scaled(axis, -1.0)]).collect();
    let nearest = outline.planes().iter().map(|limit| limit.corner.clone());
    for corner in corner_steps(&axes).into_iter().chain(nearest) {
        if !steps.contains(&corner) {
            steps.push(corner);
        }
    }
    steps
}

/// The most margin around a setting that holds no skipped trial, nor a failure that can be trusted.
pub(super) fn clear_margin(point: &[f64], turn: &Turn) -> f64 {
    let variables = turn.problem().variables();
    let distance = |other: &[f64]| {
        let differing = (0..point.len()).filter(|&k| other[k] != point[k]);
        let along = |k: usize| {
            if is_held(&variables[k]) {
                f64::INFINITY
            } else {
                (other[k] - point[k]).abs() / variables[k].half_range()
            }
        };
        differing.map(along).fold(0.0, f64::max)
    };
    CLEAR * against(turn).map(distance).fold(f64::INFINITY, f64::min)
}

fn against<'a>(turn: &Turn<'a>) -> impl Iterator<Item = &'a [f64]> + use<'a> {
    let (transcript, is_noisy) = (turn.transcript, turn.problem().is_noisy());
    let failures = transcript
        .trials()
        .iter()
        .filter(move |trial| trial.has_missed(transcript.problem()) && !is_noisy);
    failures.map(|trial| trial.point()).chain(transcript.skipped().iter().map(Vec::as_slice))
}

/// Whether some trial has gone about as far as a corner of a goal, along every axis.
fn is_visited(step: &[f64], goal: &Goal, turn: &Turn) -> bool {
    let reaches = |position: &[f64]| {
        let mut offsets = position.iter().zip(&goal.position).zip(step);
        offsets.all(|((at, centre), step)| {
            step * (at - centre) >= (1.0 - NEAR) * goal.margin * step * step
        })
    };
    let mut counted =
        turn.transcript.trials().iter().filter(|trial| trial.passed() || turn.problem().is_noisy());
    counted.any(|trial| reaches(trial.position()))
}

/// The step of one half-range along each variable that is not held, within the equalities.
fn free_axes(turn: &Turn) -> Vec<Vec<f64>> {
    let free: Vec<_> = turn.problem().free_variables().collect();
    let moving = (0..free.len()).filter(|&k| !is_held(free[k]));
    moving.map(|k| turn.domain().project(&axis(free.len(), k))).collect()
}

/// The steps to every corner of a box of margin one, or to the same few each time.
fn corner_steps(axes: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let (count, mut random) = (axes.len(), Random::new(0));
    let corners = if count <= ALL_CORNERS { 1 << count } else { CORNERS_PER_VARIABLE * count };
    let mut steps = Vec::new();
    for corner in 0..corners {
        let mut step = vec![0.0; axes.first().map_or(0, Vec::len)];
        for (k, axis) in axes.iter().enumerate() {
            let is_up =
                if count <= ALL_CORNERS { corner >> k & 1 == 1 } else { random.chance(0.5) };
            step = moved(&step, if is_up { 1.0 } else { -1.0 }, axis);
        }
        steps.push(step);
    }
    steps.retain(|step| norm(step) > 1e-9);
    steps
}
