//! The two kinds of coordinates, as types, so that one is never passed for the other.

use std::ops::Deref;

use unknown_lp_model::Domain;

/// A setting in the user's units, with one number for each variable.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Point(pub(crate) Vec<f64>);

/// A place in the normalised domain, where every range is `[-1, 1]` and the equalities are gone.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Position(pub(crate) Vec<f64>);

impl Point {
    pub(crate) fn position(&self, domain: &Domain) -> Position {
        Position(domain.position(&self.0))
    }
}

impl Position {
    /// The allowed point here, moved by up to `leeway` for the sake of shorter numbers.
    pub(crate) fn point(&self, domain: &Domain, leeway: f64) -> Option<Point> {
        domain.point(&self.0, leeway).map(Point)
    }
}

/// Geometry is done on positions, so only they pass for plain vectors.
impl Deref for Position {
    type Target = [f64];

    fn deref(&self) -> &[f64] {
        &self.0
    }
}
