//! What trials may say, and which weights their answers allow.

use crate::draft::*;

const UNFIT: &str = "does not fit its answer for \"hot\"";

#[test]
fn trials_fit_the_problem() {
    let line = Draft::hot_line();
    assert_eq!(line.holds().checks(), ["hot"]);
    line.with("trials/1/point", [1, 0]).is_refused("trials[1] has the wrong length");
    line.with("trials/1/measured", 3).is_refused("the objective is not measured");
    line.problem("checks", ["cold"]).is_refused("trials[0] names a check that is not listed");
    let several = line.with("trials/1/failed", ["hot", "cold"]);
    several.is_refused("trials[1] names several checks");
    let several = several.problem("oracle", "all");
    several.holds();
    for name in ["", "\u{1b}[2J", &"c".repeat(1001)] {
        several.with("trials/1/failed/1", name).is_refused("not printable");
    }
}

#[test]
fn a_step_cites_trials_and_checks_that_exist() {
    let line = Draft::hot_line();
    line.steps([hull("hot", each(&[0, 2]))]).is_refused("it cites trial 2, which does not exist");
    let cold = line.steps([hull("cold", each(&[0, 1]))]);
    cold.is_refused("no trial names \"cold\"");
    cold.problem("checks", ["hot", "cold"]).is_refused("no trial names \"cold\"");
}

#[test]
fn a_curved_check_may_pass_between_failures() {
    let ring = Draft::hot_line().tried(|p| hot_if(p[0].abs() > 0.5), [[-1.0], [1.0]]);
    let cause = "the check \"hot\" may be curved";
    ring.problem("curved", true).is_false_at(&[0.0], cause);
    ring.problem("curved", ["hot"]).is_false_at(&[0.0], cause);
    Draft::hot_line().problem("curved", ["cold"]).holds();

    let ring = ring.range(0, [0.0, 2.0]).tried(|p| hot_if(p[0] != 1.0), [[0.0], [2.0]]);
    let choice = ring.problem("variables/0/choices", ["red", "green", "blue"]);
    choice.steps([corners("hot", &[], each(&[0, 1]))]).is_false_at(&[1.0], cause);
    ring.range(0, [0.5, 2.0]).problem("variables/0/log", true).is_false_at(&[1.0], cause);
}

#[test]
fn a_trial_keeps_the_fixed_values() {
    let plane = Draft::cube(2).range(1, [0.0, 0.0]).steps([hull("hot", each(&[0, 1]))]);
    plane.tried(HOT, [[-1.0, 0.0], [1.0, 0.0]]).holds();
    let moved = plane.tried(|p| hot_if(p[1] > 0.5), [[-1.0, 1.0], [1.0, 1.0]]);
    moved.is_false_at(&[0.0, 0.0], "trials[0] moves a fixed variable");
}

#[test]
fn a_positive_weight_needs_a_failure_of_that_check() {
    let line = Draft::hot_line();
    line.tried(HOT_UP_TO_HALF, [[-1.0], [1.0]]).is_false_at(&[0.75], UNFIT);
    let gap: Checker = |p| if p[0] > 0.5 { "cold" } else { hot_if(p[0] < 0.0) };
    line.tried(gap, [[-1.0], [1.0]]).is_false_at(&[0.25], UNFIT);
    line.with("proof/steps/0/hull/witnesses/1", [[1, 1], [0, 0]]).is_refused(UNFIT);
}

/// A check that passes at -3 and fails at -1 fails at 1 too.
fn shadow(oracle: &str, checker: Checker) -> Draft {
    let steps = [hull("hot", json!([[[0, 1]], [[0, 2], [1, -1]]]))];
    Draft::cube(1).problem("oracle", oracle).tried(checker, [[-1.0], [-3.0]]).steps(steps)
}

#[test]
fn a_negative_weight_needs_a_pass_of_that_check() {
    shadow("any", |p| hot_if(p[0] > -2.0)).holds();
    shadow("any", HOT_UP_TO_HALF).is_false_at(&[0.75], UNFIT);
}

#[test]
fn another_name_shows_a_pass_only_under_all_or_after_it_under_first() {
    let passing: Checker = |p| if p[0] < -2.0 { "cold" } else { "hot" };
    shadow("all", passing).holds();
    shadow("first", passing).problem("checks", ["hot", "cold"]).holds();

    let hiding: Checker = |p| if p[0] < -2.0 { "cold" } else { HOT_UP_TO_HALF(p) };
    for oracle in ["any", "largest", "furthest", "first"] {
        shadow(oracle, hiding).problem("checks", ["cold", "hot"]).is_false_at(&[0.75], UNFIT);
    }
    let both: Checker = |p| if p[0] < -2.0 { "cold hot" } else { HOT_UP_TO_HALF(p) };
    shadow("all", both).is_false_at(&[0.75], UNFIT);
}

/// A witness takes trial 1 for a pass of `hot`, and that trial lists the checks that it passed.
fn shadowed(passed: &[&str]) -> Draft {
    let draft = Draft::cube(1).tried(|p| hot_if(p[0] <= 0.5), [[-1.0], [-0.5]]).with("version", 3);
    let draft = draft.with("trials/1", json!({"point": [-0.5], "failed": [], "passed": passed}));
    draft.steps([hull("hot", json!([[[0, 1]], [[0, 2], [1, -1]]]))])
}

#[test]
fn a_check_that_a_partly_run_trial_does_not_list_is_unknown() {
    for oracle in ["all", "any"] {
        let draft = |passed| shadowed(passed).with("problem/oracle", oracle);
        draft(&["cold"]).is_refused("the weight on trials[1] does not fit its answer");
        draft(&["hot"]).is_refused("the failing point is not within the tolerance");
    }
    shadowed(&["hot"]).with("trials/1/failed", ["hot"]).is_refused("both passed and failed");
    shadowed(&[]).with("version", 1).is_refused("what it holds makes it version 3");
}
