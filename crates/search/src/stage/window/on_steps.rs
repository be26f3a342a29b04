//! The best setting on the steps that is predicted to have a margin, by branch and bound.

use unknown_lp_geometry::Halfspace;
use unknown_lp_model::{Levels, Variable};
use unknown_lp_numbers::vector::largest;

use super::outline::{Outline, TOUCHING};
use crate::certify::hyperbox::Hyperbox;

/// The most boxes that are looked at. More find the very best more often, and cost time at each trial.
const MAX_BOXES: usize = 300;
/// A variable with up to so many values may have them unevenly spaced.
const LISTED: usize = 32;
/// A value is on a step if it misses by less than this many half-ranges.
const ON_A_STEP: f64 = 1e-7;

/// Its continuous variables are right at the limits, and its held ones are the outline's.
pub(super) fn best_setting(
    outline: &Outline,
    objective: &Halfspace,
    margin: f64,
    optimism: f64,
) -> Option<Vec<f64>> {
    let (problem, variables) = (outline.problem(), outline.problem().variables());
    let ends = |(variable, &base): (&Variable, _)| {
        if variable.is_held() { [base; 2] } else { variable.ends() }
    };
    let mut open = vec![Hyperbox(variables.iter().zip(&outline.base).map(ends).collect())];
    let mut best: Option<(f64, Vec<f64>)> = None;
    for _ in 0..MAX_BOXES {
        let Some(hyperbox) = open.pop() else { break };
        let mut stepped = hyperbox.spanned();
        stepped.retain(|&k| variables[k].levels().is_some());
        // What a margin takes from a limit is the same throughout a box only on even steps.
        if let Some(&k) = stepped.iter().find(|&&k| variables[k].levels().is_some_and(are_uneven)) {
            open.extend(hyperbox.halves(k, problem));
            continue;
        }
        let mut sides = outline.moved_in(&snapped(hyperbox.middle(), variables), margin, optimism);
        sides.iter_mut().for_each(|side| side.offset -= TOUCHING / 2.0);
        sides.extend(outline.chart.walls(&hyperbox.0));
        let Some(position) = outline.furthest(&objective.normal, &sides) else { continue };
        let value = objective.slack(&position);
        if best.as_ref().is_some_and(|(best, _)| value <= best + TOUCHING) {
            continue;
        }
        let relaxed = outline.chart.point(&position, &outline.base);
        let setting = snapped(relaxed.clone(), variables);
        let misses =
            stepped.iter().map(|&k| (relaxed[k] - setting[k]).abs() / variables[k].half_range());
        match largest(misses).map(|(index, miss)| (stepped[index], miss)) {
            Some((k, miss)) if miss > ON_A_STEP => {
                open.extend(either_side(&hyperbox, k, relaxed[k], &variables[k]))
            }
            _ if outline.spare(&setting, margin, optimism) >= -TOUCHING => {
                best = Some((value, setting))
            }
            Some((k, _)) => open.extend(hyperbox.halves(k, problem)),
            None => {}
        }
    }
    best.map(|(_, setting)| setting)
}

/// The parts of a box above and below a value that is between steps, the nearer one last.
fn either_side(hyperbox: &Hyperbox, k: usize, value: f64, variable: &Variable) -> Vec<Hyperbox> {
    let (Some(levels), [low, high]) = (variable.levels(), hyperbox.0[k]) else { return Vec::new() };
    let next = levels.between([value, high]).start;
    let [below, above] = [next.saturating_sub(1), next].map(|index| levels.value(index));
    let mut parts = vec![hyperbox.clone(), hyperbox.clone()];
    (parts[0].0[k], parts[1].0[k]) = ([low, below], [above, high]);
    if value - below < above - value {
        parts.reverse();
    }
    parts.retain(|part| part.0[k].is_sorted() && part != hyperbox);
    parts
}

fn snapped(mut point: Vec<f64>, variables: &[Variable]) -> Vec<f64> {
    for (value, levels) in point.iter_mut().zip(variables.iter().map(Variable::levels)) {
        *value = levels.map_or(*value, |levels| levels.value(levels.nearest(*value)));
    }
    point
}

fn are_uneven(levels: &Levels) -> bool {
    let gap = |index: usize| levels.value(index) - levels.value(index - 1);
    levels.count() <= LISTED
        && (2..levels.count()).any(|index| (gap(index) / gap(1) - 1.0).abs() > ON_A_STEP)
}
