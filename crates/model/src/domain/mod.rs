//! The one map between the user's units and the solvers' coordinates.

mod equalities;
mod grid;
mod repair;
mod settings;

use std::sync::OnceLock;

use unknown_lp_numbers::vector::{add_scaled, complement, distance, dot, norm, rejection};
use unknown_lp_numbers::{Halfspace, Rational};

use self::equalities::{Dependent, eliminate};
use self::grid::Grid;
use crate::rounding::shortest_within;
use crate::{Linear, Problem, Variable};

/// How far a ball reaches across the known equalities, to allow for rounding.
pub const THICKNESS: f64 = 1e-12;
/// A wall is parallel to the equalities when less than this share of its normal lies within them.
const PARALLEL: f64 = 1e-13;
/// How far a position that rounding has put outside is pushed in, on each attempt.
const NUDGES: [f64; 5] = [0.0, 1e-14, 1e-12, 1e-10, 1e-8];
/// Sweeps over the walls in one nudge: acute corners need several.
const NUDGE_SWEEPS: usize = 50;
/// The grid, in half-ranges, on which sums of variables stay exact.
const COARSE_GRID: f64 = 1e-10;

/// The allowed points, as solvers see them.
///
/// There are three sets of coordinates:
///
/// - A **point** is in the user's units, with one number for each variable.
/// - **Normalised** coordinates drop the fixed variables and make every range `[-1, 1]`.
///   Tolerances and proofs are stated in them.
/// - A **position** is in an orthonormal frame of the known equalities, so it keeps normalised
///   distances. Without equalities it is the normalised point.
#[derive(Clone, Debug)]
pub struct Domain {
    problem: Problem,
    dependents: Vec<Dependent>,
    /// The normalised point at position zero, and the frame's axes.
    origin: Vec<f64>,
    axes: Vec<Vec<f64>>,
    walls: Vec<Halfspace>,
    /// Made when it is first needed, which for plain ranges and linear checks is never.
    grid: OnceLock<Grid>,
}

impl Domain {
    /// The domain of a problem.
    pub fn new(problem: Problem) -> Self {
        Self::pinned(problem, &[])
    }

    /// The domain of a problem whose allowed points all lie on some of its
    /// [`exact_walls`](Self::exact_walls), which are then treated as equalities.
    pub fn pinned(problem: Problem, tight_walls: &[usize]) -> Self {
        let inequalities = inequalities(&problem);
        let tight = tight_walls.iter().filter_map(|&wall| inequalities.get(wall));
        let dependents = eliminate(tight.chain(equalities(&problem)), problem.variables());
        let (origin, axes) = frame(&dependents, problem.variables());
        let mut domain =
            Self { problem, dependents, origin, axes, walls: Vec::new(), grid: OnceLock::new() };
        domain.walls = domain.walls_within(1.0);
        domain
    }

    /// The problem.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The length of a position.
    pub fn dimension(&self) -> usize {
        self.axes.len()
    }

    /// A bound on the length of any allowed position.
    pub fn radius(&self) -> f64 {
        (self.origin.len() as f64).sqrt()
    }

    /// The ranges and known inequalities on positions, with unit normals.
    pub fn walls(&self) -> &[Halfspace] {
        &self.walls
    }

    /// The walls with the ranges widened `reach` times, or as far as trials may roam if less.
    pub fn walls_within(&self, reach: f64) -> Vec<Halfspace> {
        let ranges = Halfspace::cube(self.origin.len(), reach.min(self.problem.roam().reach()));
        let known = self.exact_walls().split_off(ranges.len());
        let rows = ranges.into_iter().chain(known.iter().map(Halfspace::to_f64));
        let rows = rows.filter_map(|row| Some(self.restrict(&row.unit()?)));
        rows.filter(|row| norm(&row.normal) > PARALLEL).filter_map(|row| row.unit()).collect()
    }

    /// Each range's lower and upper end, then the known inequalities, in normalised coordinates.
    pub fn exact_walls(&self) -> Vec<Halfspace<Rational>> {
        let ranges = Halfspace::cube(self.origin.len(), 1.0);
        let known = self.problem.known().iter().filter(|row| !row.is_equality());
        let known = known.map(|row| self.normalise(row.sum()));
        ranges.iter().filter_map(Halfspace::to_exact).chain(known).collect()
    }

    /// The planes of the known equalities, in normalised coordinates.
    pub fn exact_equalities(&self) -> Vec<Halfspace<Rational>> {
        equalities(&self.problem).map(|sum| self.normalise(sum)).collect()
    }

    /// Where the objective is `bound` or better, in normalised coordinates.
    pub fn exact_objective_wall(&self, bound: f64) -> Option<Halfspace<Rational>> {
        let sum = self.problem.objective()?.at_least_as_good(&Rational::from_f64(bound)?);
        Some(self.normalise(&sum))
    }

    /// A half-space in normalised coordinates as one of positions, with the same slack.
    pub fn restrict(&self, row: &Halfspace) -> Halfspace {
        let normal = self.axes.iter().map(|axis| dot(axis, &row.normal)).collect();
        Halfspace::new(normal, -row.slack(&self.origin))
    }

    /// A half-space of positions as one in normalised coordinates, with the same slack.
    pub fn extend(&self, row: &Halfspace) -> Halfspace {
        Halfspace::new(self.along_axes(vec![0.0; self.origin.len()], &row.normal), row.offset)
    }

    /// The position nearest to a normalised point.
    pub fn project(&self, normalised: &[f64]) -> Vec<f64> {
        self.axes.iter().map(|axis| dot(axis, normalised)).collect()
    }

    /// The position nearest to a point.
    pub fn position(&self, point: &[f64]) -> Vec<f64> {
        self.project(&self.normalised(point))
    }

    /// A point's values for the variables that the others follow from, without any rounding.
    pub fn chart(&self, point: &[f64]) -> Vec<f64> {
        let is_dependent =
            |index| self.dependents.iter().any(|dependent| dependent.variable == index);
        let values = self.problem.variables().iter().zip(point).enumerate();
        values
            .filter(|&(index, (variable, _))| !variable.is_fixed() && !is_dependent(index))
            .map(|(_, (_, &x))| x)
            .collect()
    }

    /// The point at a position, if a trial may be run there or within rounding of it.
    ///
    /// It may move by up to `leeway` for the sake of shorter numbers, and as far as it must to be on
    /// the steps.
    pub fn point(&self, position: &[f64], leeway: f64) -> Option<Vec<f64>> {
        let may_try = |point: &Vec<f64>| self.problem.permits(point);
        let short = self.assemble(position, |value, half| {
            shortest_within(value, half * leeway / self.radius())
        });
        if self.problem.has_steps() {
            return self.point_near(&short, &[], |_| true);
        }
        let near = |point: &Vec<f64>| distance(&self.position(point), position) <= 2.0 * leeway;
        let nudged = NUDGES.iter().flat_map(|&margin| {
            let inside = self.nudge(position, margin);
            [self.assemble(&inside, |value, _| value), self.assemble(&inside, on_binary_grid)]
        });
        let short = Some(short).filter(|point| leeway <= 0.0 || near(point));
        short.into_iter().chain(nudged).find(may_try)
    }

    /// The point at a position, whether or not it is on the steps or within the ranges.
    #[doc(hidden)]
    pub fn unrounded_point(&self, position: &[f64]) -> Vec<f64> {
        self.assemble(position, |value, _| value)
    }

    pub(crate) fn grid(&self) -> &Grid {
        self.grid.get_or_init(|| Grid::new(&self.problem, &self.dependents))
    }

    /// Whether a point is near enough to the equalities, and on the fixed values, for proofs.
    pub(crate) fn holds(&self, point: &[f64]) -> bool {
        let fixed_as_given = |(v, &x): (&Variable, &f64)| !v.is_fixed() || x == v.range()[0];
        let normalised = self.normalised(point);
        let projected = self.along_axes(self.origin.clone(), &self.project(&normalised));
        self.problem.variables().iter().zip(point).all(fixed_as_given)
            && distance(&normalised, &projected) <= THICKNESS / 2.0
    }

    fn normalise(&self, sum: &Linear) -> Halfspace<Rational> {
        sum.normalised(self.problem.variables())
    }

    fn normalised(&self, point: &[f64]) -> Vec<f64> {
        let free = self.problem.variables().iter().zip(point).filter(|(v, _)| !v.is_fixed());
        free.map(|(variable, x)| (x - variable.middle()) / variable.half_range()).collect()
    }

    fn along_axes(&self, mut start: Vec<f64>, steps: &[f64]) -> Vec<f64> {
        self.axes.iter().zip(steps).for_each(|(axis, &step)| add_scaled(&mut start, step, axis));
        start
    }

    /// Rounds the free variables, then solves the equalities for the rest.
    fn assemble(&self, position: &[f64], round: impl Fn(f64, f64) -> f64) -> Vec<f64> {
        let variables = self.problem.variables();
        let mut normalised = self.along_axes(self.origin.clone(), position).into_iter();
        let value = |variable: &Variable| {
            let [low, high] = variable.range();
            let share = if variable.is_fixed() { 0.0 } else { normalised.next().unwrap_or(0.0) };
            let half = variable.half_range();
            let value = round(variable.middle() + half * share, half);
            if share.abs() <= 1.0 + THICKNESS { value.clamp(low, high) } else { value }
        };
        let mut point: Vec<f64> = variables.iter().map(value).collect();
        for Dependent { variable, value } in &self.dependents {
            let exact = value.at(&point).map_or(f64::NAN, |value| value.to_f64());
            // Prefer 11.2 to 11.200000000000003, which is no nearer to what was meant.
            let noise = f64::EPSILON / 2.0 * value.size_at(&point);
            let short = shortest_within(exact, noise);
            let [low, high] = variables[*variable].range();
            point[*variable] = if (low..=high).contains(&short) { short } else { exact };
        }
        point
    }

    /// Pushes a position that is within rounding of some walls to `margin` inside them.
    fn nudge(&self, position: &[f64], margin: f64) -> Vec<f64> {
        let mut position = position.to_vec();
        let close = |slack: f64| (-NUDGES[NUDGES.len() - 1]..margin).contains(&slack);
        for wall in (0..NUDGE_SWEEPS).flat_map(|_| &self.walls) {
            let slack = wall.slack(&position);
            if close(slack) {
                add_scaled(&mut position, 2.0 * margin - slack, &wall.normal);
            }
        }
        position
    }
}

fn on_binary_grid(value: f64, half_range: f64) -> f64 {
    let step = (half_range * COARSE_GRID).log2().floor().exp2();
    if step > 0.0 { (value / step).round() * step } else { value }
}

fn equalities(problem: &Problem) -> impl Iterator<Item = &Linear> {
    problem.known().iter().filter(|row| row.is_equality()).map(|row| row.sum())
}

/// The sums that are at least zero, in the order of [`Domain::exact_walls`].
fn inequalities(problem: &Problem) -> Vec<Linear> {
    let variables = problem.variables();
    let mut sums = Vec::new();
    for (index, variable) in variables.iter().enumerate().filter(|(_, v)| !v.is_fixed()) {
        for (end, sign) in variable.range().into_iter().zip([1, -1]) {
            let coefficients = (0..variables.len()).map(|k| i64::from(k == index).into()).collect();
            let constant = Rational::from_f64(-end).unwrap_or_default();
            sums.push(Linear { coefficients, constant }.times(&sign.into()));
        }
    }
    let known = problem.known().iter().filter(|row| !row.is_equality());
    sums.extend(known.map(|row| row.sum().clone()));
    sums
}

/// The normalised point of the equalities that is nearest to the middle, and axes within them.
fn frame(dependents: &[Dependent], variables: &[Variable]) -> (Vec<f64>, Vec<Vec<f64>>) {
    let free_before = |end: usize| variables[..end].iter().filter(|v| !v.is_fixed()).count();
    let dimension = free_before(variables.len());
    let (mut on_planes, mut normals) = (vec![0.0; dimension], Vec::new());
    for Dependent { variable, value } in dependents {
        let mut sum = value.clone();
        sum.coefficients[*variable] = Rational::from(-1);
        let (plane, axis) = (sum.normalised(variables).to_f64(), free_before(*variable));
        on_planes[axis] = plane.offset / plane.normal[axis];
        normals.push(plane.normal);
    }
    let axes = complement(dimension, &normals);
    (rejection(&on_planes, &axes), axes)
}
