//! One answered trial, and what is known of each check there.

use crate::{OracleKind, Problem};

/// What is known of one check at one trial.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// It is known to have passed.
    Passed,
    /// It is known to have failed.
    Failed,
    /// It was not run, or the answer does not say. That is no evidence either way.
    Unknown,
}

/// An answered trial.
#[derive(Clone, Debug, PartialEq)]
pub struct Trial {
    pub(super) point: Vec<f64>,
    pub(super) position: Vec<f64>,
    pub(super) in_domain: bool,
    pub(super) failed: Vec<usize>,
    /// The other checks that the outcome spoke of one by one, in increasing order.
    pub(super) items: Vec<(usize, Status)>,
    pub(super) rest: Rest,
    pub(super) is_itemised: bool,
    pub(super) measured: Option<f64>,
    pub(super) values: Vec<(String, f64)>,
}

/// What is known of the checks that an outcome does not mention.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Rest {
    Passed,
    /// The checker stopped at this check, so only the earlier ones passed.
    PassedBefore(usize),
    Unknown,
}

impl Trial {
    /// The point that was run, in the user's units.
    pub fn point(&self) -> &[f64] {
        &self.point
    }

    /// The nearest position in the [`Domain`](crate::Domain).
    pub fn position(&self) -> &[f64] {
        &self.position
    }

    /// Whether the point is on the equalities and fixed values, so that its position stands for it.
    pub fn in_domain(&self) -> bool {
        self.in_domain
    }

    /// What is known of a check, by its index in [`Transcript::checks`](crate::Transcript::checks).
    pub fn status(&self, check: usize) -> Status {
        if self.failed.binary_search(&check).is_ok() {
            return Status::Failed;
        }
        match (self.items.binary_search_by_key(&check, |item| item.0), self.rest) {
            (Ok(index), _) => self.items[index].1,
            (_, Rest::Passed) => Status::Passed,
            (_, Rest::PassedBefore(stop)) if check < stop => Status::Passed,
            _ => Status::Unknown,
        }
    }

    /// The checks that are known to have failed, as increasing indices.
    pub fn failed(&self) -> &[usize] {
        &self.failed
    }

    /// Whether every check is known to have passed.
    pub fn passed(&self) -> bool {
        !self.has_failed() && self.is_complete()
    }

    /// Whether the status of every check is known.
    #[doc(hidden)]
    pub fn is_complete(&self) -> bool {
        self.rest == Rest::Passed && self.items.iter().all(|(_, status)| *status == Status::Passed)
    }

    /// Whether some check is known to have failed. A trial that was partly run may have neither
    /// failed nor [passed](Self::passed).
    pub fn has_failed(&self) -> bool {
        !self.failed.is_empty()
    }

    /// Whether its [answer](crate::Transcript::answer) is all that the oracle kind says it is.
    /// Otherwise only the [status](Self::status) of each check can be relied on.
    #[doc(hidden)]
    pub fn follows_oracle(&self) -> bool {
        !self.is_itemised || self.passed()
    }

    /// The one check that the oracle picked to name, as the first or the worst to fail.
    #[doc(hidden)]
    pub fn named(&self) -> Option<usize> {
        match self.failed[..] {
            [only] if self.follows_oracle() => Some(only),
            _ => None,
        }
    }

    /// The objective that the checker measured, if it did.
    pub fn measured(&self) -> Option<f64> {
        self.measured
    }

    /// Its objective: the problem's linear sum at its point, or the value that was measured.
    #[doc(hidden)]
    pub fn objective(&self, problem: &Problem) -> Option<f64> {
        problem.objective().map(|sum| sum.value(&self.point)).or(self.measured)
    }

    /// The [number](crate::Evidence::Value) that it gave under a name, if any.
    pub fn value(&self, name: &str) -> Option<f64> {
        self.values.iter().find(|(own, _)| own == name).map(|(_, value)| *value)
    }

    /// A number that is larger for a trial that came nearer to passing, as far as names can tell.
    #[doc(hidden)]
    pub fn nearness(&self, oracle: OracleKind) -> usize {
        match (oracle, self.failed()) {
            (OracleKind::First, [first, ..]) => *first,
            (_, failed) => {
                let unknown = self.items.iter().filter(|(_, status)| *status == Status::Unknown);
                usize::MAX - failed.len() - unknown.count()
            }
        }
    }
}
