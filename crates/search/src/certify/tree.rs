//! Branch and bound on steps: boxes are halved until each is empty, fails one check, or has been tried.

use unknown_lp_geometry::{Halfspace, deepest_point_with};
use unknown_lp_model::{Problem, Trial};
use unknown_lp_numbers::vector::largest;
use unknown_lp_proof::Step;

use super::drift::Drift;
use super::hyperbox::{Hyperbox, MAX_SPANNED};
use super::room::{narrowed, reaches};
use super::shadow::{Shadow, leeway};
use super::{emptiness, known_walls, widened};
use crate::turn::Turn;
use unknown_lp_surrogate::linear::{IndependentPlanes, PlanePosterior};

/// A box with at most so many settings is listed, if they have all been tried.
const MAX_LISTED: usize = 64;
/// The most witnesses and steps in a proof, and multiplications in finding it. More would keep a
/// run that cannot be decided waiting for longer.
const MAX_SIZE: usize = 200_000;
const MAX_WORK: usize = 4_000_000_000;
/// The work of a box, beside its witnesses.
pub(super) const BOX: usize = 10_000;
/// A continuous variable is not halved below this share of the tolerance.
const FINEST: f64 = 0.1;
/// Walls are widened by this share of the leeway before they are taken to hold nothing.
const SURELY_EMPTY: f64 = 1e-3;
/// The slope that a variable is taken to have at least, as a posterior may have missed it.
const LEAST_SLOPE: f64 = 0.03;

/// A proof under construction. It pauses at each setting that it lacks.
#[derive(Debug)]
pub(super) struct Tree {
    pub(super) bound: Option<f64>,
    /// The known inequalities and the bound, in normalised coordinates.
    rows: Vec<Halfspace>,
    /// Whether the bound speaks only of settings that have a margin.
    has_margin: bool,
    /// The boxes that are still open, the next one last.
    open: Vec<Hyperbox>,
    steps: Vec<Step>,
    size: usize,
    work: usize,
}

pub(super) enum Growth {
    Complete(Vec<Step>),
    /// No answer rules out this setting.
    Lacks(Vec<f64>),
    /// The work of this turn is spent.
    Paused,
    /// The proof is too large, or needs an answer that it cannot have.
    Hopeless,
}

/// What a tree may reason from: nothing at all, if it is to list every setting.
#[derive(Default)]
pub(super) struct Planes<'a> {
    pub(super) shadows: Vec<(usize, Shadow<'a>)>,
    pub(super) posteriors: Option<&'a IndependentPlanes>,
}

impl Tree {
    pub(super) fn new(bound: Option<f64>, turn: &Turn) -> Self {
        let (problem, mut rows) = (turn.problem(), known_walls(turn.domain(), bound));
        let (has_margin, mut first) =
            (bound.and(problem.margin()).is_some_and(|it| it > 0.0), Hyperbox::whole(problem));
        if has_margin {
            let better = rows.pop();
            rows = rows
                .into_iter()
                .map(|row| narrowed(row, &reaches(problem)))
                .chain(better)
                .collect();
            first.0 = problem
                .variables()
                .iter()
                .map(|variable| problem.ends_with_room(variable))
                .collect();
        }
        Self { bound, rows, has_margin, open: vec![first], steps: Vec::new(), size: 0, work: 0 }
    }

    /// Deals with boxes until it lacks a trial, or has done so much work.
    pub(super) fn grow(&mut self, planes: &Planes, allowance: usize, turn: &Turn) -> Growth {
        let limit = self.work.saturating_add(allowance);
        while let Some(hyperbox) = self.open.last().cloned() {
            if self.size > MAX_SIZE || self.work > MAX_WORK {
                return Growth::Hopeless;
            }
            if self.work > limit {
                return Growth::Paused;
            }
            // Beside a margin, it is a branch that tells the verifier to start from this box.
            let is_first = self.has_margin && self.steps.is_empty();
            let first = self.branch(&hyperbox, None, turn).filter(|_| is_first);
            let steps = match first.or_else(|| self.emptiness(&hyperbox, turn)) {
                Some(step) => Ok(vec![step]),
                None if self.has_margin => self.steps_by_drift(&hyperbox, planes, turn),
                None => self.step_for(&hyperbox, planes, turn).map(|step| vec![step]),
            };
            self.work +=
                BOX + planes.shadows.iter().map(|(_, shadow)| shadow.work.take()).sum::<usize>();
            match steps {
                Ok(steps) => steps.into_iter().for_each(|step| self.take(step, turn.problem())),
                Err(pause) => return pause,
            }
        }
        Growth::Complete(self.steps.clone())
    }

    fn take(&mut self, step: Step, problem: &Problem) {
        if matches!(step, Step::Drift(_)) {
            return self.steps.push(step);
        }
        let Some(hyperbox) = self.open.pop() else { return };
        self.size += match &step {
            Step::Corners { witnesses, .. } => witnesses.len(),
            Step::Interval { terms, .. } => 2 * terms.len(),
            _ => 1,
        };
        if let Step::Branch { variable, .. } = step {
            self.open.extend(hyperbox.halves(variable, problem).into_iter().rev());
        }
        self.steps.push(step);
    }

    fn emptiness(&self, hyperbox: &Hyperbox, turn: &Turn) -> Option<Step> {
        if self.rows.is_empty() && turn.dimension() == turn.problem().free_variables().count() {
            return None;
        }
        emptiness(
            turn.domain(),
            &self.walls(hyperbox, SURELY_EMPTY * leeway(turn.problem()), turn),
            turn.backend,
        )
    }

    /// Beside a margin, the trials that rule out a box lie outside it.
    fn steps_by_drift(
        &self,
        hyperbox: &Hyperbox,
        planes: &Planes,
        turn: &Turn,
    ) -> Result<Vec<Step>, Growth> {
        let (problem, middle) = (turn.problem(), self.middle(hyperbox, turn));
        let settings = hyperbox.settings(problem, MAX_LISTED);
        if let Some(Ok(trials)) = settings.map(|settings| self.listing(&settings, turn)) {
            return Ok(vec![Step::Listed(trials)]);
        }
        let drift = |posterior: &PlanePosterior| {
            let (check, shadow) =
                planes.shadows.iter().find(|(check, _)| *check == posterior.check)?;
            Some(Drift::new(*check, shadow, posterior.plane()?, turn))
        };
        let mut drifts: Vec<Drift> =
            planes.posteriors.iter().flat_map(|it| it.dense()).filter_map(drift).collect();
        drifts.sort_by(|a, b| a.slack(&middle).total_cmp(&b.slack(&middle)));
        let walls = self.walls(hyperbox, leeway(problem), turn);
        if let Some(steps) =
            drifts.iter().find_map(|drift| drift.rule_out(hyperbox, &walls, &middle, turn))
        {
            return Ok(steps);
        }
        let slopes = drifts.first().map(|likeliest| by_variable(&likeliest.plane, turn));
        let settings = self.probes(hyperbox, &middle, slopes.as_ref(), turn);
        let probe = drifts
            .first()
            .zip(settings.first())
            .and_then(|(drift, setting)| drift.probe(setting, turn));
        let probe = probe.filter(|probe| !turn.transcript.has_tried(probe));
        if let Some(gap) = probe.clone().filter(|probe| !is_in_a_shadow(probe, planes, turn)) {
            return Err(Growth::Lacks(gap));
        }
        let branch = self.branch(hyperbox, slopes.as_ref(), turn);
        branch.map(|step| vec![step]).ok_or(probe.map_or(Growth::Hopeless, Growth::Lacks))
    }

    fn step_for(&self, hyperbox: &Hyperbox, planes: &Planes, turn: &Turn) -> Result<Step, Growth> {
        let problem = turn.problem();
        if let Some(settings) = hyperbox.settings(problem, MAX_LISTED) {
            match self.listing(&settings, turn) {
                Ok(trials) => return Ok(Step::Listed(trials)),
                Err(setting) if planes.shadows.is_empty() => return Err(Growth::Lacks(setting)),
                Err(_) => {}
            }
        }
        if planes.shadows.is_empty() {
            return self.branch(hyperbox, None, turn).ok_or(Growth::Hopeless);
        }
        let middle = self.middle(hyperbox, turn);
        let only = only_setting(hyperbox, turn);
        if let Some((trial, _)) =
            only.iter().flat_map(|it| turn.transcript.trials_at(it)).find(|(_, it)| it.has_failed())
        {
            return Ok(Step::Determined(trial));
        }
        let likeliest =
            planes.posteriors.and_then(|posteriors| worst_plane(posteriors, &middle, turn));
        let probes = only.map_or_else(
            || self.probes(hyperbox, &middle, likeliest.as_ref(), turn),
            |only| vec![only],
        );
        if let Some(step) = self.rule_out(hyperbox, &middle, &probes, planes, turn) {
            return Ok(step);
        }
        let mut untried = probes.iter().filter(|probe| !turn.transcript.has_tried(probe));
        if let Some(gap) = untried.clone().find(|probe| !is_in_a_shadow(probe, planes, turn)) {
            return Err(Growth::Lacks(gap.clone()));
        }
        // A setting on the edge of a shadow may pass by rounding, so in the end it must be tried.
        self.branch(hyperbox, likeliest.as_ref(), turn)
            .ok_or_else(|| untried.next().cloned().map_or(Growth::Hopeless, Growth::Lacks))
    }

    /// The trials that answer for some settings, or a setting that has none.
    fn listing(&self, settings: &[Vec<f64>], turn: &Turn) -> Result<Vec<usize>, Vec<f64>> {
        let (problem, mut listed) = (turn.problem(), Vec::new());
        for setting in settings.iter().filter(|setting| self.matters(setting, problem)) {
            let settles = |(_, trial): &(usize, &Trial)| {
                trial.has_failed()
                    || trial.measured().is_some_and(|value| !self.is_beaten_by(value, problem))
            };
            listed.push(
                turn.transcript.trials_at(setting).find(settles).ok_or_else(|| setting.clone())?.0,
            );
        }
        Ok(listed)
    }

    /// Whether a point is allowed, and would beat the bound.
    fn matters(&self, point: &[f64], problem: &Problem) -> bool {
        problem.allows(point)
            && problem.objective().is_none_or(|sum| self.is_beaten_by(sum.value(point), problem))
    }

    fn is_beaten_by(&self, objective: f64, problem: &Problem) -> bool {
        self.bound.is_none_or(|bound| problem.gain(objective, bound) > 0.0)
    }

    /// The settings of a box that are hardest to rule out, and so best to try.
    fn probes(
        &self,
        hyperbox: &Hyperbox,
        middle: &[f64],
        plane: Option<&Slopes>,
        turn: &Turn,
    ) -> Vec<Vec<f64>> {
        let (spanned, problem) = (hyperbox.spanned(), turn.problem());
        let mildest =
            plane.map(|slopes| slopes.iter().map(|&slope| usize::from(slope > 0.0)).collect());
        let mut sides: Vec<Vec<usize>> = mildest.into_iter().collect();
        if spanned.len() <= MAX_SPANNED {
            sides.extend(hyperbox.sides_along(&spanned));
        }
        let mut probes: Vec<Vec<f64>> = sides.iter().map(|sides| hyperbox.corner(sides)).collect();
        probes.retain(|probe| self.matters(probe, problem));
        let is_slice = spanned.iter().all(|&k| problem.variables()[k].levels().is_none());
        if probes.is_empty() && is_slice && !spanned.is_empty() {
            probes
                .extend(turn.domain().point(middle, 0.0).filter(|point| hyperbox.contains(point)));
        }
        probes
    }

    /// The step that shows one check to fail throughout a box, if the answers do.
    fn rule_out(
        &self,
        hyperbox: &Hyperbox,
        middle: &[f64],
        probes: &[Vec<f64>],
        planes: &Planes,
        turn: &Turn,
    ) -> Option<Step> {
        let (domain, problem) = (turn.domain(), turn.problem());
        for (check, shadow) in &planes.shadows {
            let check = turn.transcript.checks()[*check].clone();
            let holds_middle = shadow.touches(middle);
            if holds_middle || !problem.has_only_steps() {
                for flat in hyperbox.flats(problem) {
                    if let Ok(witnesses) = shadow.corners(hyperbox, &flat) {
                        return Some(Step::Corners { check, flat, witnesses });
                    }
                }
            }
            let has_passed = shadow.has_light();
            if holds_middle
                && has_passed
                && probes.iter().all(|probe| shadow.touches(&domain.position(probe)))
                && let Ok(terms) = shadow.interval(
                    &self.walls(hyperbox, leeway(problem), turn),
                    leeway(problem),
                    [middle, middle],
                )
            {
                return Some(Step::Interval { check, terms });
            }
        }
        None
    }

    /// The cut across the variable along which the box is widest, or its likeliest check varies most.
    fn branch(&self, hyperbox: &Hyperbox, plane: Option<&Slopes>, turn: &Turn) -> Option<Step> {
        let (problem, mut spanned) = (turn.problem(), hyperbox.spanned());
        spanned.retain(|&k| {
            problem.variables()[k].levels().is_some()
                || (hyperbox.width(k, problem) > FINEST * problem.tolerance()
                    && problem.equality_that_settles(k).is_none())
        });
        let slope = |k: usize| plane.map_or(1.0, |slopes| slopes[k].abs() + LEAST_SLOPE);
        let (widest, _) = largest(spanned.iter().map(|&k| slope(k) * hyperbox.width(k, problem)))?;
        let variable = spanned[widest];
        let [lower, _] = hyperbox.halves(variable, problem);
        Some(Step::Branch { variable, at: lower.0[variable][1] })
    }

    /// A position well inside a box's cell.
    fn middle(&self, hyperbox: &Hyperbox, turn: &Turn) -> Vec<f64> {
        let plain = turn.domain().position(&hyperbox.middle());
        let walls = self.walls(hyperbox, leeway(turn.problem()), turn);
        if walls.iter().all(|wall| wall.slack(&plain) >= 0.0) {
            return plain;
        }
        let walls: Vec<Halfspace> = walls.iter().filter_map(Halfspace::unit).collect();
        let deepest = deepest_point_with(&walls, &[], turn.region.radius, turn.backend);
        deepest.map_or(plain, |deepest| deepest.point[..turn.dimension()].to_vec())
    }

    /// The walls of a box's cell on positions, in the verifier's order.
    fn walls(&self, hyperbox: &Hyperbox, widening: f64, turn: &Turn) -> Vec<Halfspace> {
        let walls = hyperbox.walls(turn.domain()).into_iter().chain(self.rows.iter().cloned());
        walls.map(|wall| turn.domain().restrict(&widened(wall, widening))).collect()
    }
}

/// The one setting of a box whose stepped values settle all the others.
fn only_setting(hyperbox: &Hyperbox, turn: &Turn) -> Option<Vec<f64>> {
    let spanned = hyperbox.spanned();
    let is_settled = !spanned.is_empty()
        && spanned.iter().all(|&k| turn.problem().equality_that_settles(k).is_some());
    let setting =
        is_settled.then(|| turn.domain().point_near(&hyperbox.middle(), &[], |_| true))?;
    setting.filter(|setting| hyperbox.contains(setting))
}

/// A check's predicted slope along each variable, for each half-range.
type Slopes = Vec<f64>;

/// The check that is predicted to fail worst at a position.
fn worst_plane(posteriors: &IndependentPlanes, position: &[f64], turn: &Turn) -> Option<Slopes> {
    let planes = posteriors.iter().filter_map(|posterior| posterior.plane());
    let worst = planes.min_by(|a, b| a.slack(position).total_cmp(&b.slack(position)))?;
    Some(by_variable(&worst, turn))
}

fn by_variable(plane: &Halfspace, turn: &Turn) -> Slopes {
    let mut slopes = vec![0.0; turn.problem().variables().len()];
    let free = turn.problem().free_indices().zip(turn.domain().extend(plane).normal);
    free.for_each(|(k, slope)| slopes[k] = slope);
    slopes
}

fn is_in_a_shadow(point: &[f64], planes: &Planes, turn: &Turn) -> bool {
    let (position, problem) = (turn.domain().position(point), turn.problem());
    let alone = Hyperbox::at(point);
    let stepped: Vec<usize> =
        (0..point.len()).filter(|&k| problem.variables()[k].levels().is_some()).collect();
    let has_small_ball = (1..=MAX_SPANNED).contains(&(point.len() - stepped.len()));
    planes.shadows.iter().any(|(_, shadow)| {
        shadow.touches(&position) || (has_small_ball && shadow.corners(&alone, &stepped).is_ok())
    })
}
