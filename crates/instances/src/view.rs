//! Ranges and a tolerance that suit a system, without giving its answer away.

use unknown_lp_geometry::{Simplex, deepest_point};
use unknown_lp_numbers::vector::{axis, dot, largest, moved, scaled};
use unknown_lp_numbers::{Halfspace, Random};

/// How far out the deepest point is sought, relative to the furthest row.
const SEARCH: f64 = 1000.0;
/// How many of its own radii the ranges follow a region that is long, unbounded or empty.
const RADII: f64 = 20.0;
/// The largest margin beyond the region on either side, as a share of its width.
const MARGIN: f64 = 0.5;
/// The coarsest tolerance, which is the default of problem files, and the finest allowed.
const TOLERANCES: [f64; 2] = [1e-3, 1e-12];
/// Each end of a bounding box takes a linear program, so in more dimensions than this, the chords
/// through the deepest point stand in for it.
const MAX_BOUNDED: usize = 100;

/// Ranges around the deepest point of some unit rows and any `optimum`, whose middle fails.
pub(crate) fn ranges(
    rows: &[Halfspace],
    dimension: usize,
    optimum: Option<&[f64]>,
    seed: u64,
) -> Vec<[f64; 2]> {
    let random = &mut Random::new(seed);
    let (anchor, radius) = deepest(rows, dimension);
    let mut ranges = extent(rows, &anchor, radius);
    for (k, range) in ranges.iter_mut().enumerate() {
        let best = optimum.map_or(anchor[k], |optimum| optimum[k]);
        let [low, high] = [range[0].min(best), range[1].max(best)];
        let mut margin = || (high - low) * random.uniform(0.1 * MARGIN, MARGIN);
        *range = [low - margin(), high + margin()];
    }
    let middle: Vec<f64> = ranges.iter().map(|[low, high]| low.midpoint(*high)).collect();
    let nearest = largest(rows.iter().map(|row| -row.slack(&middle)))
        .filter(|&(_, violation)| violation < 0.0);
    if let Some((row, violation)) = nearest {
        let outside =
            moved(&middle, violation - random.uniform(0.5, 1.0) * radius.abs(), &rows[row].normal);
        for (range, x) in ranges.iter_mut().zip(outside) {
            let half = (x - range[0]).abs().max((range[1] - x).abs());
            *range = [x - half, x + half];
        }
    }
    ranges
}

/// Half the radius of the largest ball that the ranges hold the centre of, where they are `[-1, 1]`.
pub(crate) fn tolerance(rows: &[Halfspace], ranges: &[[f64; 2]], is_feasible: bool) -> f64 {
    let middle: Vec<f64> = ranges.iter().map(|[low, high]| low.midpoint(*high)).collect();
    let normalise = |row: &Halfspace| {
        let normal = row.normal.iter().zip(ranges).map(|(a, [low, high])| a * (high - low) / 2.0);
        Halfspace::new(normal.collect(), -row.slack(&middle)).unit()
    };
    let ball = deepest_point(&rows.iter().filter_map(normalise).collect::<Vec<_>>(), &[], 1.0);
    let radius = ball.filter(|_| is_feasible).and_then(|ball| ball.point.last().copied());
    radius.map_or(TOLERANCES[0], |radius| (radius / 2.0).clamp(TOLERANCES[1], TOLERANCES[0]))
}

/// The deepest point near the rows, and its depth. If the depth has no limit, one that suits them.
fn deepest(rows: &[Halfspace], dimension: usize) -> (Vec<f64>, f64) {
    let scale = rows.iter().map(|row| row.offset.abs()).fold(0.0, f64::max);
    let scale = if scale > 0.0 { scale } else { 1.0 };
    let within = |radius: f64| {
        let mut point = deepest_point(rows, &[], radius)?.point;
        point.pop().map(|depth| (point, depth))
    };
    let best = within(SEARCH * scale).map_or(0.0, |(_, depth)| depth.min(scale));
    // The smallest box that nearly reaches that depth keeps the point off the far end of a ray.
    let boxes = (0..=SEARCH.log2().ceil() as i32)
        .filter_map(|doublings| within(scale * 2f64.powi(doublings)));
    let mut good = boxes.filter(|(_, depth)| *depth >= best - 0.1 * best.abs() - 1e-12 * scale);
    good.next().unwrap_or((vec![0.0; dimension], 0.0))
}

/// The region's bounding box, cut off where it runs far beyond its width.
fn extent(rows: &[Halfspace], anchor: &[f64], radius: f64) -> Vec<[f64; 2]> {
    let size = anchor.iter().fold(1.0, |size: f64, x| size.max(x.abs()));
    let is_flat = radius.abs() <= 1e-9 * size;
    let reach = if is_flat { size } else { RADII * radius.abs() };
    let mut region = Simplex::within(vec![reach; anchor.len()]);
    rows.iter().for_each(|row| region.add(&Halfspace::new(row.normal.clone(), -row.slack(anchor))));
    let end = |k: usize, sign: f64| {
        let direction = scaled(&axis(anchor.len(), k), sign);
        let room = match anchor.len() {
            _ if is_flat || radius < 0.0 => None,
            ..=MAX_BOUNDED => {
                region.maximize(&direction).ok().map(|end| dot(&end.point, &direction))
            }
            _ => Some(Halfspace::room(rows, anchor, &direction).min(reach)),
        };
        anchor[k] + sign * room.unwrap_or(reach / 2.0)
    };
    (0..anchor.len()).map(|k| [end(k, -1.0), end(k, 1.0)]).collect()
}
