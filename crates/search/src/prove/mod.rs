//! The provers. Each one proposes the trials that it lacks, until it can hand the verifier a proof.

pub(crate) mod cover;
mod fan;
pub(crate) mod interval;
pub(crate) mod junction;
mod sharpen;

use unknown_lp_geometry::{Halfspace, deepest_point};
use unknown_lp_model::{Domain, Problem, Transcript};
use unknown_lp_numbers::vector::{norm, scaled};
use unknown_lp_proof::{Certificate, Proof, Proved, Step};

use crate::claim::Claim;
use crate::hunt::{Guess, Scene};
use crate::moves::Move;

/// Emptiness is sought within this many of the domain's radii, so that only the walls can cause it.
const FAR: f64 = 1e3;
/// The share of a point's size that the verifier allows for rounding.
const ROUNDING: f64 = 16.0 * f64::EPSILON;

/// What a prover has to offer.
pub(crate) enum Offer {
    Try(Guess),
    Proved(Proved),
}

impl Offer {
    pub(crate) fn into_move(self, scene: &Scene) -> Option<Move> {
        match self {
            Self::Try(guess) => scene.settle(&guess, |_| true),
            Self::Proved(proved) => Some(Move::Proved(proved)),
        }
    }

    pub(crate) fn into_guess(self) -> Option<Guess> {
        if let Self::Try(guess) = self { Some(guess) } else { None }
    }
}

/// The proof that no allowed point is better by the gap, whatever the checks say.
pub(crate) fn from_walls(claim: Claim, transcript: &Transcript) -> Option<Proved> {
    let domain = transcript.domain();
    let prove = |bound: f64| {
        let step = emptiness(domain, &root_walls(domain, Some(bound)))?;
        verified(transcript, Some(bound), vec![step])
    };
    // The second is for a bound that falls just on the domain's last vertex.
    prove(claim.bound).or_else(|| prove(claim.looser_bound()))
}

/// Whether the verifier's allowance for a checker's rounding is more than the tolerance.
pub(crate) fn rounding_hides_a_ball(problem: &Problem) -> bool {
    let free = problem.variables().iter().filter(|variable| !variable.is_fixed());
    let size: f64 = free.map(|variable| variable.middle().abs() / variable.half_range()).sum();
    ROUNDING * size > problem.tolerance()
}

/// Gives some steps to the verifier.
pub(crate) fn verified(
    transcript: &Transcript,
    bound: Option<f64>,
    steps: Vec<Step>,
) -> Option<Proved> {
    let proof = match bound {
        Some(bound) => Proof::bound(bound, steps),
        None => Proof::infeasible(steps),
    };
    Certificate::new(transcript, proof).verify().ok()
}

/// The walls of a proof's first cell, in the verifier's order and scale, on positions.
pub(crate) fn root_walls(domain: &Domain, bound: Option<f64>) -> Vec<Halfspace> {
    let better = bound.and_then(|bound| domain.exact_objective_wall(bound));
    domain.exact_walls().iter().chain(&better).map(|wall| domain.restrict(&wall.to_f64())).collect()
}

/// The step that shows some walls to hold no point, if they hold none.
pub(crate) fn emptiness(domain: &Domain, walls: &[Halfspace]) -> Option<Step> {
    let lengths: Vec<f64> =
        walls.iter().map(|wall| norm(&wall.coefficients()).max(f64::MIN_POSITIVE)).collect();
    let shrunk = |(wall, length): (&Halfspace, &f64)| {
        Halfspace::new(scaled(&wall.normal, length.recip()), wall.offset / length)
    };
    let rows: Vec<Halfspace> = walls.iter().zip(&lengths).map(shrunk).collect();
    let deepest = deepest_point(&rows, &[], FAR * domain.radius().max(1.0))?;
    let weights = deepest.multipliers.iter().map(|&(wall, weight)| (wall, weight / lengths[wall]));
    (*deepest.point.last()? < 0.0).then(|| Step::Empty(weights.collect()))
}
