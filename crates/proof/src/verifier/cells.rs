//! Walking the tree of cells.

use unknown_lp_model::{Variable, decimal};
use unknown_lp_numbers::Rational;

use super::polytope::Polytope;
use super::work::{DECIMAL, FRACTIONS, INTEGERS};
use super::{Affine, Checked, Verifier, cited, exact, require};
use crate::{Proof, Step};

/// The most walls that splits may give a cell.
const MAX_SPLIT_WALLS: usize = 2000;
/// The most splits and branches that may be open above a branch.
const MAX_OPEN: usize = 2000;

/// A cell that was cut, and has parts still to come.
pub(super) struct Open {
    cut: Cut,
    next: usize,
    bounds: Vec<[f64; 2]>,
    walls: usize,
    polytope: Option<Polytope>,
}

enum Cut {
    Split(Vec<Affine>),
    /// A variable, and its ends in each of the two parts.
    Branch(usize, [[f64; 2]; 2]),
    /// The one box that the cell has drifted to.
    Drift(Vec<[f64; 2]>),
}

impl Verifier<'_> {
    pub(super) fn enter_first_cell(&mut self, proof: &Proof) -> Checked {
        let problem = self.space.problem;
        let is_by_boxes = proof.boxes_a_margin(problem);
        let ends = |variable: &Variable| {
            if is_by_boxes { problem.ends_with_room(variable) } else { variable.ends() }
        };
        let bounds: Vec<[f64; 2]> = problem.variables().iter().map(ends).collect();
        require(bounds.iter().all(|ends| ends.is_sorted()), "no setting has room for the margin")?;
        self.move_to_box(&bounds)?;
        // The ends of such a box have made room already.
        for wall in &mut self.walls[if is_by_boxes { 2 * self.space.dimension } else { 0 }..] {
            self.space.narrow(wall, &self.reaches)?;
        }
        match proof.bound {
            // A measured objective gives no wall, so only a listing can use its bound.
            Some(bound) if problem.measured().is_some() => drop(exact(bound)?),
            Some(bound) => self.walls.push(self.space.objective_wall(bound)?),
            None => {}
        }
        if !self.is_on_steps && proof.steps.iter().any(|step| matches!(step, Step::Hull { .. })) {
            self.polytope = Some(Polytope::new(&self.space, &self.walls)?);
        }
        Ok(())
    }

    pub(super) fn split(&mut self, functions: &[Vec<f64>], first_walls: usize) -> Checked {
        require(!functions.is_empty(), "a split needs a function")?;
        if self.walls.len() + functions.len() - 1 > first_walls + MAX_SPLIT_WALLS {
            return Err(format!("splits give a cell more than {MAX_SPLIT_WALLS} walls"));
        }
        let (work, length) = (self.space.work, self.space.dimension + 1);
        let functions = functions.iter().map(|function| work.exact_vector(function, length));
        self.cut(Cut::Split(functions.collect::<Checked<_>>()?));
        Ok(())
    }

    pub(super) fn branch(&mut self, variable: usize, at: f64) -> Checked {
        let [low, high] = *cited(&self.bounds, variable, "variable")?;
        require(low <= at && at < high, "the value does not cut the box")?;
        require(self.open.len() < MAX_OPEN, format!("over {MAX_OPEN} cuts are open"))?;
        self.space.work.pay(INTEGERS, self.bounds.len(), [0, 0])?;
        let above = match self.space.problem.variables()[variable].levels() {
            Some(levels) if levels.contains(at) => levels.value(levels.nearest(at) + 1),
            Some(_) => return Err("the value is not on the steps".into()),
            None => at,
        };
        self.cut(Cut::Branch(variable, [[low, at], [above, high]]));
        Ok(())
    }

    /// If a check fails throughout the new box, it fails within the margin of each point of the old.
    pub(super) fn drift(&mut self, ends: &[[f64; 2]]) -> Checked {
        let problem = self.space.problem;
        require(ends.len() == self.bounds.len(), "it needs two ends for each variable")?;
        self.space.work.pay(FRACTIONS, DECIMAL.0 * ends.len(), [DECIMAL.1; 2])?;
        self.space.work.pay(INTEGERS, ends.len() * problem.known().len(), [0, 0])?;
        for (k, (variable, &[low, high])) in problem.variables().iter().zip(ends).enumerate() {
            let [least, most] = variable.ends();
            require(
                [least, low, high, most].is_sorted(),
                "its ends must be in order, and within the ranges",
            )?;
            let reach = if problem.is_in_an_equality(k) {
                Rational::zero()
            } else {
                problem.reach(variable)
            };
            let is_near = |side: usize| {
                (decimal(ends[k][side]) - decimal(self.bounds[k][side])).abs() <= reach
            };
            require(
                is_near(0) && is_near(1),
                "it goes beyond the margin, or along a variable of an equality",
            )?;
        }
        self.cut(Cut::Drift(ends.to_vec()));
        Ok(())
    }

    /// Moves to the next part of the innermost open cell, if there is one.
    pub(super) fn enter_next_cell(&mut self) -> Checked<bool> {
        let Some(mut open) = self.open.pop() else { return Ok(false) };
        let mut bounds = open.bounds.clone();
        let parts = match &open.cut {
            Cut::Split(functions) => functions.len(),
            Cut::Drift(ends) => {
                bounds.clone_from(ends);
                1
            }
            Cut::Branch(variable, parts) => {
                bounds[*variable] = parts[open.next];
                parts.len()
            }
        };
        let is_last = open.next + 1 == parts;
        self.walls.truncate(open.walls);
        self.polytope = if is_last { open.polytope.take() } else { open.polytope.clone() };
        self.move_to_box(&bounds)?;
        if let Cut::Split(functions) = &open.cut {
            self.add_walls(functions, open.next)?;
        }
        if !is_last {
            open.next += 1;
            self.open.push(open);
        }
        Ok(true)
    }

    /// Replaces the walls of the box's ends that differ from these.
    pub(super) fn move_to_box(&mut self, bounds: &[[f64; 2]]) -> Checked {
        for (index, variable) in self.space.problem.variables().iter().enumerate() {
            for (side, &end) in bounds[index].iter().enumerate() {
                if !variable.is_fixed() && end != self.bounds[index][side] {
                    let (place, wall) = self.space.box_wall(index, side, end)?;
                    self.walls[place] = wall;
                }
            }
        }
        self.bounds = bounds.to_vec();
        Ok(())
    }

    fn cut(&mut self, cut: Cut) {
        let (bounds, walls, polytope) =
            (self.bounds.clone(), self.walls.len(), self.polytope.take());
        self.open.push(Open { cut, next: 0, bounds, walls, polytope });
    }

    /// Adds the walls within which one of some functions is the largest.
    fn add_walls(&mut self, functions: &[Affine], own: usize) -> Checked {
        let work = self.space.work;
        for (_, rival) in functions.iter().enumerate().filter(|&(k, _)| k != own) {
            let mut wall = self.space.zero()?;
            work.add_scaled(&mut wall, &Rational::one(), &functions[own])?;
            work.add_scaled(&mut wall, &Rational::from(-1), rival)?;
            self.polytope = self.polytope.take().map(|cell| cell.cut(&wall, work)).transpose()?;
            self.walls.push(wall);
        }
        Ok(())
    }
}
