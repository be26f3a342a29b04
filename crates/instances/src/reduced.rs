//! A linear program with its equalities eliminated, and its true answers.

use std::collections::HashSet;

use unknown_lp_geometry::{Backend, Exact, LpError, Minilp, Program, Solution};
use unknown_lp_numbers::vector::{dot, largest, norm, span};
use unknown_lp_numbers::{Halfspace, Rational};

use crate::LinearProgram;
use crate::program::Goal;

/// The largest radius that is reported, so that an unbounded region has one.
const MAX_RADIUS: i64 = 1000;
/// Below this share of its centre's length, a radius is found again in rationals.
const THIN: f64 = 1e-7;

type Row = Halfspace<Rational>;

/// What a solver that could read the constraints would find.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Truth {
    /// The number of columns, less the rank of the equalities.
    pub dimension: usize,
    /// The radius of the largest ball inside the inequalities and within the equalities, up to
    /// 1000. It is zero for a flat system and negative for an infeasible one, with its sign exact.
    /// It is minus infinity if the equalities alone break a row.
    pub radius: f64,
    /// The best value of the objective, if there is one.
    pub optimum: Option<f64>,
}

/// Rows over the free columns, which the equalities leave to be chosen.
#[derive(Clone, Debug)]
pub(crate) struct Reduced {
    pub(crate) free: Vec<usize>,
    /// Every column, as the slack of a row over the free ones.
    pub(crate) columns: Vec<Row>,
    /// Distinct inequalities. One that is constant is kept only if it fails.
    pub(crate) rows: Vec<(String, Row)>,
    pub(crate) objective: Option<Goal>,
}

impl Reduced {
    pub(crate) fn new(program: &LinearProgram) -> Self {
        let (solved, broken) = solve_equalities(program);
        let width = program.columns.len();
        let free: Vec<usize> =
            (0..width).filter(|k| solved.iter().all(|(column, _)| column != k)).collect();
        let reduce = |row: &Row| {
            let mut row = row.clone();
            solved.iter().for_each(|(column, equality)| eliminate(&mut row, *column, equality));
            Halfspace::new(free.iter().map(|&k| row.normal[k].clone()).collect(), row.offset)
        };
        let axis = |k| {
            Halfspace::new((0..width).map(|j| i64::from(j == k).into()).collect(), Rational::zero())
        };
        let mut seen = HashSet::new();
        let rows = program
            .inequalities
            .iter()
            .chain(&broken)
            .map(|(name, row)| (name.clone(), reduce(row)));
        let rows = rows.filter(|(_, row)| {
            (!is_constant(row) || row.offset.is_positive()) && seen.insert(key(row))
        });
        Self {
            rows: rows.collect(),
            columns: (0..width).map(|k| reduce(&axis(k))).collect(),
            objective: program
                .objective
                .as_ref()
                .map(|goal| Goal { sum: reduce(&goal.sum), ..*goal }),
            free,
        }
    }

    /// The truth, and an optimal point if there is one.
    pub(crate) fn truth(&self) -> Result<(Truth, Option<Vec<f64>>), LpError> {
        let dimension = self.free.len();
        if self.rows.iter().any(|(_, row)| is_constant(row)) {
            return Ok((Truth { dimension, radius: f64::NEG_INFINITY, optimum: None }, None));
        }
        let (radius, is_thin) = self.radius()?;
        let goal = self.objective.as_ref().filter(|_| radius >= 0.0);
        let best = goal.map(|goal| self.best(goal, is_thin)).transpose()?.flatten();
        let optimum = goal.zip(best.as_ref()).map(|(goal, best)| goal.sum.to_f64().slack(best));
        Ok((Truth { dimension, radius, optimum }, best))
    }

    /// The radius, and whether it is too thin for doubles.
    fn radius(&self) -> Result<(f64, bool), LpError> {
        let lengths = self.lengths_within_equalities();
        let with_radius = |normal: &[Rational], share: Rational, offset| {
            Halfspace::new(normal.iter().cloned().chain([-share]).collect(), offset)
        };
        let rows = self.rows.iter().zip(lengths).map(|((_, row), length)| {
            with_radius(
                &row.normal,
                Rational::from_f64(length).unwrap_or_default(),
                row.offset.clone(),
            )
        });
        let cap = with_radius(
            &vec![Rational::zero(); self.free.len()],
            Rational::one(),
            (-MAX_RADIUS).into(),
        );
        let program = Program::maximize(cap.exact_opposite().normal).subject_to(rows.chain([cap]));
        let last = |point: &[f64]| point.last().copied().unwrap_or_default();
        Ok(match solve(&program, false)? {
            Some(ball) if last(&ball).abs() > THIN * (1.0 + norm(&ball)) => (last(&ball), false),
            _ => (solve(&program, true)?.map_or(f64::NEG_INFINITY, |ball| last(&ball)), true),
        })
    }

    /// The length of each row's normal, measured in the file's own columns.
    fn lengths_within_equalities(&self) -> Vec<f64> {
        let columns: Vec<Halfspace> = self.columns.iter().map(Halfspace::to_f64).collect();
        let direction = |k: usize| columns.iter().map(|column| column.normal[k]).collect();
        let frame = span(&(0..self.free.len()).map(direction).collect::<Vec<_>>());
        let steps: Vec<Vec<f64>> =
            frame.iter().map(|axis| self.free.iter().map(|&k| axis[k]).collect()).collect();
        let length = |row: Halfspace| {
            norm(&steps.iter().map(|step| dot(step, &row.normal)).collect::<Vec<_>>())
        };
        self.rows.iter().map(|(_, row)| length(row.to_f64())).collect()
    }

    fn best(&self, goal: &Goal, exactly: bool) -> Result<Option<Vec<f64>>, LpError> {
        let upward = if goal.maximize { goal.sum.clone() } else { goal.sum.exact_opposite() };
        solve(
            &Program::maximize(upward.normal)
                .subject_to(self.rows.iter().map(|(_, row)| row.clone())),
            exactly,
        )
    }
}

fn solve(program: &Program<Rational>, exactly: bool) -> Result<Option<Vec<f64>>, LpError> {
    let rounded = |numbers: &[Rational]| numbers.iter().map(Rational::to_f64).collect();
    if exactly {
        return Ok(Exact.solve_exactly(program)?.point().map(|point| rounded(&point)));
    }
    let rows = program.rows().iter().map(Halfspace::to_f64);
    Minilp
        .solve(&Program::maximize(rounded(program.objective())).subject_to(rows))
        .map(Solution::point)
}

/// Equalities, each with the column that it gives; and those that contradict them, as rows that fail.
#[expect(clippy::type_complexity, reason = "two lists of labelled rows")]
fn solve_equalities(program: &LinearProgram) -> (Vec<(usize, Row)>, Vec<(String, Row)>) {
    let (mut solved, mut broken) = (Vec::new(), Vec::new());
    for (name, row) in &program.equalities {
        let mut row = row.clone();
        solved.iter().for_each(|(column, equality)| eliminate(&mut row, *column, equality));
        match largest(
            row.normal.iter().map(|a| if a.is_zero() { f64::NAN } else { a.to_f64().abs() }),
        ) {
            Some((column, _)) => solved.push((column, row)),
            None if row.offset.is_zero() => {}
            None => broken.push((name.clone(), Halfspace::new(row.normal, row.offset.abs()))),
        }
    }
    (solved, broken)
}

fn eliminate(row: &mut Row, column: usize, equality: &Row) {
    if !row.normal[column].is_zero() {
        let factor = -(&row.normal[column] / &equality.normal[column]);
        Rational::add_scaled(&mut row.normal, &factor, &equality.normal);
        row.offset += factor * &equality.offset;
    }
}

pub(crate) fn is_constant(row: &Row) -> bool {
    row.normal.iter().all(Rational::is_zero)
}

/// The same text for all positive multiples of a row.
fn key(row: &Row) -> String {
    let mut numbers = [&row.normal[..], std::slice::from_ref(&row.offset)].concat();
    Rational::make_primitive(&mut numbers);
    format!("{numbers:?}")
}
