//! Coordinates in which the checker's distances are true.

use unknown_lp_geometry::Halfspace;
use unknown_lp_model::{Domain, OracleKind};

/// The map between positions and **places**: points in the user's units, shifted to the middle of
/// the ranges and divided by the largest half-range.
///
/// Hidden normals have unit length only there. Unless the oracle is `furthest`, no distance
/// matters, and a place is just the position.
#[derive(Clone, Debug, PartialEq)]
pub struct Metric {
    stretch: Vec<f64>,
    /// The largest half-range.
    pub(crate) unit: f64,
}

impl Metric {
    /// The metric of a domain.
    pub fn new(domain: &Domain) -> Self {
        if domain.problem().effective_oracle() != OracleKind::Furthest {
            return Self { stretch: vec![1.0; domain.dimension()], unit: 1.0 };
        }
        let halves = domain.problem().variables().iter().map(|variable| variable.half_range());
        let unit = halves.clone().fold(0.0, f64::max);
        if halves.len() != domain.dimension() {
            // Inequalities that pin the domain flat leave no frame of true distances.
            return Self { stretch: vec![1.0; domain.dimension()], unit };
        }
        Self { stretch: halves.map(|half| half / unit).collect(), unit }
    }

    /// The half-width of the ranges along each axis of the places.
    pub fn half_widths(&self) -> &[f64] {
        &self.stretch
    }

    /// The place at a position.
    pub fn place(&self, position: &[f64]) -> Vec<f64> {
        position.iter().zip(&self.stretch).map(|(z, stretch)| z * stretch).collect()
    }

    /// The position of a place.
    pub fn position(&self, place: &[f64]) -> Vec<f64> {
        place.iter().zip(&self.stretch).map(|(y, stretch)| y / stretch).collect()
    }

    /// The walls of the allowed places.
    pub fn walls(&self, domain: &Domain) -> Vec<Halfspace> {
        self.convert(domain.walls())
    }

    /// The walls of the places that may be tried, out to `reach` on each axis.
    pub fn walls_within(&self, domain: &Domain, reach: f64) -> Vec<Halfspace> {
        let mut walls = self.convert(&domain.walls_within(reach / self.narrowest()));
        walls.extend(Halfspace::cube(self.stretch.len(), reach));
        walls
    }

    pub(crate) fn narrowest(&self) -> f64 {
        self.stretch.iter().copied().fold(1.0, f64::min)
    }

    fn convert(&self, walls: &[Halfspace]) -> Vec<Halfspace> {
        walls
            .iter()
            .filter_map(|wall| Halfspace::new(self.position(&wall.normal), wall.offset).unit())
            .collect()
    }
}
