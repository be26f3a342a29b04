//! Equalities solved for some of the variables.

use unknown_lp_numbers::Rational;
use unknown_lp_numbers::vector::{largest, norm, rejection, unit};

use crate::{Known, Linear, Variable};

/// A unit normal this near to a span is in it, but for the rounding of its coefficients.
const ROUNDING: f64 = 1e-14;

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

/// The index of an equality that only rounding keeps from following from those before it, as
/// `0.1*x + 0.3*y` from `x + 3*y`. Taken exactly, it would shrink the domain by a dimension.
pub(crate) fn nearly_redundant(known: &[Known], variables: &[Variable]) -> Option<usize> {
    let equalities =
        |end: usize| known[..end].iter().filter(|row| row.is_equality()).map(Known::sum);
    let mut span: Vec<Vec<f64>> = Vec::new();
    let mut redundant = Vec::new();
    for (index, row) in known.iter().enumerate().filter(|(_, row)| row.is_equality()) {
        let free = row.sum().coefficients.iter().zip(variables).filter(|(_, v)| !v.is_fixed());
        let normal: Vec<f64> = free.map(|(coefficient, _)| coefficient.to_f64()).collect();
        let rest = rejection(&unit(&normal), &span);
        if norm(&rest) > ROUNDING {
            span.push(unit(&rest));
        } else {
            redundant.push((index, span.len()));
        }
    }
    let is_exactly_redundant =
        |&(index, rank): &(usize, usize)| eliminate(equalities(index + 1), variables).len() <= rank;
    redundant.get(redundant.partition_point(is_exactly_redundant)).map(|&(index, _)| index)
}

impl Dependent {
    fn substitute_in(&self, sum: &mut Linear) {
        let factor = std::mem::take(&mut sum.coefficients[self.variable]);
        if !factor.is_zero() {
            sum.add_scaled(&factor, &self.value);
        }
    }
}
