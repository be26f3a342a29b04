//! The polygon in which a check is known to fail, when there are two variables.

use unknown_lp_geometry::{Cell, Cone, Halfspace};
use unknown_lp_model::{Transcript, Trial};

/// The corners, in order, of the part of a view where every line that explains a check's answers
/// has it fail. There are none if no line explains them.
pub(super) fn ruled_out(
    transcript: &Transcript,
    check: usize,
    pair: [usize; 2],
    view: [[f64; 2]; 2],
) -> Vec<[f64; 2]> {
    let (middle, half) =
        (view.map(|[low, high]| low.midpoint(high)), view.map(|[low, high]| (high - low) / 2.0));
    let ray = |trial: &Trial| {
        let sign = if transcript.passes(trial, check)? { -1.0 } else { 1.0 };
        let [x, y] = [0, 1].map(|k| (trial.point()[pair[k]] - middle[k]) / half[k]);
        Some([sign * x, sign * y, sign])
    };
    let shadow =
        Cone::of(3, transcript.trials().iter().filter(|trial| trial.in_domain()).filter_map(ray));
    let sides = shadow.polar().map(|lines| lines.polar_walls()).unwrap_or_default();
    // With no line, every point would seem to fail, even those that passed.
    if sides.is_empty() {
        return Vec::new();
    }
    let at_height_one =
        |side: Halfspace| Halfspace::new(side.normal[..2].to_vec(), -side.normal[2]).to_exact();
    let Some(cell) =
        Cell::new(2, &[], &sides.into_iter().filter_map(at_height_one).collect::<Vec<_>>())
    else {
        return Vec::new();
    };
    let centre = cell.middle();
    let mut corners: Vec<&[f64]> = cell.vertices().collect();
    let bearing = |corner: &[f64]| (corner[1] - centre[1]).atan2(corner[0] - centre[0]);
    corners.sort_by(|a, b| bearing(a).total_cmp(&bearing(b)));
    corners.into_iter().map(|corner| [0, 1].map(|k| middle[k] + half[k] * corner[k])).collect()
}
