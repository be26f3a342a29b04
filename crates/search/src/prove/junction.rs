//! Trials for the support proof: at junctions of the diagram, where one name sharpens many facets.

use unknown_lp_furthest::{Attempt, Estimate};
use unknown_lp_geometry::{Diagram, Halfspace, Simplex};
use unknown_lp_numbers::vector::{distance, largest, scaled};
use unknown_lp_proof::Proved;

use super::Offer;
use crate::belief::Joint;
use crate::hunt::{Guess, LEEWAY, Scene};

/// The first attempt at a proof is made when facets are known to this share of the tolerance.
const FIRST_ATTEMPT: f64 = 0.2;
/// After a short attempt, the next waits until the facets are this much sharper, at least and at most.
const SHARPER: [f64; 2] = [0.8, 0.03];
/// Facets that are known more closely than this are rounding.
const SHARPEST: f64 = 1e-13;
/// Junctions that are drawn for each trial, of which the most doubtful is taken.
const DRAWS: usize = 4;
/// How far the sampled system strays from the mean, in standard deviations.
const NOISE: f64 = 0.5;
/// While the apex keeps moving, one trial in this many goes on without a trial there.
const APEX_STRIDE: usize = 4;
/// The weight of the latest trial in the running measure of doubt.
const SMOOTHING: f64 = 0.1;

/// A position, and the check that must be named there.
type Confirmation = (Vec<f64>, usize);

#[derive(Debug)]
pub(crate) struct Junctions {
    /// A running mean of the logarithm of the doubt at recent junctions.
    log_doubt: Option<f64>,
    /// The doubt at which to attempt the proof, as a share of the tolerance.
    attempt_at: f64,
    /// A proof, and the trials that must confirm it.
    held: Option<(Proved, Vec<Confirmation>)>,
    contradictions: usize,
}

impl Default for Junctions {
    fn default() -> Self {
        Self { log_doubt: None, attempt_at: FIRST_ATTEMPT, held: None, contradictions: 0 }
    }
}

impl Junctions {
    /// Whether more precision cannot help.
    pub(crate) fn is_spent(&self) -> bool {
        self.contradictions > 5
            || self.log_doubt.is_some_and(|log_doubt| log_doubt.exp() < SHARPEST)
    }

    /// The held proof once it is confirmed, or a trial that it still needs.
    pub(crate) fn confirm(&mut self, scene: &Scene) -> Option<Offer> {
        let (transcript, (proved, wanted)) = (scene.transcript, self.held.take()?);
        let mut missing = Vec::new();
        for (position, check) in &wanted {
            match transcript.find(&transcript.domain().point(position, 0.0)?) {
                Some(trial) if transcript.trials()[trial].failed() == [*check] => {}
                Some(_) => return None,
                None => missing.push(position),
            }
        }
        let is_idle =
            |position: &&&Vec<f64>| scene.open.iter().all(|open| distance(open, position) > 1e-12);
        let Some(&position) = missing.iter().find(is_idle).or(missing.first()) else {
            return Some(Offer::Proved(proved));
        };
        let guess = Guess { position: position.clone(), leeway: 0.0 };
        self.held = Some((proved, wanted));
        Some(Offer::Try(guess))
    }

    pub(crate) fn offer(&mut self, joint: &Joint, scene: &mut Scene) -> Option<Offer> {
        let (transcript, domain) = (scene.transcript, scene.transcript.domain());
        let (mean, sampled) =
            (joint.model(0.0, &mut scene.random), joint.model(NOISE, &mut scene.random));
        let estimate = Estimate::new(domain, joint.checks().iter().copied().zip(mean).collect())?;
        let blocks: Vec<usize> = estimate
            .rows()
            .iter()
            .filter_map(|(check, _)| joint.checks().iter().position(|c| c == check))
            .collect();

        let (diagram, margin) = (
            Diagram::furthest(sampled),
            self.log_doubt.map_or(0.0, |log_doubt| (3.0 * log_doubt.exp()).min(0.01)),
        );
        let draws: Vec<_> =
            (0..DRAWS).filter_map(|_| junction(joint, &diagram, &blocks, margin, scene)).collect();
        let (best, doubt) = largest(draws.iter().map(|(_, doubt)| *doubt))?;
        let log_doubt = self.log_doubt.get_or_insert(doubt.ln());
        *log_doubt += SMOOTHING * (doubt.max(SHARPEST / 10.0).ln() - *log_doubt);
        let relative = log_doubt.exp() / domain.problem().tolerance();
        if relative < self.attempt_at {
            if let Some(position) = lacking(joint, &estimate, scene) {
                return Some(Offer::Try(Guess { position, leeway: 0.0 }));
            }
            let attempt = estimate.prove(transcript);
            let shortfall = match attempt {
                Attempt::Proved(proved, wanted) => {
                    self.held = Some((proved, wanted));
                    return self.confirm(scene);
                }
                Attempt::Short(shortfall) if shortfall.is_finite() => shortfall,
                Attempt::Short(_) => 3.0,
                _ => {
                    self.contradictions += 1;
                    2.0
                }
            };
            self.attempt_at = relative * (1.5 / shortfall).clamp(SHARPER[1], SHARPER[0]);
        }
        Some(Offer::Try(Guess {
            position: joint.metric.position(&draws[best].0),
            leeway: LEEWAY * doubt / 4.0,
        }))
    }
}

/// The apex or a far probe, if no trial is near enough to it.
fn lacking(joint: &Joint, estimate: &Estimate, scene: &Scene) -> Option<Vec<f64>> {
    let (domain, apex) = (scene.transcript.domain(), joint.metric.position(estimate.apex()));
    let narrowest = joint.metric.half_widths().iter().copied().fold(1.0, f64::min);
    let tried = || {
        scene
            .transcript
            .trials()
            .iter()
            .map(|trial| trial.position())
            .chain(scene.open.iter().map(Vec::as_slice))
    };
    let is_new =
        |wanted: &[f64], within: f64| tried().all(|tried| distance(tried, wanted) > within);
    if is_new(&apex, 0.2 * narrowest * domain.problem().tolerance())
        && !scene.transcript.trials().len().is_multiple_of(APEX_STRIDE)
    {
        return Some(apex);
    }
    estimate
        .far_probes(domain)
        .into_iter()
        .find(|probe| is_new(probe, 0.01 * distance(probe, &apex)))
}

/// A place far out at which many rows of the proof tie in the sampled system, and the doubt about that.
fn junction(
    joint: &Joint,
    diagram: &Diagram,
    blocks: &[usize],
    margin: f64,
    scene: &mut Scene,
) -> Option<(Vec<f64>, f64)> {
    let (n, random) = (scene.region.dimension(), &mut scene.random);
    let mut order = blocks.to_vec();
    random.shuffle(&mut order);
    let (&own, rivals) = order.split_first()?;
    let reach = (n + 1) as f64;
    let mut cell = Simplex::within(vec![reach; n]);
    joint
        .metric
        .walls_within(scene.transcript.domain(), reach)
        .iter()
        .for_each(|wall| cell.add(wall));
    for rival in (0..diagram.sites()).filter(|&rival| rival != own) {
        // A name from outside the proof would tell it nothing, so keep away from those.
        let side = diagram.bisector(own, rival)?;
        cell.add(&Halfspace::new(
            side.normal,
            side.offset + if blocks.contains(&rival) { 0.0 } else { margin },
        ));
    }
    let direction = random.direction(n);
    let with_ties = |mut cell: Simplex, rivals: &[usize]| {
        rivals
            .iter()
            .filter_map(|&rival| diagram.bisector(rival, own))
            .for_each(|side| cell.add(&side));
        let ends = [1.0, -1.0]
            .map(|way| cell.maximize(&scaled(&direction, way)).ok().map(|end| end.point));
        Some((cell, [ends[0].clone()?, ends[1].clone()?]))
    };
    let mut tied = rivals[..rivals.len().min(n.max(2) - 1)].to_vec();
    let mut found = with_ties(cell.clone(), &tied);
    if found.is_none() {
        tied.clear();
        for &rival in rivals {
            if let Some(tighter) = (tied.len() + 1 < n.max(2))
                .then(|| {
                    with_ties(found.as_ref().map_or(&cell, |found| &found.0).clone(), &[rival])
                })
                .flatten()
            {
                found = Some(tighter);
                tied.push(rival);
            }
        }
    }
    let doubt = |place: &[f64]| {
        tied.iter().take(3).map(|&rival| joint.doubt([own, rival], place)).fold(0.0, f64::max)
    };
    found?
        .1
        .into_iter()
        .map(|end| (doubt(&end), end))
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(doubt, end)| (end, doubt))
}
