//! The provers. Each one proposes the trials that it lacks, until it can hand the verifier a proof.

pub(crate) mod cover;
mod fan;
pub(crate) mod interval;
mod junction;
mod sharpen;
pub(crate) mod support;

use unknown_lp_geometry::{Halfspace, Solving, deepest_point_with};
use unknown_lp_model::{Domain, OracleKind, Problem, ROUNDING, Transcript, Trial};
use unknown_lp_numbers::vector::{norm, scaled};
use unknown_lp_proof::{Certificate, Proof, Proved, Step};

use crate::claim::Claim;
use crate::moves::Move;
use crate::turn::Turn;

/// Emptiness is sought within this many of the domain's radii, so that only the walls can cause it.
const FAR: f64 = 1e3;

/// The proof that no allowed point is better by the gap, whatever the checks say.
pub(crate) fn from_walls(claim: Claim, transcript: &Transcript, backend: &Solving) -> Move {
    let domain = transcript.domain();
    let prove = |bound: f64| {
        let step = emptiness(domain, &root_walls(domain, Some(bound)), backend)?;
        verified(transcript, Some(bound), vec![step])
    };
    // The second is for a bound that falls just on the domain's last vertex.
    let proved = prove(claim.bound).or_else(|| prove(claim.looser_bound()));
    proved.map_or_else(|| Move::out_of_precision("the gap is too small to prove"), Move::Proved)
}

/// Whether a proof from the checks that are planes could end a run that has other checks too.
fn may_end_among_curves(turn: &Turn) -> bool {
    let has_passed = turn.transcript.trials().iter().any(Trial::passed);
    turn.problem().may_have_planes() && (!has_passed || turn.claim.is_some())
}

/// Whether every check can be seen both to pass and to fail, as an interval proof needs.
fn shows_signs(turn: &Turn) -> bool {
    turn.problem().oracle() == OracleKind::All || turn.transcript.trials().iter().any(Trial::passed)
}

/// Whether the verifier's allowance for a checker's rounding is more than the tolerance.
fn rounding_hides_a_ball(problem: &Problem) -> bool {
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
    // These steps speak of balls, which could miss a setting on the steps.
    if transcript.problem().has_steps() {
        return None;
    }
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
pub(crate) fn emptiness(domain: &Domain, walls: &[Halfspace], backend: &Solving) -> Option<Step> {
    let lengths: Vec<f64> =
        walls.iter().map(|wall| norm(&wall.coefficients()).max(f64::MIN_POSITIVE)).collect();
    let shrunk = |(wall, length): (&Halfspace, &f64)| {
        Halfspace::new(scaled(&wall.normal, length.recip()), wall.offset / length)
    };
    let rows: Vec<Halfspace> = walls.iter().zip(&lengths).map(shrunk).collect();
    let deepest = deepest_point_with(&rows, &[], FAR * domain.radius().max(1.0), backend)?;
    let weights = deepest.multipliers.iter().map(|&(wall, weight)| (wall, weight / lengths[wall]));
    (*deepest.point.last()? < 0.0).then(|| Step::Empty(weights.collect()))
}
