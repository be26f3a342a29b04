//! What a rule means at a point.
//!
//! Every number stands for its shortest decimal, so that 0.1 × 3 is 0.3, and arithmetic is exact. Only
//! `sqrt`, `log`, `exp`, powers that are not small whole numbers, and very long results are rounded to doubles.

use unknown_lp_numbers::Rational;

use super::tree::{Condition, NEAR, Operation, Relation, Term};
use crate::decimal;

const MAX_EXACT_POWER: f64 = 16.0;
const MAX_BITS: u64 = 4096;

impl Condition {
    pub(crate) fn holds(&self, point: &[f64]) -> bool {
        match self {
            Self::Choice(variable, allowed) => {
                allowed.get(point[*variable] as usize) == Some(&true)
            }
            Self::AtLeast(least, parts) => {
                parts.iter().filter(|part| part.holds(point)).take(*least).count() == *least
            }
            Self::Compare(relation, sides) => {
                let exactly =
                    || Some(relation.holds(&sides[0].exact(point)?, &sides[1].exact(point)?));
                self.truth_within(&|k| [point[k]; 2]).or_else(exactly).unwrap_or(false)
            }
        }
    }
}

impl Relation {
    fn holds(self, first: &Rational, second: &Rational) -> bool {
        match self {
            Self::Below => first < second,
            Self::AtMost => first <= second,
            Self::Equal => first == second,
            Self::Near => (first - second).abs() <= decimal(NEAR) * first.abs().max(second.abs()),
        }
    }
}

impl Term {
    fn exact(&self, point: &[f64]) -> Option<Rational> {
        match self {
            Self::Number(value) => as_decimal(*value),
            Self::Variable(variable) => as_decimal(point[*variable]),
            Self::Count(parts) => {
                Some((parts.iter().filter(|part| part.holds(point)).count() as i64).into())
            }
            Self::Apply(operation, operands) => {
                operation.fold(operands.iter().map(|it| it.exact(point)), |a, b| {
                    let result = operation.exactly(a, b)?;
                    if result.bits() > MAX_BITS {
                        as_decimal(result.to_f64())
                    } else {
                        Some(result)
                    }
                })
            }
        }
    }
}

impl Operation {
    fn exactly(self, a: Rational, b: Rational) -> Option<Rational> {
        Some(match self {
            Self::Add => a + b,
            Self::Multiply => a * b,
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            Self::Negate => -&a,
            Self::Invert => Rational::one().checked_div(&a)?,
            Self::Abs => a.abs(),
            Self::Power if b.round() == b && b.to_f64().abs() <= MAX_EXACT_POWER => {
                let power =
                    (0..b.to_f64().abs() as usize).fold(Rational::one(), |power, _| power * &a);
                if b.is_negative() { Rational::one().checked_div(&power)? } else { power }
            }
            Self::Power | Self::Sqrt | Self::Log | Self::Exp => {
                as_decimal(self.on(a.to_f64(), b.to_f64()))?
            }
        })
    }
}

fn as_decimal(value: f64) -> Option<Rational> {
    value.is_finite().then(|| decimal(value))
}
