//! The rule `corners`.

use crate::draft::*;

const SQUARE: [[f64; 2]; 4] = [[-1.0, -1.0], [-1.0, 1.0], [1.0, -1.0], [1.0, 1.0]];
const NOT_BEYOND: &str = "the witness is not beyond the corner by more than rounding";

/// x has steps, and y is continuous.
fn square() -> Draft {
    let steps = [corners("hot", &[], each(&[0, 1, 2, 3]))];
    Draft::cube(2).stepped(0, 2.0).tried(HOT, SQUARE).steps(steps)
}

#[test]
fn each_corner_has_one_witness() {
    assert!(square().holds().assumptions().contains("only faintly"));
    let half = square().tried(HOT_UP_TO_HALF, SQUARE).steps([corners("hot", &[], each(&[0, 1]))]);
    half.is_false_at(&[1.0, 0.0], "the box has 4 corners, and 2 witnesses");
}

#[test]
fn corners_span_at_most_12_variables() {
    let cube = |n| Draft::cube(n).stepped(0, 2.0).steps([corners("hot", &[], each(&[]))]);
    cube(12).tried(HOT, [[0.0; 12]]).is_refused("the box has 4096 corners");
    cube(13).tried(HOT, [[0.0; 13]]).is_refused("along at most 12 variables");
}

#[test]
fn a_pass_is_no_witness_of_failure() {
    let witnesses = json!([[[0, 1]], [[1, 1]], [[2, -1]], [[3, -1]]]);
    let draft = square().tried(HOT_UP_TO_HALF, SQUARE).steps([corners("hot", &[], witnesses)]);
    draft.is_false_at(&[1.0, 0.0], "corner 2: the weights do not add up to more than zero");
}

#[test]
fn a_flat_variable_has_one_value_in_the_box_and_in_the_trials() {
    let side = |flat: &[usize], trials: [usize; 2]| corners("hot", flat, each(&trials));
    let sides = |flat: &[usize], right| [branch(0, -1.0), side(flat, [0, 1]), side(&[0], right)];
    square().steps(sides(&[0], [2, 3])).holds();
    square().steps(sides(&[0, 0], [2, 3])).is_refused("must be in increasing order");
    square().steps(sides(&[0, 2], [2, 3])).is_refused("it cites variable 2");

    let half = square().tried(HOT_UP_TO_HALF, SQUARE);
    half.steps([side(&[0], [0, 1])]).is_false_at(&[1.0, 0.0], "has more than one value in the box");
    half.steps(sides(&[0], [0, 1])).is_false_at(&[1.0, 0.0], "a trial moves a flat variable");
}

#[test]
fn a_witness_falls_short_only_where_a_ball_reaches() {
    let shrunk = |x: f64, y: f64| SQUARE.map(|p| [p[0].min(x), p[1].min(y)]);
    let along_y = square().tried(|p| hot_if(p[1] <= 0.9995), shrunk(1.0, 0.9995));
    along_y.holds();
    along_y.problem("known", ["x == y"]).is_false_at(&[1.0, 1.0], NOT_BEYOND);
    let along_x = square().tried(|p| hot_if(p[0] <= 0.9995), shrunk(0.9995, 1.0));
    along_x.is_false_at(&[1.0, 0.0], NOT_BEYOND);
    let too_far = square().tried(|p| hot_if(p[1] <= 0.9985), shrunk(1.0, 0.9985));
    too_far.is_false_at(&[1.0, 1.0], "the failing point is not within the tolerance");
}

#[test]
fn a_setting_midway_between_two_failures_may_pass() {
    // In doubles, this fails at (1, 6) and (3, 4), and passes at (2, 5).
    let checker: Checker = |p| hot_if(0.3 * p[0] + 0.3 * p[1] < 2.1);
    let points = [[-8.0, -8.0], [-8.0, 5.0], [2.0, -8.0], [1.0, 6.0], [3.0, 4.0]];
    let witnesses = json!([[[0, 1]], [[1, 1]], [[2, 1]], [[3, 1], [4, 1]]]);
    let draft = square().range(0, [-8.0, 2.0]).range(1, [-8.0, 5.0]).stepped(1, 1.0);
    let draft = draft.tried(checker, points).steps([corners("hot", &[], witnesses)]);
    draft.is_false_at(&[2.0, 5.0], NOT_BEYOND);
}

#[test]
fn failures_far_out_are_charged_for_their_rounding() {
    let [left, right] = [2, 3].map(|far| json!([[2, 0.5], [3, 0.5], [far, 2.0 / FAR]]));
    let points = [[-1.0, -1.0], [1.0, -1.0], [-FAR, 2.0], [FAR, 2.0]];
    let draft = square().stepped(1, 2.0).tried(CANCELLING, points);
    let draft = draft.steps([corners("hot", &[], json!([[[0, 1]], left, [[1, 1]], right]))]);
    draft.is_false_at(&[1.0, 1.0], NOT_BEYOND);
}

#[test]
fn a_step_is_far_wider_than_rounding() {
    let three_steps = |low: f64, checker| {
        let draft = Draft::cube(1).range(0, [low, low + 2.0]).stepped(0, 1.0);
        draft.tried(checker, [[low], [low + 2.0]]).steps([corners("hot", &[], each(&[0, 1]))])
    };
    let cause = "rounding could hide a whole step";
    three_steps(1e9, HOT).holds();
    three_steps(1e10, HOT).is_refused(cause);
    // The limit is 9e14 + 2.5, and one value is misjudged by 2e-15 of itself.
    let rounding: Checker = |p| hot_if(p[0] <= 9e14 + 2.5 && p[0] != 9e14 + 1.0);
    three_steps(9e14, rounding).is_false_at(&[9e14 + 1.0], cause);
}
