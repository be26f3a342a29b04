//! The normalised volume of a cone.

use std::f64::consts::PI;

use nalgebra::Vector3;
use unknown_lp_numbers::vector::{difference, dot, mean, unit};
use unknown_lp_numbers::{Halfspace, Random};

use crate::{Cell, Cone};

/// Directions drawn for an estimate, which give it a standard error of at most 0.005.
const SAMPLES: usize = 40_000;

impl Cone {
    /// The share of the unit ball that the cone holds, scaled so that a half-space has volume one.
    ///
    /// Up to three dimensions it is exact but for rounding. Above, it is an estimate from `seed`,
    /// with a standard error of at most 0.005.
    pub fn volume(&self, seed: u64) -> f64 {
        let exact = (1..=3).contains(&self.dimension()).then(|| self.exact_volume());
        exact.flatten().unwrap_or_else(|| self.sampled_volume(seed))
    }

    fn sampled_volume(&self, seed: u64) -> f64 {
        let mut random = Random::new(seed);
        let inside = (0..SAMPLES).filter(|_| self.contains(&random.direction(self.dimension())));
        2.0 * inside.count() as f64 / SAMPLES as f64
    }

    /// Adds up the angles under which the origin sees the cone's part of each face of the cube.
    fn exact_volume(&self) -> Option<f64> {
        let cell = Cell::of_rounded(self.dimension(), &self.polar()?.polar_walls())?;
        let faces = Halfspace::cube(self.dimension(), 1.0).into_iter().map(|face| {
            let corners: Vec<&[f64]> = cell.vertices().filter(|v| face.slack(v) == 0.0).collect();
            match (self.dimension(), corners.as_slice()) {
                (1, [_]) => 1.0,
                (2, [a, b]) => (a[0] * b[1] - a[1] * b[0]).abs().atan2(dot(a, b)) / PI,
                (3, [_, _, _, ..]) => solid_angle(&corners, &face.normal) / (2.0 * PI),
                _ => 0.0,
            }
        });
        Some(faces.sum())
    }
}

/// The solid angle of a convex polygon, by Van Oosterom and Strackee's formula on a fan.
fn solid_angle(corners: &[&[f64]], normal: &[f64]) -> f64 {
    let middle = mean(3, corners.iter().copied());
    let vector = |v: &[f64]| Vector3::from_column_slice(&unit(v));
    let first = vector(&difference(corners[0], &middle));
    let second = vector(normal).cross(&first);
    let bearing = |corner: &[f64]| {
        let spoke = vector(&difference(corner, &middle));
        spoke.dot(&second).atan2(spoke.dot(&first))
    };
    let mut ring = corners.to_vec();
    ring.sort_by(|a, b| bearing(a).total_cmp(&bearing(b)));
    let triangle = |edge: &[&[f64]]| {
        let [a, b, c] = [ring[0], edge[0], edge[1]].map(vector);
        2.0 * a.dot(&b.cross(&c)).abs().atan2(1.0 + a.dot(&b) + b.dot(&c) + c.dot(&a))
    };
    ring[1..].windows(2).map(triangle).sum()
}
