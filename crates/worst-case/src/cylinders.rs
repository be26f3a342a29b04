//! AlgLP, the paper's recursion on sector cylinders.
//!
//! Take the homogenising coordinate as the first of the basis. Then the subspace at an angle γ is
//! the slice of the domain on which the next coordinate is tan γ, and a sector cylinder is the
//! slab between two slices. We halve the slope and not the angle, so that slices are rational.

use unknown_lp_geometry::{Cell, Halfspace, Solving};
use unknown_lp_model::{Lab, Stop};
use unknown_lp_numbers::vector::axis;
use unknown_lp_proof::Proved;

use crate::cover::{GAP, allowed};
use crate::gaps::{cover_gaps, too_large};
use crate::{Cover, Coverage, Hulls};

/// Solves a problem under any oracle kind by AlgLP, and ends in a checked cover proof.
///
/// A pass ends it with [`Stop::Passed`]. It takes trials exponential in the number of variables.
pub fn cylinders(lab: &mut Lab) -> Result<Proved, Stop> {
    cylinders_with(lab, &Solving::default())
}

/// [`cylinders`], with a chosen back end for its nearest points.
///
/// # Errors
///
/// A [`Stop`] says why there is no proof.
pub fn cylinders_with(lab: &mut Lab, backend: &Solving) -> Result<Proved, Stop> {
    let mut hulls = Hulls::new(backend.clone());
    alg_lp(lab, &mut hulls)?;
    // The recursion leaves no gap for the cover but through rounding.
    cover_gaps(lab, &mut hulls)
}

/// The recursion alone. It ends when every allowed point is within the tolerance of a hull.
fn alg_lp(lab: &mut Lab, hulls: &mut Hulls) -> Result<(), Stop> {
    let domain = lab.domain();
    let space = allowed(domain, None).ok_or_else(too_large)?;
    let resolution = GAP * domain.problem().tolerance() / domain.dimension().max(1) as f64;
    hulls.update(lab.transcript());
    Search { lab, hulls, resolution }.alg_lp(&space, &mut Vec::new())
}

struct Search<'a, 'b> {
    lab: &'a mut Lab<'b>,
    hulls: &'a mut Hulls,
    /// A cylinder this narrow is given up. Each level of the recursion adds it to the distance
    /// between a point and the hulls, so a slice claims only that it has no deep point.
    resolution: f64,
}

struct Cylinder {
    slopes: [f64; 2],
    cell: Cell,
    cover: Cover,
}

impl Search<'_, '_> {
    /// Searches the slice whose first coordinates are `fixed`.
    fn alg_lp(&mut self, slice: &Cell, fixed: &mut Vec<f64>) -> Result<(), Stop> {
        let level = fixed.len();
        if level == self.lab.domain().dimension() {
            return self.query(fixed);
        }
        let mut cylinders = Vec::from_iter(self.cylinder(slice.clone(), level));
        while let Some(widest) = self.take_widest_uncovered(&mut cylinders) {
            let slope = widest.slopes[0].midpoint(widest.slopes[1]);
            let (between, halves) = self.halve(&widest.cell, level, slope).ok_or_else(too_large)?;
            fixed.push(slope);
            self.alg_lp(&between, fixed)?;
            fixed.pop();
            let halves = halves.into_iter().filter_map(|half| self.cylinder(half, level));
            cylinders.extend(halves.filter(|half| half.width() >= self.resolution));
        }
        Ok(())
    }

    fn query(&mut self, position: &[f64]) -> Result<(), Stop> {
        self.lab.ask(position)?;
        self.hulls.update(self.lab.transcript());
        Ok(())
    }

    fn cylinder(&self, cell: Cell, level: usize) -> Option<Cylinder> {
        let domain = self.lab.domain();
        let slopes = cell.vertices().map(|vertex| domain.project(vertex)[level]);
        let slopes = [slopes.clone().reduce(f64::min)?, slopes.reduce(f64::max)?];
        let tolerance = self.resolution * (domain.dimension() - level) as f64;
        Some(Cylinder { slopes, cover: Cover::of(cell.clone(), tolerance), cell })
    }

    /// Drops the covered cylinders that it meets on the way.
    fn take_widest_uncovered(&self, cylinders: &mut Vec<Cylinder>) -> Option<Cylinder> {
        cylinders.sort_by(|a, b| a.width().total_cmp(&b.width()));
        let is_covered = |cylinder: &mut Cylinder| {
            matches!(
                cylinder.cover.advance(self.lab.transcript(), self.hulls),
                Coverage::Complete(_)
            )
        };
        while cylinders.pop_if(is_covered).is_some() {}
        cylinders.pop()
    }

    /// The slice of a cell at a slope, and the halves on either side.
    fn halve(&self, cell: &Cell, level: usize, slope: f64) -> Option<(Cell, [Cell; 2])> {
        let domain = self.lab.domain();
        let above =
            domain.extend(&Halfspace::new(axis(domain.dimension(), level), slope)).to_exact()?;
        let halves = cell.split(&above)?;
        Some((halves[0].cut(&above.exact_opposite())?, halves))
    }
}

impl Cylinder {
    fn width(&self) -> f64 {
        self.slopes[1] - self.slopes[0]
    }
}

#[cfg(test)]
mod tests {
    use unknown_lp_instances::{Family, Policy};

    use super::*;

    /// Runs the recursion with no cover behind it, and gives the widest gap on a grid.
    fn recursion_alone(
        variables: usize,
        tolerance: f64,
        depth: f64,
        seed: u64,
    ) -> Result<f64, Stop> {
        let policy = Policy::EACH[seed as usize % Policy::EACH.len()];
        let system = Family::Loose.generate(variables, 5, depth, seed);
        let problem = system.problem(policy).tolerance(tolerance).build().unwrap();
        let (mut checker, mut hulls) = (system.checker(policy, seed), Hulls::default());
        alg_lp(&mut Lab::new(problem, &mut checker, 1000), &mut hulls)?;
        let coordinate = |index: usize, k| (index / 41usize.pow(k) % 41) as f64 / 20.0 - 1.0;
        let point = |index| Vec::from_iter((0..variables as u32).map(|k| coordinate(index, k)));
        Ok((0..41usize.pow(variables as u32))
            .map(|index| hulls.gap(&point(index)))
            .fold(0.0, f64::max))
    }

    #[test]
    fn the_recursion_alone_finds_every_ball_and_leaves_no_gap() {
        for seed in 0..6 {
            for (variables, tolerance) in [(1, 1e-4), (2, 0.01)] {
                let found = recursion_alone(variables, tolerance, 1.01 * tolerance, seed);
                assert!(matches!(found, Err(Stop::Passed(_))), "{found:?}");
                assert!(recursion_alone(variables, tolerance, -0.02, seed).unwrap() <= tolerance);
            }
        }
    }
}
