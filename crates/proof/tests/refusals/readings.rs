//! Trials whose readings the verifier judges for itself.

use crate::draft::*;

/// A reading fails its limit at both ends of a line.
fn too_hot() -> Draft {
    let trial =
        |x: f64| json!({"point": [x], "failed": [], "passed": [], "readings": {"heat": 5.0 + x}});
    let draft = Draft::cube(1).problem("limits", json!([{"name": "heat", "max": 3}]));
    draft
        .with("version", 3)
        .with("trials", [trial(-1.0), trial(1.0)])
        .steps([hull("heat:high", each(&[0, 1]))])
}

#[test]
fn a_failure_must_follow_from_the_reading_and_the_limit() {
    too_hot().holds();
    too_hot().with("trials/0/readings/heat", json!({"above": 3})).holds();
    for reading in [json!(3), json!({"above": 2.5}), json!({"below": 9})] {
        too_hot().with("trials/0/readings/heat", reading).is_refused("does not fit its answer");
    }
    too_hot().with("trials/0/readings", json!({})).is_refused("does not fit its answer");
    too_hot().with("problem/limits/0/max", 4).is_refused("does not fit its answer");
}

#[test]
fn nothing_but_a_reading_may_speak_of_a_limit() {
    for list in ["failed", "passed"] {
        too_hot()
            .with(&format!("trials/0/{list}"), ["heat:high"])
            .is_refused("only its reading can judge");
    }
    too_hot().with("trials/0/readings/heat", "failed").is_refused("undeclared, or no number");
    too_hot().with("trials/0/readings/cold", 1).is_refused("undeclared, or no number");
    let unread_pass = json!({"point": [-1], "failed": []});
    too_hot().with("trials/0", unread_pass).is_refused("needs the list `passed`");
}

#[test]
fn a_reading_that_is_declared_curved_is_no_plane() {
    too_hot().with("problem/curved", ["heat"]).is_refused("may be curved");
}
