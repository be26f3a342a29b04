//! Whether any linear check could give the answers.
//!
//! A check is consistent just when a plane separates its failures from its passes.

use unknown_lp_geometry::{Exact, Halfspace, Hull, Program, Rational, Solution};
use unknown_lp_model::{Transcript, Trial};
use unknown_lp_numbers::vector::{dot, lifted, scaled, unit};

/// Failures and passes nearer than this in doubles are compared in rationals.
const TOUCHING: f64 = 1e-12;
/// The work of one test, in trials times dimensions squared, that is spent on every answer. Larger
/// transcripts are tested every few answers, and always before a verdict.
const EVERY_ANSWER: usize = 100_000;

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
        if (trials - self.tested) * EVERY_ANSWER >= trials * dimension * dimension {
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
            let is_plane = || transcript.problem().is_plane(&transcript.checks()[check]);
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
    let sides =
        Hull::of(dimension, answers.iter().map(|&answer| side(transcript.trials(), answer)));
    let Some(nearest) = sides.nearest(&vec![0.0; dimension]) else { return Ok(None) };
    if nearest.distance > TOUCHING {
        return Ok(Some(scaled(&nearest.away, -1.0)));
    }
    let suspects = nearest.weights.iter().map(|&(member, _)| answers[member]).collect();
    exact_conflict(transcript, suspects, answers).map_or(Ok(None), Err)
}

/// Solves for a plane that explains the suspects, and adds an answer that it breaks, until there is
/// no such plane or no such answer. That is far quicker than solving for all of them at once.
fn exact_conflict(
    transcript: &Transcript,
    mut suspects: Vec<(usize, f64)>,
    answers: &[(usize, f64)],
) -> Option<Vec<usize>> {
    let domain = transcript.domain();
    let row = |&(index, sign): &(usize, f64)| {
        let point = domain.chart(transcript.trials()[index].point());
        Halfspace::new(scaled(&lifted(&point), sign), 1.0).to_exact()
    };
    let rows = answers.iter().map(row).collect::<Option<Vec<_>>>()?;
    loop {
        let program = Program::maximize(vec![Rational::zero(); domain.dimension() + 1])
            .subject_to(suspects.iter().filter_map(row));
        let Solution::Optimal(mut plane) = Exact.solve_exactly(&program).ok()? else {
            let conflict = Exact.conflict(&program).ok()??;
            return Some(conflict.into_iter().map(|row| suspects[row].0).collect());
        };
        Rational::make_primitive(&mut plane);
        let sides = rows.iter().map(|row| Rational::dot(&row.normal, &plane)).zip(answers);
        let (_, worst) =
            sides.filter(|(side, _)| !side.is_positive()).min_by(|a, b| a.0.cmp(&b.0))?;
        suspects.push(*worst);
    }
}
