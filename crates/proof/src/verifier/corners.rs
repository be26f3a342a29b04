//! The corners rule: a check is on one side at or beyond each corner of a box, so it is throughout.
//!
//! A checker rounds, so a witness must lie beyond its corner by more than its doubt. But along a
//! variable in which all its trials have the corner's very value, it need not: if the check
//! depends on no other variable, it gives the corner the same answer as those trials.

use unknown_lp_numbers::Rational;

use super::evidence::{Side, Witnessed};
use super::work::INTEGERS;
use super::{Checked, SAFETY, Verifier, cited, exact, require};
use crate::Witness;

/// The most variables along which corners are listed.
const MAX_SPANNED: usize = 12;

/// A corner's end of one free variable.
#[derive(Clone, Copy)]
struct End {
    variable: usize,
    /// 0 for the lower end and 1 for the upper, or none if the variable is flat.
    side: Option<usize>,
}

impl Verifier<'_> {
    /// Gives whether any witness held a variable, which takes a further assumption.
    pub(super) fn corners(
        &self,
        side: Side,
        flat: &[usize],
        witnesses: &[Witness],
    ) -> Checked<bool> {
        let variables = self.space.problem.variables();
        self.space.work.pay(INTEGERS, variables.len() + flat.len(), [0, 0])?;
        require(flat.is_sorted_by(|a, b| a < b), "the flat variables must be in increasing order")?;
        for &variable in flat {
            let [low, high] = cited(&self.bounds, variable, "variable")?;
            require(low == high, "a flat variable has more than one value in the box")?;
        }
        let free = || (0..variables.len()).filter(|&variable| !variables[variable].is_fixed());
        let spanned: Vec<usize> = free().filter(|k| flat.binary_search(k).is_err()).collect();
        let cause = format!("corners are listed along at most {MAX_SPANNED} variables");
        require(spanned.len() <= MAX_SPANNED, cause)?;
        let (needed, given) = (1 << spanned.len(), witnesses.len());
        require(needed == given, format!("the box has {needed} corners, and {given} witnesses"))?;

        let mut has_held = false;
        for (corner, witness) in witnesses.iter().enumerate() {
            let end = |variable| {
                let bit = spanned.iter().rev().position(|&other| other == variable);
                End { variable, side: bit.map(|bit| corner >> bit & 1) }
            };
            let ends: Vec<End> = free().map(end).collect();
            let held = self.lies_beyond(&ends, side, witness);
            has_held |= held.map_err(|cause| format!("corner {corner}: {cause}"))?;
        }
        Ok(has_held && !spanned.is_empty())
    }

    fn lies_beyond(&self, ends: &[End], side: Side, witness: &Witness) -> Checked<bool> {
        let (space, work) = (&self.space, self.space.work);
        let Witnessed { sum, leverage } = self.evidence.add_up(side, witness, space)?;
        let mass = &sum[space.dimension];
        require(mass.is_positive(), "the weights do not add up to more than zero")?;
        let held = ends.iter().map(|&end| self.is_held(end, witness));
        let held = held.collect::<Checked<Vec<bool>>>()?;
        let mut needed = work.quotient(&space.rounding.doubt(leverage), mass)?;
        work.add(&mut needed, space.rounding.of_one_point())?;
        if held.contains(&true) {
            needed = work.product(&needed, &SAFETY.into())?;
        }

        let mut shortfalls = Vec::new();
        for ((&end, is_held), entry) in ends.iter().zip(&held).zip(&sum) {
            if *is_held {
                let is_apart = self.step_inwards(end)?.is_none_or(|step| step >= needed);
                require(is_apart, "rounding could hide a whole step")?;
                continue;
            }
            let end_side = end.side.ok_or("a trial moves a flat variable")?;
            let corner = space.coordinate(end.variable, self.bounds[end.variable][end_side])?;
            let mut above = work.quotient(entry, mass)?;
            work.add(&mut above, -corner)?;
            let mut shortfall = needed.clone();
            work.add(&mut shortfall, if end_side == 0 { above } else { -above })?;
            if shortfall.is_positive() {
                let has_ball = self.has_ball(side, &space.problem.variables()[end.variable]);
                let cause = "the witness is not beyond the corner by more than rounding";
                work.pay(INTEGERS, space.problem.known().len(), [0, 0])?;
                require(has_ball && !space.problem.is_in_an_equality(end.variable), cause)?;
                shortfalls.push(shortfall);
            }
        }
        let is_near = work.length(&shortfalls)? <= exact(space.problem.tolerance())?;
        require(is_near, "the failing point is not within the tolerance")?;
        Ok(held.contains(&true))
    }

    /// Whether every trial has the corner's value, and no other value of the box is next to that.
    fn is_held(&self, End { variable, side }: End, witness: &Witness) -> Checked<bool> {
        let bounds = self.bounds[variable];
        let levels = self.space.problem.variables()[variable].levels();
        let mut is_held = levels.is_some_and(|levels| levels.contains(bounds[side.unwrap_or(0)]))
            || bounds[0] == bounds[1];
        for &(trial, _) in &witness.0 {
            is_held &=
                self.evidence.trial(trial)?.record.point[variable] == bounds[side.unwrap_or(0)];
        }
        Ok(is_held)
    }

    /// The distance from a corner to the next step within the box, in half-ranges.
    fn step_inwards(&self, End { variable, side }: End) -> Checked<Option<Rational>> {
        let [low, high] = self.bounds[variable];
        let levels = self.space.problem.variables()[variable].levels();
        let Some(levels) = levels.filter(|_| low < high) else { return Ok(None) };
        let lower = if side == Some(1) { levels.nearest(high) - 1 } else { levels.nearest(low) };
        let step = exact(levels.value(lower + 1))? - exact(levels.value(lower))?;
        self.space.work.quotient(&step, &self.space.ranges[variable].1).map(Some)
    }
}
