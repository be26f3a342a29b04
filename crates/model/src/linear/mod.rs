//! Linear sums of the variables: known rows and objectives.

mod parse;
mod sparse;

use std::fmt;

use unknown_lp_numbers::{Halfspace, Rational};

use self::parse::Relation;
pub(crate) use self::sparse::Work;
use crate::Variable;
use crate::levels::decimal;

/// The share of its terms' size by which an equality may be missed: a few dozen roundings.
#[doc(hidden)]
pub const EQUALITY_ROUNDING: f64 = 1e-14;

/// An exact linear sum of the variables, plus a constant.
#[derive(Clone, Debug, PartialEq)]
pub struct Linear {
    pub(crate) coefficients: Vec<Rational>,
    pub(crate) constant: Rational,
}

impl Linear {
    /// One coefficient for each variable.
    pub fn coefficients(&self) -> &[Rational] {
        &self.coefficients
    }

    /// The constant term.
    pub fn constant(&self) -> &Rational {
        &self.constant
    }

    /// The exact value at a point, unless that has an infinite or NaN entry.
    pub fn at(&self, point: &[f64]) -> Option<Rational> {
        let mut value = self.constant.clone();
        for (coefficient, &x) in self.coefficients.iter().zip(point) {
            if !coefficient.is_zero() {
                value += coefficient * Rational::from_f64(x)?;
            }
        }
        Some(value)
    }

    /// The sum of the terms' absolute values, to which rounding errors are proportional.
    pub(crate) fn size_at(&self, point: &[f64]) -> f64 {
        let terms = self.coefficients.iter().zip(point).filter(|(c, _)| !c.is_zero());
        terms.map(|(c, x)| (c.to_f64() * x).abs()).sum::<f64>() + self.constant.to_f64().abs()
    }

    pub(crate) fn add_scaled(&mut self, factor: &Rational, other: &Self) {
        Rational::add_scaled(&mut self.coefficients, factor, &other.coefficients);
        self.constant += factor * &other.constant;
    }

    pub(crate) fn times(&self, factor: &Rational) -> Self {
        let coefficients = self.coefficients.iter().map(|c| c * factor).collect();
        Self { coefficients, constant: &self.constant * factor }
    }

    /// `self ≥ 0` in the coordinates where every range is `[-1, 1]`, without fixed variables.
    pub(crate) fn normalised(&self, variables: &[Variable]) -> Halfspace<Rational> {
        let mut row = Halfspace::new(Vec::new(), -&self.constant);
        for (coefficient, variable) in self.coefficients.iter().zip(variables) {
            let (middle, half) = if coefficient.is_zero() {
                Default::default()
            } else {
                variable.exact_middle_and_half()
            };
            row.offset -= coefficient * middle;
            if !variable.is_fixed() {
                row.normal.push(coefficient * half);
            }
        }
        row
    }
}

/// A row that every trial obeys: `sum ≥ 0`, or `sum = 0`. It displays as it was written.
#[derive(Clone, Debug, PartialEq)]
pub struct Known {
    text: String,
    sum: Linear,
    equality: bool,
    /// The stepped variables in it that are not fixed. Their values count as decimals.
    stepped: Vec<usize>,
    /// Whether it has no other variable that is not fixed, so that rounding has no part in it.
    is_exact: bool,
}

impl Known {
    pub(crate) fn parse(
        text: &str,
        variables: &[Variable],
        work: &mut Work,
    ) -> Result<Self, String> {
        let (mut sum, relation) = parse::row(text, variables, false, work)?;
        let terms: Vec<usize> =
            (0..variables.len()).filter(|&k| !sum.coefficients[k].is_zero()).collect();
        if terms.iter().any(|&k| variables[k].levels().is_some()) {
            (sum, _) = parse::row(text, variables, true, work)?;
            // Fixed values are decimals too. In the constant, every use of the sum agrees on that.
            for &k in terms.iter().filter(|&&k| variables[k].is_fixed()) {
                sum.constant += &sum.coefficients[k] * decimal_less_double(variables[k].range()[0]);
            }
        }
        let free = terms.iter().copied().filter(|&k| !variables[k].is_fixed());
        let (stepped, continuous): (Vec<usize>, Vec<usize>) =
            free.partition(|&k| variables[k].levels().is_some());
        let is_exact = !stepped.is_empty() && continuous.is_empty();
        Ok(Self {
            text: text.into(),
            sum,
            equality: relation == Relation::Equal,
            stepped,
            is_exact,
        })
    }

    /// The greater side less the smaller; for an equality, the left less the right.
    pub fn sum(&self) -> &Linear {
        &self.sum
    }

    /// The coefficients of the variables that are not fixed.
    pub(crate) fn normal(&self, variables: &[Variable]) -> impl Iterator<Item = &Rational> {
        let terms = self.sum.coefficients.iter().zip(variables);
        terms.filter(|(_, variable)| !variable.is_fixed()).map(|(coefficient, _)| coefficient)
    }

    /// Whether the row is an equality.
    pub fn is_equality(&self) -> bool {
        self.equality
    }

    /// Whether the sum is exactly zero, with the value of each free variable taken as its decimal.
    #[doc(hidden)]
    pub fn holds_in_decimal(&self, point: &[f64], variables: &[Variable]) -> bool {
        let Some(value) = self.sum.at(point) else { return false };
        let terms = self.sum.coefficients.iter().zip(point).zip(variables);
        let free = terms
            .filter(|((coefficient, _), variable)| !coefficient.is_zero() && !variable.is_fixed());
        free.fold(value, |sum, ((coefficient, &x), _)| sum + coefficient * decimal_less_double(x))
            .is_zero()
    }

    /// Whether a point obeys the row: exactly for an inequality, to rounding for an equality.
    ///
    /// Stepped values count as their decimals, and an equality among them alone must hold exactly.
    pub fn holds(&self, point: &[f64]) -> bool {
        let Some(mut value) = self.sum.at(point) else { return false };
        for (&k, x) in self.stepped.iter().filter_map(|k| Some((k, *point.get(*k)?))) {
            value += &self.sum.coefficients[k] * decimal_less_double(x);
        }
        if !self.equality {
            return !value.is_negative();
        }
        if self.is_exact {
            return value.is_zero();
        }
        value.to_f64().abs() <= EQUALITY_ROUNDING * self.sum.size_at(point)
    }
}

fn decimal_less_double(value: f64) -> Rational {
    decimal(value) - Rational::from_f64(value).unwrap_or_default()
}

impl fmt::Display for Known {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// A linear sum to maximise or minimise. It displays as it was written.
#[derive(Clone, Debug, PartialEq)]
pub struct Objective {
    text: String,
    sum: Linear,
    maximize: bool,
}

impl Objective {
    pub(crate) fn parse(text: &str, maximize: bool, vars: &[Variable]) -> Result<Self, String> {
        Ok(Self { text: text.into(), sum: parse::sum(text, vars)?, maximize })
    }

    /// The sum, as it was written.
    pub fn sum(&self) -> &Linear {
        &self.sum
    }

    /// 1 if higher values are better, and −1 if lower ones are.
    pub fn sense(&self) -> f64 {
        if self.maximize { 1.0 } else { -1.0 }
    }

    /// The value at a point, rounded once.
    pub fn value(&self, point: &[f64]) -> f64 {
        self.sum.at(point).map_or(f64::NAN, |value| value.to_f64())
    }

    /// The difference between its highest and lowest values over the ranges.
    pub fn span(&self, variables: &[Variable]) -> f64 {
        let terms = self.sum.coefficients.iter().zip(variables);
        terms.map(|(c, variable)| 2.0 * c.to_f64().abs() * variable.half_range()).sum()
    }

    /// A sum that is at least zero where the objective is `bound` or better.
    pub fn at_least_as_good(&self, bound: &Rational) -> Linear {
        let excess = Linear { constant: &self.sum.constant - bound, ..self.sum.clone() };
        excess.times(&Rational::from(if self.maximize { 1 } else { -1 }))
    }
}

impl fmt::Display for Objective {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
