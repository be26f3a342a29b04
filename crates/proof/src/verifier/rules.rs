//! The rules that dispose of a cell under any oracle.
//!
//! A check that fails at some points and passes at others fails at each sum of them with positive
//! weights on the first, negative weights on the second, and a total of one.

use unknown_lp_numbers::Rational;

use super::evidence::{Check, Side, Witnessed};
use super::{Checked, Verifier, cited, exact, require};
use crate::Witness;

impl Verifier<'_> {
    /// Walls are at least zero in the cell, so no sum of them is negative there.
    pub(super) fn empty(&self, weights: &[(usize, f64)]) -> Checked {
        let (space, work) = (&self.space, self.space.work);
        let (mut sum, mut slopes) = (space.zero()?, Rational::zero());
        for &(index, weight) in weights {
            let (wall, weight) = (cited(&self.walls, index, "wall")?, exact(weight)?);
            require(!weight.is_negative(), "a wall's weight is negative")?;
            work.add_scaled(&mut sum, &weight, wall)?;
            if index >= self.known_walls || self.is_on_steps {
                work.add_product(
                    &mut slopes,
                    &weight,
                    &work.sum_of_sizes(&wall[..space.dimension])?,
                )?;
            }
        }
        let highest = space.highest(sum.clone())?;
        require(highest.is_negative(), "the walls do not contradict each other")?;

        if self.is_on_steps {
            // A setting is a double, and obeys the known rows as a decimal.
            let mut doubt = work.product(&slopes, &space.rounding.of_one_point())?;
            work.add_product(&mut doubt, &2.into(), &space.equalities.rounding_in(sum, work)?)?;
            return require(doubt < -highest, "the walls contradict each other only by rounding");
        }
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
        let Witnessed { sum, leverage } =
            self.evidence.add_up(Side::Fails(check), witness, space)?;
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
}
