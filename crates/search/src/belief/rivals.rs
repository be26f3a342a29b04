//! The beliefs about one check, which compete by how well each has predicted its answers.

use unknown_lp_model::{Domain, OracleKind};

use super::prior::{self, Prior, TRUST_IN_HINTS};
use super::{Belief, Limit};

/// A belief that is this far behind the dense one, in log evidence, is dropped to save time.
const HOPELESS: f64 = 10.0;
/// In fewer dimensions than this, a sparse plane is hardly simpler than a dense one.
const SPARSE_FROM: usize = 5;

#[derive(Debug)]
pub(crate) struct Rivals {
    /// It assumes least, so it is always kept, and proofs follow it.
    pub(super) dense: Belief,
    sparse: Option<Belief>,
    hinted: Option<Belief>,
    /// It stays true when the hints are refuted, which counts against those of other checks.
    has_hints: bool,
    limit: Option<Limit>,
    read: usize,
}

/// The log odds on each kind of belief against the dense: for one check, or shared by them all.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Odds {
    sparse: f64,
    hinted: f64,
    limit: f64,
}

impl Rivals {
    pub(super) fn new(check: usize, name: &str, domain: &Domain) -> Self {
        let (problem, dimension) = (domain.problem(), domain.dimension());
        let (hints, has_axes) = (prior::hints(name, domain), prior::has_axes(domain));
        // Under `all`, a sparse belief doubles the time and saves no trials.
        let is_sparse = has_axes && dimension >= SPARSE_FROM && problem.oracle() != OracleKind::All;
        let belief = |prior| Belief::new(check, prior);
        let hinted = hints.as_ref().and_then(|hints| Prior::hinted(domain, hints)).map(belief);
        Self {
            dense: belief(Prior::dense(dimension)),
            sparse: is_sparse.then(|| belief(Prior::sparse(dimension))),
            has_hints: hinted.is_some(),
            hinted,
            limit: has_axes.then(|| Limit::new(dimension, hints.as_deref())),
            read: 0,
        }
    }

    /// Takes in the new trials, of which `passes` says what is known.
    pub(super) fn update(&mut self, passes: impl Fn(usize) -> Option<bool>, trials: &[Vec<f64>]) {
        self.dense.update(&passes, trials);
        for rival in [&mut self.sparse, &mut self.hinted] {
            rival.iter_mut().for_each(|rival| rival.update(&passes, trials));
            rival.take_if(|rival| rival.evidence < self.dense.evidence - HOPELESS);
        }
        if let Some(limit) = &mut self.limit {
            for (trial, position) in trials.iter().enumerate().skip(self.read) {
                passes(trial).into_iter().for_each(|passed| limit.observe(position, passed));
            }
        }
        self.limit.take_if(|limit| limit.evidence() == f64::NEG_INFINITY);
        self.read = trials.len();
    }

    /// The likeliest of the Gaussian beliefs.
    pub(super) fn leader(&self, shared: Odds) -> &Belief {
        let own = self.odds();
        let (sparse, hinted) = (own.sparse + shared.sparse, own.hinted + shared.hinted);
        match (&self.sparse, &self.hinted) {
            (_, Some(belief)) if hinted > sparse.max(0.0) => belief,
            (Some(belief), _) if sparse > 0.0 => belief,
            _ => &self.dense,
        }
    }

    /// The belief that it is a limit on one variable, and the chance of that.
    pub(super) fn limit(&self, shared: Odds) -> Option<(&Limit, f64)> {
        Some((self.limit.as_ref()?, logistic(self.odds().limit + shared.limit)))
    }

    /// What its own answers say for each kind. Failures alone say little, and a Gaussian predicts
    /// them badly, so they count only where they rule a kind out.
    fn odds(&self) -> Odds {
        let against_dense = |evidence: Option<f64>| match evidence {
            Some(evidence) if self.dense.has_passed() => evidence - self.dense.evidence,
            Some(_) => 0.0,
            None => f64::NEG_INFINITY,
        };
        Odds {
            sparse: against_dense(self.sparse.as_ref().map(|belief| belief.evidence)),
            hinted: against_dense(self.hinted.as_ref().map(|belief| belief.evidence)),
            limit: against_dense(self.limit.as_ref().map(Limit::evidence)),
        }
    }
}

impl Odds {
    /// Checks tend to be alike, so what is learnt of some is expected of the rest.
    pub(super) fn shared_by<'a>(checks: impl Iterator<Item = &'a Rivals>) -> Self {
        let odds: Vec<(Odds, bool)> = checks.map(|check| (check.odds(), check.has_hints)).collect();
        let hinted = odds.iter().filter(|(_, is_hinted)| *is_hinted);
        Self {
            sparse: shared_odds(odds.iter().map(|(odds, _)| odds.sparse)),
            hinted: shared_odds(hinted.map(|(odds, _)| odds.hinted)) + TRUST_IN_HINTS,
            limit: shared_odds(odds.iter().map(|(odds, _)| odds.limit)),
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
