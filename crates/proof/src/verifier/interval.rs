//! The interval rule: witnesses, weighted by the slacks of a cell's walls.
//!
//! Slacks are at least zero in the cell, so the terms add up to a witness y(x) for each of its
//! points x. That sum is affine, so its distance from x has a bound over the ranges.

use unknown_lp_numbers::Rational;

use super::evidence::{Side, Witnessed};
use super::rounding::Leverage;
use super::{Affine, Checked, SAFETY, Verifier, cited, exact, require};
use crate::Term;

/// The sum of the terms, in which each number is an affine function of the point.
struct Sum {
    /// The witness's sum, in homogeneous coordinates.
    entries: Vec<Affine>,
    /// The two parts of its [`Leverage`].
    passes: Affine,
    excess: Affine,
}

/// Bounds on y(x), over the whole cell.
struct Errors {
    /// Its distance from x along each coordinate, times the least mass.
    gaps: Vec<Rational>,
    least_mass: Rational,
    /// The equalities' values there.
    misses: Vec<Rational>,
    doubt: Rational,
}

impl Verifier<'_> {
    /// Requires that the ball around each x holds a failing y(x). Gives the greatest doubt.
    pub(super) fn interval(&self, side: Side, terms: &[Term]) -> Checked<Rational> {
        let errors = self.errors(side, terms, &Rational::zero())?;
        self.space.reaches(&self.square(&errors.gaps, &errors)?, &errors.misses, &errors.doubt)?;
        Ok(errors.doubt)
    }

    /// The same, where a ball has no width along some coordinates, or along any.
    ///
    /// The cell is widened by the leeway, which must exceed every error along those. So the check
    /// is on the given side by more than rounding. Gives the greatest doubt, with those errors.
    pub(super) fn widened_interval(
        &self,
        side: Side,
        terms: &[Term],
        leeway: f64,
    ) -> Checked<Rational> {
        let (space, work, leeway) = (&self.space, self.space.work, exact(leeway)?);
        let is_sound = leeway.is_positive() && leeway <= Rational::one();
        require(is_sound, "the leeway must be above 0, and at most 1")?;
        let errors = self.errors(side, terms, &leeway)?;
        let mut stray = Rational::zero();
        let mut in_ball = Vec::new();
        for (gap, variable) in errors.gaps.iter().zip(space.free_variables()) {
            if self.has_ball(side, variable) {
                in_ball.push(gap.clone());
            } else {
                work.add(&mut stray, gap.clone())?;
            }
        }
        let mut doubt = work.quotient(&stray, &errors.least_mass)?;
        work.add(&mut doubt, errors.doubt.clone() + space.rounding.of_one_point())?;
        let safety = if space.equalities.planes.is_empty() { 2 } else { 2 * SAFETY };
        let is_covered = work.product(&doubt, &safety.into())? <= leeway;
        require(is_covered, "the leeway does not cover the witnesses' errors and rounding")?;
        if in_ball.is_empty() {
            space.is_thick_enough(&errors.misses, &doubt)?;
        } else {
            space.reaches(&self.square(&in_ball, &errors)?, &errors.misses, &doubt)?;
        }
        Ok(doubt)
    }

    /// An upper bound on the squared distance that some gaps make.
    fn square(&self, gaps: &[Rational], errors: &Errors) -> Checked<Rational> {
        let work = self.space.work;
        let distance = work.quotient(&work.length(gaps)?, &errors.least_mass)?;
        work.product(&distance, &distance)
    }

    fn errors(&self, side: Side, terms: &[Term], leeway: &Rational) -> Checked<Errors> {
        let (space, work) = (&self.space, self.space.work);
        let Sum { mut entries, passes, excess } = self.add_up(side, terms, leeway)?;
        // The widened cell lies within ranges that are this many times as wide.
        let reach = Rational::one() + leeway;
        let largest = |function| work.product(&space.largest(function)?, &reach);
        let misses = self.largest_misses(&entries)?;
        entries.iter_mut().enumerate().for_each(|(axis, entry)| entry[axis] -= Rational::one());
        let mass_error = largest(entries.pop().unwrap_or_default())?;
        let least_mass = Rational::one() - &mass_error;
        require(least_mass.is_positive(), "the weights do not add up to more than zero")?;

        let mut gaps = Vec::new();
        for error in entries {
            let mut gap = largest(error)?;
            work.add_product(&mut gap, &mass_error, &reach)?;
            gaps.push(gap);
        }
        if matches!(side, Side::Fails(_)) && self.has_margin() {
            gaps = self.beyond_the_box(&gaps, &least_mass)?;
        }
        let mut leverage =
            Leverage { passes: largest(passes)?, excess: space.highest(excess.clone())? };
        if leeway.is_positive() {
            work.add_product(&mut leverage.excess, leeway, &space.largest(excess)?)?;
        }
        let doubt = work.quotient(&space.rounding.doubt(leverage), &least_mass)?;
        let scale = work.quotient(&reach, &least_mass)?;
        let misses = misses.iter().map(|miss| work.product(miss, &scale));
        Ok(Errors { gaps, misses: misses.collect::<Checked<_>>()?, least_mass, doubt })
    }

    /// What is left of some gaps, which are times a mass, after a step within the margin's box.
    fn beyond_the_box(&self, gaps: &[Rational], mass: &Rational) -> Checked<Vec<Rational>> {
        let (work, mut shares) = (self.space.work, Vec::new());
        for (gap, reach) in gaps.iter().zip(&self.reaches) {
            let room = work.product(reach, mass)?;
            shares.push(if *gap > room { work.quotient(&room, gap)? } else { Rational::one() });
        }
        // The step must keep to any equalities, so it is then the same share of every gap.
        if !self.space.equalities.planes.is_empty() {
            let least = shares.iter().min().cloned().unwrap_or_default();
            shares.fill(least);
        }
        gaps.iter()
            .zip(shares)
            .map(|(gap, share)| work.product(gap, &(Rational::one() - share)))
            .collect()
    }

    fn add_up(&self, side: Side, terms: &[Term], leeway: &Rational) -> Checked<Sum> {
        let (space, work) = (&self.space, self.space.work);
        let entries = (0..=space.dimension).map(|_| space.zero()).collect::<Checked<_>>()?;
        let mut total = Sum { entries, passes: space.zero()?, excess: space.zero()? };
        for Term { wall, witness } in terms {
            let slack = match wall {
                Some(wall) => space.widened(cited(&self.walls, *wall, "wall")?, leeway)?,
                None => space.one()?,
            };
            let Witnessed { sum, leverage } = self.evidence.add_up(side, witness, space)?;
            for (entry, coordinate) in total.entries.iter_mut().zip(&sum) {
                work.add_scaled(entry, coordinate, &slack)?;
            }
            work.add_scaled(&mut total.passes, &leverage.passes, &slack)?;
            work.add_scaled(&mut total.excess, &leverage.excess, &slack)?;
        }
        Ok(total)
    }

    /// The largest value of each equality at the witness's sum.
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
