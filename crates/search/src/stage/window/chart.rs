//! The coordinates in which a window is planned: positions, with each log scale made even.

use unknown_lp_geometry::Halfspace;
use unknown_lp_model::{Domain, Drift, shortest_within};
use unknown_lp_numbers::vector::dot;
use unknown_lp_surrogate::gp::{Map, Scale};

#[derive(Clone)]
pub(super) struct Chart<'a> {
    pub(super) domain: &'a Domain,
    /// The index of each free variable, and the map from its values to its coordinate.
    pub(super) axes: Vec<(usize, Map)>,
    /// How far each of those drifts in a window whose margin is one.
    pub(super) radii: Vec<f64>,
}

impl<'a> Chart<'a> {
    pub(super) fn new(domain: &'a Domain) -> Self {
        let (problem, drifts) = (domain.problem(), domain.problem().drifts());
        let axis = |k: usize| {
            // An equality is a plane only on the plain scale.
            let is_plain = problem.is_in_an_equality(k) || matches!(drifts[k], Drift::By(_));
            (
                k,
                Map::of(
                    &problem.variables()[k],
                    if is_plain { Scale::Linear } else { Scale::Declared },
                ),
            )
        };
        let radius = |k: usize| match drifts[k] {
            Drift::None => 0.0,
            Drift::By(distance) => distance / problem.variables()[k].half_range(),
            Drift::ByRatio(_) => 1.0,
        };
        Self {
            domain,
            axes: problem.free_indices().map(axis).collect(),
            radii: problem.free_indices().map(radius).collect(),
        }
    }

    /// A point's coordinate along each free variable.
    pub(super) fn coordinates(&self, point: &[f64]) -> Vec<f64> {
        self.axes.iter().map(|&(k, map)| map.feature(point[k])).collect()
    }

    pub(super) fn position(&self, point: &[f64]) -> Vec<f64> {
        self.domain.project(&self.coordinates(point))
    }

    /// The point at a position, within the ranges but off the steps. It has a base's held values.
    pub(super) fn point(&self, position: &[f64], base: &[f64]) -> Vec<f64> {
        let mut point = self.domain.unrounded_point(position);
        for &(k, map) in &self.axes {
            let variable = &self.domain.problem().variables()[k];
            let ([low, high], plain) = (variable.range(), Map::of(variable, Scale::Linear));
            let value = if map == plain { point[k] } else { map.value(plain.feature(point[k])) };
            point[k] = if variable.is_held() { base[k] } else { value.clamp(low, high) };
        }
        point
    }

    /// The same, with each continuous variable moved by up to `leeway` for the sake of a shorter number.
    pub(super) fn short_point(&self, position: &[f64], base: &[f64], leeway: f64) -> Vec<f64> {
        let (mut point, leeway) = (self.point(position, base), leeway / self.domain.radius());
        for &(k, map) in &self.axes {
            let variable = &self.domain.problem().variables()[k];
            if variable.levels().is_none() {
                let [low, high] = variable.range();
                point[k] = shortest_within(point[k], leeway / map.rate(point[k])).clamp(low, high);
            }
        }
        point
    }

    /// The tangent of a function that has some value and slopes at a point, as the slack of a
    /// half-space of coordinates.
    pub(super) fn tangent(&self, point: &[f64], value: f64, slopes: &[f64]) -> Halfspace {
        let normal: Vec<f64> =
            self.axes.iter().map(|&(k, map)| slopes[k] / map.rate(point[k])).collect();
        let offset = dot(&normal, &self.coordinates(point)) - value;
        Halfspace::new(normal, offset)
    }

    /// The walls of a box, on positions. Each is eased by rounding, so that a flat box holds its points.
    pub(super) fn walls(&self, ends: &[[f64; 2]]) -> Vec<Halfspace> {
        let cube = Halfspace::cube(self.axes.len(), 1.0).into_iter().enumerate();
        let wall = |(index, wall): (usize, Halfspace)| {
            let (k, map) = self.axes[index / 2];
            let offset = [1.0, -1.0][index % 2] * map.feature(ends[k][index % 2]);
            self.domain.restrict(&Halfspace::new(wall.normal, offset - 1e-12))
        };
        cube.map(wall).collect()
    }
}
