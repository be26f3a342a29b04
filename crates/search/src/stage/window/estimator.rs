//! What the models say of a window, where checks are curved or noisy or the checker crashes.
//!
//! Rays from a setting meet the predicted edge of each check. The tangent planes there make an
//! outline, which is then used as that of linear checks is. A box *stands* if the risks at each check's
//! weakest point add up to little. See Mutapcic and Boyd, "Cutting-Set Methods for Robust Convex
//! Optimization with Pessimizing Oracles".

use unknown_lp_geometry::Halfspace;
use unknown_lp_model::Transcript;
use unknown_lp_numbers::normal::{log_cdf, quantile};
use unknown_lp_numbers::vector::{axis, difference, dot, moved, scaled};
use unknown_lp_surrogate::gp::{Cause, Clearance, Edge, Model};

use super::goal::Goal;
use super::outline::Outline;
use crate::Obstacle;
use crate::certify::hyperbox::Hyperbox;
use crate::coordinates::Point;
use crate::record::RISK;
use crate::turn::{Move, Turn};

/// Without `reliability`, noise may make a setting pass this share as often as the safest one.
const OF_THE_SAFEST: f64 = 0.9;
/// At a window's corner several checks may be near, so each gets this share of the failures.
const AT_A_CORNER: f64 = 0.5;
/// A setting whose own runs must show its `reliability` aims for this share of them. More would
/// take many runs, and less gives up more of the objective.
const TO_BE_SHOWN: f64 = 0.125;
/// The checks that have never failed count as so many, each of which may be met where no trial has been.
const UNSEEN: f64 = 2.0;
/// A ray is followed from this margin on, doubling so many times, and then halved so many.
const FIRST_STEP: f64 = 0.03;
const DOUBLINGS: i32 = 7;
const HALVINGS: usize = 6;
/// Sweeps over the variables in the search for a weakest point. It stops once the score is this safe.
const SWEEPS: usize = 2;
const SAFE: f64 = 6.0;
/// A trial goes at most this many times as far as the point that it is to settle.
const OVERSHOOT: f64 = 1.25;
/// Under noise, trials lie between so many standard deviations inside the edge. That shows both where
/// it is, and how blurred.
const TELLING: [f64; 2] = [-0.5, 1.7];

pub(super) struct Estimator<'a> {
    edges: Vec<Edge<'a>>,
    transcript: &'a Transcript,
    /// By how many standard deviations of the noise each edge must be cleared.
    deviations: f64,
}

/// The point of a box at which one edge is likeliest to be crossed.
pub(super) struct Weakness<'a> {
    edge: &'a Edge<'a>,
    pub(super) point: Vec<f64>,
    clearance: Clearance,
}

impl<'a> Estimator<'a> {
    pub(super) fn new(model: &'a mut Model, transcript: &'a Transcript) -> Self {
        let problem = transcript.problem();
        let failures = match (problem.reliability(), problem.wants_window()) {
            (Some(share), false) => TO_BE_SHOWN * (1.0 - share),
            (Some(share), true) => AT_A_CORNER * (1.0 - share),
            (None, true) => AT_A_CORNER * (1.0 - OF_THE_SAFEST),
            (None, false) => 1.0 - OF_THE_SAFEST,
        };
        let mut edges = model.expect_the_unseen(transcript).edges(transcript);
        edges.retain(|edge| edge.cause != Cause::Unseen || problem.wants_window());
        Self {
            edges,
            transcript,
            deviations: if problem.is_noisy() { -quantile(failures) } else { 0.0 },
        }
    }

    /// How far a point is predicted to be inside its nearest edge, in standard deviations.
    pub(super) fn score(&self, point: &[f64]) -> f64 {
        let seen = self.edges.iter().filter(|edge| edge.cause != Cause::Unseen);
        seen.map(|edge| edge.clearance(point).score(self.deviations)).fold(f64::INFINITY, f64::min)
    }

    /// Adds the edges as they are seen from a setting: at its worst corners, and along each axis if `all_round`.
    pub(super) fn draw(&self, outline: &mut Outline, centre: &[f64], all_round: bool) {
        let (chart, position) = (outline.chart.clone(), outline.chart.position(centre));
        for edge in self.edges.iter().filter(|edge| edge.cause != Cause::Unseen) {
            if edge.clearance(centre).score(self.deviations) <= 0.0 {
                self.add_tangent(outline, edge, centre);
                continue;
            }
            let (mut seen_from, mut rays) = (centre.to_vec(), Vec::new());
            for _ in 0..2 {
                let slope = chart.domain.project(
                    &outline
                        .without_held(chart.tangent(&seen_from, 0.0, &edge.slope(&seen_from)))
                        .normal,
                );
                let ray = outline.corner_against(&slope);
                if !rays.contains(&ray) {
                    seen_from =
                        self.add_crossing(outline, edge, &position, &ray).unwrap_or(seen_from);
                    rays.push(ray);
                }
            }
            for k in (0..chart.axes.len()).filter(|&k| all_round && chart.radii[k] > 0.0) {
                for way in [1.0, -1.0] {
                    let ray = chart.domain.project(&scaled(&axis(chart.axes.len(), k), way));
                    self.add_crossing(outline, edge, &position, &ray);
                }
            }
        }
    }

    /// The chance that some point of a box fails, or under noise fails too often.
    pub(super) fn risk(&self, weaknesses: &[Weakness]) -> f64 {
        weaknesses.iter().map(|weakness| weakness.risk(self.deviations)).sum()
    }

    pub(super) fn stands(&self, outline: &Outline, setting: &[f64], hyperbox: &Hyperbox) -> bool {
        outline.is_clear(hyperbox)
            && self.risk(&self.weaknesses(outline, setting, hyperbox)) <= RISK
    }

    /// Under noise: a lower bound on how often the worst point of a box passes, random failures aside.
    pub(super) fn chance(weaknesses: &[Weakness]) -> f64 {
        let [mut low, mut high] = [-SAFE, SAFE];
        for _ in 0..3 * HALVINGS {
            let middle = low.midpoint(high);
            let risk: f64 = weaknesses.iter().map(|weakness| weakness.risk(middle)).sum();
            if risk <= RISK { low = middle } else { high = middle }
        }
        (1.0 - log_cdf(-low).exp() / AT_A_CORNER).max(0.0)
    }

    /// Each edge's weakest point in a box, the riskiest first.
    pub(super) fn weaknesses(
        &self,
        outline: &Outline,
        setting: &[f64],
        hyperbox: &Hyperbox,
    ) -> Vec<Weakness<'_>> {
        let vertices = outline.problem().known().iter().any(|row| row.is_equality());
        let vertices = vertices.then(|| self.extremes(outline, hyperbox));
        let weakness = |edge| {
            let point = match &vertices {
                Some(vertices) => self.weakest_vertex(edge, outline, hyperbox, vertices, setting),
                None => self.weakest_point(edge, hyperbox, setting),
            };
            self.is_in_doubt(&point).then(|| Weakness {
                edge,
                clearance: edge.clearance(&point),
                point,
            })
        };
        let mut weaknesses: Vec<Weakness> = self.edges.iter().filter_map(weakness).collect();
        weaknesses.sort_by(|a, b| b.risk(self.deviations).total_cmp(&a.risk(self.deviations)));
        weaknesses
    }

    /// A trial that would settle a weakness: at it, or a little beyond, so that a pass leaves room.
    pub(super) fn trial_for(
        &self,
        weakness: &Weakness,
        outline: &Outline,
        goal: &Goal,
        turn: &mut Turn,
    ) -> Option<Move> {
        let (chart, edge, is_noisy) = (&outline.chart, weakness.edge, turn.problem().is_noisy());
        if goal.margin == 0.0 && edge.has_readings() {
            return Some(Move::Try(Point(goal.point.clone())))
                .filter(|_| is_noisy || turn.is_new(&goal.point));
        }
        let mut outwards = difference(&chart.position(&weakness.point), &goal.position);
        let place = if is_noisy && !edge.has_readings() && edge.cause != Cause::Unseen {
            if goal.margin == 0.0 {
                let slope = chart.tangent(&goal.point, 0.0, &edge.slope(&goal.point));
                outwards = outline.corner_against(&chart.domain.project(&slope.normal));
            }
            let deviations = turn.random.uniform(TELLING[0], TELLING[1]);
            let scale = if goal.margin > 0.0 { goal.margin.recip() } else { 1.0 };
            self.crossing(outline, edge, &goal.position, &scaled(&outwards, scale), deviations)
        } else {
            let far = self.crossing(outline, edge, &goal.position, &outwards, 0.0);
            let far = far.map_or(OVERSHOOT, |far| {
                farness(&chart.position(&far), &goal.position, &outwards).clamp(1.0, OVERSHOOT)
            });
            let share = 1.0 + turn.random.uniform(0.3, 0.8) * (far - 1.0);
            Some(chart.point(&moved(&goal.position, share, &outwards), &goal.point))
        };
        let shortened = |place: Vec<f64>| {
            chart.short_point(
                &chart.position(&place),
                &goal.point,
                0.004 * goal.margin.max(FIRST_STEP),
            )
        };
        let places = place.map(shortened).into_iter().chain([weakness.point.clone()]);
        let mut points = places.filter_map(|place| turn.domain().point_near(&place, &[], |_| true));
        let is_worth_it = |point: &Vec<f64>| {
            turn.is_new(point) || (is_noisy && turn.transcript.find(point).is_some())
        };
        points.find(is_worth_it).map(|point| Move::Try(Point(point)))
    }

    /// The weakest corner, or middle of an edge or a face, by coordinate descent from the likeliest corner.
    fn weakest_point(&self, edge: &Edge, hyperbox: &Hyperbox, setting: &[f64]) -> Vec<f64> {
        let downhill = |from: &[f64]| {
            hyperbox.corner(&Vec::from_iter(
                edge.slope(from).iter().map(|slope| usize::from(*slope < 0.0)),
            ))
        };
        let descend = |mut point: Vec<f64>| {
            let mut score = self.score_in_doubt(edge, &point);
            for _ in 0..SWEEPS {
                let before = score;
                for k in hyperbox.spanned() {
                    for value in [hyperbox.0[k][0], setting[k], hyperbox.0[k][1]] {
                        let old = std::mem::replace(&mut point[k], value);
                        let own =
                            if value == old { score } else { self.score_in_doubt(edge, &point) };
                        if own < score { score = own } else { point[k] = old }
                    }
                }
                if score == before || (SAFE..f64::INFINITY).contains(&score) {
                    break;
                }
            }
            (score, point)
        };
        let (first, second) = (descend(downhill(&downhill(setting))), descend(setting.to_vec()));
        if first.0 <= second.0 { first.1 } else { second.1 }
    }

    /// Along equalities, a box's corners are those of a linear program.
    fn weakest_vertex(
        &self,
        edge: &Edge,
        outline: &Outline,
        hyperbox: &Hyperbox,
        vertices: &[Vec<f64>],
        setting: &[f64],
    ) -> Vec<f64> {
        let downhill =
            scaled(&outline.chart.tangent(setting, 0.0, &edge.slope(setting)).normal, -1.0);
        let own = vertex(outline, hyperbox, &downhill);
        let scored =
            own.iter().chain(vertices).map(|point| (self.score_in_doubt(edge, point), point));
        scored
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map_or(setting.to_vec(), |(_, point)| point.clone())
    }

    fn extremes(&self, outline: &Outline, hyperbox: &Hyperbox) -> Vec<Vec<f64>> {
        let ways = Halfspace::cube(outline.chart.axes.len(), 1.0);
        ways.iter().filter_map(|way| vertex(outline, hyperbox, &way.normal)).collect()
    }

    fn score_in_doubt(&self, edge: &Edge, point: &[f64]) -> f64 {
        if self.is_in_doubt(point) {
            edge.clearance(point).score(self.deviations)
        } else {
            f64::INFINITY
        }
    }

    /// Whether a window speaks of a point, and no trial has settled that it passes.
    fn is_in_doubt(&self, point: &[f64]) -> bool {
        let problem = self.transcript.problem();
        let has_passed = || self.transcript.trials_at(point).any(|(_, trial)| trial.passed());
        // A corner that a rule cuts off stands for the allowed points beside it, which no corner would show.
        let is_cut_off = || problem.rules().iter().any(|rule| !rule.holds(point));
        (problem.is_noisy() || !has_passed())
            && (problem.known().is_empty() || problem.allows(point) || is_cut_off())
    }

    fn add_crossing(
        &self,
        outline: &mut Outline,
        edge: &Edge,
        start: &[f64],
        ray: &[f64],
    ) -> Option<Vec<f64>> {
        let crossing = self.crossing(outline, edge, start, ray, self.deviations)?;
        self.add_tangent(outline, edge, &crossing);
        // Where what passes is not convex, a far tangent may cut off the very place that it is seen from.
        if outline.planes().last().is_some_and(|limit| limit.side.slack(start) < 0.0) {
            outline.limits.pop();
        }
        Some(crossing)
    }

    fn add_tangent(&self, outline: &mut Outline, edge: &Edge, point: &[f64]) {
        let obstacle = match edge.cause {
            Cause::Check(check) => Obstacle::Check(self.transcript.checks()[check].clone()),
            Cause::Crash | Cause::Unseen => Obstacle::NoAnswer,
        };
        let clearance = edge.clearance(point);
        let plane = outline.chart.tangent(
            point,
            clearance.score(self.deviations) * clearance.spread(),
            &edge.slope(point),
        );
        outline.add(obstacle, plane, clearance.spread());
    }

    /// Where a ray is predicted to leave an edge with so many deviations to spare, if it does.
    fn crossing(
        &self,
        outline: &Outline,
        edge: &Edge,
        start: &[f64],
        ray: &[f64],
        deviations: f64,
    ) -> Option<Vec<f64>> {
        let at = |distance: f64| outline.chart.point(&moved(start, distance, ray), &outline.base);
        let is_inside = |distance: f64| edge.clearance(&at(distance)).score(deviations) > 0.0;
        // A posterior may pass again beyond a hole, so the ray is not halved from its far end.
        let mut outside =
            (0..DOUBLINGS).map(|times| FIRST_STEP * 2f64.powi(times)).find(|&it| !is_inside(it))?;
        let mut inside = if outside > FIRST_STEP { outside / 2.0 } else { 0.0 };
        for _ in 0..HALVINGS {
            let middle = inside.midpoint(outside);
            if is_inside(middle) { inside = middle } else { outside = middle }
        }
        Some(at(inside.midpoint(outside)))
    }
}

impl Weakness<'_> {
    fn risk(&self, deviations: f64) -> f64 {
        self.clearance.risk(deviations)
            * if self.edge.cause == Cause::Unseen { UNSEEN } else { 1.0 }
    }
}

/// The allowed point of a box that is furthest in a direction of coordinates.
fn vertex(outline: &Outline, hyperbox: &Hyperbox, direction: &[f64]) -> Option<Vec<f64>> {
    let chart = &outline.chart;
    let position = outline.furthest(&chart.domain.project(direction), &chart.walls(&hyperbox.0))?;
    let mut point = chart.point(&position, &outline.base);
    point
        .iter_mut()
        .zip(&hyperbox.0)
        .for_each(|(value, [low, high])| *value = value.clamp(*low, *high));
    chart.domain.point_near(&point, &[], |near| {
        !chart.domain.problem().has_steps() || hyperbox.contains(near)
    })
}

/// How many times a step takes a start nearest to a position.
fn farness(position: &[f64], start: &[f64], step: &[f64]) -> f64 {
    dot(&difference(position, start), step) / dot(step, step).max(f64::MIN_POSITIVE)
}
