//! Where each check is known to fail.

use unknown_lp_geometry::{Backend, Hull, Nearest, Solving};
use unknown_lp_model::{Transcript, Trial};

/// Leverage counts as a whole tolerance at this weight, which keeps trials' rounding across known
/// equalities below what a proof allows.
const MAX_LEVERAGE: f64 = 2000.0;
/// A hull is pruned to its corners when it has doubled, and has at least this many members.
const PRUNE_FROM: usize = 32;
/// In more dimensions than this, nearly every member is a corner, so pruning only costs time.
const PRUNE_UP_TO: usize = 6;
/// A member this near the hull of the others lies within it, but for rounding.
const INSIDE: f64 = 1e-14;

/// For each check, the hull of its failures, widened to a shadow by its known passes.
///
/// These are the framework's forbidden cones, where they meet the plane of the positions.
#[derive(Clone, Debug, Default)]
pub struct Hulls {
    by_check: Vec<Region>,
    backend: Solving,
}

#[derive(Clone, Debug, Default)]
struct Region {
    hull: Option<Hull>,
    /// The trials in the hull, in its order.
    members: Vec<usize>,
    corners: usize,
    /// How many of the transcript's trials it has seen.
    read: usize,
}

impl Hulls {
    /// No hulls yet. Their nearest points, and those of any cover by them, come from `backend`.
    pub fn new(backend: Solving) -> Self {
        Self { by_check: Vec::new(), backend }
    }

    /// Takes in the trials that a transcript has gained since the last call.
    pub fn update(&mut self, transcript: &Transcript) {
        self.by_check.resize_with(transcript.checks().len(), Region::default);
        for (check, region) in self.by_check.iter_mut().enumerate() {
            if transcript.is_plane(check) {
                region.update(check, transcript, &self.backend);
            }
        }
    }

    /// The nearest point of a check's hull, unless it has none. Its weights are on trials.
    pub fn nearest(&self, check: usize, position: &[f64]) -> Option<Nearest> {
        let region = self.by_check.get(check)?;
        let mut nearest = region.hull.as_ref()?.nearest_with(position, &self.backend)?;
        nearest.weights.iter_mut().for_each(|(member, _)| *member = region.members[*member]);
        Some(nearest)
    }

    /// Each check that has failed, and its hull's nearest point.
    pub fn around(&self, position: &[f64]) -> impl Iterator<Item = (usize, Nearest)> {
        (0..self.by_check.len())
            .filter_map(move |check| Some((check, self.nearest(check, position)?)))
    }

    /// The distance to the nearest hull: no larger ball passes here.
    pub fn gap(&self, position: &[f64]) -> f64 {
        self.around(position).map(|(_, nearest)| nearest.distance).fold(f64::INFINITY, f64::min)
    }
}

impl Region {
    fn update(&mut self, check: usize, transcript: &Transcript, backend: &dyn Backend) {
        let trials = transcript.trials();
        let passes = |trial: &Trial| transcript.passes(trial, check).filter(|_| trial.in_domain());
        let fresh = self.members.len();
        self.members
            .extend((self.read..trials.len()).filter(|&index| passes(&trials[index]).is_some()));
        self.read = trials.len();
        let has_failed =
            self.members[fresh..].iter().any(|&index| passes(&trials[index]) == Some(false));
        if self.hull.is_none() && !has_failed {
            return;
        }
        if self.members.len() >= PRUNE_FROM.max(2 * self.corners)
            && transcript.domain().dimension() <= PRUNE_UP_TO
        {
            self.prune(trials, |index| passes(&trials[index]), backend);
        }
        let domain = transcript.domain();
        let start = if self.hull.is_some() { fresh } else { 0 };
        let cost = domain.problem().tolerance() / MAX_LEVERAGE;
        let hull =
            self.hull.get_or_insert_with(|| Hull::new(domain.dimension()).with_leverage_cost(cost));
        for trial in self.members[start..].iter().map(|&index| &trials[index]) {
            if passes(trial) == Some(true) {
                hull.add_light(trial.position())
            } else {
                hull.add(trial.position())
            }
        }
    }

    /// Drops each member that lies among others with the same answer.
    fn prune(
        &mut self,
        trials: &[Trial],
        answer: impl Fn(usize) -> Option<bool>,
        backend: &dyn Backend,
    ) {
        let mut kept = Vec::new();
        for passed in [false, true] {
            let alike =
                self.members.iter().copied().filter(|&member| answer(member) == Some(passed));
            kept.extend(corners(alike, trials, backend));
        }
        kept.sort_unstable();
        self.members = kept;
        (self.corners, self.hull) = (self.members.len(), None);
    }
}

/// The trials that do not lie among the others. Dropping them as they come keeps each test small,
/// however many were imported at once.
fn corners(
    members: impl Iterator<Item = usize>,
    trials: &[Trial],
    backend: &dyn Backend,
) -> Vec<usize> {
    let position = |member: usize| trials[member].position();
    let hull_of = |members: &[usize]| {
        Hull::of(position(0).len(), members.iter().map(|&member| position(member)))
    };
    let is_within = |hull: &Hull, member| hull.distance_with(position(member), backend) < INSIDE;
    let drop_inner = |kept: &mut Vec<usize>| {
        for candidate in kept.clone() {
            let others: Vec<usize> =
                kept.iter().copied().filter(|&other| other != candidate).collect();
            if is_within(&hull_of(&others), candidate) {
                *kept = others;
            }
        }
    };
    let (mut kept, mut hull, mut pruned) = (Vec::new(), hull_of(&[]), 0);
    for member in members {
        if !is_within(&hull, member) {
            kept.push(member);
        }
        if kept.len() >= 2 * pruned.max(PRUNE_FROM) {
            drop_inner(&mut kept);
            (hull, pruned) = (hull_of(&kept), kept.len());
        }
    }
    drop_inner(&mut kept);
    kept
}
