//! The rules that dispose of a cell under any oracle.
//!
//! A check that fails at some points and passes at others fails at each sum of them with positive
//! weights on the first, negative weights on the second, and a total of one.

use unknown_lp_numbers::Rational;

use super::evidence::Failing;
use super::{Affine, Checked, Verifier, cited, exact, length, require};
use crate::{Term, Witness};

impl Verifier<'_> {
    /// Walls are at least zero in the cell, so no sum of them is negative there.
    pub(super) fn empty(&self, weights: &[(usize, f64)]) -> Checked {
        let mut sum = vec![Rational::zero(); self.space.dimension() + 1];
        for &(wall, weight) in weights {
            let weight = exact(weight)?;
            require(!weight.is_negative(), "a wall's weight is negative")?;
            Rational::add_scaled(&mut sum, &weight, cited(&self.walls, wall, "wall")?);
        }
        require(self.space.highest(sum).is_negative(), "the walls do not contradict each other")
    }

    /// The centres whose balls reach a failing point are a convex set, so vertices suffice.
    pub(super) fn hull(&self, check: &str, witnesses: &[Witness]) -> Checked {
        let vertices = self.polytope.as_ref().map(|cell| cell.vertices()).unwrap_or_default();
        let (needed, given) = (vertices.len(), witnesses.len());
        require(needed == given, format!("the cell has {needed} vertices, and {given} witnesses"))?;
        require(needed > 0, "the cell is empty, so it needs an `empty` step")?;
        for (index, (vertex, witness)) in vertices.into_iter().zip(witnesses).enumerate() {
            self.reaches_from(vertex, check, witness)
                .map_err(|cause| format!("vertex {index}: {cause}"))?;
        }
        Ok(())
    }

    fn reaches_from(&self, vertex: &[Rational], check: &str, witness: &Witness) -> Checked {
        let Failing { sum, doubt } = self.evidence.failing(check, witness, &self.space)?;
        let last = sum.len() - 1;
        let (mass, scale) = (&sum[last], &sum[last] * &vertex[last]);
        require(mass.is_positive(), "the weights do not add up to more than zero")?;
        let gap: Vec<_> =
            sum.iter().zip(vertex).map(|(y, x)| y * &vertex[last] - x * mass).collect();
        let planes = self.space.equalities.iter();
        let misses: Vec<_> = planes.map(|(plane, _)| Rational::dot(plane, &sum) / mass).collect();
        self.space.reaches(&(Rational::dot(&gap, &gap) / (&scale * &scale)), &misses, doubt / mass)
    }

    /// Slacks are at least zero in the cell, so the terms add up to a failing point y(x) for each
    /// of its points x. That sum is affine, so its distance from x has a bound over the ranges.
    pub(super) fn interval(&self, check: &str, terms: &[Term]) -> Checked {
        let (space, dimension) = (&self.space, self.space.dimension());
        let unit = |axis: usize| {
            (0..=dimension).map(|k| Rational::from(i64::from(k == axis))).collect::<Affine>()
        };
        let zero = vec![Rational::zero(); dimension + 1];
        let (mut errors, constant): (Vec<Affine>, _) =
            (vec![zero.clone(); dimension + 1], unit(dimension));
        let (mut misses, mut doubt) = (vec![zero.clone(); space.equalities.len()], zero);
        for Term { wall, witness } in terms {
            let slack = wall.map_or(Ok(&constant), |wall| cited(&self.walls, wall, "wall"))?;
            let failing = self.evidence.failing(check, witness, space)?;
            for (error, coordinate) in errors.iter_mut().zip(&failing.sum) {
                Rational::add_scaled(error, coordinate, slack);
            }
            for (miss, (plane, _)) in misses.iter_mut().zip(&space.equalities) {
                Rational::add_scaled(miss, &Rational::dot(plane, &failing.sum), slack);
            }
            Rational::add_scaled(&mut doubt, &failing.doubt, slack);
        }
        errors.iter_mut().enumerate().for_each(|(axis, error)| error[axis] -= Rational::one());

        let mut errors: Vec<Rational> =
            errors.into_iter().map(|error| space.largest(error)).collect();
        let mass_error = errors.pop().unwrap_or_default();
        let least_mass = Rational::one() - &mass_error;
        require(least_mass.is_positive(), "the weights do not add up to more than zero")?;
        let gaps: Vec<_> = errors.into_iter().map(|error| error + &mass_error).collect();
        let distance = length(&gaps) / &least_mass;
        let misses: Vec<_> =
            misses.into_iter().map(|miss| space.largest(miss) / &least_mass).collect();
        space.reaches(&(&distance * &distance), &misses, space.largest(doubt) / least_mass)
    }
}
