//! The rule `interval`: for balls, on steps, and beside a margin.

use crate::draft::*;

const TOO_FAR: &str = "the failing point is not within the tolerance";
const UNCOVERED: &str = "the leeway does not cover the witnesses' errors and rounding";

/// x is (1 + x) / 2 of 1, and (1 − x) / 2 of −1.
fn line() -> Draft {
    Draft::cube(1).tried(HOT, [[1.0], [-1.0]]).steps([interval("hot", &[0, 1], 0.5)])
}

/// The same, on walls that are moved out to ±2.
fn stepped_line() -> Draft {
    let draft = Draft::cube(1).stepped(0, 0.25).tried(HOT, [[2.0], [-2.0]]);
    draft.steps([interval("hot", &[0, 1], 0.25)]).with("proof/leeway", 1)
}

#[test]
fn the_terms_add_up_to_a_point_within_the_tolerance() {
    line().holds();
    let short = line().tried(HOT_UP_TO_HALF, [[0.5], [-1.0]]);
    short.is_false_at(&[0.75], TOO_FAR);
    short.steps([interval("hot", &[], 0.5)]).is_false_at(&[0.75], "do not add up to more than");
    line().steps([interval("hot", &[0, 2], 0.5)]).is_refused("it cites wall 2");
}

#[test]
fn an_error_in_the_mass_moves_the_point() {
    // The sum is x, but its mass is 1.25.
    let draft = line().tried(|p| hot_if(p[0] <= 0.8), [[0.8], [-0.8]]);
    draft.steps([interval("hot", &[0, 1], 0.625)]).is_false_at(&[0.9], TOO_FAR);
}

#[test]
fn failures_far_out_are_charged_for_their_rounding() {
    let points = [[2.0, 0.0], [-2.0, 0.0], [FAR, 2.0], [0.0, -2.0], [-FAR, 2.0]];
    let draft = Draft::cube(2).tried(CANCELLING, points);
    let draft = draft.steps([interval("hot", &[0, 1, 2, 3], 0.25)]);
    let draft = draft.with("proof/steps/0/interval/terms/2/witness", [(2, 0.125), (4, 0.125)]);
    draft.is_false_at(&[0.0, 0.75], TOO_FAR);
}

#[test]
fn on_steps_a_leeway_is_given() {
    stepped_line().holds();
    stepped_line().with("proof/leeway", Value::Null).is_refused("it needs `proof.leeway`");
    for leeway in [-0.5, 0.0, 1.5] {
        stepped_line().with("proof/leeway", leeway).is_refused("above 0, and at most 1");
    }
}

#[test]
fn on_steps_the_leeway_covers_the_errors() {
    stepped_line().tried(HOT_UP_TO_HALF, [[0.5], [-2.0]]).is_false_at(&[0.75], UNCOVERED);
    // With a least mass below zero, every error would count as room.
    let heavy = stepped_line().steps([interval("hot", &[0, 1], 0.75)]);
    let heavy = heavy.tried(HOT_UP_TO_HALF, [[0.5], [-2.0]]);
    heavy.is_false_at(&[0.75], "the weights do not add up to more than zero");
    // These terms make no error, but leave less room than the checker's rounding.
    let leeway = 2.0 * f64::EPSILON;
    let draft = line().stepped(0, 0.25).tried(HOT, [[1.0 + leeway], [-1.0 - leeway]]);
    let draft = draft.steps([interval("hot", &[0, 1], 0.5 - leeway / 2.0)]);
    draft.with("proof/leeway", leeway).is_refused(UNCOVERED);
}

#[test]
fn on_steps_a_continuous_variable_keeps_its_tolerance() {
    let draft = Draft::cube(2).stepped(0, 0.25).with("proof/leeway", 1);
    let draft = draft.steps([interval("hot", &[0, 1, 2, 3], 0.125)]);
    let cross = |top| [[4.0, 0.0], [-4.0, 0.0], [0.0, top], [0.0, -4.0]];
    draft.tried(HOT, cross(4.0)).holds();
    draft.tried(|p| hot_if(p[1] <= 0.5), cross(0.5)).is_false_at(&[0.0, 0.75], TOO_FAR);
}

#[test]
fn a_margin_counts_only_beside_a_bound_and_only_as_far_as_it_reaches() {
    let draft = Draft::cube(1).problem("maximize", "x").problem("margin", 0.25);
    // Wall 2 is the bound's, and wall 1 is x ≤ 0.75.
    let bounded = |bound: f64| {
        let points = [[1.5 - bound], [0.75]];
        let steps = [interval("hot", &[2, 1], 1.0 / (0.75 - bound))];
        draft.tried(|p| hot_if(p[0] >= 0.75), points).steps(steps).with("proof/bound", bound)
    };
    assert_eq!(bounded(0.5).holds().bound(), Some(0.5));
    bounded(0.25).is_false_at(&[0.25], TOO_FAR);

    let short = line().tried(|p| hot_if(p[0] <= 0.9), [[0.9], [-1.0]]);
    short.problem("margin", 0.25).is_false_at(&[1.0], TOO_FAR);
}
