//! After the first pass: the setting with room around it. `docs/windows.md` describes the method.

mod covers;
mod estimated;
mod estimator;
mod goal;
mod outline;
mod proved;
mod prover;
mod settle;
mod star;

use unknown_lp_geometry::Solving;
use unknown_lp_model::Problem;
use unknown_lp_numbers::Random;
use unknown_lp_proof::{Proved, Window};

use self::covers::Covers;
use self::goal::Goal;
use self::outline::is_held;
use crate::coordinates::Point;
use crate::knowledge::Knowledge;
use crate::moves::{Move, Situation};
use crate::progress::Progress;
use crate::region::Region;
use crate::turn::Turn;
use crate::{Options, Reason};

/// A proof is given up for an estimate when at least one trial in so many was skipped.
const MANY_SKIPS: usize = 10;
/// The last trials of a run that is cut short go to a box's corners, in up to so many dimensions.
const HURRIED_DIMENSIONS: usize = 5;
/// Margins that differ by this share are the same but for rounding.
const SAME: f64 = 1e-9;

/// A window, and its proof unless it is an estimate.
#[derive(Clone, Debug)]
pub(crate) struct Found {
    pub(crate) window: Window,
    pub(crate) proof: Option<Proved>,
}

pub(crate) struct Centring {
    seed: u64,
    backend: Solving,
    region: Region,
    search: Search,
    /// How many trials there were when it last [settled](Self::settle), which is slow.
    settled_at: Option<usize>,
}

#[derive(Default)]
struct Search {
    knowledge: Knowledge,
    covers: Covers,
    /// The latest window, and whether no better is sought.
    found: Option<Found>,
    is_done: bool,
    /// The margin that the last turn had to shrink its goal to. The next starts just above it.
    shrunk_to: Option<f64>,
    /// Where the last estimate was centred.
    centre: Option<Vec<f64>>,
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

/// How the passes stand, and how many trials are left to spend.
#[derive(Clone, Copy)]
pub(crate) struct Standing<'a> {
    pub(crate) progress: &'a Progress,
    pub(crate) trials_left: usize,
}

impl Centring {
    pub(crate) fn new(allowed: &Region, options: &Options) -> Self {
        let (backend, search) = (options.backend.clone(), Search::default());
        Self { seed: options.seed, region: allowed.clone(), backend, search, settled_at: None }
    }

    pub(crate) fn found(&self) -> Option<&Found> {
        self.search.found.as_ref()
    }

    /// Takes a stored window, which may or may not be as good as can be had.
    pub(crate) fn adopt(&mut self, found: Found) {
        (self.search.found, self.search.is_done) = (Some(found), false);
    }

    /// Drops the window if it holds a trial that did not pass.
    pub(crate) fn doubt(&mut self, point: &[f64]) {
        if self.search.found.take_if(|found| found.window.contains(point)).is_some() {
            self.search.is_done = false;
        }
    }

    /// The next move, unless no pass is yet believed in.
    pub(crate) fn next(&mut self, situation: Situation, standing: Standing) -> Option<Move> {
        let mut turn = turn(situation, &self.region, &self.backend, self.seed);
        if self.search.is_done {
            return Some(Move::Centred);
        }
        self.search.next(standing, &mut turn)
    }

    /// Makes the best window that the answers so far allow, as no more will come.
    pub(crate) fn settle(&mut self, situation: Situation, progress: &Progress) {
        let is_news = self.settled_at.replace(situation.count()) != Some(situation.count());
        if is_news && !self.search.is_done {
            self.search.settle(progress, &turn(situation, &self.region, &self.backend, self.seed));
        }
    }
}

fn turn<'a>(
    situation: Situation<'a>,
    region: &'a Region,
    backend: &'a Solving,
    seed: u64,
) -> Turn<'a> {
    let transcript = situation.transcript;
    let open = situation.open.iter().map(|point| point.position(transcript.domain())).collect();
    let random = Random::stream(seed, situation.count() as u64);
    Turn { situation, transcript, region, claim: None, open, random, backend }
}

impl Search {
    fn next(&mut self, standing: Standing, turn: &mut Turn) -> Option<Move> {
        let (problem, progress) = (turn.problem(), standing.progress);
        let spent = turn.situation.count() - progress.first_pass()?.min(turn.situation.count());
        let patience = problem.patience(!is_provable(turn) && problem.sense().is_none());
        let trials_left = standing.trials_left.min(patience.saturating_sub(spent));
        if trials_left == 0 {
            return progress.best().map(|_| stalled(turn));
        }
        if turn.dimension() == 0 || turn.problem().variables().iter().all(is_held) {
            self.settle(progress, turn);
            return self.found.is_some().then(|| self.finish());
        }
        let for_corners = (1 << turn.dimension().min(HURRIED_DIMENSIONS)) + turn.dimension();
        let pace = match trials_left.saturating_sub(problem.confirmations() + 1) {
            0 => Pace::Closing,
            spare if spare <= for_corners => Pace::Hurried,
            _ => Pace::Easy,
        };
        if is_provable(turn)
            && let Some(chosen) = self.towards_a_proof(progress, pace, turn)
        {
            return Some(chosen);
        }
        self.towards_an_estimate(progress, pace, turn)
    }

    fn finish(&mut self) -> Move {
        self.is_done = true;
        Move::Centred
    }
}

impl Found {
    pub(crate) fn proved(proof: Proved) -> Option<Self> {
        Some(Self { window: proof.window()?.clone(), proof: Some(proof) })
    }

    /// Whether it has the margin that the problem asks for, or else some room where there can be any.
    pub(crate) fn has_the_margin(&self, problem: &Problem) -> bool {
        match problem.margin() {
            Some(asked) => self.window.margin() >= (1.0 - SAME) * asked,
            None => {
                let mut variables = problem.variables().iter().zip(self.window.ranges());
                variables.all(|(variable, [low, high])| is_held(variable) || low < high)
            }
        }
    }
}

fn is_provable(turn: &Turn) -> bool {
    let skips = turn.transcript.skipped().len();
    turn.problem().has_only_planes() && MANY_SKIPS * skips < turn.transcript.trials().len()
}

/// The pass whose choices, and other held values, the window keeps.
fn base(progress: &Progress) -> Option<&[f64]> {
    let measured = progress.best().filter(|best| best.objective.is_some());
    measured.or(progress.standing().next()).map(|pass| pass.point.as_slice())
}

/// A trial at a goal's setting, or a wait for one, unless it has passed often enough.
fn setting_trial(goal: &Goal, progress: &Progress, turn: &Turn) -> Option<Move> {
    let pass = progress.standing().find(|pass| pass.point == goal.point);
    if pass.is_some_and(|pass| pass.is_confirmed) {
        return None;
    }
    let needed = turn.problem().confirmations() + 1 - pass.map_or(0, |pass| pass.streak);
    let in_flight = turn.situation.open.iter().filter(|open| open.0 == goal.point).count();
    Some(if in_flight < needed { Move::Try(Point(goal.point.clone())) } else { Move::Wait })
}

fn stalled(turn: &Turn) -> Move {
    if turn.open.is_empty() { Move::Stuck(Reason::Stalled) } else { Move::Wait }
}
