//! Trials for the interval proof: on a check's estimated plane, as far out as its uncertainty is large.

use unknown_lp_geometry::{Halfspace, Simplex, Solving, deepest_point_with};
use unknown_lp_model::OracleKind;
use unknown_lp_numbers::Random;
use unknown_lp_numbers::vector::{difference, lifted, moved, norm};

use crate::coordinates::Position;
use crate::turn::{Guess, LEEWAY, Turn};
use unknown_lp_surrogate::linear::{IndependentPlanes, PlanePosterior, image_for};

/// How far the trials roam, if they may: further ones fix a plane's direction better.
const REACH: f64 = 3.0;
/// The least and greatest share of the way back to the middle of its facet, for a trial at whose
/// edge other checks could hide the answer.
const RETREAT: [f64; 2] = [0.1, 0.5];
/// How strongly a trial aims at the cell's weakest point, against any other uncertainty.
const AIM: f64 = 2.0;
/// A trial lies on at least this share of as many planes as there are dimensions. On more, it informs
/// more checks, but has less room to go where their uncertainty is.
const FEWEST: f64 = 0.5;
/// A further plane must leave this share of the first one's uncertainty. Without that, trials return to
/// the same few corners, and the uncertainty elsewhere never shrinks.
const KEPT_UNCERTAINTY: f64 = 0.3;

/// A trial for the first of some checks, whose proof is weakest at `weakest`. Under `all` it is on
/// the next ones' planes too, since one trial then informs them all.
pub(crate) fn sharpen(
    checks: &[&(&PlanePosterior, Halfspace)],
    weakest: &[f64],
    posteriors: &IndependentPlanes,
    turn: &mut Turn,
) -> Option<Guess> {
    let (posterior, plane) = checks.first()?;
    let (domain, n) = (turn.domain(), turn.dimension());
    let (oracle, reach) = (domain.problem().oracle(), REACH * turn.region.radius);
    let (walls, hiding) =
        (domain.walls_within(REACH), planes_that_hide(posterior, posteriors, oracle));
    let mut visible = Simplex::within(vec![reach; n]);
    walls.iter().chain(&hiding).for_each(|wall| visible.add(wall));

    let direction = direction_of_uncertainty(posterior, weakest, &mut turn.random);
    let wanted = match oracle {
        OracleKind::All => 1 + (n as f64 * turn.random.uniform(FEWEST, 1.0)) as usize,
        _ => 1,
    };
    let planes = checks.iter().map(|(_, plane)| plane);
    let Some(mut position) =
        furthest_on(planes, wanted.min(n - 1), &visible, &direction, posterior, turn.backend)
    else {
        // The plane misses the positions that could show it, so go as near as they allow.
        let sideways = turn.random.uniform(0.0, 1.0) / (1.0 + norm(&direction));
        let nearest =
            visible.maximize_with(&moved(&plane.normal, sideways, &direction), turn.backend);
        return Some(Guess::exactly(Position(
            nearest.map_or(weakest.to_vec(), |nearest| nearest.point),
        )));
    };
    if !hiding.is_empty() {
        let on_plane = [walls, vec![plane.clone(), plane.opposite()]].concat();
        let middle = deepest_point_with(&hiding, &on_plane, reach, turn.backend)?.point;
        let retreat = turn.random.uniform(RETREAT[0], RETREAT[1]);
        position = moved(&position, retreat, &difference(&middle[..n], &position));
    }
    let uncertainty =
        checks.iter().map(|(posterior, _)| posterior.uncertainty(&position)).fold(1.0, f64::min);
    Some(Guess { position: Position(position), leeway: LEEWAY * uncertainty })
}

/// The checks that must pass for a trial to show whether `posterior`'s does.
fn planes_that_hide(
    posterior: &PlanePosterior,
    posteriors: &IndependentPlanes,
    oracle: OracleKind,
) -> Vec<Halfspace> {
    let hides = |other: &&PlanePosterior| match oracle {
        OracleKind::All => false,
        OracleKind::First => other.check < posterior.check,
        _ => other.check != posterior.check,
    };
    posteriors.dense().filter(hides).filter_map(PlanePosterior::plane).collect()
}

/// A drawn error of the plane, with more of those errors that matter at `weakest`.
fn direction_of_uncertainty(
    posterior: &PlanePosterior,
    weakest: &[f64],
    random: &mut Random,
) -> Vec<f64> {
    let error = difference(&posterior.sample(1.0, random), posterior.mean());
    let mut image = image_for(error.len());
    let spread = posterior.spread(&lifted(weakest), &mut image);
    let covariances: Vec<f64> = posterior.covariances(&image).collect();
    moved(&error, AIM * random.normal() / spread, &covariances)
}

/// The furthest position along a direction on the first plane, which is `posterior`'s, and on up to
/// `most` planes in all.
fn furthest_on<'a>(
    mut planes: impl Iterator<Item = &'a Halfspace>,
    most: usize,
    within: &Simplex,
    direction: &[f64],
    posterior: &PlanePosterior,
    backend: &Solving,
) -> Option<Vec<f64>> {
    let onto = |program: &Simplex, plane: &Halfspace| {
        let mut flat = program.clone();
        flat.add(plane);
        flat.add(&plane.opposite());
        Some((flat.maximize_with(direction, backend).ok()?.point, flat))
    };
    let (mut found, mut met) = (onto(within, planes.next()?)?, 1);
    let least = KEPT_UNCERTAINTY * posterior.uncertainty(&found.0);
    while let Some(plane) = planes.next().filter(|_| met < most) {
        if let Some(flatter) =
            onto(&found.1, plane).filter(|(at, _)| posterior.uncertainty(at) > least)
        {
            (found, met) = (flatter, met + 1);
        }
    }
    Some(found.0)
}
