//! VorCheck: whether the hidden diagram has the facets of a presumed one.

use unknown_lp_geometry::{Diagram, Facet};
use unknown_lp_model::Stop;
use unknown_lp_numbers::vector::{distance, moved};

/// A bracket is at most this share of its facet's radius, so that it stays between the two cells.
const WIDEST: f64 = 0.05;

/// What the checker said about a facet.
#[derive(Debug, PartialEq)]
pub(crate) enum Agreement {
    /// Every bracket got the expected names. The true facet's normal is within this sine.
    Confirmed(f64),
    /// An answer was unexpected, so it separates the hidden system from the presumed one.
    Separated,
}

/// Brackets a facet of `presumed` at points that span it. `ask` gives the site named at a place.
pub(crate) fn vor_check(
    presumed: &Diagram,
    facet: &Facet,
    width: f64,
    mut ask: impl FnMut(&[f64]) -> Result<Option<usize>, Stop>,
) -> Result<Agreement, Stop> {
    let (points, half) = (facet.points(), width.min(WIDEST * facet.radius) / 2.0);
    for point in &points {
        for end in [half, -half].map(|step| moved(point, step, &facet.plane.normal)) {
            if ask(&end)? != presumed.owner(&end) {
                return Ok(Agreement::Separated);
            }
        }
    }
    // A regular simplex of n points at radius r has the spread r √(n / (n − 1)) in every direction.
    let (n, radius) = (points.len() as f64, distance(&points[0], &facet.centre));
    Ok(Agreement::Confirmed(if n > 1.0 { half * (n - 1.0).sqrt() / radius } else { half }))
}

#[cfg(test)]
mod tests {
    use unknown_lp_geometry::{Halfspace, Minilp};

    use super::*;

    #[test]
    fn a_diagram_agrees_with_its_shifted_twin_and_not_with_a_turned_one() {
        let system = |turn: f64, shift: f64| {
            let row = |angle: f64| Halfspace::new(vec![angle.cos(), angle.sin()], shift);
            Diagram::furthest(vec![row(turn), row(2.0), row(4.0)])
        };
        let presumed = system(0.0, 0.0);
        let facet = presumed.facet(0, 1, &Halfspace::cube(2, 1.0), &Minilp).unwrap().unwrap();
        let check =
            |hidden: Diagram| vor_check(&presumed, &facet, 1e-4, |x| Ok(hidden.owner(x))).unwrap();
        assert!(matches!(check(system(0.0, 5.0)), Agreement::Confirmed(sine) if sine < 1e-3));
        assert_eq!(check(system(0.01, 0.0)), Agreement::Separated);
    }
}
