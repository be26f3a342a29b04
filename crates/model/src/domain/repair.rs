//! Moving a point until it obeys the rules.
//!
//! Drawing points until one obeys would never end where the allowed ones have no volume, as under "at most
//! two of eight". So each rule first says which comparisons are to hold. Those on one variable narrow its
//! range, and the point is then projected onto the rest, one after another.

use unknown_lp_numbers::vector::dot;
use unknown_lp_numbers::{Random, Rational};

use crate::rounding::shortest_within;
use crate::rule::{Demand, Relation};
use crate::{Domain, Known, Problem, Room, Variable};

/// Rounds of choosing the comparisons and projecting onto them. More finds thinner corners, and takes
/// longer to give up.
const ROUNDS: usize = 40;
/// A projection goes this many half-ranges past an inequality, and each later round four times as far,
/// up to the second number. That gets out of acute corners.
const PAST: [f64; 2] = [1e-9, 1e-3];
/// A variable that must be beyond a number goes this many half-ranges beyond.
const BEYOND: f64 = 1e-3;
/// A target that cannot be mended is moved at random, so many times, and each time further.
const RESTARTS: usize = 6;
/// Random targets are tried so many times before the rules are said to allow nothing.
const DRAWS: usize = 300;

impl Domain {
    /// A point near a target that obeys the rules and the known rows, if one can be found. It may be off
    /// the steps.
    #[doc(hidden)]
    pub fn obeying(&self, target: &[f64]) -> Option<Vec<f64>> {
        let (problem, mut random) = (self.problem(), Random::new(0));
        (0..=RESTARTS).find_map(|restart| {
            let (far, share) = (anywhere(problem, &mut random), restart as f64 / RESTARTS as f64);
            let moved = |(k, variable): (usize, &Variable)| match variable.choices() {
                Some(_) => {
                    if random.chance(share) {
                        far[k]
                    } else {
                        target[k]
                    }
                }
                None => target[k] + share * (far[k] - target[k]),
            };
            mended(problem, problem.variables().iter().enumerate().map(moved).collect(), &|_| true)
        })
    }

    /// Some allowed point, if one can be found.
    #[doc(hidden)]
    pub fn any_point(&self) -> Option<Vec<f64>> {
        let mut random = Random::new(0);
        let mut relaxed = (0..DRAWS).filter_map(|_| {
            mended(self.problem(), anywhere(self.problem(), &mut random), &|_| true)
        });
        let found =
            relaxed.by_ref().take(DRAWS / 10).find_map(|point| self.short_and_obeying(&point, &[]));
        let middle: Vec<f64> = self.problem().variables().iter().map(Variable::middle).collect();
        found.or_else(|| {
            self.grid().nearest(self.problem(), &relaxed.next().unwrap_or(middle), |_| true)
        })
    }

    /// An allowed point near one that [obeys](Self::obeying): on the steps, and with short numbers.
    pub(super) fn short_and_obeying(&self, point: &[f64], leeways: &[f64]) -> Option<Vec<f64>> {
        let (problem, variables) = (self.problem(), self.problem().variables());
        let short = |(k, variable): (usize, &Variable)| match variable.levels() {
            Some(levels) => levels.value(levels.nearest(point[k])),
            None if variable.range().contains(&point[k]) => point[k],
            None => shortest_within(point[k], leeways.get(k).copied().unwrap_or(0.0)),
        };
        let short: Vec<f64> = variables.iter().enumerate().map(short).collect();
        // If one variable takes up the rounding, the others stay short.
        let depth = |k: &usize| {
            (1.0 - (point[*k] - variables[*k].middle()).abs() / variables[*k].half_range()).max(0.0)
        };
        let continuous = problem.free_indices().filter(|&k| variables[k].levels().is_none());
        let deepest = continuous.max_by(|a, b| depth(a).total_cmp(&depth(b)));
        let tries: [&dyn Fn(usize) -> bool; 2] =
            [&|k| Some(k) == deepest, &|k| variables[k].levels().is_none()];
        tries
            .into_iter()
            .filter_map(|may_move| mended(problem, short.clone(), may_move))
            .find(|it| problem.allows(it))
    }
}

fn anywhere(problem: &Problem, random: &mut Random) -> Vec<f64> {
    let value = |variable: &Variable| match (variable.levels(), variable.range()) {
        (Some(levels), _) => levels.value(random.below(levels.count())),
        (None, [low, high]) if variable.is_log() => {
            low * (high / low).powf(random.uniform(0.0, 1.0))
        }
        (None, [low, high]) => low + (high - low) * random.uniform(0.0, 1.0),
    };
    problem.variables().iter().map(value).collect()
}

fn mended(
    problem: &Problem,
    mut point: Vec<f64>,
    may_move: &dyn Fn(usize) -> bool,
) -> Option<Vec<f64>> {
    let variables = problem.variables();
    point
        .iter_mut()
        .zip(variables)
        .for_each(|(value, it)| *value = value.clamp(it.ends()[0], it.ends()[1]));
    for round in 0..ROUNDS {
        point = problem.tidied(point);
        if problem.rules().iter().all(|rule| rule.holds(&point))
            && problem.known().iter().all(|row| is_met(row, &point, variables))
        {
            return Some(point);
        }
        let ends = variables
            .iter()
            .enumerate()
            .map(|(k, it)| if may_move(k) { it.ends() } else { [point[k]; 2] });
        let mut mending = Mending { start: point.clone(), ends: ends.collect(), point, variables };
        let demands = problem
            .rules()
            .iter()
            .flat_map(|rule| rule.condition.demands(&mending.start, variables).1);
        let demands: Vec<Demand> = demands
            .chain(
                problem.known().iter().filter_map(|row| as_demand(row, &mending.start, variables)),
            )
            .collect();
        demands.iter().for_each(|demand| mending.narrow(demand));
        let past = (PAST[0] * 4f64.powi(round as i32)).min(PAST[1]);
        demands.iter().for_each(|demand| mending.project(demand, past));
        if mending.point == mending.start {
            return None;
        }
        point = mending.point;
    }
    None
}

/// A row on steps is exact, and a point that is still off the steps can only come near it.
fn is_met(row: &Known, point: &[f64], variables: &[Variable]) -> bool {
    let is_off_steps = || {
        variables
            .iter()
            .zip(point)
            .any(|(it, &value)| it.levels().is_some_and(|levels| !levels.contains(value)))
    };
    let is_near = || matches!(as_demand(row, point, variables), Some(Demand::Curve(_, room)) if room.distance.abs() < PAST[0]);
    row.holds(point) || (is_near() && is_off_steps())
}

fn as_demand<'a>(row: &Known, point: &[f64], variables: &[Variable]) -> Option<Demand<'a>> {
    let slopes: Vec<f64> = row.sum().coefficients().iter().map(Rational::to_f64).collect();
    let slack = dot(&slopes, point) + row.sum().constant().to_f64();
    Some(Demand::Curve(
        if row.is_equality() { Relation::Near } else { Relation::AtMost },
        Room::of(slack, slopes, variables)?,
    ))
}

/// One round's move. Its rooms were measured at its start.
struct Mending<'a> {
    start: Vec<f64>,
    point: Vec<f64>,
    ends: Vec<[f64; 2]>,
    variables: &'a [Variable],
}

impl Mending<'_> {
    fn narrow(&mut self, demand: &Demand) {
        let (k, wanted) = match *demand {
            Demand::Choice(k, allowed) => {
                let mut choices =
                    (0..allowed.len()).map(|by| (self.point[k] as usize + by) % allowed.len());
                (
                    k,
                    [choices
                        .find(|&choice| allowed[choice])
                        .map_or(self.point[k], |choice| choice as f64); 2],
                )
            }
            Demand::Bound {
                variable, relation: Relation::Equal | Relation::Near, number, ..
            } => (variable, [number; 2]),
            Demand::Bound { variable, relation, number, is_reversed, .. } => {
                let is_there = if is_reversed {
                    self.point[variable] > number
                } else {
                    self.point[variable] < number
                };
                let gap = match relation {
                    Relation::Below if is_there => (self.point[variable] - number)
                        .abs()
                        .min(BEYOND * self.variables[variable].half_range()),
                    Relation::Below => BEYOND * self.variables[variable].half_range(),
                    _ => 0.0,
                };
                (
                    variable,
                    if is_reversed {
                        [number + gap, f64::INFINITY]
                    } else {
                        [f64::NEG_INFINITY, number - gap]
                    },
                )
            }
            Demand::Curve(..) => return,
        };
        let mut ends = wanted.map(|end| end.clamp(self.ends[k][0], self.ends[k][1]));
        if let Some(levels) = self.variables[k].levels() {
            let inside = levels.between(ends);
            ends = if inside.is_empty() {
                ends
            } else {
                [inside.start, inside.end - 1].map(|index| levels.value(index))
            };
        }
        (self.ends[k], self.point[k]) = (ends, self.point[k].clamp(ends[0], ends[1]));
    }

    /// Moves the variables that can still help, until the tangent is met or none can.
    fn project(&mut self, demand: &Demand, past: f64) {
        let Demand::Curve(relation, Room { distance, slopes }) = demand else { return };
        let is_equality = matches!(relation, Relation::Equal | Relation::Near);
        for _ in 0..self.point.len() {
            let moved = self
                .point
                .iter()
                .zip(&self.start)
                .zip(slopes)
                .map(|((now, then), slope)| slope * (now - then));
            let room = distance + moved.sum::<f64>();
            if !is_equality && room >= PAST[0] / 2.0 {
                return;
            }
            let lack = if is_equality { -room } else { past - room };
            let pull = |k: usize| {
                let can_help = self.point[k] != self.ends[k][usize::from(lack * slopes[k] > 0.0)];
                f64::from(can_help) * slopes[k] * self.variables[k].half_range().powi(2)
            };
            let direction: Vec<f64> = (0..slopes.len()).map(pull).collect();
            let (times, mut is_stopped) = (lack / dot(&direction, slopes), false);
            for k in (0..slopes.len()).filter(|&k| direction[k] != 0.0 && times.is_finite()) {
                let value = self.point[k] + times * direction[k];
                let value = shortest_within(value, f64::EPSILON * value.abs());
                self.point[k] = value.clamp(self.ends[k][0], self.ends[k][1]);
                is_stopped |= self.point[k] != value;
            }
            if !is_stopped {
                return;
            }
        }
    }
}
