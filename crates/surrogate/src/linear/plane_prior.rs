//! What is expected of a plane before any answer.

use nalgebra::{DMatrix, DVector};
use unknown_lp_model::{Domain, Hint};
use unknown_lp_numbers::vector::axis;

use super::gaussian::{Form, Gaussian, MOST_SHRINKAGE, Site};
use crate::prior::{Likelihood, Moments, hinted_slope};

/// The prior spread of an offset, where a normal has about length one. Planes that matter cross the
/// domain, so a wider one makes the drawn normals worse.
const OFFSET_SPREAD: f64 = 0.35;
/// How many variables a sparse check is expected to use.
pub(super) const USED: f64 = 2.5;
/// The log of the odds on a check's hints, before any answer. More gains from good hints sooner, and
/// takes longer to drop bad ones.
pub(super) const TRUST_IN_HINTS: f64 = 3.0;
/// The variance of a slope that is taken to be zero, as a share of one that is not.
const SPIKE: f64 = 1e-8;

#[derive(Debug)]
pub(super) enum Prior {
    /// Every variable matters.
    Dense,
    /// Few do. Each slope is either zero or Gaussian (a spike and a slab), and has a site for that.
    Sparse(Vec<Site>),
    /// The user has said which matter, and which way.
    Hinted,
}

impl Prior {
    pub(super) fn dense(dimension: usize) -> (Self, Gaussian) {
        let mut gaussian = Gaussian::default();
        gaussian.extend(&spreads(dimension, OFFSET_SPREAD));
        (Self::Dense, gaussian)
    }

    pub(super) fn sparse(dimension: usize) -> (Self, Gaussian) {
        let mut gaussian = Gaussian::default();
        gaussian.extend(&[vec![USED.sqrt().recip(); dimension], vec![OFFSET_SPREAD]].concat());
        let mut prior = Self::Sparse(vec![Site::default(); dimension]);
        prior.refit(&mut gaussian);
        (prior, gaussian)
    }

    /// The prior for some hints, one for each variable that is not fixed.
    pub(super) fn hinted(domain: &Domain, hints: &[Option<Hint>]) -> Option<(Self, Gaussian)> {
        let size = domain.dimension() + 1;
        let (mut mean, mut covariance) = (DVector::zeros(size), DMatrix::zeros(size, size));
        covariance.fill_diagonal(SPIKE);
        covariance[(size - 1, size - 1)] = OFFSET_SPREAD.powi(2);
        for k in 0..hints.len() {
            let slope = hinted_slope(hints, k);
            let along = DVector::from_vec(domain.project(&axis(hints.len(), k))).push(0.0);
            mean.axpy(slope.mean, &along, 1.0);
            covariance.ger(slope.variance, &along, &along, 1.0);
        }
        Some((Self::Hinted, Gaussian::new(mean.data.into(), &covariance.cholesky()?.unpack())))
    }

    /// Refits whatever stands in for the parts of it that are not Gaussian.
    pub(super) fn refit(&mut self, gaussian: &mut Gaussian) {
        let Self::Sparse(sites) = self else { return };
        let dimension = sites.len();
        let chance = (USED / dimension as f64).min(0.5);
        for (k, site) in sites.iter_mut().enumerate() {
            let form = Form { blocks: &[(0, 1.0)], along: &axis(dimension + 1, k) };
            gaussian.refit_to(form, site, |cavity| {
                let likelihood = Likelihood::new(cavity, USED.recip());
                let ((_, Moments { mean, variance }), _) =
                    likelihood.spike_and_slab(chance, SPIKE / USED, USED.recip());
                Moments {
                    mean,
                    variance: variance.max(MOST_SHRINKAGE * cavity.variance).min(cavity.variance),
                }
            });
        }
    }
}

/// Prior standard deviations for a normal of about unit length, then for its offset.
pub(super) fn spreads(dimension: usize, offset: f64) -> Vec<f64> {
    [vec![(dimension as f64).sqrt().recip(); dimension], vec![offset]].concat()
}

/// Whether a position's axes are the variables, as they are unless there are equalities.
pub(super) fn has_axes(domain: &Domain) -> bool {
    domain.dimension() == domain.problem().free_variables().count() && domain.dimension() > 1
}

/// A check's hint on each variable that is not fixed, if it has any.
pub(super) fn hints(check: &str, domain: &Domain) -> Option<Vec<Option<Hint>>> {
    let hints = domain.problem().hints(check)?;
    Some(domain.problem().free_indices().map(|k| hints[k]).collect())
}
