//! Normalised coordinates, in which every range is [-1, 1] and fixed variables are gone.

use unknown_lp_model::{EQUALITY_ROUNDING, Linear, Problem, THICKNESS, Variable};
use unknown_lp_numbers::Rational;

use super::equalities::{Equalities, Parts};
use super::rounding::{Rounding, furthest_from_zero};
use super::work::{FRACTIONS, Work};
use super::{Affine, Checked, double_above, exact, require};

pub(super) struct Space<'a> {
    pub(super) problem: &'a Problem,
    pub(super) work: &'a Work,
    pub(super) dimension: usize,
    /// Each variable's middle and half-range.
    pub(super) ranges: Vec<(Rational, Rational)>,
    pub(super) equalities: Equalities,
    pub(super) rounding: Rounding,
}

impl<'a> Space<'a> {
    pub(super) fn new(problem: &'a Problem, work: &'a Work) -> Checked<Self> {
        let ranges: Vec<_> =
            problem.variables().iter().map(|v| v.exact_middle_and_half()).collect();
        let dimension = ranges.iter().filter(|(_, half)| !half.is_zero()).count();
        let (equalities, rounding) = (Equalities::default(), Rounding::new(problem, work)?);
        let mut space = Self { problem, work, dimension, ranges, equalities, rounding };
        let ends = furthest_from_zero(problem)?;
        for row in problem.known().iter().filter(|row| row.is_equality()).map(|row| row.sum()) {
            let sizes: Vec<Rational> = row.coefficients().iter().map(Rational::abs).collect();
            let miss =
                (work.dot(&sizes, &ends)? + row.constant().abs()) * exact(EQUALITY_ROUNDING)?;
            space.equalities.add(&space.normalise(row)?, &miss, work)?;
        }
        Ok(space)
    }

    /// Each range's lower and upper end, then the known inequalities.
    pub(super) fn walls(&self) -> Checked<Vec<Affine>> {
        let mut walls = Vec::new();
        for (axis, sign) in (0..self.dimension).flat_map(|axis| [(axis, 1), (axis, -1)]) {
            let mut wall = self.one()?;
            wall[axis] = Rational::from(sign);
            walls.push(wall);
        }
        for row in self.problem.known().iter().filter(|row| !row.is_equality()) {
            walls.push(self.normalise(row.sum())?);
        }
        Ok(walls)
    }

    /// The variables that are not fixed, one for each coordinate.
    pub(super) fn free_variables(&self) -> impl Iterator<Item = &'a Variable> + use<'a> {
        self.problem.variables().iter().filter(|variable| !variable.is_fixed())
    }

    /// A value of the free variable with this index among all, as its coordinate.
    pub(super) fn coordinate(&self, variable: usize, value: f64) -> Checked<Rational> {
        let (middle, half) = &self.ranges[variable];
        self.work.quotient(&(exact(value)? - middle), half)
    }

    /// The wall that keeps a free variable above a value (side 0) or below it (side 1), and the
    /// index of that wall.
    pub(super) fn box_wall(
        &self,
        variable: usize,
        side: usize,
        value: f64,
    ) -> Checked<(usize, Affine)> {
        let axis = self.ranges[..variable].iter().filter(|(_, half)| !half.is_zero()).count();
        let (mut wall, sign) = (self.zero()?, Rational::from([1, -1][side]));
        wall[self.dimension] = -&sign * self.coordinate(variable, value)?;
        wall[axis] = sign;
        Ok((2 * axis + side, wall))
    }

    /// A wall, moved outwards as far as a cube of this radius reaches.
    pub(super) fn widened(&self, wall: &Affine, radius: &Rational) -> Checked<Affine> {
        let mut widened = wall.clone();
        if !radius.is_zero() {
            let slope = self.work.sum_of_sizes(&wall[..self.dimension])?;
            self.work.add_product(&mut widened[self.dimension], radius, &slope)?;
        }
        Ok(widened)
    }

    /// Moves a wall inwards, as far as a box with these radii reaches.
    pub(super) fn narrow(&self, wall: &mut Affine, radii: &[Rational]) -> Checked {
        for (axis, radius) in radii.iter().enumerate().filter(|(_, radius)| radius.is_positive()) {
            let slope = -wall[axis].abs();
            self.work.add_product(&mut wall[self.dimension], radius, &slope)?;
        }
        Ok(())
    }

    /// The wall of the points whose objective is `bound` or better.
    pub(super) fn objective_wall(&self, bound: f64) -> Checked<Affine> {
        let objective = self.problem.objective().ok_or("there is a bound but no objective")?;
        self.normalise(&objective.at_least_as_good(&exact(bound)?))
    }

    pub(super) fn zero(&self) -> Checked<Affine> {
        self.work.zeros(self.dimension + 1)
    }

    pub(super) fn one(&self) -> Checked<Affine> {
        let mut function = self.zero()?;
        function[self.dimension] = Rational::one();
        Ok(function)
    }

    /// A weighted sum of points, and of their weights, as normalised homogeneous coordinates.
    pub(super) fn homogeneous(&self, sum: Vec<Rational>, mass: Rational) -> Checked<Vec<Rational>> {
        let (mut coordinates, minus_mass) = (Vec::new(), -&mass);
        for (mut x, (middle, half)) in sum.into_iter().zip(&self.ranges) {
            if !half.is_zero() {
                self.work.add_product(&mut x, middle, &minus_mass)?;
                coordinates.push(self.work.quotient(&x, half)?);
            }
        }
        coordinates.push(mass);
        Ok(coordinates)
    }

    /// An upper bound on a function over the points of the ranges that obey the equalities.
    pub(super) fn highest(&self, function: Affine) -> Checked<Rational> {
        let Parts { mut rest, factor, .. } = self.equalities.split(function, self.work)?;
        let mut highest = rest.pop().unwrap_or_default();
        self.work.add(&mut highest, self.work.sum_of_sizes(&rest)?)?;
        self.work.quotient(&highest, &factor)
    }

    /// An upper bound on a function's absolute value over the same points.
    pub(super) fn largest(&self, function: Affine) -> Checked<Rational> {
        let Parts { rest, factor, .. } = self.equalities.split(function, self.work)?;
        self.work.quotient(&self.work.sum_of_sizes(&rest)?, &factor)
    }

    /// Requires that a ball holds a point, given bounds on its distances from the ball's centre.
    ///
    /// `square` is the whole squared distance, and `misses` are the equalities' values there. The
    /// point may really be up to `doubt` away, in any direction.
    pub(super) fn reaches(
        &self,
        square: &Rational,
        misses: &[Rational],
        doubt: &Rational,
    ) -> Checked {
        self.is_thick_enough(misses, doubt)?;
        let radius = exact(self.problem.tolerance())? - doubt;
        self.work.pay(FRACTIONS, 2, [radius.bits(), radius.bits() + square.bits()])?;
        let near = radius.is_positive() && *square <= &radius * &radius;
        require(near, "the failing point is not within the tolerance")
    }

    /// Requires that a point is on the equalities, given their values there and its doubt.
    pub(super) fn is_thick_enough(&self, misses: &[Rational], doubt: &Rational) -> Checked {
        if misses.is_empty() {
            return Ok(());
        }
        let (mut across, thickness) = (Rational::zero(), exact(THICKNESS)?);
        for (miss, plane) in misses.iter().zip(&self.equalities.planes) {
            let part = self.work.quotient(miss, &plane.square)?;
            // The exact sum's denominator would be as long as all the planes together.
            self.work.add(
                &mut across,
                double_above(&self.work.product(miss, &part)?.min(Rational::one()))?,
            )?;
        }
        require(across <= &thickness * &thickness, "a witness is off the known equalities")?;
        let cause = "a checker's rounding could put a witness off the known equalities";
        require(*doubt <= self.rounding.most_thickening()?, cause)
    }

    fn normalise(&self, sum: &Linear) -> Checked<Affine> {
        let (mut function, mut constant) = (Vec::new(), sum.constant().clone());
        for (coefficient, (middle, half)) in sum.coefficients().iter().zip(&self.ranges) {
            self.work.add_product(&mut constant, coefficient, middle)?;
            if !half.is_zero() {
                function.push(self.work.product(coefficient, half)?);
            }
        }
        function.push(constant);
        Ok(function)
    }
}
