//! Normalised coordinates, in which every range is [-1, 1] and fixed variables are gone.

use unknown_lp_model::{Linear, Problem, THICKNESS};
use unknown_lp_numbers::Rational;

use super::{Affine, Checked, MAX_BITS, exact, require, sum_of_sizes};

pub(super) struct Space<'a> {
    pub(super) problem: &'a Problem,
    /// Each variable's middle and half-range.
    pub(super) ranges: Vec<(Rational, Rational)>,
    /// The known equalities, with orthogonal normals, and each normal's squared length.
    pub(super) equalities: Vec<(Affine, Rational)>,
}

impl<'a> Space<'a> {
    pub(super) fn new(problem: &'a Problem) -> Checked<Self> {
        let ranges = problem.variables().iter().map(|v| v.exact_middle_and_half()).collect();
        let mut space = Self { problem, ranges, equalities: Vec::new() };
        for row in problem.known().iter().filter(|row| row.is_equality()) {
            let mut plane = space.on_equalities(space.normalise(row.sum()));
            Rational::make_primitive(&mut plane);
            let is_short = plane.iter().all(|entry| entry.bits() <= MAX_BITS);
            require(is_short, "the known equalities' numbers are too long")?;
            let (normal, constant) = plane.split_at(space.dimension());
            let square = Rational::dot(normal, normal);
            if square.is_zero() {
                require(constant[0].is_zero(), "the known equalities contradict each other")?;
            } else {
                space.equalities.push((plane, square));
            }
        }
        Ok(space)
    }

    pub(super) fn dimension(&self) -> usize {
        self.ranges.iter().filter(|(_, half)| !half.is_zero()).count()
    }

    /// Each range's lower and upper end, the known inequalities, then any bound.
    pub(super) fn walls(&self, bound: Option<f64>) -> Checked<Vec<Affine>> {
        let dimension = self.dimension();
        let end = |axis, sign| {
            (0..=dimension).map(move |k| if k == axis { sign } else { i64::from(k == dimension) })
        };
        let ends = (0..dimension).flat_map(|axis| [1, -1].map(|sign| end(axis, sign)));
        let mut walls: Vec<Affine> = ends.map(|wall| wall.map(Rational::from).collect()).collect();
        let known = self.problem.known().iter().filter(|row| !row.is_equality());
        walls.extend(known.map(|row| self.normalise(row.sum())));
        if let Some(bound) = bound {
            let objective = self.problem.objective().ok_or("there is a bound but no objective")?;
            walls.push(self.normalise(&objective.at_least_as_good(&exact(bound)?)));
        }
        Ok(walls)
    }

    /// A weighted sum of points, and of their weights, as normalised homogeneous coordinates.
    pub(super) fn homogeneous(&self, sum: &[Rational], mass: Rational) -> Vec<Rational> {
        let free = sum.iter().zip(&self.ranges).filter(|(_, (_, half))| !half.is_zero());
        let coordinates: Vec<_> =
            free.map(|(x, (middle, half))| (x - middle * &mass) / half).collect();
        coordinates.into_iter().chain([mass]).collect()
    }

    /// An upper bound on a function over the points of the ranges that obey the equalities.
    pub(super) fn highest(&self, function: Affine) -> Rational {
        let mut function = self.on_equalities(function);
        function.pop().unwrap_or_default() + sum_of_sizes(&function)
    }

    /// An upper bound on a function's absolute value over the same points.
    pub(super) fn largest(&self, function: Affine) -> Rational {
        sum_of_sizes(&self.on_equalities(function))
    }

    /// Requires that a ball holds a point, given bounds on its distances from the ball's centre.
    ///
    /// `square` is the whole squared distance, and `misses` are the equalities' values there.
    pub(super) fn reaches(
        &self,
        square: &Rational,
        misses: &[Rational],
        doubt: Rational,
    ) -> Checked {
        let parts = misses.iter().zip(&self.equalities).map(|(miss, (_, size))| miss * miss / size);
        let (across, thickness) = (parts.sum::<Rational>(), exact(THICKNESS)?);
        require(
            across <= &thickness * &thickness,
            "the failing point is off the known equalities",
        )?;
        let radius = exact(self.problem.tolerance())? - doubt;
        let near = radius.is_positive() && *square <= &radius * &radius;
        require(near, "the failing point is not within the tolerance")
    }

    fn normalise(&self, sum: &Linear) -> Affine {
        let terms = || sum.coefficients().iter().zip(&self.ranges);
        let constant =
            terms().map(|(c, (middle, _))| c * middle).sum::<Rational>() + sum.constant();
        let free = terms().filter(|(_, (_, half))| !half.is_zero());
        free.map(|(c, (_, half))| c * half).chain([constant]).collect()
    }

    /// The function that agrees with this one on the equalities, and is constant across them.
    fn on_equalities(&self, mut function: Affine) -> Affine {
        let dimension = function.len() - 1;
        for (plane, square) in &self.equalities {
            let share = -Rational::dot(&function[..dimension], plane) / square;
            Rational::add_scaled(&mut function, &share, plane);
        }
        function
    }
}
