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
///
/// Each row is solved for the variable that moves it most over its range, so that rounding the
/// others disturbs that variable least.
pub(crate) fn eliminate<'a>(
    rows: impl Iterator<Item = &'a Linear>,
    variables: &[Variable],
) -> Vec<Dependent> {
    let mut dependents: Vec<Dependent> = Vec::new();
    for row in rows {
        let mut row = row.clone();
        dependents.iter().for_each(|dependent| dependent.substitute_in(&mut row));
        let terms = row.coefficients.iter().zip(variables);
        let effects = terms.map(|(c, variable)| c.to_f64().abs() * variable.half_range());
        let Some((variable, _)) = largest(effects).filter(|&(_, effect)| effect > 0.0) else {
            continue;
        };
        let pivot = std::mem::take(&mut row.coefficients[variable]);
        let solved = Dependent { variable, value: row.times(&(Rational::from(-1) / pivot)) };
        dependents.iter_mut().for_each(|earlier| solved.substitute_in(&mut earlier.value));
        dependents.push(solved);
    }
    dependents
}

impl Dependent {
    fn substitute_in(&self, sum: &mut Linear) {
        let factor = std::mem::take(&mut sum.coefficients[self.variable]);
        if !factor.is_zero() {
            sum.add_scaled(&factor, &self.value);
        }
    }
}
