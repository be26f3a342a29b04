//! The default solver: which method chooses each trial, and when to turn from hunting to proving.

use unknown_lp_model::{Domain, OracleKind, Transcript, Trial};
use unknown_lp_numbers::Random;
use unknown_lp_worst_case::Hulls;

use crate::belief::{Joint, Separate};
use crate::hunt::escape::Escape;
use crate::hunt::gaps::Gaps;
use crate::hunt::order::Order;
use crate::hunt::{Guess, Scene, deepest, likeliest};
use crate::prove::cover::Coverer;
use crate::prove::interval::Conflict;
use crate::prove::junction::Junctions;
use crate::prove::{Claim, Offer, root_walls};
use crate::region::Region;
use crate::session::Move;
use crate::{Note, Options, Reason};

/// Guesses that are drawn before a method is taken to have nothing to try.
const DRAWS: usize = 4;
/// A guess nearer than this share of the tolerance to a hull is futile: no ball passes there.
const FUTILE: f64 = 0.75;
/// Trials, for each dimension squared, after which the cover gets half of them, because it always ends.
const PATIENCE: usize = 60;
/// While a bound is being proved, this share of the trials still hunts for a better pass.
const HEDGE: f64 = 0.2;
/// The share of the trials under `any` that trust a guessed order. The rest assume nothing.
const TRUST: f64 = 0.95;
/// Caps among which an escape chooses when the order, and so its belief, is only a guess.
const DOUBTFUL_CAPS: i32 = 3;
/// The first trial may move this far from the middle, for the sake of round numbers.
const FIRST_LEEWAY: f64 = 0.01;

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

impl Auto {
    pub(crate) fn new(domain: &Domain, options: &Options) -> Self {
        let (separate, joint, order, hulls, gaps, coverer, junctions, notes) = Default::default();
        let (allowed, oracle) =
            (Region::allowed(domain, &*options.backend), domain.problem().effective_oracle());
        Self {
            seed: options.seed,
            allowed,
            oracle,
            separate,
            joint,
            order,
            hulls,
            gaps,
            coverer,
            junctions,
            notes,
        }
    }

    pub(crate) fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// The next move, given the points in flight and the index of the best pass.
    pub(crate) fn next(
        &mut self,
        transcript: &Transcript,
        open: &[&[f64]],
        best: Option<usize>,
    ) -> Move {
        let (domain, claim) =
            (transcript.domain(), best.and_then(|best| Claim::beyond(best, transcript)));
        let stuck = |cause: &str| Move::Stuck(Reason::Precision(cause.into()));
        self.note_if_no_proof_is_in_reach(domain);
        let region = match claim.map(|claim| (claim, self.allowed.beyond(domain, claim.bound))) {
            Some((claim, None)) => {
                return claim
                    .prove_from_walls(transcript)
                    .map_or_else(|| stuck("the gap is too small to prove"), Move::Proved);
            }
            Some((claim, Some(region))) => {
                self.allowed.beyond(domain, claim.best).unwrap_or(region)
            }
            None => self.allowed.clone(),
        };
        let random = Random::stream(self.seed, (transcript.trials().len() + open.len()) as u64);
        let scene = &mut Scene {
            transcript,
            region: &region,
            open: open.iter().map(|point| domain.position(point)).collect(),
            random,
        };
        match self.choose(claim, scene) {
            Some(chosen) => chosen,
            None if open.is_empty() => {
                stuck("no new trial is left that doubles can tell from those that were run")
            }
            None => Move::Wait,
        }
    }

    fn choose(&mut self, claim: Option<Claim>, scene: &mut Scene) -> Option<Move> {
        let (trials, n) = (scene.transcript.trials().len(), scene.region.dimension());
        if trials == 0 {
            let centre = Guess { position: scene.region.centre.clone(), leeway: FIRST_LEEWAY };
            return scene.settle(&centre, |_| true).or_else(|| anywhere(scene));
        }
        let is_overdue = n == 0 || (trials > PATIENCE * n * n && scene.random.chance(0.5));
        (self.junctions.confirm(scene).and_then(|offer| offer.into_move(scene)))
            .or_else(|| is_overdue.then(|| self.cover(claim, scene))?)
            .or_else(|| (n > 0).then(|| self.by_belief(claim, scene))?)
            .or_else(|| self.coverer.is_ripe(scene).then(|| self.cover(claim, scene))?)
            .or_else(|| self.widest_gap(futile(scene), scene))
            .or_else(|| self.cover(claim, scene))
            .or_else(|| self.widest_gap(0.0, scene))
            .or_else(|| anywhere(scene))
    }

    fn by_belief(&mut self, claim: Option<Claim>, scene: &mut Scene) -> Option<Move> {
        match self.oracle {
            _ if scene.transcript.trials().iter().any(Trial::passed) => {
                self.knowing_passes(claim, scene)
            }
            OracleKind::All => self.knowing_passes(claim, scene),
            OracleKind::First => self.in_known_order(scene),
            OracleKind::Furthest | OracleKind::Largest => self.by_comparisons(scene),
            _ => self.in_guessed_order(scene),
        }
    }

    /// Every check can be seen to pass, so beliefs can also lead to an interval proof.
    fn knowing_passes(&mut self, claim: Option<Claim>, scene: &mut Scene) -> Option<Move> {
        self.separate.update(scene.transcript);
        let (beliefs, walls) =
            (&self.separate, root_walls(scene.transcript.domain(), claim.map(|claim| claim.bound)));
        let is_open = |position: &[f64]| !beliefs.rules_out(position);
        let hunt = |scene: &mut Scene| {
            scene.first_of(DRAWS, |scene, _| likeliest::guess(beliefs, scene), is_open)
        };
        let conflict = Conflict::find(beliefs, scene, &walls);
        let offer = |scene: &mut Scene| conflict.as_ref()?.offer(claim, scene);
        if !conflict.as_ref().is_some_and(Conflict::is_convincing) {
            return hunt(scene)
                .or_else(|| {
                    scene.first_of(
                        2 * DRAWS,
                        |scene, _| Escape::at_random(beliefs, scene)?.guess(beliefs, scene),
                        is_open,
                    )
                })
                .or_else(|| scene.first_of(DRAWS, |scene, _| offer(scene)?.into_guess(), is_open))
                .or_else(|| offer(scene)?.into_move(scene));
        }
        match offer(scene) {
            Some(Offer::Proved(proved)) => Some(Move::Proved(proved)),
            // Before any pass, a trial that might pass always comes before one that only sharpens.
            sharpening if claim.is_none() || scene.random.chance(HEDGE) => {
                hunt(scene).or_else(|| sharpening?.into_move(scene))
            }
            sharpening => {
                sharpening.and_then(|offer| offer.into_move(scene)).or_else(|| hunt(scene))
            }
        }
    }

    fn in_known_order(&mut self, scene: &mut Scene) -> Option<Move> {
        self.separate.update(scene.transcript);
        let (beliefs, futile) = (&self.separate, futile(scene));
        let escape = |scene: &mut Scene, refused| {
            Escape::deepest(beliefs, refused, scene)?.guess(beliefs, scene)
        };
        if self.coverer.is_ripe(scene) && scene.random.chance(TRUST) {
            let hulls = current(&mut self.hulls, scene);
            scene.first_of(DRAWS / 2, escape, |position| hulls.gap(position) > futile)
        } else {
            scene.first_of(4 * DRAWS, escape, |position| !beliefs.rules_out(position))
        }
    }

    fn in_guessed_order(&mut self, scene: &mut Scene) -> Option<Move> {
        let (hulls, futile) = (current(&mut self.hulls, scene), futile(scene));
        let beliefs = self
            .order
            .beliefs(scene.transcript, &mut scene.random)
            .filter(|_| scene.random.chance(TRUST));
        let guessed = beliefs.and_then(|beliefs| {
            let escape = |scene: &mut Scene, refused| {
                Escape { caps: DOUBTFUL_CAPS, ..Escape::deepest(beliefs, refused, scene)? }
                    .guess(beliefs, scene)
            };
            scene.first_of(DRAWS, escape, |position| hulls.gap(position) > futile)
        });
        guessed.or_else(|| self.widest_gap(2.0 * futile, scene))
    }

    fn by_comparisons(&mut self, scene: &mut Scene) -> Option<Move> {
        let joint = self.joint.get_or_insert_with(|| Joint::new(scene.transcript));
        joint.update(scene.transcript);
        if joint.is_refuted() {
            self.oracle = OracleKind::Any;
            self.notes.push(Note::NotTheWorst);
            return self.in_guessed_order(scene);
        }
        let (joint, hulls, futile) = (&*joint, current(&mut self.hulls, scene), futile(scene));
        let hunt = |scene: &mut Scene, draws, least: f64| {
            scene.first_of(
                draws,
                |scene, refused| deepest::guess(joint, refused, scene),
                |position| hulls.gap(position) > least,
            )
        };
        let may_prove = self.oracle == OracleKind::Furthest && !self.junctions.is_spent();
        let mut prove = |scene: &mut Scene| match self.junctions.offer(joint, scene)? {
            // A junction inside a hull would get a name that is already known.
            Offer::Try(guess) if guess.leeway > 0.0 => {
                scene.settle(&guess, |position| hulls.gap(position) > 0.1 * guess.leeway)
            }
            offer => offer.into_move(scene),
        };
        hunt(scene, if may_prove { 1 } else { DRAWS }, futile)
            .or_else(|| (0..DRAWS).filter(|_| may_prove).find_map(|_| prove(scene)))
            .or_else(|| {
                hunt(
                    scene,
                    if self.coverer.is_ripe(scene) { 0 } else { DRAWS },
                    f64::EPSILON.sqrt() * futile,
                )
            })
    }

    fn cover(&mut self, claim: Option<Claim>, scene: &mut Scene) -> Option<Move> {
        self.coverer.is_within_reach(scene.transcript.domain()).then_some(())?;
        self.coverer
            .offer(current(&mut self.hulls, scene), claim.map(|claim| claim.bound), scene)?
            .into_move(scene)
    }

    fn widest_gap(&mut self, least: f64, scene: &mut Scene) -> Option<Move> {
        let gap = self
            .gaps
            .widest(current(&mut self.hulls, scene), scene)
            .filter(|gap| gap.width > least)?;
        scene.settle(&gap.into(), |_| true)
    }

    fn note_if_no_proof_is_in_reach(&mut self, domain: &Domain) {
        let is_polynomial = self.oracle == OracleKind::All
            || (self.oracle == OracleKind::Furthest && domain.problem().roam().reach() > 1.0);
        if !is_polynomial
            && !self.coverer.is_within_reach(domain)
            && !self.notes.contains(&Note::ProofOutOfReach)
        {
            self.notes.push(Note::ProofOutOfReach);
        }
    }
}

fn anywhere(scene: &mut Scene) -> Option<Move> {
    let sample = |scene: &mut Scene, _| {
        Some(Guess { position: scene.region.sample(&mut scene.random), leeway: FIRST_LEEWAY })
    };
    scene.first_of(DRAWS, sample, |_| true)
}

fn futile(scene: &Scene) -> f64 {
    FUTILE * scene.transcript.problem().tolerance()
}

fn current<'a>(hulls: &'a mut Hulls, scene: &Scene) -> &'a Hulls {
    hulls.update(scene.transcript);
    hulls
}
