//! A bound on settings that have a margin, box by box.

use crate::draft::{Draft, Value, branch, corners, each, hot_if, json};

/// Steps of an eighth, and a margin of two. `hot` fails from 0.5, so 0.125 is the best with that room.
fn bounded(drifted: [f64; 2], last: Value) -> Draft {
    let draft = Draft::cube(1).stepped(0, 0.125).problem("maximize", "x").problem("margin", 0.25);
    let below = json!({"listed": []});
    draft
        .tried(|p| hot_if(p[0] >= 0.5), [[0.5], [1.0]])
        .steps([branch(0, 0.125), below, json!({"drift": [drifted]}), last])
        .with("proof/bound", 0.125)
        .with("version", 3)
}

fn valid() -> Draft {
    bounded([0.5, 1.0], corners("hot", &[], each(&[0, 1])))
}

#[test]
fn a_box_drifts_no_further_than_the_margin() {
    assert_eq!(valid().holds().bound(), Some(0.125));
    // With one step of room, 0.25 has a window that passes.
    valid().with("problem/margin", 0.125).is_refused("it goes beyond the margin");
    valid().with("problem/margin", json!({"x": 0.24})).is_refused("it goes beyond the margin");
    valid().with("problem/margin", json!({"x": 0.25})).holds();
    valid().with("version", 2).is_refused("makes it version 3");
}

#[test]
fn a_drift_needs_a_margin_a_box_and_corners() {
    valid().with("problem/margin", 0).is_refused("it is for a bound beside a margin");
    valid().with("proof/steps/2/drift", json!([])).is_refused("two ends for each variable");
    for ends in [[0.5, 0.4], [0.5, 1.1]] {
        valid().with("proof/steps/2/drift/0", ends).is_refused("in order, and within the ranges");
    }
    bounded([0.5, 1.0], json!({"listed": [0, 1]})).is_refused("only `corners` may follow a drift");
    valid()
        .stepped(0, 0.75)
        .with("version", 3)
        .with("problem/margin", 0.9)
        .is_refused("no setting has room");
}

#[test]
fn a_drift_keeps_to_the_equalities() {
    let draft = Draft::cube(2).stepped(0, 0.125).stepped(1, 0.125).problem("known", ["x + y == 0"]);
    let draft = draft
        .problem("maximize", "x")
        .problem("margin", 0.25)
        .with("proof/bound", 0)
        .with("version", 3);
    draft
        .steps([json!({"drift": [[-0.5, 1], [-0.75, 0.75]]})])
        .is_refused("along a variable of an equality");
}
