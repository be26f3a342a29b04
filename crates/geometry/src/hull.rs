//! Convex hulls of points, and the shadows that they cast.

use ndarray::{Array2, ArrayView1};
use unknown_lp_numbers::Halfspace;
use unknown_lp_numbers::vector::{add_scaled, norm, scale, unit};

use crate::cone::INSIDE;
use crate::table::padded;
use crate::table::{row, rows, rows_mut};
use crate::{Backend, DualSimplex, Projection};

/// The default cost of leverage, which only keeps weights finite.
const SLIGHT: f64 = 1e-13;

/// The convex hull of some points, widened to its shadow if there are lights.
///
/// If the points are inside a half-space and the *lights* are outside it, then so is the shadow
/// inside: all sums with weights that add up to one, positive on points and negative on lights.
///
/// A vector of the wrong length is cut short, or padded with zeros.
///
/// ```
/// use unknown_lp_geometry::Hull;
///
/// let mut hull = Hull::of(1, [[0.0], [1.0]]);
/// assert!(hull.contains(&[0.5]) && !hull.contains(&[3.0]));
/// hull.add_light(&[-1.0]);
/// assert!(hull.contains(&[3.0]));
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Hull {
    members: Array2<f64>,
    is_light: Vec<bool>,
    leverage_cost: f64,
}

/// The point of a [`Hull`] that is nearest to a target.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Nearest {
    /// The points and lights that make it, by order of addition, and their signed weights.
    pub weights: Vec<(usize, f64)>,
    /// The target, less the nearest point.
    pub away: Vec<f64>,
    /// The distance, with any cost of leverage.
    pub distance: f64,
}

impl Hull {
    /// The empty hull.
    pub fn new(dimension: usize) -> Self {
        Self { members: Array2::zeros((0, dimension)), is_light: Vec::new(), leverage_cost: SLIGHT }
    }

    /// The hull of some points.
    pub fn of(dimension: usize, points: impl IntoIterator<Item = impl AsRef<[f64]>>) -> Self {
        let mut hull = Self::new(dimension);
        points.into_iter().for_each(|point| hull.add(point.as_ref()));
        hull
    }

    /// Counts each unit of weight on lights as this much distance, at a right angle to the rest.
    ///
    /// Large weights magnify any error in the points.
    #[must_use]
    pub fn with_leverage_cost(self, leverage_cost: f64) -> Self {
        Self { leverage_cost, ..self }
    }

    /// Adds a point.
    pub fn add(&mut self, point: &[f64]) {
        self.push(point, false);
    }

    /// Adds a light.
    pub fn add_light(&mut self, light: &[f64]) {
        self.push(light, true);
    }

    /// The nearest point to `target`, unless the hull is empty.
    pub fn nearest(&self, target: &[f64]) -> Option<Nearest> {
        self.nearest_with(target, &DualSimplex)
    }

    /// [`nearest`](Self::nearest), by a chosen back end. There is none if that fails.
    pub fn nearest_with(&self, target: &[f64], backend: &dyn Backend) -> Option<Nearest> {
        // Seen from the target, the hull is the slice at height one of a cone. The cone's nearest
        // point to the apex of that height lies on the ray through the hull's nearest point.
        let dimension = self.members.ncols();
        let target: Vec<f64> = padded(target, dimension).collect();
        let (rays, lengths) = self.rays_from(&target);
        let mut apex = vec![0.0; dimension + 2];
        apex[dimension] = 1.0;
        let mut weights = backend.project(&Projection { rays: &rays, target: &apex }).ok()?.weights;

        let mut sum = vec![0.0; dimension + 2];
        for (member, weight) in &mut weights {
            add_scaled(&mut sum, *weight, row(&rays, *member));
            *weight *= self.sign(*member) / lengths[*member];
        }
        let height = Some(sum.remove(dimension)).filter(|&height| height > 0.0)?;
        weights.iter_mut().for_each(|(_, weight)| *weight /= height);
        scale(&mut sum, -height.recip());
        let distance = norm(&sum);
        sum.truncate(dimension);
        Some(Nearest { weights, away: sum, distance })
    }

    /// The distance to `target`, which is infinite if the hull is empty.
    pub fn distance(&self, target: &[f64]) -> f64 {
        self.distance_with(target, &DualSimplex)
    }

    /// [`distance`](Self::distance), by a chosen back end. It is infinite if that fails.
    pub fn distance_with(&self, target: &[f64], backend: &dyn Backend) -> f64 {
        self.nearest_with(target, backend).map_or(f64::INFINITY, |nearest| nearest.distance)
    }

    /// Whether it holds `target`, to within rounding.
    pub fn contains(&self, target: &[f64]) -> bool {
        self.contains_with(target, &DualSimplex)
    }

    /// [`contains`](Self::contains), by a chosen back end. It is false if that fails.
    pub fn contains_with(&self, target: &[f64], backend: &dyn Backend) -> bool {
        self.distance_with(target, backend) <= INSIDE * (1.0 + norm(target))
    }

    /// The half-space that holds the hull and is furthest from `target`, if there is one.
    pub fn separate(&self, target: &[f64]) -> Option<Halfspace> {
        let away = self.nearest(target)?.away;
        let mut wall = Halfspace::through(unit(&away), target).opposite();
        wall.offset += norm(&away);
        (norm(&away) > INSIDE * (1.0 + norm(target))).then_some(wall)
    }

    fn push(&mut self, member: &[f64], is_light: bool) {
        let row: Vec<f64> = padded(member, self.members.ncols()).collect();
        if self.members.push_row(ArrayView1::from(&row)).is_ok() {
            self.is_light.push(is_light);
        }
    }

    fn sign(&self, member: usize) -> f64 {
        if self.is_light[member] { -1.0 } else { 1.0 }
    }

    /// Each member as a unit ray of offset, height and leverage; and the rays' former lengths.
    fn rays_from(&self, target: &[f64]) -> (Array2<f64>, Vec<f64>) {
        let (count, dimension) = self.members.dim();
        let (mut rays, mut lengths) = (Array2::zeros((count, dimension + 2)), vec![0.0; count]);
        let mut members = rows(&self.members);
        for (member, ray) in rows_mut(&mut rays).enumerate() {
            ray[..dimension].copy_from_slice(members.next().unwrap_or_default());
            add_scaled(ray, -1.0, target);
            ray[dimension] = 1.0;
            ray[dimension + 1] = if self.is_light[member] { self.leverage_cost } else { 0.0 };
            lengths[member] = norm(ray);
            scale(ray, self.sign(member) / lengths[member]);
        }
        (rays, lengths)
    }
}
