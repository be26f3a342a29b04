//! What is left to prove when optimising.

use unknown_lp_model::Transcript;

/// A bound is claimed at this share of the gap, which leaves the rest for rounding.
const CLAIMED: f64 = 0.98;

/// When optimising: the best pass's objective, and the bound that would end the run.
#[derive(Clone, Copy)]
pub(crate) struct Claim {
    pub(crate) best: f64,
    pub(crate) bound: f64,
}

impl Claim {
    /// The claim that goes with the trial of this index, if there is an objective.
    pub(crate) fn beyond(best: usize, transcript: &Transcript) -> Option<Self> {
        let (problem, goal) = (transcript.problem(), transcript.problem().objective()?);
        let best = goal.value(transcript.trials()[best].point());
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
