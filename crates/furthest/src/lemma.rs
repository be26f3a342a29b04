//! The support lemma, for a system that can be read.

use unknown_lp_geometry::{Backend, Extreme, Halfspace, LpError, worst_rows};

/// Doubles cannot tell a violation or a slope below this from zero.
const ZERO: f64 = 1e-9;

/// What the support lemma says of a system `Ax > b`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Lemma {
    /// It has a solution.
    Feasible,
    /// The extreme point fails, and no direction from it improves all of its support at once.
    Infeasible(Extreme),
}

/// Decides a system by the paper's lemma: it is infeasible just when its extreme point
/// [shows](shows_infeasible) that it is.
///
/// # Errors
///
/// If the system is malformed, or the back end fails.
pub fn support_lemma(system: &[Halfspace], backend: &dyn Backend) -> Result<Lemma, LpError> {
    match Extreme::of(system, &[], backend)? {
        Some(extreme) if shows_infeasible(system, &extreme.point, backend)? => {
            Ok(Lemma::Infeasible(extreme))
        }
        _ => Ok(Lemma::Feasible),
    }
}

/// The lemma's two conditions, at any point: the point fails, and the support system there has no
/// solution. That system is `aᵢ·x > 0`, for each row that the point violates most.
///
/// # Errors
///
/// If the system is malformed, or the back end fails.
pub fn shows_infeasible(
    system: &[Halfspace],
    point: &[f64],
    backend: &dyn Backend,
) -> Result<bool, LpError> {
    let (violation, support) = worst_rows(system, point);
    if violation < -ZERO {
        return Ok(false);
    }
    let through_origin = |&row: &usize| Halfspace::new(system[row].normal.clone(), 0.0);
    let support: Vec<Halfspace> = support.iter().map(through_origin).collect();
    let best = Extreme::of(&support, &Halfspace::cube(point.len(), 1.0), backend)?;
    Ok(best.is_some_and(|best| best.violation >= -ZERO))
}
