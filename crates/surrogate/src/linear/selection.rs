//! The posteriors of one check, which compete by how well each has predicted its answers.

use unknown_lp_model::{Domain, OracleKind};

use super::plane_prior::{self, Prior, TRUST_IN_HINTS};
use super::{PlanePosterior, Stump};

/// A posterior that is this far behind the dense one, in log evidence, is dropped to save time.
const PRUNING_GAP: f64 = 10.0;
/// In fewer dimensions than this, a sparse plane is hardly simpler than a dense one.
const SPARSE_FROM: usize = 5;

#[derive(Debug)]
pub(super) struct ModelSelection {
    /// It assumes least, so it is always kept, and proofs follow it.
    pub(super) dense: PlanePosterior,
    sparse: Option<PlanePosterior>,
    hinted: Option<PlanePosterior>,
    /// It stays true when the hints are refuted, which counts against those of other checks.
    has_hints: bool,
    stump: Option<Stump>,
    read: usize,
}

/// The log odds on each kind of posterior against the dense: for one check, or shared by them all.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Odds {
    sparse: f64,
    hinted: f64,
    stump: f64,
}

impl ModelSelection {
    pub(super) fn new(check: usize, name: &str, domain: &Domain) -> Self {
        let (problem, dimension) = (domain.problem(), domain.dimension());
        let (hints, has_axes) = (plane_prior::hints(name, domain), plane_prior::has_axes(domain));
        // Under `all`, a sparse posterior doubles the time and saves no trials.
        let is_sparse = has_axes && dimension >= SPARSE_FROM && problem.oracle() != OracleKind::All;
        let posterior = |prior| PlanePosterior::new(check, prior);
        let hinted = hints.as_ref().and_then(|hints| Prior::hinted(domain, hints)).map(posterior);
        Self {
            dense: posterior(Prior::dense(dimension)),
            sparse: is_sparse.then(|| posterior(Prior::sparse(dimension))),
            has_hints: hinted.is_some(),
            hinted,
            stump: has_axes.then(|| Stump::new(dimension, hints.as_deref())),
            read: 0,
        }
    }

    /// Takes in the new trials, of which `passes` says what is known.
    pub(super) fn update(&mut self, passes: impl Fn(usize) -> Option<bool>, trials: &[Vec<f64>]) {
        self.dense.update(&passes, trials);
        for rival in [&mut self.sparse, &mut self.hinted] {
            rival.iter_mut().for_each(|rival| rival.update(&passes, trials));
            rival.take_if(|rival| rival.log_evidence < self.dense.log_evidence - PRUNING_GAP);
        }
        if let Some(stump) = &mut self.stump {
            for (trial, position) in trials.iter().enumerate().skip(self.read) {
                passes(trial).into_iter().for_each(|passed| stump.observe(position, passed));
            }
        }
        self.stump.take_if(|stump| stump.log_evidence() == f64::NEG_INFINITY);
        self.read = trials.len();
    }

    /// The likeliest of the Gaussian posteriors.
    pub(super) fn leader(&self, shared: Odds) -> &PlanePosterior {
        let own = self.odds();
        let (sparse, hinted) = (own.sparse + shared.sparse, own.hinted + shared.hinted);
        match (&self.sparse, &self.hinted) {
            (_, Some(posterior)) if hinted > sparse.max(0.0) => posterior,
            (Some(posterior), _) if sparse > 0.0 => posterior,
            _ => &self.dense,
        }
    }

    /// The posterior that it is a limit on one variable, and the chance of that.
    pub(super) fn stump(&self, shared: Odds) -> Option<(&Stump, f64)> {
        Some((self.stump.as_ref()?, logistic(self.odds().stump + shared.stump)))
    }

    /// What its own answers say for each kind. Failures alone say little, and a Gaussian predicts
    /// them badly, so they count only where they rule a kind out.
    fn odds(&self) -> Odds {
        let against_dense = |log_evidence: Option<f64>| match log_evidence {
            Some(log_evidence) if self.dense.has_passed() => log_evidence - self.dense.log_evidence,
            Some(_) => 0.0,
            None => f64::NEG_INFINITY,
        };
        Odds {
            sparse: against_dense(self.sparse.as_ref().map(|posterior| posterior.log_evidence)),
            hinted: against_dense(self.hinted.as_ref().map(|posterior| posterior.log_evidence)),
            stump: against_dense(self.stump.as_ref().map(Stump::log_evidence)),
        }
    }
}

impl Odds {
    /// Checks tend to be alike, so what is learnt of some is expected of the rest.
    pub(super) fn shared_by<'a>(checks: impl Iterator<Item = &'a ModelSelection>) -> Self {
        let odds: Vec<(Odds, bool)> = checks.map(|check| (check.odds(), check.has_hints)).collect();
        let hinted = odds.iter().filter(|(_, is_hinted)| *is_hinted);
        Self {
            sparse: shared_odds(odds.iter().map(|(odds, _)| odds.sparse)),
            hinted: shared_odds(hinted.map(|(odds, _)| odds.hinted)) + TRUST_IN_HINTS,
            stump: shared_odds(odds.iter().map(|(odds, _)| odds.stump)),
        }
    }
}

/// The log odds that one more check is of a kind, given those from each check's own answers. Either
/// few checks are of the kind, or half, or nearly all.
fn shared_odds(odds: impl Iterator<Item = f64>) -> f64 {
    const SHARES: [f64; 3] = [0.02, 0.5, 0.98];
    let mut weights = [1.0; 3];
    for chance in odds.map(logistic) {
        let total: f64 = weights.iter().sum();
        for (weight, share) in weights.iter_mut().zip(SHARES) {
            *weight *= (share * chance + (1.0 - share) * (1.0 - chance)) / total;
        }
    }
    let mean = weights.iter().zip(SHARES).map(|(weight, share)| weight * share).sum::<f64>()
        / weights.iter().sum::<f64>();
    (mean / (1.0 - mean)).ln()
}

fn logistic(log_odds: f64) -> f64 {
    1.0 / (1.0 + (-log_odds).exp())
}
