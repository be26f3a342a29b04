//! A guess at the direction of a check that has only ever failed: against some of the others.
//!
//! A passing region is thin only where checks face each other, as the two sides of one limit do. So
//! a check that fails wherever the others pass most likely faces some of them.

use unknown_lp_numbers::vector::{add_scaled, largest};

use crate::turn::Turn;
use unknown_lp_surrogate::linear::PlanePosterior;

/// After each check that it is to face, the chance of one more. Facing many at once tests more
/// guesses with a trial, and fails those checks more often.
const ONE_MORE: f64 = 0.88;

/// A normal that faces some checks. Those that the failures have not come near are the likelier.
pub(super) fn normal<'a>(
    others: impl Iterator<Item = &'a PlanePosterior>,
    failures: &[&[f64]],
    turn: &mut Turn,
) -> Option<Vec<f64>> {
    let mut arrivals = Vec::new();
    for posterior in others {
        let Some(plane) = posterior.plane() else { continue };
        let (nearest, beyond) = largest(failures.iter().map(|failure| -plane.slack(failure)))?;
        let gap = (posterior.uncertainty(failures[nearest]) - beyond).min(1.0);
        // The width between two sides of a limit may be of any order, down to the tolerance.
        let orders = (gap / turn.problem().tolerance()).ln();
        if orders > 0.0 {
            arrivals.push((-turn.random.uniform(0.0, 1.0).ln() / orders, plane.normal));
        }
    }
    arrivals.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut normal = vec![0.0; arrivals.first()?.1.len()];
    for (_, faced) in &arrivals {
        add_scaled(&mut normal, -1.0, faced);
        if !turn.random.chance(ONE_MORE) {
            break;
        }
    }
    Some(normal)
}
