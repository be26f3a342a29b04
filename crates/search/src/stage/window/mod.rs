//! After the first pass: the setting with room around it. `docs/windows.md` describes the method.

mod chart;
mod estimated;
mod estimator;
mod goal;
mod on_steps;
mod outline;
mod proved;
mod prover;
mod settle;

use unknown_lp_geometry::Halfspace;
use unknown_lp_model::Problem;
use unknown_lp_numbers::Rational;
use unknown_lp_proof::Window;
use unknown_lp_surrogate::Models;

use self::estimator::Estimator;
use self::outline::Outline;
pub(crate) use self::settle::{settle, survey};
use super::{Stage, has_stopped_gaining, lull};
use crate::Reason;
use crate::certify::hyperbox::{Hyperbox, MAX_SPANNED};
use crate::certify::steps::TreeProver;
use crate::certify::window::Covers;
use crate::coordinates::Point;
use crate::findings::Findings;
use crate::turn::{Move, Turn};

/// A proof is given up for an estimate when at least one trial in so many was skipped.
const MANY_SKIPS: usize = 10;
/// The last trials of a run that is cut short go to a box's corners, in up to so many dimensions.
const HURRIED_DIMENSIONS: usize = 5;
/// With a measured objective, one trial in so many of the budget is kept for the window.
const KEPT_FOR_THE_WINDOW: usize = 4;

#[derive(Default)]
pub(super) struct Centring {
    covers: Covers,
    /// The margin that the last turn had to shrink its goal to. The next starts just above it.
    shrunk_to: Option<f64>,
    trees: TreeProver,
}

/// What the trials that are left can be spent on.
#[derive(Clone, Copy, PartialEq)]
enum Pace {
    /// Finding the most room.
    Easy,
    /// Covering a box that is sure to pass.
    Hurried,
    /// The setting itself, without which no window is of use.
    Closing,
}

impl Stage for Centring {
    fn propose(
        &mut self,
        turn: &mut Turn,
        models: &mut Models,
        findings: &mut Findings,
    ) -> Option<Move> {
        let is_done_with = findings.proof.is_some() || findings.is_auditing();
        if is_done_with || (findings.window.is_none() && is_still_optimising(turn, models)) {
            return None;
        }
        let trials_left = trials_left(turn)?;
        if trials_left == 0 {
            return turn.incumbents.confirmed().map(|_| stalled(turn));
        }
        if !turn.problem().wants_window() && !has_missed(turn) {
            return None;
        }
        if turn.dimension() == 0
            || turn.problem().variables().iter().all(|variable| variable.is_held())
        {
            settle(turn, models, findings);
            return findings.window.is_some().then(|| done(turn));
        }
        let pace = Pace::with(trials_left, turn);
        if is_provable(turn)
            && let Some(chosen) = self.towards_a_proof(pace, turn, models, findings)
        {
            return Some(chosen);
        }
        estimated::towards_an_estimate(pace, turn, models, findings)
    }
}

impl Pace {
    fn with(trials_left: usize, turn: &Turn) -> Self {
        let for_corners = (1 << turn.dimension().min(HURRIED_DIMENSIONS)) + turn.dimension();
        match trials_left.saturating_sub(turn.incumbents.runs_needed(&[], turn.problem())) {
            0 => Self::Closing,
            spare if spare <= for_corners => Self::Hurried,
            _ => Self::Easy,
        }
    }
}

/// Only trials can tell which way a measured objective rises, so they come first. Under noise so does
/// the search for any objective's best, since this stage only steps back from that to what is safe.
fn is_still_optimising(turn: &Turn, models: &mut Models) -> bool {
    let (problem, incumbents) = (turn.problem(), turn.incumbents);
    let unopened = turn.budget_left.saturating_sub(turn.open.len());
    let has_time = unopened > unopened.saturating_add(turn.count()) / KEPT_FOR_THE_WINDOW;
    let is_on_target = incumbents.candidate().is_some_and(|best| best.reaches_target(problem));
    let may_gain = match problem.measured() {
        Some(_) => !incumbents.has_stalled(problem) && !has_stopped_gaining(turn, models),
        None => {
            problem.objective().is_some()
                && !problem.wants_window()
                && incumbents.idle < lull(turn).min(problem.patience(true))
        }
    };
    has_time && !is_on_target && may_gain
}

/// Whether the result needs room from the edges: for a window, or under noise so as not to rest on luck.
pub(crate) fn is_needed(problem: &Problem) -> bool {
    problem.wants_window()
        || (problem.is_noisy() && (problem.sense().is_some() || problem.reliability().is_some()))
}

/// The margin that the setting must have, unless it is to have the most.
fn asked_margin(problem: &Problem) -> Option<f64> {
    if problem.wants_window() { problem.margin() } else { Some(0.0) }
}

/// Whether there is any sign of an edge.
fn has_missed(turn: &Turn) -> bool {
    !turn.problem().ends().is_empty()
        || turn.transcript.trials().iter().any(|trial| trial.has_failed())
}

/// A linear objective's excess over its target, as it is on the positions near a point.
fn linear_objective(outline: &Outline, near: &[f64]) -> Option<Halfspace> {
    let (problem, objective) = (outline.problem(), outline.problem().objective()?);
    let slope = |slope: &Rational| objective.sense() * slope.to_f64();
    let slopes: Vec<f64> = objective.sum().coefficients().iter().map(slope).collect();
    let excess = problem.gain(objective.value(near), problem.target().unwrap_or(0.0));
    Some(
        outline
            .chart
            .domain
            .restrict(&outline.without_held(outline.chart.tangent(near, excess, &slopes))),
    )
}

/// The point of a proved window that is likeliest to fail, if the checks are curved after all.
pub(super) fn likeliest_flaw(window: &Window, models: &mut Models, turn: &Turn) -> Option<Point> {
    let (estimator, setting) =
        (Estimator::new(&mut models.all_curved, turn.transcript), window.point());
    let weaknesses = estimator.weaknesses(
        &Outline::new(setting, turn),
        setting,
        &Hyperbox(window.ranges().to_vec()),
    );
    weaknesses
        .into_iter()
        .map(|weakness| weakness.point)
        .find(|point| turn.is_new(point))
        .map(Point)
}

/// The trials that the budget and the patience leave to the window, once something has passed.
fn trials_left(turn: &Turn) -> Option<usize> {
    let spent = turn.incumbents.since_the_first_pass()? + turn.open.len();
    let problem = turn.problem();
    // Without a window it counts from the last gain, and the search for the best has had as much.
    let (spent, patience) = match problem.wants_window() || problem.sense().is_none() {
        true => (spent, problem.patience(!is_provable(turn) && problem.sense().is_none())),
        false => (turn.incumbents.idle, problem.patience(true).saturating_mul(2)),
    };
    let patience = patience.saturating_add(if problem.reliability().is_some() {
        2 * turn.incumbents.runs_needed(&[], problem)
    } else {
        0
    });
    Some(
        turn.budget_left.saturating_sub(turn.open.len()).max(1).min(patience.saturating_sub(spent)),
    )
}

fn is_provable(turn: &Turn) -> bool {
    let unread =
        turn.transcript.trials().iter().filter(|trial| trial.lacks_a_reading(turn.problem()));
    let skips = turn.transcript.skipped().len() + unread.count();
    // A proof of readings needs a trial beyond each corner, which only few variables can afford.
    let is_affordable = turn.problem().ends().is_empty() || turn.dimension() <= MAX_SPANNED;
    is_affordable
        && turn.transcript.has_only_planes()
        && MANY_SKIPS * skips < turn.transcript.trials().len()
}

/// The pass whose choices, and other held values, the window keeps.
fn base<'a>(turn: &Turn<'a>) -> Option<&'a [f64]> {
    let best = turn
        .incumbents
        .confirmed()
        .or(turn.incumbents.candidate())
        .filter(|best| best.objective.is_some());
    best.or(turn.incumbents.standing().next()).map(|pass| pass.point.as_slice())
}

fn done(turn: &Turn) -> Move {
    turn.after_open_trials(Move::Done)
}

fn stalled(turn: &Turn) -> Move {
    turn.after_open_trials(Move::Stuck(Reason::Stalled))
}
