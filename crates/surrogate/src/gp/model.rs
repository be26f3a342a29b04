//! The models of a whole problem, kept in step with its transcript.

use std::collections::{BTreeMap, BTreeSet};

use unknown_lp_model::{Domain, OracleKind, Status, Transcript, Trial};
use unknown_lp_numbers::vector::scaled;

use super::edge::{Cause, Edge};
use super::features::{Features, Scales};
use super::hypothesis::{Hypothesis, Noise};
use super::regression::{Fit, Survey};
use super::site::Observation;

use super::ensemble::Ensemble;

/// The most checks with a posterior. Past this, those that failed longest ago lose theirs.
const MAX_CHECKS: usize = 200;
/// Of the trials from before a posterior is made, it reads at most about so many, as a fit is slow.
const MAX_BACKLOG: usize = 240;
/// Where the checker names one failed check by an unknown rule, the chance that another which also
/// fails goes unnamed.
const UNNAMED: f64 = 0.3;
/// The chance of a crash that has nothing to do with the setting, as one hypothesis has it.
const RANDOM_CRASHES: Noise = Noise { blur: 0.003, flake: 0.1 };
/// A hypothesis's prior counts as so many checks. Fewer lets checks follow each other sooner.
const INDEPENDENCE: f64 = 2.0;
/// The change in a fit's level over which its warp's slope is taken.
const NUDGE: f64 = 1e-6;

/// Posteriors of the checks of a problem, its readings and measured objective, and where its checker crashes.
///
/// They are estimates, which follow from the transcript alone.
#[derive(Clone, Debug)]
pub struct Model {
    /// The map from points to features.
    pub scales: Scales,
    scope: Scope,
    /// The features of each answered trial, and of each skipped one.
    pub trials: Vec<Features>,
    /// For each answered trial, its index in `trials`.
    answered: Vec<usize>,
    skipped: usize,
    ensembles: BTreeMap<Cause, Ensemble>,
    /// Where a window is wanted: a check that has never failed, and so has only passes to go by.
    unseen: Option<Ensemble>,
    /// Each reading's fit, and the levels between which it passes.
    readings: Vec<Option<(Fit, [f64; 2])>>,
    /// The trial that is best so far, around which the fits are surest.
    lead: Option<usize>,
}

/// What a [`Model`] takes the checks to be.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scope {
    /// Curved or noisy as far as the problem says so.
    AsDeclared,
    /// Possibly curved, whatever the problem says.
    AllCurved,
    /// Ignored, so that to pass is only to get an answer.
    CrashesAlone,
}

impl Model {
    /// The model before any trial.
    pub fn new(domain: &Domain, scope: Scope) -> Self {
        let (trials, answered, ensembles, unseen, readings, lead) = Default::default();
        Self {
            scales: Scales::new(domain.problem().variables()),
            scope,
            trials,
            answered,
            skipped: 0,
            ensembles,
            unseen,
            readings,
            lead,
        }
    }

    /// Takes in what a transcript has gained since the last call, which must have had the same one.
    pub fn updated(&mut self, transcript: &Transcript) -> &Self {
        let fresh = self.answered.len()..transcript.trials().len();
        for trial in &transcript.trials()[fresh.clone()] {
            self.answered.push(self.trials.len());
            self.trials.push(self.scales.features(trial.point()));
        }
        for (cause, mut ensemble) in std::mem::take(&mut self.ensembles) {
            self.observe(cause, &mut ensemble, fresh.clone(), transcript);
            self.ensembles.insert(cause, ensemble);
        }
        if self.scope != Scope::CrashesAlone {
            self.add_ensembles(&transcript.trials()[fresh.clone()], transcript);
        }
        if self.scope != Scope::CrashesAlone && !fresh.is_empty() {
            self.fit_readings(transcript);
        }
        self.observe_crashes(transcript);
        self.ensembles.values_mut().for_each(|ensemble| ensemble.learn(&self.trials));
        self
    }

    /// An estimate of the chance that a trial at a point passes, noise aside.
    pub fn chance_of_passing(&self, point: &[f64]) -> f64 {
        self.chances_of_passing([point]).iter().sum()
    }

    /// The same for many points, at less cost for each.
    pub fn chances_of_passing<'a>(&self, points: impl IntoIterator<Item = &'a [f64]>) -> Vec<f64> {
        let weighed = self.weighed();
        let chance = |point: &[f64]| {
            let features = self.scales.features(point);
            let checks =
                weighed.iter().map(|(ensemble, chances)| ensemble.chance_at(&features, chances));
            let readings = self
                .readings()
                .map(|(_, fit, ends)| fit.belief(&features, false).log_chance_between(ends).exp());
            checks.chain(readings).product()
        };
        points.into_iter().map(chance).collect()
    }

    /// The same for one check, unless it has never failed.
    pub fn chances_of_check<'a>(
        &self,
        check: usize,
        points: impl IntoIterator<Item = &'a [f64]>,
    ) -> Option<Vec<f64>> {
        let place = self.ensembles.keys().position(|cause| *cause == Cause::Check(check))?;
        let (ensemble, chances) = self.weighed().swap_remove(place);
        let chance = |point: &[f64]| ensemble.chance_at(&self.scales.features(point), &chances);
        Some(points.into_iter().map(chance).collect())
    }

    /// Each reading that has had a number: its index, its fit, and the levels between which it passes.
    pub fn readings(&self) -> impl Iterator<Item = (usize, &Fit, [f64; 2])> {
        let each = self.readings.iter().enumerate();
        each.filter_map(|(index, reading)| reading.as_ref().map(|(fit, ends)| (index, fit, *ends)))
    }

    /// How fast the measured objective gets better with each of a point's values.
    pub fn objective_slopes(&self, transcript: &Transcript, point: &[f64]) -> Option<Vec<f64>> {
        let problem = transcript.problem();
        let (fit, _) = self.readings.get(problem.reading(problem.measured()?)?)?.as_ref()?;
        let belief = fit.belief(&self.scales.features(point), true);
        let rate =
            problem.sense()? * (fit.value(belief.mean + NUDGE) - fit.value(belief.mean)) / NUDGE;
        Some(scaled(&self.scales.chain(fit.scale(), point, &belief.gradients[0]), rate))
    }

    /// The broad trend of the measured objective.
    pub fn trend(&self, transcript: &Transcript) -> Option<Fit> {
        let problem = transcript.problem();
        let trials = self.answered.iter().map(|&index| &self.trials[index]).enumerate().collect();
        Survey { transcript, scales: &self.scales, trials, focus: None }
            .trend(problem.reading(problem.measured()?)?)
    }

    /// Every way in which a trial can miss. Call [`expect_the_unseen`](Self::expect_the_unseen) first.
    pub fn edges(&self, transcript: &Transcript) -> Vec<Edge<'_>> {
        let (problem, scales) = (transcript.problem(), &self.scales);
        let mut edges = Vec::new();
        for (check, end) in problem.ends().iter().enumerate() {
            if let Some(Some((fit, levels))) = self.readings.get(end.reading) {
                let level = levels[usize::from(end.sign < 0.0)];
                let edge =
                    || Edge::of_reading(check, fit, [level, end.sign], scales, problem.is_noisy());
                edges.extend(level.is_finite().then(edge));
            }
        }
        for (&cause, (ensemble, chances)) in self.ensembles.keys().zip(self.weighed()) {
            edges.push(Edge::of_signs(cause, (ensemble, &chances), scales, problem.is_noisy()));
        }
        if let Some(unseen) = &self.unseen {
            edges.push(Edge::of_signs(
                Cause::Unseen,
                (unseen, &unseen.chances(|_, kind| kind.weight)),
                scales,
                false,
            ));
        }
        edges
    }

    /// Models the checks that have never failed, if there may be some, since those may still fail
    /// where no trial has been.
    pub fn expect_the_unseen(&mut self, transcript: &Transcript) -> &Self {
        self.updated(transcript);
        let problem = transcript.problem();
        let may_exist = match problem.checks() {
            Some(_) => transcript
                .marks()
                .any(|(check, _)| !self.ensembles.contains_key(&Cause::Check(check))),
            None => problem.ends().is_empty() || transcript.marks().next().is_some(),
        };
        let mut unseen = self.unseen.take().filter(|_| may_exist);
        if may_exist {
            let unseen = unseen
                .get_or_insert_with(|| Ensemble::new(&[Hypothesis::unseen()], &self.scales, None));
            let last = unseen.observations().last().map(|observation| observation.trial);
            let fresh =
                backlog(self.answered.len()).filter(|&index| Some(self.answered[index]) > last);
            self.observe(Cause::Unseen, unseen, fresh, transcript);
            unseen.learn(&self.trials);
        }
        self.unseen = unseen;
        self
    }

    /// The trials that gave some reading a value so wild that its fit leaves it out.
    pub fn wild_trials(&self) -> BTreeSet<usize> {
        self.readings().flat_map(|(_, fit, _)| fit.wild.iter().copied()).collect()
    }

    /// The best pass or, without one, the trial that came nearest.
    pub fn lead<'a>(&self, transcript: &'a Transcript) -> Option<&'a Trial> {
        transcript.trials().get(self.lead?)
    }

    /// The chance at a point of all that no reading shows: the other checks, and getting an answer.
    pub fn chance_apart_from_readings(&self, point: &[f64]) -> f64 {
        let features = self.scales.features(point);
        self.weighed()
            .iter()
            .map(|(ensemble, chances)| ensemble.chance_at(&features, chances))
            .product()
    }

    /// The model of crashes if there have been any, and then of each check that has failed.
    pub fn ensembles(&self) -> impl DoubleEndedIterator<Item = &Ensemble> + ExactSizeIterator {
        self.ensembles.values()
    }

    /// Each ensemble, with the chances of its hypotheses. Checks tend to be alike, so a hypothesis
    /// that suits the others is likelier for each.
    pub fn weighed(&self) -> Vec<(&Ensemble, Vec<f64>)> {
        let alone: Vec<Vec<f64>> = self
            .ensembles
            .values()
            .map(|ensemble| ensemble.chances(|_, kind| kind.weight))
            .collect();
        let mut popularity: Vec<(Hypothesis, f64)> = Vec::new();
        for (ensemble, chances) in self.ensembles.values().zip(&alone) {
            for (index, chance) in chances.iter().enumerate() {
                let kind = ensemble.classifier(index).hypothesis;
                match popularity.iter_mut().find(|(other, _)| *other == kind) {
                    Some((_, total)) => *total += chance,
                    None => popularity.push((kind, *chance)),
                }
            }
        }
        let mut weighed = Vec::new();
        for (ensemble, own) in self.ensembles.values().zip(&alone) {
            let prior = |index: usize, kind: &Hypothesis| {
                let all =
                    popularity.iter().find(|(other, _)| other == kind).map_or(0.0, |found| found.1);
                INDEPENDENCE * kind.weight + (all - own[index]).max(0.0)
            };
            weighed.push((ensemble, ensemble.chances(prior)));
        }
        weighed
    }

    fn observe(
        &self,
        cause: Cause,
        ensemble: &mut Ensemble,
        trials: impl Iterator<Item = usize>,
        transcript: &Transcript,
    ) {
        let is_ordered = transcript.problem().oracle() == OracleKind::First;
        for index in trials {
            let passes = match cause {
                Cause::Crash => {
                    Some(!transcript.trials()[index].lacks_a_reading(transcript.problem()))
                }
                Cause::Check(check) => transcript.passes(&transcript.trials()[index], check),
                Cause::Unseen => {
                    let trial = &transcript.trials()[index];
                    (trial.passed() || trial.status(usize::MAX) == Status::Passed).then_some(true)
                }
            };
            let trial = self.answered[index];
            ensemble.observe(match passes {
                Some(passed) => Some(Observation { trial, passed, label_noise: 0.0 }),
                None if is_ordered
                    || cause == Cause::Unseen
                    || !transcript.trials()[index].follows_oracle() =>
                {
                    None
                }
                None => Some(Observation { trial, passed: true, label_noise: UNNAMED }),
            });
        }
    }

    /// Gives a posterior to each check that has no reading, and has just failed for the first time.
    fn add_ensembles(&mut self, fresh: &[Trial], transcript: &Transcript) {
        let problem = transcript.problem();
        let lacks_a_reading = fresh.iter().any(|trial| trial.lacks_a_reading(problem));
        let mut failed = Vec::from_iter(lacks_a_reading.then_some(Cause::Crash));
        let failures = fresh.iter().rev().flat_map(Trial::failed);
        for &check in failures.filter(|&&check| check >= problem.ends().len()) {
            if failed.len() < MAX_CHECKS && !failed.contains(&Cause::Check(check)) {
                failed.push(Cause::Check(check));
            }
        }
        for &cause in &failed {
            if !self.ensembles.contains_key(&cause) {
                let ensemble = self.new_ensemble(cause, transcript);
                self.ensembles.insert(cause, ensemble);
            }
        }
        while self.ensembles.len() > MAX_CHECKS {
            let idlest = self.ensembles.iter().min_by_key(|(_, ensemble)| ensemble.last_failure());
            let Some((&idlest, _)) = idlest else { break };
            self.ensembles.remove(&idlest);
        }
    }

    fn new_ensemble(&self, cause: Cause, transcript: &Transcript) -> Ensemble {
        let problem = transcript.problem();
        let noises = if problem.is_noisy() { &Noise::KINDS[..] } else { &[Noise::NONE] };
        let (hypotheses, hints) = match cause {
            Cause::Crash | Cause::Unseen => {
                (Hypothesis::all(&self.scales, true, &[Noise::NONE, RANDOM_CRASHES]), None)
            }
            Cause::Check(check) => {
                let name = &transcript.checks()[check];
                let may_curve = self.scope == Scope::AllCurved
                    || problem.may_curve(name)
                    || self.scales.has_choices();
                (Hypothesis::all(&self.scales, may_curve, noises), problem.hints(name))
            }
        };
        let mut ensemble = Ensemble::new(&hypotheses, &self.scales, hints.as_deref());
        self.observe(cause, &mut ensemble, backlog(transcript.trials().len()), transcript);
        ensemble
    }

    fn fit_readings(&mut self, transcript: &Transcript) {
        let problem = transcript.problem();
        if problem.readings().is_empty() {
            return;
        }
        let lead = transcript.lead();
        let trials = self.answered.iter().map(|&index| &self.trials[index]).enumerate().collect();
        let focus = lead.map(|lead| &self.trials[self.answered[lead]]);
        let fits = Survey { transcript, scales: &self.scales, trials, focus }.fit_each();
        let with_ends = |(reading, fit): (usize, Option<Fit>)| {
            fit.map(|fit| {
                let ends = fit.passing_levels(problem.limits().get(reading));
                (fit, ends)
            })
        };
        (self.readings, self.lead) = (fits.into_iter().enumerate().map(with_ends).collect(), lead);
    }

    fn observe_crashes(&mut self, transcript: &Transcript) {
        for point in &transcript.skipped()[self.skipped..] {
            let crash = self.ensembles.remove(&Cause::Crash);
            let mut crash = crash.unwrap_or_else(|| self.new_ensemble(Cause::Crash, transcript));
            crash.observe(Some(Observation {
                trial: self.trials.len(),
                passed: false,
                label_noise: 0.0,
            }));
            self.ensembles.values_mut().for_each(|ensemble| ensemble.observe(None));
            self.ensembles.insert(Cause::Crash, crash);
            self.trials.push(self.scales.features(point));
        }
        self.skipped = transcript.skipped().len();
    }
}

/// The trials that a new posterior reads: the first few, the latest, and some of those between.
fn backlog(count: usize) -> impl Iterator<Item = usize> {
    let third = MAX_BACKLOG / 3;
    let stride = count.saturating_sub(2 * third).div_ceil(third).max(1);
    (0..count).filter(move |&index| index < third || index + third >= count || index % stride == 0)
}
