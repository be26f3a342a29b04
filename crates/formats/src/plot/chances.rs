//! The estimated chance of a pass, as a map under the trials.

use unknown_lp_model::{Transcript, Variable};

use super::Run;
use super::axis::Axis;
use super::canvas::{Canvas, Frame};

/// The cells along each side. More are smoother, and each costs a prediction for every check.
const CELLS: usize = 90;
/// The chances at which the shade deepens.
const BANDS: [f64; 5] = [0.02, 0.1, 0.25, 0.5, 0.9];

/// A stretch of an axis, and the value that stands for it.
struct Stretch {
    value: f64,
    ends: [f64; 2],
}

pub(super) fn map(canvas: &mut Canvas, run: &Run, pair: [usize; 2], frame: &Frame) {
    let (transcript, problem) = (run.transcript, run.transcript.problem());
    let [columns, rows] = [0, 1].map(|k| stretches(&problem.variables()[pair[k]], &frame.axes[k]));
    let corner: Vec<f64> = problem.variables().iter().map(|variable| variable.range()[0]).collect();
    for row in &rows {
        let mut points = vec![corner.clone(); columns.len()];
        for (point, column) in points.iter_mut().zip(&columns) {
            (point[pair[0]], point[pair[1]]) = (column.value, row.value);
        }
        let chances = (run.predict)(&points);
        let bands =
            points.iter().zip(chances).map(|(point, chance)| band(chance, point, transcript));
        let cells: Vec<(usize, &Stretch)> = bands.zip(&columns).collect();
        for alike in cells.chunk_by(|a, b| a.0 == b.0) {
            let top_left = frame.at([alike[0].1.ends[0], row.ends[1]]);
            let [right, bottom] = frame.at([alike[alike.len() - 1].1.ends[1], row.ends[0]]);
            canvas.shade(top_left, [right - top_left[0], bottom - top_left[1]], depth(alike[0].0));
        }
    }
}

/// Returns where it ends.
pub(super) fn key(canvas: &mut Canvas, [left, top]: [f64; 2]) -> f64 {
    canvas.text([left, top], "soft", "Estimated chance to pass");
    for (index, least) in BANDS.iter().enumerate() {
        let y = top + 10.0 + 18.0 * (BANDS.len() - 1 - index) as f64;
        canvas.shade([left, y], [18.0, 18.0], depth(index + 1));
        canvas.text([left + 24.0, y + 13.0], "", &format!("over {:.0}%", 100.0 * least));
    }
    top + 10.0 + 18.0 * BANDS.len() as f64
}

/// A point that the known inequalities forbid is left blank.
fn band(chance: f64, point: &[f64], transcript: &Transcript) -> usize {
    let mut rows = transcript.problem().known().iter();
    let is_allowed = rows.all(|row| row.is_equality() || row.holds(point));
    if is_allowed { BANDS.partition_point(|&least| least < chance) } else { 0 }
}

fn depth(band: usize) -> f64 {
    band as f64 / BANDS.len() as f64
}

/// One stretch for each step or choice, if there are few, and else even ones.
fn stretches(variable: &Variable, axis: &Axis) -> Vec<Stretch> {
    let Some(levels) = variable.levels().filter(|levels| levels.count() <= CELLS) else {
        let at = |cells: f64| axis.between(variable.range(), cells / CELLS as f64);
        let stretch = |k: f64| Stretch { value: at(k + 0.5), ends: [at(k), at(k + 1.0)] };
        return (0..CELLS).map(|k| stretch(k as f64)).collect();
    };
    let border = |above: usize| match above {
        0 => axis.ends[0],
        _ if above == levels.count() => axis.ends[1],
        _ => axis.between([levels.value(above - 1), levels.value(above)], 0.5),
    };
    let stretch = |k: usize| Stretch { value: levels.value(k), ends: [border(k), border(k + 1)] };
    (0..levels.count()).map(stretch).collect()
}
