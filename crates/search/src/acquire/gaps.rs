//! Under any oracle: the widest gap between the hulls. It assumes nothing about the checker.

use unknown_lp_geometry::{Halfspace, deepest_point_with};
use unknown_lp_numbers::vector::{difference, dot, mean, moved, norm, unit};
use unknown_lp_worst_case::Hulls;

use crate::coordinates::Position;
use crate::turn::{Guess, LEEWAY, Move, Turn};
use unknown_lp_surrogate::Models;

/// Steps in a climb to a local widest gap, and the gain below which it stops early.
const STEPS: usize = 6;
const STALLED: f64 = 1.05;
/// New starting places for each guess.
const STARTS: usize = 6;
/// The share of them that are anywhere in the region, which finds wide gaps and misses cracks.
const ANYWHERE: f64 = 0.3;
/// Gaps remembered from one guess to the next.
const REMEMBERED: usize = 200;
/// A gap below this is rounding.
const NO_GAP: f64 = 1e-11;

/// Gaps that were seen and not tried. Hulls only grow, so each width is an upper bound.
#[derive(Debug, Default)]
pub(crate) struct Gaps {
    seen: Vec<Gap>,
}

#[derive(Debug)]
pub(crate) struct Gap {
    position: Position,
    width: f64,
}

impl Gaps {
    /// A trial in the widest gap, unless that is too narrow.
    pub(crate) fn wider_than(
        &mut self,
        least: f64,
        models: &mut Models,
        turn: &mut Turn,
    ) -> Option<Move> {
        models.hulls.update(turn.transcript);
        let widest = self.widest(&models.hulls, turn).filter(|gap| gap.width > least)?;
        turn.trial(&widest.into())
    }

    /// The widest gap that can be found from new starts and old gaps.
    fn widest(&mut self, hulls: &Hulls, turn: &mut Turn) -> Option<Gap> {
        for _ in 0..STARTS {
            let start = start(turn);
            self.seen.extend(widen(hulls, start, turn));
        }
        loop {
            self.seen.sort_by(|a, b| a.width.total_cmp(&b.width));
            self.seen.drain(..self.seen.len().saturating_sub(REMEMBERED));
            let old = self.seen.pop()?;
            let Some(gap) = widen(hulls, old.position, turn) else { continue };
            if self.seen.last().is_none_or(|next| gap.width >= next.width) {
                self.remember_around(&gap, hulls, turn);
                return Some(gap);
            }
            self.seen.push(gap);
        }
    }

    /// A trial splits its gap, and what is left lies between it and each hull that bounded it.
    fn remember_around(&mut self, gap: &Gap, hulls: &Hulls, turn: &Turn) {
        let bounding =
            hulls.around(&gap.position).filter(|(_, nearest)| nearest.distance < 2.0 * gap.width);
        let halfway = bounding.map(|(_, nearest)| {
            turn.region.pull_inside(&moved(&gap.position, -0.5, &nearest.away))
        });
        self.seen.extend(halfway.map(|position| Gap { position, width: gap.width }));
    }
}

impl From<Gap> for Guess {
    fn from(gap: Gap) -> Self {
        Self { leeway: LEEWAY * gap.width.min(1.0), position: gap.position }
    }
}

/// Anywhere in the region, or between some trials, where hulls may not yet meet.
fn start(turn: &mut Turn) -> Position {
    let (trials, n) = (turn.transcript.trials(), turn.dimension());
    if trials.is_empty() || turn.random.chance(ANYWHERE) {
        return turn.region.sample(&mut turn.random);
    }
    let among =
        (0..2 + turn.random.below(n)).map(|_| trials[turn.random.below(trials.len())].position());
    turn.region.pull_inside(&mean(n, among.collect::<Vec<_>>()))
}

/// Climbs from a position to one that is locally furthest from every hull and open trial.
pub(crate) fn widen(hulls: &Hulls, position: Position, turn: &Turn) -> Option<Gap> {
    let walls = turn.region.all_walls();
    let (mut planes, width) = look_around(hulls, &position, turn)?;
    let mut gap = Gap { position, width };
    for _ in 0..STEPS {
        let Some(mut next) = deepest_point_with(&planes, &walls, turn.region.radius, turn.backend)
            .map(|deepest| deepest.point)
        else {
            break;
        };
        next.pop();
        let Some((further, width)) =
            look_around(hulls, &next, turn).filter(|&(_, width)| width > gap.width)
        else {
            break;
        };
        let has_stalled = width < STALLED * gap.width;
        (planes, gap) = (further, Gap { position: Position(next), width });
        if has_stalled {
            break;
        }
    }
    Some(gap)
}

/// For each hull, a plane whose slack is a lower bound on the distance from it; and the least distance.
fn look_around(hulls: &Hulls, position: &[f64], turn: &Turn) -> Option<(Vec<Halfspace>, f64)> {
    let from_hulls = hulls.around(position).map(|(_, nearest)| nearest.away);
    let (mut planes, mut width) = (Vec::new(), f64::INFINITY);
    for away in from_hulls.chain(turn.open.iter().map(|open| difference(position, open))) {
        let (normal, distance) =
            (unit(&away), Some(norm(&away)).filter(|&distance| distance > NO_GAP)?);
        planes.push(Halfspace { offset: dot(&normal, position) - distance, normal });
        width = width.min(distance);
    }
    Some((planes, width))
}
