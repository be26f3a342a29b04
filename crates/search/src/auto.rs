//! The default solver: a list of methods, of which the first with something to offer has its way.
//!
//! `docs/search.md` describes them in the same order. To add one, write a [`Method`] in a file of
//! `hunt/` or `prove/`, and give it a line in [`METHODS`].

use unknown_lp_geometry::Solving;
use unknown_lp_model::{OracleKind, Transcript, Trial};
use unknown_lp_numbers::Random;

use self::Evidence::{Comparisons, Curves, GuessedOrder, KnownOrder, OnePoint, Signs};
use crate::claim::Claim;
use crate::hunt::{anywhere, curved, deepest, escape, gaps, likeliest, limits};
use crate::knowledge::Knowledge;
use crate::moves::{Move, Situation};
use crate::prove::{self, corners, cover, interval, steps, support};
use crate::region::Region;
use crate::turn::Turn;
use crate::{Note, Options};

/// A way to choose a trial or to finish a proof. It gives `None` to pass the turn on.
type Method = fn(&mut Knowledge, &mut Turn) -> Option<Move>;

/// What the answers can teach, which decides the methods that apply.
#[derive(Clone, Copy, PartialEq)]
enum Evidence {
    /// Each check is a plane that is seen both to pass and to fail: under `all`, or after any pass.
    Signs,
    /// Under `first`: the named plane fails, and those before it pass.
    KnownOrder,
    /// Under `any`: the named plane fails, and the checker may well have an order of its own.
    GuessedOrder,
    /// Under `furthest` and `largest`: the named plane fails by the most.
    Comparisons,
    /// Some check is curved or noisy, or the objective is measured.
    Curves,
    /// The ranges and equalities leave just one point.
    OnePoint,
}

const PLANES: &[Evidence] = &[Signs, KnownOrder, GuessedOrder, Comparisons];
const ANY: &[Evidence] = &[Signs, KnownOrder, GuessedOrder, Comparisons, Curves];

/// The methods in the order in which they are tried, each with the evidence that it needs.
const METHODS: &[(&[Evidence], Method)] = &[
    (&[OnePoint], anywhere::only_point),
    (&[OnePoint], steps::when_all_are_answered),
    (&[OnePoint], cover::regardless),
    (PLANES, anywhere::middle_at_first),
    // Proofs that have earned their turn.
    (ANY, steps::when_all_are_answered),
    (ANY, steps::in_turn),
    (&[Comparisons], support::confirm),
    (PLANES, corners::while_one_check_always_fails),
    (PLANES, cover::when_overdue),
    (&[Curves], interval::among_curves),
    (&[Curves], cover::among_curves),
    // The main hunt for each kind of evidence, and the proof that it leads to.
    (&[Curves], curved::likeliest_pass),
    (&[Signs], limits::in_many_variables),
    (&[Signs, KnownOrder], limits::likeliest_pass),
    (&[GuessedOrder], limits::in_guessed_order),
    (&[Signs], likeliest::unless_bounding),
    (&[Signs], interval::unless_rounding_blocks),
    (&[Signs], interval::when_convinced),
    (&[Signs], likeliest::when_bounding),
    (&[Signs], escape::from_any_check),
    (&[Signs], steps::beside_intervals),
    (&[Signs], interval::unconvinced),
    (&[KnownOrder], escape::in_known_order),
    (&[GuessedOrder], escape::in_guessed_order),
    (&[GuessedOrder], gaps::wide),
    (&[Comparisons], deepest::of_a_drawn_system),
    (&[Comparisons], support::sharpen_or_prove),
    (&[Comparisons], deepest::however_near_a_failure),
    // What is left assumes nothing about the checker, and is far slower.
    (PLANES, cover::when_worth_starting),
    (PLANES, gaps::useful),
    (PLANES, cover::regardless),
    (PLANES, gaps::any),
    (ANY, steps::whatever_is_left),
    (PLANES, anywhere::at_random),
];

pub(crate) struct Auto {
    seed: u64,
    backend: Solving,
    allowed: Region,
    knowledge: Knowledge,
}

impl Auto {
    pub(crate) fn new(allowed: &Region, options: &Options) -> Self {
        let backend = options.backend.counting_anew();
        let (allowed, knowledge) = (allowed.solved_by(&backend), Knowledge::new(&backend));
        Self { seed: options.seed, backend, allowed, knowledge }
    }

    pub(crate) fn notes(&self) -> &[Note] {
        &self.knowledge.notes
    }

    pub(crate) fn next(&mut self, situation: Situation) -> Move {
        let (transcript, domain) = (situation.transcript, situation.transcript.domain());
        self.note_if_no_proof_is_in_reach(transcript);
        let claim = Claim::beyond(situation.to_beat, transcript.problem());
        let region = match claim {
            None => self.allowed.clone(),
            Some(claim) => match self.allowed.better_than(claim, domain) {
                Some(region) => region,
                None => match prove::from_walls(claim, transcript, &self.backend) {
                    // The last few settings can still be listed.
                    Move::Stuck(_) if transcript.problem().has_steps() => self.allowed.clone(),
                    ending => return ending,
                },
            },
        };
        let mut turn = Turn {
            situation,
            transcript,
            region: &region,
            claim,
            open: situation.open.iter().map(|point| point.position(domain)).collect(),
            random: Random::stream(self.seed, situation.count() as u64),
            backend: &self.backend,
        };
        let offer = first_offer(&mut self.knowledge, &mut turn);
        if self.backend.failures() > 0 {
            self.knowledge.note(Note::BackendFailed);
        }
        match offer {
            Some(chosen) => curved::avoiding_crashes(chosen, &mut self.knowledge, &mut turn),
            None if !situation.open.is_empty() => Move::Wait,
            None if transcript.problem().has_steps() => Move::Stuck(crate::Reason::Stalled),
            None => Move::out_of_precision(
                "no new trial is left that doubles can tell from those that were run",
            ),
        }
    }

    fn note_if_no_proof_is_in_reach(&mut self, transcript: &Transcript) {
        let problem = transcript.problem();
        let is_in_reach = match oracle(&self.knowledge, transcript) {
            OracleKind::All => true,
            OracleKind::Furthest if problem.roam().reach() > 1.0 => true,
            _ => self.knowledge.cover.is_within_reach(transcript.domain()),
        };
        if problem.may_have_planes() && !is_in_reach && !steps::are_few(problem) {
            self.knowledge.note(Note::ProofOutOfReach);
        }
    }
}

fn first_offer(knowledge: &mut Knowledge, turn: &mut Turn) -> Option<Move> {
    let evidence = evidence(knowledge, turn);
    let mut methods = METHODS.iter().filter(|(needs, _)| needs.contains(&evidence));
    methods.find_map(|(_, method)| method(knowledge, turn))
}

fn evidence(knowledge: &mut Knowledge, turn: &Turn) -> Evidence {
    if turn.dimension() == 0 {
        return OnePoint;
    }
    let has_passed = turn.transcript.trials().iter().any(Trial::passed);
    let problem = turn.problem();
    if !problem.has_only_planes() || (has_passed && problem.measured().is_some()) {
        return Curves;
    }
    match oracle(knowledge, turn.transcript) {
        _ if has_passed => Signs,
        OracleKind::All => Signs,
        OracleKind::First => KnownOrder,
        OracleKind::Furthest | OracleKind::Largest
            if deepest::comparisons_hold(knowledge, turn) =>
        {
            Comparisons
        }
        _ => GuessedOrder,
    }
}

/// The declared oracle kind, unless the answers have refuted it.
fn oracle(knowledge: &Knowledge, transcript: &Transcript) -> OracleKind {
    let is_refuted = knowledge.notes.contains(&Note::NotTheWorst);
    if is_refuted { OracleKind::Any } else { transcript.problem().effective_oracle() }
}
