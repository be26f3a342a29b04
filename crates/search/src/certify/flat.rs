//! A short interval proof, for flat readings whose planes conflict.
//!
//! The planes only choose the trials. They fail least at an apex, and the part of the domain where
//! one fails worst lies in a cone from there. A check fails throughout its cone if it fails at the
//! apex, and if a step along each edge has been seen to lead from a pass to a failure. One trial
//! often shows that for every check, so the proof needs about one for each variable.

use nalgebra::{DMatrix, DVector};
use unknown_lp_geometry::{Cone, Halfspace, deepest_point_with};
use unknown_lp_model::Trial;
use unknown_lp_numbers::vector::{add_scaled, distance, lifted, moved, norm, scaled, span};
use unknown_lp_proof::{Step, Term, Witness};

use super::shadow::Shadow;
use super::{root_walls, verified};
use crate::coordinates::Position;
use crate::turn::{Guess, Move, Turn};

/// Planes that leave less room than this conflict, and walls this near to the apex touch it.
const TOUCHING: f64 = 1e-7;
/// A trial that is to be just beside a plane is at least this far from it, and so many times its error.
const BESIDE: f64 = 1e-8;
const ERRORS: f64 = 3.0;
/// All the witnesses together may miss by this share of the tolerance.
const MISS: f64 = 0.5;
/// A step goes this share of the way to the walls, which leaves room to put it beside a plane.
const STRIDE: f64 = 0.97;
/// A shorter step would magnify its errors too much.
const SHORTEST: f64 = 1e-3;
/// A test of flatness goes at least this many half-ranges from the middle.
const FAR: f64 = 0.85;
/// Planes share a trial while that leaves it this share of the room that the first alone would.
const SHARED_ROOM: f64 = 0.3;

/// The ends of limits whose planes leave no room.
pub(crate) struct Conflict {
    checks: Vec<usize>,
    /// Each one's plane, with a unit normal towards passing.
    planes: Vec<Halfspace>,
    /// Their weights in the sum that shows the conflict.
    weights: Vec<f64>,
    apex: Vec<f64>,
    /// How far beside a plane a trial is sure to be on that side.
    beside: f64,
}

/// An edge of the cones: the step that leaves one facet by a unit, and keeps to all the others.
struct Edge {
    facet: Facet,
    step: Vec<f64>,
    /// By how much a witness of the step may miss it.
    miss: f64,
}

#[derive(Clone, Copy, PartialEq)]
enum Facet {
    /// Where this member of the conflict fails as badly as the cone's own.
    Rival(usize),
    Wall(usize),
}

impl Conflict {
    pub(crate) fn find(turn: &Turn) -> Option<Self> {
        let (transcript, problem) = (turn.transcript, turn.problem());
        if turn.has_passed() && turn.claim.is_none() {
            return None;
        }
        let (mut checks, mut planes, mut errors) = (Vec::new(), Vec::new(), Vec::new());
        for (check, end) in
            problem.ends().iter().enumerate().filter(|(_, end)| problem.is_plane(&end.check))
        {
            let Some(flat) = transcript.plane_of(end.reading) else { continue };
            let passing = Halfspace::new(
                scaled(&flat.plane.normal, end.sign),
                end.sign * (flat.plane.offset + end.value),
            );
            let Some(plane) = passing.unit() else { continue };
            checks.push(check);
            planes.push(plane);
            errors.push(flat.error / norm(&passing.normal));
        }
        let walls = root_walls(turn.domain(), turn.bound());
        let deepest = |planes: &[Halfspace]| {
            deepest_point_with(planes, &walls, turn.region.radius, turn.backend)
        };
        let mut all =
            deepest(&planes).filter(|all| all.point.last().is_some_and(|&room| room < TOUCHING))?;
        all.multipliers.retain(|&(_, weight)| weight > TOUCHING);
        let (members, weights): (Vec<usize>, _) = all.multipliers.into_iter().unzip();
        let planes: Vec<Halfspace> = members.iter().map(|&member| planes[member].clone()).collect();
        // Without the other planes, only walls can hold the apex in place.
        let mut apex = deepest(&planes)?.point;
        apex.pop();
        let beside = members.iter().map(|&member| ERRORS * errors[member]).fold(BESIDE, f64::max);
        Some(Self {
            checks: members.iter().map(|&member| checks[member]).collect(),
            planes,
            weights,
            apex,
            beside,
        })
    }

    /// The proof, or a trial that it lacks. There is neither if trials cannot be placed finely enough.
    pub(crate) fn advance(&self, turn: &mut Turn) -> Option<Move> {
        if turn.problem().has_steps() || self.planes[0].slack(&self.apex) > -self.beside {
            return None;
        }
        let walls = root_walls(turn.domain(), turn.bound());
        let shadows: Vec<Shadow> = self
            .checks
            .iter()
            .map(|&check| Shadow::failing(check, turn.transcript, turn.backend))
            .collect();
        let witnesses = |sum: &[f64], miss: f64| {
            Vec::from_iter(shadows.iter().map(|shadow| shadow.witness_within(sum, miss)))
        };
        let edges = self.edges(&walls, turn)?;
        let at_apex = witnesses(
            &lifted(&self.apex),
            MISS * turn.problem().tolerance() / (edges.len() + 1) as f64,
        );
        if at_apex.contains(&None) {
            return self.trial(&self.apex, turn);
        }
        let (mut along_edges, mut is_waiting) = (Vec::new(), false);
        for edge in &edges {
            let found = witnesses(&[&edge.step[..], &[0.0]].concat(), edge.miss);
            let lacks =
                |&member: &usize| found[member].is_none() && edge.facet != Facet::Rival(member);
            let lacking: Vec<usize> = (0..found.len()).filter(lacks).collect();
            if !lacking.is_empty() {
                let place = self
                    .across(&lacking, &edge.step, turn)
                    .or_else(|| self.anchor(&lacking, turn))?;
                match self.trial(&place, turn)? {
                    Move::Wait => is_waiting = true,
                    trial => return Some(trial),
                }
            }
            along_edges.push(found);
        }
        if is_waiting {
            return Some(Move::Wait);
        }
        let steps = self.steps(&edges, at_apex, &along_edges, walls.len(), turn)?;
        verified(turn.transcript, turn.bound(), steps).map(Move::Proved)
    }

    /// While some member only seems flat: a trial at the other end of every range, where a bend would show.
    pub(crate) fn test_flatness(&self, turn: &mut Turn) -> Option<Move> {
        if self.checks.iter().all(|&check| turn.transcript.is_plane(check)) {
            return None;
        }
        let last =
            turn.open.last().map_or(turn.transcript.trials().last()?.position(), |open| open);
        let far: Vec<f64> =
            last.iter().map(|x| -x.signum() * turn.random.uniform(FAR, 1.0)).collect();
        turn.trial(&Guess { position: turn.region.whole().pull_inside(&far), leeway: SHORTEST })
    }

    fn steps(
        &self,
        edges: &[Edge],
        at_apex: Vec<Option<Witness>>,
        along_edges: &[Vec<Option<Witness>>],
        walls: usize,
        turn: &Turn,
    ) -> Option<Vec<Step>> {
        let violations =
            self.planes.iter().map(|plane| turn.domain().extend(&plane.opposite()).coefficients());
        let mut steps = vec![Step::Split(violations.collect())];
        for (member, witness) in at_apex.into_iter().enumerate() {
            let mut terms = vec![Term { wall: None, witness: witness? }];
            for (edge, found) in edges.iter().zip(along_edges) {
                let wall = match edge.facet {
                    Facet::Wall(wall) => wall,
                    Facet::Rival(rival) if rival == member => continue,
                    Facet::Rival(rival) => walls + rival - usize::from(rival > member),
                };
                terms.push(Term { wall: Some(wall), witness: found[member].clone()? });
            }
            steps.push(Step::Interval {
                check: turn.transcript.checks()[self.checks[member]].clone(),
                terms,
            });
        }
        Some(steps)
    }

    /// The edges at the apex, which are the columns of the inverse of its basis. A facet is taken as a
    /// function of a position and of the worst violation there.
    fn edges(&self, walls: &[Halfspace], turn: &Turn) -> Option<Vec<Edge>> {
        let size = self.apex.len() + 1;
        let rivals = self
            .planes
            .iter()
            .enumerate()
            .map(|(member, plane)| (Facet::Rival(member), lifted(&plane.normal)));
        let touching = self
            .walls_at_apex(walls)
            .into_iter()
            .map(|wall| (Facet::Wall(wall), [&walls[wall].normal[..], &[0.0]].concat()));
        let (mut facets, mut rows) = (Vec::new(), Vec::new());
        for (facet, row) in rivals.chain(touching) {
            rows.push(row);
            if span(&rows).len() == rows.len() { facets.push(facet) } else { drop(rows.pop()) }
        }
        let basis =
            (rows.len() == size).then(|| DMatrix::from_fn(size, size, |row, k| rows[row][k]))?;
        let inverse = basis.try_inverse()?;
        let edge = |(index, facet): (usize, Facet)| {
            let most_slack = 4.0 * norm(&rows[index]) * turn.domain().radius();
            let miss = MISS * turn.problem().tolerance() / (size as f64 * most_slack);
            Edge {
                facet,
                step: inverse.column(index).iter().take(size - 1).copied().collect(),
                miss,
            }
        };
        Some(facets.into_iter().enumerate().map(edge).collect())
    }

    /// The walls that touch the apex, those that hold it back first.
    fn walls_at_apex(&self, walls: &[Halfspace]) -> Vec<usize> {
        let touches =
            |&wall: &usize| walls[wall].slack(&self.apex) <= TOUCHING * norm(&walls[wall].normal);
        let touching: Vec<usize> = (0..walls.len()).filter(touches).collect();
        let mut push = vec![0.0; self.apex.len()];
        self.planes
            .iter()
            .zip(&self.weights)
            .for_each(|(plane, weight)| add_scaled(&mut push, -weight, &plane.normal));
        let holding = Cone::of(push.len(), touching.iter().map(|&wall| &walls[wall].normal))
            .nearest(&push)
            .weights;
        holding.iter().map(|&(ray, _)| touching[ray]).chain(touching.iter().copied()).collect()
    }

    /// A place that lies along a step from some trial, and across as many of some planes as can be.
    fn across(&self, members: &[usize], step: &[f64], turn: &Turn) -> Option<Vec<f64>> {
        let from = |trial: &Trial, has_failed: bool| {
            // The step must lead from the pass to the failure.
            let way = if has_failed { -1.0 } else { 1.0 };
            let step = scaled(step, way / norm(step));
            let length = STRIDE * room_along(&turn.region.walls, trial.position(), &step);
            let end = moved(trial.position(), length, &step);
            let crosses = |&member: &usize| {
                turn.transcript.passes(trial, self.checks[member]) == Some(!has_failed)
                    && way * self.planes[member].slack(&end) < ERRORS * self.beside
            };
            let crossed: Vec<usize> = members.iter().copied().filter(crosses).collect();
            (length > SHORTEST && !crossed.is_empty()).then_some((crossed, end, way))
        };
        let trials = turn.transcript.trials().iter().filter(|trial| trial.in_domain());
        let options =
            trials.rev().flat_map(|trial| [from(trial, true), from(trial, false)]).flatten();
        let (mut crossed, end, way) = options.max_by_key(|(crossed, ..)| crossed.len())?;
        crossed.retain(|&member| way * self.planes[member].slack(&end) > -self.beside);
        self.put_beside(&crossed, -way, end)
    }

    /// A place well inside the walls that just fails as many of some planes as can be.
    fn anchor(&self, members: &[usize], turn: &Turn) -> Option<Vec<f64>> {
        let deepest_on = |members: &[usize]| {
            let sides = members
                .iter()
                .flat_map(|&member| [self.planes[member].clone(), self.planes[member].opposite()]);
            let eased: Vec<Halfspace> =
                sides.map(|side| Halfspace::new(side.normal, side.offset - TOUCHING)).collect();
            let mut place =
                deepest_point_with(&turn.region.walls, &eased, turn.region.radius, turn.backend)?
                    .point;
            Some((place.pop()?, place))
        };
        let mut group = vec![members[0]];
        let (most, mut place) = deepest_on(&group).filter(|(room, _)| *room > SHORTEST)?;
        for &member in &members[1..] {
            group.push(member);
            match deepest_on(&group).filter(|(room, _)| *room >= SHARED_ROOM * most) {
                Some((_, shared)) => place = shared,
                None => drop(group.pop()),
            }
        }
        self.put_beside(&group, -1.0, place)
    }

    /// The nearest place that is just on one side of some planes: 1 to pass them, and −1 to fail.
    fn put_beside(&self, members: &[usize], side: f64, place: Vec<f64>) -> Option<Vec<f64>> {
        if members.is_empty() {
            return Some(place);
        }
        let normals = DMatrix::from_fn(members.len(), place.len(), |row, k| {
            self.planes[members[row]].normal[k]
        });
        let misses = DVector::from_fn(members.len(), |row, _| {
            side * self.beside - self.planes[members[row]].slack(&place)
        });
        let shift = normals.svd(true, true).solve(&misses, TOUCHING).ok()?;
        Some(moved(&place, 1.0, shift.as_slice()))
    }

    /// A trial at a place, or a wait for one in flight. One that was run there has not helped.
    fn trial(&self, place: &[f64], turn: &Turn) -> Option<Move> {
        let is_there = |other: &[f64]| distance(other, place) < self.beside;
        if turn.open.iter().any(|open| is_there(open)) {
            return Some(Move::Wait);
        }
        let is_new = !turn.transcript.trials().iter().any(|trial| is_there(trial.position()));
        turn.trial(&Guess::exactly(Position(place.to_vec()))).filter(|_| is_new)
    }
}

/// How far a position can go in a direction. It may run along walls that it touches.
fn room_along(walls: &[Halfspace], start: &[f64], direction: &[f64]) -> f64 {
    let eased: Vec<Halfspace> =
        walls.iter().map(|wall| Halfspace::new(wall.normal.clone(), wall.offset - 1e-11)).collect();
    Halfspace::room(&eased, start, direction)
}
