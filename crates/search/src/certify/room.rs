//! How far the room that a claim speaks of reaches in a direction: a ball, a box, or both.

use unknown_lp_geometry::{Halfspace, Simplex, Solving};
use unknown_lp_model::Domain;
use unknown_lp_numbers::vector::{axis, moved, norm, rejection, scaled, span, unit};

use super::SHIFT;
use crate::turn::Turn;

/// Less of a unit normal than this, along the continuous variables, is rounding.
const NO_PART: f64 = 1e-6;

/// The step from a centre to about the furthest point of its room, along a unit normal.
pub(super) fn furthest_along(normal: &[f64], turn: &Turn) -> Vec<f64> {
    let (domain, problem) = (turn.domain(), turn.problem());
    let (ball, radius) = (along_continuous(normal, domain), SHIFT * problem.tolerance());
    let Some(margin) = turn.claim.and(problem.margin()).filter(|&margin| margin > 0.0) else {
        return scaled(&ball, radius);
    };
    let corner = corner_along(normal, domain, turn.backend);
    if domain.dimension() == problem.free_variables().count() {
        return moved(&scaled(&ball, radius), margin, &corner);
    }
    // Within equalities, the verifier takes the step through the ball along that through the box.
    let beyond = if problem.has_steps() { 0.0 } else { radius / norm(&corner).max(1.0) };
    scaled(&corner, margin + beyond)
}

/// The furthest step along a direction that moves no variable by more than one half-range.
pub(crate) fn corner_along(direction: &[f64], domain: &Domain, backend: &Solving) -> Vec<f64> {
    if domain.dimension() == domain.problem().free_variables().count() {
        return direction.iter().map(|slope| slope.signum()).collect();
    }
    let mut cube = Simplex::within(vec![2.0 * domain.radius(); domain.dimension()]);
    for wall in Halfspace::cube(domain.problem().free_variables().count(), 1.0) {
        cube.add(&Halfspace::new(domain.project(&wall.normal), wall.offset));
    }
    cube.maximize_with(direction, backend)
        .map_or_else(|_| unit(direction), |furthest| furthest.point)
}

/// The nearest unit direction that leaves every stepped variable as it is, or zero.
fn along_continuous(normal: &[f64], domain: &Domain) -> Vec<f64> {
    let problem = domain.problem();
    if !problem.has_steps() {
        return normal.to_vec();
    }
    let stepped =
        problem.free_variables().enumerate().filter(|(_, variable)| variable.levels().is_some());
    let axes: Vec<_> =
        stepped.map(|(k, _)| domain.project(&axis(problem.free_variables().count(), k))).collect();
    let rest = rejection(normal, &span(&axes));
    if norm(&rest) > NO_PART { unit(&rest) } else { vec![0.0; normal.len()] }
}
