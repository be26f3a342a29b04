//! With several objectives: the passes that no other beats on all of them.

use crate::{Transcript, Trial};

/// Objectives whose values differ by more than this factor are compared by ratios.
const BY_RATIOS: f64 = 3.0;
/// Under noise, a setting counts while it has passed this share of its runs.
const LEAST_PASS_RATE: f64 = 0.75;

/// The best trade-offs so far, in the order of the first objective from best to worst.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Front {
    members: Vec<Member>,
    /// For each objective, its sense and its worst and best values on the front.
    scales: Vec<(f64, [f64; 2])>,
}

/// The index of a setting's first pass, and the mean of each objective over its passes.
type Member = (usize, Vec<f64>);

impl Transcript {
    /// The best trade-offs among several [objectives](crate::Problem::measured_aims). With fewer, there are none.
    pub fn front(&self) -> Front {
        let problem = self.problem();
        if !problem.has_front() {
            return Front::default();
        }
        let (readings, senses): (Vec<usize>, Vec<f64>) = problem
            .measured_aims()
            .into_iter()
            .filter_map(|(name, sense)| Some((problem.reading(name)?, sense)))
            .unzip();
        let beats = |a: &[f64], b: &[f64]| {
            a != b
                && senses.iter().zip(a.iter().zip(b)).all(|(sense, (a, b))| sense * (a - b) >= 0.0)
        };
        let mut members: Vec<Member> = Vec::new();
        for (index, trial) in self.trials().iter().enumerate().filter(|(_, trial)| trial.passed()) {
            let Some(values) = self.means_from(index, &readings) else { continue };
            if members.iter().all(|(_, other)| !beats(other, &values))
                && problem.allows(trial.point())
            {
                members.retain(|(_, other)| !beats(&values, other));
                members.push((index, values));
            }
        }
        members.sort_by(|a, b| (senses[0] * b.1[0]).total_cmp(&(senses[0] * a.1[0])));
        let scale = |(aim, &sense): (usize, &f64)| {
            let worths = || members.iter().map(|(_, values)| sense * values[aim]);
            (sense, [f64::min, f64::max].map(|pick| sense * worths().reduce(pick).unwrap_or(0.0)))
        };
        Front { scales: senses.iter().enumerate().map(scale).collect(), members }
    }

    /// The means of some readings at a pass, if it is its setting's first and the setting's record stands.
    fn means_from(&self, index: usize, readings: &[usize]) -> Option<Vec<f64>> {
        let runs = || self.trials_at(self.trials()[index].point());
        runs().find(|(_, trial)| trial.passed()).filter(|(first, _)| *first == index)?;
        let passes: Vec<&Trial> =
            runs().map(|(_, trial)| trial).filter(|trial| trial.passed()).collect();
        let failures = runs().filter(|(_, trial)| trial.has_failed()).count();
        let rate = passes.len() as f64 / (passes.len() + failures) as f64;
        let mean = |&reading: &usize| {
            let values = passes.iter().filter_map(|trial| trial.reading(reading).value()).zip(1..);
            values
                .reduce(|(mean, _), (value, count)| {
                    (mean + (value - mean) / f64::from(count), count)
                })
                .map(|(mean, _)| mean)
        };
        (rate >= if self.problem().is_noisy() { LEAST_PASS_RATE } else { 1.0 })
            .then(|| readings.iter().map(mean).collect())?
    }
}

impl Front {
    /// Each trade-off: the index of its first trial in the transcript, and the value of each objective.
    pub fn members(&self) -> impl ExactSizeIterator<Item = (usize, &[f64])> + Clone {
        self.members.iter().map(|(trial, values)| (*trial, values.as_slice()))
    }

    /// The member that gives up least of any one objective, and then least in all.
    pub fn balanced(&self) -> Option<(usize, &[f64])> {
        self.by_balance().into_iter().next()
    }

    /// The members, with the best balanced first.
    #[doc(hidden)]
    pub fn by_balance(&self) -> Vec<(usize, &[f64])> {
        let worth = |values: &[f64]| {
            let shares = values.iter().enumerate().map(|(aim, &value)| self.share(aim, value));
            (shares.clone().fold(1.0, f64::min), shares.sum::<f64>())
        };
        let mut members: Vec<_> = self.members().collect();
        members.sort_by(|a, b| {
            worth(b.1).partial_cmp(&worth(a.1)).unwrap_or(std::cmp::Ordering::Equal)
        });
        members
    }

    /// Where a value of an objective stands: at 0 for the front's worst, and at 1 for its best.
    #[doc(hidden)]
    pub fn share(&self, aim: usize, value: f64) -> f64 {
        let [worst, best] = self.scales[aim].1;
        match self.is_by_ratios(aim) {
            _ if worst == best => {
                1.0 + self.scales[aim].0 * (value - best).signum() * f64::from(value != best)
            }
            true => (value / worst).max(f64::MIN_POSITIVE).ln() / (best / worst).ln(),
            false => (value - worst) / (best - worst),
        }
    }

    /// The value that has some [share](Self::share).
    #[doc(hidden)]
    pub fn value(&self, aim: usize, share: f64) -> f64 {
        let [worst, best] = self.scales[aim].1;
        if self.is_by_ratios(aim) {
            worst * (best / worst).powf(share)
        } else {
            worst + share * (best - worst)
        }
    }

    fn is_by_ratios(&self, aim: usize) -> bool {
        let [worst, best] = self.scales[aim].1;
        worst > 0.0 && best > 0.0 && (worst / best).max(best / worst) > BY_RATIOS
    }
}
