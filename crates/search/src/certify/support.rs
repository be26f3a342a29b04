//! The support proof, under `furthest`: a few checks' normals surround a point at which all fail.
//!
//! Trials at junctions sharpen the facets between those checks until the proof succeeds.

use unknown_lp_furthest::{Attempt, Estimate, Fallback};
use unknown_lp_geometry::{Diagram, Halfspace};
use unknown_lp_model::OracleKind;
use unknown_lp_numbers::vector::distance;
use unknown_lp_proof::Proved;
use unknown_lp_worst_case::Hulls;

use super::junction::{Junction, Sampled};
use crate::Note;
use crate::coordinates::Position;
use crate::turn::{Guess, LEEWAY, Move, Turn};
use unknown_lp_surrogate::Models;
use unknown_lp_surrogate::linear::JointPlanes;

/// The first attempt at a proof is made when facets are known to this share of the tolerance.
const FIRST_ATTEMPT: f64 = 0.2;
/// After a short attempt, the next waits until the facets are this much sharper, at most and at least.
const SHARPER: [f64; 2] = [0.03, 0.6];
/// The shortfall that is assumed when an attempt could not measure it.
const UNMEASURED: f64 = 2.5;
/// Facets that are known more closely than this are rounding.
const SHARPEST: f64 = 1e-13;
/// After this many attempts that no unit normals explain, the cover takes over.
const MAX_CONTRADICTIONS: usize = 6;
/// Faces that are drawn for each trial. Of the junctions at their ends, a neglected one is taken, or
/// else the most uncertain.
const DRAWS: usize = 4;
/// How far the sampled system strays from the mean, in standard deviations.
const NOISE: f64 = 0.5;
/// Junctions keep this many standard deviations from the cells of checks outside the proof, whose names would
/// tell it nothing; but no further than the widest margin, which would crowd them out.
const MARGIN: f64 = 3.0;
const WIDEST_MARGIN: f64 = 0.01;
/// A trial stands for the apex within this share of the tolerance, and for a far probe within this
/// share of its distance. Smaller shares chase the estimate's every move.
const NEAR_APEX: f64 = 0.2;
const NEAR_PROBE: f64 = 0.01;
/// While the apex keeps moving, one trial in this many goes on without a trial there.
const APEX_STRIDE: usize = 4;
/// The weight of the latest trial in the running measure of uncertainty.
const SMOOTHING: f64 = 0.1;
/// Positions nearer than this are one trial.
const SAME: f64 = 1e-12;

/// A position, and the check that must be named there.
type Confirmation = (Vec<f64>, usize);

#[derive(Debug)]
pub(crate) struct SupportProver {
    /// A running geometric mean of the uncertainty at recent junctions.
    uncertainty: Option<f64>,
    /// The uncertainty at which to attempt the proof, as a share of the tolerance.
    attempt_at: f64,
    /// A proof, and the trials that must confirm it.
    held: Option<(Proved, Vec<Confirmation>)>,
    contradictions: usize,
}

impl Default for SupportProver {
    fn default() -> Self {
        Self { uncertainty: None, attempt_at: FIRST_ATTEMPT, held: None, contradictions: 0 }
    }
}

impl SupportProver {
    /// Whether the support proof applies, and more precision could still help it.
    pub(crate) fn may_help(&self, turn: &Turn) -> bool {
        turn.problem().effective_oracle() == OracleKind::Furthest
            && !turn.problem().has_steps()
            && self.contradictions < MAX_CONTRADICTIONS
            && !self.uncertainty.is_some_and(|uncertainty| uncertainty < SHARPEST)
    }

    /// A trial at a junction or, once the facets are sharp enough, an attempt at the proof.
    pub(crate) fn advance(&mut self, models: &mut Models, turn: &mut Turn) -> Option<Move> {
        models.hulls.update(turn.transcript);
        (0..DRAWS).find_map(|_| self.next(&models.joint, &models.hulls, turn))
    }

    /// The held proof once it is confirmed, or a trial that it still needs.
    pub(crate) fn confirm(&mut self, turn: &Turn) -> Option<Move> {
        let (transcript, (proved, wanted)) = (turn.transcript, self.held.take()?);
        let mut missing = Vec::new();
        for (position, check) in &wanted {
            match transcript.find(&transcript.domain().point(position, 0.0)?) {
                Some(trial) if transcript.trials()[trial].named() == Some(*check) => {}
                Some(_) => return None,
                None => missing.push(position.clone()),
            }
        }
        let is_idle =
            |position: &&Vec<f64>| turn.open.iter().all(|open| distance(open, position) > SAME);
        let Some(position) = missing.iter().find(is_idle).or(missing.first()) else {
            return Some(Move::Proved(proved));
        };
        self.held = Some((proved, wanted));
        turn.trial(&Guess::exactly(Position(position.clone())))
    }

    fn next(&mut self, joint: &JointPlanes, hulls: &Hulls, turn: &mut Turn) -> Option<Move> {
        let domain = turn.domain();
        let rows = joint.checks().iter().copied().zip(joint.model(0.0, &mut turn.random));
        let estimate = Estimate::new_with(domain, rows.collect(), turn.backend)?;
        let junctions = self.draw(joint, &estimate, turn);
        let least_certain =
            junctions.iter().max_by(|a, b| a.uncertainty.total_cmp(&b.uncertainty))?;
        let uncertainty = self.smoothed(least_certain.uncertainty);
        let relative = uncertainty / domain.problem().tolerance();
        if relative < self.attempt_at {
            let probes = noting(estimate.try_far_probes(domain), turn).unwrap_or_default();
            if let Some(position) = lacking(joint, &estimate, probes, turn) {
                return turn.trial(&Guess::exactly(Position(position)));
            }
            let attempt = noting(estimate.try_prove(turn.transcript, turn.backend), turn);
            self.take_in(attempt.unwrap_or(Attempt::Short(UNMEASURED)), relative);
            if self.held.is_some() {
                return self.confirm(turn);
            }
        }
        let neglected = junctions
            .iter()
            .find_map(|junction| junction.inward_if_neglected(uncertainty, joint, turn));
        let place = neglected.as_ref().unwrap_or(&least_certain.place);
        // A junction inside a hull would get a name that is already known.
        let guess = Guess {
            position: Position(joint.metric.position(place)),
            leeway: LEEWAY * least_certain.uncertainty / 4.0,
        };
        turn.trial_if(&guess, |position| hulls.gap(position) > LEEWAY * guess.leeway)
    }

    fn draw(&self, joint: &JointPlanes, estimate: &Estimate, turn: &mut Turn) -> Vec<Junction> {
        let block =
            |(check, _): &(usize, Halfspace)| joint.checks().iter().position(|c| c == check);
        let sampled = Sampled {
            joint,
            diagram: Diagram::furthest(joint.model(NOISE, &mut turn.random)),
            support: estimate.rows().iter().filter_map(block).collect(),
            margin: self
                .uncertainty
                .map_or(0.0, |uncertainty| (MARGIN * uncertainty).min(WIDEST_MARGIN)),
        };
        (0..DRAWS).filter_map(|_| sampled.junctions(turn)).flatten().collect()
    }

    fn smoothed(&mut self, latest: f64) -> f64 {
        let latest = latest.max(SHARPEST / 10.0);
        let uncertainty = self.uncertainty.get_or_insert(latest);
        *uncertainty *= (latest / *uncertainty).powf(SMOOTHING);
        *uncertainty
    }

    /// Holds a proof, or else sets the uncertainty for the next attempt, from that of this one.
    fn take_in(&mut self, attempt: Attempt, relative: f64) {
        let shortfall = match attempt {
            Attempt::Proved(proved, wanted) => return self.held = Some((proved, wanted)),
            Attempt::Short(shortfall) if shortfall.is_finite() => shortfall,
            Attempt::Short(_) => UNMEASURED,
            _ => {
                self.contradictions += 1;
                UNMEASURED
            }
        };
        self.attempt_at = relative * shortfall.recip().clamp(SHARPER[0], SHARPER[1]);
    }
}

/// The apex or a far probe, if no trial is near enough to it.
fn lacking(
    joint: &JointPlanes,
    estimate: &Estimate,
    probes: Vec<Vec<f64>>,
    turn: &Turn,
) -> Option<Vec<f64>> {
    let (domain, trials) = (turn.domain(), turn.transcript.trials());
    let is_new = |wanted: &[f64], within: f64| {
        let (answered, open) = (trials.iter().map(|trial| trial.position()), turn.open.iter());
        answered.chain(open.map(|open| &open[..])).all(|tried| distance(tried, wanted) > within)
    };
    let apex = joint.metric.position(estimate.apex());
    let narrowest = joint.metric.half_widths().iter().copied().fold(1.0, f64::min);
    let near = NEAR_APEX * narrowest * domain.problem().tolerance();
    if is_new(&apex, near) && !trials.len().is_multiple_of(APEX_STRIDE) {
        return Some(apex);
    }
    probes.into_iter().find(|probe| is_new(probe, NEAR_PROBE * distance(probe, &apex)))
}

fn noting<T>(step: Result<T, Fallback>, turn: &Turn) -> Option<T> {
    step.map_err(|fallback| turn.note(Note::of(fallback))).ok()
}
