//! The default solver: which method chooses each trial, and when to turn from hunting to proving.

use unknown_lp_model::{Domain, OracleKind, Transcript};
use unknown_lp_numbers::Random;
use unknown_lp_numbers::vector::distance;
use unknown_lp_proof::Proved;
use unknown_lp_worst_case::Hulls;

use crate::belief::{Joint, Separate};
use crate::hunt::gaps::Gaps;
use crate::hunt::order::Order;
use crate::hunt::{Guess, Scene, deepest, escape, likeliest};
use crate::prove::cover::Coverer;
use crate::prove::interval::Conflict;
use crate::prove::junction::Junctions;
use crate::prove::{Offer, emptiness, root_walls, verified};
use crate::region::Region;
use crate::session::Move;
use crate::{Note, Options, Reason, tune};

/// Guesses that are drawn before a method is taken to have nothing to try.
const DRAWS: usize = 4;
/// A guess nearer than this share of the tolerance to a hull is futile: no ball passes there.
const FUTILE: f64 = 0.75;
/// A bound is claimed at this share of the gap, which leaves the rest for rounding.
const CLAIMED: f64 = 0.98;
/// Trials, for each dimension squared, after which the cover gets a share, because it always ends.
const PATIENCE: usize = 60;
/// Comparisons are given up when the belief's mean gets this share of the answers wrong.
const MISFIT: f64 = 0.25;

pub(crate) struct Auto {
    seed: u64,
    allowed: Region,
    oracle: OracleKind,
    separate: Separate,
    joint: Option<Joint>,
    order: Order,
    hulls: Hulls,
    gaps: Gaps,
    coverer: Coverer,
    junctions: Junctions,
    notes: Vec<Note>,
}

/// The bound that would end the run, and the best pass's objective, when optimising.
#[derive(Clone, Copy)]
struct Claim {
    bound: f64,
    best: f64,
}

impl Auto {
    pub(crate) fn new(domain: &Domain, options: &Options) -> Self {
        let (separate, joint, order, hulls, gaps, coverer, junctions, notes) = Default::default();
        let (allowed, oracle) = (Region::allowed(domain, &*options.backend), domain.problem().effective_oracle());
        Self { seed: options.seed, allowed, oracle, separate, joint, order, hulls, gaps, coverer, junctions, notes }
    }

    pub(crate) fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// The next move, given the points in flight and the index of the best pass.
    pub(crate) fn next(&mut self, transcript: &Transcript, open: &[&[f64]], best: Option<usize>) -> Move {
        let (domain, claim) = (transcript.domain(), best.and_then(|best| Claim::beyond(best, transcript)));
        self.take_notes(domain);
        let region = match claim.map(|claim| (claim, self.allowed.beyond(domain, claim.bound))) {
            Some((claim, None)) => return at_the_domains_best(claim, transcript),
            Some((claim, Some(region))) => self.allowed.beyond(domain, claim.best).unwrap_or(region),
            None => self.allowed.clone(),
        };
        let random = Random::stream(self.seed, (transcript.trials().len() + open.len()) as u64);
        let scene = &mut Scene { transcript, region: &region, open: open.iter().map(|point| domain.position(point)).collect(), random };
        let stuck = || Move::Stuck(Reason::Precision("no new trial is left that doubles can tell from those that were run".into()));
        self.choose(claim, scene).unwrap_or_else(|| if open.is_empty() { stuck() } else { Move::Wait })
    }

    fn choose(&mut self, claim: Option<Claim>, scene: &mut Scene) -> Option<Move> {
        let (transcript, n) = (scene.transcript, scene.region.dimension());
        if transcript.trials().is_empty() {
            let centre = Guess { position: scene.region.centre.clone(), leeway: 0.01 };
            return settle(&centre, scene, |_| true).or_else(|| self.try_widest_gap(scene));
        }
        let is_overdue = transcript.trials().len() > PATIENCE * n * n && scene.random.chance(0.5);
        let mut chosen = self.junctions.confirm(scene).and_then(|offer| take(offer, scene));
        if is_overdue || n == 0 {
            chosen = chosen.or_else(|| self.cover(claim, scene));
        }
        chosen
            .or_else(|| self.by_belief(claim, scene))
            .or_else(|| self.cover(claim, scene))
            .or_else(|| self.try_widest_gap(scene))
            .or_else(|| settle(&Guess { position: scene.region.sample(&mut scene.random), leeway: 0.0 }, scene, |_| true))
    }

    fn by_belief(&mut self, claim: Option<Claim>, scene: &mut Scene) -> Option<Move> {
        let has_passed = scene.transcript.trials().iter().any(|trial| trial.passed());
        match self.oracle {
            _ if scene.region.dimension() == 0 => None,
            _ if has_passed => self.knowing_passes(claim, scene),
            OracleKind::All => self.knowing_passes(claim, scene),
            OracleKind::First => self.in_known_order(scene),
            OracleKind::Furthest | OracleKind::Largest => self.by_comparisons(scene),
            _ => self.in_guessed_order(scene),
        }
    }

    /// Every check can be seen to pass, so beliefs can also lead to an interval proof.
    fn knowing_passes(&mut self, claim: Option<Claim>, scene: &mut Scene) -> Option<Move> {
        self.separate.update(scene.transcript);
        let (beliefs, bound) = (&self.separate, claim.map(|claim| claim.bound));
        let conflict = Conflict::find(beliefs, scene, &root_walls(scene.transcript.domain(), bound));
        let prove = |scene: &mut Scene| match conflict.as_ref()?.offer(bound, scene)? {
            Offer::Proved(proved) => {
                let tighter = claim.and_then(|claim| conflict.as_ref()?.prove(Some(claim.best), scene));
                Some(Move::Proved(tighter.unwrap_or(proved)))
            }
            offer => take(offer, scene),
        };
        let hunt = |scene: &mut Scene| {
            (0..DRAWS).find_map(|_| settle(&likeliest::guess(beliefs, scene)?, scene, |position| !beliefs.rules_out(position)))
        };
        let escape = |scene: &mut Scene| {
            (0..DRAWS).find_map(|_| {
                let stubborn = beliefs.iter().nth(scene.random.below(beliefs.iter().count()))?;
                let boldness = escape::any_boldness(&mut scene.random);
                settle(&escape::guess(beliefs, stubborn, boldness, scene)?, scene, |position| !beliefs.rules_out(position))
            })
        };
        if conflict.as_ref().is_some_and(Conflict::is_convincing) {
            let first = if scene.random.chance(tune("HEDGE", 0.1)) { hunt(scene) } else { None };
            first.or_else(|| prove(scene)).or_else(|| hunt(scene))
        } else {
            hunt(scene).or_else(|| escape(scene)).or_else(|| prove(scene))
        }
    }

    fn in_known_order(&mut self, scene: &mut Scene) -> Option<Move> {
        self.separate.update(scene.transcript);
        let hulls = self.coverer.is_within_reach(scene.transcript.domain()).then(|| current(&mut self.hulls, scene));
        let futile = FUTILE * scene.transcript.problem().tolerance();
        let is_worthwhile = |position: &[f64]| hulls.map_or_else(|| !self.separate.rules_out(position), |hulls| hulls.gap(position) > futile * tune("FFUTILE", 1.0));
        let is_ripe = is_ripe(scene) && scene.random.chance(0.8);
        (0..if is_ripe { 2 } else { 2 * DRAWS }).find_map(|draw| settle(&escape::deepest_check(&self.separate, draw >= 2, scene)?, scene, is_worthwhile))
    }

    fn in_guessed_order(&mut self, scene: &mut Scene) -> Option<Move> {
        let (hulls, futile) = (current(&mut self.hulls, scene), FUTILE * scene.transcript.problem().tolerance());
        let beliefs = self.order.beliefs(scene.transcript, &mut scene.random).filter(|_| scene.random.chance(tune("TRUST", 0.9)));
        let guessed = beliefs.and_then(|beliefs| {
            (0..2).find_map(|_| settle(&escape::deepest_check(beliefs, false, scene)?, scene, |position| hulls.gap(position) > futile))
        });
        guessed.or_else(|| {
            let gap = self.gaps.widest(hulls, scene).filter(|gap| gap.width > tune("WIDE", 2.0) * futile)?;
            settle(&gap.into(), scene, |_| true)
        })
    }

    fn by_comparisons(&mut self, scene: &mut Scene) -> Option<Move> {
        let joint = self.joint.get_or_insert_with(|| Joint::new(scene.transcript));
        joint.update(scene.transcript);
        if scene.transcript.trials().len().is_multiple_of(32) && joint.misfit() > MISFIT {
            self.oracle = OracleKind::Any;
            self.notes.push(Note::NotTheWorst);
            return self.in_guessed_order(scene);
        }
        let (hulls, futile) = (current(&mut self.hulls, scene), FUTILE * scene.transcript.problem().tolerance());
        let hunt = |scene: &mut Scene, draws, least: f64| {
            (0..draws).find_map(|_| settle(&deepest::guess(joint, scene)?, scene, |position| hulls.gap(position) > least))
        };
        let may_prove = self.oracle == OracleKind::Furthest && !self.junctions.is_spent();
        let mut prove = |scene: &mut Scene| {
            (0..DRAWS).filter(|_| may_prove).find_map(|_| match self.junctions.offer(joint, scene)? {
                Offer::Try(guess) if guess.leeway > 0.0 => settle(&guess, scene, |position| hulls.gap(position) > 0.1 * guess.leeway),
                offer => take(offer, scene),
            })
        };
        let first = if scene.random.chance(tune("SURVEY", 0.0)) { prove(scene) } else { None };
        let may_cover = self.coverer.is_within_reach(scene.transcript.domain()) && is_ripe(scene);
        first.or_else(|| hunt(scene, if may_prove { tune("JDRAWS", 1.0) as usize } else { DRAWS }, futile * tune("JFUTILE", 1.0))).or_else(|| prove(scene)).or_else(|| hunt(scene, if may_cover { 0 } else { DRAWS }, 1e-11))
    }

    fn cover(&mut self, claim: Option<Claim>, scene: &mut Scene) -> Option<Move> {
        self.coverer.is_within_reach(scene.transcript.domain()).then_some(())?;
        take(self.coverer.offer(current(&mut self.hulls, scene), claim.map(|claim| claim.bound), scene)?, scene)
    }

    fn try_widest_gap(&mut self, scene: &mut Scene) -> Option<Move> {
        let hulls = current(&mut self.hulls, scene);
        (0..DRAWS).find_map(|_| settle(&self.gaps.widest(hulls, scene)?.into(), scene, |_| true))
    }

    fn take_notes(&mut self, domain: &Domain) {
        let is_polynomial = self.oracle == OracleKind::All || (self.oracle == OracleKind::Furthest && domain.problem().roam().reach() > 1.0);
        if !is_polynomial && !self.coverer.is_within_reach(domain) && !self.notes.contains(&Note::ProofOutOfReach) {
            self.notes.push(Note::ProofOutOfReach);
        }
    }
}

impl Claim {
    fn beyond(best: usize, transcript: &Transcript) -> Option<Self> {
        let (problem, goal) = (transcript.problem(), transcript.problem().objective()?);
        let best = goal.value(transcript.trials()[best].point());
        Some(Self { bound: best + goal.sense() * CLAIMED * problem.gap() * goal.span(problem.variables()), best })
    }
}

/// No allowed point is better by the gap, whatever the checks say.
fn at_the_domains_best(claim: Claim, transcript: &Transcript) -> Move {
    let prove = |bound: f64| -> Option<Proved> {
        let step = emptiness(transcript.domain(), &root_walls(transcript.domain(), Some(bound)))?;
        verified(transcript, Some(bound), vec![step])
    };
    let proved = prove(claim.bound).or_else(|| prove(claim.best + (claim.bound - claim.best) / CLAIMED.sqrt()));
    proved.map_or_else(|| Move::Stuck(Reason::Precision("the gap is too small to prove".into())), Move::Proved)
}

fn is_ripe(scene: &Scene) -> bool {
    scene.transcript.trials().len() as f64 >= 2.0 * 3f64.powi(scene.region.dimension() as i32)
}

fn current<'a>(hulls: &'a mut Hulls, scene: &Scene) -> &'a Hulls {
    hulls.update(scene.transcript);
    hulls
}

fn take(offer: Offer, scene: &Scene) -> Option<Move> {
    match offer {
        Offer::Try(guess) => settle(&guess, scene, |_| true),
        Offer::Proved(proved) => Some(Move::Proved(proved)),
    }
}

/// The trial for a guess, with short numbers if it can have them, unless it is not new or not wanted.
fn settle(guess: &Guess, scene: &Scene, is_wanted: impl Fn(&[f64]) -> bool) -> Option<Move> {
    let domain = scene.transcript.domain();
    let is_new = |point: &Vec<f64>| {
        let position = domain.position(point);
        scene.transcript.find(point).is_none() && scene.open.iter().all(|open| distance(open, &position) > guess.leeway)
    };
    let point = [guess.leeway * tune("LEEWAY", 1.0), 0.0].into_iter().filter_map(|leeway| domain.point(&guess.position, leeway)).find(is_new)?;
    is_wanted(&domain.position(&point)).then_some(Move::Try(point))
}
