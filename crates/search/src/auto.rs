//! The default solver: which method chooses each trial, and when to turn from hunting to proving.

use unknown_lp_model::{Domain, OracleKind, Transcript, Trial};
use unknown_lp_numbers::Random;
use unknown_lp_worst_case::Hulls;

use crate::belief::{Joint, Separate};
use crate::claim::Claim;
use crate::hunt::escape::Escape;
use crate::hunt::gaps::{Gaps, widen};
use crate::hunt::order::Order;
use crate::hunt::{Guess, Scene, deepest, likeliest};
use crate::moves::Move;
use crate::prove::cover::Coverer;
use crate::prove::interval::Conflict;
use crate::prove::junction::Junctions;
use crate::region::Region;
use crate::{Note, Options, Reason, prove};

/// Guesses that are drawn before a method is taken to have nothing to try.
const DRAWS: usize = 4;
/// The same where no cover can take over, and what is left is far slower.
const MANY_DRAWS: usize = 32;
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
    methods: Methods,
}

/// What each method keeps from one trial to the next. All of it follows from the transcript.
#[derive(Default)]
struct Methods {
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
        let allowed = Region::allowed(domain, &*options.backend);
        Self { seed: options.seed, allowed, methods: Methods::default() }
    }

    pub(crate) fn notes(&self) -> &[Note] {
        &self.methods.notes
    }

    /// The next move, given the points in flight and the index of the best pass.
    pub(crate) fn next(
        &mut self,
        transcript: &Transcript,
        open: &[&[f64]],
        best: Option<usize>,
    ) -> Move {
        let domain = transcript.domain();
        self.methods.note_if_no_proof_is_in_reach(domain);
        let claim = best.and_then(|best| Claim::beyond(best, transcript));
        let Some(region) = self.region(domain, claim) else {
            let proved = claim.and_then(|claim| prove::from_walls(claim, transcript));
            return proved.map_or_else(|| stuck("the gap is too small to prove"), Move::Proved);
        };
        let mut scene = Scene {
            transcript,
            region: &region,
            claim,
            open: open.iter().map(|point| domain.position(point)).collect(),
            random: Random::stream(self.seed, (transcript.trials().len() + open.len()) as u64),
        };
        match self.methods.choose(&mut scene) {
            Some(chosen) => chosen,
            None if !open.is_empty() => Move::Wait,
            None => stuck("no new trial is left that doubles can tell from those that were run"),
        }
    }

    /// Where to hunt, unless the walls alone leave no room beyond the claimed bound.
    fn region(&self, domain: &Domain, claim: Option<Claim>) -> Option<Region> {
        let Some(claim) = claim else { return Some(self.allowed.clone()) };
        let beyond_bound = self.allowed.beyond(domain, claim.bound)?;
        Some(self.allowed.beyond(domain, claim.best).unwrap_or(beyond_bound))
    }
}

impl Methods {
    fn choose(&mut self, scene: &mut Scene) -> Option<Move> {
        if scene.transcript.trials().is_empty() {
            return middle(scene).or_else(|| anywhere(scene));
        }
        (self.junctions.confirm(scene).and_then(|offer| offer.into_move(scene)))
            .or_else(|| self.cover_if_overdue(scene))
            .or_else(|| self.by_belief(scene))
            .or_else(|| self.cover_if_ripe(scene))
            .or_else(|| self.widest_gap(futile(scene), scene))
            .or_else(|| self.cover(scene))
            .or_else(|| self.widest_gap(0.0, scene))
            .or_else(|| anywhere(scene))
    }

    fn by_belief(&mut self, scene: &mut Scene) -> Option<Move> {
        let has_passed = scene.transcript.trials().iter().any(Trial::passed);
        match self.oracle(scene.transcript.domain()) {
            _ if scene.region.dimension() == 0 => None,
            _ if has_passed => self.knowing_passes(scene),
            OracleKind::All => self.knowing_passes(scene),
            OracleKind::First => self.in_known_order(scene),
            OracleKind::Furthest | OracleKind::Largest => self.by_comparisons(scene),
            _ => self.in_guessed_order(scene),
        }
    }

    /// Every check can be seen to pass, so beliefs can also lead to an interval proof.
    fn knowing_passes(&mut self, scene: &mut Scene) -> Option<Move> {
        self.separate.update(scene.transcript);
        let beliefs = &self.separate;
        let is_open = |position: &[f64]| !beliefs.rules_out(position);
        let hunt = |scene: &mut Scene| {
            scene.first_of(DRAWS, |scene, _| likeliest::guess(beliefs, scene), is_open)
        };
        // Before any pass, a trial that might pass always comes before one that only sharpens.
        let hunts_first = scene.claim.is_none() || scene.random.chance(HEDGE);
        if let Some(found) = hunts_first.then(|| hunt(scene)).flatten() {
            return Some(found);
        }
        let conflict = Conflict::find(beliefs, scene);
        let offer = |scene: &mut Scene| conflict.as_ref()?.offer(scene);
        if conflict.as_ref().is_some_and(Conflict::is_convincing) {
            if is_overdue(scene) && prove::rounding_hides_a_ball(scene.transcript.problem()) {
                return Some(stuck(
                    "a range is so far from zero, for its width, that rounding exceeds the tolerance",
                ));
            }
            return offer(scene).and_then(|offer| offer.into_move(scene)).or_else(|| hunt(scene));
        }
        let escape =
            |scene: &mut Scene, _| Escape::at_random(beliefs, scene)?.guess(beliefs, scene);
        (!hunts_first)
            .then(|| hunt(scene))
            .flatten()
            .or_else(|| scene.first_of(2 * DRAWS, escape, is_open))
            .or_else(|| scene.first_of(DRAWS, |scene, _| offer(scene)?.into_guess(), is_open))
            .or_else(|| offer(scene)?.into_move(scene))
    }

    fn in_known_order(&mut self, scene: &mut Scene) -> Option<Move> {
        self.separate.update(scene.transcript);
        let beliefs = &self.separate;
        let escape = |scene: &mut Scene, refused| {
            Escape::deepest(beliefs, refused, scene)?.guess(beliefs, scene)
        };
        if self.coverer.is_ripe(scene) {
            first_clear_of(current(&mut self.hulls, scene), 2 * DRAWS, escape, scene)
        } else {
            scene.first_of(MANY_DRAWS, escape, |position| !beliefs.rules_out(position))
        }
    }

    fn in_guessed_order(&mut self, scene: &mut Scene) -> Option<Move> {
        let trusted = scene.random.chance(TRUST).then(|| self.escape_in_guessed_order(scene));
        trusted.flatten().or_else(|| self.widest_gap(2.0 * futile(scene), scene))
    }

    fn escape_in_guessed_order(&mut self, scene: &mut Scene) -> Option<Move> {
        let beliefs = self.order.beliefs(scene.transcript, &mut scene.random)?;
        let escape = |scene: &mut Scene, refused| {
            let deepest = Escape::deepest(beliefs, refused, scene)?;
            Escape { caps: DOUBTFUL_CAPS, ..deepest }.guess(beliefs, scene)
        };
        first_clear_of(current(&mut self.hulls, scene), DRAWS, escape, scene)
    }

    fn by_comparisons(&mut self, scene: &mut Scene) -> Option<Move> {
        let is_furthest = self.oracle(scene.transcript.domain()) == OracleKind::Furthest;
        let joint = self.joint.get_or_insert_with(|| Joint::new(scene.transcript));
        joint.update(scene.transcript);
        if joint.is_refuted() {
            self.notes.push(Note::NotTheWorst);
            return self.in_guessed_order(scene);
        }
        let (joint, hulls, futile) = (&*joint, current(&mut self.hulls, scene), futile(scene));
        let hunt = |scene: &mut Scene, draws, least: f64| {
            let guess = |scene: &mut Scene, refused| deepest::guess(joint, refused, scene);
            scene.first_of(draws, guess, |position| hulls.gap(position) > least)
        };
        let found = if is_furthest && !self.junctions.is_spent() {
            let mut prove = |scene: &mut Scene| self.junctions.next(joint, hulls, scene);
            hunt(scene, 1, futile).or_else(|| (0..DRAWS).find_map(|_| prove(scene)))
        } else {
            hunt(scene, DRAWS, futile)
        };
        match found {
            None if !self.coverer.is_ripe(scene) => {
                hunt(scene, DRAWS, f64::EPSILON.sqrt() * futile)
            }
            found => found,
        }
    }

    fn cover_if_overdue(&mut self, scene: &mut Scene) -> Option<Move> {
        let is_due =
            scene.region.dimension() == 0 || (is_overdue(scene) && scene.random.chance(0.5));
        is_due.then(|| self.cover(scene))?
    }

    fn cover_if_ripe(&mut self, scene: &mut Scene) -> Option<Move> {
        self.coverer.is_ripe(scene).then(|| self.cover(scene))?
    }

    fn cover(&mut self, scene: &mut Scene) -> Option<Move> {
        self.coverer.is_within_reach(scene.transcript.domain()).then_some(())?;
        self.coverer.offer(current(&mut self.hulls, scene), scene)?.into_move(scene)
    }

    fn widest_gap(&mut self, least: f64, scene: &mut Scene) -> Option<Move> {
        let widest = self.gaps.widest(current(&mut self.hulls, scene), scene);
        scene.settle(&widest.filter(|gap| gap.width > least)?.into(), |_| true)
    }

    /// The declared oracle kind, unless the answers have refuted it.
    fn oracle(&self, domain: &Domain) -> OracleKind {
        let is_refuted = self.notes.contains(&Note::NotTheWorst);
        if is_refuted { OracleKind::Any } else { domain.problem().effective_oracle() }
    }

    fn note_if_no_proof_is_in_reach(&mut self, domain: &Domain) {
        let is_in_reach = match self.oracle(domain) {
            OracleKind::All => true,
            OracleKind::Furthest if domain.problem().roam().reach() > 1.0 => true,
            _ => self.coverer.is_within_reach(domain),
        };
        if !is_in_reach && !self.notes.contains(&Note::ProofOutOfReach) {
            self.notes.push(Note::ProofOutOfReach);
        }
    }
}

/// The first of some guesses that is not futile, if need be once it has moved away from the hulls.
fn first_clear_of(
    hulls: &Hulls,
    draws: usize,
    guess: impl Fn(&mut Scene, usize) -> Option<Guess>,
    scene: &mut Scene,
) -> Option<Move> {
    let futile = futile(scene);
    let is_clear = |position: &[f64]| hulls.gap(position) > futile;
    let cleared = |scene: &mut Scene, refused| match guess(scene, refused)? {
        clear if is_clear(&clear.position) => Some(clear),
        near => widen(hulls, near.position, scene).map(Guess::from),
    };
    scene.first_of(draws, cleared, is_clear)
}

fn middle(scene: &Scene) -> Option<Move> {
    scene.settle(&Guess { position: scene.region.centre.clone(), leeway: FIRST_LEEWAY }, |_| true)
}

fn anywhere(scene: &mut Scene) -> Option<Move> {
    let sample = |scene: &mut Scene, _| {
        Some(Guess { position: scene.region.sample(&mut scene.random), leeway: FIRST_LEEWAY })
    };
    scene.first_of(DRAWS, sample, |_| true)
}

fn is_overdue(scene: &Scene) -> bool {
    scene.transcript.trials().len() > PATIENCE * scene.region.dimension().pow(2)
}

fn stuck(cause: &str) -> Move {
    Move::Stuck(Reason::Precision(cause.into()))
}

fn futile(scene: &Scene) -> f64 {
    FUTILE * scene.transcript.problem().tolerance()
}

fn current<'a>(hulls: &'a mut Hulls, scene: &Scene) -> &'a Hulls {
    hulls.update(scene.transcript);
    hulls
}
