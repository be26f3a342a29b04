//! Results that come late: what a trial still waits for, and how more is added to it.

use crate::{Answer, Evidence, Outcome, Status, Transcript, Trial, TrialError};

/// Two values within this share of each other are one, as a spreadsheet keeps only so many digits.
const SAME: f64 = 1e-9;
/// What is pending where a trial awaits a verdict on checks that nobody has named yet.
const OTHER_CHECKS: &str = "other checks";

impl Transcript {
    /// The names of the readings that a trial has not given yet, and of the other checks that are
    /// unknown there.
    pub fn pending(&self, trial: &Trial) -> Vec<&str> {
        let problem = self.problem();
        let readings = problem.readings().iter().zip(&trial.readings);
        let readings = readings.filter(|(_, it)| **it == Evidence::NotRun && trial.is_itemised);
        let marks = self.marks().filter(|&(check, _)| trial.status(check) == Status::Unknown);
        let mut marks: Vec<&str> = marks.map(|(_, name)| name).collect();
        if marks.is_empty() && !trial.has_no_others() && !trial.has_failed() {
            marks.push(OTHER_CHECKS);
        }
        readings.map(|(name, _)| name.as_str()).chain(marks).collect()
    }

    /// Whether a trial has no failure, and something [pending](Self::pending).
    #[doc(hidden)]
    pub fn is_waiting(&self, trial: &Trial) -> bool {
        !trial.has_failed() && !self.pending(trial).is_empty()
    }

    /// All that two outcomes of one trial say. A failure may come late, but nothing else that was
    /// known may change.
    #[doc(hidden)]
    pub fn joined(
        &self,
        point: &[f64],
        earlier: &Outcome,
        later: &Outcome,
    ) -> Result<Outcome, TrialError> {
        let ((known, _), (said, _)) = (self.judge(point, earlier)?, self.judge(point, later)?);
        if *later == Outcome::Skipped {
            let untaken =
                self.pending(&known).into_iter().filter(|it| self.problem().reading(it).is_some());
            return Ok(untaken.fold(earlier.clone(), |it, name| it.with(name, Evidence::NotTaken)));
        }
        let mut items = later.items().clone();
        for (check, name) in self.marks() {
            let is_called_a_pass = items.get(name) == Some(&Evidence::Passed)
                || (later.rest() == Some(&Answer::Pass) && !items.contains_key(name));
            // A late failure says nothing of the checks that are still pending.
            let evidence = match (known.status(check), said.status(check)) {
                (Status::Failed, _) if is_called_a_pass => {
                    return Err(TrialError::Differs(name.into()));
                }
                (Status::Failed, _) | (_, Status::Failed) => Evidence::Failed,
                (Status::Passed, _) => Evidence::Passed,
                _ if is_called_a_pass => Evidence::Passed,
                _ => Evidence::NotRun,
            };
            items.insert(name.into(), evidence);
        }
        let measured = self.problem().measured().zip(earlier.measured().map(Evidence::Value));
        for (name, evidence) in measured.into_iter().chain(earlier.readings()) {
            let again = later.readings().find(|(own, _)| *own == name).map(|(_, again)| again);
            let again = again.or(later
                .measured()
                .filter(|_| self.problem().measured() == Some(name))
                .map(Evidence::Value));
            match again {
                Some(_) if evidence == Evidence::NotTaken => {}
                Some(again) if !evidence.is_like(again) => {
                    return Err(TrialError::Differs(name.into()));
                }
                _ => drop(items.insert(name.into(), evidence)),
            }
        }
        let rest = match (earlier.rest(), later.rest()) {
            (Some(_), None) if known.has_no_others() => Some(Answer::Pass),
            (_, rest) => rest.cloned(),
        };
        let joined = Outcome::from_parts(items, rest, earlier.measured().or(later.measured()));
        Ok(joined.whole_if(earlier.is_whole() || later.is_whole()))
    }

    /// Whether a trial is known to bear out all that an outcome says of the checks and the readings.
    #[doc(hidden)]
    pub fn shows(&self, trial: &Trial, outcome: &Outcome) -> bool {
        let Ok((said, new)) = self.judge(trial.point(), outcome) else { return false };
        let is_borne_out =
            |check| [Status::Unknown, trial.status(check)].contains(&said.status(check));
        let was_read =
            |(said, own): (&Evidence, &Evidence)| *said == Evidence::NotRun || said.is_like(*own);
        match outcome {
            Outcome::Skipped => false,
            _ if !said.is_itemised => trial.follows_oracle() && said.failed == trial.failed,
            _ => {
                new.is_empty()
                    && (0..self.checks().len()).all(is_borne_out)
                    && said.readings.iter().zip(&trial.readings).all(was_read)
            }
        }
    }
}

impl Evidence {
    fn is_like(self, other: Self) -> bool {
        let is_near = |(a, b): (f64, f64)| (a - b).abs() <= SAME * a.abs();
        std::mem::discriminant(&self) == std::mem::discriminant(&other)
            && self.number().zip(other.number()).is_none_or(is_near)
    }
}
