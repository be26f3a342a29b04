//! The point at which a system's worst violation is least.

use unknown_lp_numbers::Halfspace;
use unknown_lp_numbers::vector::{axis, norm};

use crate::{Backend, DualSimplex, LpError, Optimum, Program, Simplex, Solution};

/// Rows tie for the worst violation when they differ by less than this share of their terms.
const TIE: f64 = 1e-9;

/// A point at which the largest violation `offset − normal · x` of a system is least.
///
/// With unit normals, violations are distances, and a negative one is the radius of a ball.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Extreme {
    /// The point.
    pub point: Vec<f64>,
    /// The largest violation there: the paper's d(A, b).
    pub violation: f64,
    /// The rows that reach that violation.
    pub support: Vec<usize>,
}

impl Extreme {
    /// The extreme point of a system among the points inside `walls`.
    ///
    /// There is none if the violation has no lower limit, or if the walls hold no point.
    pub fn of(
        system: &[Halfspace],
        walls: &[Halfspace],
        backend: &dyn Backend,
    ) -> Result<Option<Self>, LpError> {
        let Some(dimension) = system.first().map(|row| row.normal.len()) else { return Ok(None) };
        let program = Program::maximize(axis(dimension + 1, dimension))
            .subject_to(with_depth(system, 1.0).chain(with_depth(walls, 0.0)));
        let Solution::Optimal(mut point) = backend.solve(&program)? else { return Ok(None) };
        point.resize(dimension, 0.0);
        let (violation, support) = worst_rows(system, &point);
        Ok(Some(Self { point, violation, support }))
    }
}

/// The largest violation of a system at a point, and the rows that reach it to within rounding.
#[doc(hidden)]
pub fn worst_rows(system: &[Halfspace], point: &[f64]) -> (f64, Vec<usize>) {
    let violation = system.iter().map(|row| -row.slack(point)).fold(f64::MIN, f64::max);
    let ties = |row: &Halfspace| {
        let size = norm(&row.normal) * (1.0 + norm(point)) + row.offset.abs();
        violation + row.slack(point) <= TIE * size
    };
    let support = (0..system.len()).filter(|&row| ties(&system[row])).collect();
    (violation, support)
}

/// A quick guess at the extreme point within `walls` and the cube of a `radius`, for inner loops.
///
/// The optimum's point ends with the least slack there. Its multipliers, on rows of the system
/// only, add up to one.
pub fn deepest_point(system: &[Halfspace], walls: &[Halfspace], radius: f64) -> Option<Optimum> {
    deepest_point_with(system, walls, radius, &DualSimplex)
}

/// [`deepest_point`], by a chosen back end. There is none if that fails.
pub fn deepest_point_with(
    system: &[Halfspace],
    walls: &[Halfspace],
    radius: f64,
    backend: &dyn Backend,
) -> Option<Optimum> {
    let dimension = system.first()?.normal.len();
    let reach = radius * (dimension as f64).sqrt();
    let sizes = system.iter().map(|row| norm(&row.normal) * reach + row.offset.abs());
    let mut bounds = vec![radius; dimension];
    bounds.push(2.0 * sizes.fold(f64::MIN_POSITIVE, f64::max));
    let mut simplex = Simplex::within(bounds);
    with_depth(system, 1.0).chain(with_depth(walls, 0.0)).for_each(|row| simplex.add(&row));
    let mut optimum = simplex.maximize_with(&axis(dimension + 1, dimension), backend).ok()?;
    optimum.multipliers.retain(|&(row, _)| row < system.len());
    Some(optimum)
}

/// Rows with one more variable, whose `share` each slack must be at least.
pub(crate) fn with_depth(rows: &[Halfspace], share: f64) -> impl Iterator<Item = Halfspace> {
    rows.iter().map(move |row| Halfspace::new([&row.normal[..], &[-share]].concat(), row.offset))
}
