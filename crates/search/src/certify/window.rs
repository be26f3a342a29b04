//! The proof of a window, from the answers so far: a cover for each check.

use unknown_lp_model::{OracleKind, Transcript, Trial};
use unknown_lp_proof::{Certificate, Passing, Proof, Proved};

use super::hyperbox::{Hyperbox, MAX_SPANNED};
use super::shadow::{Lack, Shadow, leeway};
use super::star::{Shortfall, Star};
use super::widened;
use crate::turn::Turn;

/// Interval covers reach beyond the box by this share of its width, which lets them use larger weights.
const WIDENING: f64 = 1e-3;
/// The general interval cover is slow, so it is sought only where the quick one would need at most
/// this much mass. More saves trials, and costs time.
const NEARLY_A_STAR: f64 = 1.08;

/// A check that has a cover of its own, or none for all the others.
pub(crate) type Subject = Option<usize>;

/// The covers that have been found for the latest box.
#[derive(Debug, Default)]
pub(crate) struct Covers {
    hyperbox: Option<Hyperbox>,
    own: Vec<usize>,
    found: Vec<(Subject, Passing)>,
    /// What was lacking last time, which is the likeliest to be lacking again.
    blocker: Subject,
    /// About how many multiplications have been spent.
    pub(crate) work: usize,
}

impl Covers {
    /// Completes the covers of a box, or says which is lacking what.
    pub(crate) fn complete(
        &mut self,
        hyperbox: &Hyperbox,
        turn: &Turn,
    ) -> Result<(), (Subject, Lack)> {
        let own = with_own_covers(turn.transcript);
        if self.hyperbox.as_ref() != Some(hyperbox) {
            (self.hyperbox, self.found) = (Some(hyperbox.clone()), Vec::new());
        }
        self.own = own;
        let mut subjects: Vec<Subject> =
            [None].into_iter().chain(self.own.iter().copied().map(Some)).collect();
        subjects.retain(|subject| self.found.iter().all(|(covered, _)| covered != subject));
        subjects.sort_by_key(|&subject| subject != self.blocker);
        for subject in self.without_a_star(subjects, hyperbox, turn)? {
            self.blocker = subject;
            let cover = self.cover(subject, hyperbox, turn).map_err(|lack| (subject, lack))?;
            self.found.push((subject, cover));
        }
        Ok(())
    }

    /// Gives the quick cover to the subjects that can have it, and returns the rest, the furthest
    /// from it first.
    fn without_a_star(
        &mut self,
        subjects: Vec<Subject>,
        hyperbox: &Hyperbox,
        turn: &Turn,
    ) -> Result<Vec<Subject>, (Subject, Lack)> {
        let (problem, widening) = (turn.problem(), widening(hyperbox, turn));
        let free: Vec<usize> = problem.free_indices().collect();
        if lists_corners(hyperbox, turn) || turn.dimension() < free.len() {
            return Ok(subjects);
        }
        let mut rest = Vec::new();
        for subject in subjects {
            let (shadow, centre) =
                (self.shadow(subject, turn), turn.domain().position(&hyperbox.middle()));
            let radii = free.iter().map(|&k| hyperbox.width(k, problem) / 2.0 + widening).collect();
            let terms = Star { shadow: &shadow, centre, radii }.terms(NEARLY_A_STAR);
            self.work += shadow.work.get();
            match terms {
                Ok(terms) => self
                    .found
                    .push((subject, Passing::Interval { check: name(subject, turn), terms })),
                // A check's own plane can be sharpened without knowing just what it lacks.
                Err(Shortfall::Far) if subject.is_some() => {
                    self.blocker = subject;
                    return Err((subject, Lack::default()));
                }
                Err(Shortfall::Far) => rest.push((f64::INFINITY, subject)),
                Err(Shortfall::Near { total }) => rest.push((total, subject)),
            }
        }
        rest.sort_by(|a, b| b.0.total_cmp(&a.0));
        Ok(rest.into_iter().map(|(_, subject)| subject).collect())
    }

    /// The proof, if the covers are complete and the verifier agrees.
    pub(crate) fn proof(&self, point: &[f64], turn: &Turn) -> Option<Proved> {
        let (hyperbox, covers) =
            (self.hyperbox.as_ref()?, self.found.iter().map(|(_, cover)| cover.clone()));
        let proof = Proof::window(point, &hyperbox.0, widening(hyperbox, turn), covers.collect());
        Certificate::new(turn.transcript, proof).verify().ok()
    }

    /// Whether a trial must pass one check to show that a subject passes.
    pub(crate) fn needs(&self, subject: Subject, check: usize, transcript: &Transcript) -> bool {
        match (transcript.problem().oracle(), subject) {
            _ if transcript.problem().takes_readings() => true,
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
            (None, _) if self.own.is_empty() => Some(true).filter(|_| trial.passed()),
            (None, _) if !trial.follows_oracle() => None,
            (None, OracleKind::All) => Some(true),
            (None, OracleKind::First) => last_other
                .map_or(Some(true), |last| transcript.passes(trial, last))
                .filter(|&passed| passed),
            (None, _) => Some(true).filter(|_| trial.passed()),
        };
        Shadow::of(passes, transcript, turn.backend)
    }

    fn cover(
        &mut self,
        subject: Subject,
        hyperbox: &Hyperbox,
        turn: &Turn,
    ) -> Result<Passing, Lack> {
        let (shadow, check, domain) =
            (self.shadow(subject, turn), name(subject, turn), turn.domain());
        let cover = if lists_corners(hyperbox, turn) {
            let spanned = hyperbox.spanned();
            let flat: Vec<usize> = (0..hyperbox.0.len()).filter(|k| !spanned.contains(k)).collect();
            shadow.corners(hyperbox, &flat).map(|witnesses| Passing::Corners {
                check,
                flat,
                witnesses,
            })
        } else {
            let (widening, walls) = (widening(hyperbox, turn), hyperbox.walls(domain).into_iter());
            let walls: Vec<_> =
                walls.map(|wall| domain.restrict(&widened(wall, widening))).collect();
            let centre = domain.position(&hyperbox.middle());
            let terms = shadow.interval(&walls, widening, [&centre, &centre]);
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
pub(crate) fn lists_corners(hyperbox: &Hyperbox, turn: &Turn) -> bool {
    let spanned = hyperbox.spanned();
    spanned.len() <= MAX_SPANNED && !spanned.iter().any(|&k| turn.problem().is_in_an_equality(k))
}

/// The checks that have failed, where the checker shows passes of one check beside failures of
/// another. Elsewhere only whole passes count, and those cover every check at once.
fn with_own_covers(transcript: &Transcript) -> Vec<usize> {
    let problem = transcript.problem();
    if !matches!(problem.oracle(), OracleKind::All | OracleKind::First) || problem.takes_readings()
    {
        return Vec::new();
    }
    let mut failed: Vec<usize> =
        transcript.trials().iter().flat_map(Trial::failed).copied().collect();
    failed.sort_unstable();
    failed.dedup();
    failed
}

fn widening(hyperbox: &Hyperbox, turn: &Turn) -> f64 {
    let widths = hyperbox.spanned().into_iter().map(|k| hyperbox.width(k, turn.problem()));
    leeway(turn.problem()).max(WIDENING * widths.reduce(f64::min).unwrap_or(0.0))
}

fn name(subject: Subject, turn: &Turn) -> Option<String> {
    subject.map(|check| turn.transcript.checks()[check].clone())
}
