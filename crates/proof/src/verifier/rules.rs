//! The rules that dispose of a cell under any oracle.
//!
//! A check that fails at some points and passes at others fails at each sum of them with positive
//! weights on the first, negative weights on the second, and a total of one.

use unknown_lp_numbers::Rational;

use super::evidence::{Check, Failing};
use super::rounding::Leverage;
use super::{Affine, Checked, Verifier, cited, exact, require};
use crate::{Term, Witness};

/// The sum of an interval step's terms, in which each number is an affine function of the point.
struct Interval {
    /// The failing sum, in homogeneous coordinates.
    sum: Vec<Affine>,
    /// The two parts of its [`Leverage`].
    passes: Affine,
    excess: Affine,
}

impl Verifier<'_> {
    /// Walls are at least zero in the cell, so no sum of them is negative there.
    pub(super) fn empty(&self, weights: &[(usize, f64)]) -> Checked {
        let (space, work) = (&self.space, self.space.work);
        let (mut sum, mut slopes) = (space.zero()?, Rational::zero());
        for &(index, weight) in weights {
            let (wall, weight) = (cited(&self.walls, index, "wall")?, exact(weight)?);
            require(!weight.is_negative(), "a wall's weight is negative")?;
            work.add_scaled(&mut sum, &weight, wall)?;
            if index >= self.known_walls {
                work.add_product(
                    &mut slopes,
                    &weight,
                    &work.sum_of_sizes(&wall[..space.dimension])?,
                )?;
            }
        }
        let highest = space.highest(sum.clone())?;
        require(highest.is_negative(), "the walls do not contradict each other")?;

        // A point that misses the equalities by rounding may get into the cell, but only just
        // past the bound or a split.
        let mut left = work.product(&slopes, &space.rounding.most_thickening()?)?;
        work.add(&mut left, -highest)?;
        work.add(&mut left, -space.equalities.rounding_in(sum, work)?)?;
        require(left.is_positive(), "the walls leave points that obey the equalities to rounding")
    }

    /// The centres whose balls reach a failing point are a convex set, so vertices suffice.
    ///
    /// Gives the greatest doubt in any of the failing points.
    pub(super) fn hull(&self, check: Check, witnesses: &[Witness]) -> Checked<Rational> {
        let vertices = self.polytope.as_ref().map(|cell| cell.vertices(self.space.work));
        let vertices = vertices.transpose()?.unwrap_or_default();
        let (needed, given) = (vertices.len(), witnesses.len());
        require(needed == given, format!("the cell has {needed} vertices, and {given} witnesses"))?;
        require(needed > 0, "the cell is empty, so it needs an `empty` step")?;
        let mut greatest = Rational::zero();
        for (index, (vertex, witness)) in vertices.into_iter().zip(witnesses).enumerate() {
            let doubt = self.reaches_from(vertex, check, witness);
            greatest = greatest.max(doubt.map_err(|cause| format!("vertex {index}: {cause}"))?);
        }
        Ok(greatest)
    }

    fn reaches_from(
        &self,
        vertex: &[Rational],
        check: Check,
        witness: &Witness,
    ) -> Checked<Rational> {
        let (space, work) = (&self.space, self.space.work);
        let Failing { sum, leverage } = self.evidence.failing(check, witness, space)?;
        require(sum[space.dimension].is_positive(), "the weights do not add up to more than zero")?;
        let doubt = work.quotient(&space.rounding.doubt(leverage), &sum[space.dimension])?;
        let (sum, _) = work.in_integers(&sum)?;
        let (mass, vertex_mass) = (&sum[space.dimension], &vertex[space.dimension]);
        let mut gap = space.zero()?;
        work.add_integers(&mut gap, vertex_mass, &sum)?;
        work.add_integers(&mut gap, &-mass, vertex)?;
        let scale = work.product(mass, vertex_mass)?;
        let square =
            work.quotient(&work.integer_dot(&gap, &gap)?, &work.product(&scale, &scale)?)?;
        let planes = space.equalities.planes.iter();
        let misses =
            planes.map(|plane| work.quotient(&work.integer_dot(&plane.function, &sum)?, mass));
        space.reaches(&square, &misses.collect::<Checked<Vec<_>>>()?, &doubt)?;
        Ok(doubt)
    }

    /// Slacks are at least zero in the cell, so the terms add up to a failing point y(x) for each
    /// of its points x. That sum is affine, so its distance from x has a bound over the ranges.
    ///
    /// Gives the greatest doubt in y(x).
    pub(super) fn interval(&self, check: Check, terms: &[Term]) -> Checked<Rational> {
        let (space, work) = (&self.space, self.space.work);
        let Interval { sum, passes, excess } = self.add_up(check, terms)?;
        let misses = self.largest_misses(&sum)?;
        let mut errors = sum;
        errors.iter_mut().enumerate().for_each(|(axis, error)| error[axis] -= Rational::one());
        let mass_error = space.largest(errors.pop().unwrap_or_default())?;
        let least_mass = Rational::one() - &mass_error;
        require(least_mass.is_positive(), "the weights do not add up to more than zero")?;
        let mut gaps = Vec::new();
        for error in errors {
            let mut gap = space.largest(error)?;
            work.add(&mut gap, mass_error.clone())?;
            gaps.push(gap);
        }
        let distance = work.quotient(&work.length(&gaps)?, &least_mass)?;
        let misses = misses.into_iter().map(|miss| work.quotient(&miss, &least_mass));
        let leverage = Leverage { passes: space.largest(passes)?, excess: space.highest(excess)? };
        let doubt = work.quotient(&space.rounding.doubt(leverage), &least_mass)?;
        space.reaches(
            &work.product(&distance, &distance)?,
            &misses.collect::<Checked<Vec<_>>>()?,
            &doubt,
        )?;
        Ok(doubt)
    }

    fn add_up(&self, check: Check, terms: &[Term]) -> Checked<Interval> {
        let (space, work, one) = (&self.space, self.space.work, self.space.one()?);
        let sum = (0..=space.dimension).map(|_| space.zero()).collect::<Checked<_>>()?;
        let mut total = Interval { sum, passes: space.zero()?, excess: space.zero()? };
        for Term { wall, witness } in terms {
            let slack = wall.map_or(Ok(&one), |wall| cited(&self.walls, wall, "wall"))?;
            let Failing { sum, leverage } = self.evidence.failing(check, witness, space)?;
            for (entry, coordinate) in total.sum.iter_mut().zip(&sum) {
                work.add_scaled(entry, coordinate, slack)?;
            }
            work.add_scaled(&mut total.passes, &leverage.passes, slack)?;
            work.add_scaled(&mut total.excess, &leverage.excess, slack)?;
        }
        Ok(total)
    }

    /// The largest value of each equality at an interval step's failing sum.
    fn largest_misses(&self, sum: &[Affine]) -> Checked<Vec<Rational>> {
        let (space, work) = (&self.space, self.space.work);
        if space.equalities.planes.is_empty() {
            return Ok(Vec::new());
        }
        let (integers, factor) = work.in_integers(&sum.concat())?;
        let mut misses = Vec::new();
        for plane in &space.equalities.planes {
            let mut miss = space.zero()?;
            for (coefficient, entry) in plane.function.iter().zip(integers.chunks(sum.len())) {
                work.add_integers(&mut miss, coefficient, entry)?;
            }
            misses.push(work.quotient(&space.largest(miss)?, &factor)?);
        }
        Ok(misses)
    }
}
