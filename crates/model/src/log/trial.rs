//! One answered trial, and what is known of each check there.

use crate::{Evidence, OracleKind, Problem};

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
    /// Whether its suite left out a test that was known by then.
    pub(super) left_out_a_test: bool,

    pub(super) measured: Option<f64>,
    /// In the order of the problem's readings.
    pub(super) readings: Vec<Evidence>,
}

/// What is known of the checks that an outcome does not mention.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Rest {
    Passed,
    /// The checker ran no others. So one that a later trial names becomes unknown here.
    Absent,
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
        self.has_no_others() && self.items.iter().all(|(_, status)| *status == Status::Passed)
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

    /// What it gave for a reading, by its index in [`Problem::readings`].
    #[doc(hidden)]
    pub fn reading(&self, reading: usize) -> Evidence {
        self.readings[reading]
    }

    /// Whether more may be added to it, as it was itemised and has something unknown.
    #[doc(hidden)]
    pub fn is_partial(&self, problem: &Problem) -> bool {
        self.is_itemised
            && (!self.knows_every_mark(problem) || self.readings.contains(&Evidence::NotRun))
    }

    /// Whether every check that has no reading is known to have passed.
    #[doc(hidden)]
    pub fn passes_apart_from_readings(&self, problem: &Problem) -> bool {
        self.knows_every_mark(problem)
            && self.failed.iter().all(|&check| check < problem.ends().len())
    }

    fn knows_every_mark(&self, problem: &Problem) -> bool {
        let mut marks = self.items.iter().filter(|(check, _)| *check >= problem.ends().len());
        self.has_no_others() && marks.all(|(_, status)| *status == Status::Passed)
    }

    /// Whether no check is unknown apart from those among its items.
    pub(super) fn has_no_others(&self) -> bool {
        matches!(self.rest, Rest::Passed | Rest::Absent)
    }

    /// Whether it has failed, or can never pass for want of a reading.
    #[doc(hidden)]
    pub fn has_missed(&self, problem: &Problem) -> bool {
        self.has_failed() || (!self.passed() && self.lacks_a_reading(problem))
    }

    /// Whether a reading that has a limit, or the objective, could not be taken. A test that does not run
    /// where nothing fails counts as such.
    #[doc(hidden)]
    pub fn lacks_a_reading(&self, problem: &Problem) -> bool {
        let objective = problem.measured().and_then(|name| problem.reading(name));
        // A failure need not give the objective.
        let objective = objective.filter(|_| !self.has_failed());
        let mut needed = problem.ends().iter().map(|end| end.reading).chain(objective);
        needed.any(|reading| self.readings[reading] == Evidence::NotTaken)
            || (self.left_out_a_test && !self.has_failed())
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
