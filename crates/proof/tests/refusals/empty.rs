//! The rule `empty`.

use crate::draft::*;

fn empty(weights: &[(usize, f64)]) -> Value {
    json!({"empty": weights})
}

#[test]
fn weights_are_on_walls_and_not_negative() {
    let beyond = Draft::cube(1).problem("known", ["x >= 2"]);
    beyond.steps([empty(&[(2, 1.0)])]).holds();
    beyond.steps([empty(&[(3, 1.0)])]).is_refused("it cites wall 3, which does not exist");
    let negative = Draft::cube(1).steps([empty(&[(0, -1.0), (1, -1.0)])]);
    negative.is_false_at(&[0.0], "a wall's weight is negative");
}

#[test]
fn a_cell_of_one_point_is_not_empty() {
    for (sense, end) in [("maximize", 1.0), ("minimize", -1.0)] {
        let draft = Draft::cube(1).problem(sense, "x").steps([empty(&[(2, 1.0)])]);
        draft.with("proof/bound", 1.001 * end).holds();
        draft.with("proof/bound", end).is_false_at(&[end], "do not contradict each other");
    }
}

#[test]
fn a_point_may_miss_an_equality_by_rounding() {
    let rows = |row| Draft::cube(2).problem("known", ["x + y == 1", row]);
    rows("x + y >= 1.000001").steps([empty(&[(4, 1.0)])]).holds();
    let forged = rows("x + y >= 1.000000000000001").steps([empty(&[(4, 1.0)])]);
    forged.is_false_at(&[0.5, 0.500000000000002], "points that obey the equalities to rounding");
}

#[test]
fn on_steps_a_point_may_miss_an_equality_by_more_than_its_own_rounding() {
    let draft = Draft::cube(3).range(1, [1000.0, 1000.0]).stepped(2, 1.0);
    let forged = draft.problem("known", ["x + y == 1000", "x >= 1e-12"]);
    let forged = forged.steps([empty(&[(4, 1.0)])]);
    forged.is_false_at(&[1e-12, 1000.0, 0.0], "contradict each other only by rounding");
}

#[test]
fn a_step_obeys_a_row_as_a_decimal() {
    // The double 0.1 is above the decimal 0.1.
    let steps = [branch(0, 0.0), json!({"listed": [0]}), empty(&[(0, 1.0), (2, 2.0)])];
    let draft = Draft::cube(1).range(0, [0.0, 1.0]).stepped(0, 0.1).steps(steps);
    let draft = draft.tried(|p| hot_if(p[0] < 0.05), [[0.0]]);
    draft.problem("known", ["x <= 0.09"]).holds();
    let forged = draft.problem("known", ["x <= 0.1"]);
    forged.is_false_at(&[0.1], "the walls contradict each other only by rounding");
}
