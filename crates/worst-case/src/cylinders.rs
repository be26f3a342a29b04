//! AlgLP, the paper's recursion on sector cylinders.
//!
//! Take the homogenising coordinate as the first of the basis. Then the subspace at an angle γ is
//! the slice of the domain on which the next coordinate is tan γ, and a sector cylinder is the
//! slab between two slices. We halve the slope and not the angle, so that slices are rational.

use unknown_lp_geometry::{Cell, Halfspace, Solving};
use unknown_lp_model::{Lab, Stop};
use unknown_lp_numbers::vector::axis;
use unknown_lp_proof::{Certificate, Proof, Proved};

use crate::cover::{GAP, allowed};
use crate::{Cover, Coverage, Hulls};

/// Solves a problem under any oracle kind by AlgLP, and ends in a checked cover proof.
///
/// A pass ends it with [`Stop::Passed`]. It takes trials exponential in the number of variables.
pub fn cylinders(lab: &mut Lab) -> Result<Proved, Stop> {
    cylinders_with(lab, &Solving::default())
}

/// [`cylinders`], with a chosen back end for its nearest points.
pub fn cylinders_with(lab: &mut Lab, backend: &Solving) -> Result<Proved, Stop> {
    let domain = lab.domain();
    let space = allowed(domain, None).ok_or_else(too_large)?;
    let resolution = GAP * domain.problem().tolerance() / domain.dimension().max(1) as f64;
    let mut search = Search { lab, hulls: Hulls::new(backend.clone()), resolution };
    search.hulls.update(search.lab.transcript());
    search.alg_lp(&space, &mut Vec::new())?;
    search.prove(space)
}

struct Search<'a, 'b> {
    lab: &'a mut Lab<'b>,
    hulls: Hulls,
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
                cylinder.cover.advance(self.lab.transcript(), &self.hulls),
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

    /// The recursion leaves no gap for the cover but through rounding, and those are tried.
    fn prove(mut self, space: Cell) -> Result<Proved, Stop> {
        let mut cover = Cover::of(space, self.lab.domain().problem().tolerance());
        loop {
            let tried = self.lab.transcript().trials().len();
            match cover.advance(self.lab.transcript(), &self.hulls) {
                Coverage::Gap(position) => self.query(&position)?,
                Coverage::TooLarge => return Err(too_large()),
                Coverage::Complete(steps) => {
                    let certificate =
                        Certificate::new(self.lab.transcript(), Proof::infeasible(steps));
                    return certificate
                        .verify()
                        .map_err(|refusal| Stop::Precision(refusal.to_string()));
                }
            }
            if self.lab.transcript().trials().len() == tried {
                return Err(Stop::Precision(
                    "doubles cannot tell a gap from a trial that was run".into(),
                ));
            }
        }
    }
}

impl Cylinder {
    fn width(&self) -> f64 {
        self.slopes[1] - self.slopes[0]
    }
}

fn too_large() -> Stop {
    Stop::Unsupported("a cover of this domain needs too many vertices; use fewer variables".into())
}
