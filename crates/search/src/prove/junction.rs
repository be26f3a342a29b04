//! Trials for the support proof: at junctions of the diagram, where one name sharpens many facets.

use unknown_lp_furthest::{Attempt, Estimate};
use unknown_lp_geometry::{Diagram, Halfspace, Simplex};
use unknown_lp_numbers::vector::{distance, scaled};
use unknown_lp_proof::Proved;
use unknown_lp_worst_case::Hulls;

use super::Offer;
use crate::belief::Joint;
use crate::hunt::{Guess, LEEWAY, Scene};
use crate::moves::Move;

/// The first attempt at a proof is made when facets are known to this share of the tolerance.
const FIRST_ATTEMPT: f64 = 0.2;
/// After a short attempt, the next waits until the facets are this much sharper, at most and at least.
const SHARPER: [f64; 2] = [0.03, 0.8];
/// An attempt's shortfall overstates the sharpening that it needs by about this factor.
const OVERSTATED: f64 = 1.5;
/// The shortfall that is assumed when an attempt could not measure it.
const UNMEASURED: f64 = 2.5;
/// Facets that are known more closely than this are rounding.
const SHARPEST: f64 = 1e-13;
/// After this many attempts that no unit normals explain, the cover takes over.
const MAX_CONTRADICTIONS: usize = 6;
/// Junctions that are drawn for each trial, of which the most doubtful is taken.
const DRAWS: usize = 4;
/// A junction's doubt is that of so many of its ties. More cost time, and say the same.
const TIES_WEIGHED: usize = 3;
/// How far the sampled system strays from the mean, in standard deviations.
const NOISE: f64 = 0.5;
/// Junctions keep this many doubts from the cells of checks outside the proof, whose names would
/// tell it nothing; but no further than the widest margin, which would crowd them out.
const MARGIN: f64 = 3.0;
const WIDEST_MARGIN: f64 = 0.01;
/// A trial stands for the apex within this share of the tolerance, and for a far probe within this
/// share of its distance. Smaller shares chase the estimate's every move.
const NEAR_APEX: f64 = 0.2;
const NEAR_PROBE: f64 = 0.01;
/// While the apex keeps moving, one trial in this many goes on without a trial there.
const APEX_STRIDE: usize = 4;
/// The weight of the latest trial in the running measure of doubt.
const SMOOTHING: f64 = 0.1;
/// Positions nearer than this are one trial.
const SAME: f64 = 1e-12;

/// A position, and the check that must be named there.
type Confirmation = (Vec<f64>, usize);

#[derive(Debug)]
pub(crate) struct Junctions {
    /// A running geometric mean of the doubt at recent junctions.
    doubt: Option<f64>,
    /// The doubt at which to attempt the proof, as a share of the tolerance.
    attempt_at: f64,
    /// A proof, and the trials that must confirm it.
    held: Option<(Proved, Vec<Confirmation>)>,
    contradictions: usize,
}

impl Default for Junctions {
    fn default() -> Self {
        Self { doubt: None, attempt_at: FIRST_ATTEMPT, held: None, contradictions: 0 }
    }
}

impl Junctions {
    /// Whether more precision cannot help.
    pub(crate) fn is_spent(&self) -> bool {
        self.contradictions >= MAX_CONTRADICTIONS
            || self.doubt.is_some_and(|doubt| doubt < SHARPEST)
    }

    /// The held proof once it is confirmed, or a trial that it still needs.
    pub(crate) fn confirm(&mut self, scene: &Scene) -> Option<Offer> {
        let (transcript, (proved, wanted)) = (scene.transcript, self.held.take()?);
        let mut missing = Vec::new();
        for (position, check) in &wanted {
            match transcript.find(&transcript.domain().point(position, 0.0)?) {
                Some(trial) if transcript.trials()[trial].failed() == [*check] => {}
                Some(_) => return None,
                None => missing.push(position.clone()),
            }
        }
        let is_idle =
            |position: &&Vec<f64>| scene.open.iter().all(|open| distance(open, position) > SAME);
        let Some(position) = missing.iter().find(is_idle).or(missing.first()) else {
            return Some(Offer::Proved(proved));
        };
        self.held = Some((proved, wanted));
        Some(Offer::Try(Guess::exactly(position.clone())))
    }

    /// A junction or, once the facets are sharp enough, what an attempt at the proof leads to.
    pub(crate) fn next(&mut self, joint: &Joint, hulls: &Hulls, scene: &mut Scene) -> Option<Move> {
        let domain = scene.transcript.domain();
        let rows = joint.checks().iter().copied().zip(joint.model(0.0, &mut scene.random));
        let estimate = Estimate::new(domain, rows.collect())?;
        let (place, doubt) = self.most_doubtful(joint, &estimate, scene)?;
        let relative = self.smoothed(doubt) / domain.problem().tolerance();
        if relative < self.attempt_at {
            if let Some(position) = lacking(joint, &estimate, scene) {
                return scene.settle(&Guess::exactly(position), |_| true);
            }
            self.take_in(estimate.prove(scene.transcript), relative);
            if self.held.is_some() {
                return self.confirm(scene)?.into_move(scene);
            }
        }
        // A junction inside a hull would get a name that is already known.
        let guess = Guess { position: joint.metric.position(&place), leeway: LEEWAY * doubt / 4.0 };
        scene.settle(&guess, |position| hulls.gap(position) > LEEWAY * guess.leeway)
    }

    fn most_doubtful(
        &self,
        joint: &Joint,
        estimate: &Estimate,
        scene: &mut Scene,
    ) -> Option<(Vec<f64>, f64)> {
        let block =
            |(check, _): &(usize, Halfspace)| joint.checks().iter().position(|c| c == check);
        let sampled = Sampled {
            joint,
            diagram: Diagram::furthest(joint.model(NOISE, &mut scene.random)),
            support: estimate.rows().iter().filter_map(block).collect(),
            margin: self.doubt.map_or(0.0, |doubt| (MARGIN * doubt).min(WIDEST_MARGIN)),
        };
        (0..DRAWS).filter_map(|_| sampled.junction(scene)).max_by(|a, b| a.1.total_cmp(&b.1))
    }

    fn smoothed(&mut self, latest: f64) -> f64 {
        let latest = latest.max(SHARPEST / 10.0);
        let doubt = self.doubt.get_or_insert(latest);
        *doubt *= (latest / *doubt).powf(SMOOTHING);
        *doubt
    }

    /// Holds a proof, or else sets the doubt for the next attempt, from that of this one.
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
        self.attempt_at = relative * (OVERSTATED / shortfall).clamp(SHARPER[0], SHARPER[1]);
    }
}

/// The apex or a far probe, if no trial is near enough to it.
fn lacking(joint: &Joint, estimate: &Estimate, scene: &Scene) -> Option<Vec<f64>> {
    let (domain, trials) = (scene.transcript.domain(), scene.transcript.trials());
    let is_new = |wanted: &[f64], within: f64| {
        let (answered, open) = (trials.iter().map(|trial| trial.position()), scene.open.iter());
        answered.chain(open.map(Vec::as_slice)).all(|tried| distance(tried, wanted) > within)
    };
    let apex = joint.metric.position(estimate.apex());
    let narrowest = joint.metric.half_widths().iter().copied().fold(1.0, f64::min);
    let near = NEAR_APEX * narrowest * domain.problem().tolerance();
    if is_new(&apex, near) && !trials.len().is_multiple_of(APEX_STRIDE) {
        return Some(apex);
    }
    let mut probes = estimate.far_probes(domain).into_iter();
    probes.find(|probe| is_new(probe, NEAR_PROBE * distance(probe, &apex)))
}

/// The diagram of a sampled system. Its sites are the belief's blocks.
struct Sampled<'a> {
    joint: &'a Joint,
    diagram: Diagram,
    /// The sites that the proof would use.
    support: Vec<usize>,
    margin: f64,
}

impl Sampled<'_> {
    /// A place far out at which many sites of the support tie, and the doubt about that.
    fn junction(&self, scene: &mut Scene) -> Option<(Vec<f64>, f64)> {
        let (n, mut order) = (scene.region.dimension(), self.support.clone());
        scene.random.shuffle(&mut order);
        let (&own, rivals) = order.split_first()?;
        let (cell, direction) = (self.cell(own, scene)?, scene.random.direction(n));
        let ends_of_face = |tied: &[usize]| {
            let mut face = cell.clone();
            for &rival in tied {
                face.add(&self.diagram.bisector(rival, own)?);
            }
            let end = |way| Some(face.maximize(&scaled(&direction, way)).ok()?.point);
            Some([end(1.0)?, end(-1.0)?])
        };
        let (tied, ends) = most_ties(rivals, n.max(2) - 1, ends_of_face)?;
        let with_doubt = |place: Vec<f64>| {
            let ties = tied.iter().take(TIES_WEIGHED);
            let doubt =
                ties.map(|&rival| self.joint.doubt([own, rival], &place)).fold(0.0, f64::max);
            (place, doubt)
        };
        ends.into_iter().map(with_doubt).max_by(|a, b| a.1.total_cmp(&b.1))
    }

    fn cell(&self, own: usize, scene: &Scene) -> Option<Simplex> {
        let n = scene.region.dimension();
        let reach = (n + 1) as f64;
        let mut cell = Simplex::within(vec![reach; n]);
        for wall in self.joint.metric.walls_within(scene.transcript.domain(), reach) {
            cell.add(&wall);
        }
        for rival in (0..self.diagram.sites()).filter(|&rival| rival != own) {
            let mut side = self.diagram.bisector(own, rival)?;
            side.offset += if self.support.contains(&rival) { 0.0 } else { self.margin };
            cell.add(&side);
        }
        Some(cell)
    }
}

/// Up to `most` rivals that can all tie, the earliest first, and the face on which they do.
fn most_ties<F>(
    rivals: &[usize],
    most: usize,
    face: impl Fn(&[usize]) -> Option<F>,
) -> Option<(Vec<usize>, F)> {
    let earliest = &rivals[..rivals.len().min(most)];
    if let Some(found) = face(earliest) {
        return Some((earliest.to_vec(), found));
    }
    let (mut tied, mut found) = (Vec::new(), None);
    for &rival in rivals {
        tied.push(rival);
        match face(&tied) {
            Some(smaller) => found = Some(smaller),
            None => drop(tied.pop()),
        }
        if tied.len() == most {
            break;
        }
    }
    Some((tied, found?))
}
