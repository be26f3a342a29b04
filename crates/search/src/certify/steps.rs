//! Proofs on steps, where no ball absorbs a checker's rounding: the list of every setting, and the
//! tree that rules out boxes of them by linear checks.

use unknown_lp_model::{Problem, Transcript, Trial};

use super::hyperbox::MAX_SPANNED;
use super::shadow::Shadow;
use super::tree::{BOX, Growth, Planes, Tree};
use super::{shows_signs, verified};
use crate::Note;
use crate::coordinates::Point;
use crate::turn::{Move, Turn};
use unknown_lp_surrogate::Models;

/// The work that a tree may do in a turn that a search could use.
const IN_PASSING: usize = 500 * BOX;
/// A tree takes some of the turns once there have been so many trials for each dimension squared.
/// Sooner costs trials where something passes, and later where nothing does.
const HEAD_START: usize = 3;
const SHARE: f64 = 0.5;
/// In more dimensions, a tree is only tried where checks are seen to pass, or settings are few.
const MAX_DIMENSION_WITH_SIGNS: usize = 12;
const FEW_SETTINGS: f64 = 1e5;
/// In up to so many dimensions, a whole tree is quick.
const FEW_DIMENSIONS: usize = 3;

/// The trees that are under way. Each starts again when the bound moves.
#[derive(Debug, Default)]
pub(crate) struct TreeProver {
    listing: Option<Tree>,
    reasoning: Option<Tree>,

    given_up: Option<GivenUp>,
}

#[derive(Debug, PartialEq)]
struct GivenUp {
    bound: Option<f64>,
}

impl TreeProver {
    /// The proof, if every setting that matters has been answered.
    pub(crate) fn if_all_are_answered(&mut self, turn: &mut Turn) -> Option<Move> {
        self.list(IN_PASSING, turn).filter(|chosen| matches!(chosen, Move::Proved(_)))
    }

    /// The same, or else a setting that no search has thought worth a trial.
    pub(crate) fn list_the_rest(&mut self, turn: &mut Turn) -> Option<Move> {
        self.list(usize::MAX, turn)
    }

    /// After the searches' head start: the proof, or now and then a trial that it lacks.
    pub(crate) fn now_and_then(&mut self, models: &mut Models, turn: &mut Turn) -> Option<Move> {
        if turn.transcript.trials().len() < HEAD_START * turn.dimension().pow(2) {
            return None;
        }
        // Where checks are seen to pass, the posteriors choose better trials.
        let share = if shows_signs(turn) { SHARE / turn.dimension() as f64 } else { SHARE };
        if turn.random.chance(share) { self.reason(models, IN_PASSING, turn) } else { None }
    }

    /// When the searches are at a loss: the proof, or a trial that it lacks. A large tree leaves most of
    /// the time to the interval proof, which is far shorter if there is one.
    pub(crate) fn advance_a_little(
        &mut self,
        models: &mut Models,
        turn: &mut Turn,
    ) -> Option<Move> {
        if turn.dimension() <= FEW_DIMENSIONS || are_few(turn.problem()) {
            self.advance(models, turn)
        } else {
            self.reason(models, IN_PASSING, turn)
        }
    }

    /// The proof, or a trial that it lacks.
    pub(crate) fn advance(&mut self, models: &mut Models, turn: &mut Turn) -> Option<Move> {
        self.reason(models, usize::MAX, turn)
    }

    fn list(&mut self, allowance: usize, turn: &Turn) -> Option<Move> {
        let is_beside_a_margin =
            turn.problem().wants_window() && turn.incumbents.to_beat().is_some();
        if !turn.problem().has_only_steps() || turn.problem().is_noisy() || is_beside_a_margin {
            return None;
        }
        let tree = started(&mut self.listing, turn.incumbents.to_beat(), turn);
        match tree.grow(&Planes::default(), allowance, turn) {
            Growth::Complete(_) if has_contradiction(turn.transcript) => None,
            Growth::Complete(steps) => {
                verified(turn.transcript, tree.bound, steps).map(Move::Proved)
            }
            Growth::Lacks(setting) if turn.is_new(&setting) => Some(Move::Try(Point(setting))),
            _ => None,
        }
    }

    fn reason(&mut self, models: &mut Models, allowance: usize, turn: &Turn) -> Option<Move> {
        let (problem, bound) = (turn.problem(), turn.bound().or(turn.incumbents.to_beat()));
        let is_possible = problem.has_steps()
            && problem.may_have_planes()
            && (!problem.wants_window() || bound.is_none() || turn.claim.is_some());
        let is_measured_mix =
            bound.is_some() && problem.measured().is_some() && !problem.has_only_steps();
        if !is_possible
            || is_measured_mix
            || !is_within_reach(turn)
            || self.given_up == Some(GivenUp { bound })
        {
            return None;
        }
        if !can_reason_along_equalities(turn) {
            turn.note(Note::SettingsOutOfReach);
            return None;
        }
        let shadows = shadows(turn);
        if shadows.is_empty() && !(problem.wants_window() && bound.is_some()) {
            return None;
        }
        let posteriors = shows_signs(turn).then(|| models.planes.updated(turn.transcript));
        let tree = started(&mut self.reasoning, bound, turn);
        let proved = match tree.grow(&Planes { shadows, posteriors }, allowance, turn) {
            Growth::Lacks(setting) if turn.is_new(&setting) => {
                return Some(Move::Try(Point(setting)));
            }
            Growth::Lacks(_) | Growth::Paused => return None,
            Growth::Complete(steps) if !has_contradiction(turn.transcript) => {
                verified(turn.transcript, bound, steps)
            }
            Growth::Complete(_) | Growth::Hopeless => None,
        };
        if proved.is_none() {
            (self.reasoning, self.given_up) = (None, Some(GivenUp { bound }));
            // Beside a margin, a better setting may lack only the whole step that a window needs.
            if !problem.wants_window() || bound.is_none() {
                turn.note(Note::SettingsOutOfReach);
            }
        }
        proved.map(Move::Proved)
    }
}

fn started<'a>(tree: &'a mut Option<Tree>, bound: Option<f64>, turn: &Turn) -> &'a mut Tree {
    tree.take_if(|tree| tree.bound != bound);
    tree.get_or_insert_with(|| Tree::new(bound, turn))
}

fn is_within_reach(turn: &Turn) -> bool {
    let most = if shows_signs(turn) { MAX_DIMENSION_WITH_SIGNS } else { MAX_SPANNED };
    turn.dimension() <= most || are_few(turn.problem())
}

/// Along equalities only checks that have passed rule anything out, so each setting may need a trial.
fn can_reason_along_equalities(turn: &Turn) -> bool {
    let is_flat = turn.dimension() < turn.problem().free_variables().count();
    !is_flat || shows_signs(turn) || are_few(turn.problem())
}

/// Whether the ranges hold so few settings that a tree can look at each.
pub(crate) fn are_few(problem: &Problem) -> bool {
    problem.has_steps() && settings(problem) <= FEW_SETTINGS
}

/// How many settings the ranges hold, which is infinite if a variable is continuous.
pub(crate) fn settings(problem: &Problem) -> f64 {
    let count = |variable: &unknown_lp_model::Variable| {
        variable.levels().map_or(f64::INFINITY, |levels| levels.count() as f64)
    };
    problem.free_variables().map(count).product()
}

/// Where each linear check that has failed is known to.
fn shadows<'a>(turn: &Turn<'a>) -> Vec<(usize, Shadow<'a>)> {
    let planes =
        (0..turn.transcript.checks().len()).filter(|&check| turn.transcript.is_plane(check));
    let shadows =
        planes.map(|check| (check, Shadow::failing(check, turn.transcript, turn.backend)));
    shadows.filter(|(_, shadow)| shadow.has_member()).collect()
}

/// Whether one setting has both passed and failed, so that no list of answers can be trusted.
fn has_contradiction(transcript: &Transcript) -> bool {
    let has_failed =
        |trial: &Trial| transcript.trials_at(trial.point()).any(|(_, it)| it.has_failed());
    transcript.trials().iter().filter(|trial| trial.passed()).any(has_failed)
}
