//! The hull-covering framework and its two-dimensional warm-up, for systems `Ax > 0`.
//!
//! An oracle here takes a direction, and gives the index of a violated row or `None` for a pass.

use std::collections::BTreeMap;
use std::f64::consts::{PI, TAU};

use unknown_lp_geometry::{Backend, Cone, Halfspace, Solving};
use unknown_lp_numbers::vector::{axis, scaled};

/// The narrowest arc that doubles can tell from its ends, as a share of a half turn.
const NARROWEST: f64 = 1e-10;

/// The rows of `Ax − by > 0` and `y > 0`, which has a solution just when `Ax > b` has.
pub fn homogenize(system: &[Halfspace]) -> Vec<Vec<f64>> {
    let dimension = system.first().map_or(0, |row| row.normal.len());
    system.iter().map(Halfspace::coefficients).chain([axis(dimension + 1, dimension)]).collect()
}

/// The oracle for the [homogenised](homogenize) form of a system with so many `rows`.
pub fn homogeneous_oracle(
    rows: usize,
    mut oracle: impl FnMut(&[f64]) -> Option<usize>,
) -> impl FnMut(&[f64]) -> Option<usize> {
    move |direction| match direction.split_last() {
        Some((&y, x)) if y > 0.0 => oracle(&scaled(x, y.recip())),
        _ => Some(rows),
    }
}

/// For each row, the cone of the directions that violated it: the paper's region(i)*.
#[derive(Clone, Debug, Default)]
pub struct Forbidden {
    cones: BTreeMap<usize, Cone>,
}

impl Forbidden {
    /// The cone of one row. Its polar is where that row's normal can still be.
    pub fn cone(&self, row: usize) -> Option<&Cone> {
        self.cones.get(&row)
    }

    /// Whether a direction is known to fail.
    pub fn contains(&self, direction: &[f64]) -> bool {
        self.contains_with(direction, &Solving::default())
    }

    /// [`contains`](Self::contains), by a chosen back end.
    pub fn contains_with(&self, direction: &[f64], backend: &dyn Backend) -> bool {
        self.cones.values().any(|cone| cone.contains_with(direction, backend))
    }
}

/// The framework: tries the directions that `choose` picks, until one passes or it gives up.
pub fn cover_with_cones(
    mut choose: impl FnMut(&Forbidden) -> Option<Vec<f64>>,
    mut oracle: impl FnMut(&[f64]) -> Option<usize>,
) -> Option<Vec<f64>> {
    let mut forbidden = Forbidden::default();
    loop {
        let direction = choose(&forbidden)?;
        let Some(row) = oracle(&direction) else { return Some(direction) };
        forbidden.cones.entry(row).or_insert_with(|| Cone::new(direction.len())).add(&direction);
    }
}

/// The warm-up in two dimensions: halves the widest arc that is not forbidden.
///
/// It finds a solution if they fill a normalised `volume`, which is an angle over π, of 1e-10 or more.
pub fn warm_up(volume: f64, oracle: impl FnMut(&[f64]) -> Option<usize>) -> Option<Vec<f64>> {
    warm_up_with(volume, oracle, &Solving::default())
}

/// [`warm_up`], with a chosen back end for its nearest points.
pub fn warm_up_with(
    volume: f64,
    oracle: impl FnMut(&[f64]) -> Option<usize>,
    backend: &dyn Backend,
) -> Option<Vec<f64>> {
    let direction = |angle: f64| vec![angle.cos(), angle.sin()];
    let middle = |&[from, to]: &[f64; 2]| from.midpoint(to);
    let width = |&[from, to]: &[f64; 2]| to - from;
    // Before the first trial, the one arc has no end that was tried.
    let (mut arcs, mut first) = (vec![[0.0, TAU]], Some(direction(0.0)));
    let choose = |forbidden: &Forbidden| {
        if first.is_some() {
            return first.take();
        }
        arcs.retain(|arc| {
            width(arc) >= PI || !forbidden.contains_with(&direction(middle(arc)), backend)
        });
        arcs.sort_by(|a, b| width(a).total_cmp(&width(b)));
        let widest = arcs.pop().filter(|arc| width(arc) / PI >= volume.max(NARROWEST))?;
        arcs.extend([[widest[0], middle(&widest)], [middle(&widest), widest[1]]]);
        Some(direction(middle(&widest)))
    };
    cover_with_cones(choose, oracle)
}
