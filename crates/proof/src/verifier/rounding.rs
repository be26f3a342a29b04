//! What a proof is charged for a checker's rounding.

use unknown_lp_model::{Problem, ROUNDING};
use unknown_lp_numbers::Rational;

use super::work::Work;
use super::{Checked, double_above, exact};

/// Failures and passes together are charged at this share of the rate for passes alone. It is
/// still eight roundings, and a larger share would refuse proofs whose trials are merely uneven.
const EVERY_TRIAL: f64 = 0.25;
/// The size of a point at zero, where a checker's products underflow: 2 to this power.
const UNDERFLOW: i32 = -100;
/// The doubt that may thicken a ball across the equalities, in half-ranges.
const MAX_THICKENING: f64 = 1e-7;
/// Ranges far from zero put doubt in every trial, so there the limit is on the passes' weight.
const MAX_LEVERAGE: f64 = 1e5;

/// Sizes of points, to which a checker's rounding is proportional.
pub(super) struct Rounding {
    /// The inverse of each half-range, rounded up to keep sums short; zero for a fixed variable.
    scales: Vec<Rational>,
    /// The size of the largest point within the ranges.
    largest: Rational,
    rate: Rational,
    rate_on_every_trial: Rational,
}

/// Weighted sums of the sizes of a witness's trials.
#[derive(Default)]
pub(super) struct Leverage {
    pub(super) passes: Rational,
    /// Failures and passes, less the witness's mass at the largest size within the ranges. That
    /// much is free, because a ball counts as passing only if rounding cannot make it fail.
    pub(super) excess: Rational,
}

impl Rounding {
    pub(super) fn new(problem: &Problem, work: &Work) -> Checked<Self> {
        let halves = problem.variables().iter().map(|v| v.exact_middle_and_half().1);
        let inverses = halves.map(|half| Rational::one().checked_div(&half).unwrap_or_default());
        let scales: Vec<_> =
            inverses.map(|inverse| double_above(&inverse)).collect::<Checked<_>>()?;
        Ok(Self {
            largest: work.dot(&scales, &furthest_from_zero(problem)?)?,
            scales,
            rate: exact(ROUNDING)?,
            rate_on_every_trial: exact(EVERY_TRIAL * ROUNDING)?,
        })
    }

    /// The sum of a point's absolute values, in half-ranges.
    pub(super) fn size(&self, point: &[Rational], work: &Work) -> Checked<Rational> {
        let sizes: Vec<Rational> = point.iter().map(Rational::abs).collect();
        Ok(work.dot(&self.scales, &sizes)? + Rational::power_of_two(UNDERFLOW))
    }

    pub(super) fn leverage(
        &self,
        failures: Rational,
        passes: Rational,
        mass: &Rational,
    ) -> Leverage {
        Leverage { excess: failures + &passes - mass * &self.largest, passes }
    }

    /// How far a checker's rounding could move a witness's sum.
    pub(super) fn doubt(&self, Leverage { passes, excess }: Leverage) -> Rational {
        (passes * &self.rate).max(excess * &self.rate_on_every_trial)
    }

    /// How far rounding could move one point within the ranges.
    pub(super) fn of_one_point(&self) -> Rational {
        &self.largest * &self.rate
    }

    /// The most doubt that may count as a ball's thickness across the equalities.
    pub(super) fn most_thickening(&self) -> Checked<Rational> {
        Ok(exact(MAX_THICKENING)?.max(exact(MAX_LEVERAGE)? * &self.rate * &self.largest))
    }
}

/// The least size, in the user's units, that a trial counts as when violations are compared. They
/// hold the checks' constants, which are as large as the ranges even for a trial at zero.
pub(super) fn least_size(problem: &Problem, work: &Work) -> Checked<Rational> {
    Ok(work.sum_of_sizes(&furthest_from_zero(problem)?)? * exact(EVERY_TRIAL)?)
}

/// Each variable's largest absolute value within its range.
pub(super) fn furthest_from_zero(problem: &Problem) -> Checked<Vec<Rational>> {
    let ranges = problem.variables().iter().map(|variable| variable.range());
    ranges.map(|[low, high]| Ok(exact(low)?.abs().max(exact(high)?.abs()))).collect()
}
