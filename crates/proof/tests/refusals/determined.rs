//! A setting whose continuous variables follow from its stepped ones.

use crate::draft::{Draft, HOT, branch, hot_if, json};

fn both_settings() -> Draft {
    let draft =
        Draft::cube(2).stepped(0, 2.0).problem("known", ["x + 2*y == 0"]).with("version", 3);
    let steps = [branch(0, -1.0), json!({"determined": 0}), json!({"determined": 1})];
    draft.tried(HOT, [[-1.0, 0.5], [1.0, -0.5]]).steps(steps)
}

#[test]
fn the_trial_must_fail_at_the_only_setting() {
    assert!(!both_settings().holds().assumes_linear_checks());
    let passing = |points| both_settings().tried(|p| hot_if(p != [1.0, -0.5]), points);
    passing([[-1.0, 0.5], [1.0, -0.5]]).is_false_at(&[1.0, -0.5], "the trial did not fail");
    passing([[-1.0, 0.5], [0.0, 0.0]]).is_false_at(&[1.0, -0.5], "the trial is at another setting");
    passing([[-1.0, 0.5], [1.0, -0.4]]).is_false_at(&[1.0, -0.5], "the trial misses an equality");
}

#[test]
fn an_equality_must_settle_each_variable() {
    let loose = both_settings().with("problem/known", ["x + 2*y <= 0"]);
    let loose = loose.tried(|p| hot_if(p[1] > -0.9), [[-1.0, 0.5], [1.0, -0.5]]);
    loose.is_false_at(&[1.0, -1.0], "several values that no equality settles");
    both_settings()
        .steps([json!({"determined": 0})])
        .is_refused("several values that no equality settles");
}
