//! The trials so far: the only state that matters.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::sync::OnceLock;

use unknown_lp_numbers::vector::key;

use super::flatness;
use super::trial::Rest;
use crate::{Answer, Domain, End, Flat, OracleKind, Outcome, Problem, Status, Trial, TrialError};

/// What a reading with no value adds to a trial's shortfall. It is worse than most misses.
const UNREAD: f64 = 2.0;

/// The answered trials of a problem, in the order of their answers.
#[derive(Clone, Debug)]
pub struct Transcript {
    domain: Domain,
    trials: Vec<Trial>,
    /// Kept apart from the trials, so that no proof can cite one.
    skipped: Vec<Vec<f64>>,
    skipped_keys: HashSet<Vec<u64>>,
    checks: Vec<String>,
    check_by_name: HashMap<String, usize>,
    trials_by_point: HashMap<Vec<u64>, Vec<usize>>,
    /// The readings that were given, and that the problem does not name.
    undeclared: BTreeSet<String>,
    /// For each end of a limit, the sum of the logs of the readings' distances from it, and their count.
    distances: Vec<(f64, f64)>,
    /// Each reading's plane, once that has been asked for.
    planes: OnceLock<Vec<Option<Flat>>>,
}

impl Transcript {
    /// A transcript with no trials.
    pub fn new(domain: Domain) -> Self {
        let (ends, listed) =
            (domain.problem().ends(), domain.problem().checks().unwrap_or_default());
        let checks: Vec<String> =
            ends.iter().map(|end| &end.check).chain(listed).cloned().collect();
        let (check_by_name, distances) =
            (checks.iter().cloned().zip(0..).collect(), vec![(0.0, 0.0); ends.len()]);
        let (trials, skipped, skipped_keys, trials_by_point, undeclared, planes) =
            Default::default();
        Self {
            domain,
            trials,
            skipped,
            skipped_keys,
            checks,
            check_by_name,
            trials_by_point,
            undeclared,
            distances,
            planes,
        }
    }

    /// The domain.
    pub fn domain(&self) -> &Domain {
        &self.domain
    }

    /// The problem.
    pub fn problem(&self) -> &Problem {
        self.domain.problem()
    }

    /// The trials.
    pub fn trials(&self) -> &[Trial] {
        &self.trials
    }

    /// The points of the trials that gave no answer.
    pub fn skipped(&self) -> &[Vec<f64>] {
        &self.skipped
    }

    /// Whether a trial at exactly this point was answered or skipped.
    pub fn has_tried(&self, point: &[f64]) -> bool {
        self.find(point).is_some() || self.skipped_keys.contains(&key(point))
    }

    /// The ends of the limits, and then the listed checks, or else those named so far in order of
    /// first appearance.
    pub fn checks(&self) -> &[String] {
        &self.checks
    }

    /// The checks that have no reading, each with its index.
    #[doc(hidden)]
    pub fn marks(&self) -> impl Iterator<Item = (usize, &str)> {
        self.checks.iter().map(String::as_str).enumerate().skip(self.problem().ends().len())
    }

    /// The index of a check.
    #[doc(hidden)]
    pub fn check_named(&self, name: &str) -> Option<usize> {
        self.check_by_name.get(name).copied()
    }

    /// The names of the readings that were given, and that the problem does not name.
    #[doc(hidden)]
    pub fn undeclared(&self) -> impl Iterator<Item = &str> {
        self.undeclared.iter().map(String::as_str).filter(|name| !self.is_mark(name))
    }

    /// The plane on which a reading lies, if there is one.
    #[doc(hidden)]
    pub fn plane_of(&self, reading: usize) -> Option<&Flat> {
        self.planes.get_or_init(|| flatness::planes(&self.domain, &self.trials))[reading].as_ref()
    }

    /// Whether a proof may take a check as a plane: the problem lets it, and so do its readings.
    #[doc(hidden)]
    pub fn is_plane(&self, check: usize) -> bool {
        self.problem().is_plane(&self.checks[check])
            && self.problem().ends().get(check).is_none_or(|end| self.is_flat(end))
    }

    /// Whether [that](Self::is_plane) holds for every check, named or not.
    #[doc(hidden)]
    pub fn has_only_planes(&self) -> bool {
        self.problem().has_only_planes()
            && self.problem().ends().iter().all(|end| self.is_flat(end))
    }

    fn is_flat(&self, end: &End) -> bool {
        self.plane_of(end.reading).is_some_and(|flat| flat.is_shown)
    }

    /// The index of the best allowed pass or, without one, of the trial that came nearest.
    #[doc(hidden)]
    pub fn lead(&self) -> Option<usize> {
        let problem = self.problem();
        let rank = |trial: &Trial| {
            let gain = trial.objective(problem).map_or(f64::MIN, |value| problem.gain(value, 0.0));
            // Where the first failure hides the rest, a later one is nearer.
            let progress = if problem.oracle() == OracleKind::First && problem.ends().is_empty() {
                trial.nearness(problem.oracle())
            } else {
                0
            };
            (problem.accepts(trial.point()), trial.passed(), progress, -self.shortfall(trial), gain)
        };
        let ranks = self.trials.iter().map(rank).enumerate();
        ranks
            .reduce(|best, next| if next.1 >= best.1 { next } else { best })
            .map(|(index, _)| index)
    }

    /// How far a trial is from passing. A reading counts by how its miss compares with its usual
    /// distance from the limit, and any other check that has not passed counts as one.
    #[doc(hidden)]
    pub fn shortfall(&self, trial: &Trial) -> f64 {
        let of_check = |check: usize| {
            let Some(end) = self.problem().ends().get(check) else { return 1.0 };
            let Some(value) = trial.reading(end.reading).value() else { return UNREAD };
            let (sum, count) = self.distances[check];
            (-end.room(value) / (sum / count).exp()).ln_1p()
        };
        let unknown = trial.items.iter().filter(|(_, status)| *status == Status::Unknown);
        trial.failed.iter().copied().chain(unknown.map(|(check, _)| *check)).map(of_check).sum()
    }

    /// The index of the first trial at exactly this point.
    pub fn find(&self, point: &[f64]) -> Option<usize> {
        self.trials_at(point).next().map(|(index, _)| index)
    }

    /// Every trial at exactly this point, with its index.
    #[doc(hidden)]
    pub fn trials_at(&self, point: &[f64]) -> impl Iterator<Item = (usize, &Trial)> + use<'_> {
        let indices = self.trials_by_point.get(&key(point)).into_iter().flatten();
        indices.map(|&index| (index, &self.trials[index]))
    }

    /// A trial's answer, by name. One that has neither passed nor failed is a failure with no name.
    pub fn answer(&self, trial: &Trial) -> Answer {
        let names = trial.failed.iter().filter_map(|&check| self.checks.get(check));
        if trial.passed() { Answer::Pass } else { Answer::fail(names) }
    }

    /// Whether a trial is known to have passed a check, or to have failed it.
    pub fn passes(&self, trial: &Trial, check: usize) -> Option<bool> {
        let status = trial.status(check);
        (status != Status::Unknown).then_some(status == Status::Passed)
    }

    /// Whether a failure seems to hide other checks: by the oracle kind, or in the latest trial.
    #[doc(hidden)]
    pub fn hides_checks(&self) -> bool {
        let is_hidden =
            |trial: &Trial| self.marks().any(|(check, _)| trial.status(check) == Status::Unknown);
        (self.problem().oracle() != OracleKind::All && !self.problem().takes_readings())
            || self.trials.last().is_some_and(|trial| trial.has_failed() && is_hidden(trial))
    }

    /// The names of the checks that have no reading, and some status at a trial.
    #[doc(hidden)]
    pub fn checks_with(&self, status: Status, trial: &Trial) -> Vec<String> {
        let checks = self.marks().filter(|&(check, _)| trial.status(check) == status);
        checks.map(|(_, name)| name.into()).collect()
    }

    /// Says whether [`record`](Self::record) would accept a trial.
    pub fn admits(&self, point: &[f64], answer: &Answer) -> Result<(), TrialError> {
        self.judge(point, &answer.clone().into()).map(drop)
    }

    /// Says whether an outcome is a whole and fitting reply to a trial at this point.
    ///
    /// That is stricter than [`record_outcome`](Self::record_outcome): a pass must give the measured
    /// objective, unless it may be pending like other readings, and nothing else may be measured.
    #[doc(hidden)]
    pub fn admits_outcome(&self, point: &[f64], outcome: &Outcome) -> Result<(), TrialError> {
        let (trial, _) = self.judge(point, outcome)?;
        match (self.problem().measured(), trial.measured.or(outcome.measured())) {
            (Some(name), None) if trial.passed() && !self.problem().takes_readings() => {
                Err(TrialError::NotMeasured(name.into()))
            }
            (None, Some(_)) => Err(TrialError::NothingToMeasure),
            _ => Ok(()),
        }
    }

    /// Adds a trial that ended in any way. On an error, nothing changes.
    ///
    /// It also takes what was answered before the objective changed: a pass that has no measured
    /// value, and a value that is no longer wanted, which it leaves out.
    pub fn record_outcome(&mut self, point: &[f64], outcome: &Outcome) -> Result<(), TrialError> {
        let (trial, new_checks) = self.judge(point, outcome)?;
        if *outcome == Outcome::Skipped {
            self.skipped_keys.insert(key(point));
            self.skipped.push(point.to_vec());
            return Ok(());
        }
        let known = self.checks.len();
        self.checks.resize(known + new_checks.len(), String::new());
        if !new_checks.is_empty() {
            for earlier in self.trials.iter_mut().filter(|it| it.rest == Rest::Absent) {
                earlier.items.extend((known..self.checks.len()).map(|it| (it, Status::Unknown)));
            }
        }
        new_checks.iter().for_each(|(name, &check)| self.checks[check].clone_from(name));
        self.check_by_name.extend(new_checks);
        self.trials_by_point.entry(key(point)).or_default().push(self.trials.len());
        self.note_readings(&trial, outcome);
        self.trials.push(trial);
        Ok(())
    }

    fn note_readings(&mut self, trial: &Trial, outcome: &Outcome) {
        let problem = self.domain.problem();
        let undeclared = outcome.readings().filter(|(name, _)| problem.reading(name).is_none());
        self.undeclared.extend(undeclared.map(|(name, _)| name.to_owned()));
        for (end, (sum, count)) in problem.ends().iter().zip(&mut self.distances) {
            if let Some(value) =
                trial.reading(end.reading).value().filter(|&value| value != end.value)
            {
                *sum += end.room(value).abs().ln();
                *count += 1.0;
            }
        }
        self.planes.take();
    }

    /// Adds a trial. On an error, nothing changes.
    pub fn record(&mut self, point: &[f64], answer: &Answer) -> Result<&Trial, TrialError> {
        self.record_outcome(point, &answer.clone().into())?;
        Ok(&self.trials[self.trials.len() - 1])
    }
}
