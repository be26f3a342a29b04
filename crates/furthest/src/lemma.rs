//! The support lemma, for a system that can be read.

use unknown_lp_geometry::{Backend, Extreme, Halfspace, LpError};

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

/// Decides a system by the paper's lemma: it is infeasible just when its extreme point fails and
/// the support system there, `aᵢ·x > 0` for each row of the support, has no solution.
pub fn support_lemma(system: &[Halfspace], backend: &dyn Backend) -> Result<Lemma, LpError> {
    let extreme = Extreme::of(system, &[], backend)?;
    let Some(extreme) = extreme.filter(|extreme| extreme.violation >= -ZERO) else {
        return Ok(Lemma::Feasible);
    };
    let through_origin = |&row: &usize| Halfspace::new(system[row].normal.clone(), 0.0);
    let support: Vec<Halfspace> = extreme.support.iter().map(through_origin).collect();
    let best = Extreme::of(&support, &Halfspace::cube(extreme.point.len(), 1.0), backend)?;
    let is_stuck = best.is_some_and(|best| best.violation >= -ZERO);
    Ok(if is_stuck { Lemma::Infeasible(extreme) } else { Lemma::Feasible })
}
