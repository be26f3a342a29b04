//! A rule as a tree. It has no `not`, which is pushed down to the comparisons.

use std::collections::BTreeSet;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Condition {
    /// It never holds where a side has no value, as after a division by zero.
    Compare(Relation, Box<[Term; 2]>),
    /// For each choice of a variable, whether it will do.
    Choice(usize, Vec<bool>),
    /// So many of some conditions hold. That is all of them for `and`, and one for `or`.
    AtLeast(usize, Vec<Condition>),
}

/// How the first side of a comparison stands to the second.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Relation {
    Below,
    AtMost,
    Equal,
    /// Equal but for rounding, which is all that a continuous variable can be asked for.
    Near,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Term {
    Number(f64),
    Variable(usize),
    Count(Vec<Condition>),
    /// An operation with one operand, or folded over several from the left.
    Apply(Operation, Vec<Term>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Operation {
    Add,
    Multiply,
    Power,
    Min,
    Max,
    Negate,
    Invert,
    Abs,
    Sqrt,
    Log,
    Exp,
}

/// Sides are [near](Relation::Near) if they differ by no more than this share of their size.
pub(super) const NEAR: f64 = 1e-12;

impl Condition {
    pub(crate) fn all(parts: Vec<Self>) -> Self {
        Self::AtLeast(parts.len(), parts)
    }

    pub(crate) fn any(parts: Vec<Self>) -> Self {
        Self::AtLeast(1, parts)
    }

    pub(super) fn compare(first: Term, relation: Relation, second: Term) -> Self {
        Self::Compare(relation, Box::new([first, second]))
    }

    pub(crate) fn has_value(variable: usize, value: f64) -> Self {
        Self::compare(Term::Variable(variable), Relation::Equal, Term::Number(value))
    }

    pub(crate) fn negated(self) -> Self {
        match self {
            Self::Compare(relation, sides) => {
                let [first, second] = *sides;
                match relation {
                    Relation::Below => Self::compare(second, Relation::AtMost, first),
                    Relation::AtMost => Self::compare(second, Relation::Below, first),
                    Relation::Equal | Relation::Near => Self::any(vec![
                        Self::compare(first.clone(), Relation::Below, second.clone()),
                        Self::compare(second, Relation::Below, first),
                    ]),
                }
            }
            Self::Choice(variable, allowed) => {
                Self::Choice(variable, allowed.iter().map(|it| !it).collect())
            }
            Self::AtLeast(least, parts) => Self::AtLeast(
                (parts.len() + 1).saturating_sub(least),
                parts.into_iter().map(Self::negated).collect(),
            ),
        }
    }

    /// The same, with each comparison replaced by what a function makes of it.
    pub(crate) fn with_each_comparison(self, change: &mut impl FnMut(Self) -> Self) -> Self {
        match self {
            Self::AtLeast(least, parts) => Self::AtLeast(
                least,
                parts.into_iter().map(|it| it.with_each_comparison(change)).collect(),
            ),
            comparison => change(comparison),
        }
    }

    pub(crate) fn variables(&self) -> BTreeSet<usize> {
        match self {
            Self::Compare(_, sides) => sides.iter().flat_map(Term::variables).collect(),
            Self::Choice(variable, _) => [*variable].into(),
            Self::AtLeast(_, parts) => parts.iter().flat_map(Self::variables).collect(),
        }
    }

    pub(crate) fn size(&self) -> usize {
        1 + match self {
            Self::Compare(_, sides) => sides.iter().map(Term::size).sum(),
            Self::Choice(..) => 0,
            Self::AtLeast(_, parts) => parts.iter().map(Self::size).sum(),
        }
    }
}

impl Term {
    pub(super) fn variables(&self) -> BTreeSet<usize> {
        match self {
            Self::Number(_) => BTreeSet::new(),
            Self::Variable(variable) => [*variable].into(),
            Self::Count(parts) => parts.iter().flat_map(Condition::variables).collect(),
            Self::Apply(_, operands) => operands.iter().flat_map(Self::variables).collect(),
        }
    }

    fn size(&self) -> usize {
        1 + match self {
            Self::Number(_) | Self::Variable(_) => 0,
            Self::Count(parts) => parts.iter().map(Condition::size).sum(),
            Self::Apply(_, operands) => operands.iter().map(Self::size).sum(),
        }
    }
}

impl Operation {
    /// In doubles, with the same result on every system. An operation with one operand ignores `b`.
    pub(super) fn on(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Multiply => a * b,
            Self::Power => libm::pow(a, b),
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            Self::Negate => -a,
            Self::Invert => a.recip(),
            Self::Abs => a.abs(),
            Self::Sqrt => a.sqrt(),
            Self::Log => libm::log(a),
            Self::Exp => libm::exp(a),
        }
    }

    /// Its result, given how to combine two values. A lone operand is given as both.
    pub(super) fn fold<T: Clone>(
        self,
        mut operands: impl Iterator<Item = Option<T>>,
        combine: impl Fn(T, T) -> Option<T>,
    ) -> Option<T> {
        let first = operands.next()??;
        match self {
            Self::Add | Self::Multiply | Self::Power | Self::Min | Self::Max => {
                operands.try_fold(first, |a, b| combine(a, b?))
            }
            _ => combine(first.clone(), first),
        }
    }
}
