//! How often one setting has passed, and how often it can be trusted to.
//!
//! A search repeats many settings, and stops when one looks good. An ordinary confidence bound would
//! then reward luck. So the pass that drew the search to a setting is not counted, the risk is shared
//! among all the settings that were repeated, and the bound from counts holds whenever a run stops.
//! See Ramdas and others, "Game-Theoretic Statistics and Safe Anytime-Valid Inference".

use unknown_lp_model::{Limit, Transcript, Trial};
use unknown_lp_numbers::Random;
use unknown_lp_numbers::normal::log_cdf;

/// How often a stated chance may be more than the truth.
pub(crate) const RISK: f64 = 0.1;
/// The bets against a pass rate: that failures are this share as common as it says, and the stake on
/// that. More on the first confirms a faultless setting sooner, and any other later.
const BETS: [(f64, f64); 6] =
    [(0.0, 0.5), (0.2, 0.1), (0.5, 0.1), (0.75, 0.1), (0.9, 0.1), (0.97, 0.1)];
const HALVINGS: usize = 30;
/// Readings show their scatter after so many repeats. Their bound is a quantile of so many draws.
const FEWEST_REPEATS: usize = 5;
const DRAWS: usize = 1000;
/// Real readings have heavier tails than a Gaussian, so those of the logistic with the same variance
/// count where they are heavier.
const LOGISTIC: f64 = 1.814;
/// Readings say nothing of a fault that no trial has shown. So their bound leaves at least one
/// failure in so many times the trials.
const RARE: f64 = 10.0;

/// The runs of a setting, or of all those in a window.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Record {
    /// How many trials there have passed or failed.
    pub runs: usize,
    /// How many of them passed.
    pub passes: usize,
    /// An estimate: with 90% confidence, a trial there passes at least this share of the time. With a
    /// window, that is at its worst point.
    pub chance: f64,
    /// Whether that rests on the scatter of its readings, and is more than its counts alone would show.
    pub is_by_readings: bool,
}

impl Record {
    /// The record at a point, which is one of so many that were repeated.
    pub(crate) fn at(point: &[f64], rivals: usize, transcript: &Transcript) -> Self {
        let mut trials: Vec<&Trial> = transcript.trials_at(point).map(|(_, trial)| trial).collect();
        let (mut record, risk) = Self::of(&mut trials, rivals, transcript);
        if let Some(chance) = by_readings(&trials, risk, transcript) {
            let fresh = record.passes.saturating_sub(1) as f64 / trials.len() as f64;
            record.is_by_readings = chance.min(fresh) > record.chance;
            record.chance = record.chance.max(chance.min(fresh));
        }
        record
    }

    /// The record of some trials, by their counts alone.
    pub(crate) fn among<'a>(
        trials: impl Iterator<Item = &'a Trial>,
        transcript: &Transcript,
    ) -> Self {
        Self::of(&mut trials.collect(), 1, transcript).0
    }

    /// It leaves just the trials that count towards the chance, and gives the risk that is taken.
    fn of(trials: &mut Vec<&Trial>, rivals: usize, transcript: &Transcript) -> (Self, f64) {
        trials.retain(|trial| trial.passed() || trial.has_missed(transcript.problem()));
        let (runs, passes) = (trials.len(), trials.iter().filter(|trial| trial.passed()).count());
        if let Some(first) = trials.iter().position(|trial| trial.passed()) {
            trials.remove(first);
        }
        let risk = RISK / rivals.max(1) as f64;
        let chance = by_counts(passes.saturating_sub(1), runs - passes, risk);
        (Self { runs, passes, chance, is_by_readings: false }, risk)
    }
}

/// How many runs without a failure would show that a setting passes so often.
pub(crate) fn runs_to_show(share: f64, rivals: usize) -> usize {
    2 + ((BETS[0].1 * RISK / rivals.max(1) as f64).ln() / share.ln()) as usize
}

/// The highest pass rate against which betting would have multiplied a stake by one over the risk.
fn by_counts(passes: usize, failures: usize, risk: f64) -> f64 {
    let wealth = |rate: f64| {
        let bet = |&(share, stake): &(f64, f64)| {
            let on_passes = passes as f64 * ((1.0 - share * (1.0 - rate)) / rate).ln();
            stake
                * (on_passes + if failures > 0 { failures as f64 * share.ln() } else { 0.0 }).exp()
        };
        BETS.iter().map(bet).sum::<f64>()
    };
    let [mut low, mut high] = [0.0f64, 1.0];
    for _ in 0..HALVINGS {
        let middle = low.midpoint(high);
        if wealth(middle) * risk >= 1.0 { low = middle } else { high = middle }
    }
    low
}

/// Where every check has a reading: a tolerance bound from the scatter of the repeats, by the
/// generalised pivots of Krishnamoorthy and Mathew, "Statistical Tolerance Regions".
fn by_readings(repeats: &[&Trial], risk: f64, transcript: &Transcript) -> Option<f64> {
    if repeats.len() < FEWEST_REPEATS || transcript.marks().next().is_some() {
        return None;
    }
    let (mut rates, random) = (vec![1.0; DRAWS], &mut Random::new(0));
    let mut has_varied = false;
    for (reading, limit) in transcript.problem().limits().iter().enumerate() {
        if limit.min().or(limit.max()).is_none() {
            continue;
        }
        let values: Vec<f64> =
            repeats.iter().map(|trial| trial.reading(reading).value()).collect::<Option<_>>()?;
        if values.iter().any(|value| *value != values[0]) {
            let scatter = Scatter::of(&values);
            rates.iter_mut().for_each(|rate| *rate -= scatter.draw_failure_rate(limit, random));
            has_varied = true;
        }
    }
    rates.sort_by(f64::total_cmp);
    let most = 1.0 - (RARE * transcript.trials().len() as f64).recip();
    has_varied.then(|| rates[(risk * DRAWS as f64) as usize].min(most))
}

struct Scatter {
    count: f64,
    mean: f64,
    deviation: f64,
}

impl Scatter {
    fn of(values: &[f64]) -> Self {
        let count = values.len() as f64;
        let mean = values.iter().sum::<f64>() / count;
        let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
        Self { count, mean, deviation: (squares / (count - 1.0)).sqrt() }
    }

    /// How often a limit fails, under a true mean and deviation that could have given these values.
    fn draw_failure_rate(&self, limit: &Limit, random: &mut Random) -> f64 {
        // Wilson and Hilferty's approximation to a chi-squared variable, over its mean.
        let ninth = 2.0 / (9.0 * (self.count - 1.0));
        let ratio = (1.0 - ninth + ninth.sqrt() * random.normal()).max(f64::EPSILON).powi(3);
        let deviation = self.deviation / ratio.sqrt();
        let mean = self.mean + deviation / self.count.sqrt() * random.normal();
        let rooms =
            limit.min().map(|min| mean - min).into_iter().chain(limit.max().map(|max| max - mean));
        let tail = |z: f64| log_cdf(-z).exp().max((1.0 + (LOGISTIC * z).exp()).recip());
        rooms.map(|room| tail(room / deviation)).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stopping_at_the_luckiest_moment_seldom_overstates() {
        let random = &mut Random::new(0);
        for truth in [0.3, 0.7, 0.95] {
            let mut is_fooled = || {
                let mut passes = 0;
                (1..=200).any(|runs| {
                    passes += usize::from(random.chance(truth));
                    by_counts(passes, runs - passes, RISK) > truth
                })
            };
            let fooled = (0..200).filter(|_| is_fooled()).count();
            assert!((1..=26).contains(&fooled), "{fooled} of 200 at {truth}");
        }
    }

    #[test]
    fn the_runs_that_are_planned_suffice() {
        for (share, rivals) in [(0.5, 1), (0.9, 1), (0.99, 7)] {
            let fresh = runs_to_show(share, rivals) - 1;
            assert!(by_counts(fresh, 0, RISK / rivals as f64) >= share);
        }
    }
}
