//! The paper's lower bound: a polytope with as many vertices as its facets allow, and an
//! adversary that hides the passing region at the last vertex to be tried.

use std::f64::consts::PI;

use unknown_lp_geometry::{Backend, Cell, Exact, Extreme, Program};
use unknown_lp_model::{Answer, Oracle, OracleError, ProblemBuilder};
use unknown_lp_numbers::Halfspace;
use unknown_lp_numbers::vector::{add_scaled, dot, scaled, unit};

use crate::{Policy, System};

/// The share of the cube that the polytope spans.
const FILL: f64 = 0.9;
/// How far a cap reaches towards the next vertex. Below a half, no two caps meet.
const CAP: f64 = 0.45;
/// A vertex is on a facet when it is this near.
const ON_FACET: f64 = 1e-9;

/// McMullen's bound on the vertices of a polytope with so many facets, if it fits in 64 bits.
pub fn most_vertices(dimension: usize, facets: usize) -> Option<u64> {
    let extra = facets.checked_sub(dimension).filter(|&extra| extra > 0 && dimension > 0)?;
    let choose = |from: usize| {
        let picks = from.checked_sub(extra).map_or(0, |rest| rest.min(extra));
        let mut steps = 0..picks as u64;
        steps.try_fold(u64::from(from >= extra), |c, k| {
            Some(c.checked_mul(from as u64 - k)? / (k + 1))
        })
    };
    choose(facets - dimension.div_ceil(2))?.checked_add(choose(facets - (dimension + 2) / 2)?)
}

/// The dual of a cyclic polytope, within the cube `[-1, 1]^n`. It needs more facets than dimensions.
pub fn dual_cyclic_polytope(dimension: usize, facets: usize) -> Option<Vec<Halfspace>> {
    most_vertices(dimension, facets)?;
    // Chebyshev polynomials give an affine image of the moment curve, with far rounder polytopes.
    let on_curve = |node: usize| {
        let angle = PI * (node as f64 + 0.5) / facets as f64;
        Halfspace::new((1..=dimension).map(|k| -(k as f64 * angle).cos()).collect(), -1.0)
    };
    let rows: Vec<Halfspace> = (0..facets).map(on_curve).collect();
    let mut extent = 0.0f64;
    for wall in Halfspace::cube(dimension, 1.0) {
        let program = Program::maximize(wall.normal).subject_to(rows.clone());
        extent = extent.max(dot(program.objective(), &Exact.solve(&program).ok()?.point()?));
    }
    rows.into_iter().map(|row| Halfspace::new(row.normal, -FILL / extent).unit()).collect()
}

/// A hostile checker of the kind `any`. Its system is a dual cyclic polytope and one more check,
/// `cap`, which passes only near one vertex. It picks that vertex as late as it can.
///
/// A solver must try all but one of the caps before it can know where to look.
#[derive(Clone, Debug)]
pub struct Adversary {
    polytope: System,
    /// The caps that no answer has ruled out.
    caps: Vec<System>,
    vertices: usize,
    smallest_radius: f64,
}

impl Adversary {
    /// The adversary, unless there are too few facets or more than 4,096 vertices.
    pub fn new(dimension: usize, facets: usize) -> Option<Self> {
        most_vertices(dimension, facets).filter(|&vertices| vertices <= 4096)?;
        let walls = dual_cyclic_polytope(dimension, facets)?;
        let cell = Cell::new(
            dimension,
            &[],
            &walls.iter().filter_map(Halfspace::to_exact).collect::<Vec<_>>(),
        )?;
        let caps: Vec<Halfspace> =
            cell.vertices().map(|vertex| cap_at(vertex, &cell, &walls)).collect();
        let mut smallest_radius = f64::INFINITY;
        for cap in &caps {
            let region = [&walls[..], std::slice::from_ref(cap)].concat();
            smallest_radius =
                smallest_radius.min(-Extreme::of(&region, &[], &Exact).ok()??.violation);
        }
        let caps: Vec<System> = caps.into_iter().map(|cap| System::new([cap])).collect();
        Some(Self { polytope: System::new(walls), vertices: caps.len(), caps, smallest_radius })
    }

    /// The polytope's vertices: the paper's k.
    pub fn vertices(&self) -> usize {
        self.vertices
    }

    /// How many vertices could still be the one that passes. A pass comes only when it is one.
    pub fn candidates(&self) -> usize {
        self.caps.len()
    }

    /// The radius of the largest ball in the smallest cap.
    pub fn smallest_radius(&self) -> f64 {
        self.smallest_radius
    }

    /// A problem for it, with a tolerance small enough for a ball to fit in any cap.
    pub fn problem(&self) -> ProblemBuilder {
        self.polytope.problem(Policy::Last).tolerance(FILL * self.smallest_radius)
    }
}

impl Oracle for Adversary {
    fn answer(&mut self, point: &[f64]) -> Result<Answer, OracleError> {
        if let Some(&facet) = self.polytope.failed(point).first() {
            return Ok(Answer::fail([&self.polytope.names()[facet]]));
        }
        match self.caps.iter().position(|cap| cap.failed(point).is_empty()) {
            Some(_) if self.caps.len() == 1 => return Ok(Answer::Pass),
            Some(tried) => drop(self.caps.swap_remove(tried)),
            None => {}
        }
        Ok(Answer::fail(["cap"]))
    }
}

fn cap_at(vertex: &[f64], cell: &Cell, walls: &[Halfspace]) -> Halfspace {
    let mut inward = vec![0.0; vertex.len()];
    let through = walls.iter().filter(|wall| wall.slack(vertex).abs() < ON_FACET);
    through.for_each(|wall| add_scaled(&mut inward, 1.0, &wall.normal));
    let mut cap = Halfspace::through(scaled(&unit(&inward), -1.0), vertex);
    let others = cell.vertices().filter(|&other| other != vertex);
    cap.offset -= CAP * others.map(|other| -cap.slack(other)).fold(f64::INFINITY, f64::min);
    cap
}

#[cfg(test)]
mod tests {
    use unknown_lp_numbers::Random;

    use super::*;

    #[test]
    fn a_solver_that_knows_every_vertex_passes_only_at_the_last_and_is_told_no_lie() {
        let mut random = Random::new(1);
        for (dimension, facets, count) in [(2, 5, 5), (2, 12, 12), (3, 10, 16), (4, 10, 35)] {
            let walls = dual_cyclic_polytope(dimension, facets).unwrap();
            let exact: Vec<_> = walls.iter().filter_map(Halfspace::to_exact).collect();
            let cell = Cell::new(dimension, &[], &exact).unwrap();
            let mut corners: Vec<_> = cell.vertices().map(|v| scaled(v, 1.0 - 1e-6)).collect();
            random.shuffle(&mut corners);
            assert_eq!(
                (corners.len(), most_vertices(dimension, facets)),
                (count, Some(count as u64))
            );

            let mut adversary = Adversary::new(dimension, facets).unwrap();
            let last = corners.pop().unwrap();
            for corner in corners.iter().chain(&corners) {
                assert_eq!(adversary.answer(corner).unwrap(), Answer::fail(["cap"]));
            }
            assert_eq!(adversary.answer(&last).unwrap(), Answer::Pass);
            assert!(corners.iter().all(|corner| adversary.caps[0].failed(corner) == [0]));
        }
    }
}
