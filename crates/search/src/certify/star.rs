//! The quick interval cover: two witnesses along each axis, whose hull holds the box.
//!
//! Give axis k a share λₖ of the mass, and put its witnesses 1 / λₖ times as far out as the box's
//! faces. If the shares add up to one, each point of the box is a sum of them, weighted by its slacks.

use unknown_lp_numbers::vector::{dot, lifted, scaled};
use unknown_lp_proof::{Term, Witness};

use super::shadow::Shadow;

/// The least share that an axis gets.
const LEAST_SHARE: f64 = 1e-3;
/// A witness that was out of reach is sought again this much nearer than the edge that was in its way.
const INSIDE: f64 = 1.003;
/// An axis that would need more than this is out of reach.
const MOST_SHARE: f64 = 2.0;

/// A box in positions, where there are no equalities.
pub(super) struct Star<'a> {
    pub(super) shadow: &'a Shadow<'a>,
    pub(super) centre: Vec<f64>,
    pub(super) radii: Vec<f64>,
}

/// How far the answers are from giving such a cover.
pub(super) enum Shortfall {
    /// The shares add up to this.
    Near {
        total: f64,
    },
    Far,
}

impl Star<'_> {
    /// The terms of the cover. It stops looking once the shares add up to more than `most`.
    pub(super) fn terms(&self, most: f64) -> Result<Vec<Term>, Shortfall> {
        // A check that is far from the box needs no search.
        if let Some(terms) = self.terms_with(&vec![1.0; self.centre.len()]) {
            return Ok(terms);
        }
        let (mut shares, mut total) = (Vec::new(), 0.0);
        for axis in 0..self.centre.len() {
            shares.push(self.least_share(axis));
            total += shares[axis];
            if total > most {
                return Err(Shortfall::Far);
            }
        }
        if total > 1.0 {
            return Err(Shortfall::Near { total });
        }
        self.terms_with(&shares).ok_or(Shortfall::Near { total })
    }

    /// The terms for shares in these proportions, if each has a witness.
    fn terms_with(&self, shares: &[f64]) -> Option<Vec<Term>> {
        let total: f64 = shares.iter().sum();
        // The slack of an axis's lower wall weighs the witness beyond its upper one.
        let term = |wall: usize| {
            let witness =
                self.witness(wall / 2, [1.0, -1.0][wall % 2], shares[wall / 2] / total).ok()?;
            Some(Term { wall: Some(wall), witness })
        };
        (0..2 * shares.len()).map(term).collect()
    }

    /// By Newton's method: each miss shows an edge of the shadow, and the next try is just inside that.
    fn least_share(&self, axis: usize) -> f64 {
        let mut share = LEAST_SHARE;
        for way in [1.0, -1.0] {
            while let Err(edge) = self.witness(axis, way, share) {
                let at_the_edge =
                    way * edge[axis] * self.radii[axis] / -dot(&edge, &lifted(&self.centre));
                share = INSIDE * at_the_edge.max(share);
                if !(at_the_edge > 0.0 && share < MOST_SHARE) {
                    return MOST_SHARE;
                }
            }
        }
        share
    }

    /// The witness one way along an axis, divided by the box's width there.
    fn witness(&self, axis: usize, way: f64, share: f64) -> Result<Witness, Vec<f64>> {
        let mut sum = scaled(&lifted(&self.centre), share / (2.0 * self.radii[axis]));
        sum[axis] += way / 2.0;
        self.shadow.witness_of(&sum)
    }
}
