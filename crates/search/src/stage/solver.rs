//! The default solver. What the answers can teach decides its list of methods, and the first method
//! with something to offer has its way. `docs/search.md` describes them.

use unknown_lp_model::OracleKind;
use unknown_lp_surrogate::Models;

use super::Stage;
use crate::acquire::gaps::Gaps;
use crate::acquire::{anywhere, curved, deepest, escape, likeliest, stumps};
use crate::certify::corners::CornerProver;
use crate::certify::cover::CoverProver;
use crate::certify::steps::{self, TreeProver};
use crate::certify::support::SupportProver;
use crate::certify::{self, flat, interval};
use crate::claim::Claim;
use crate::findings::Findings;
use crate::turn::{Move, Turn};
use crate::{Note, Reason};

/// Among curved checks, a cover of the linear ones gets this share of the trials. More proves
/// sooner, and finds a pass later.
const COVER_AMONG_CURVES: f64 = 0.3;

/// The methods that remember something between turns.
#[derive(Default)]
pub(super) struct DefaultSolver {
    gaps: Gaps,
    corners: CornerProver,
    cover: CoverProver,
    support: SupportProver,
    trees: TreeProver,
}

/// What one answer says.
#[derive(Clone, Copy, PartialEq)]
enum Feedback {
    /// Whether each plane passes: under `all`, or once there has been a pass.
    Signs,
    /// Under `first`, or in partly run trials: one plane fails, and those before it pass.
    KnownOrder,
    /// Under `any`: the named plane fails, and the checker may well have an order of its own.
    GuessedOrder,
    /// Under `furthest` and `largest`: the named plane fails by the most.
    Comparisons,
}

impl Stage for DefaultSolver {
    fn propose(&mut self, turn: &mut Turn, models: &mut Models, _: &mut Findings) -> Option<Move> {
        self.note_if_no_proof_is_in_reach(turn);
        let claim = Claim::beyond(turn.incumbents.to_beat(), turn.problem());
        let better = claim.and_then(|claim| turn.region.better_than(claim, turn.domain()));
        if let (Some(claim), None) = (claim, &better) {
            match certify::from_walls(claim, turn.transcript, turn.backend) {
                // The last few settings can still be listed.
                Move::Stuck(_) if turn.problem().has_steps() => {}
                ending => return Some(ending),
            }
        }
        let turn =
            &mut Turn { claim, region: better.as_ref().unwrap_or(turn.region), ..turn.clone() };
        Some(match self.give_up(models, turn).or_else(|| self.offer(models, turn)) {
            Some(chosen) => curved::avoiding_crashes(chosen, models, turn),
            None if turn.problem().has_steps() || !turn.problem().rules().is_empty() => {
                turn.after_open_trials(Move::Stuck(Reason::Stalled))
            }
            None => turn.after_open_trials(Move::out_of_precision(
                "no new trial is left that doubles can tell from those that were run",
            )),
        })
    }
}

impl DefaultSolver {
    fn offer(&mut self, models: &mut Models, turn: &mut Turn) -> Option<Move> {
        let problem = turn.problem();
        if turn.dimension() == 0 {
            return anywhere::only_point(turn)
                .or_else(|| self.trees.if_all_are_answered(turn))
                .or_else(|| self.exhaust(models, turn));
        }
        if !problem.ends().is_empty() {
            self.by_readings(models, turn)
        } else if !problem.has_only_planes() || (problem.measured().is_some() && turn.has_passed())
        {
            self.among_curves(models, turn)
        } else if problem.rules().is_empty() {
            self.among_planes(models, turn)
        } else {
            self.within_rules(models, turn)
        }
    }

    /// The methods for planes lead to proofs, but know nothing of rules. So they take turns with those that do.
    fn within_rules(&mut self, models: &mut Models, turn: &mut Turn) -> Option<Move> {
        when(turn.count().is_multiple_of(2), || self.among_planes(models, turn))
            .filter(|chosen| matches!(chosen, Move::Try(_) | Move::Proved(_)))
            .or_else(|| self.among_curves(models, turn))
    }

    /// Readings show a conflict long before signs do. Where their short proof cannot be made, as on
    /// steps, the provers that need only signs take over.
    fn by_readings(&mut self, models: &mut Models, turn: &mut Turn) -> Option<Move> {
        let Some(conflict) = flat::Conflict::find(turn) else {
            return self.among_curves(models, turn);
        };
        conflict
            .advance(turn)
            .or_else(|| {
                when(turn.transcript.has_only_planes() && turn.problem().rules().is_empty(), || {
                    self.among_planes(models, turn)
                })
            })
            .or_else(|| conflict.test_flatness(turn))
            .or_else(|| interval::advance(f64::NEG_INFINITY, models, turn))
            .or_else(|| self.among_curves(models, turn))
    }

    fn among_planes(&mut self, models: &mut Models, turn: &mut Turn) -> Option<Move> {
        let feedback = feedback(models, turn);
        anywhere::middle_at_first(turn)
            .or_else(|| self.due_proof(feedback, models, turn))
            .or_else(|| match feedback {
                Feedback::Signs => self.by_signs(models, turn),
                Feedback::KnownOrder => self.by_known_order(models, turn),
                Feedback::GuessedOrder => self.by_guessed_order(models, turn),
                Feedback::Comparisons => self.by_comparisons(models, turn),
            })
            .or_else(|| self.last_resort(models, turn))
    }

    /// Proofs that have earned a turn ahead of the search for a pass.
    fn due_proof(
        &mut self,
        feedback: Feedback,
        models: &mut Models,
        turn: &mut Turn,
    ) -> Option<Move> {
        (self.trees.if_all_are_answered(turn))
            .or_else(|| self.trees.now_and_then(models, turn))
            .or_else(|| when(feedback == Feedback::Comparisons, || self.support.confirm(turn)))
            .or_else(|| self.corners.advance(models, turn))
            .or_else(|| when(self.cover.is_overdue(turn), || self.exhaust(models, turn)))
    }

    /// Before any pass, a trial that might pass comes before one that only serves a proof. After
    /// one, a bound that is ready to be proved comes first.
    fn by_signs(&mut self, models: &mut Models, turn: &mut Turn) -> Option<Move> {
        let is_bounding = turn.claim.is_some();
        anywhere::far_from_a_stubborn_check(turn)
            .or_else(|| when(!is_bounding, || stumps::in_many_variables(models, turn)))
            .or_else(|| {
                when(!is_bounding, || {
                    stumps::likeliest_pass(models.planes.updated(turn.transcript), turn)
                })
            })
            .or_else(|| when(!is_bounding, || likeliest::pass(models, turn)))
            .or_else(|| interval::end_if_rounding_blocks(models, turn))
            .or_else(|| interval::advance(interval::CONVINCED, models, turn))
            .or_else(|| when(is_bounding, || likeliest::pass(models, turn)))
            .or_else(|| escape::from_any_check(models, turn))
            .or_else(|| self.trees.advance_a_little(models, turn))
            .or_else(|| interval::advance(f64::NEG_INFINITY, models, turn))
    }

    fn by_known_order(&mut self, models: &mut Models, turn: &mut Turn) -> Option<Move> {
        let is_cover_near = self.cover.is_worth_starting(turn);
        stumps::likeliest_pass(models.planes.updated(turn.transcript), turn)
            .or_else(|| when(is_cover_near, || escape::into_a_gap(models, turn)))
            .or_else(|| when(!is_cover_near, || escape::from_deepest_check(models, turn)))
            // A wrong posterior of an earlier check must be in the way.
            .or_else(|| when(!is_cover_near, || escape::from_any_check(models, turn)))
    }

    fn by_guessed_order(&mut self, models: &mut Models, turn: &mut Turn) -> Option<Move> {
        stumps::in_guessed_order(models, turn)
            .or_else(|| escape::in_guessed_order(models, turn))
            .or_else(|| self.gaps.wider_than(2.0 * turn.useful_gap(), models, turn))
    }

    fn by_comparisons(&mut self, models: &mut Models, turn: &mut Turn) -> Option<Move> {
        // Trials for the support proof teach more than further draws would.
        let (can_prove, is_cover_near) =
            (self.support.may_help(turn), self.cover.is_worth_starting(turn));
        when(can_prove, || deepest::of_one_draw(models, turn))
            .or_else(|| when(can_prove, || self.support.advance(models, turn)))
            .or_else(|| when(!can_prove, || deepest::of_several_draws(models, turn)))
            .or_else(|| when(!is_cover_near, || deepest::however_near_a_failure(models, turn)))
    }

    /// A conflict among the checks that are planes is a proof, whatever the others are.
    fn among_curves(&mut self, models: &mut Models, turn: &mut Turn) -> Option<Move> {
        // A conflict among readings alone would have shown in their planes.
        let has_signs_to_read =
            turn.problem().ends().is_empty() || turn.transcript.marks().next().is_some();
        let can_prove = turn.problem().may_have_planes()
            && has_signs_to_read
            && (!turn.has_passed() || turn.claim.is_some());
        let has_signs = certify::shows_signs(turn);
        (self.trees.if_all_are_answered(turn))
            .or_else(|| self.trees.now_and_then(models, turn))
            .or_else(|| {
                when(can_prove && has_signs, || {
                    interval::advance(interval::CONVINCED, models, turn)
                })
            })
            .or_else(|| {
                let is_due = can_prove && !has_signs && turn.random.chance(COVER_AMONG_CURVES);
                when(is_due && self.cover.is_worth_starting(turn), || self.exhaust(models, turn))
            })
            .or_else(|| curved::likeliest_pass(models, turn))
            .or_else(|| self.trees.list_the_rest(turn))
            .or_else(|| when(!turn.problem().has_only_steps(), || anywhere::at_random(turn)))
    }

    /// These assume nothing about the checker, and are far slower.
    fn last_resort(&mut self, models: &mut Models, turn: &mut Turn) -> Option<Move> {
        when(self.cover.is_worth_starting(turn), || self.exhaust(models, turn))
            .or_else(|| self.gaps.wider_than(turn.useful_gap(), models, turn))
            .or_else(|| self.exhaust(models, turn))
            .or_else(|| self.gaps.wider_than(0.0, models, turn))
            .or_else(|| self.trees.list_the_rest(turn))
            .or_else(|| anywhere::at_random(turn))
    }

    /// The proof that rules out one piece of the region after another, or the trial that it lacks.
    fn exhaust(&mut self, models: &mut Models, turn: &mut Turn) -> Option<Move> {
        if turn.problem().has_steps() {
            self.trees.advance(models, turn)
        } else {
            self.cover.advance(models, turn)
        }
    }

    /// Once patience is spent: the end, if no proof is within reach.
    fn give_up(&mut self, models: &mut Models, turn: &mut Turn) -> Option<Move> {
        if !turn.incumbents.has_stalled(turn.problem()) {
            return None;
        }
        // Only growing a tree shows whether it is hopeless.
        if let proved @ Some(Move::Proved(_)) = self.trees.advance(models, turn) {
            return proved;
        }
        let is_hopeless = turn.has_noted(Note::SettingsOutOfReach)
            || (turn.has_noted(Note::ProofOutOfReach) && turn.problem().sets_patience());
        is_hopeless.then_some(Move::Stuck(Reason::Stalled))
    }

    fn note_if_no_proof_is_in_reach(&self, turn: &Turn) {
        let problem = turn.problem();
        let is_in_reach = match oracle(turn) {
            _ if certify::shows_signs(turn) && problem.takes_readings() => true,
            OracleKind::All => true,
            OracleKind::Furthest if problem.roam().reach() > 1.0 => true,
            _ => self.cover.is_within_reach(turn.domain()),
        };
        if problem.may_have_planes() && !is_in_reach && !steps::are_few(problem) {
            turn.note(Note::ProofOutOfReach);
        }
    }
}

fn when(condition: bool, method: impl FnOnce() -> Option<Move>) -> Option<Move> {
    if condition { method() } else { None }
}

fn feedback(models: &mut Models, turn: &Turn) -> Feedback {
    match oracle(turn) {
        _ if turn.has_passed() || turn.problem().takes_readings() => Feedback::Signs,
        OracleKind::All if !turn.transcript.hides_checks() => Feedback::Signs,
        OracleKind::All | OracleKind::First => Feedback::KnownOrder,
        OracleKind::Any => Feedback::GuessedOrder,
        _ if models.joint.explains(turn.transcript) => Feedback::Comparisons,
        _ => {
            turn.note(Note::NotTheWorst);
            Feedback::GuessedOrder
        }
    }
}

/// The declared oracle kind, unless the answers have refuted it.
fn oracle(turn: &Turn) -> OracleKind {
    if turn.has_noted(Note::NotTheWorst) {
        OracleKind::Any
    } else {
        turn.problem().effective_oracle()
    }
}
