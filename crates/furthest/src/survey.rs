//! FurthestAlg's first trials, which find two checks that have a facet between them.

use unknown_lp_geometry::{Backend, Extreme, Halfspace, LpError};
use unknown_lp_model::{Lab, Stop};
use unknown_lp_numbers::vector::{axis, moved, scaled};

use crate::Metric;
use crate::vor_check::Bracket;

/// Facets are checked out to this many half-ranges. Further out they are wider, so brackets fix
/// their directions better, but more checks get involved.
const REACH: f64 = 3.0;
/// The first survey goes this many times further out, each time that it meets only one check.
const SURVEY_GROWTH: f64 = 30.0;

/// Tries both ends of each axis, further out until two names have been met. Gives the ends that
/// differ, and how far out they are.
pub(crate) fn survey(
    lab: &mut Lab,
    metric: &Metric,
    backend: &dyn Backend,
) -> Result<(Vec<Bracket>, f64), Stop> {
    let n = lab.domain().dimension();
    let middle = Extreme::of(&metric.walls(lab.domain()), &[], backend).map_err(lp_failed)?;
    let middle = middle.map_or(vec![0.0; n], |middle| middle.point);
    for reach in (0..5).map(|round| REACH * SURVEY_GROWTH.powi(round)) {
        let walls = metric.walls_within(lab.domain(), reach);
        let mut pairs = Vec::new();
        for k in 0..n {
            let mut end = |way: Vec<f64>| {
                let place = moved(&middle, 0.99 * Halfspace::room(&walls, &middle, &way), &way);
                lab.ask(&metric.position(&place)).map(|trial| (place, trial.failed()[0]))
            };
            pairs.push([end(axis(n, k))?, end(scaled(&axis(n, k), -1.0))?]);
        }
        let ends = pairs.concat();
        pairs.retain(|[here, there]| here.1 != there.1);
        if pairs.is_empty() {
            pairs.extend(
                ends.iter()
                    .find(|end| end.1 != ends[0].1)
                    .map(|end| [ends[0].clone(), end.clone()]),
            );
        }
        if !pairs.is_empty() {
            return Ok((pairs, reach));
        }
    }
    Err(Stop::Unsupported("one check is named everywhere, so there is no diagram to learn".into()))
}

pub(crate) fn lp_failed(error: LpError) -> Stop {
    Stop::Precision(error.to_string())
}
