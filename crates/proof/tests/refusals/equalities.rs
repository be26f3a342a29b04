//! Known equalities, across which a ball has almost no thickness.

use crate::draft::*;

const OFF: &str = "a witness is off the known equalities";

fn on_the_axis() -> Draft {
    Draft::cube(2).problem("known", ["y == 0"])
}

#[test]
fn they_have_a_solution() {
    Draft::hot_line().problem("known", ["x == 0", "x == 1"]).is_refused("contradict each other");
}

#[test]
fn a_witness_is_on_them_and_not_just_within_the_tolerance() {
    for step in [hull("hot", each(&[1, 0])), interval("hot", &[0, 1], 0.5)] {
        let draft = on_the_axis().steps([step]);
        let thickness = draft.tried(HOT, [[1.0, 0.0], [-1.0, 0.0]]).holds().thickness();
        assert!((1e-12..2e-12).contains(&thickness.unwrap()));
        let beside = draft.tried(|p| hot_if(p[1] > 1e-10), [[1.0, 1e-9], [-1.0, 1e-9]]);
        beside.is_false_at(&[0.0, 0.0], OFF);
    }
}

#[test]
fn doubt_thickens_the_ball_up_to_a_limit() {
    let shadow = |weight: f64| {
        let points = [[-1.0, 0.0], [-1.0 - 2.0 / weight, 0.0]];
        let witnesses = json!([[[0, 1]], [[0, 1.0 + weight], [1, -weight]]]);
        on_the_axis().tried(|p| hot_if(p[0] >= -1.0), points).steps([hull("hot", witnesses)])
    };
    // The rate is 2⁻⁴⁸.
    let thickness = shadow(2f64.powi(20)).holds().thickness().unwrap();
    assert!((1.0..1.01).contains(&(thickness / 2f64.powi(20 - 48))));
    shadow(2f64.powi(30)).is_refused("a checker's rounding could put a witness off");
}

#[test]
fn on_steps_they_ask_for_far_more_leeway() {
    let draft = on_the_axis().stepped(0, 0.25).stepped(1, 0.25).with("proof/leeway", 1);
    let draft = draft.steps([interval("hot", &[0, 1], 0.25)]);
    let proved = draft.tried(HOT, [[2.0, 0.0], [-2.0, 0.0]]).holds();
    assert!(proved.assumptions().contains("no check merely restates the known equalities"));
    draft.tried(HOT, [[1.99, 0.0], [-2.0, 0.0]]).is_refused("the leeway does not cover");
    let beside = draft.tried(|p| hot_if(p[1] > 1e-10), [[2.0, 1e-9], [-2.0, 1e-9]]);
    beside.is_false_at(&[0.0, 0.0], OFF);
}
