//! The rule `listed`.

use crate::draft::*;

const SETTINGS: [[f64; 1]; 3] = [[-1.0], [0.0], [1.0]];
const ALL_BUT_ZERO: Checker = |p| hot_if(p[0] != 0.0);

fn listing(checker: Checker, trials: &[usize]) -> Draft {
    Draft::cube(1).stepped(0, 1.0).tried(checker, SETTINGS).steps([json!({"listed": trials})])
}

#[test]
fn every_allowed_setting_is_listed_and_failed() {
    assert!(!listing(HOT, &[0, 1, 2]).problem("curved", true).holds().assumes_linear_checks());
    listing(HOT, &[0, 1, 2, 3]).is_refused("it cites trial 3");
    listing(ALL_BUT_ZERO, &[0, 1, 2]).is_false_at(&[0.0], "trials[1] passed");
    listing(ALL_BUT_ZERO, &[0, 2]).is_false_at(&[0.0], "it lists no trial at [0.0]");
    listing(HOT_UP_TO_HALF, &[0, 1]).is_false_at(&[1.0], "it lists no trial at [1.0]");
    listing(HOT_UP_TO_HALF, &[0, 1]).problem("known", ["x <= 0"]).holds();
}

#[test]
fn every_combination_of_steps_is_listed() {
    let draft = Draft::cube(2).stepped(0, 2.0).stepped(1, 2.0);
    let draft = draft.tried(|p| hot_if(p != [-1.0, 1.0]), [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0]]);
    draft.steps([json!({"listed": [0, 1, 2]})]).is_false_at(&[-1.0, 1.0], "at [-1.0, 1.0]");
}

#[test]
fn a_continuous_variable_cannot_be_listed() {
    let draft = Draft::cube(2).stepped(0, 2.0).steps([json!({"listed": [0, 1]})]);
    let draft = draft.tried(|p| hot_if(p[1] < 0.0), [[-1.0, -1.0], [1.0, -1.0]]);
    draft.range(1, [-1.0, -1.0]).holds();
    draft.is_false_at(&[1.0, 0.5], "the values of a continuous variable cannot be listed");
}

#[test]
fn a_bound_excuses_only_settings_that_are_no_better() {
    for (sense, best, beaten) in [("maximize", 2, -0.5), ("minimize", 0, 0.5)] {
        let draft = listing(ALL_BUT_ZERO, &[best]).problem(sense, "x");
        draft.with("proof/bound", 0).holds();
        draft.with("proof/bound", beaten).is_false_at(&[0.0], "it lists no trial at [0.0]");
    }
}

#[test]
fn a_pass_is_listed_only_with_a_measured_value_that_is_no_better() {
    let cause = "trials[1] passed, and no measured value puts it within the bound";
    for (sense, better) in [("maximize", 7.5), ("minimize", 6.5)] {
        let draft = listing(ALL_BUT_ZERO, &[0, 1, 2]).problem(sense, json!({"measured": "yield"}));
        draft.with("trials/1/measured", 7).is_false_at(&[0.0], cause);
        let draft = draft.with("proof/bound", 7);
        draft.is_refused(cause);
        draft.with("trials/1/measured", 7).holds();
        draft.with("trials/1/measured", better).is_false_at(&[0.0], cause);
    }
}
