//! The positions among which a pass is sought.

use unknown_lp_geometry::{Halfspace, Solving, deepest_point_with};
use unknown_lp_model::Domain;
use unknown_lp_numbers::Random;
use unknown_lp_numbers::vector::{difference, moved};

use crate::claim::Claim;
use crate::coordinates::Position;

/// A region thinner than this has no inside that doubles can search.
const THINNEST: f64 = 1e-13;
/// A position that is pulled inside stops this share of the way short of the boundary.
const INSET: f64 = 1e-3;

/// The allowed positions or, when optimising, those that would beat the best pass.
#[derive(Clone, Debug)]
pub(crate) struct Region {
    /// The domain's walls, with unit normals.
    pub(crate) walls: Vec<Halfspace>,
    /// Where the objective is better than some value.
    pub(crate) better: Option<Halfspace>,
    /// A position well inside them all.
    pub(crate) centre: Position,
    /// A bound on each coordinate.
    pub(crate) radius: f64,
    backend: Solving,
}

impl Region {
    pub(crate) fn allowed(domain: &Domain, backend: &Solving) -> Self {
        let mut region = Self {
            walls: domain.walls().to_vec(),
            better: None,
            centre: Position(vec![0.0; domain.dimension()]),
            radius: 1.0,
            backend: backend.clone(),
        };
        if !domain.problem().known().is_empty() {
            region.radius = domain.radius();
            region.centre = region.deepest().unwrap_or(region.centre);
        }
        region
    }

    /// The same, with another handle to the back end.
    pub(crate) fn solved_by(&self, backend: &Solving) -> Self {
        Self { backend: backend.clone(), ..self.clone() }
    }

    /// All the allowed positions, whatever their objective.
    pub(crate) fn whole(&self) -> Self {
        let whole = Self { better: None, ..self.clone() };
        Self { centre: whole.deepest().unwrap_or_else(|| self.centre.clone()), ..whole }
    }

    /// The part that would beat the best pass, unless the walls leave no room beyond the bound.
    pub(crate) fn better_than(&self, claim: Claim, domain: &Domain) -> Option<Self> {
        let beyond_bound = self.beyond(domain, claim.bound)?;
        Some(self.beyond(domain, claim.best).unwrap_or(beyond_bound))
    }

    /// The part whose objective is `bound` or better, unless that has no inside.
    fn beyond(&self, domain: &Domain, bound: f64) -> Option<Self> {
        let better = domain.restrict(&domain.exact_objective_wall(bound)?.to_f64()).unit()?;
        let mut region = Self { better: Some(better), ..self.clone() };
        region.centre = region.deepest()?;
        Some(region)
    }

    pub(crate) fn dimension(&self) -> usize {
        self.centre.len()
    }

    pub(crate) fn all_walls(&self) -> Vec<Halfspace> {
        self.walls.iter().chain(&self.better).cloned().collect()
    }

    /// The radius of the largest ball around the centre.
    pub(crate) fn depth(&self) -> f64 {
        self.walls.iter().map(|wall| wall.slack(&self.centre)).fold(f64::INFINITY, f64::min)
    }

    /// How many times `direction` can be added to `start` within the region.
    fn room(&self, start: &[f64], direction: &[f64]) -> f64 {
        let within = |walls| Halfspace::room(walls, start, direction);
        within(&self.walls).min(within(self.better.as_slice()))
    }

    /// The least and greatest values that a position inside can have along one axis.
    pub(crate) fn chord(&self, position: &[f64], axis: usize) -> [f64; 2] {
        let [mut low, mut high] = [f64::NEG_INFINITY, f64::INFINITY];
        for wall in self.walls.iter().chain(&self.better).filter(|wall| wall.normal[axis] != 0.0) {
            let end = position[axis] - wall.slack(position).max(0.0) / wall.normal[axis];
            if wall.normal[axis] > 0.0 { low = low.max(end) } else { high = high.min(end) }
        }
        [low, high]
    }

    /// The position itself if it is strictly inside, or else one on the way to it from the centre.
    pub(crate) fn pull_inside(&self, position: &[f64]) -> Position {
        let outward = difference(position, &self.centre);
        let room = self.room(&self.centre, &outward);
        let is_inside = room > 1.0 + f64::EPSILON.sqrt();
        Position(moved(&self.centre, if is_inside { 1.0 } else { room * (1.0 - INSET) }, &outward))
    }

    /// A position spread through the region, though not uniformly.
    pub(crate) fn sample(&self, random: &mut Random) -> Position {
        let direction = random.in_cube(self.dimension(), 1.0);
        let share = random.uniform(0.0, 1.0).powf(1.0 / self.dimension().max(1) as f64);
        let room = self.room(&self.centre, &direction).min(f64::MAX);
        Position(moved(&self.centre, (1.0 - INSET) * share * room, &direction))
    }

    /// The centre of the largest ball in the part that is inside some half-spaces, if there is one.
    pub(crate) fn middle_within(&self, sides: impl Iterator<Item = Halfspace>) -> Option<Position> {
        let sides: Vec<Halfspace> = sides.chain(self.all_walls()).collect();
        let mut ball = deepest_point_with(&sides, &[], self.radius, &self.backend)?.point;
        ball.pop().is_some_and(|radius| radius > THINNEST).then_some(Position(ball))
    }

    fn deepest(&self) -> Option<Position> {
        self.middle_within(std::iter::empty())
    }
}
