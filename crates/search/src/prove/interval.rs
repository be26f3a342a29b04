//! The interval proof, for checks that have both passed and failed. It is polynomial.
//!
//! The beliefs' means name a few checks that conflict. The domain is split into a fan by which of
//! them fails worst, and each cell is shown to fail its check. Trials on the checks' estimated
//! planes sharpen them until it does.

use unknown_lp_geometry::{Halfspace, deepest_point};
use unknown_lp_numbers::vector::difference;
use unknown_lp_proof::{Proved, Step};

use super::fan::{Blade, SHIFT};
use super::sharpen::sharpen;
use super::{Offer, emptiness, root_walls, verified};
use crate::belief::{Belief, Separate};
use crate::hunt::Scene;

/// Proving starts when the conflict is believed by this many standard deviations. Sooner wastes
/// trials on systems that are only thin.
const CONVINCED: f64 = 4.0;
/// Below this margin, no answers are looked up, as they would not suffice.
const WORTH_TRYING: f64 = 1.0;
/// A check with less weight than this is no part of the conflict.
const NEGLIGIBLE: f64 = 1e-7;
/// Margins are shuffled by up to this share, so that one hopeless cell cannot take every trial.
const LUCK: f64 = 0.3;

/// The checks that are believed to conflict.
pub(crate) struct Conflict<'a> {
    beliefs: &'a Separate,
    support: Vec<(&'a Belief, Halfspace)>,
    /// By how many standard deviations they leave no room for a ball.
    certainty: f64,
}

/// Where one check of the support is believed to fail worst. It has no blade if it is empty.
struct Cell {
    walls: Vec<Halfspace>,
    blade: Option<Blade>,
}

/// An attempt at the proof that failed, and the cell that blocked it, if one did.
struct Blocked(Option<usize>);

impl<'a> Conflict<'a> {
    pub(crate) fn find(beliefs: &'a Separate, scene: &Scene) -> Option<Self> {
        let walls = root_walls(scene.transcript.domain(), scene.bound());
        let planes: Vec<_> =
            beliefs.iter().filter_map(|belief| Some((belief, belief.plane()?))).collect();
        // Each plane gets the benefit of its doubt, so that well-known checks are preferred.
        let apex_near = |position: &[f64]| {
            let hoped = planes.iter().map(|(belief, _)| belief.hopeful_plane(position));
            let mut apex =
                deepest_point(&hoped.collect::<Option<Vec<_>>>()?, &walls, scene.region.radius)?;
            apex.point.pop().map(|_| apex)
        };
        let apex = apex_near(&apex_near(scene.transcript.trials().last()?.position())?.point)?;

        let mut violation = SHIFT * scene.transcript.problem().tolerance();
        let (mut support, mut variance) = (Vec::new(), 0.0);
        for &(row, weight) in apex.multipliers.iter().filter(|(_, weight)| *weight > NEGLIGIBLE) {
            let (belief, plane) = &planes[row];
            violation -= weight * plane.slack(&apex.point);
            variance += (weight * belief.doubt(&apex.point)).powi(2);
            support.push((*belief, plane.clone()));
        }
        Some(Self { beliefs, support, certainty: violation / variance.sqrt() })
    }

    pub(crate) fn is_convincing(&self) -> bool {
        self.certainty > CONVINCED
    }

    /// The proof if the answers suffice, or else a trial that sharpens its weakest checks.
    pub(crate) fn offer(&self, scene: &mut Scene) -> Option<Offer> {
        let cells = self.cells(scene.bound(), scene);
        match self.prove(&cells, scene.bound(), scene) {
            Ok(proved) => Some(Offer::Proved(self.prove_tightest(scene).unwrap_or(proved))),
            Err(blocked) => {
                let order = weakest_first(&cells, blocked, scene);
                let weakest = &cells[*order.first()?].blade.as_ref()?.weakest;
                let checks: Vec<_> = order.iter().map(|&cell| &self.support[cell]).collect();
                sharpen(&checks, weakest, self.beliefs, scene).map(Offer::Try)
            }
        }
    }

    /// The proof that the best pass is itself the bound.
    fn prove_tightest(&self, scene: &Scene) -> Option<Proved> {
        let bound = Some(scene.claim?.best);
        self.prove(&self.cells(bound, scene), bound, scene).ok()
    }

    fn cells(&self, bound: Option<f64>, scene: &Scene) -> Vec<Cell> {
        let root = root_walls(scene.transcript.domain(), bound);
        let tolerance = scene.transcript.problem().tolerance();
        let cell = |(belief, own): &(&Belief, Halfspace)| {
            let rivals = self.support.iter().filter(|(other, _)| other.check != belief.check);
            let worse = rivals.map(|(_, rival)| {
                Halfspace::new(difference(&rival.normal, &own.normal), rival.offset - own.offset)
            });
            let walls: Vec<Halfspace> = root.iter().cloned().chain(worse).collect();
            Cell { blade: Blade::new(belief, &walls, scene.region.radius, tolerance), walls }
        };
        self.support.iter().map(cell).collect()
    }

    fn prove(&self, cells: &[Cell], bound: Option<f64>, scene: &Scene) -> Result<Proved, Blocked> {
        let (transcript, domain) = (scene.transcript, scene.transcript.domain());
        if cells.iter().flat_map(|cell| &cell.blade).any(|blade| blade.margin < WORTH_TRYING) {
            return Err(Blocked(None));
        }
        let violations =
            self.support.iter().map(|(_, plane)| domain.extend(&plane.opposite()).coefficients());
        let mut steps = vec![Step::Split(violations.collect())];
        for (index, ((belief, _), cell)) in self.support.iter().zip(cells).enumerate() {
            steps.push(match &cell.blade {
                Some(blade) => blade.step(belief.check, transcript).ok_or(Blocked(Some(index)))?,
                None => emptiness(domain, &cell.walls).ok_or(Blocked(None))?,
            });
        }
        verified(transcript, bound, steps).ok_or(Blocked(None))
    }
}

/// The indices of the cells that are not empty, in the order in which they need trials.
fn weakest_first(cells: &[Cell], Blocked(blocked): Blocked, scene: &mut Scene) -> Vec<usize> {
    let strength = |(index, cell): (usize, &Cell)| {
        let margin = cell.blade.as_ref()?.margin * scene.random.uniform(1.0 - LUCK, 1.0 + LUCK);
        Some((if blocked == Some(index) { f64::MIN } else { margin }, index))
    };
    let mut order: Vec<(f64, usize)> = cells.iter().enumerate().filter_map(strength).collect();
    order.sort_by(|a, b| a.0.total_cmp(&b.0));
    order.into_iter().map(|(_, index)| index).collect()
}
