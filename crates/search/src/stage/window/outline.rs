//! The predicted limits of the passing region, and the room that they leave around a setting.

use unknown_lp_geometry::{Halfspace, Simplex, Solving, deepest_point_with};
use unknown_lp_model::{Problem, Trial};
use unknown_lp_numbers::Rational;
use unknown_lp_numbers::vector::{add_scaled, dot, moved, scaled};

use super::chart::Chart;
use crate::Obstacle;
use crate::certify::hyperbox::{Hyperbox, Rounding};
use crate::certify::room::corner_along;
use crate::turn::Turn;

/// The limits that bind a box give up this share of its room, so that the others can be kept far off.
const BALANCE: f64 = 0.002;
/// They give up no more than this share of what it has beyond a margin that is asked for.
const OF_THE_SPARE: f64 = 0.1;
/// Rounds of that balancing, at most. Each one settles the box along one more direction or several.
const MAX_ROUNDS: usize = 24;
/// Sweeps that push a position inside the limits.
const SWEEPS: usize = 200;
/// A variable that needs no room is planned with this share of the others', so that every plane has some.
const LEAST_RADIUS: f64 = 1e-3;
/// Halvings of the search for the margin of a box on steps.
const HALVINGS: usize = 14;
/// A window keeps to this share of the way to a trial that did not pass.
const CLEAR: f64 = 0.95;
/// A box on steps may touch a limit, to this much rounding.
pub(super) const TOUCHING: f64 = 1e-9;

/// One side of the region. Its slack at a position is the margin that it leaves a box there.
pub(super) struct Limit {
    pub(super) obstacle: Obstacle,
    pub(super) side: Halfspace,
    /// The step to the corner of a box of margin one that comes nearest to it.
    pub(super) corner: Vec<f64>,
    /// The standard deviation of the slack. It is zero for a range or a known row.
    pub(super) uncertainty: f64,
    /// The margin that a unit of distance from the plane is worth.
    pub(super) scale: f64,
}

pub(super) struct Outline<'a> {
    pub(super) chart: Chart<'a>,
    backend: &'a Solving,
    /// The predicted planes in the order in which they were added, after the `walls` that are known.
    pub(super) limits: Vec<Limit>,
    pub(super) walls: usize,
    /// The known walls that no drift moves a setting towards.
    fences: Vec<Limit>,
    /// The trials that no window may hold.
    against: Vec<&'a [f64]>,
    /// A point that gives the values of the held variables, and at which known rows are made flat.
    pub(super) base: Vec<f64>,
}

impl<'a> Outline<'a> {
    /// The ranges, the known inequalities and the tangents of the rules alone.
    pub(super) fn new(base: &[f64], turn: &Turn<'a>) -> Self {
        let (problem, chart) = (turn.problem(), Chart::new(turn.domain()));
        let ends = |&(k, _): &(usize, _)| problem.variables()[k].ends().map(|end| (k, end));
        let ranges = chart.axes.iter().flat_map(ends).zip([1.0, -1.0].into_iter().cycle()).map(
            |((k, end), sign)| {
                let (mut at, mut slopes) = (base.to_vec(), vec![0.0; base.len()]);
                (at[k], slopes[k]) = (end, sign);
                (Obstacle::Range, chart.tangent(&at, 0.0, &slopes))
            },
        );
        let rows = problem.known().iter().filter(|row| !row.is_equality()).map(|row| {
            let slopes: Vec<f64> = row.sum().coefficients().iter().map(Rational::to_f64).collect();
            let slack = row.sum().at(base).map_or(0.0, |slack| slack.to_f64());
            (Obstacle::Known(row.to_string()), chart.tangent(base, slack, &slopes))
        });
        let rules = problem.rooms(base).into_iter().map(|(rule, room)| {
            (Obstacle::Known(rule.to_string()), chart.tangent(base, room.distance, &room.slopes))
        });
        let walls: Vec<_> = ranges.chain(rows).chain(rules).collect();
        let (limits, fences) = Default::default();
        let mut outline = Self {
            chart,
            backend: turn.backend,
            limits,
            walls: 0,
            fences,
            against: against(turn),
            base: base.to_vec(),
        };
        walls.into_iter().for_each(|(obstacle, wall)| outline.add_wall(obstacle, wall));
        outline.walls = outline.limits.len();
        outline
    }

    fn add_wall(&mut self, obstacle: Obstacle, wall: Halfspace) {
        let wall = self.without_held(wall);
        let reach: f64 = wall
            .normal
            .iter()
            .zip(&self.chart.radii)
            .map(|(slope, radius)| slope.abs() * radius)
            .sum();
        let (list, side) = match wall.unit() {
            _ if reach > 0.0 => (&mut self.limits, divided(&wall, reach)),
            Some(unit) => (&mut self.fences, unit),
            None => return,
        };
        let side = self.chart.domain.restrict(&side);
        list.push(Limit { obstacle, side, corner: Vec::new(), uncertainty: 0.0, scale: 1.0 });
    }

    /// Adds a plane of coordinates, and the standard deviation of its slack. False if only held
    /// variables move it.
    pub(super) fn add(&mut self, obstacle: Obstacle, plane: Halfspace, uncertainty: f64) -> bool {
        let plane = self.chart.domain.restrict(&self.without_held(plane));
        let corner = self.corner_against(&plane.normal);
        let reach = -dot(&plane.normal, &corner);
        if reach.is_normal() && reach > 0.0 {
            let (side, scale) = (divided(&plane, reach), reach.recip());
            self.limits.push(Limit {
                obstacle,
                side,
                corner,
                uncertainty: uncertainty * scale,
                scale,
            });
        }
        reach.is_normal() && reach > 0.0
    }

    /// The step to the corner of a box of margin one at which a slope falls furthest.
    pub(super) fn corner_against(&self, slope: &[f64]) -> Vec<f64> {
        let (Chart { domain, axes, radii }, variables) = (&self.chart, self.problem().variables());
        let radius = |(&(k, _), radius): (&(usize, _), &f64)| {
            if variables[k].is_held() { 0.0 } else { radius.max(LEAST_RADIUS) }
        };
        let radii: Vec<f64> = axes.iter().zip(radii).map(radius).collect();
        corner_along(&scaled(slope, -1.0), &radii, domain, self.backend)
    }

    pub(super) fn problem(&self) -> &'a Problem {
        self.chart.domain.problem()
    }

    pub(super) fn planes(&self) -> &[Limit] {
        &self.limits[self.walls..]
    }

    /// The margin of a box at a position, if each limit is `optimism` standard deviations further out.
    /// It takes no account of steps.
    pub(super) fn room(&self, position: &[f64], optimism: f64) -> f64 {
        let rooms = self
            .limits
            .iter()
            .map(|limit| limit.side.slack(position) + optimism * limit.uncertainty);
        rooms.fold(1.0, f64::min)
    }

    /// The margin of the largest box around a setting that is on the steps, and holds no trial against it.
    pub(super) fn room_around(&self, point: &[f64], optimism: f64) -> f64 {
        let mut room = self.room(&self.chart.position(point), optimism);
        if room > 0.0 {
            room = room.min(self.clear_margin(point, Rounding::Outwards));
        }
        let fits = |margin: f64| self.least_slack(point, margin, optimism) >= -TOUCHING;
        if !self.problem().has_steps() || room <= 0.0 || fits(room) {
            return room;
        }
        let mut fitting = 0.0f64;
        for _ in 0..HALVINGS {
            let middle = fitting.midpoint(room);
            if fits(middle) { fitting = middle } else { room = middle }
        }
        fitting
    }

    /// How much more margin than this a setting could have. It is negative if it lacks some.
    pub(super) fn spare(&self, point: &[f64], margin: f64, optimism: f64) -> f64 {
        let slack = self.least_slack(point, margin, optimism);
        let clear =
            if slack >= -TOUCHING { self.clear_margin(point, Rounding::Outwards) } else { margin };
        if clear < margin * (1.0 - TOUCHING) { clear - margin } else { slack }
    }

    /// The most margin around a setting that holds no trial against it, and breaks no rule.
    pub(super) fn clear_margin(&self, point: &[f64], rounding: Rounding) -> f64 {
        let (variables, drifts) = (self.problem().variables(), self.problem().drifts());
        let along = |other: &[f64], k: usize| match variables[k].levels() {
            Some(levels)
                if rounding == Rounding::Outwards
                    && other[k] != point[k]
                    && !variables[k].is_held() =>
            {
                let short_of_it = levels
                    .nearest(other[k])
                    .saturating_add_signed(if other[k] > point[k] { -1 } else { 1 });
                if drifts[k].between(point[k], other[k]).is_finite() {
                    drifts[k].between(point[k], levels.value(short_of_it))
                } else {
                    f64::INFINITY
                }
            }
            _ => CLEAR * drifts[k].between(point[k], other[k]),
        };
        let distance =
            |other: &&[f64]| (0..point.len()).map(|k| along(other, k)).fold(0.0, f64::max);
        let clear = self.against.iter().map(distance).fold(f64::INFINITY, f64::min);
        if self.problem().rules().is_empty() {
            clear
        } else {
            self.problem().within_rules(point, clear.min(1.0))
        }
    }

    pub(super) fn is_clear(&self, hyperbox: &Hyperbox) -> bool {
        !self.against.iter().any(|point| hyperbox.contains(point))
    }

    fn least_slack(&self, point: &[f64], margin: f64, optimism: f64) -> f64 {
        let position = self.chart.position(point);
        let losses = self.losses(point, margin).into_iter().zip(&self.limits);
        losses
            .map(|(loss, limit)| limit.side.slack(&position) + optimism * limit.uncertainty - loss)
            .fold(1.0, f64::min)
    }

    /// The limits on a setting that is to have a margin, with the steps as they are around a point.
    pub(super) fn moved_in(&self, point: &[f64], margin: f64, optimism: f64) -> Vec<Halfspace> {
        let moved = |(loss, Limit { side, uncertainty, .. }): (f64, &Limit)| {
            Halfspace::new(side.normal.clone(), side.offset + loss - optimism * uncertainty)
        };
        self.losses(point, margin).into_iter().zip(&self.limits).map(moved).collect()
    }

    /// What a box takes from each limit's slack. That is its margin, and more where it ends on steps.
    fn losses(&self, point: &[f64], margin: f64) -> Vec<f64> {
        let (problem, Chart { domain, axes, radii }) = (self.problem(), &self.chart);
        let mut losses = vec![margin; self.limits.len()];
        if !problem.has_steps() || margin <= 0.0 {
            return losses;
        }
        let ends = Hyperbox::around(point, margin, Rounding::Outwards, problem).0;
        let beyond = |axis: usize, side: usize| {
            let (k, map) = axes[axis];
            ((map.feature(ends[k][side]) - map.feature(point[k])).abs() - margin * radii[axis])
                .max(0.0)
        };
        for (loss, limit) in losses.iter_mut().zip(&self.limits).skip(self.walls) {
            if domain.dimension() == axes.len() {
                let slopes = limit.side.normal.iter().enumerate();
                *loss += slopes
                    .map(|(axis, slope)| slope.abs() * beyond(axis, usize::from(*slope < 0.0)))
                    .sum::<f64>();
            } else {
                let radii: Vec<f64> = (0..axes.len())
                    .map(|axis| margin * radii[axis] + beyond(axis, 0).max(beyond(axis, 1)))
                    .collect();
                *loss = dot(
                    &limit.side.normal,
                    &corner_along(&limit.side.normal, &radii, domain, self.backend),
                )
                .max(margin);
            }
        }
        losses
    }

    /// The position that is deepest among some sides, inside some further walls. Where there is a
    /// choice, it is the one furthest from the sides that do not bind.
    pub(super) fn deepest(
        &self,
        mut open: Vec<Halfspace>,
        within: &[Halfspace],
    ) -> Option<Vec<f64>> {
        let mut settled: Vec<Halfspace> = self.fences().chain(within).cloned().collect();
        let (domain, mut best) = (self.chart.domain, None);
        for _ in 0..MAX_ROUNDS {
            let Some(mut deepest) =
                deepest_point_with(&open, &settled, domain.radius(), self.backend)
            else {
                break;
            };
            let room = deepest.point.pop()?;
            let binding = deepest.multipliers.iter().filter(|(_, weight)| *weight > 0.0);
            let mut binding: Vec<usize> = binding.map(|(row, _)| *row).collect();
            binding.sort_unstable();
            best = Some(deepest.point);
            if binding.is_empty() || binding.len() > domain.dimension() {
                break;
            }
            let spare = room - self.problem().margin().unwrap_or(0.0);
            let given_up = (BALANCE * room.abs()).min(OF_THE_SPARE * spare.abs());
            for row in binding.into_iter().rev() {
                let side = open.remove(row);
                settled.push(Halfspace::new(side.normal, side.offset + room - given_up));
            }
        }
        best
    }

    /// The position with the most room.
    pub(super) fn widest(&self, optimism: f64) -> Option<Vec<f64>> {
        self.deepest(self.moved_in(&self.base, 0.0, optimism), &[])
    }

    /// The position inside some sides that is furthest in a direction.
    pub(super) fn furthest<'s>(
        &'s self,
        direction: &[f64],
        sides: impl IntoIterator<Item = &'s Halfspace>,
    ) -> Option<Vec<f64>> {
        let mut program = Simplex::within(vec![self.chart.domain.radius(); direction.len()]);
        self.fences().chain(sides).for_each(|side| program.add(side));
        Some(program.maximize_with(direction, self.backend).ok()?.point)
    }

    /// A position near the given one that is inside some sides, if any is.
    pub(super) fn nearest(&self, mut position: Vec<f64>, sides: &[Halfspace]) -> Vec<f64> {
        for side in (0..SWEEPS).flat_map(|_| sides.iter().chain(self.fences())) {
            let (slack, square) = (side.slack(&position), dot(&side.normal, &side.normal));
            if slack < 0.0 && square > 0.0 {
                add_scaled(&mut position, -slack / square, &side.normal);
            }
        }
        position
    }

    /// How many half-ranges one side of a box can move out, if each limit is so many standard
    /// deviations further in, and what it then meets.
    pub(super) fn beyond(
        &self,
        hyperbox: &Hyperbox,
        k: usize,
        side: usize,
        caution: f64,
    ) -> Option<(f64, Obstacle)> {
        let (chart, variable) = (&self.chart, &self.problem().variables()[k]);
        let own = chart
            .axes
            .iter()
            .position(|(other, _)| *other == k)
            .filter(|_| variable.choices().is_none())?;
        let ends =
            [0, 1].map(|side| chart.coordinates(&hyperbox.corner(&vec![side; hyperbox.0.len()])));
        let mut nearest = (
            (chart.axes[own].1.feature(variable.ends()[side]) - ends[side][own]).abs(),
            &Obstacle::Range,
        );
        for limit in self.limits.iter().chain(&self.fences) {
            let plane = chart.domain.extend(&limit.side);
            let worst: Vec<f64> = plane
                .normal
                .iter()
                .enumerate()
                .map(|(axis, slope)| ends[usize::from(*slope < 0.0)][axis])
                .collect();
            let closing = (1.0 - 2.0 * side as f64) * plane.normal[own];
            let room = (plane.slack(&worst) - caution * limit.uncertainty).max(0.0) / closing;
            if closing > TOUCHING && room < nearest.0 {
                nearest = (room, &limit.obstacle);
            }
        }
        Some((nearest.0, nearest.1.clone()))
    }

    fn fences(&self) -> impl Iterator<Item = &Halfspace> {
        self.fences.iter().map(|fence| &fence.side)
    }

    /// A half-space of coordinates, with the held variables' values put in.
    pub(super) fn without_held(&self, mut wall: Halfspace) -> Halfspace {
        for (slope, &(k, map)) in wall.normal.iter_mut().zip(&self.chart.axes) {
            if self.problem().variables()[k].is_held() {
                wall.offset -= std::mem::take(slope) * map.feature(self.base[k]);
            }
        }
        wall
    }
}

impl Limit {
    /// The corner of a box that comes nearest to it.
    pub(super) fn worst_corner(&self, centre: &[f64], margin: f64) -> Vec<f64> {
        moved(centre, margin, &self.corner)
    }

    /// By how many standard deviations it leaves room for a box, or zero if it seems not to.
    pub(super) fn certainty(&self, centre: &[f64], margin: f64) -> f64 {
        ((self.side.slack(centre) - margin) / self.uncertainty).max(0.0)
    }
}

/// The skipped trials, and the failures that can be trusted. Planes that fit those failures leave
/// them out of a window anyway, unless it must end on steps.
fn against<'a>(turn: &Turn<'a>) -> Vec<&'a [f64]> {
    let (transcript, problem) = (turn.transcript, turn.problem());
    if super::is_provable(turn) && !problem.has_steps() {
        return Vec::new();
    }
    let failures =
        transcript.trials().iter().filter(|trial| trial.has_missed(problem) && !problem.is_noisy());
    failures.map(Trial::point).chain(transcript.skipped().iter().map(Vec::as_slice)).collect()
}

fn divided(wall: &Halfspace, divisor: f64) -> Halfspace {
    Halfspace::new(scaled(&wall.normal, divisor.recip()), wall.offset / divisor)
}
