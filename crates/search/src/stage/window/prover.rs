//! Towards a proved window: sharpen the planes that bind it, then run the trials that its covers lack.

use unknown_lp_geometry::{Halfspace, Simplex};
use unknown_lp_model::End;
use unknown_lp_numbers::vector::{difference, dot, lifted, moved, norm, scaled};
use unknown_lp_proof::Proved;

use super::Pace;
use super::goal::Goal;
use super::outline::{Limit, Outline};
use crate::Obstacle;
use crate::acquire::DRAWS;
use crate::acquire::sharpen::sharpen;
use crate::certify::hyperbox::Hyperbox;
use crate::certify::shadow::{Lack, leeway};
use crate::certify::window::{Covers, Subject, lists_corners};
use crate::coordinates::{Point, Position};
use crate::turn::{Guess, Move, Turn};
use unknown_lp_surrogate::linear::{IndependentPlanes, PlanePosterior};

/// Covers are looked for once each plane clears the box by the first number of standard deviations,
/// plus the second for each dimension. Sooner only costs time.
const SHARP: [f64; 2] = [0.5, 0.2];
/// The planes' certainties are shuffled by up to this much, so that no hopeless one takes every trial.
const JITTER: f64 = 0.3;
/// Of the way from just helping a cover to a predicted limit, a trial goes a share between these.
const DARING: [f64; 2] = [0.4, 0.9];
/// An interval cover is given up when no trial could give this many times the least that it needs.
/// Nearer to the limit of what can be covered, each trial gains very little.
const WORTHWHILE: f64 = 1.5;
/// A side of a proved window is moved out if that gains this share of the window's width. The
/// predicted limits keep so many standard deviations from it.
const GAIN: f64 = 0.1;
const CAUTION: f64 = 2.0;
/// Halvings of such a move, and the multiplications that all of them may cost.
const HALVINGS: usize = 4;
const MAX_GROWING_WORK: usize = 1_000_000_000;

/// The predicted planes, and the outline that they make.
pub(super) struct Prover<'a> {
    posteriors: &'a IndependentPlanes,
    /// The planes that are learnt from signs, and then those of flat readings. The outline has them in that order.
    planes: Vec<(&'a PlanePosterior, Halfspace)>,
    flats: Vec<Halfspace>,
    pub(super) outline: Outline<'a>,
}

pub(super) enum Attempt {
    /// The covers are complete.
    Covered,
    Lacks(Move),
    /// No trial would help to cover so large a box.
    TooWide,
}

impl<'a> Prover<'a> {
    pub(super) fn new(posteriors: &'a IndependentPlanes, base: &[f64], turn: &Turn<'a>) -> Self {
        let (mut outline, transcript, ends) =
            (Outline::new(base, turn), turn.transcript, turn.problem().ends());
        let mut add = |check: usize, plane: &Halfspace| {
            outline.add(
                Obstacle::Check(transcript.checks()[check].clone()),
                turn.domain().extend(plane),
                0.0,
            )
        };
        let by_signs = posteriors.dense().filter(|posterior| posterior.check >= ends.len());
        let planes = by_signs
            .filter_map(|it| Some((it, it.plane().filter(|plane| add(it.check, plane))?)))
            .collect();
        let flat = |(check, end): (usize, &End)| {
            let Halfspace { normal, offset } = &transcript.plane_of(end.reading)?.plane;
            Halfspace::new(scaled(normal, end.sign), end.sign * (offset + end.value))
                .unit()
                .filter(|it| add(check, it))
        };
        let flats = ends.iter().enumerate().filter_map(flat).collect();
        let centre = outline.widest(0.0).unwrap_or_else(|| turn.domain().position(base));
        let mut prover = Self { posteriors, planes, flats, outline };
        prover.measure_uncertainties(&centre, prover.outline.room(&centre, 0.0).max(0.0));
        prover
    }

    /// Takes each plane's uncertainty where a box comes nearest to it.
    pub(super) fn measure_uncertainties(&mut self, centre: &[f64], margin: f64) {
        let limits = &mut self.outline.limits[self.outline.walls..];
        for (limit, (posterior, _)) in limits.iter_mut().zip(&self.planes) {
            limit.uncertainty =
                limit.scale * posterior.uncertainty(&limit.worst_corner(centre, margin));
        }
    }

    pub(super) fn attempt(
        &self,
        goal: &Goal,
        covers: &mut Covers,
        pace: Pace,
        turn: &mut Turn,
    ) -> Attempt {
        let hyperbox = goal.hyperbox(turn.problem());
        let order = self.weakest_first(goal, turn);
        let sharp = SHARP[0] + SHARP[1] * turn.dimension() as f64;
        let is_uncertain =
            pace == Pace::Easy && order.first().is_some_and(|&(certainty, _)| certainty < sharp);
        let mut order: Vec<usize> = order.into_iter().map(|(_, index)| index).collect();
        // On steps a box may touch a limit, and then no plane is ever sure to clear it.
        let may_touch =
            turn.problem().has_steps() && lists_corners(&hyperbox, turn) && turn.random.chance(0.5);
        if is_uncertain
            && !may_touch
            && let Some(trial) = self.sharpen(&order, goal, turn)
        {
            return Attempt::Lacks(trial);
        }
        let Err((subject, lack)) = covers.complete(&hyperbox, turn) else {
            return Attempt::Covered;
        };
        order.sort_by_key(|&index| Some(self.planes[index].0.check) != subject);
        let mut trial = None;
        if subject.is_some() && !lists_corners(&hyperbox, turn) {
            trial = self.sharpen(&order, goal, turn);
        }
        let trial = trial
            .or_else(|| self.fill(subject, &lack, &hyperbox, covers, turn))
            .or_else(|| untried_corner(&hyperbox, &lack, turn));
        trial.map_or(Attempt::TooWide, Attempt::Lacks)
    }

    /// The proof of a box that is covered, with its sides moved out as far as the answers allow.
    pub(super) fn grown(
        &self,
        point: &[f64],
        mut hyperbox: Hyperbox,
        covers: &mut Covers,
        turn: &Turn,
    ) -> Option<Proved> {
        covers.complete(&hyperbox, turn).ok()?;
        let (first, limit) = (covers.proof(point, turn)?, covers.work + MAX_GROWING_WORK);
        let (mut has_grown, variables) = (false, turn.problem().variables());
        for (k, side) in (0..variables.len()).flat_map(|k| [(k, 0), (k, 1)]) {
            let mut wider = self.wider_boxes(&hyperbox, k, side, turn).into_iter();
            if let Some(wider) =
                wider.find(|wider| covers.work < limit && covers.complete(wider, turn).is_ok())
            {
                (hyperbox, has_grown) = (wider, true);
            }
        }
        let is_wider = has_grown && covers.complete(&hyperbox, turn).is_ok();
        Some(if is_wider { covers.proof(point, turn).unwrap_or(first) } else { first })
    }

    /// A box with one side moved out by less and less, from as far as the posteriors allow.
    fn wider_boxes(
        &self,
        hyperbox: &Hyperbox,
        k: usize,
        side: usize,
        turn: &Turn,
    ) -> Vec<Hyperbox> {
        let problem = turn.problem();
        // On steps the answers may reach further than the posteriors are sure of.
        let caution = if problem.variables()[k].levels().is_some() { -CAUTION } else { CAUTION };
        let gain = self.outline.beyond(hyperbox, k, side, caution).map_or(0.0, |(room, _)| room);
        let gains = (0..HALVINGS).map(|halvings| gain / f64::from(1 << halvings));
        let least = (GAIN * hyperbox.width(k, problem)).max(leeway(problem));
        let mut boxes: Vec<Hyperbox> = gains
            .filter(|&gain| gain > least)
            .map(|gain| hyperbox.extended(k, side, gain, problem))
            .collect();
        boxes.dedup();
        let holds_a_skip =
            |wider: &Hyperbox| turn.transcript.skipped().iter().any(|point| wider.contains(point));
        boxes.retain(|wider| wider != hyperbox && !holds_a_skip(wider));
        boxes
    }

    fn weakest_first(&self, goal: &Goal, turn: &mut Turn) -> Vec<(f64, usize)> {
        let certainty = |(index, limit): (usize, &Limit)| {
            (limit.certainty(&goal.position, goal.margin) + turn.random.uniform(0.0, JITTER), index)
        };
        let mut order: Vec<_> =
            self.outline.planes()[..self.planes.len()].iter().enumerate().map(certainty).collect();
        order.sort_by(|a, b| a.0.total_cmp(&b.0));
        order
    }

    /// A trial on the first of some planes, and on as many of the next as it can inform.
    fn sharpen(&self, order: &[usize], goal: &Goal, turn: &mut Turn) -> Option<Move> {
        let weakest =
            self.outline.planes()[*order.first()?].worst_corner(&goal.position, goal.margin);
        let checks: Vec<_> = order.iter().map(|&index| &self.planes[index]).collect();
        for _ in 0..DRAWS {
            if let Some(trial) = sharpen(&checks, &weakest, self.posteriors, turn)
                .and_then(|guess| turn.trial(&guess))
            {
                return Some(trial);
            }
        }
        None
    }

    /// A trial that is predicted to pass, as far as it can go in a direction that a cover lacks.
    fn fill(
        &self,
        subject: Subject,
        lack: &Lack,
        hyperbox: &Hyperbox,
        covers: &Covers,
        turn: &mut Turn,
    ) -> Option<Move> {
        let mut visible = Simplex::within(vec![turn.region.radius; turn.dimension()]);
        turn.region.walls.iter().for_each(|wall| visible.add(wall));
        let needed = self
            .planes
            .iter()
            .filter(|(posterior, _)| covers.needs(subject, posterior.check, turn.transcript));
        needed.clone().for_each(|(_, plane)| visible.add(plane));
        let inside = |plane: &Halfspace| {
            Halfspace::new(plane.normal.clone(), plane.offset + leeway(turn.problem()))
        };
        self.flats.iter().for_each(|plane| visible.add(&inside(plane)));
        let mut furthest = Vec::new();
        for form in &lack.0 {
            let Ok(found) = visible.maximize_with(form, turn.backend) else { continue };
            furthest.push((dot(form, &lifted(&found.point)), form, found.point));
        }
        let least = if lists_corners(hyperbox, turn) { 1.0 } else { WORTHWHILE };
        furthest.retain(|(help, ..)| *help >= least);
        furthest.sort_by(|a, b| b.0.total_cmp(&a.0));

        let centre = turn.domain().position(&hyperbox.middle());
        for (help, form, far) in furthest {
            let at_centre = dot(form, &lifted(&centre));
            let enough = ((1.0 - at_centre) / (help - at_centre)).clamp(0.0, 1.0);
            let is_safe = needed
                .clone()
                .all(|(posterior, plane)| plane.slack(&far) > posterior.uncertainty(&far));
            let daring = if is_safe { 1.0 } else { turn.random.uniform(DARING[0], DARING[1]) };
            let outwards = difference(&far, &centre);
            let position = Position(moved(&centre, enough + daring * (1.0 - enough), &outwards));
            let leeway = 0.01 * daring * (1.0 - enough) * (help - at_centre) / norm(form);
            let helps = |at: &Position| dot(form, &lifted(at)) > 0.0;
            if let Some(trial) = turn.trial_if(&Guess { position, leeway }, helps) {
                return Some(trial);
            }
        }
        None
    }
}

/// On steps, the corner that is furthest in a lacking direction, as its own answer would cover it.
fn untried_corner(hyperbox: &Hyperbox, lack: &Lack, turn: &Turn) -> Option<Move> {
    if !turn.problem().has_steps() || !lists_corners(hyperbox, turn) {
        return None;
    }
    let corners = hyperbox.sides_along(&hyperbox.spanned()).into_iter();
    let outside = |sides: Vec<usize>| {
        let (problem, mut wider) = (turn.problem(), hyperbox.clone());
        for k in
            hyperbox.spanned().into_iter().filter(|&k| problem.variables()[k].levels().is_none())
        {
            wider = wider.extended(k, sides[k], GAIN * GAIN * hyperbox.width(k, problem), problem);
        }
        wider.corner(&sides)
    };
    let has_failed =
        |point: &Vec<f64>| turn.transcript.trials_at(point).any(|(_, trial)| trial.has_failed());
    let corners: Vec<Vec<f64>> = corners.map(outside).collect();
    if corners.iter().any(has_failed) {
        return None;
    }
    let help = |point: &Vec<f64>| {
        lack.0.first().map_or(0.0, |form| dot(form, &lifted(&turn.domain().position(point))))
    };
    let new =
        corners.into_iter().filter(|point| turn.is_new(point) && turn.problem().allows(point));
    new.max_by(|a, b| help(a).total_cmp(&help(b))).map(|point| Move::Try(Point(point)))
}
