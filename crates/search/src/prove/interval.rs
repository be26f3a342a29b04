//! The interval proof, for checks that have both passed and failed. It is polynomial.
//!
//! The beliefs' means name a few checks that conflict. The domain is split into a fan by which of
//! them fails worst, and each cell is shown to fail its check. Trials on the checks' estimated
//! planes sharpen them until it does.

use unknown_lp_geometry::{Halfspace, Simplex, deepest_point};
use unknown_lp_model::{OracleKind, Transcript};
use unknown_lp_numbers::vector::{add_scaled, difference, dot, lifted, moved};
use unknown_lp_proof::{Proved, Step};

use super::fan::{Blade, SHIFT};
use super::{Claim, Offer, emptiness, root_walls, verified};
use crate::belief::{Belief, Separate};
use crate::hunt::{Guess, LEEWAY, Scene};

/// Proving starts when the conflict is believed by this many standard deviations. Sooner wastes
/// trials on systems that are only thin.
const CONVINCED: f64 = 4.0;
/// Below this margin, no answers are looked up, as they would not suffice.
const WORTH_TRYING: f64 = 1.0;
/// A check with less weight than this is no part of the conflict.
const NEGLIGIBLE: f64 = 1e-7;
/// How far sharpening trials roam, if they may: further ones fix a plane's direction better.
const REACH: f64 = 3.0;
/// The share of the way from an extreme trial back to the middle of its facet, where other checks
/// could hide the answer.
const RETREAT: f64 = 0.3;
/// How strongly a sharpening trial aims at the cell's weakest point, against any other doubt.
const AIM: f64 = 2.0;
/// A trial lies on at least this share of as many planes as there are dimensions. On more, it informs
/// more checks, but has less room to go where their doubt is.
const FEWEST: f64 = 0.5;

/// The checks that are believed to conflict.
pub(crate) struct Conflict<'a> {
    beliefs: &'a Separate,
    support: Vec<(&'a Belief, Halfspace)>,
    /// By how many standard deviations they leave no room for a ball.
    certainty: f64,
}

impl<'a> Conflict<'a> {
    pub(crate) fn find(beliefs: &'a Separate, scene: &Scene, walls: &[Halfspace]) -> Option<Self> {
        let planes: Vec<_> =
            beliefs.iter().filter_map(|belief| Some((belief, belief.plane()?))).collect();
        let (n, tolerance) = (scene.region.dimension(), scene.transcript.problem().tolerance());
        let mut image = crate::belief::image_for(n + 1);
        let mut rows: Vec<Halfspace> = planes.iter().map(|(_, (plane, _))| plane.clone()).collect();
        let mut apex = lifted(scene.transcript.trials().last()?.position());
        let mut found = None;
        // Each plane gets the benefit of its doubt, so that well-known checks are preferred.
        for _ in 0..2 {
            let doubts: Vec<f64> = planes
                .iter()
                .map(|(belief, (_, length))| belief.spread(&apex, &mut image) / length)
                .collect();
            rows.iter_mut()
                .zip(&planes)
                .zip(&doubts)
                .for_each(|((row, (_, (plane, _))), doubt)| row.offset = plane.offset - doubt);
            let deepest = deepest_point(&rows, walls, scene.region.radius)?;
            apex = lifted(&deepest.point[..n]);
            found = Some(deepest.multipliers);
        }
        let (mut support, mut violation, mut variance) = (Vec::new(), SHIFT * tolerance, 0.0);
        for (row, weight) in found?.into_iter().filter(|&(_, weight)| weight > NEGLIGIBLE) {
            let (belief, (plane, length)) = &planes[row];
            violation -= weight * plane.slack(&apex);
            variance += (weight * belief.spread(&apex, &mut image) / length).powi(2);
            support.push((*belief, plane.clone()));
        }
        Some(Self { beliefs, support, certainty: violation / variance.sqrt() })
    }

    pub(crate) fn is_convincing(&self) -> bool {
        self.certainty > CONVINCED
    }

    /// The proof if the answers suffice, or else a trial that sharpens its weakest checks.
    pub(crate) fn offer(&self, claim: Option<Claim>, scene: &mut Scene) -> Option<Offer> {
        let bound = claim.map(|claim| claim.bound);
        let cells = self.cells(bound, scene);
        match self.prove_from(&cells, bound, scene.transcript) {
            Ok(proved) => {
                let tight = |claim: Claim| {
                    self.prove_from(
                        &self.cells(Some(claim.best), scene),
                        Some(claim.best),
                        scene.transcript,
                    )
                    .ok()
                };
                Some(Offer::Proved(claim.and_then(tight).unwrap_or(proved)))
            }
            Err(blocked) => {
                let mut order: Vec<(usize, &Blade)> = cells
                    .iter()
                    .enumerate()
                    .filter_map(|(k, (_, blade))| Some((k, blade.as_ref()?)))
                    .collect();
                let lucks: Vec<f64> =
                    cells.iter().map(|_| scene.random.uniform(0.7, 1.3)).collect();
                let urgency = |&(k, blade): &(usize, &Blade)| {
                    if blocked == Some(k) { f64::MIN } else { blade.margin * lucks[k] }
                };
                order.sort_by(|a, b| urgency(a).total_cmp(&urgency(b)));
                self.sharpen(&order, scene).map(Offer::Try)
            }
        }
    }

    fn cells(&self, bound: Option<f64>, scene: &Scene) -> Vec<(Vec<Halfspace>, Option<Blade>)> {
        let root = root_walls(scene.transcript.domain(), bound);
        let cell = |(belief, own): &(&Belief, Halfspace)| {
            let rivals = self.support.iter().filter(|(other, _)| other.check != belief.check);
            let worse = rivals.map(|(_, rival)| {
                Halfspace::new(difference(&rival.normal, &own.normal), rival.offset - own.offset)
            });
            let walls: Vec<Halfspace> = root.iter().cloned().chain(worse).collect();
            let blade = Blade::new(
                belief,
                &walls,
                scene.region.radius,
                scene.transcript.problem().tolerance(),
            );
            (walls, blade)
        };
        self.support.iter().map(cell).collect()
    }

    /// The proof, or else the cell that blocked it, if one did.
    fn prove_from(
        &self,
        cells: &[(Vec<Halfspace>, Option<Blade>)],
        bound: Option<f64>,
        transcript: &Transcript,
    ) -> Result<Proved, Option<usize>> {
        let domain = transcript.domain();
        if cells.iter().flat_map(|(_, blade)| blade).any(|blade| blade.margin < WORTH_TRYING) {
            return Err(None);
        }
        let violations =
            self.support.iter().map(|(_, plane)| domain.extend(&plane.opposite()).coefficients());
        let mut steps = vec![Step::Split(violations.collect())];
        for (k, ((belief, _), (walls, blade))) in self.support.iter().zip(cells).enumerate() {
            steps.push(match blade {
                Some(blade) => blade.step(belief.check, transcript).ok_or(Some(k))?,
                None => emptiness(domain, walls).ok_or(None)?,
            });
        }
        verified(transcript, bound, steps).ok_or(None)
    }

    /// A position on the weakest check's plane, as far out as its doubt is large. Under `all` it is
    /// on other planes too, since one trial then informs them all.
    fn sharpen(&self, order: &[(usize, &Blade)], scene: &mut Scene) -> Option<Guess> {
        let (transcript, n) = (scene.transcript, scene.region.dimension());
        let &(first, blade) = order.first()?;
        let (belief, plane) = &self.support[first];
        let walls = transcript.domain().walls_within(REACH);
        let hiding = self.planes_that_hide(belief, transcript.problem().oracle());
        let mut program = Simplex::within(vec![REACH * scene.region.radius; n]);
        walls.iter().chain(&hiding).for_each(|wall| program.add(wall));

        let mut direction = difference(&belief.sample(1.0, &mut scene.random), belief.mean());
        let mut image = crate::belief::image_for(n + 1);
        let spread = belief.spread(&lifted(&blade.weakest), &mut image);
        add_scaled(
            &mut direction,
            AIM * scene.random.normal() / spread,
            &belief.covariances(&image).collect::<Vec<_>>(),
        );

        let most = if hiding.is_empty() && transcript.problem().oracle() == OracleKind::All {
            1 + (n as f64 * scene.random.uniform(FEWEST, 1.0)) as usize
        } else {
            1
        };
        let (mut position, mut met) = (None, 0);
        for (_, plane) in order.iter().map(|&(k, _)| &self.support[k]) {
            let mut tighter = program.clone();
            [plane.clone(), plane.opposite()].iter().for_each(|side| tighter.add(side));
            match tighter.maximize(&direction) {
                Ok(optimum) => (program, position, met) = (tighter, Some(optimum.point), met + 1),
                Err(_) if met > 0 => {}
                Err(_) => break,
            }
            if met >= most.min(n.saturating_sub(1)).max(1) {
                break;
            }
        }
        let Some(mut position) = position else {
            // The plane misses the positions that could show it, so go as near as they allow.
            let nearest = program.maximize(&moved(
                &plane.normal,
                scene.random.uniform(0.0, 1.0) / (1.0 + dot(&direction, &direction).sqrt()),
                &direction,
            ));
            return Some(Guess {
                position: nearest.map_or(blade.weakest.clone(), |nearest| nearest.point),
                leeway: 0.0,
            });
        };
        if !hiding.is_empty() {
            let on_plane = [walls, vec![plane.clone(), plane.opposite()]].concat();
            let middle = deepest_point(&hiding, &on_plane, REACH * scene.region.radius)?.point;
            position = moved(
                &position,
                RETREAT * scene.random.uniform(0.3, 1.7),
                &difference(&middle[..n], &position),
            );
        }
        let doubts = self.support.iter().filter_map(|(belief, _)| {
            Some(belief.spread(&lifted(&position), &mut image) / belief.plane()?.1)
        });
        Some(Guess { leeway: LEEWAY * doubts.fold(1.0, f64::min), position })
    }

    /// The checks that must pass for a trial to show whether `belief`'s does.
    fn planes_that_hide(&self, belief: &Belief, oracle: OracleKind) -> Vec<Halfspace> {
        let hides = |other: &&Belief| match oracle {
            OracleKind::All => false,
            OracleKind::First => other.check < belief.check,
            _ => other.check != belief.check,
        };
        self.beliefs.iter().filter(hides).filter_map(|other| Some(other.plane()?.0)).collect()
    }
}
