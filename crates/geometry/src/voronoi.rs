//! Voronoi diagrams, as inequalities.

use unknown_lp_numbers::Halfspace;
use unknown_lp_numbers::vector::{
    add_scaled, axis, complement, difference, dot, largest, mean, moved, norm, rejection, scaled,
    span, unit,
};

use crate::extreme::with_depth;
use crate::{Backend, LpError, Program, Solution};

/// A facet narrower than this counts as a lower face.
const NARROWEST: f64 = 1e-9;
/// A third cell must be at least this share of a facet's radius away in every direction, so that
/// a step across the facet stays between its two cells.
const CLEARANCE: f64 = 0.1;
/// How far towards a facet's rim its points lie: further spreads them, nearer keeps them safe.
const SPREAD: f64 = 0.7;
/// Sites count as equally near when their inner products differ by less than this.
const TIE: f64 = 1e-9;

/// A partition of space by which of some half-spaces is violated most.
///
/// The paper's three diagrams are all of this form. The cells of a spherical one are cones, which
/// stand for their parts on the sphere.
#[derive(Clone, Debug, PartialEq)]
pub struct Diagram {
    system: Vec<Halfspace>,
}

/// A ball within the boundary between two cells of a [`Diagram`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Facet {
    /// The side of the first cell, with a unit normal.
    pub plane: Halfspace,
    /// The centre of the ball.
    pub centre: Vec<f64>,
    /// The radius of the ball.
    pub radius: f64,
}

impl Diagram {
    /// The generalised furthest diagram of a system: cells by largest `offset − normal · x`.
    pub fn furthest(system: Vec<Halfspace>) -> Self {
        Self { system }
    }

    /// The weighted spherical diagram: cells by largest `site · x`, so a site's length is its weight.
    pub fn weighted(sites: &[Vec<f64>]) -> Self {
        Self::furthest(sites.iter().map(|site| Halfspace::new(scaled(site, -1.0), 0.0)).collect())
    }

    /// The spherical diagram: cells by the nearest of the sites' directions.
    pub fn spherical(sites: &[Vec<f64>]) -> Self {
        Self::weighted(&sites.iter().map(|site| unit(site)).collect::<Vec<_>>())
    }

    /// The number of sites, whose cells may be empty.
    pub fn sites(&self) -> usize {
        self.system.len()
    }

    /// The first site whose cell holds a point.
    pub fn owner(&self, point: &[f64]) -> Option<usize> {
        largest(self.system.iter().map(|row| -row.slack(point))).map(|(site, _)| site)
    }

    /// The half-space in which site `i` beats site `j`.
    pub fn bisector(&self, i: usize, j: usize) -> Option<Halfspace> {
        let (a, b) = (self.system.get(i)?, self.system.get(j)?);
        Some(Halfspace::new(difference(&b.normal, &a.normal), b.offset - a.offset))
    }

    /// The inequalities of a cell: one for each other site.
    pub fn cell(&self, site: usize) -> Vec<Halfspace> {
        (0..self.sites()).filter(|&j| j != site).filter_map(|j| self.bisector(site, j)).collect()
    }

    /// The sites whose cells share a facet with this one's, inside `walls`.
    pub fn neighbours(
        &self,
        site: usize,
        walls: &[Halfspace],
        backend: &dyn Backend,
    ) -> Result<Vec<usize>, LpError> {
        let shared = |j| self.facet(site, j, walls, backend).map(|facet| facet.map(|_| j));
        (0..self.sites()).filter_map(|j| shared(j).transpose()).collect()
    }

    /// A wide ball in the facet between two cells, inside `walls`, if they share a facet there.
    ///
    /// Its radius is at most that of the widest wall's distance from the origin, or one.
    pub fn facet(
        &self,
        i: usize,
        j: usize,
        walls: &[Halfspace],
        backend: &dyn Backend,
    ) -> Result<Option<Facet>, LpError> {
        let Some(plane) = self.bisector(i, j).and_then(|side| side.unit()) else { return Ok(None) };
        let dimension = plane.normal.len();
        let rivals = (0..self.sites()).filter(|&k| k != i && k != j);
        let sides: Vec<_> =
            rivals.filter_map(|k| self.bisector(i, k)).chain(walls.to_vec()).collect();
        let rows = sides.iter().flat_map(|side| {
            let along = norm(&rejection(&side.normal, std::slice::from_ref(&plane.normal)));
            with_depth(std::slice::from_ref(side), along + CLEARANCE * norm(&side.normal))
        });
        let reach =
            walls.iter().filter_map(Halfspace::unit).map(|w| w.offset.abs()).fold(1.0, f64::max);
        let radius = axis(dimension + 1, dimension);
        let program = Program::maximize(radius.clone())
            .subject_to(rows.chain([Halfspace::new(scaled(&radius, -1.0), -reach)]))
            .on_planes(with_depth(std::slice::from_ref(&plane), 0.0));
        let Solution::Optimal(mut centre) = backend.solve(&program)? else { return Ok(None) };
        let radius = centre.pop().filter(|&radius| radius > NARROWEST);
        Ok(radius.map(|radius| Facet { plane, centre, radius }))
    }
}

impl Facet {
    /// As many points as there are dimensions, well inside the ball, which span the facet's plane.
    pub fn points(&self) -> Vec<Vec<f64>> {
        let dimension = self.centre.len();
        let along = complement(dimension, std::slice::from_ref(&self.plane.normal));
        // With the axes, this point on the diagonal makes a regular simplex.
        let mut last = vec![0.0; dimension];
        let share = (1.0 - (dimension as f64).sqrt()) / along.len().max(1) as f64;
        along.iter().for_each(|direction| add_scaled(&mut last, share, direction));
        let corners: Vec<Vec<f64>> = along.into_iter().chain([last]).collect();
        let middle = mean(dimension, corners.iter().map(Vec::as_slice));
        let place = |c: &Vec<f64>| {
            moved(&self.centre, SPREAD * self.radius, &unit(&difference(c, &middle)))
        };
        corners.iter().map(place).collect()
    }
}

/// The paper's condition on the directions of some sites in n dimensions: no point of the sphere
/// is equally far from more than n of them.
///
/// It tries every n + 1 of the sites, so it is only for small systems.
pub fn is_non_degenerate(sites: &[Vec<f64>]) -> bool {
    let sites: Vec<Vec<f64>> = sites.iter().map(|site| unit(site)).collect();
    !extends_to_a_tie(&sites, &mut Vec::new(), 0)
}

/// Whether `chosen`, and sites from `next` on, make n + 1 that lie in one plane.
fn extends_to_a_tie(sites: &[Vec<f64>], chosen: &mut Vec<usize>, next: usize) -> bool {
    let dimension = sites.first().map_or(0, Vec::len);
    if dimension > 0 && chosen.len() == dimension {
        let edge = |&site: &usize| difference(&sites[site], &sites[chosen[0]]);
        let plane = span(&chosen[1..].iter().map(edge).collect::<Vec<_>>());
        let normals = complement(dimension, &plane);
        let ties = |site| normals.len() > 1 || dot(&normals[0], &edge(&site)).abs() <= TIE;
        return (next..sites.len()).any(ties);
    }
    (next..sites.len()).any(|site| {
        chosen.push(site);
        let tied = dimension > 0 && extends_to_a_tie(sites, chosen, site + 1);
        chosen.pop();
        tied
    })
}
