//! What is expected of each check under comparisons: how large its units are, and which variables
//! it uses.
//!
//! Comparisons cannot show a tilt that all checks share, so only the prior can settle it. A check
//! in small units, or a slope of zero, settles it far better than a Gaussian prior does. So the
//! prior is a mixture of kinds of check, and each coefficient has a site that stands in for that.

use unknown_lp_model::{Domain, Hint};
use unknown_lp_numbers::vector::{add_scaled, axis};

use super::gaussian::{Form, Gaussian, MOST_SHRINKAGE, Site};
use super::plane_prior::{self, TRUST_IN_HINTS, USED};
use crate::prior::{Likelihood, Moments, Part, hinted_slope, mixed};

/// The sizes that a check's units may have, as powers of ten, and the prior spread of that power.
const DECADES: [f64; 7] = [-1.2, -0.8, -0.4, 0.0, 0.4, 0.8, 1.2];
const DECADE_SPREAD: f64 = 0.6;
/// The prior spread of an offset, where a normal has about length one. Only differences of offsets
/// are seen, so it is wider than for a check on its own.
const OFFSET_SPREAD: f64 = 0.7;
/// The prior odds on each sparse kind. More finds sparse checks sooner, and misleads on dense ones.
const SPARSE_ODDS: f64 = 0.03;
/// The variance of a slope that is taken to be zero. A smaller one is slower to give way.
const SPIKE: f64 = 3e-4;
/// The priors on slopes and on sizes count as so many checks. Fewer lets checks follow each other sooner.
const INDEPENDENCE: [f64; 2] = [2.0, 10.0];
/// A kind with less chance than this is left out of a mixture, to save time.
const NEGLIGIBLE: f64 = 1e-3;

#[derive(Debug)]
pub(super) struct Hierarchy {
    /// The spreads of the Gaussian prior that the sites correct.
    base: Vec<f64>,
    kinds: Vec<Kind>,
    /// One for each block of the Gaussian.
    checks: Vec<Check>,
}

#[derive(Clone, Copy, Debug)]
struct Kind {
    slopes: Slopes,
    size: f64,
    /// The prior chances of its slopes and of its size.
    prior: [f64; 2],
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Slopes {
    /// Each variable matters with this chance.
    Used(f64),
    /// The user has said which matter, and which way.
    Hinted,
}

#[derive(Debug)]
struct Check {
    hints: Option<Vec<Option<Hint>>>,
    sites: Vec<Site>,
    /// The chance of each kind.
    chances: Vec<f64>,
}

impl Hierarchy {
    pub(super) fn new(domain: &Domain, has_unit_normals: bool) -> Self {
        let decades = if has_unit_normals { &[0.0][..] } else { &DECADES };
        let sizes =
            decades.iter().map(|d| (10f64.powf(*d), (-(d / DECADE_SPREAD).powi(2) / 2.0).exp()));
        let (sizes, mut kinds) = (as_chances(sizes.collect()), Vec::new());
        for (slopes, chance) in as_chances(expected_slopes(domain)) {
            kinds.extend(sizes.iter().map(|&(size, of_size)| Kind {
                slopes,
                size,
                prior: [chance, of_size],
            }));
        }
        Self {
            base: plane_prior::spreads(domain.dimension(), OFFSET_SPREAD),
            kinds,
            checks: Vec::new(),
        }
    }

    /// Adds a check to the Gaussian, as its last block.
    pub(super) fn add(&mut self, name: &str, domain: &Domain, gaussian: &mut Gaussian) {
        gaussian.extend(&self.base);
        self.checks.push(Check {
            hints: plane_prior::hints(name, domain),
            sites: vec![Site::default(); self.base.len()],
            chances: vec![0.0; self.kinds.len()],
        });
    }

    /// Weighs the kinds for one block, and refits its sites to their mixture.
    pub(super) fn refit(&mut self, block: usize, gaussian: &mut Gaussian) {
        if self.kinds.len() == 1 {
            return;
        }
        let (blocks, width) = ([(block, 1.0)], self.base.len());
        let mut sites = std::mem::take(&mut self.checks[block].sites);
        let mut likelihoods = Vec::new();
        for (k, site) in sites.iter_mut().enumerate() {
            let cavity = gaussian.cavity(Form { blocks: &blocks, along: &axis(width, k) }, site);
            likelihoods.push(cavity.map(|cavity| self.likelihood(k, cavity)).unwrap_or_default());
        }
        self.checks[block].chances = self.weigh(block, &likelihoods);
        for (k, site) in sites.iter_mut().enumerate() {
            let form = Form { blocks: &blocks, along: &axis(width, k) };
            gaussian.refit_to(form, site, |cavity| self.moments(block, k, cavity));
        }
        self.checks[block].sites = sites;
    }

    /// The chance of each kind for one block.
    fn weigh(&self, block: usize, likelihoods: &[Likelihood]) -> Vec<f64> {
        let mut popularity = vec![0.0; self.kinds.len()];
        for (_, other) in self.checks.iter().enumerate().filter(|&(other, _)| other != block) {
            add_scaled(&mut popularity, 1.0, &other.chances);
        }
        let mut logs = Vec::new();
        for &kind in &self.kinds {
            let log_evidence = likelihoods
                .iter()
                .enumerate()
                .map(|(k, &likelihood)| self.posterior(block, k, kind, likelihood).0);
            logs.push(self.shared_prior(kind, &popularity).ln() + log_evidence.sum::<f64>());
        }
        let most = logs.iter().copied().fold(f64::MIN, f64::max);
        let total: f64 = logs.iter().map(|log| (log - most).exp()).sum();
        logs.iter().map(|log| (log - most).exp() / total).collect()
    }

    /// Checks tend to be alike, so slopes and sizes that suit the others are likelier.
    fn shared_prior(&self, kind: Kind, popularity: &[f64]) -> f64 {
        let [mut of_slopes, mut of_size] = [0, 1].map(|part| INDEPENDENCE[part] * kind.prior[part]);
        for (other, checks) in self.kinds.iter().zip(popularity) {
            of_slopes += f64::from(other.slopes == kind.slopes) * checks;
            of_size += f64::from(other.size == kind.size) * checks;
        }
        of_slopes * of_size
    }

    /// The moments of a coefficient under the mixture, from those under the Gaussian prior alone.
    fn moments(&self, block: usize, k: usize, cavity: Moments) -> Moments {
        let (likelihood, chances) = (self.likelihood(k, cavity), &self.checks[block].chances);
        let likely = self.kinds.iter().zip(chances).filter(|(_, chance)| **chance > NEGLIGIBLE);
        let parts = likely
            .map(|(&kind, chance)| (chance.ln(), self.posterior(block, k, kind, likelihood).1));
        let (_, Moments { mean, variance }) = mixed(&parts.collect::<Vec<_>>());
        // A wider site than the widest kind could leave no Gaussian at all.
        let largest = 10f64.powf(DECADES[DECADES.len() - 1]) * self.base[k];
        let (_, widest) = likelihood.under(Moments { mean: 0.0, variance: largest * largest });
        let most = widest.variance.max(cavity.variance);
        Moments { mean, variance: variance.max(MOST_SHRINKAGE * cavity.variance).min(most) }
    }

    fn likelihood(&self, k: usize, cavity: Moments) -> Likelihood {
        Likelihood::new(cavity, self.base[k].powi(2))
    }

    /// A coefficient's evidence for one kind, and its moments under that kind.
    fn posterior(&self, block: usize, k: usize, kind: Kind, likelihood: Likelihood) -> Part {
        let dimension = self.base.len() - 1;
        let under = |mean: f64, variance: f64| {
            likelihood
                .under(Moments { mean: kind.size * mean, variance: kind.size.powi(2) * variance })
        };
        match (kind.slopes, &self.checks[block].hints) {
            _ if k == dimension => under(0.0, OFFSET_SPREAD.powi(2)),
            (Slopes::Hinted, Some(hints)) => {
                let Moments { mean, variance } = hinted_slope(hints, k);
                under(mean, variance + SPIKE)
            }
            (Slopes::Used(chance), _) if chance < 1.0 => {
                let (square, slab) = (kind.size.powi(2), (chance * dimension as f64).recip());
                likelihood.spike_and_slab(chance, square * SPIKE, square * slab).0
            }
            _ => under(0.0, (dimension as f64).recip()),
        }
    }
}

/// The kinds of slopes that a domain allows, with their odds.
fn expected_slopes(domain: &Domain) -> Vec<(Slopes, f64)> {
    let (mut slopes, dimension) = (vec![(Slopes::Used(1.0), 1.0)], domain.dimension() as f64);
    if plane_prior::has_axes(domain) {
        let few = [USED, 1.0].into_iter().filter(|used| 2.0 * used <= dimension);
        slopes.extend(few.map(|used| (Slopes::Used(used / dimension), SPARSE_ODDS)));
        let has_hints = domain.problem().hinted_checks().next().is_some();
        slopes.extend(has_hints.then_some((Slopes::Hinted, TRUST_IN_HINTS.exp())));
    }
    slopes
}

fn as_chances<T>(weighted: Vec<(T, f64)>) -> Vec<(T, f64)> {
    let total: f64 = weighted.iter().map(|(_, weight)| weight).sum();
    weighted.into_iter().map(|(item, weight)| (item, weight / total)).collect()
}
