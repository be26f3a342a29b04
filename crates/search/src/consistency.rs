//! Whether any linear check could give the answers.
//!
//! A check is consistent just when a plane separates its failures from its passes. On steps,
//! where settings often lie exactly on a limit, the checker's rounding is allowed for.

use unknown_lp_geometry::{Exact, Halfspace, Hull, Program, Rational, Solution};
use unknown_lp_model::{ROUNDING, Transcript, Trial};
use unknown_lp_numbers::vector::{dot, lifted, mean, moved, scaled, unit};

use crate::certify::largest_size;

/// Failures and passes nearer than this in doubles are compared in rationals.
const TOUCHING: f64 = 1e-12;
/// An answer may be on the wrong side of a plane by so many times one point's rounding, as a share of
/// the answers' mean distance from it. That mean is small where most trials lie close to the plane.
const LENIENCE: f64 = 1e4;
/// The work of one test, in trials times dimensions squared, that is spent on every answer. Larger
/// transcripts are tested every few answers, and always before a verdict.
const EVERY_ANSWER: usize = 100_000;
/// Nor are they tested again before they have grown by one part in so many. Fewer notices a conflict later.
const GROWTH: usize = 64;

/// Some trials, by index, that no linear form of one check explains.
#[derive(Clone, Debug)]
pub(crate) struct Conflict {
    pub(crate) check: usize,
    pub(crate) trials: Vec<usize>,
}

#[derive(Debug, Default)]
pub(crate) struct Consistency {
    by_check: Vec<Standing>,
    tested: usize,
    conflict: Option<Conflict>,
}

/// What explains a check's answers, among the trials that have been read.
#[derive(Clone, Debug, Default)]
struct Standing {
    plane: Option<Vec<f64>>,
    read: usize,
    /// Whether it took rationals, which are too slow to use on every answer.
    is_delicate: bool,
}

impl Consistency {
    /// Tests the new answers, where that is worth the work.
    pub(crate) fn test_if_due(&mut self, transcript: &Transcript) -> Option<&Conflict> {
        let (trials, dimension) = (transcript.trials().len(), transcript.domain().dimension());
        let new = trials - self.tested;
        if new * EVERY_ANSWER >= trials * dimension * dimension && new >= trials / GROWTH {
            self.test_where(transcript, |standing| {
                !standing.is_delicate || trials >= 2 * standing.read
            });
            self.tested = trials;
        }
        self.conflict.as_ref()
    }

    /// Tests all the answers.
    pub(crate) fn test(&mut self, transcript: &Transcript) -> Option<&Conflict> {
        self.test_where(transcript, |_| true);
        self.conflict.as_ref()
    }

    fn test_where(&mut self, transcript: &Transcript, is_due: impl Fn(&Standing) -> bool) {
        let mut has_failed = vec![false; transcript.checks().len()];
        transcript
            .trials()
            .iter()
            .flat_map(Trial::failed)
            .for_each(|&check| has_failed[check] = true);
        self.by_check.resize_with(has_failed.len(), Standing::default);
        for (check, standing) in self.by_check.iter_mut().enumerate() {
            // A reading that no plane explains is just not flat.
            let is_plane =
                || check >= transcript.problem().ends().len() && transcript.is_plane(check);
            if self.conflict.is_none() && has_failed[check] && is_due(standing) && is_plane() {
                self.conflict = standing
                    .update(check, transcript)
                    .err()
                    .map(|trials| Conflict { check, trials });
            }
        }
    }
}

impl Standing {
    /// Takes in the new trials, or gives some that conflict.
    fn update(&mut self, check: usize, transcript: &Transcript) -> Result<(), Vec<usize>> {
        let trials = transcript.trials();
        let signed = |index: usize| {
            let passed =
                transcript.passes(&trials[index], check).filter(|_| trials[index].in_domain())?;
            Some((index, if passed { 1.0 } else { -1.0 }))
        };
        let explains = |answer| {
            self.plane.as_ref().is_some_and(|plane| dot(plane, &side(trials, answer)) > 0.0)
        };
        if !(self.read..trials.len()).filter_map(signed).all(explains) {
            self.plane =
                separate(transcript, &Vec::from_iter((0..trials.len()).filter_map(signed)))?;
            self.is_delicate = self.plane.is_none();
        }
        self.read = trials.len();
        Ok(())
    }
}

/// A trial's homogeneous position, which has a positive product with any plane that explains it.
fn side(trials: &[Trial], (index, sign): (usize, f64)) -> Vec<f64> {
    scaled(&unit(&lifted(trials[index].position())), sign)
}

/// The widest plane with each answer on its side, if doubles can find it; or trials that have none.
fn separate(
    transcript: &Transcript,
    answers: &[(usize, f64)],
) -> Result<Option<Vec<f64>>, Vec<usize>> {
    let dimension = transcript.domain().dimension() + 1;
    if answers.iter().all(|&(_, sign)| sign < 0.0) {
        return Ok(Some(scaled(&lifted(&vec![0.0; dimension - 1]), -1.0)));
    }
    let sides: Vec<Vec<f64>> =
        answers.iter().map(|&answer| side(transcript.trials(), answer)).collect();
    let suspects = match widest_plane(&sides) {
        Ok(plane) => return Ok(plane),
        Err(suspects) => suspects,
    };
    let exact: Vec<Vec<f64>> =
        answers.iter().map(|&answer| exact_side(transcript, answer)).collect();
    let trials_of =
        |conflict: Vec<usize>| Vec::from_iter(conflict.iter().map(|&row| answers[row].0));
    let Some(conflict) = exact_conflict(&exact, suspects).map(trials_of) else { return Ok(None) };
    if may_restate_an_equality(transcript, answers) {
        return Ok(None);
    }
    // Rounding keeps the order of one variable's values, so it cannot excuse a conflict along one.
    if !transcript.problem().has_steps() || differing_variables(transcript, &conflict) <= 1 {
        return Err(conflict);
    }
    let Some(suspects) = conflict_despite_rounding(transcript, &sides) else { return Ok(None) };
    Err(exact_conflict(&exact, suspects).map_or(conflict, trials_of))
}

/// Trials miss a known equality by their rounding. If that alone tells the passes from the failures, a
/// linear check does give these answers: the one whose limit is that equality.
fn may_restate_an_equality(transcript: &Transcript, answers: &[(usize, f64)]) -> bool {
    let mut equalities = transcript.problem().known().iter().filter(|row| row.is_equality());
    equalities.any(|row| {
        let [passes, failures] = [1.0, -1.0].map(|side| {
            let trials = answers.iter().filter(|(_, sign)| *sign == side);
            Vec::from_iter(
                trials.filter_map(|&(trial, _)| row.sum().at(transcript.trials()[trial].point())),
            )
        });
        passes.iter().max() < failures.iter().min() || failures.iter().max() < passes.iter().min()
    })
}

/// The plane that has some sides furthest above it, or else a few that doubles cannot put above one.
fn widest_plane(sides: &[Vec<f64>]) -> Result<Option<Vec<f64>>, Vec<usize>> {
    let origin = vec![0.0; sides[0].len()];
    match Hull::of(origin.len(), sides).nearest(&origin) {
        Some(nearest) if nearest.distance <= TOUCHING => {
            Err(nearest.weights.iter().map(|&(member, _)| member).collect())
        }
        nearest => Ok(nearest.map(|nearest| scaled(&nearest.away, -1.0))),
    }
}

/// Like [`side`], in the user's own numbers, which have not been rounded.
fn exact_side(transcript: &Transcript, (index, sign): (usize, f64)) -> Vec<f64> {
    scaled(&lifted(&transcript.domain().chart(transcript.trials()[index].point())), sign)
}

fn differing_variables(transcript: &Transcript, trials: &[usize]) -> usize {
    let point = |trial: usize| transcript.trials()[trial].point();
    let differs = |&k: &usize| trials.iter().any(|&trial| point(trial)[k] != point(trials[0])[k]);
    (0..transcript.problem().variables().len()).filter(differs).count()
}

/// Some sides that still conflict when each may be a little below the plane. A checker in doubles
/// gives either answer to a trial that lies on its limit, as settings on steps often do.
fn conflict_despite_rounding(transcript: &Transcript, sides: &[Vec<f64>]) -> Option<Vec<usize>> {
    let allowance = LENIENCE * ROUNDING * largest_size(transcript.problem());
    let average = mean(sides[0].len(), sides.iter().map(Vec::as_slice));
    let eased: Vec<Vec<f64>> = sides.iter().map(|side| moved(side, allowance, &average)).collect();
    exact_conflict(&eased, widest_plane(&eased).err()?)
}

/// Solves for a plane that explains the suspects, and adds an answer that it breaks, until there is
/// no such plane or no such answer. That is far quicker than solving for all of them at once.
fn exact_conflict(sides: &[Vec<f64>], mut suspects: Vec<usize>) -> Option<Vec<usize>> {
    let rows = sides.iter().map(|side| Halfspace::new(side.clone(), 1.0).to_exact());
    let rows = rows.collect::<Option<Vec<_>>>()?;
    loop {
        let program = Program::maximize(vec![Rational::zero(); sides[0].len()])
            .subject_to(suspects.iter().map(|&row| rows[row].clone()));
        let Solution::Optimal(mut plane) = Exact.solve_exactly(&program).ok()? else {
            let conflict = Exact.conflict(&program).ok()??;
            return Some(conflict.into_iter().map(|row| suspects[row]).collect());
        };
        Rational::make_primitive(&mut plane);
        let heights = rows.iter().map(|row| Rational::dot(&row.normal, &plane)).zip(0..);
        let (_, worst) = heights.filter(|(height, _)| !height.is_positive()).min()?;
        suspects.push(worst);
    }
}
