//! Convex cones, given by their rays.

use std::convert::Infallible;

use ndarray::{Array2, aview1};
use unknown_lp_numbers::Halfspace;
use unknown_lp_numbers::vector::{norm, scaled, unit};

use crate::nnls::nnls;
use crate::table::{padded, rows};
use crate::{Cell, Combination, Projection};

/// A vector is in a cone when less than this share of it is outside.
pub(crate) const INSIDE: f64 = 1e-11;

/// All sums of some rays, with weights that are not negative.
///
/// A vector of the wrong length is cut short, or padded with zeros.
#[derive(Clone, Debug, PartialEq)]
pub struct Cone {
    /// The rays at length one.
    units: Array2<f64>,
    lengths: Vec<f64>,
}

impl Cone {
    /// The cone that holds only the origin.
    pub fn new(dimension: usize) -> Self {
        Self { units: Array2::zeros((0, dimension)), lengths: Vec::new() }
    }

    /// The cone of some rays.
    pub fn of(dimension: usize, rays: impl IntoIterator<Item = impl AsRef<[f64]>>) -> Self {
        let mut cone = Self::new(dimension);
        rays.into_iter().for_each(|ray| cone.add(ray.as_ref()));
        cone
    }

    /// The dimension of the space that it lies in.
    pub fn dimension(&self) -> usize {
        self.units.ncols()
    }

    /// Adds a ray.
    pub fn add(&mut self, ray: &[f64]) {
        let length = norm(&ray[..ray.len().min(self.dimension())]).max(f64::MIN_POSITIVE);
        let unit: Vec<f64> = padded(ray, self.dimension()).map(|entry| entry / length).collect();
        self.units.push_row(aview1(&unit)).expect("the ray was padded to fit");
        self.lengths.push(length);
    }

    /// The rays, at length one.
    pub fn rays(&self) -> impl ExactSizeIterator<Item = &[f64]> {
        rows(&self.units)
    }

    /// The nearest point to `target`.
    pub fn nearest(&self, target: &[f64]) -> Combination {
        let Ok(nearest) =
            self.nearest_by(target, |projection| Ok::<_, Infallible>(nnls(projection)));
        nearest
    }

    pub(crate) fn nearest_by<E>(
        &self,
        target: &[f64],
        project: impl FnOnce(&Projection) -> Result<Combination, E>,
    ) -> Result<Combination, E> {
        let target: Vec<f64> = padded(target, self.dimension()).collect();
        let mut nearest = project(&Projection { rays: &self.units, target: &target })?;
        nearest.weights.iter_mut().for_each(|(ray, weight)| *weight /= self.lengths[*ray]);
        Ok(nearest)
    }

    /// The distance to `target`.
    pub fn distance(&self, target: &[f64]) -> f64 {
        norm(&self.nearest(target).residual)
    }

    /// Whether it holds `target`, to within rounding.
    pub fn contains(&self, target: &[f64]) -> bool {
        self.separate(target).is_none()
    }

    /// A half-space that holds the cone and not `target`, unless the cone holds `target`.
    pub fn separate(&self, target: &[f64]) -> Option<Halfspace> {
        let away = self.nearest(target).residual;
        (norm(&away) > INSIDE * norm(target))
            .then(|| Halfspace::new(scaled(&unit(&away), -1.0), 0.0))
    }

    /// The inequalities of the polar cone: the directions at no acute angle to any ray.
    pub fn polar_walls(&self) -> Vec<Halfspace> {
        self.rays().map(|ray| Halfspace::new(scaled(ray, -1.0), 0.0)).collect()
    }

    /// The polar cone by its rays, unless there are more than a [`Cell`] can hold.
    pub fn polar(&self) -> Option<Self> {
        let cell = Cell::of_rounded(self.dimension(), &self.polar_walls())?;
        Some(Self::of(self.dimension(), cell.vertices().filter(|vertex| norm(vertex) > 0.0)))
    }
}
