//! A belief about each check on its own, from the trials that it is known to pass or fail.

use std::collections::{BTreeMap, BTreeSet};

use unknown_lp_geometry::Solving;
use unknown_lp_model::{Transcript, Trial};
use unknown_lp_numbers::vector::lifted;

use super::rivals::{Odds, Rivals};
use super::{Belief, Limit};
use crate::coordinates::Position;

/// The most numbers in all the covariances, and the most checks. Past either, only the checks
/// that failed most lately have beliefs.
const MAX_NUMBERS: usize = 10_000_000;
const MAX_CHECKS: usize = 1000;

#[derive(Debug, Default)]
pub(crate) struct Separate {
    beliefs: BTreeMap<usize, Rivals>,
    shared: Odds,
    /// The homogeneous position of each trial read.
    lifted: Vec<Vec<f64>>,
    /// A guessed place for each check in the checker's order.
    ranks: Option<Vec<usize>>,
}

impl Separate {
    /// Beliefs that take a trial to pass every check that is ranked before the one that it names.
    pub(crate) fn assuming(ranks: Vec<usize>) -> Self {
        Self { ranks: Some(ranks), ..Self::default() }
    }

    /// The likeliest belief about each check, for hunts.
    pub(crate) fn iter(&self) -> impl Iterator<Item = &Belief> + Clone {
        self.beliefs.values().map(|rivals| rivals.leader(self.shared))
    }

    /// The belief about each check that assumes least, for proofs.
    pub(crate) fn dense(&self) -> impl Iterator<Item = &Belief> + Clone {
        self.beliefs.values().map(|rivals| &rivals.dense)
    }

    /// Each check's likeliest belief and, if it may be a limit on one variable, that and its chance.
    pub(crate) fn limits(&self) -> impl Iterator<Item = (&Belief, Option<(&Limit, f64)>)> {
        self.iter().zip(self.beliefs.values().map(|rivals| rivals.limit(self.shared)))
    }

    pub(crate) fn rank(&self, check: usize) -> usize {
        self.ranks.as_ref().map_or(check, |ranks| ranks.get(check).copied().unwrap_or(usize::MAX))
    }

    /// Takes in the trials that the transcript has gained.
    pub(crate) fn updated(&mut self, transcript: &Transcript) -> &Self {
        let trials = transcript.trials();
        let fresh = &trials[self.lifted.len()..];
        if fresh.is_empty() {
            return self;
        }
        self.lifted.extend(fresh.iter().map(|trial| lifted(trial.position())));
        self.track(fresh, transcript);
        let mut beliefs = std::mem::take(&mut self.beliefs);
        for (&check, belief) in &mut beliefs {
            let assumed = |trial| self.is_ranked_before(check, trial).then_some(true);
            let passes = |t: usize| transcript.passes(&trials[t], check).or(assumed(&trials[t]));
            belief.update(passes, &self.lifted);
        }
        self.shared = Odds::shared_by(beliefs.values());
        self.beliefs = beliefs;
        self
    }

    /// The positions at which a check failed.
    pub(crate) fn failures<'a>(&'a self, belief: &'a Belief) -> impl Iterator<Item = &'a [f64]> {
        belief.failures().map(|trial| &self.lifted[trial][..self.lifted[trial].len() - 1])
    }

    /// Whether the answers show that some check fails at a position.
    pub(crate) fn rules_out(&self, position: &Position, backend: &Solving) -> bool {
        self.dense().any(|belief| belief.rules_out(position, &self.lifted, backend))
    }

    /// Whether a guessed order puts a check before the one that a trial names.
    fn is_ranked_before(&self, check: usize, trial: &Trial) -> bool {
        let named = trial.failed().first().filter(|_| self.ranks.is_some());
        named.is_some_and(|&named| self.rank(check) < self.rank(named))
    }

    /// Gives a belief to each plane that has just failed, if need be in place of an idle one.
    fn track(&mut self, fresh: &[Trial], transcript: &Transcript) {
        let dimension = transcript.domain().dimension();
        let is_plane = |&check: &usize| transcript.problem().is_plane(&transcript.checks()[check]);
        let limit = (MAX_NUMBERS / (dimension + 1).pow(2)).min(MAX_CHECKS);
        let failed = || fresh.iter().rev().flat_map(Trial::failed).copied().filter(is_plane);
        let busy: BTreeSet<usize> = failed().collect();
        let mut idle: Vec<&Belief> =
            self.dense().filter(|belief| !busy.contains(&belief.check)).collect();
        let excess = (busy.len() + idle.len()).saturating_sub(limit);
        if excess > 0 {
            idle.sort_by_cached_key(|belief| belief.failures().last());
            let dropped: BTreeSet<usize> =
                idle.iter().take(excess).map(|belief| belief.check).collect();
            self.beliefs.retain(|check, _| !dropped.contains(check));
        }
        for check in failed() {
            if self.beliefs.len() < limit {
                self.beliefs.entry(check).or_insert_with(|| {
                    Rivals::new(check, &transcript.checks()[check], transcript.domain())
                });
            }
        }
    }
}
