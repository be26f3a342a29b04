//! Finding settings on the steps that obey the known rows.

use unknown_lp_numbers::Halfspace;
use unknown_lp_numbers::vector::{add_scaled, dot, norm};

use super::equalities::Dependent;
use crate::rounding::shortest_within;
use crate::{Levels, Linear, Problem, Variable};

/// Settings that one search may look at, at each distance from its target. More finds needles in
/// harder rows, and takes longer to give up.
const MAX_VISITS: usize = 200_000;
/// The share of its size by which a row may be missed in doubles. The exact test comes last.
const ROUNDING: f64 = 1e-12;
/// Sweeps that push the continuous variables inside the rows, and how far past each edge.
const SWEEPS: usize = 200;
const OVERSHOOT: f64 = 1.5;
/// Passes of a climb over the steps. Nearly all climbs settle sooner.
const CLIMBS: usize = 5;
/// So many of the best single moves are tried in pairs. More follow narrower valleys, and cost their square.
const PAIRED: usize = 8;

/// The known rows and ranges on the variables that the others follow from, in the user's units.
#[derive(Clone, Debug)]
pub(crate) struct Grid {
    /// The variables to choose: those with steps, the coarsest first, and the continuous ones.
    stepped: Vec<usize>,
    continuous: Vec<usize>,
    /// Each other variable, and the half-space whose slack is its value.
    pub(crate) dependents: Vec<(usize, Halfspace)>,
    /// Each row, and the amount by which rounding may miss it.
    pub(crate) rows: Vec<(Halfspace, f64)>,
}

/// A depth-first search among the settings near a target.
struct Search<'a, F> {
    grid: &'a Grid,
    problem: &'a Problem,
    target: &'a [f64],
    is_wanted: F,
    /// How many steps each variable may be from the nearest that the rows leave it.
    reach: usize,
    is_cut_short: bool,
    visits: usize,
}

impl Grid {
    pub(crate) fn new(problem: &Problem, dependents: &[Dependent]) -> Self {
        let variables = problem.variables();
        let is_chosen = |&k: &usize| {
            !variables[k].is_fixed() && dependents.iter().all(|dependent| dependent.variable != k)
        };
        let (mut stepped, continuous): (Vec<usize>, _) =
            (0..variables.len()).filter(is_chosen).partition(|&k| variables[k].levels().is_some());
        stepped.sort_by_key(|&k| variables[k].levels().map(Levels::count));

        let mut rows = Vec::new();
        for known in problem.known().iter().filter(|known| !known.is_equality()) {
            let mut sum = known.sum().clone();
            dependents.iter().for_each(|dependent| dependent.substitute_in(&mut sum));
            rows.push(in_doubles(&sum));
        }
        let dependents: Vec<_> =
            dependents.iter().map(|each| (each.variable, in_doubles(&each.value))).collect();
        for (k, value) in &dependents {
            let [low, high] = variables[*k].range();
            rows.push(Halfspace::new(value.normal.clone(), value.offset + low));
            rows.push(Halfspace::new(value.normal.clone(), value.offset + high).opposite());
        }
        let rows = rows.into_iter().map(|row| (rounding_of(&row, variables), row));
        let rows = rows.map(|(rounding, row)| (row, rounding)).collect();
        Self { stepped, continuous, dependents, rows }
    }

    /// A wanted setting near a point, if one can be found.
    pub(crate) fn nearest(
        &self,
        problem: &Problem,
        target: &[f64],
        is_wanted: impl FnMut(&[f64]) -> bool,
    ) -> Option<Vec<f64>> {
        let mut search = Search {
            grid: self,
            problem,
            target,
            is_wanted,
            reach: 0,
            is_cut_short: true,
            visits: 0,
        };
        while search.is_cut_short {
            (search.is_cut_short, search.visits) = (false, 0);
            if let Some(setting) = search.descend(&mut target.to_vec(), 0) {
                return Some(setting);
            }
            search.reach = search.reach.checked_mul(4)? + 1;
        }
        None
    }

    /// Moves one or two variables by a step for as long as that raises a merit.
    pub(crate) fn climb(
        &self,
        problem: &Problem,
        start: Vec<f64>,
        mut merit: impl FnMut(&[f64]) -> f64,
    ) -> Vec<f64> {
        let (mut height, mut here) = (merit(&start), start);
        let singles: Vec<(usize, isize)> =
            self.stepped.iter().flat_map(|&k| [(k, -1), (k, 1)]).collect();
        for _ in 0..CLIMBS {
            let mut rated: Vec<(f64, (usize, isize))> = Vec::new();
            let mut best: Option<Vec<f64>> = None;
            let mut rate = |moves: &[(usize, isize)]| {
                let Some(next) = self.moved(problem, &here, moves) else {
                    return f64::NEG_INFINITY;
                };
                let higher = merit(&next);
                if higher > height && problem.permits(&next) {
                    (height, best) = (higher, Some(next));
                }
                higher
            };
            rated.extend(singles.iter().map(|&single| (rate(&[single]), single)));
            // A narrow valley is oblique to the steps, so the best moves are also tried in pairs.
            rated.sort_by(|a, b| b.0.total_cmp(&a.0));
            rated.truncate(PAIRED);
            for (index, &(_, first)) in rated.iter().enumerate() {
                for &(_, second) in rated[..index].iter().filter(|(_, second)| second.0 != first.0)
                {
                    rate(&[first, second]);
                }
            }
            let Some(next) = best else { break };
            here = next;
        }
        here
    }

    fn moved(&self, problem: &Problem, from: &[f64], moves: &[(usize, isize)]) -> Option<Vec<f64>> {
        let mut point = from.to_vec();
        for &(k, by) in moves {
            let levels = problem.variables()[k].levels()?;
            let index = levels.nearest(point[k]).checked_add_signed(by)?;
            point[k] = Some(levels.value(index)).filter(|_| index < levels.count())?;
        }
        self.completed(problem, point)
    }

    /// The setting with these stepped values, if the rest can be made to fit in doubles.
    fn completed(&self, problem: &Problem, mut point: Vec<f64>) -> Option<Vec<f64>> {
        let variables = problem.variables();
        self.push_inside(variables, &mut point)?;
        for (k, value) in &self.dependents {
            let ([low, high], rounding) = (variables[*k].range(), rounding_of(value, variables));
            let size: f64 = value.normal.iter().zip(&point).map(|(a, x)| (a * x).abs()).sum();
            let value = value.slack(&point);
            point[*k] = match variables[*k].levels() {
                Some(levels) => levels.value(levels.nearest(value)),
                None => shortest_within(value, f64::EPSILON * size).clamp(low, high),
            };
            if (point[*k] - value).abs() > rounding {
                return None;
            }
        }
        Some(problem.tidied(point))
    }

    /// Moves the continuous variables across each row that is broken, until none is.
    fn push_inside(&self, variables: &[Variable], point: &mut [f64]) -> Option<()> {
        for _ in 0..SWEEPS {
            let is_broken = |(row, rounding): &&(Halfspace, f64)| {
                let is_movable = self.continuous.iter().any(|&k| row.normal[k] != 0.0);
                row.slack(point) < if is_movable { 0.0 } else { -rounding }
            };
            let Some((row, rounding)) = self.rows.iter().find(is_broken) else { return Some(()) };
            let mut direction = vec![0.0; point.len()];
            for &k in &self.continuous {
                let end = variables[k].range()[usize::from(row.normal[k] > 0.0)];
                let has_room = point[k] != end;
                direction[k] =
                    f64::from(has_room) * row.normal[k] * variables[k].half_range().powi(2);
            }
            if norm(&direction) == 0.0 {
                return self.rows.iter().all(|(row, miss)| row.slack(point) >= -miss).then_some(());
            }
            let push = (rounding - OVERSHOOT * row.slack(point)) / dot(&row.normal, &direction);
            add_scaled(point, push, &direction);
            for &k in &self.continuous {
                point[k] = point[k].clamp(variables[k].range()[0], variables[k].range()[1]);
            }
        }
        None
    }

    /// Whether no setting that starts with the values before a depth can obey the rules.
    fn breaks_a_rule(&self, problem: &Problem, point: &[f64], depth: usize) -> bool {
        if problem.rules().is_empty() {
            return false;
        }
        let mut ends: Vec<[f64; 2]> = problem.variables().iter().map(Variable::range).collect();
        let chosen =
            self.stepped[..depth].iter().filter(|&&k| problem.variables()[k].condition().is_none());
        chosen.for_each(|&k| ends[k] = [point[k]; 2]);
        problem.rules().iter().any(|rule| rule.holds_within(&ends) == Some(false))
    }

    /// The values that the rows leave to the stepped variable at a depth, given those before it.
    fn interval(&self, variables: &[Variable], point: &[f64], depth: usize) -> [f64; 2] {
        let own = self.stepped[depth];
        let [mut low, mut high] = variables[own].range();
        for (row, rounding) in self.rows.iter().filter(|(row, _)| row.normal[own] != 0.0) {
            let mut rest = row.slack(point) - row.normal[own] * point[own] + rounding;
            for &k in self.stepped[depth + 1..].iter().chain(&self.continuous) {
                let most_helpful = variables[k].range()[usize::from(row.normal[k] > 0.0)];
                rest += row.normal[k] * (most_helpful - point[k]);
            }
            let edge = -rest / row.normal[own];
            if row.normal[own] > 0.0 { low = low.max(edge) } else { high = high.min(edge) }
        }
        [low, high]
    }
}

impl<F: FnMut(&[f64]) -> bool> Search<'_, F> {
    fn descend(&mut self, point: &mut Vec<f64>, depth: usize) -> Option<Vec<f64>> {
        let (grid, problem) = (self.grid, self.problem);
        self.visits += 1;
        let Some(&own) = grid.stepped.get(depth) else {
            let setting = grid.completed(problem, point.clone())?;
            return ((self.is_wanted)(&setting) && problem.permits(&setting)).then_some(setting);
        };
        if grid.breaks_a_rule(problem, point, depth) {
            return None;
        }
        let levels = problem.variables()[own].levels()?;
        let left = levels.between(grid.interval(problem.variables(), point, depth));
        let (first, beyond) = (left.start, left.end);
        if first >= beyond {
            return None;
        }
        let nearest = levels.nearest(self.target[own]).clamp(first, beyond - 1);
        let side = if self.target[own] < levels.value(nearest) { -1 } else { 1 };
        let furthest = (nearest - first).max(beyond - 1 - nearest);
        self.is_cut_short |= furthest > self.reach;
        let offsets =
            (1..=furthest.min(self.reach) as isize).flat_map(|by| [side * by, -side * by]);
        for offset in [0].into_iter().chain(offsets) {
            let index = nearest.wrapping_add_signed(offset);
            if self.visits > MAX_VISITS {
                break;
            }
            if (first..beyond).contains(&index) {
                point[own] = levels.value(index);
                if let Some(setting) = self.descend(point, depth + 1) {
                    return Some(setting);
                }
            }
        }
        None
    }
}

/// The half-space whose slack is a sum.
fn in_doubles(sum: &Linear) -> Halfspace {
    Halfspace::new(sum.coefficients.clone(), -&sum.constant).to_f64()
}

fn rounding_of(row: &Halfspace, variables: &[Variable]) -> f64 {
    let largest = |variable: &Variable| variable.middle().abs() + variable.half_range();
    let terms = row.normal.iter().zip(variables).map(|(a, variable)| a.abs() * largest(variable));
    ROUNDING * (terms.sum::<f64>() + row.offset.abs())
}
