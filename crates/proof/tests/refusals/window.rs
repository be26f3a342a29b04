//! Windows, in which every point is claimed to pass.

use crate::draft::*;

const PASSES: Checker = |_| "";
const HOT_ABOVE_ZERO: Checker = |p| hot_if(p[0] > 0.0);
const NOT_BEYOND: &str = "the witness is not beyond the corner by more than rounding";
const UNFIT: &str = "does not fit its answer for the other checks";

fn cover(check: Option<&str>) -> Value {
    corners(check, &[], each(&[0, 1]))
}

/// From -0.5 to 0.5, by trials at ±0.75.
fn window(checker: Checker) -> Draft {
    let proof =
        json!({"point": [0], "ranges": [[-0.5, 0.5]], "leeway": 0.25, "covers": [cover(None)]});
    let draft = Draft::cube(1).problem("centre", true).tried(checker, [[-0.75], [0.75]]);
    draft.with("proof/window", proof)
}

impl Draft {
    fn covers(&self, covers: &[Value]) -> Self {
        self.with("proof/window/covers", covers)
    }
}

#[test]
fn it_suits_the_problem() {
    assert_eq!(window(PASSES).holds().window().unwrap().margin(), 0.5);
    window(PASSES).problem("centre", false).with("version", 1).is_refused("neither `centre` nor");
    window(PASSES).steps([json!({"empty": []})]).is_refused("a window goes with no steps");
    let hole = window(|p| hot_if(p[0].abs() < 0.25)).problem("curved", ["hot"]);
    hole.is_false_at(&[0.0], "proof.window: some check may be curved");
}

#[test]
fn a_bound_beside_it_needs_its_own_proof() {
    let draft = window(PASSES).problem("centre", false).problem("margin", 0.1);
    draft.holds();
    let bounded = draft.problem("maximize", "x").with("proof/bound", 0);
    bounded.is_refused("the steps end before every cell is dealt with");
}

#[test]
fn it_holds_an_allowed_point_within_the_ranges_and_on_the_steps() {
    let valid = window(PASSES);
    for draft in [
        valid.with("proof/window/point", [0.6]),
        valid.with("proof/window/ranges", [[0.5, -0.5]]),
        valid.with("proof/window/ranges", [[-0.5, 0.5]; 2]),
        valid.range(0, [-0.25, 1.0]),
        valid.problem("known", ["x >= 0.25"]),
        valid.stepped(0, 1.0),
    ] {
        draft.is_refused("it must hold an allowed point, within the ranges and on the steps");
    }
}

#[test]
fn just_one_cover_is_for_the_checks_with_none_of_their_own() {
    let cause = "one cover must be for the checks that have none of their own";
    let draft = window(HOT_ABOVE_ZERO).problem("oracle", "all");
    draft.covers(&[]).is_false_at(&[0.25], cause);
    draft.covers(&[cover(Some("cold"))]).is_false_at(&[0.25], cause);
    window(PASSES).covers(&[cover(None), cover(None)]).is_refused(cause);
}

#[test]
fn a_cover_names_a_possible_check() {
    let named = |name| window(PASSES).covers(&[cover(Some(name)), cover(None)]);
    named("hot").holds();
    named("too\nhot").is_refused("a check's name is not printable");
    named("hot").problem("checks", ["cold"]).is_refused("\"hot\" is not listed");
}

#[test]
fn a_check_does_not_pass_where_it_was_named() {
    window(HOT_ABOVE_ZERO).is_false_at(&[0.25], UNFIT);
    let draft = window(HOT_ABOVE_ZERO).problem("oracle", "all");
    draft.is_false_at(&[0.25], UNFIT);
    let named = draft.covers(&[cover(None), cover(Some("hot"))]);
    named.is_false_at(&[0.25], "covers[1]: corner 1: the weight on trials[1] does not fit");
}

#[test]
fn a_failure_shows_that_the_others_pass_only_if_it_cannot_hide_them() {
    // `hot` is named at trial 1, but passes in the window. `cold` may hide behind it.
    let covered = |oracle: &str, checker| {
        let draft = window(checker).problem("oracle", oracle).problem("checks", ["hot", "cold"]);
        let hot = corners("hot", &[], each(&[0, 2]));
        draft.tried(checker, [[-0.75], [0.75], [0.55]]).covers(&[cover(None), hot])
    };
    let alone: Checker = |p| hot_if(p[0] > 0.6);
    covered("all", alone).holds();
    covered("first", alone).problem("checks", ["cold", "hot"]).holds();
    covered("any", alone).problem("checks", ["hot"]).holds();
    let hiding: Checker = |p| match p[0] {
        x if x > 0.6 => "hot",
        x if x > 0.25 => "cold",
        _ => "",
    };
    covered("first", hiding).is_false_at(&[0.4], UNFIT);
    covered("any", hiding).is_false_at(&[0.4], UNFIT);
}

#[test]
fn no_ball_makes_up_for_a_witness_that_falls_short() {
    let short = window(PASSES).tried(|p| hot_if(p[0] > 0.4995), [[-0.75], [0.4995]]);
    short.is_false_at(&[0.5], NOT_BEYOND);
    // A continuous variable has values so near a pass that rounding decides them.
    let rounding: Checker = |p| hot_if(p[0] > 0.5 || p[0] == 0.5f64.next_down());
    let exact = window(PASSES).tried(rounding, [[-0.75], [0.5]]);
    exact.is_false_at(&[0.5f64.next_down()], NOT_BEYOND);
    exact.stepped(0, 0.5).holds();
}

#[test]
fn an_interval_cover_reaches_past_the_window() {
    let draft = window(PASSES).covers(&[interval(Value::Null, &[1, 0], 2.0 / 3.0)]);
    draft.holds();
    let short = draft.tried(|p| hot_if(p[0] > 0.25), [[-0.75], [0.25]]);
    short.is_false_at(&[0.4], "covers[0]: the leeway does not cover");
    // The margin of a bound makes up for nothing here.
    let short = short.problem("centre", false).problem("maximize", "x").problem("margin", 0.9);
    let short = short.with("proof/bound", 2).steps([json!({"empty": [[2, 1]]})]);
    short.is_false_at(&[0.4], "covers[0]: the leeway does not cover");
}

#[test]
fn a_partly_run_trial_does_not_pass_the_other_checks() {
    let partly =
        window(HOT_ABOVE_ZERO).with("trials/1/failed", [""; 0]).with("trials/1/passed", ["cold"]);
    partly.with("version", 3).is_false_at(&[0.25], UNFIT);
}
