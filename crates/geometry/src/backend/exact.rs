//! The exact back end.

use unknown_lp_numbers::vector::norm;
use unknown_lp_numbers::{Halfspace, Rational};

use super::dual_program::conflict_in_box;
use crate::lp::{Dictionary, within_box};
use crate::{Backend, LpError, Optimum, Program, Simplex, SimplexError, Solution};

/// The box in which doubles guess a basis. A poor guess costs only exact pivots.
const GUESSING_BOX: f64 = 1e7;
/// Doubles decide that a row holds when its slack is above this share of its terms.
const CLEAR: f64 = 1e-9;

/// The simplex method in rationals. It never rounds, and always ends.
///
/// Nearest points are no linear programs, and it finds them in doubles, as any back end does by
/// default.
#[derive(Clone, Copy, Debug, Default)]
pub struct Exact;

impl Backend for Exact {
    fn solve(&self, program: &Program) -> Result<Solution, LpError> {
        Ok(solve_on_few_rows(program)?.0)
    }

    fn maximize_in_box(&self, rows: &Simplex, objective: &[f64]) -> Result<Optimum, SimplexError> {
        match solve_on_few_rows(&rows.program(objective)) {
            Ok((Solution::Optimal(point), multipliers)) => {
                Ok(Optimum::new(point, rows.callers(multipliers.into_iter())))
            }
            Ok((Solution::Infeasible, _)) => {
                Err(conflict_in_box(rows, &|program| self.solve(program)))
            }
            Ok((Solution::Unbounded, _)) | Err(_) => Err(SimplexError::Stalled),
        }
    }
}

impl Exact {
    /// Solves a program whose numbers are rationals.
    pub fn solve_exactly(
        &self,
        program: &Program<Rational>,
    ) -> Result<Solution<Rational>, LpError> {
        program.check_shape()?;
        Ok(solve(&mut Dictionary::new(program), &guess_basis(&rounded(program))))
    }

    /// Some rows that no point obeys together, if the program is infeasible.
    ///
    /// They are numbered with the inequalities first, then the equalities.
    pub fn conflict(&self, program: &Program<Rational>) -> Result<Option<Vec<usize>>, LpError> {
        program.check_shape()?;
        Ok(Dictionary::new(program).become_feasible(&guess_basis(&rounded(program))).err())
    }
}

/// Solves on the rows that doubles find tight, and adds any that the optimum then breaks. Each
/// exact pivot touches every row, and most rows never matter. An optimum comes with multipliers.
fn solve_on_few_rows(program: &Program) -> Result<(Solution, Vec<(usize, f64)>), LpError> {
    program.check()?;
    let (rows, mut kept) = (program.rows(), guess_basis(program));
    loop {
        let part = Program::maximize(program.objective().to_vec())
            .subject_to(kept.iter().map(|&row| rows[row].clone()))
            .on_planes(program.equalities().to_vec());
        let mut dictionary = Dictionary::new(&part.to_exact()?);
        let mut missing: Vec<usize> = (0..rows.len()).filter(|row| !kept.contains(row)).collect();
        match solve(&mut dictionary, &[]) {
            Solution::Infeasible => return Ok((Solution::Infeasible, Vec::new())),
            Solution::Unbounded if missing.is_empty() => {
                return Ok((Solution::Unbounded, Vec::new()));
            }
            Solution::Unbounded => {}
            Solution::Optimal(point) => {
                let rounded: Vec<f64> = point.iter().map(Rational::to_f64).collect();
                missing.retain(|&row| breaks(&rows[row], &point, &rounded));
                if missing.is_empty() {
                    let weights = dictionary.multipliers().into_iter();
                    let weights = weights.map(|(row, weight)| (kept[row], weight.to_f64()));
                    return Ok((Solution::Optimal(rounded), weights.collect()));
                }
            }
        }
        kept.extend(missing);
    }
}

/// The simplex method, trying the rows of `guess` first.
fn solve(dictionary: &mut Dictionary, guess: &[usize]) -> Solution<Rational> {
    match dictionary.become_feasible(guess) {
        Err(_) => Solution::Infeasible,
        Ok(()) => dictionary.optimize(),
    }
}

/// Whether a point is outside a row. Doubles decide where they clearly can.
fn breaks(row: &Halfspace, point: &[Rational], rounded: &[f64]) -> bool {
    let size = norm(&row.normal) * norm(rounded) + row.offset.abs();
    let is_clearly_inside = row.slack(rounded) > (CLEAR * size).max(f64::MIN_POSITIVE.sqrt());
    !is_clearly_inside && row.to_exact().is_some_and(|row| row.exact_slack(point).is_negative())
}

fn rounded(program: &Program<Rational>) -> Program {
    Program::maximize(program.objective().iter().map(Rational::to_f64).collect())
        .subject_to(program.rows().iter().map(Halfspace::to_f64))
        .on_planes(program.equalities().iter().map(Halfspace::to_f64))
}

/// The inequalities that doubles find tight at the optimum, or in conflict.
fn guess_basis(program: &Program) -> Vec<usize> {
    let multipliers = match within_box(program, GUESSING_BOX) {
        Ok(optimum) => optimum.multipliers,
        Err(SimplexError::Infeasible(multipliers)) => multipliers,
        Err(SimplexError::Stalled) => Vec::new(),
    };
    multipliers.into_iter().map(|(row, _)| row).filter(|&row| row < program.rows().len()).collect()
}
