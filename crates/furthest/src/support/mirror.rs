//! How well the trials on either side of a facet fix its direction.

use std::collections::BTreeSet;

use unknown_lp_geometry::{Backend, Cone};
use unknown_lp_numbers::vector::{axis, difference, norm, rejection, scaled, unit};
use unknown_lp_proof::{Fact, Mirror, Support, Witness};

use super::{Estimate, Sighting};

/// A facet whose direction is less sure than this angle adds nothing to a proof.
const USEFUL: f64 = 0.05;
/// The weight of a witness's balance, against its error. The verifier balances it exactly, and
/// any imbalance then becomes error.
const BALANCE: f64 = 100.0;

/// A facet between the cells of two rows.
pub(super) struct Facet {
    pub(super) mirror: Mirror,
    /// A bound on the sine of the angle between the mirror's direction and the true normal.
    pub(super) sine: f64,
}

impl Facet {
    /// A step from one cell to the other is at no obtuse angle to the normal. So steps that run
    /// almost along the facet, both ways on every axis, leave the normal little room.
    pub(super) fn measure(
        rows: [usize; 2],
        cells: &[Vec<Sighting>],
        estimate: &Estimate,
        backend: &dyn Backend,
    ) -> Option<Self> {
        let [first, second] = rows.map(|row| &estimate.rows[row].1);
        let (direction, n) = (unit(&difference(&second.normal, &first.normal)), first.normal.len());
        let sides = rows.iter().zip([1.0, -1.0]);
        let signed: Vec<(&Sighting, f64)> =
            sides.flat_map(|(&row, sign)| cells[row].iter().map(move |s| (s, sign))).collect();
        let steps = Cone::of(
            n + 1,
            signed
                .iter()
                .map(|(seen, sign)| scaled(&[&seen.offset[..], &[BALANCE]].concat(), *sign)),
        );
        // If a step leads straight back, the cells overlap, and the checks are one half-space.
        if norm(&steps.nearest_with(&scaled(&direction, -1.0), backend)?.residual) <= 0.5 {
            return None;
        }

        let (mut witnesses, mut errors) = (Vec::new(), Vec::new());
        for k in 0..n {
            let along = rejection(&axis(n, k), std::slice::from_ref(&direction));
            let nearest = |way| steps.nearest_with(&scaled(&along, way), backend);
            let found = [nearest(1.0)?, nearest(-1.0)?];
            errors.push(norm(&found[0].residual).max(norm(&found[1].residual)));
            if norm(&errors) >= USEFUL {
                return None;
            }
            witnesses.push(found.map(|found| {
                let in_users_units = |(ray, weight): (usize, f64)| {
                    (signed[ray].0.trial, signed[ray].1 * weight / estimate.metric.unit)
                };
                let is_balanced = found.weights.len() > 1;
                found
                    .weights
                    .into_iter()
                    .filter(|_| is_balanced)
                    .map(in_users_units)
                    .collect::<Witness>()
            }));
        }
        Some(Self { mirror: Mirror { anchors: rows, direction, witnesses }, sine: norm(&errors) })
    }
}

/// Gives a proof the mirrors that its facts cite, and renumbers those. Returns the mirrors' rows.
pub(super) fn attach_used(facets: &[Facet], support: &mut Support) -> Vec<usize> {
    let mut used = Vec::new();
    for fact in support.slopes.iter_mut().flatten().flatten().chain(&mut support.value) {
        if let Fact::Mirror(facet, _) = fact {
            let place = used.iter().position(|known| known == facet).unwrap_or(used.len());
            used.extend((place == used.len()).then_some(*facet));
            *facet = place;
        }
    }
    support.mirrors = used.into_iter().map(|facet| facets[facet].mirror.clone()).collect();
    support
        .mirrors
        .iter()
        .flat_map(|mirror| mirror.anchors)
        .collect::<BTreeSet<_>>()
        .into_iter()
        .collect()
}
