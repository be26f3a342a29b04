//! The window to aim for, given an outline of the region: its setting, and its margin.

use unknown_lp_geometry::Halfspace;
use unknown_lp_model::{Problem, shortest_within};

use super::on_steps;
use super::outline::{Outline, TOUCHING};
use crate::certify::hyperbox::{Hyperbox, Rounding};
use crate::certify::shadow::leeway;
use crate::incumbents::Pass;
use crate::turn::Turn;

/// The share of the predicted best margin that is aimed for: by a proof, by an estimate, and under
/// noise. The rest is what it has to spare, and less of that takes more trials.
const SHARE: f64 = 0.91;
const SHARE_OF_AN_ESTIMATE: f64 = 0.85;
const SHARE_UNDER_NOISE: f64 = 0.75;
/// A pass serves as the setting if it keeps this share of what the ideal one has to spare.
const KEPT: f64 = 0.6;
/// A setting may move by this share of what it has to spare, for the sake of shorter numbers.
const ROUNDING: f64 = 0.1;
/// A window's ends may move by this share of its margin, for the same reason.
const END_ROUNDING: f64 = 0.01;
/// A margin is given up when the limits would not leave it, even this many standard deviations out.
pub(super) const OPTIMISM: f64 = 2.0;
/// With an objective, the setting gives up this share of the gap, so that its window can be proved.
/// The bound has the rest.
const YIELDED: f64 = 0.5;
/// A pass within this many half-ranges of an ideal setting, or half the margin, stands for it.
const NEAR: f64 = 0.02;
/// Between settings with the same margin on the steps, a climb goes by this share of their other room.
const TIE_BREAK: f64 = 0.1;

#[derive(Clone)]
pub(super) struct Goal {
    /// The setting, which may not have been tried yet.
    pub(super) point: Vec<f64>,
    pub(super) position: Vec<f64>,
    pub(super) margin: f64,
    /// How much more room than that it is predicted to have.
    spare: f64,
    /// Whether the margin is the one that the problem asks for, and so must not be rounded down.
    pub(super) is_asked: bool,
    /// It is inwards where some variable has no whole step of room, so that the others keep theirs.
    rounding: Rounding,
}

/// What a goal is chosen from.
#[derive(Clone, Copy)]
pub(super) struct Chooser<'a> {
    pub(super) outline: &'a Outline<'a>,
    pub(super) turn: &'a Turn<'a>,
    /// How many standard deviations further out each limit is taken to be.
    pub(super) optimism: f64,
    /// The objective, as the slack of a half-space of positions, if that is known. It is zero at any target.
    pub(super) objective: Option<&'a Halfspace>,
}

impl<'a> Chooser<'a> {
    /// The goal of an asked-for margin while that may be had, and otherwise of nearly the most room.
    pub(super) fn goal(&self, asked: Option<f64>) -> Option<Goal> {
        let widest = self.outline.widest(self.optimism)?;
        let most = self.outline.room(&widest, self.optimism);
        let hopeful = Self { optimism: OPTIMISM, ..*self };
        let asked = asked
            .filter(|&margin| margin == 0.0 || margin + self.clearance() < hopeful.most_room());
        let with_the_margin = |margin: f64| {
            let point =
                self.setting_with(margin, &widest, most).filter(|point| hopeful.has(margin, point));
            let point = point.or_else(|| {
                hopeful.setting_with(margin, &widest, most).filter(|it| hopeful.has(margin, it))
            });
            Some(self.goal_at(point?, margin, true))
        };
        asked.and_then(with_the_margin).or_else(|| self.roomiest_goal(&widest, most))
    }

    /// The margin that the best box would have, steps aside.
    pub(super) fn most_room(&self) -> f64 {
        self.outline
            .widest(self.optimism)
            .map_or(0.0, |widest| self.outline.room(&widest, self.optimism))
    }

    pub(super) fn goal_at(&self, point: Vec<f64>, margin: f64, is_asked: bool) -> Goal {
        let position = self.outline.chart.position(&point);
        let spare = self.outline.room(&position, self.optimism) - margin;
        Goal { point, position, margin, spare, is_asked, rounding: Rounding::Outwards }
    }

    pub(super) fn room_at(&self, point: &[f64]) -> f64 {
        self.outline.room_around(point, self.optimism)
    }

    /// The passes that could be the setting: those that have the outline's held values.
    pub(super) fn passes(&self) -> impl Iterator<Item = &'a Pass> + use<'a> {
        let (variables, base) = (self.turn.problem().variables(), &self.outline.base);
        let is_alike = move |pass: &&Pass| {
            (0..base.len()).all(|k| !variables[k].is_held() || pass.point[k] == base[k])
        };
        self.turn.incumbents.standing().filter(is_alike)
    }

    pub(super) fn share(&self) -> f64 {
        match self.turn.problem().is_noisy() {
            true => SHARE_UNDER_NOISE,
            false if super::is_provable(self.turn) => SHARE,
            false => SHARE_OF_AN_ESTIMATE,
        }
    }

    /// Without steps, whether a setting has a margin is left to its trials.
    fn has(&self, margin: f64, point: &[f64]) -> bool {
        !self.turn.problem().has_steps()
            || margin == 0.0
            || self.outline.spare(point, margin, self.optimism) >= -TOUCHING
    }

    fn roomiest_goal(&self, widest: &[f64], most: f64) -> Option<Goal> {
        let (share, outline) = (self.share(), self.outline);
        let loose_room =
            |point: &[f64]| outline.room(&outline.chart.position(point), self.optimism);
        let merit = |point: &[f64]| self.room_at(point) + TIE_BREAK * loose_room(point);
        let fresh = self.setting_near(widest, ROUNDING * (1.0 - share) * most, merit);
        let kept = KEPT.mul_add(1.0 - share, share);
        let needed = fresh
            .as_ref()
            .map_or(f64::NEG_INFINITY, |fresh| merit(fresh).min(kept * (1.0 + TIE_BREAK) * most));
        let passes =
            self.passes().filter(|pass| loose_room(&pass.point) * (1.0 + TIE_BREAK) >= needed);
        let point = self.best_of(passes.filter(|pass| merit(&pass.point) >= needed)).or(fresh)?;
        let (room, rounding) = match self.room_at(&point) {
            room if room > 0.0 => (room, Rounding::Outwards),
            _ => (
                loose_room(&point).min(outline.clear_margin(&point, Rounding::Inwards)),
                Rounding::Inwards,
            ),
        };
        let margin = (share * most.min(room / kept)).max(0.0);
        Some(Goal { rounding, ..self.goal_at(point, margin, false) })
    }

    /// What a box needs beside its margin, to be proved. On steps it may touch its limits.
    fn clearance(&self) -> f64 {
        let problem = self.turn.problem();
        if problem.has_only_steps() { -TOUCHING } else { 4.0 * leeway(problem) }
    }

    /// About the best setting that has a margin.
    fn setting_with(&self, margin: f64, widest: &[f64], most: f64) -> Option<Vec<f64>> {
        let (outline, problem) = (self.outline, self.turn.problem());
        // An estimate cannot be as fine as a proof.
        let wanted = if super::is_provable(self.turn) {
            self.clearance()
        } else {
            margin / self.share() - margin
        };
        let spare = wanted.min((most - margin) / 2.0);
        let with_spare = |mut sides: Vec<Halfspace>| {
            sides.iter_mut().for_each(|side| side.offset += spare);
            sides
        };
        if let Some(objective) = self.objective {
            let best = problem
                .has_steps()
                .then(|| on_steps::best_setting(outline, objective, margin, self.optimism));
            let pins = best
                .iter()
                .flatten()
                .flat_map(|best| outline.chart.walls(&with_the_steps_of(best, problem)));
            let pins: Vec<Halfspace> = pins.collect();
            let sides = outline.moved_in(
                best.as_ref().and_then(Option::as_ref).unwrap_or(&outline.base),
                margin,
                self.optimism,
            );
            if let Some(Some(best)) =
                best.filter(|_| problem.has_only_steps() && problem.target().is_none())
            {
                return Some(best)
                    .filter(|best| self.may_pass(best))
                    .or_else(|| self.setting(widest, margin, None));
            }
            let roomy = with_spare(sides.clone());
            let highest = outline.furthest(&objective.normal, roomy.iter().chain(&pins));
            if let Some(highest) =
                highest.or_else(|| outline.furthest(&objective.normal, sides.iter().chain(&pins)))
            {
                return self.setting_below(
                    objective.slack(&highest),
                    objective,
                    margin,
                    sides,
                    pins,
                );
            }
        }
        let passes =
            self.passes().filter(|pass| pass.objective.is_some() && problem.measured().is_some());
        let ideal = self.best_of(passes).map(|best| {
            let sides = with_spare(outline.moved_in(&best, margin, self.optimism));
            outline.nearest(outline.chart.position(&best), &sides)
        });
        self.setting(ideal.as_deref().unwrap_or(widest), margin, None)
    }

    /// The roomiest setting that is nearly as good as the best, or that just reaches the target.
    fn setting_below(
        &self,
        highest: f64,
        objective: &Halfspace,
        margin: f64,
        sides: Vec<Halfspace>,
        mut pins: Vec<Halfspace>,
    ) -> Option<Vec<f64>> {
        let (problem, mut floor) = (self.turn.problem(), objective.clone());
        let yielded = YIELDED * problem.gap() * 2.0 * objective_reach(objective, self.outline);
        let is_on_target = problem.target().is_some() && highest >= 0.0;
        floor.offset += if is_on_target { (highest / 2.0).min(yielded) } else { highest - yielded };
        if is_on_target {
            pins.clear();
        }
        pins.push(floor.clone());
        let ideal = self.outline.deepest(sides, &pins)?;
        floor.offset = if is_on_target { objective.offset } else { floor.offset - yielded / 2.0 };
        self.setting(&ideal, margin, Some(&floor))
    }

    /// A pass that is nearly as good as an ideal position, or else the setting there.
    fn setting(&self, ideal: &[f64], margin: f64, floor: Option<&Halfspace>) -> Option<Vec<f64>> {
        let (outline, problem) = (self.outline, self.turn.problem());
        let spare_at = |point: &[f64]| outline.spare(point, margin, self.optimism);
        let excess =
            |point: &[f64]| floor.map_or(0.0, |floor| floor.slack(&outline.chart.position(point)));
        let merit = |point: &[f64]| match spare_at(point) {
            spare if spare < -TOUCHING => spare - 1.0,
            _ if excess(point) < 0.0 => excess(point).exp_m1(),
            spare if floor.is_some() || problem.measured().is_none() => spare.max(0.0),
            _ => 0.0,
        };
        let spare = outline.room(ideal, self.optimism) - margin;
        let finest = if floor.is_some() { problem.gap() } else { 1.0 };
        let fresh = self.setting_near(ideal, ROUNDING * spare.clamp(0.0, finest), merit);
        let needed =
            (KEPT * spare).min(fresh.as_ref().map_or(f64::NEG_INFINITY, |it| spare_at(it)));
        let least = fresh.as_ref().map_or(f64::NEG_INFINITY, |it| excess(it).min(0.0));
        let good: Vec<&Pass> = self
            .passes()
            .filter(|pass| excess(&pass.point) >= least && spare_at(&pass.point) >= needed)
            .collect();
        // A measured objective is known only where it was tried, so the ideal gets a trial first.
        let is_near = |pass: &&Pass| {
            let offsets = outline.chart.position(&pass.point).into_iter().zip(ideal);
            offsets.map(|(a, b)| (a - b).abs()).all(|offset| offset <= (margin / 2.0).max(NEAR))
        };
        let is_due = |point: &Vec<f64>| {
            problem.measured().is_some() && self.turn.is_new(point) && !good.iter().any(is_near)
        };
        fresh.clone().filter(is_due).or_else(|| self.best_of(good.iter().copied())).or(fresh)
    }

    /// The pass with the best objective, or else the most runs, or else the most room.
    fn best_of(&self, passes: impl Iterator<Item = &'a Pass>) -> Option<Vec<f64>> {
        let sense = self.turn.problem().sense().unwrap_or(0.0);
        let room = |pass: &Pass| {
            self.outline.room(&self.outline.chart.position(&pass.point), self.optimism)
        };
        let merits = passes
            .map(|pass| ((pass.objective.map(|value| sense * value), pass.runs, room(pass)), pass));
        merits.reduce(|a, b| if b.0 > a.0 { b } else { a }).map(|(_, pass)| pass.point.clone())
    }

    /// An allowed setting near a position, which on steps climbs by a merit.
    fn setting_near(
        &self,
        ideal: &[f64],
        leeway: f64,
        merit: impl Fn(&[f64]) -> f64,
    ) -> Option<Vec<f64>> {
        let (domain, outline) = (self.turn.domain(), self.outline);
        let target = outline.chart.short_point(ideal, &outline.base, leeway.max(0.0));
        let start = domain
            .point_near(&target, &[], |point| self.may_pass(point))
            .filter(|point| domain.problem().allows(point))?;
        let merit =
            |point: &[f64]| if self.may_pass(point) { merit(point) } else { f64::NEG_INFINITY };
        Some(if domain.problem().has_steps() { domain.climb_steps(start, merit) } else { start })
    }

    /// Whether a point has the outline's held values, and no trial has ruled it out as the setting.
    fn may_pass(&self, point: &[f64]) -> bool {
        let (problem, transcript) = (self.turn.problem(), self.turn.transcript);
        let is_alike = (0..point.len())
            .all(|k| !problem.variables()[k].is_held() || point[k] == self.outline.base[k]);
        let may_repeat = || problem.is_noisy() && transcript.trials_at(point).count() == 1;
        is_alike
            && problem.allows(point)
            && (self.turn.incumbents.at(point).is_some()
                || may_repeat()
                || !transcript.has_tried(point))
    }
}

/// How far an objective's slack moves between the middle of the ranges and their best corner.
pub(super) fn objective_reach(objective: &Halfspace, outline: &Outline) -> f64 {
    let (chart, problem) = (&outline.chart, outline.problem());
    let plain =
        || chart.domain.extend(objective).normal.iter().map(|slope| slope.abs()).sum::<f64>();
    problem.objective().map_or_else(plain, |sum| sum.span(problem.variables()) / 2.0)
}

/// The box that keeps a setting's stepped values, and leaves the others free.
fn with_the_steps_of(setting: &[f64], problem: &Problem) -> Vec<[f64; 2]> {
    let each = problem.variables().iter().zip(setting);
    each.map(
        |(variable, &value)| {
            if variable.levels().is_some() { [value; 2] } else { variable.range() }
        },
    )
    .collect()
}

impl Goal {
    pub(super) fn with_margin(&self, margin: f64) -> Self {
        Self { margin, ..self.clone() }
    }

    pub(super) fn shrink_to(&mut self, margin: f64) {
        (self.margin, self.is_asked, self.rounding) = (margin, false, Rounding::Inwards);
    }

    /// Its box, with short numbers for ends. They are rounded outwards where the margin was asked for.
    pub(super) fn hyperbox(&self, problem: &Problem) -> Hyperbox {
        let play =
            (END_ROUNDING * self.margin).min(ROUNDING * self.spare.abs()).max(1e-9 * self.margin);
        let mut hyperbox = Hyperbox::around(&self.point, self.margin, self.rounding, problem);
        for (k, (variable, drift)) in problem.variables().iter().zip(problem.drifts()).enumerate() {
            if variable.levels().is_none() {
                let ([least, most], reach) =
                    (variable.ends(), self.margin + if self.is_asked { play } else { 0.0 });
                hyperbox.0[k] = [-reach, reach].map(|reach| {
                    let end = drift.moved(self.point[k], reach).clamp(least, most);
                    let short = shortest_within(end, 0.9 * (end - drift.moved(end, -play)));
                    if reach == 0.0 || end == self.point[k] {
                        end
                    } else {
                        short.clamp(least, most)
                    }
                });
            }
        }
        hyperbox
    }
}
