//! The known equalities, and projections along them. These are worked out in integers, which are
//! far quicker than fractions.

use std::cell::OnceCell;

use unknown_lp_numbers::Rational;

use super::work::{Work, longest};
use super::{Affine, Checked, MAX_BITS, require};

#[derive(Default)]
pub(super) struct Equalities {
    pub(super) planes: Vec<Plane>,
    duals: OnceCell<Duals>,
}

/// An equality that is independent of those before it.
pub(super) struct Plane {
    row: Affine,
    /// The most by which an allowed point misses `row`.
    miss: Rational,
    /// The row after Gram-Schmidt, and its normal's squared length.
    pub(super) function: Affine,
    pub(super) square: Rational,
}

/// For each row, the vector in the normals' span whose product with its normal is `scale`, and
/// with every other row's is zero.
struct Duals {
    vectors: Vec<Vec<Rational>>,
    scale: Rational,
}

/// A function as a combination of the rows, plus a rest that is constant across them.
pub(super) struct Parts {
    multipliers: Vec<Rational>,
    pub(super) rest: Affine,
    /// Both are too large by this positive factor.
    pub(super) factor: Rational,
}

impl Equalities {
    /// Adds an equality, unless it follows from those before it.
    pub(super) fn add(&mut self, row: &Affine, miss: &Rational, work: &Work) -> Checked {
        let (dimension, (row, factor)) = (row.len() - 1, work.in_integers(row)?);
        let mut function = work.primitive(&row)?;
        for Plane { function: plane, square, .. } in &self.planes {
            let along = work.integer_dot(&plane[..dimension], &function)?;
            if !along.is_zero() {
                function = work.primitive_difference(square, &function, &along, plane)?;
            }
        }
        require(longest(&function) <= MAX_BITS, "the known equalities' numbers are too long")?;
        let square = work.integer_dot(&function[..dimension], &function)?;
        if square.is_zero() {
            return require(
                function[dimension].is_zero(),
                "the known equalities contradict each other",
            );
        }
        self.planes.push(Plane { row, miss: work.product(miss, &factor)?, function, square });
        self.duals.take();
        Ok(())
    }

    pub(super) fn split(&self, function: Affine, work: &Work) -> Checked<Parts> {
        if self.planes.is_empty() {
            return Ok(Parts { multipliers: Vec::new(), rest: function, factor: Rational::one() });
        }
        let (duals, (function, factor)) = (self.duals(work)?, work.in_integers(&function)?);
        let mut rest = work.zeros(function.len())?;
        work.add_integers(&mut rest, &duals.scale, &function)?;
        let mut multipliers = Vec::new();
        for (dual, plane) in duals.vectors.iter().zip(&self.planes) {
            let multiplier = work.integer_dot(dual, &function)?;
            work.add_integers(&mut rest, &-&multiplier, &plane.row)?;
            multipliers.push(multiplier);
        }
        Ok(Parts { multipliers, rest, factor: work.product(&factor, &duals.scale)? })
    }

    /// How far from zero a function's combination of the rows can be at an allowed point, which
    /// obeys them only to rounding.
    pub(super) fn rounding_in(&self, function: Affine, work: &Work) -> Checked<Rational> {
        let Parts { multipliers, factor, .. } = self.split(function, work)?;
        let mut total = Rational::zero();
        for (multiplier, plane) in multipliers.iter().zip(&self.planes) {
            work.add_product(&mut total, &multiplier.abs(), &plane.miss)?;
        }
        work.quotient(&total, &factor)
    }

    /// They are found when first needed, as a proof by vertices does without.
    fn duals(&self, work: &Work) -> Checked<&Duals> {
        if let Some(duals) = self.duals.get() {
            return Ok(duals);
        }
        let (mut directions, mut scales) = (Vec::new(), Vec::new());
        for (index, plane) in self.planes.iter().enumerate() {
            let direction = orthogonal_to_later_rows(plane, &self.planes[index + 1..], work)?;
            scales
                .push(work.quotient(&Rational::one(), &work.integer_dot(&direction, &plane.row)?)?);
            directions.push(direction);
        }
        let (scales, scale) = work.in_integers(&scales)?;
        let mut vectors = Vec::new();
        for (direction, scale) in directions.iter().zip(&scales) {
            let mut vector = work.zeros(direction.len())?;
            work.add_integers(&mut vector, scale, direction)?;
            vectors.push(vector);
        }
        Ok(self.duals.get_or_init(|| Duals { vectors, scale }))
    }
}

impl Plane {
    fn normal(&self) -> &[Rational] {
        &self.function[..self.function.len() - 1]
    }
}

/// Each plane's normal is orthogonal to the rows before its own, so no step undoes an earlier one.
fn orthogonal_to_later_rows(plane: &Plane, later: &[Plane], work: &Work) -> Checked<Vec<Rational>> {
    let mut vector = plane.normal().to_vec();
    for plane in later {
        let along = work.integer_dot(&vector, &plane.row)?;
        if !along.is_zero() {
            let own = work.integer_dot(plane.normal(), &plane.row)?;
            vector = work.primitive_difference(&own, &vector, &along, plane.normal())?;
        }
    }
    Ok(vector)
}
