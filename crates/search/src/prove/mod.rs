//! The provers. Each one proposes the trials that it lacks, until it can hand the verifier a proof.

pub(crate) mod cover;
pub(crate) mod fan;
pub(crate) mod interval;
pub(crate) mod junction;

use unknown_lp_geometry::{Halfspace, deepest_point};
use unknown_lp_model::{Domain, Transcript};
use unknown_lp_numbers::vector::norm;
use unknown_lp_proof::{Certificate, Proof, Proved, Step};

use crate::hunt::Guess;

/// What a prover has to offer.
pub(crate) enum Offer {
    Try(Guess),
    Proved(Proved),
}

/// Gives some steps to the verifier.
pub(crate) fn verified(transcript: &Transcript, bound: Option<f64>, steps: Vec<Step>) -> Option<Proved> {
    let proof = match bound {
        Some(bound) => Proof::bound(bound, steps),
        None => Proof::infeasible(steps),
    };
    let result = Certificate::new(transcript, proof).verify();
    if let Err(refusal) = &result && crate::tune("TRACE", 0.0) > 0.0 { eprintln!("refused {refusal}"); }
    result.ok()
}

/// The walls of a proof's first cell, in the verifier's order and scale, on positions.
pub(crate) fn root_walls(domain: &Domain, bound: Option<f64>) -> Vec<Halfspace> {
    let better = bound.and_then(|bound| domain.exact_objective_wall(bound));
    domain.exact_walls().iter().chain(&better).map(|wall| domain.restrict(&wall.to_f64())).collect()
}

/// The step that shows some walls to hold no point, if they hold none.
pub(crate) fn emptiness(domain: &Domain, walls: &[Halfspace]) -> Option<Step> {
    let lengths: Vec<f64> = walls.iter().map(|wall| norm(&wall.coefficients()).max(f64::MIN_POSITIVE)).collect();
    let shrunk = |(wall, length): (&Halfspace, &f64)| Halfspace::new(wall.normal.iter().map(|a| a / length).collect(), wall.offset / length);
    let deepest = deepest_point(&walls.iter().zip(&lengths).map(shrunk).collect::<Vec<_>>(), &[], 1e3 * domain.radius().max(1.0))?;
    let weights = deepest.multipliers.iter().map(|&(wall, weight)| (wall, weight / lengths[wall]));
    (*deepest.point.last()? < 0.0).then(|| Step::Empty(weights.collect()))
}
