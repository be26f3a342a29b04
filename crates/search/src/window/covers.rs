//! The proof of a window, from the answers so far: a cover for each check.

use unknown_lp_model::{OracleKind, Transcript, Trial};
use unknown_lp_proof::{Certificate, Passing, Proof, Proved};

use super::star::Star;
use crate::prove::block::Block;
use crate::prove::shadow::{Lack, Shadow, leeway};
use crate::prove::widened;
use crate::turn::Turn;

/// The most variables along which corners are listed. They lose no margin, and double with each.
const MAX_SPANNED: usize = 6;
/// Interval covers reach beyond the box by this share of its width, which lets them use larger weights.
const WIDENING: f64 = 1e-3;
/// The general interval cover is slow, so it is sought only where the quick one would need at most
/// this much mass. More saves trials, and costs time.
const NEARLY_A_STAR: f64 = 1.08;

/// A check that has a cover of its own, or none for all the others.
pub(super) type Subject = Option<usize>;

/// The covers that have been found for the latest box.
#[derive(Debug, Default)]
pub(super) struct Covers {
    block: Option<Block>,
    own: Vec<usize>,
    found: Vec<(Subject, Passing)>,
    /// What was lacking last time, which is the likeliest to be lacking again.
    blocker: Subject,
    /// About how many multiplications have been spent.
    pub(super) work: usize,
}

impl Covers {
    /// Completes the covers of a box, or says which is lacking what.
    pub(super) fn complete(&mut self, block: &Block, turn: &Turn) -> Result<(), (Subject, Lack)> {
        let own = with_own_covers(turn.transcript);
        if self.block.as_ref() != Some(block) {
            (self.block, self.found) = (Some(block.clone()), Vec::new());
        }
        self.own = own;
        let mut subjects: Vec<Subject> =
            [None].into_iter().chain(self.own.iter().copied().map(Some)).collect();
        subjects.retain(|subject| self.found.iter().all(|(covered, _)| covered != subject));
        subjects.sort_by_key(|&subject| subject != self.blocker);
        for subject in self.without_a_star(subjects, block, turn)? {
            self.blocker = subject;
            let cover = self.cover(subject, block, turn).map_err(|lack| (subject, lack))?;
            self.found.push((subject, cover));
        }
        Ok(())
    }

    /// Gives the quick cover to the subjects that can have it, and returns the rest, the furthest
    /// from it first.
    fn without_a_star(
        &mut self,
        subjects: Vec<Subject>,
        block: &Block,
        turn: &Turn,
    ) -> Result<Vec<Subject>, (Subject, Lack)> {
        let (problem, widening) = (turn.problem(), widening(block, turn));
        let free: Vec<usize> =
            (0..block.0.len()).filter(|&k| !problem.variables()[k].is_fixed()).collect();
        if lists_corners(block, turn) || turn.dimension() < free.len() {
            return Ok(subjects);
        }
        let mut rest = Vec::new();
        for subject in subjects {
            let (shadow, centre) =
                (self.shadow(subject, turn), turn.domain().position(&block.middle()));
            let radii = free.iter().map(|&k| block.width(k, problem) / 2.0 + widening).collect();
            let terms = Star { shadow: &shadow, centre, radii }.terms(NEARLY_A_STAR);
            self.work += shadow.work.get();
            match terms {
                Ok(terms) => self
                    .found
                    .push((subject, Passing::Interval { check: name(subject, turn), terms })),
                // A check's own plane can be sharpened without knowing just what it lacks.
                Err(shares) if shares.is_infinite() && subject.is_some() => {
                    self.blocker = subject;
                    return Err((subject, Lack::default()));
                }
                Err(shares) => rest.push((shares, subject)),
            }
        }
        rest.sort_by(|a, b| b.0.total_cmp(&a.0));
        Ok(rest.into_iter().map(|(_, subject)| subject).collect())
    }

    /// The proof, if the covers are complete and the verifier agrees.
    pub(super) fn proof(&self, point: &[f64], turn: &Turn) -> Option<Proved> {
        let (block, covers) =
            (self.block.as_ref()?, self.found.iter().map(|(_, cover)| cover.clone()));
        let proof = Proof::window(point, &block.0, widening(block, turn), covers.collect());
        Certificate::new(turn.transcript, proof).verify().ok()
    }

    /// Whether a trial must pass one check to show that a subject passes.
    pub(super) fn needs(&self, subject: Subject, check: usize, transcript: &Transcript) -> bool {
        match (transcript.problem().oracle(), subject) {
            (OracleKind::All, _) => subject == Some(check),
            (OracleKind::First, Some(own)) => check <= own,
            (OracleKind::First, None) => {
                self.last_other(transcript).is_some_and(|last| check <= last)
            }
            _ => true,
        }
    }

    /// Where a subject is known to pass.
    fn shadow<'a>(&self, subject: Subject, turn: &Turn<'a>) -> Shadow<'a> {
        let transcript = turn.transcript;
        let last_other = self.last_other(transcript);
        let passes = |trial: &Trial| match (subject, transcript.problem().oracle()) {
            (Some(check), _) => transcript.passes(trial, check),
            (None, OracleKind::All) => Some(true),
            (None, OracleKind::First) => last_other
                .map_or(Some(true), |last| transcript.passes(trial, last))
                .filter(|&passed| passed),
            (None, _) => Some(true).filter(|_| trial.passed()),
        };
        Shadow::of(passes, transcript, turn.backend)
    }

    fn cover(&mut self, subject: Subject, block: &Block, turn: &Turn) -> Result<Passing, Lack> {
        let (shadow, check, domain) =
            (self.shadow(subject, turn), name(subject, turn), turn.domain());
        let cover = if lists_corners(block, turn) {
            let spanned = block.spanned();
            let flat: Vec<usize> = (0..block.0.len()).filter(|k| !spanned.contains(k)).collect();
            shadow.corners(block, &flat).map(|witnesses| Passing::Corners {
                check,
                flat,
                witnesses,
            })
        } else {
            let (widening, walls) = (widening(block, turn), block.walls(domain).into_iter());
            let walls: Vec<_> =
                walls.map(|wall| domain.restrict(&widened(wall, widening))).collect();
            let terms = shadow.interval(&walls, widening, &domain.position(&block.middle()));
            terms.map(|terms| Passing::Interval { check, terms })
        };
        self.work += shadow.work.get();
        cover
    }

    /// The last of the listed checks that has no cover of its own.
    fn last_other(&self, transcript: &Transcript) -> Option<usize> {
        (0..transcript.checks().len()).rfind(|check| !self.own.contains(check))
    }
}

/// Whether a box is covered by its corners. They break the equalities, unless it is one point.
pub(super) fn lists_corners(block: &Block, turn: &Turn) -> bool {
    let spanned = block.spanned();
    spanned.len() <= MAX_SPANNED && !spanned.iter().any(|&k| turn.problem().is_in_an_equality(k))
}

/// The checks that have failed, where the checker shows passes of one check beside failures of
/// another. Elsewhere only whole passes count, and those cover every check at once.
fn with_own_covers(transcript: &Transcript) -> Vec<usize> {
    if !matches!(transcript.problem().oracle(), OracleKind::All | OracleKind::First) {
        return Vec::new();
    }
    let mut failed: Vec<usize> =
        transcript.trials().iter().flat_map(Trial::failed).copied().collect();
    failed.sort_unstable();
    failed.dedup();
    failed
}

fn widening(block: &Block, turn: &Turn) -> f64 {
    let widths = block.spanned().into_iter().map(|k| block.width(k, turn.problem()));
    leeway(turn.problem()).max(WIDENING * widths.reduce(f64::min).unwrap_or(0.0))
}

fn name(subject: Subject, turn: &Turn) -> Option<String> {
    subject.map(|check| turn.transcript.checks()[check].clone())
}
