//! The tolerance at which "no ball passes" means that no point does.
//!
//! `docs/verdicts.md` proves the bound, and names its parts. Lengths are squared here, so that the
//! arithmetic is exact.

use unknown_lp_numbers::Rational;

use super::rank::independent_equalities;
use crate::limits::MIN_TOLERANCE;
use crate::{Known, ROUNDING, Variable};

/// Just below the default tolerance, so that the key never weakens a bound on the objective.
const COARSEST: f64 = 1.0 / 1024.0;

pub(super) fn is_whole_row(row: &Known) -> bool {
    let mut numbers = row.sum().coefficients().iter().chain([row.sum().constant()]);
    numbers.all(|number| number.is_zero() || number.round() == *number)
}

/// Half the radius of a ball that passes if any point does, rounded down to a power of two.
pub(super) fn exact_tolerance(
    size: u64,
    variables: &[Variable],
    known: &[Known],
) -> Result<f64, String> {
    let size = Rational::from(i64::try_from(size).unwrap_or(i64::MAX));
    let halves: Vec<Rational> = variables.iter().map(|v| v.exact_middle_and_half().1).collect();
    let squared_slope = &size * &size * Rational::dot(&halves, &halves);
    let squared_bound = squared_determinant(&size, variables, known) * squared_slope;
    let finest = finest_tolerance(variables);
    let mut tolerance = COARSEST;
    while tolerance >= finest {
        let diameter = Rational::from_f64(2.0 * tolerance).unwrap_or_default();
        if &diameter * &diameter * &squared_bound <= Rational::one() {
            return Ok(tolerance);
        }
        tolerance /= 2.0;
    }
    Err(format!(
        "an exact verdict needs a tolerance finer than doubles allow here, which is {finest:.0e}; \
         use smaller numbers, fewer variables or narrower ranges nearer to zero, or remove the key"
    ))
}

/// Hadamard's bound on the determinant of the rows that meet at the deepest point.
fn squared_determinant(size: &Rational, variables: &[Variable], known: &[Known]) -> Rational {
    let free = variables.iter().filter(|variable| !variable.is_fixed()).count();
    let independent = independent_equalities(known, variables);
    let mut product = Rational::from(free as i64 + 1);
    let mut longest = size * size * &product;
    for (index, row) in known.iter().enumerate() {
        let length: Rational = row.normal(variables).map(|entry| entry * entry).sum();
        if independent.contains(&index) {
            product = product * length;
        } else {
            longest = longest.max(length);
        }
    }
    (independent.len()..free).fold(product, |product, _| product * &longest)
}

/// Below this, the checker's rounding could use up the half of the ball that is left for it.
fn finest_tolerance(variables: &[Variable]) -> f64 {
    let sizes = variables.iter().map(|v| v.range[0].abs().max(v.range[1].abs()));
    let free = variables.iter().filter(|variable| !variable.is_fixed());
    let narrowest = free.map(Variable::half_range).fold(f64::INFINITY, f64::min);
    MIN_TOLERANCE.max(ROUNDING * (1.0 + sizes.sum::<f64>()) / narrowest)
}
