//! The predicted limits of the passing region, and the best place for a box among them.

use unknown_lp_geometry::{Halfspace, Simplex, deepest_point_with};

use unknown_lp_numbers::vector::{add_scaled, dot, moved, scaled};

use crate::certify::hyperbox::Hyperbox;
use crate::certify::known_walls;
use crate::certify::room::corner_along;
use crate::findings::is_held;
use crate::turn::Turn;

/// The limits that bind a box give up this share of its room, so that the others can be kept far off.
const BALANCE: f64 = 0.002;
/// They give up no more than this share of what it has beyond a margin that is asked for.
const OF_THE_SPARE: f64 = 0.1;
/// Rounds of that balancing, at most. Each one settles the box along one more direction or several.
const MAX_ROUNDS: usize = 24;
/// Sweeps that push a position inside the limits.
const SWEEPS: usize = 200;

/// One side of the region. Its slack at a position is the margin that it leaves a box there.
pub(super) struct Limit {
    pub(super) side: Halfspace,
    /// The step to the corner of a box of margin one that comes nearest to it.
    pub(super) corner: Vec<f64>,
    /// The standard deviation of the slack. It is zero for a range or a known row.
    pub(super) uncertainty: f64,
    /// The margin that a unit of distance from the plane is worth.
    pub(super) scale: f64,
}

pub(super) struct Outline {
    /// The predicted planes in the order in which they were added, after the `walls` that are known.
    pub(super) limits: Vec<Limit>,
    pub(super) walls: usize,
    /// A point that passed, which gives the values of the variables that [are held](is_held).
    pub(super) base: Vec<f64>,
}

impl Outline {
    /// The ranges and known inequalities alone.
    pub(super) fn new(base: &[f64], turn: &Turn) -> Self {
        let mut outline = Self { limits: Vec::new(), walls: 0, base: base.to_vec() };
        let ranges = Hyperbox::whole(turn.problem()).walls(turn.domain());
        for wall in ranges.into_iter().chain(known_walls(turn.domain(), None)) {
            let wall = outline.without_held(wall, turn);
            let reach: f64 = wall.normal.iter().map(|slope| slope.abs()).sum();
            if reach > 0.0 {
                let side = turn.domain().restrict(&divided(&wall, reach));
                outline.limits.push(Limit {
                    side,
                    corner: Vec::new(),
                    uncertainty: 0.0,
                    scale: 1.0,
                });
            }
        }
        outline.walls = outline.limits.len();
        outline
    }

    /// Adds a plane with a unit normal, and the standard deviation of its distance. False if only
    /// held variables move it.
    pub(super) fn add(&mut self, plane: &Halfspace, uncertainty: f64, turn: &Turn) -> bool {
        let domain = turn.domain();
        let plane = domain.restrict(&self.without_held(domain.extend(plane), turn));
        let mut corner = corner_along(&scaled(&plane.normal, -1.0), domain, turn.backend);
        corner
            .iter_mut()
            .zip(&plane.normal)
            .for_each(|(step, &slope)| *step *= f64::from(slope != 0.0));
        let reach = -dot(&plane.normal, &corner);
        if reach > 0.0 {
            let (side, scale) = (divided(&plane, reach), reach.recip());
            self.limits.push(Limit { side, corner, uncertainty: uncertainty * scale, scale });
        }
        reach > 0.0
    }

    pub(super) fn planes(&self) -> &[Limit] {
        &self.limits[self.walls..]
    }

    /// The margin of a box at a position, if each limit is `optimism` standard deviations further out.
    pub(super) fn room(&self, position: &[f64], optimism: f64) -> f64 {
        let rooms = self
            .limits
            .iter()
            .map(|limit| limit.side.slack(position) + optimism * limit.uncertainty);
        rooms.fold(1.0, f64::min)
    }

    /// The position with the most room, inside some further walls. Where there is a choice, it is
    /// the one furthest from the limits that do not bind.
    pub(super) fn widest(
        &self,
        optimism: f64,
        within: &[Halfspace],
        turn: &Turn,
    ) -> Option<Vec<f64>> {
        let (mut open, mut settled) = (self.moved_in(0.0, optimism), within.to_vec());
        let mut best = None;
        for _ in 0..MAX_ROUNDS {
            let Some(mut deepest) =
                deepest_point_with(&open, &settled, turn.region.radius, turn.backend)
            else {
                break;
            };
            let room = deepest.point.pop()?;
            let mut binding: Vec<usize> = deepest
                .multipliers
                .iter()
                .filter(|(_, weight)| *weight > 0.0)
                .map(|(row, _)| *row)
                .collect();
            binding.sort_unstable();
            best = Some(deepest.point);
            if binding.is_empty() || binding.len() > turn.dimension() {
                break;
            }
            let spare = room - turn.problem().margin().unwrap_or(0.0);
            let given_up = (BALANCE * room.abs()).min(OF_THE_SPARE * spare.abs());
            for row in binding.into_iter().rev() {
                let side = open.remove(row);
                settled.push(Halfspace::new(side.normal, side.offset + room - given_up));
            }
        }
        best
    }

    /// The greatest slack of a half-space among the positions that have so much room.
    pub(super) fn highest(
        &self,
        goal: &Halfspace,
        room: f64,
        optimism: f64,
        turn: &Turn,
    ) -> Option<f64> {
        let mut program = Simplex::within(vec![turn.region.radius; turn.dimension()]);
        self.moved_in(room, optimism).iter().for_each(|side| program.add(side));
        Some(goal.slack(&program.maximize_with(&goal.normal, turn.backend).ok()?.point))
    }

    /// A position near the given one that has so much room, if any has.
    pub(super) fn nearest(&self, position: &[f64], room: f64, optimism: f64) -> Vec<f64> {
        let (sides, mut position) = (self.moved_in(room, optimism), position.to_vec());
        for side in (0..SWEEPS).flat_map(|_| &sides) {
            let (slack, square) = (side.slack(&position), dot(&side.normal, &side.normal));
            if slack < 0.0 && square > 0.0 {
                add_scaled(&mut position, -slack / square, &side.normal);
            }
        }
        position
    }

    fn moved_in(&self, room: f64, optimism: f64) -> Vec<Halfspace> {
        let moved = |Limit { side, uncertainty, .. }: &Limit| {
            Halfspace::new(side.normal.clone(), side.offset + room - optimism * uncertainty)
        };
        self.limits.iter().map(moved).collect()
    }

    /// A wall in normalised coordinates, with the held variables' values put in.
    fn without_held(&self, mut wall: Halfspace, turn: &Turn) -> Halfspace {
        let variables = turn.problem().variables().iter().zip(&self.base);
        let free = variables.filter(|(variable, _)| !variable.is_fixed());
        for (slope, (variable, value)) in wall.normal.iter_mut().zip(free) {
            if is_held(variable) {
                wall.offset -=
                    std::mem::take(slope) * (value - variable.middle()) / variable.half_range();
            }
        }
        wall
    }
}

impl Limit {
    /// The corner of a box that comes nearest to it.
    pub(super) fn worst_corner(&self, centre: &[f64], margin: f64) -> Vec<f64> {
        moved(centre, margin, &self.corner)
    }

    /// By how many standard deviations it leaves room for a box, or zero if it seems not to.
    pub(super) fn certainty(&self, centre: &[f64], margin: f64) -> f64 {
        ((self.side.slack(centre) - margin) / self.uncertainty).max(0.0)
    }
}

fn divided(wall: &Halfspace, divisor: f64) -> Halfspace {
    Halfspace::new(scaled(&wall.normal, divisor.recip()), wall.offset / divisor)
}
