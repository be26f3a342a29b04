//! Linear programs within a box, built up row by row.

mod basis;

use std::ops::Range;

use unknown_lp_numbers::Halfspace;
use unknown_lp_numbers::vector::{axis, dot, norm};

use super::Program;
use crate::table::padded;

/// Maximises over a box cut by half-spaces, and gives the multipliers.
///
/// Nothing is checked exactly, so its results are guesses.
#[derive(Clone, Debug)]
pub struct Simplex {
    bounds: Vec<f64>,
    /// The box's walls, two for each axis, then the caller's rows.
    rows: Vec<Row>,
    /// The rows' terms. They are no dense table, as the provers' rows are mostly zeros.
    runs: Vec<Run>,
    coefficients: Vec<f64>,
}

/// A unit row, as some runs.
#[derive(Clone, Debug)]
struct Row {
    runs: Range<usize>,
    offset: f64,
    length: f64,
}

/// The coefficients of some axes that follow each other, whose products vectorise.
#[derive(Clone, Debug)]
struct Run {
    first_axis: usize,
    coefficients: Range<usize>,
}

/// The best vertex that a [`Simplex`] found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Optimum {
    /// The vertex.
    pub point: Vec<f64>,
    /// The tight rows, by order of addition. With these weights, and some of the box's walls,
    /// their normals cancel the objective.
    pub multipliers: Vec<(usize, f64)>,
}

/// Why a [`Simplex`] found no vertex.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SimplexError {
    /// With these weights, some rows add up to one that fails on the whole box.
    #[error("no point of the box obeys the rows")]
    Infeasible(Vec<(usize, f64)>),
    /// Rounding kept the method from ending, or the back end failed.
    #[error("the simplex method stalled")]
    Stalled,
}

impl Optimum {
    /// An optimum, as a [`Backend`](crate::Backend) gives it.
    pub fn new(point: Vec<f64>, multipliers: Vec<(usize, f64)>) -> Self {
        Self { point, multipliers }
    }
}

impl Simplex {
    /// Starts from the box in which each `|x[k]|` is at most `bounds[k]`.
    pub fn within(bounds: Vec<f64>) -> Self {
        let (rows, runs, coefficients) = Default::default();
        let mut simplex = Self { bounds: bounds.clone(), rows, runs, coefficients };
        for (axis, bound) in bounds.into_iter().enumerate() {
            simplex.add_sparse([(axis, 1.0)], -bound);
            simplex.add_sparse([(axis, -1.0)], -bound);
        }
        simplex
    }

    /// Adds a row.
    pub fn add(&mut self, row: &Halfspace) {
        self.add_sparse(row.normal.iter().copied().enumerate(), row.offset);
    }

    /// Adds the row whose terms, each an axis and its coefficient, sum to at least `offset`.
    pub fn add_sparse(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, offset: f64) {
        let (first_run, first) = (self.runs.len(), self.coefficients.len());
        for (axis, a) in terms.into_iter().filter(|&(axis, a)| a != 0.0 && axis < self.bounds.len())
        {
            let end = self.coefficients.len();
            match self.runs[first_run..].last_mut() {
                Some(run) if run.first_axis + run.coefficients.len() == axis => {
                    run.coefficients.end += 1
                }
                _ => self.runs.push(Run { first_axis: axis, coefficients: end..end + 1 }),
            }
            self.coefficients.push(a);
        }
        let added = &mut self.coefficients[first..];
        let length = if norm(added) > 0.0 { norm(added) } else { 1.0 };
        added.iter_mut().for_each(|a| *a /= length);
        self.rows.push(Row { runs: first_run..self.runs.len(), offset: offset / length, length });
    }

    /// Maximises `objective · x` by the dual simplex method.
    ///
    /// # Errors
    ///
    /// If no point of the box obeys the rows, or rounding keeps the method from ending.
    pub fn maximize(&self, objective: &[f64]) -> Result<Optimum, SimplexError> {
        basis::maximize(self, objective)
    }

    /// The half-widths of the box, one for each variable.
    pub fn bounds(&self) -> &[f64] {
        &self.bounds
    }

    /// The rows that were added, in order and to within rounding.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = Halfspace> {
        (self.walls()..self.rows.len()).map(|row| self.dense(row, self.rows[row].length))
    }

    /// The same problem as a program: the box's walls, then the rows at length one.
    pub(crate) fn program(&self, objective: &[f64]) -> Program {
        let rows = (0..self.rows.len()).map(|row| self.dense(row, 1.0));
        Program::maximize(padded(objective, self.bounds.len()).collect()).subject_to(rows)
    }

    /// The program that maximises the least slack of the rows, which is its last variable.
    pub(crate) fn relaxed(&self) -> Program {
        let with_depth = |row: usize| {
            let mut dense = self.dense(row, 1.0);
            dense.normal.push(if row < self.walls() { 0.0 } else { -1.0 });
            dense
        };
        let dimension = self.bounds.len();
        Program::maximize(axis(dimension + 1, dimension))
            .subject_to((0..self.rows.len()).map(with_depth))
    }

    /// How many of the rows are the box's walls.
    pub(crate) fn walls(&self) -> usize {
        2 * self.bounds.len()
    }

    /// How far a point is outside each wall and each row.
    pub(crate) fn violations(&self, point: &[f64]) -> impl ExactSizeIterator<Item = f64> {
        (0..self.rows.len()).map(|row| self.violation(row, point))
    }

    fn dense(&self, row: usize, length: f64) -> Halfspace {
        let mut normal = vec![0.0; self.bounds.len()];
        self.terms(row).for_each(|(axis, a)| normal[axis] += a * length);
        Halfspace::new(normal, self.rows[row].offset * length)
    }

    fn terms(&self, row: usize) -> impl Iterator<Item = (usize, f64)> {
        self.runs(row).flat_map(|(first_axis, run)| (first_axis..).zip(run.iter().copied()))
    }

    fn runs(&self, row: usize) -> impl Iterator<Item = (usize, &[f64])> {
        let runs = self.runs[self.rows[row].runs.clone()].iter();
        runs.map(|run| (run.first_axis, &self.coefficients[run.coefficients.clone()]))
    }

    fn along(&self, row: usize, vector: &[f64]) -> f64 {
        let product = |(first_axis, run): (usize, &[f64])| match run {
            [alone] => alone * vector[first_axis],
            _ => dot(run, &vector[first_axis..]),
        };
        self.runs(row).map(product).sum()
    }

    fn violation(&self, row: usize, point: &[f64]) -> f64 {
        self.rows[row].offset - self.along(row, point)
    }

    /// Weights on unit rows as weights on the caller's.
    pub(crate) fn callers(&self, weights: impl Iterator<Item = (usize, f64)>) -> Vec<(usize, f64)> {
        let walls = self.walls();
        let own = weights.filter(|&(row, _)| row >= walls);
        own.map(|(row, weight)| (row - walls, weight.max(0.0) / self.rows[row].length)).collect()
    }
}

/// The optimum within a cube. Rows are numbered with the inequalities first.
pub(crate) fn within_box(program: &Program, radius: f64) -> Result<Optimum, SimplexError> {
    let mut simplex = Simplex::within(vec![radius; program.objective().len()]);
    program.all_rows().for_each(|row| simplex.add(row));
    program.equalities().iter().for_each(|row| simplex.add(&row.opposite()));
    simplex.maximize(program.objective())
}
