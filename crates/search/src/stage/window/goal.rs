//! The window to aim for, given an outline of the region: its setting, and its margin.

use unknown_lp_geometry::Halfspace;
use unknown_lp_model::{Problem, shortest_within};

use super::outline::Outline;
use crate::certify::hyperbox::Hyperbox;
use crate::certify::shadow::leeway;
use crate::findings::is_held;
use crate::incumbents::Pass;
use crate::turn::Turn;

/// The share of the predicted best margin that is aimed for. The rest is what a proof has to spare.
const SHARE: f64 = 0.91;
/// A pass serves as the setting if it keeps this share of what the ideal one has to spare.
const KEPT: f64 = 0.6;
/// Under noise, one that is confirmed serves with this share of the best margin. More would chase the
/// estimate's own errors, at the cost of new repeats each time.
const CONFIRMED: f64 = 0.85;
/// A setting may move by this share of what it has to spare, for the sake of shorter numbers.
const ROUNDING: f64 = 0.1;
/// A window's ends may move by this share of its margin, for the same reason.
const END_ROUNDING: f64 = 0.01;
/// A margin is given up when the limits would not leave it, even this many standard deviations out.
pub(super) const OPTIMISM: f64 = 2.0;
/// With an objective, the setting gives up this share of the gap, so that its window can be proved.
/// The bound has the rest.
const YIELDED: f64 = 0.5;

pub(super) struct Goal {
    /// The setting, which may not have been tried yet.
    pub(super) point: Vec<f64>,
    pub(super) position: Vec<f64>,
    pub(super) margin: f64,
    /// How much more room than that it is predicted to have.
    spare: f64,
    /// Whether the margin is the one that the problem asks for, and so must not be rounded down.
    pub(super) is_asked: bool,
}

/// What a goal is chosen from.
pub(super) struct Chooser<'a> {
    pub(super) outline: &'a Outline,
    pub(super) turn: &'a Turn<'a>,
    /// How many standard deviations further out each limit is taken to be.
    pub(super) optimism: f64,
}

impl Chooser<'_> {
    /// The goal of an asked-for margin while that may be had, and otherwise of nearly the most room.
    pub(super) fn goal(&self, asked: Option<f64>) -> Option<Goal> {
        let widest = self.outline.widest(self.optimism, &[], self.turn)?;
        let most = self.outline.room(&widest, self.optimism);
        let Some(margin) =
            asked.filter(|&margin| margin + self.clearance() < self.most_room(OPTIMISM))
        else {
            let point = self
                .confirmed_with(CONFIRMED * most)
                .or_else(|| self.setting(&widest, SHARE * most, None))?;
            let margin = SHARE * most.min(self.room_at(&point) / KEPT.mul_add(1.0 - SHARE, SHARE));
            return Some(self.goal_at(point, margin.max(0.0), false));
        };
        let (ideal, floor) = self.best_with(margin, most).unwrap_or((widest, None));
        Some(self.goal_at(self.setting(&ideal, margin, floor.as_ref())?, margin, true))
    }

    /// The margin that the best box would have, with each limit so many standard deviations out.
    pub(super) fn most_room(&self, optimism: f64) -> f64 {
        self.outline
            .widest(optimism, &[], self.turn)
            .map_or(0.0, |widest| self.outline.room(&widest, optimism))
    }

    pub(super) fn goal_at(&self, point: Vec<f64>, margin: f64, is_asked: bool) -> Goal {
        let (spare, position) =
            (self.room_at(&point) - margin, self.turn.domain().position(&point));
        Goal { point, position, margin, spare, is_asked }
    }

    pub(super) fn room_at(&self, point: &[f64]) -> f64 {
        self.outline.room(&self.turn.domain().position(point), self.optimism)
    }

    /// The passes that could be the setting: those that have the outline's held values.
    pub(super) fn passes(&self) -> impl Iterator<Item = &Pass> {
        let variables = self.turn.problem().variables();
        self.turn.incumbents.standing().filter(move |pass| {
            (0..variables.len())
                .all(|k| !is_held(&variables[k]) || pass.point[k] == self.outline.base[k])
        })
    }

    /// Under noise, the confirmed pass with the most room, if it has so much.
    fn confirmed_with(&self, room: f64) -> Option<Vec<f64>> {
        let confirmed =
            self.passes().filter(|pass| pass.is_confirmed && self.turn.problem().is_noisy());
        let roomiest = confirmed
            .map(|pass| (self.room_at(&pass.point), pass))
            .max_by(|a, b| a.0.total_cmp(&b.0))?;
        (roomiest.0 >= room).then(|| roomiest.1.point.clone())
    }

    /// What a box needs beside its margin, to be proved. On steps it may touch its limits.
    fn clearance(&self) -> f64 {
        let problem = self.turn.problem();
        if problem.has_only_steps() { -f64::EPSILON } else { 4.0 * leeway(problem) }
    }

    /// About the best position that has a margin, and the objective that a setting must reach.
    fn best_with(&self, margin: f64, most: f64) -> Option<(Vec<f64>, Option<Halfspace>)> {
        let (outline, turn, problem) = (self.outline, self.turn, self.turn.problem());
        let Some(objective) = problem.objective() else {
            let best = self.turn.incumbents.confirmed().filter(|_| problem.measured().is_some())?;
            let room = (margin / SHARE).min(margin.midpoint(most));
            return Some((
                outline.nearest(&turn.domain().position(&best.point), room, self.optimism),
                None,
            ));
        };
        let from = problem.target().unwrap_or(0.0);
        let mut floor = turn.domain().restrict(&turn.domain().exact_objective_wall(from)?.to_f64());
        // An estimate cannot be as fine as a proof.
        let room = if turn.transcript.has_only_planes() {
            margin + self.clearance()
        } else {
            margin / SHARE
        };
        let highest =
            outline.highest(&floor, room.min(margin.midpoint(most)), self.optimism, turn)?;
        let yielded = YIELDED * problem.gap() * objective.span(problem.variables());
        let reached = highest - yielded;
        floor.offset += if problem.target().is_some() { reached.min(yielded) } else { reached };
        let ideal = outline.widest(self.optimism, std::slice::from_ref(&floor), turn)?;
        floor.offset -= yielded / 2.0;
        Some((ideal, Some(floor)))
    }

    /// A pass that is nearly as good as an ideal position, or else the setting there.
    fn setting(&self, ideal: &[f64], margin: f64, floor: Option<&Halfspace>) -> Option<Vec<f64>> {
        let (domain, spare) =
            (self.turn.domain(), self.outline.room(ideal, self.optimism) - margin);
        let fresh = self.setting_near(ideal, margin, floor);
        let fresh_spare =
            fresh.as_ref().map_or(f64::NEG_INFINITY, |point| self.room_at(point) - margin);
        let needed = margin + (KEPT * spare).min(fresh_spare);
        let is_good = |pass: &&Pass| {
            self.room_at(&pass.point) >= needed
                && floor.is_none_or(|floor| floor.slack(&domain.position(&pass.point)) >= 0.0)
        };
        let sense = self.turn.problem().sense().unwrap_or(0.0);
        let merit = |pass: &Pass| {
            (pass.objective.map(|value| sense * value), pass.streak, self.room_at(&pass.point))
        };
        let best =
            self.passes().filter(is_good).reduce(|a, b| if merit(b) > merit(a) { b } else { a });
        // A measured objective is known only where it was tried, so the ideal gets a trial first.
        let is_due = |point: &Vec<f64>| {
            let is_near = |pass: &Pass| {
                let offsets = domain.position(&pass.point).into_iter().zip(ideal);
                offsets.map(|(a, b)| (a - b).abs()).all(|offset| offset <= margin / 2.0)
            };
            self.turn.problem().measured().is_some()
                && self.turn.is_new(point)
                && !self.passes().filter(is_good).any(is_near)
        };
        fresh.clone().filter(is_due).or(best.map(|pass| pass.point.clone())).or(fresh)
    }

    fn setting_near(
        &self,
        ideal: &[f64],
        margin: f64,
        floor: Option<&Halfspace>,
    ) -> Option<Vec<f64>> {
        let (domain, transcript) = (self.turn.domain(), self.turn.transcript);
        let spare = (self.outline.room(ideal, self.optimism) - margin).max(0.0);
        let finest = if floor.is_some() { domain.problem().gap() } else { 1.0 };
        let mut target = domain.point(ideal, ROUNDING * spare.min(finest))?;
        let variables = domain.problem().variables();
        for k in (0..variables.len()).filter(|&k| is_held(&variables[k])) {
            target[k] = self.outline.base[k];
        }
        let may_repeat =
            |point: &[f64]| domain.problem().is_noisy() && transcript.find(point).is_some();
        let may_pass = |point: &[f64]| {
            let has_passed = self.turn.incumbents.at(point).is_some();
            let is_held_still =
                (0..point.len()).all(|k| !is_held(&variables[k]) || point[k] == target[k]);
            is_held_still && (has_passed || may_repeat(point) || !transcript.has_tried(point))
        };
        let start = domain
            .point_near(&target, &[], may_pass)
            .filter(|point| domain.problem().allows(point))?;
        let merit = |point: &[f64]| {
            let room = if may_pass(point) { self.room_at(point) } else { f64::NEG_INFINITY };
            match floor {
                Some(floor) if room >= margin => {
                    margin + floor.slack(&domain.position(point)).exp()
                }
                _ => room,
            }
        };
        Some(if domain.problem().has_steps() { domain.climb_steps(start, merit) } else { start })
    }
}

impl Goal {
    pub(super) fn shrink_to(&mut self, margin: f64) {
        (self.margin, self.is_asked) = (margin, false);
    }

    /// Its box, with short numbers for ends. They are rounded outwards where the margin was asked for.
    pub(super) fn hyperbox(&self, problem: &Problem) -> Hyperbox {
        let play =
            (END_ROUNDING * self.margin).min(ROUNDING * self.spare.abs()).max(1e-9 * self.margin);
        let reach = self.margin + if self.is_asked { play } else { 0.0 };
        let mut ends = Vec::new();
        for (variable, &value) in problem.variables().iter().zip(&self.point) {
            let ([least, most], half) = (variable.ends(), variable.half_range());
            let around =
                |reach: f64| [(value - reach * half).max(least), (value + reach * half).min(most)];
            ends.push(match variable.levels() {
                _ if is_held(variable) => [value; 2],
                Some(levels) if self.is_asked => {
                    // Steps that are a margin away as decimals may be a little nearer as doubles.
                    let inside = levels.between(around(self.margin * (1.0 - 1e-9)));
                    let step = usize::from(self.margin > 0.0);
                    [inside.start.saturating_sub(step), inside.end - 1 + step]
                        .map(|index| levels.value(index))
                }
                Some(levels) => {
                    let inside = levels.between(around(reach));
                    [inside.start, inside.end - 1].map(|index| levels.value(index))
                }
                None => around(reach)
                    .map(|end| shortest_within(end, 0.9 * play * half).clamp(least, most)),
            });
        }
        Hyperbox(ends)
    }
}
