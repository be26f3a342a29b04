//! Under `any`: guessing that the checker stops at its first failure, in an order of its own.
//!
//! Most real checkers do. A check can come first only if a plane separates the trials that name it
//! from all the others. Peeling such checks off, one by one, finds an order if there is one.

use unknown_lp_geometry::Hull;
use unknown_lp_model::Transcript;
use unknown_lp_numbers::Random;
use unknown_lp_numbers::vector::{largest, lifted, scaled, unit};

use crate::belief::Separate;
use crate::tune;

/// The order is guessed again when the trials have grown by this share.
const REFRESH: f64 = 0.03;
/// A margin below this separates nothing.
const TOUCHING: f64 = 1e-10;
/// The spread of the random factor on each margin, in its logarithm. It keeps one wrong order
/// from being guessed every time.
const DOUBT: f64 = 0.5;
/// Peeling takes the square of the number of checks, so with more than this none is tried.
const MAX_CHECKS: usize = 200;

/// Beliefs under a guessed order, for as long as some order explains the answers.
#[derive(Debug, Default)]
pub(crate) struct Order {
    beliefs: Separate,
    /// The trials and checks that there were at the last guess.
    guessed_at: (usize, usize),
    is_refuted: bool,
}

impl Order {
    pub(crate) fn beliefs(&mut self, transcript: &Transcript, random: &mut Random) -> Option<&Separate> {
        let now = (transcript.trials().len(), transcript.trials().iter().flat_map(|t| t.failed()).collect::<std::collections::BTreeSet<_>>().len());
        let is_stale = now.1 > self.guessed_at.1 || now.0 as f64 > (1.0 + tune("REFRESH", REFRESH)) * self.guessed_at.0 as f64;
        if is_stale && !self.is_refuted {
            match peel(transcript, random).filter(|_| now.1 <= MAX_CHECKS) {
                Some(ranks) => (self.beliefs, self.guessed_at) = (Separate::assuming(ranks), now),
                None => self.is_refuted = true,
            }
        }
        (!self.is_refuted).then(|| {
            self.beliefs.update(transcript);
            &self.beliefs
        })
    }
}

/// Each check's place in an order that explains the answers. Of the checks that could come next,
/// the one with the widest margin does, since that assumes least.
fn peel(transcript: &Transcript, random: &mut Random) -> Option<Vec<usize>> {
    let dimension = transcript.domain().dimension() + 1;
    let mut left: Vec<(Option<usize>, Vec<f64>)> =
        transcript.trials().iter().map(|trial| (trial.failed().first().copied(), unit(&lifted(trial.position())))).collect();
    let mut checks: Vec<usize> = left.iter().filter_map(|(named, _)| *named).collect();
    checks.sort_unstable();
    checks.dedup();
    let luck: Vec<f64> = transcript.checks().iter().map(|_| (tune("DOUBT", DOUBT) * random.normal()).exp()).collect();
    let mut ranks = vec![0; transcript.checks().len()];
    for rank in 0..checks.len() {
        let margin = |&check: &usize| {
            let sides = left.iter().map(|(named, side)| scaled(side, if *named == Some(check) { -1.0 } else { 1.0 }));
            let margin = Hull::of(dimension, sides).distance(&[]);
            if margin > TOUCHING { margin * luck[check] } else { f64::NAN }
        };
        let next = checks.remove(largest(checks.iter().map(margin))?.0);
        ranks[next] = rank;
        left.retain(|(named, _)| *named != Some(next));
    }
    Some(ranks)
}
