//! Linear inequalities.

use crate::Rational;
use crate::vector::{dot, norm, scaled};

/// The points `x` with `normal · x ≥ offset`.
#[derive(Clone, Debug, PartialEq)]
pub struct Halfspace<T = f64> {
    /// Points into the half-space; of any length.
    pub normal: Vec<T>,
    /// The value of `normal · x` on the boundary.
    pub offset: T,
}

impl<T> Halfspace<T> {
    /// The inequality `normal · x ≥ offset`.
    pub fn new(normal: Vec<T>, offset: T) -> Self {
        Self { normal, offset }
    }
}

impl Halfspace {
    /// The half-space with `point` on its boundary.
    pub fn through(normal: Vec<f64>, point: &[f64]) -> Self {
        Self { offset: dot(&normal, point), normal }
    }

    /// The walls of the cube `[-radius, radius]^dimension`: each axis's lower, then its upper.
    pub fn cube(dimension: usize, radius: f64) -> Vec<Self> {
        let wall =
            |axis, sign| Self::new(scaled(&crate::vector::axis(dimension, axis), sign), -radius);
        (0..dimension).flat_map(|axis| [wall(axis, 1.0), wall(axis, -1.0)]).collect()
    }

    /// How many times `direction` can be added to `start` before it leaves one of some walls.
    pub fn room(walls: &[Self], start: &[f64], direction: &[f64]) -> f64 {
        let rates = walls.iter().map(|wall| (wall, -dot(&wall.normal, direction)));
        let closing = rates.filter(|&(_, rate)| rate > 0.0);
        closing.map(|(wall, rate)| wall.slack(start).max(0.0) / rate).fold(f64::INFINITY, f64::min)
    }

    /// `normal · point − offset`, which is positive inside.
    #[inline]
    pub fn slack(&self, point: &[f64]) -> f64 {
        dot(&self.normal, point) - self.offset
    }

    /// The coefficients of the slack, with its constant last.
    pub fn coefficients(&self) -> Vec<f64> {
        self.normal.iter().copied().chain([-self.offset]).collect()
    }

    /// The other side of the same boundary.
    pub fn opposite(&self) -> Self {
        Self::new(scaled(&self.normal, -1.0), -self.offset)
    }

    /// The same half-space with a normal of length one, unless the normal is zero.
    pub fn unit(&self) -> Option<Self> {
        let length = norm(&self.normal);
        (length > 0.0)
            .then(|| Self::new(scaled(&self.normal, length.recip()), self.offset / length))
    }

    /// The same half-space in rationals, unless a number is infinite or NaN.
    pub fn to_exact(&self) -> Option<Halfspace<Rational>> {
        Some(Halfspace::new(Rational::from_slice(&self.normal)?, Rational::from_f64(self.offset)?))
    }
}

impl Halfspace<Rational> {
    /// `normal · point − offset`, which is positive inside.
    pub fn exact_slack(&self, point: &[Rational]) -> Rational {
        Rational::dot(&self.normal, point) - &self.offset
    }

    /// The other side of the same boundary.
    pub fn exact_opposite(&self) -> Self {
        Self::new(self.normal.iter().map(|entry| -entry).collect(), -&self.offset)
    }

    /// The nearest half-space in doubles.
    pub fn to_f64(&self) -> Halfspace {
        Halfspace::new(self.normal.iter().map(Rational::to_f64).collect(), self.offset.to_f64())
    }
}
