//! The incumbents: which pass is the result, which needs confirming, and how long since one was better.

use std::collections::HashMap;

use unknown_lp_model::{Problem, Transcript, Trial};
use unknown_lp_numbers::vector::key;

use crate::record::{Record, runs_to_show};

/// With a result in hand, a better pass is confirmed only once it has led for this many trials.
/// Sooner spends trials on passes that are soon beaten.
const TRIALS_IN_THE_LEAD: usize = 10;
/// A record speaks against a setting that has passed less than this share of its runs. More would
/// leave a flaky rig with no result.
const LEAST_PASS_RATE: f64 = 0.75;
/// A setting is given up once its failures are this share of what `reliability` allows. Nearer to
/// that, showing it to be good enough would take very many runs.
const MOST_FAILURES: f64 = 0.75;
/// Under noise, a gain below this share of the span is as likely to be luck.
const NOISY_GAP: f64 = 0.005;
/// A miss counts as nearer when its shortfall is below this share of the nearest so far.
const NEARER: f64 = 0.9;
/// Skipped trials stand in a proof's way when they are at least one in so many.
const MANY_SKIPS: usize = 10;

#[derive(Debug, Default)]
pub(crate) struct Incumbents {
    passes: Vec<Pass>,
    pass_by_point: HashMap<Vec<u64>, usize>,
    /// The best pass that is confirmed, and the best that is or may yet be.
    confirmed: Option<usize>,
    candidate: Option<usize>,
    /// The most checks that a trial has been seen to get through, up to a constant.
    nearest_miss: Option<usize>,
    /// The trials, and the skipped ones among them, since a better pass or a nearer miss.
    pub(crate) idle: usize,
    idle_skips: usize,
    pub(crate) skips_in_a_row: usize,

    /// Those since the first pass.
    after_a_pass: usize,
    /// The objective when it last gained enough to count, and the worst of any pass.
    last_gain: Option<f64>,
    worst: Option<f64>,
    /// The trial whose readings came nearest to passing, as far as that counts as progress.
    nearest_readings: Option<usize>,
    pub(crate) has_contradiction: bool,
    /// How many passes have been run again.
    repeated: usize,
}

/// An allowed point that has passed at least once.
#[derive(Debug)]
pub(crate) struct Pass {
    pub(crate) point: Vec<f64>,
    /// Its objective: if that is measured, the mean over its passes.
    pub(crate) objective: Option<f64>,
    measurements: usize,
    /// How many times in a row it has passed, of late.
    pub(crate) streak: usize,
    has_had_its_streak: bool,
    pub(crate) runs: usize,
    passes: usize,
    pub(crate) is_confirmed: bool,
    /// Whether it is confirmed, or is worth more repeats.
    is_hopeful: bool,
    /// Whether it has also failed, though the checker is not noisy.
    is_refuted: bool,
    /// The number of answered trials when it first passed.
    found_at: usize,
}

impl Incumbents {
    /// The result: the best pass that has been confirmed.
    pub(crate) fn confirmed(&self) -> Option<&Pass> {
        self.confirmed.map(|index| &self.passes[index])
    }

    /// The best pass that is the result, or may yet be.
    pub(crate) fn candidate(&self) -> Option<&Pass> {
        self.candidate.map(|index| &self.passes[index])
    }

    /// The passes that are results or may yet be, in the order in which they were found.
    pub(crate) fn standing(&self) -> impl Iterator<Item = &Pass> {
        self.passes.iter().filter(|pass| pass.is_standing())
    }

    /// The standing pass at a point.
    pub(crate) fn at(&self, point: &[f64]) -> Option<&Pass> {
        let pass = self.pass_by_point.get(&key(point)).map(|&index| &self.passes[index]);
        pass.filter(|pass| pass.is_standing())
    }

    /// The record of a setting, with its luck allowed for.
    pub(crate) fn record_at(&self, point: &[f64], transcript: &Transcript) -> Record {
        Record::at(point, self.repeated, transcript)
    }

    /// About how many more runs a setting needs to be a result, if they all pass.
    pub(crate) fn runs_needed(&self, point: &[f64], problem: &Problem) -> usize {
        let (streak, runs) = self.at(point).map_or((0, 0), |pass| (pass.streak, pass.runs));
        let to_show =
            problem.reliability().map_or(0, |share| runs_to_show(share, self.repeated + 1));
        (problem.confirmations() + 1)
            .saturating_sub(streak)
            .max(to_show.saturating_sub(runs))
            .max(1)
    }

    /// How many trials the search has chosen since the first pass, if there has been one.
    pub(crate) fn since_the_first_pass(&self) -> Option<usize> {
        self.passes.first().map(|_| self.after_a_pass)
    }

    /// The objective that a trial must beat to be of use.
    pub(crate) fn to_beat(&self) -> Option<f64> {
        self.passes[self.candidate?].objective
    }

    pub(crate) fn has_reached_target(&self, problem: &Problem) -> bool {
        self.confirmed().is_some_and(|best| best.reaches_target(problem))
    }

    pub(crate) fn has_stalled(&self, problem: &Problem) -> bool {
        self.idle >= problem.patience(self.confirmed.is_some())
    }

    /// Whether many of the trials since the last progress were skipped.
    pub(crate) fn is_skipping(&self) -> bool {
        MANY_SKIPS * self.idle_skips >= self.idle.max(1)
    }

    /// The best pass, if it is still to be confirmed and it is time for that.
    pub(crate) fn to_confirm(&self, transcript: &Transcript, budget_left: usize) -> Option<&Pass> {
        let problem = transcript.problem();
        let candidate = Some(&self.passes[self.candidate?]).filter(|pass| !pass.is_confirmed)?;
        // Showing a reliability takes many runs, so with an objective that waits for the last setting.
        let is_due = (problem.reliability().is_none() || problem.sense().is_none())
            && (self.confirmed.is_none()
                || candidate.reaches_target(problem)
                || transcript.trials().len() >= candidate.found_at + TRIALS_IN_THE_LEAD
                || self.idle + 1 >= problem.patience(true))
            || budget_left <= self.runs_needed(&candidate.point, problem);
        is_due.then_some(candidate)
    }

    /// A gain that is smaller than this is no progress. It is the `gap` of the objective's size, or
    /// of its span among the passes if that is less. Under noise it is a share of the span.
    pub(crate) fn least_gain(&self, problem: &Problem) -> f64 {
        let Some((best, worst)) = self.to_beat().zip(self.worst) else { return 0.0 };
        let (span, gap) = ((best - worst).abs(), problem.gap());
        match problem.objective() {
            Some(sum) if problem.is_noisy() => gap.max(NOISY_GAP) * sum.span(problem.variables()),
            _ if problem.readings().is_empty() => 0.0,
            _ if problem.is_noisy() => gap.max(NOISY_GAP) * span,
            _ => gap * best.abs().max(gap * span).min(span),
        }
    }

    /// Takes in the transcript's last trial. One that was imported spends no patience.
    pub(crate) fn record_answer(&mut self, transcript: &Transcript, is_imported: bool) {
        let (Some(trial), problem) = (transcript.trials().last(), transcript.problem()) else {
            return;
        };
        self.skips_in_a_row = 0;
        let (best, candidate, miss) = (self.confirmed, self.candidate, self.nearest_miss);
        self.after_a_pass += usize::from(!is_imported && !self.passes.is_empty());
        self.nearest_miss = miss.max(Some(trial.nearness(problem.oracle())));
        if let Some(index) = self.pass_at(trial, transcript) {
            let pass = &mut self.passes[index];
            let was_repeated = pass.runs > 1;
            pass.record(trial, problem);
            self.has_contradiction |= pass.is_refuted;
            if pass.runs > 1 && !was_repeated {
                self.add_a_rival(transcript);
            }
            self.judge(index, transcript);
        }
        let has_new_candidate = self.candidate != candidate
            && self.candidate != self.confirmed
            && (best.is_some() || problem.sense().is_some());
        self.idle += usize::from(!is_imported);
        let has_new_best = self.confirmed != best || (has_new_candidate && trial.passed());
        let is_first = best.is_none() && self.confirmed.is_some();
        let has_gained = self.has_gained(trial, problem) && has_new_best;
        if is_first || has_gained || self.nearest_miss != miss || self.has_come_nearer(transcript) {
            // Under noise a lucky pass may be given up, and the way back to it is no progress.
            let has_fallen = problem.is_noisy() && !has_gained && self.last_gain.is_some();
            (self.idle, self.idle_skips) = (0, 0);
            self.last_gain = if has_fallen { self.last_gain } else { self.to_beat() };
        }
    }

    /// Whether the best objective is far enough beyond the last that counted.
    fn has_gained(&mut self, trial: &Trial, problem: &Problem) -> bool {
        if let Some(value) = trial.objective(problem).filter(|_| trial.passed()) {
            self.worst =
                self.worst.filter(|&worst| problem.gain(value, worst) > 0.0).or(Some(value));
        }
        self.to_beat()
            .zip(self.last_gain)
            .is_none_or(|(best, last)| problem.gain(best, last) >= self.least_gain(problem))
    }

    /// Whether, with no pass yet, the last trial's readings came clearly nearer to one.
    fn has_come_nearer(&mut self, transcript: &Transcript) -> bool {
        let (trials, last) = (transcript.trials(), transcript.trials().len() - 1);
        let is_nearer = |nearest: usize| {
            transcript.shortfall(&trials[last]) < NEARER * transcript.shortfall(&trials[nearest])
        };
        let has = self.passes.is_empty()
            && !transcript.problem().ends().is_empty()
            && self.nearest_readings.is_none_or(is_nearer);
        self.nearest_readings = if has { Some(last) } else { self.nearest_readings };
        has
    }

    pub(crate) fn record_skip(
        &mut self,
        point: &[f64],
        transcript: &Transcript,
        is_imported: bool,
    ) {
        self.idle += usize::from(!is_imported);
        self.idle_skips += usize::from(!is_imported);
        self.skips_in_a_row += usize::from(!is_imported);

        self.after_a_pass += usize::from(!is_imported && !self.passes.is_empty());
        if let Some(&index) = self.pass_by_point.get(&key(point)) {
            self.passes[index].streak = 0;
            self.judge(index, transcript);
        }
    }

    /// Forgets that a point has passed.
    pub(crate) fn withdraw(&mut self, point: &[f64], transcript: &Transcript) {
        if let Some(&index) = self.pass_by_point.get(&key(point)) {
            let pass = &mut self.passes[index];
            (pass.streak, pass.has_had_its_streak) = (0, false);
            (pass.runs, pass.passes) = (pass.runs - 1, pass.passes - 1);
            self.judge(index, transcript);
        }
    }

    /// The pass at a trial's point, which is made if this is its first.
    fn pass_at(&mut self, trial: &Trial, transcript: &Transcript) -> Option<usize> {
        let (point, problem) = (trial.point(), transcript.problem());
        let known = self.pass_by_point.get(&key(point)).copied();
        if known.is_some() || !trial.passed() || !problem.accepts(point) {
            return known;
        }
        let has_failed = transcript.trials_at(point).any(|(_, earlier)| earlier.has_failed());
        self.pass_by_point.insert(key(point), self.passes.len());
        self.passes.push(Pass {
            point: point.to_vec(),
            objective: None,
            measurements: 0,
            streak: 0,
            has_had_its_streak: false,
            runs: transcript
                .trials_at(point)
                .filter(|(_, earlier)| earlier.has_missed(problem))
                .count(),
            passes: 0,
            is_confirmed: false,
            is_hopeful: false,
            is_refuted: has_failed && !problem.is_noisy(),
            found_at: transcript.trials().len(),
        });
        Some(self.passes.len() - 1)
    }

    /// One more setting has had its chance to be lucky, so each record proves a little less.
    fn add_a_rival(&mut self, transcript: &Transcript) {
        self.repeated += 1;
        if transcript.problem().reliability().is_some() {
            let confirmed: Vec<usize> =
                (0..self.passes.len()).filter(|&it| self.passes[it].is_confirmed).collect();
            confirmed.into_iter().for_each(|index| self.judge(index, transcript));
        }
    }

    /// Decides from its whole record whether a pass is a result, or may yet be.
    fn judge(&mut self, index: usize, transcript: &Transcript) {
        let (problem, pass) = (transcript.problem(), &self.passes[index]);
        let rate = pass.passes as f64 / pass.runs as f64;
        let (is_confirmed, is_hopeful) = match problem.reliability() {
            Some(share) => (
                pass.has_had_its_streak
                    && rate >= share
                    && self.record_at(&pass.point, transcript).chance >= share,
                1.0 - rate <= MOST_FAILURES * (1.0 - share)
                    && (pass.streak > 0 || pass.has_had_its_streak),
            ),
            None => (
                pass.has_had_its_streak && (rate >= LEAST_PASS_RATE || !problem.is_noisy()),
                pass.streak > 0,
            ),
        };
        let pass = &mut self.passes[index];
        (pass.is_confirmed, pass.is_hopeful) = (is_confirmed, is_confirmed || is_hopeful);
        self.rank(index, problem);
    }

    /// Finds the best confirmed pass and the candidate again, after one pass has changed.
    fn rank(&mut self, changed: usize, problem: &Problem) {
        let best_of = |holder: Option<usize>, is_eligible: fn(&Pass) -> bool| {
            let rivals: Vec<usize> = match holder {
                Some(holder) if holder == changed => (0..self.passes.len()).collect(),
                _ => holder.into_iter().chain([changed]).collect(),
            };
            let eligible = rivals.into_iter().filter(|&index| is_eligible(&self.passes[index]));
            eligible.reduce(|best, next| {
                if self.passes[next].beats(&self.passes[best], problem) { next } else { best }
            })
        };
        let best = best_of(self.confirmed, |pass| pass.is_confirmed && !pass.is_refuted);
        let candidate = best_of(self.candidate, Pass::is_standing);
        (self.confirmed, self.candidate) = (best, candidate);
    }
}

impl Pass {
    fn is_standing(&self) -> bool {
        self.is_hopeful && !self.is_refuted
    }

    fn record(&mut self, trial: &Trial, problem: &Problem) {
        if trial.has_missed(problem) {
            (self.streak, self.runs) = (0, self.runs + 1);
            self.is_refuted |= trial.has_failed() && !problem.is_noisy();
        }
        if !trial.passed() {
            return;
        }
        (self.streak, self.runs, self.passes) = (self.streak + 1, self.runs + 1, self.passes + 1);
        self.has_had_its_streak |= self.streak > problem.confirmations();
        if let Some(value) = trial.objective(problem) {
            self.measurements += 1;
            let mean = self.objective.get_or_insert(value);
            *mean += (value - *mean) / self.measurements as f64;
        }
    }

    /// Whether its objective is better or, if they are equal, it is nearer to being confirmed.
    fn beats(&self, other: &Self, problem: &Problem) -> bool {
        let score = |pass: &Self| {
            let worth = pass.objective.zip(problem.sense()).map(|(value, sense)| sense * value);
            (worth, pass.is_confirmed, if pass.is_confirmed { 0 } else { pass.streak })
        };
        score(self) > score(other)
    }

    pub(crate) fn reaches_target(&self, problem: &Problem) -> bool {
        self.objective
            .zip(problem.target())
            .is_some_and(|(own, target)| problem.gain(own, target) >= 0.0)
    }
}
