//! The exact back end.

use unknown_lp_numbers::Rational;

use super::dual_simplex::within_box;
use crate::lp::Dictionary;
use crate::{Backend, LpError, Program, SimplexError, Solution};

/// The box in which doubles guess a basis. A poor guess costs only exact pivots.
const GUESSING_BOX: f64 = 1e7;

/// The simplex method in rationals. It never rounds, and always ends.
#[derive(Clone, Copy, Debug, Default)]
pub struct Exact;

impl Backend for Exact {
    fn solve(&self, program: &Program) -> Result<Solution, LpError> {
        Ok(match self.solve_exactly(&program.to_exact()?)? {
            Solution::Optimal(point) => {
                Solution::Optimal(point.iter().map(Rational::to_f64).collect())
            }
            Solution::Infeasible => Solution::Infeasible,
            Solution::Unbounded => Solution::Unbounded,
        })
    }
}

impl Exact {
    /// Solves a program whose numbers are rationals.
    pub fn solve_exactly(
        &self,
        program: &Program<Rational>,
    ) -> Result<Solution<Rational>, LpError> {
        program.check_shape()?;
        let mut dictionary = Dictionary::new(program);
        Ok(match dictionary.become_feasible(&guess_basis(program)) {
            Err(_) => Solution::Infeasible,
            Ok(()) => dictionary.optimize(),
        })
    }

    /// Some rows that no point obeys together, if the program is infeasible.
    ///
    /// They are numbered with the inequalities first, then the equalities.
    pub fn conflict(&self, program: &Program<Rational>) -> Result<Option<Vec<usize>>, LpError> {
        program.check_shape()?;
        Ok(Dictionary::new(program).become_feasible(&guess_basis(program)).err())
    }
}

/// The inequalities that doubles find tight at the optimum, or in conflict.
fn guess_basis(program: &Program<Rational>) -> Vec<usize> {
    let Ok(rounded) = program.convert(|number| Some(number.to_f64())) else { return Vec::new() };
    let multipliers = match within_box(&rounded, GUESSING_BOX) {
        Ok(optimum) => optimum.multipliers,
        Err(SimplexError::Infeasible(multipliers)) => multipliers,
        Err(SimplexError::Stalled) => Vec::new(),
    };
    multipliers.into_iter().map(|(row, _)| row).filter(|&row| row < program.rows().len()).collect()
}
