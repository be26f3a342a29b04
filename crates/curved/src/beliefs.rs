//! All that is believed about a problem, kept in step with its transcript.

use std::collections::BTreeMap;

use unknown_lp_model::{Domain, OracleKind, Transcript, Trial};

use crate::features::{Features, Scales};
use crate::hypothesis::{Hypothesis, Noise};
use crate::regression::{Cost, Regression};
use crate::site::Observation;
use crate::space::Space;
use crate::surface::Surface;

/// The most checks with a belief. Past this, those that failed longest ago lose theirs.
const MAX_CHECKS: usize = 200;
/// Of the trials from before a belief is made, it reads at most about so many, as a fit is slow.
const MAX_BACKLOG: usize = 240;
/// Where the checker names one failed check by an unknown rule, the chance that another which also
/// fails goes unnamed.
const UNNAMED: f64 = 0.3;
/// The chance of a crash that has nothing to do with the setting, as one hypothesis has it.
const RANDOM_CRASHES: Noise = Noise { blur: 0.003, flake: 0.1 };
/// A hypothesis's prior counts as so many checks. Fewer lets checks follow each other sooner.
const INDEPENDENCE: f64 = 2.0;

/// Beliefs about the checks of a problem, its measured objective, and where its checker crashes.
///
/// They are estimates, which follow from the transcript alone.
#[derive(Clone, Debug)]
pub struct Beliefs {
    pub(crate) space: Space,
    pub(crate) scales: Scales,
    scope: Scope,
    /// The features of each answered trial, and of each skipped one.
    pub(crate) trials: Vec<Features>,
    /// For each answered trial, its index in `trials`.
    answered: Vec<usize>,
    skipped: usize,
    pub(crate) surfaces: BTreeMap<Cause, Surface>,
    pub(crate) regression: Regression,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Scope {
    AsDeclared,
    AllCurved,
    CrashesAlone,
}

/// A way in which a trial can miss.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Cause {
    /// A skipped trial fails this hidden check, and says nothing of the others.
    Crash,
    Check(usize),
}

impl Beliefs {
    /// Beliefs before any trial. Checks may be curved or noisy as far as the problem says so.
    pub fn new(domain: &Domain) -> Self {
        let (trials, answered, surfaces, regression) = Default::default();
        Self {
            space: Space::new(domain),
            scales: Scales::new(domain.problem().variables()),
            scope: Scope::AsDeclared,
            trials,
            answered,
            skipped: 0,
            surfaces,
            regression,
        }
    }

    /// Beliefs before any trial, in which every check may be curved.
    #[doc(hidden)]
    pub fn doubting_planes(domain: &Domain) -> Self {
        Self { scope: Scope::AllCurved, ..Self::new(domain) }
    }

    /// Beliefs that ignore the checks, so that to pass is only to get an answer.
    #[doc(hidden)]
    pub fn of_crashes(domain: &Domain) -> Self {
        Self { scope: Scope::CrashesAlone, ..Self::new(domain) }
    }

    /// Takes in what a transcript has gained since the last call, which must have had the same one.
    pub fn update(&mut self, transcript: &Transcript) {
        let fresh = self.answered.len()..transcript.trials().len();
        for trial in &transcript.trials()[fresh.clone()] {
            self.answered.push(self.trials.len());
            self.trials.push(self.scales.features(trial.point()));
        }
        for (cause, mut surface) in std::mem::take(&mut self.surfaces) {
            self.observe(cause, &mut surface, fresh.clone(), transcript);
            self.surfaces.insert(cause, surface);
        }
        if self.scope != Scope::CrashesAlone {
            self.add_surfaces(&transcript.trials()[fresh.clone()], transcript);
            self.observe_costs(fresh, transcript);
        }
        self.observe_crashes(transcript);
        self.surfaces.values_mut().for_each(|surface| surface.learn(&self.trials));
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
            weighed.iter().map(|(surface, chances)| surface.chance_at(&features, chances)).product()
        };
        points.into_iter().map(chance).collect()
    }

    /// Each surface, with the chances of its hypotheses. Checks tend to be alike, so a hypothesis
    /// that suits the others is likelier for each.
    pub(crate) fn weighed(&self) -> Vec<(&Surface, Vec<f64>)> {
        let alone: Vec<Vec<f64>> =
            self.surfaces.values().map(|surface| surface.chances(|_, kind| kind.weight)).collect();
        let mut popularity: Vec<(Hypothesis, f64)> = Vec::new();
        for (surface, chances) in self.surfaces.values().zip(&alone) {
            for (index, chance) in chances.iter().enumerate() {
                let kind = surface.classifier(index).hypothesis;
                match popularity.iter_mut().find(|(other, _)| *other == kind) {
                    Some((_, total)) => *total += chance,
                    None => popularity.push((kind, *chance)),
                }
            }
        }
        let mut weighed = Vec::new();
        for (surface, own) in self.surfaces.values().zip(&alone) {
            let prior = |index: usize, kind: &Hypothesis| {
                let all =
                    popularity.iter().find(|(other, _)| other == kind).map_or(0.0, |found| found.1);
                INDEPENDENCE * kind.weight + (all - own[index]).max(0.0)
            };
            weighed.push((surface, surface.chances(prior)));
        }
        weighed
    }

    fn observe(
        &self,
        cause: Cause,
        surface: &mut Surface,
        trials: impl Iterator<Item = usize>,
        transcript: &Transcript,
    ) {
        let is_ordered = transcript.problem().oracle() == OracleKind::First;
        for index in trials {
            let passes = match cause {
                Cause::Crash => Some(true),
                Cause::Check(check) => transcript.passes(&transcript.trials()[index], check),
            };
            let trial = self.answered[index];
            surface.observe(match passes {
                Some(passed) => Some(Observation { trial, passed, doubt: 0.0 }),
                None if is_ordered => None,
                None => Some(Observation { trial, passed: true, doubt: UNNAMED }),
            });
        }
    }

    /// Gives a belief to each check that has just failed for the first time.
    fn add_surfaces(&mut self, fresh: &[Trial], transcript: &Transcript) {
        let mut failed: Vec<Cause> = Vec::new();
        for &check in fresh.iter().rev().flat_map(Trial::failed) {
            if failed.len() < MAX_CHECKS && !failed.contains(&Cause::Check(check)) {
                failed.push(Cause::Check(check));
            }
        }
        for &cause in &failed {
            if !self.surfaces.contains_key(&cause) {
                let surface = self.new_surface(cause, transcript);
                self.surfaces.insert(cause, surface);
            }
        }
        while self.surfaces.len() > MAX_CHECKS {
            let idlest = self.surfaces.iter().min_by_key(|(_, surface)| surface.last_failure());
            let Some((&idlest, _)) = idlest else { break };
            self.surfaces.remove(&idlest);
        }
    }

    fn new_surface(&self, cause: Cause, transcript: &Transcript) -> Surface {
        let problem = transcript.problem();
        let noises = if problem.is_noisy() { &Noise::KINDS[..] } else { &[Noise::NONE] };
        let (hypotheses, hints) = match cause {
            Cause::Crash => {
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
        let mut surface = Surface::new(&hypotheses, &self.scales, hints.as_deref());
        self.observe(cause, &mut surface, backlog(transcript.trials().len()), transcript);
        surface
    }

    fn observe_crashes(&mut self, transcript: &Transcript) {
        for point in &transcript.skipped()[self.skipped..] {
            let crash = self.surfaces.remove(&Cause::Crash);
            let mut crash = crash.unwrap_or_else(|| self.new_surface(Cause::Crash, transcript));
            crash.observe(Some(Observation {
                trial: self.trials.len(),
                passed: false,
                doubt: 0.0,
            }));
            self.surfaces.values_mut().for_each(|surface| surface.observe(None));
            self.surfaces.insert(Cause::Crash, crash);
            self.trials.push(self.scales.features(point));
        }
        self.skipped = transcript.skipped().len();
    }

    fn observe_costs(&mut self, fresh: std::ops::Range<usize>, transcript: &Transcript) {
        let (trials, sense) = (transcript.trials(), transcript.problem().sense().unwrap_or(1.0));
        let cost = |index: usize| {
            Some(Cost { trial: self.answered[index], value: -sense * trials[index].measured()? })
        };
        self.regression.costs.extend(fresh.filter_map(cost));
        let passes = (0..trials.len()).filter(|&index| trials[index].passed()).filter_map(cost);
        let best = passes.min_by(|a, b| a.value.total_cmp(&b.value)).map(|cost| cost.trial);
        self.regression.learn(&self.scales, &self.trials, best);
    }
}

/// The trials that a new belief reads: the first few, the latest, and some of those between.
fn backlog(count: usize) -> impl Iterator<Item = usize> {
    let third = MAX_BACKLOG / 3;
    let stride = count.saturating_sub(2 * third).div_ceil(third).max(1);
    (0..count).filter(move |&index| index < third || index + third >= count || index % stride == 0)
}
