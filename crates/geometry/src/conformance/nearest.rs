//! The cases on nearest points.

use unknown_lp_numbers::Random;
use unknown_lp_numbers::vector::{add_scaled, axis, distance, dot};

use super::{ACCURACY, Outcome, require};
use crate::{Backend, Cone};

pub(super) fn in_an_orthant(backend: &dyn Backend) -> Outcome {
    let orthant = Cone::of(3, (0..3).map(|k| axis(3, k)));
    for (cone, outside) in [(orthant, [0.0, -2.0, 0.0]), (Cone::new(3), [1.0, -2.0, 3.0])] {
        let found = cone.nearest_with(&[1.0, -2.0, 3.0], backend);
        let is_right = found.as_ref().is_some_and(|f| distance(&f.residual, &outside) <= ACCURACY);
        require(is_right, &format!("the residual {outside:?}"), found)?;
    }
    Ok(())
}

pub(super) fn in_random_cones(backend: &dyn Backend) -> Outcome {
    let mut random = Random::new(4);
    for case in 0..100 {
        let dimension = 1 + case % 6;
        let rays: Vec<_> = (0..1 + case % 11).map(|_| random.normals(dimension)).collect();
        let mut rest = random.direction(dimension);
        let found = Cone::of(dimension, &rays).nearest_with(&rest, backend).ok_or("it failed")?;
        for &(ray, weight) in &found.weights {
            let is_square = dot(&rays[ray], &found.residual).abs() * weight <= ACCURACY;
            require(weight >= 0.0 && is_square, "a residual square to the rays used", &found)?;
            add_scaled(&mut rest, -weight, &rays[ray]);
        }
        require(distance(&rest, &found.residual) <= ACCURACY, "the weights' residual", &found)?;
        let is_nearest = rays.iter().all(|ray| dot(ray, &rest) <= ACCURACY);
        require(is_nearest, "no ray at an acute angle to the residual", found)?;
    }
    Ok(())
}
