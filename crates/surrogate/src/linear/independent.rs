//! A posterior of each check on its own, from the trials that it is known to pass or fail.

use std::collections::{BTreeMap, BTreeSet};

use unknown_lp_geometry::Solving;
use unknown_lp_model::{Transcript, Trial};
use unknown_lp_numbers::vector::lifted;

use super::selection::{ModelSelection, Odds};
use super::{PlanePosterior, Stump};

/// The most numbers in all the covariances, and the most checks. Past either, only the checks
/// that failed most lately have posteriors.
const MAX_NUMBERS: usize = 10_000_000;
const MAX_CHECKS: usize = 1000;

/// A posterior for each linear check that has failed.
#[derive(Debug, Default)]
pub struct IndependentPlanes {
    posteriors: BTreeMap<usize, ModelSelection>,
    shared: Odds,
    /// The homogeneous position of each trial read.
    lifted: Vec<Vec<f64>>,
    /// A guessed place for each check in the checker's order.
    ranks: Option<Vec<usize>>,
}

impl IndependentPlanes {
    /// Posteriors that take a trial to pass every check that is ranked before the one that it names.
    pub(super) fn assuming(ranks: Vec<usize>) -> Self {
        Self { ranks: Some(ranks), ..Self::default() }
    }

    /// The likeliest posterior of each check, for searches.
    pub fn iter(&self) -> impl Iterator<Item = &PlanePosterior> + Clone {
        self.posteriors.values().map(|rivals| rivals.leader(self.shared))
    }

    /// The posterior of each check that assumes least, for proofs.
    pub fn dense(&self) -> impl Iterator<Item = &PlanePosterior> + Clone {
        self.posteriors.values().map(|rivals| &rivals.dense)
    }

    /// Each check's likeliest posterior and, if it may be a limit on one variable, that and its chance.
    pub fn stumps(&self) -> impl Iterator<Item = (&PlanePosterior, Option<(&Stump, f64)>)> {
        self.iter().zip(self.posteriors.values().map(|rivals| rivals.stump(self.shared)))
    }

    /// A check's place in the checker's order, as listed or guessed.
    pub fn rank(&self, check: usize) -> usize {
        self.ranks.as_ref().map_or(check, |ranks| ranks.get(check).copied().unwrap_or(usize::MAX))
    }

    /// Takes in the trials that the transcript has gained.
    pub fn updated(&mut self, transcript: &Transcript) -> &Self {
        let trials = transcript.trials();
        let fresh = &trials[self.lifted.len()..];
        if fresh.is_empty() {
            return self;
        }
        self.lifted.extend(fresh.iter().map(|trial| lifted(trial.position())));
        self.track(fresh, transcript);
        let mut posteriors = std::mem::take(&mut self.posteriors);
        for (&check, posterior) in &mut posteriors {
            let assumed = |trial| self.is_ranked_before(check, trial).then_some(true);
            let passes = |t: usize| transcript.passes(&trials[t], check).or(assumed(&trials[t]));
            posterior.update(passes, &self.lifted);
        }
        self.shared = Odds::shared_by(posteriors.values());
        self.posteriors = posteriors;
        self
    }

    /// The positions at which a check failed.
    pub fn failures<'a>(
        &'a self,
        posterior: &'a PlanePosterior,
    ) -> impl Iterator<Item = &'a [f64]> {
        posterior.failures().map(|trial| &self.lifted[trial][..self.lifted[trial].len() - 1])
    }

    /// Whether the answers show that some check fails at a position.
    pub fn rules_out(&self, position: &[f64], backend: &Solving) -> bool {
        self.dense().any(|posterior| posterior.rules_out(position, &self.lifted, backend))
    }

    /// Whether a guessed order puts a check before the one that a trial names.
    fn is_ranked_before(&self, check: usize, trial: &Trial) -> bool {
        let named = trial.named().filter(|_| self.ranks.is_some());
        named.is_some_and(|named| self.rank(check) < self.rank(named))
    }

    /// Gives a posterior to each plane that has just failed, if need be in place of an idle one.
    fn track(&mut self, fresh: &[Trial], transcript: &Transcript) {
        let dimension = transcript.domain().dimension();
        let is_plane = |&check: &usize| transcript.is_plane(check);
        let capacity = (MAX_NUMBERS / (dimension + 1).pow(2)).min(MAX_CHECKS);
        let failed = || fresh.iter().rev().flat_map(Trial::failed).copied().filter(is_plane);
        let busy: BTreeSet<usize> = failed().collect();
        let mut idle: Vec<&PlanePosterior> =
            self.dense().filter(|posterior| !busy.contains(&posterior.check)).collect();
        let excess = (busy.len() + idle.len()).saturating_sub(capacity);
        if excess > 0 {
            idle.sort_by_cached_key(|posterior| posterior.failures().last());
            let dropped: BTreeSet<usize> =
                idle.iter().take(excess).map(|posterior| posterior.check).collect();
            self.posteriors.retain(|check, _| !dropped.contains(check));
        }
        for check in failed() {
            if self.posteriors.len() < capacity {
                self.posteriors.entry(check).or_insert_with(|| {
                    ModelSelection::new(check, &transcript.checks()[check], transcript.domain())
                });
            }
        }
    }
}
