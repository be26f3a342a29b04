//! The rule `hull`.

use crate::draft::*;

const TOO_FAR: &str = "the failing point is not within the tolerance";

#[test]
fn each_vertex_has_one_witness() {
    let half = Draft::cube(1).tried(HOT_UP_TO_HALF, [[-1.0]]).steps([hull("hot", each(&[0]))]);
    half.is_false_at(&[0.75], "the cell has 2 vertices, and 1 witnesses");
    Draft::hot_line().steps([hull("hot", each(&[0, 1, 1]))]).is_refused("and 3 witnesses");
    let nowhere = Draft::hot_line().problem("known", ["x >= 2"]).steps([hull("hot", each(&[]))]);
    nowhere.is_refused("the cell is empty, so it needs an `empty` step");
}

#[test]
fn a_pass_is_no_witness_of_failure() {
    let draft = Draft::cube(1).tried(HOT_UP_TO_HALF, [[-1.0], [1.0]]);
    let cause = "vertex 1: the weights do not add up to more than zero";
    for witness in [json!([[1, -1]]), json!([[0, 1], [1, -1]]), json!([])] {
        draft.steps([hull("hot", json!([[[0, 1]], witness]))]).is_false_at(&[0.75], cause);
    }
}

#[test]
fn a_witness_is_within_the_tolerance() {
    Draft::hot_line().tried(HOT, [[-1.0], [0.99901]]).holds();
    let short = Draft::hot_line().tried(|p| hot_if(p[0] <= 0.99899), [[-1.0], [0.99899]]);
    short.is_false_at(&[1.0], TOO_FAR);
}

#[test]
fn a_pass_that_only_rounding_tells_from_a_failure_casts_no_shadow() {
    const PASS: f64 = 0.25f64.next_up();
    const FAILURE: f64 = PASS.next_up();
    let rounding: Checker = |p| hot_if(p[0] <= 0.25 || p[0] == FAILURE);
    let weight = 0.75 / (FAILURE - PASS);
    let witnesses = json!([[[0, 1]], [[1, 1], [1, weight], [2, -weight]]]);
    let draft = Draft::cube(1).tried(rounding, [[-1.0], [FAILURE], [PASS]]);
    draft.steps([hull("hot", witnesses)]).is_false_at(&[0.75], TOO_FAR);
}

#[test]
fn failures_far_out_are_charged_for_their_rounding() {
    let [left, right] = [2, 3].map(|far| json!([[2, 0.5], [3, 0.5], [far, 1.0 / FAR]]));
    let points = [[-1.0, -1.0], [1.0, -1.0], [-FAR, 1.0], [FAR, 1.0]];
    let draft = Draft::cube(2).tried(CANCELLING, points);
    let draft = draft.steps([hull("hot", json!([[[0, 1]], left, [[1, 1]], right]))]);
    draft.is_false_at(&[0.0, 0.75], TOO_FAR);
}

#[test]
fn no_ball_reaches_along_a_stepped_variable() {
    let draft = Draft::hot_line().tried(|p| hot_if(p[0] <= 0.9995), [[-1.0], [0.9995]]);
    draft.holds();
    draft.stepped(0, 1.0).is_false_at(&[1.0], "it speaks of balls, which have no width");
}
