//! What is left to prove when optimising a linear sum.

use unknown_lp_model::Problem;

/// A bound is claimed at this share of the gap, which leaves the rest for rounding.
const CLAIMED: f64 = 0.98;

/// The best pass's objective, and the bound that would end the run.
#[derive(Clone, Copy)]
pub(crate) struct Claim {
    pub(crate) best: f64,
    pub(crate) bound: f64,
}

impl Claim {
    /// The claim that goes with the best objective so far, if a bound can be proved at all.
    pub(crate) fn beyond(best: Option<f64>, problem: &Problem) -> Option<Self> {
        let (best, goal) = (best?, problem.objective().filter(|_| problem.may_have_planes())?);
        let span = goal.span(problem.variables());
        // A constant objective has no span, and any other value bounds it.
        let gap = if span > 0.0 {
            CLAIMED * problem.gap() * span
        } else {
            best.abs().max(1.0) * f64::EPSILON
        };
        Some(Self { best, bound: best + goal.sense() * gap })
    }

    /// A bound a little further out, which is still within the gap.
    pub(crate) fn looser_bound(self) -> f64 {
        self.best + (self.bound - self.best) / CLAIMED.sqrt()
    }
}
