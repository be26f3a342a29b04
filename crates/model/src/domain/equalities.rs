//! Equalities solved for some of the variables.

use unknown_lp_numbers::Rational;
use unknown_lp_numbers::vector::largest;

use crate::{Linear, Variable};

/// A variable that follows from the free ones.
#[derive(Clone, Debug)]
pub(crate) struct Dependent {
    pub(crate) variable: usize,
    pub(crate) value: Linear,
}

/// Gauss-Jordan elimination of `row = 0` for each row. Rows that add nothing are dropped.
pub(crate) fn eliminate<'a>(
    rows: impl Iterator<Item = &'a Linear>,
    variables: &[Variable],
) -> Vec<Dependent> {
    let mut dependents: Vec<Dependent> = Vec::new();
    for row in rows {
        let mut row = row.clone();
        dependents.iter().for_each(|dependent| dependent.substitute_in(&mut row));
        let Some(variable) = pivot(&row, variables) else { continue };
        let pivot = std::mem::take(&mut row.coefficients[variable]);
        let solved = Dependent { variable, value: row.times(&(Rational::from(-1) / pivot)) };
        dependents.iter_mut().for_each(|earlier| solved.substitute_in(&mut earlier.value));
        dependents.push(solved);
    }
    dependents
}

/// The variable to solve a row for: the continuous one that moves it most over its range, so that
/// rounding the others disturbs it least. Failing that, it is the one whose steps move the row
/// least, which is the likeliest to land on a step.
fn pivot(row: &Linear, variables: &[Variable]) -> Option<usize> {
    let effect = |k: usize| row.coefficients[k].to_f64().abs() * variables[k].half_range();
    let by_range = |k: usize| if variables[k].levels().is_none() { effect(k) } else { 0.0 };
    let by_step = |k: usize| match variables[k].levels() {
        Some(levels) if effect(k) > 0.0 => (levels.count() - 1) as f64 / effect(k),
        _ => 0.0,
    };
    let best = |score: &dyn Fn(usize) -> f64| {
        largest((0..variables.len()).map(score)).filter(|&(_, score)| score > 0.0)
    };
    best(&by_range).or_else(|| best(&by_step)).map(|(variable, _)| variable)
}

impl Dependent {
    pub(crate) fn substitute_in(&self, sum: &mut Linear) {
        let factor = std::mem::take(&mut sum.coefficients[self.variable]);
        if !factor.is_zero() {
            sum.add_scaled(&factor, &self.value);
        }
    }
}
