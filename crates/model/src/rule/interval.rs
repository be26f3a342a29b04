//! Interval arithmetic, which says what is sure of a rule throughout a box.

use super::tree::{Condition, NEAR, Operation, Relation, Term};

/// Each result is widened by this share, which is more than any one rounding.
const ROUNDING: f64 = 1e-14;

type Interval = [f64; 2];

impl Condition {
    /// Whether it holds everywhere or nowhere, if that is sure.
    pub(super) fn truth_within(&self, ends: &impl Fn(usize) -> Interval) -> Option<bool> {
        match self {
            Self::Choice(variable, allowed) => {
                let [low, high] = ends(*variable).map(|end| end as usize);
                let allowed = allowed.get(low..=high)?;
                allowed.iter().all(|it| *it == allowed[0]).then(|| allowed.first().copied())?
            }
            Self::AtLeast(least, parts) => {
                let [fewest, most] = count_within(parts, ends);
                (fewest >= *least || most < *least).then_some(fewest >= *least)
            }
            Self::Compare(relation, sides) => {
                let ([a, b], [c, d]) = (sides[0].within(ends)?, sides[1].within(ends)?);
                let blur =
                    2.0 * NEAR * [a, b, c, d].iter().fold(0.0, |most, it| it.abs().max(most));
                let (is_sure, is_never) = match relation {
                    Relation::Below => (b < c, a >= d),
                    Relation::AtMost => (b <= c, a > d),
                    Relation::Equal => (a == d && b == c, b < c || d < a),
                    Relation::Near => (a == d && b == c, b + blur < c || d + blur < a),
                };
                (is_sure || is_never).then_some(is_sure)
            }
        }
    }
}

fn count_within(parts: &[Condition], ends: &impl Fn(usize) -> Interval) -> [usize; 2] {
    let truths = parts.iter().map(|part| part.truth_within(ends));
    truths.fold([0, 0], |[fewest, most], it| {
        [fewest + usize::from(it == Some(true)), most + usize::from(it != Some(false))]
    })
}

impl Term {
    /// Two doubles whose decimals hold its value between them. There are none if it may have no value.
    fn within(&self, ends: &impl Fn(usize) -> Interval) -> Option<Interval> {
        let interval = match self {
            Self::Number(value) => [*value; 2],
            Self::Variable(variable) => ends(*variable),
            Self::Count(parts) => count_within(parts, ends).map(|count| count as f64),
            Self::Apply(operation, operands) => operation
                .fold(operands.iter().map(|it| it.within(ends)), |a, b| {
                    operation.on_intervals(a, b)
                })?,
        };
        interval.iter().all(|end| end.is_finite()).then_some(interval)
    }
}

impl Operation {
    fn on_intervals(self, a: Interval, b: Interval) -> Option<Interval> {
        let is_whole = b[0] == b[1] && b[0].fract() == 0.0;
        // These are doubles' decimals, which lie a little to either side of them.
        let (a, b) = (widened(a), if is_whole && self == Self::Power { b } else { widened(b) });
        let has_zero = a[0] <= 0.0 && a[1] >= 0.0;
        let has_a_pole = match self {
            Self::Invert => has_zero,
            Self::Power => (has_zero && b[0] < 0.0) || (a[0] < 0.0 && !is_whole),
            _ => false,
        };
        // Each operation is monotone in each operand, on either side of zero.
        let firsts = [a[0], a[1], if has_zero { 0.0 } else { a[0] }];
        let mut values = firsts.into_iter().flat_map(|a| b.map(|b| self.on(a, b)));
        let extremes = values.try_fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| {
            value.is_finite().then(|| [value.min(low), value.max(high)])
        });
        // A result this small may have underflowed.
        let [low, high] = widened(extremes.filter(|_| !has_a_pole)?);
        Some([low - f64::MIN_POSITIVE, high + f64::MIN_POSITIVE])
    }
}

fn widened([low, high]: Interval) -> Interval {
    [low - ROUNDING * low.abs(), high + ROUNDING * high.abs()]
}
