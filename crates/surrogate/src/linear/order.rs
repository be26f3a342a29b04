//! Under `any`: guessing that the checker stops at its first failure, in an order of its own.
//!
//! Most real checkers do. A check can come first only if a plane separates the trials that name it
//! from all the others. Peeling such checks off, one by one, finds an order if there is one.

use std::collections::HashSet;

use unknown_lp_geometry::{Hull, Solving};
use unknown_lp_model::{Transcript, Trial};
use unknown_lp_numbers::Random;
use unknown_lp_numbers::vector::{lifted, scaled, unit};

use super::IndependentPlanes;

/// The order is guessed again when the trials have grown by this share.
const REFRESH: f64 = 0.03;
/// A margin below this separates nothing.
const TOUCHING: f64 = 1e-10;
/// The spread of the random shift in each check's age. It keeps one wrong order from being guessed
/// every time.
const UNCERTAINTY: f64 = 1.0;
/// A check that keeps being named may only seem to be the last, and this share of the guesses puts
/// it as early as it can go. More leaves a wrong order sooner, and a right one more often.
const SUSPICION: f64 = 0.3;
/// That is when it is named by half of the latest tenth of the trials, and more than so many times.
const STUCK: usize = 10;
/// Peeling takes the square of the number of checks, so with more than this none is tried.
const MAX_CHECKS: usize = 200;

/// Posteriors under a guessed order, for as long as some order explains the answers.
#[derive(Debug, Default)]
pub struct GuessedOrder {
    posteriors: IndependentPlanes,
    /// The trials that there were at the last guess.
    guessed_at: usize,
    is_refuted: bool,
}

impl GuessedOrder {
    /// The planes under the latest guess, unless no order explains the answers.
    pub fn updated(
        &mut self,
        transcript: &Transcript,
        random: &mut Random,
        backend: &Solving,
    ) -> Option<&IndependentPlanes> {
        let trials = transcript.trials();
        let is_new = |trial: &Trial| {
            trial.named().is_some_and(|check| self.posteriors.rank(check) == usize::MAX)
        };
        let is_stale = trials.len() as f64 > (1.0 + REFRESH) * self.guessed_at as f64
            || trials[self.guessed_at..].iter().any(is_new);
        if is_stale && !self.is_refuted {
            match peel(transcript, random, backend) {
                Some(ranks) => {
                    (self.posteriors, self.guessed_at) =
                        (IndependentPlanes::assuming(ranks), trials.len())
                }
                None => self.is_refuted = true,
            }
        }
        if self.is_refuted { None } else { Some(self.posteriors.updated(transcript)) }
    }
}

/// Each check's place in an order that explains the answers.
///
/// A search meets the checks roughly in the checker's order, so of those that could come next, the
/// one that was named first does.
fn peel(transcript: &Transcript, random: &mut Random, backend: &Solving) -> Option<Vec<usize>> {
    let side = |trial: &Trial| (trial.named(), unit(&lifted(trial.position())));
    let whole = transcript.trials().iter().filter(|trial| trial.follows_oracle());
    let mut left: Vec<(Option<usize>, Vec<f64>)> = whole.map(side).collect();
    let mut met = HashSet::new();
    let named = left.iter().filter_map(|(named, _)| *named).filter(|&check| met.insert(check));
    let mut waiting: Vec<(f64, usize)> = (0..)
        .zip(named)
        .map(|(age, check)| (f64::from(age) + UNCERTAINTY * random.normal(), check))
        .collect();
    let suspect = stuck_on(transcript).filter(|_| random.chance(SUSPICION));
    waiting
        .iter_mut()
        .filter(|(_, check)| Some(*check) == suspect)
        .for_each(|(age, _)| *age = f64::MIN);
    waiting.sort_by(|a, b| a.0.total_cmp(&b.0));
    if waiting.len() > MAX_CHECKS {
        return None;
    }

    let mut ranks = vec![usize::MAX; transcript.checks().len()];
    for rank in 0..waiting.len() {
        let may_come_next = |&(_, check): &(f64, usize)| {
            let sides = left
                .iter()
                .map(|(named, side)| scaled(side, if *named == Some(check) { -1.0 } else { 1.0 }));
            Hull::of(transcript.domain().dimension() + 1, sides).distance_with(&[], backend)
                > TOUCHING
        };
        let (_, next) = waiting.remove(waiting.iter().position(may_come_next)?);
        ranks[next] = rank;
        left.retain(|(named, _)| *named != Some(next));
    }
    Some(ranks)
}

/// The check that most of the latest trials have named, if there is one.
fn stuck_on(transcript: &Transcript) -> Option<usize> {
    let trials = transcript.trials();
    let latest = &trials[trials.len() - trials.len() / 10..];
    let mut named: Vec<usize> = latest.iter().flat_map(Trial::failed).copied().collect();
    named.sort_unstable();
    let commonest = named.chunk_by(usize::eq).max_by_key(|alike| alike.len())?;
    (commonest.len() > STUCK.max(latest.len() / 2)).then_some(commonest[0])
}
