//! The cover proof: split the domain until each cell lies within the tolerance of one hull.

use unknown_lp_geometry::{Cell, Halfspace, Nearest, Rational};
use unknown_lp_model::{Domain, Transcript};
use unknown_lp_numbers::vector::{dot, largest, unit};
use unknown_lp_proof::Step;

use crate::Hulls;

/// A point further than this share of the tolerance from every hull must be tried. A larger share
/// saves trials, but leaves hulls less overlap, which makes more cells.
pub(crate) const GAP: f64 = 0.75;
/// A cell is split at this share of the tolerance from a hull.
const SPLIT: f64 = 0.88;
/// A vertex counts as covered within this share, which leaves the rest for rounding.
const COVERED: f64 = 0.99;
/// A splitting plane is rounded to about this share of the tolerance, to keep vertices short.
const GRID: f64 = 1e-3;
/// The most weights in a cover. More would make a certificate too large to read back.
const MAX_WEIGHTS: usize = 2_500_000;
/// The most splits above a cell, which is what the verifier allows.
const MAX_DEPTH: usize = 2000;

/// A cover proof under construction. It can pause at each gap, and go on once that is tried.
#[derive(Clone, Debug)]
pub struct Cover {
    tolerance: f64,
    /// The cells that are still open, the next one last, each with the number of splits above it.
    open: Vec<(Cell, usize)>,
    steps: Vec<Step>,
    weights: usize,
}

/// How far a [`Cover`] got.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Coverage {
    /// This position is far from every hull.
    Gap(Vec<f64>),
    /// Every cell is covered, by these steps.
    Complete(Vec<Step>),
    /// The cover has more cells or vertices than a certificate may hold.
    TooLarge,
}

/// How a hull reaches the vertices of a cell.
struct Reach {
    check: usize,
    vertices: Vec<Nearest>,
    furthest: usize,
}

impl Cover {
    /// Starts a cover of the allowed points, or of those whose objective is `bound` or better.
    ///
    /// There is none if they have too many vertices, or if there are none of them.
    pub fn new(domain: &Domain, bound: Option<f64>) -> Option<Self> {
        Some(Self::of(allowed(domain, bound)?, domain.problem().tolerance()))
    }

    pub(crate) fn of(cell: Cell, tolerance: f64) -> Self {
        Self { tolerance, open: vec![(cell, 0)], steps: Vec::new(), weights: 0 }
    }

    /// Covers cells until it meets a gap, or none is left.
    pub fn advance(&mut self, transcript: &Transcript, hulls: &Hulls) -> Coverage {
        let domain = transcript.domain();
        while let Some((cell, _)) = self.open.last() {
            let middle = domain.project(&cell.middle());
            let vertices: Vec<Vec<f64>> =
                cell.vertices().map(|vertex| domain.project(vertex)).collect();
            let Some(reach) = self.best_reach(hulls, &middle, &vertices) else {
                return Coverage::Gap(middle);
            };
            let (vertex, nearest) = (&vertices[reach.furthest], &reach.vertices[reach.furthest]);
            if nearest.distance <= COVERED * self.tolerance {
                self.close(&transcript.checks()[reach.check], reach.vertices);
            } else if hulls.gap(vertex) > GAP * self.tolerance {
                return Coverage::Gap(vertex.clone());
            } else if self.split(&domain.extend(&self.separator(vertex, nearest))).is_none() {
                return Coverage::TooLarge;
            }
        }
        Coverage::Complete(self.steps.clone())
    }

    /// Of the hulls at a cell's middle, the one whose furthest vertex is nearest.
    fn best_reach(&self, hulls: &Hulls, middle: &[f64], vertices: &[Vec<f64>]) -> Option<Reach> {
        let mut best: Option<Reach> = None;
        for (check, _) in
            hulls.around(middle).filter(|(_, nearest)| nearest.distance <= GAP * self.tolerance)
        {
            let limit =
                best.as_ref().map_or(f64::INFINITY, |best| best.vertices[best.furthest].distance);
            let nearer =
                |vertex: &Vec<f64>| hulls.nearest(check, vertex).filter(|n| n.distance < limit);
            if let Some(vertices) = vertices.iter().map(nearer).collect::<Option<Vec<_>>>() {
                let (furthest, _) = largest(vertices.iter().map(|nearest| nearest.distance))?;
                best = Some(Reach { check, vertices, furthest });
            }
        }
        best
    }

    /// The side of a plane that holds a vertex, and keeps nearly a tolerance from a hull.
    fn separator(&self, vertex: &[f64], nearest: &Nearest) -> Halfspace {
        let normal = unit(&nearest.away);
        let offset = dot(&normal, vertex) - nearest.distance + SPLIT * self.tolerance;
        Halfspace::new(normal, offset)
    }

    fn close(&mut self, check: &str, vertices: Vec<Nearest>) {
        self.weights += vertices.iter().map(|nearest| nearest.weights.len()).sum::<usize>();
        let witnesses =
            vertices.into_iter().map(|nearest| nearest.weights.into_iter().collect()).collect();
        self.steps.push(Step::Hull { check: check.into(), witnesses });
        self.open.pop();
    }

    fn split(&mut self, side: &Halfspace) -> Option<()> {
        let grid = (GRID * self.tolerance / side.normal.len() as f64).log2().floor().exp2();
        let round = |number: f64| (number / grid).round() * grid;
        let side =
            Halfspace::new(side.normal.iter().copied().map(round).collect(), round(side.offset));
        let exact = side.to_exact()?;
        let (cell, depth) = self
            .open
            .last()
            .filter(|&&(_, depth)| depth < MAX_DEPTH && self.weights < MAX_WEIGHTS)?;
        let is_proper = cell.enters(&exact) && cell.enters(&exact.exact_opposite());
        let ([far, near], depth) = (cell.split(&exact).filter(|_| is_proper)?, depth + 1);
        self.open.pop();
        self.open.extend([(far, depth), (near, depth)]);
        self.steps.push(Step::Split(vec![vec![0.0; side.normal.len() + 1], side.coefficients()]));
        Some(())
    }
}

/// The allowed points in normalised coordinates, unless they have no vertex or too many.
pub(crate) fn allowed(domain: &Domain, bound: Option<f64>) -> Option<Cell> {
    let free = domain.problem().free_variables().count();
    let mut known: Vec<Halfspace<Rational>> = domain.exact_walls().split_off(2 * free);
    known.extend(bound.and_then(|bound| domain.exact_objective_wall(bound)));
    Cell::new(free, &domain.exact_equalities(), &known).filter(|cell| !cell.is_empty())
}
