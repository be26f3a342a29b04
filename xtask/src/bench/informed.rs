//! Two methods that are told more than any oracle tells: the furthest failed check's normal.

use nalgebra::{DMatrix, DVector};
use unknown_lp::ellipsoid::{Cut, Ellipsoid};
use unknown_lp::instances::System;
use unknown_lp::numbers::Halfspace;
use unknown_lp::numbers::vector::moved;

/// Newton's method stops at this decrement, or after this many steps.
const CENTRED: (f64, usize) = (1e-3, 50);

/// The trials that the ellipsoid method takes. Cuts on the cube's own walls are free.
pub(super) fn ellipsoid(system: &System, budget: usize) -> Option<usize> {
    let n = system.rows()[0].normal.len();
    let (cube, mut ellipsoid) =
        (Halfspace::cube(n, 1.0), Ellipsoid::ball(vec![0.0; n], (n as f64).sqrt()));
    for trial in 1..=budget {
        while let Some(wall) = cube.iter().find(|wall| wall.slack(ellipsoid.centre()) < 0.0) {
            (ellipsoid.cut(wall) == Cut::Shrunk).then_some(())?;
        }
        let Some(cut) = told(system, ellipsoid.centre()) else { return Some(trial) };
        (ellipsoid.cut(&cut) == Cut::Shrunk).then_some(())?;
    }
    None
}

/// The trials that cutting planes take, each through the analytic centre of those before.
pub(super) fn analytic_centres(system: &System, budget: usize) -> Option<usize> {
    let n = system.rows()[0].normal.len();
    let (mut walls, mut centre) = (Halfspace::cube(n, 1.0), vec![0.0; n]);
    for trial in 1..=budget {
        let Some(cut) = told(system, &centre) else { return Some(trial) };
        // Half a step in the old barrier's own metric stays inside the old walls.
        let normal = DVector::from_column_slice(&cut.normal);
        let inward = barrier(&walls, &centre).1.cholesky()?.solve(&normal);
        centre = moved(&centre, 0.5 / inward.dot(&normal).sqrt(), inward.as_slice());
        walls.push(cut);
        for _ in 0..CENTRED.1 {
            let (slope, curve) = barrier(&walls, &centre);
            let step = curve.cholesky()?.solve(&slope);
            let decrement = step.dot(&slope).sqrt();
            centre = moved(&centre, 1.0 / (1.0 + decrement), step.as_slice());
            if decrement < CENTRED.0 {
                break;
            }
        }
    }
    None
}

/// The half-space through a point that the furthest failed check's normal points into.
fn told(system: &System, point: &[f64]) -> Option<Halfspace> {
    let failed = system.failed(point).into_iter().filter_map(|check| system.rows()[check].unit());
    Some(Halfspace::through(
        failed.min_by(|a, b| a.slack(point).total_cmp(&b.slack(point)))?.normal,
        point,
    ))
}

/// The gradient of the sum of the slacks' logarithms, and minus its Hessian.
fn barrier(walls: &[Halfspace], point: &[f64]) -> (DVector<f64>, DMatrix<f64>) {
    let slacks: Vec<f64> = walls.iter().map(|wall| wall.slack(point)).collect();
    let scaled =
        DMatrix::from_fn(walls.len(), point.len(), |wall, k| walls[wall].normal[k] / slacks[wall]);
    (scaled.row_sum_tr(), scaled.tr_mul(&scaled))
}
