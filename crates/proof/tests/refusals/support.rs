//! The rule `support`.

use crate::draft::*;

const ROOM: &str = "the facts leave room for a ball";
/// Half the width of a bracket.
const E: f64 = 1e-5;

/// Names the further of two checks, given their violations.
fn further(left: f64, right: f64) -> &'static str {
    match left.max(right) {
        worst if worst < 0.0 => "",
        worst if worst == left => "left",
        _ => "right",
    }
}

const GAP: Checker = |p| further(0.25 - p[0], p[0] + 0.25);
const SLAB: Checker = |p| further(-0.5 - p[0], p[0] - 0.5);
const LEFT_ALONE: Checker = |p| further(0.5 - p[0], -1.0);

/// Both checks fail near zero, and their normals cancel.
fn facing() -> Draft {
    let support = json!({"support": {
        "centre": [0],
        "anchors": [{"trial": 0, "weight": 1}, {"trial": 1, "weight": 1}],
        "mirrors": [{"anchors": [0, 1], "direction": [1], "witnesses": [[[], []]]}],
        "value": [{"fails": [0, 1]}, {"fails": [1, 1]}],
        "slopes": [[[{"mirror": [0, 1]}], [{"mirror": [0, -1]}]]]
    }});
    Draft::cube(1).problem("oracle", "furthest").tried(GAP, [[-E], [E]]).steps([support])
}

/// The same proof, about checks that have room between them.
fn slab() -> Draft {
    facing().tried(SLAB, [[-0.6], [0.6], [-1.0], [1.0], [0.0]])
}

impl Draft {
    fn support(&self, path: &str, value: impl serde::Serialize) -> Self {
        self.with(&format!("proof/steps/0/support/{path}"), value)
    }
}

#[test]
fn the_facts_leave_no_room_for_a_ball() {
    assert_eq!(facing().holds().checks(), ["left", "right"]);
    slab().is_false_at(&[0.0], ROOM);
    slab().support("value", json!([])).is_false_at(&[0.0], ROOM);
    slab().support("anchors/0/weight", 0).support("anchors/1/weight", 0).is_false_at(&[0.0], ROOM);
    let narrow: Checker = |p| further(-0.0011 - p[0], p[0] - 0.0011);
    facing().tried(narrow, [[-0.0011], [0.0011]]).is_false_at(&[0.0], ROOM);
}

#[test]
fn names_must_compare_distances_to_planes() {
    let one_way: Checker = |p| if p[0] > 0.5 { "" } else { GAP(p) };
    let draft = facing().tried(one_way, [[-E], [E]]);
    for oracle in ["any", "all", "largest"] {
        draft.problem("oracle", oracle).is_false_at(&[0.75], "it needs the oracle \"furthest\"");
    }
    draft.problem("curved", ["right"]).is_false_at(&[0.75], "some check may be curved");
    facing().problem("known", ["x == 0"]).is_refused("with no equality or fixed variable");
}

#[test]
fn no_ball_reaches_along_a_stepped_variable() {
    let thin: Checker = |p| further(-E - p[0], p[0] - E);
    let draft = facing().tried(thin, [[-E], [E]]);
    draft.holds();
    draft.stepped(0, 1.0).is_false_at(&[0.0], "it speaks of balls");
}

#[test]
fn one_check_does_not_face_itself() {
    let alone = facing().tried(LEFT_ALONE, [[-E], [E]]);
    alone.is_false_at(&[0.75], "two anchors name one check");
    let alone = alone.support("anchors", json!([{"trial": 0, "weight": 2}]));
    let mirrored = alone.support("mirrors/0/anchors", [0, 0]);
    mirrored.is_false_at(&[0.75], "a mirror needs two checks and a direction");
    let level = alone.support("mirrors", json!([])).support("slopes", json!([]));
    level.is_false_at(&[0.75], "it needs one pair of slopes for each variable");
    level.support("slopes", json!([[[], []]])).is_false_at(&[0.75], ROOM);
}

#[test]
fn anchors_and_facts_are_failures_with_weights_that_are_not_negative() {
    slab().support("anchors/1/trial", 4).is_false_at(&[0.0], "an anchor passed");
    slab().support("anchors/1/weight", -1).is_false_at(&[0.0], "an anchor's weight is negative");
    slab().support("value/0/fails", (4, 1)).is_false_at(&[0.0], "trials[4] names no anchor's");
    let inwards = [(0, 2.5), (2, -1.5), (1, 2.5), (3, -1.5)].map(|fact| json!({"fails": fact}));
    slab().support("value", inwards).is_false_at(&[0.0], "a fact's weight is negative");
}

#[test]
fn its_parts_exist_and_have_their_lengths() {
    for (path, value, cause) in [
        ("centre", json!([0, 0]), "a list has 2 numbers, and needs 1"),
        ("mirrors/0/direction", json!([]), "a list has 0 numbers, and needs 1"),
        ("mirrors/0/direction", json!([0]), "a mirror needs two checks and a direction"),
        ("mirrors/0/anchors", json!([0, 2]), "it cites anchor 2"),
        ("value/0", json!({"beats": [0, 2, 1]}), "it cites anchor 2"),
        ("value/0", json!({"mirror": [1, 1]}), "it cites mirror 1"),
    ] {
        facing().support(path, value).is_refused(cause);
    }
}

/// The facet of a wedge is x = 0. The second mirror says that it is y = 0 too, by these witnesses.
fn wedge(witnesses: Value) -> Draft {
    let wedge: Checker = |p| {
        // Rounding swaps the names this near the facet.
        let x = if p[0].abs() < 1e-16 { -p[0] } else { p[0] };
        further(0.1 - 0.6 * x - 0.8 * p[1], 0.1 + 0.6 * x - 0.8 * p[1])
    };
    let pairs = [(E, 0.0), (E, -1.0), (1.0, 0.0), (5e-17, 0.0)];
    let points = pairs.into_iter().flat_map(|(x, y)| [[-x, y], [x, y]]);
    let along_y = json!([[[0, 1], [3, -1]], [[2, 1], [1, -1]]]);
    let support = json!({"support": {
        "centre": [-2.0 * E, 0],
        "anchors": [{"trial": 0, "weight": 1}, {"trial": 1, "weight": 1}],
        "mirrors": [{"anchors": [0, 1], "direction": [1, 0], "witnesses": [[[], []], along_y]},
                    {"anchors": [0, 1], "direction": [0, 1], "witnesses": witnesses}],
        "value": [{"fails": [0, 1]}, {"fails": [1, 1]}],
        "slopes": [[[{"mirror": [0, 1]}], [{"mirror": [0, -1]}]],
                   [[{"mirror": [1, 1]}], [{"mirror": [1, -1]}]]]
    }});
    Draft::cube(2).problem("oracle", "furthest").tried(wedge, points).steps([support])
}

#[test]
fn a_mirror_shows_steps_both_ways_along_its_facet() {
    wedge(json!([])).is_false_at(&[0.0, 0.75], "a mirror needs witnesses for each variable");
    let back = json!([[4, 1], [1, -1]]);
    for (forth, cause) in [
        (json!([]), ROOM),
        (json!([[7, 1e16], [6, -1e16]]), ROOM),
        (json!([[5, 1], [0, -1]]), "a mirror cites a trial on the wrong side"),
        (json!([[0, 1.0 / E]]), "a mirror's witness needs trials on both sides"),
    ] {
        wedge(json!([[forth, back], [[], []]])).is_false_at(&[0.0, 0.75], cause);
    }
}

#[test]
fn a_partly_run_trial_does_not_name_the_furthest_check() {
    let partly = slab().with("trials/0/passed", [""; 0]).with("version", 3);
    partly.is_refused("an anchor passed");
}
