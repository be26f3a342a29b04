//! Proofs that rest on rounding are refused, and their twins that do not are accepted.

use serde_json::{Value, json};
use unknown_lp::{Certificate, Proved};

type Check = fn(&[f64; 2]) -> bool;

fn square([low, high]: [f64; 2], known: &[&str]) -> Value {
    json!({"oracle": "all", "tolerance": 0.001, "known": known,
        "variables": [{"name": "x", "range": [low, high]}, {"name": "y", "range": [low, high]}]})
}

fn answers(passes: Check, points: &[[f64; 2]]) -> Value {
    let failed = |point| if passes(point) { vec![] } else { vec!["low"] };
    points.iter().map(|point| json!({"point": point, "failed": failed(point)})).collect()
}

fn verify(problem: Value, trials: Value, proof: Value) -> Result<Proved, String> {
    let text = json!({"format": "unknown-lp-certificate", "version": 1,
        "problem": problem, "trials": trials, "proof": proof});
    Certificate::from_json(&text.to_string()).unwrap().verify().map_err(|error| error.to_string())
}

fn hull(witnesses: Value) -> Value {
    json!({"steps": [{"hull": {"check": "low", "witnesses": witnesses}}]})
}

/// An interval step with a witness for each wall in turn.
fn interval(witnesses: Value) -> Value {
    let terms = witnesses.as_array().unwrap().iter().enumerate();
    let terms: Vec<_> =
        terms.map(|(wall, witness)| json!({"wall": wall, "witness": witness})).collect();
    json!({"steps": [{"interval": {"check": "low", "terms": terms}}]})
}

#[test]
fn failures_that_rounding_decided_far_away_prove_nothing_within_the_ranges() {
    let on_the_diagonal = |far: f64, passes: Check| {
        let (trials, problem) = (
            answers(passes, &[[-far, far], [far, -far]]),
            square([-1.0, 1.0], &["x + y <= 0", "x + y >= 0"]),
        );
        let (more, less) = (0.5 + 0.5 / far, 0.5 - 0.5 / far);
        verify(problem, trials, hull(json!([[[0, more], [1, less]], [[0, less], [1, more]]])))
    };
    let loses_its_constant: Check = |[x, y]| x + 0.0625 + y > 0.0;
    assert!(loses_its_constant(&[0.0, 0.0]));
    let refusal = on_the_diagonal(2f64.powi(51), loses_its_constant).unwrap_err();
    assert!(refusal.contains("not within the tolerance"), "{refusal}");
    assert!(on_the_diagonal(2f64.powi(20), |_| false).is_ok());
}

#[test]
fn failures_are_doubted_when_the_pass_that_cancels_them_is_near_zero() {
    // Half of the square passes, but the check loses its constant at two corners.
    const TINY: f64 = 1.0 / (1u64 << 60) as f64;
    let passes: Check = |[x, y]| x + TINY + y > 0.0;
    let points = [[1.0, -1.0], [-1.0, 1.0], [0.0, -TINY / 2.0], [-1.0, -1.0]];
    assert_eq!(points.map(|point| passes(&point)), [false, false, true, false]);
    // The first corner, moved up by 2.
    let last_corner = json!([[0, 1], [0, 2.0 / TINY], [1, 2.0 / TINY], [2, -4.0 / TINY]]);
    let proof = hull(json!([[[3, 1]], [[1, 1]], [[0, 1]], last_corner]));
    let refusal = verify(square([-1.0, 1.0], &[]), answers(passes, &points), proof).unwrap_err();
    assert!(refusal.contains("vertex 3: the failing point is not within"), "{refusal}");
}

#[test]
fn an_interval_step_doubts_its_failures_too() {
    // Each wall's slack weighs a point on an axis, which lies between two far failures.
    let within = |far: f64| {
        let trials = answers(|_| false, &[[far, 0.0], [-far, 0.0], [0.0, far], [0.0, -far]]);
        let (more, less) = (0.125 + 0.25 / far, 0.125 - 0.25 / far);
        let towards = |near: usize, other: usize| json!([[near, more], [other, less]]);
        let proof = interval(json!([towards(0, 1), towards(1, 0), towards(2, 3), towards(3, 2)]));
        verify(square([-1.0, 1.0], &[]), trials, proof)
    };
    assert!(within(2f64.powi(20)).is_ok());
    assert!(within(2f64.powi(50)).unwrap_err().contains("not within the tolerance"));
}

#[test]
fn trials_so_small_that_products_underflow_give_no_direction() {
    let least = f64::from_bits(1);
    // The true direction is (1, 1), and these two answers say (1, -2).
    let passes: Check = |[x, y]| 0.4 * x + 0.4 * y > 0.0;
    let points = [[least, least], [2.0 * least, -least]];
    assert_eq!(points.map(|point| passes(&point)), [false, true]);
    let line = json!({"oracle": "all", "tolerance": 0.001,
        "variables": [{"name": "x", "range": [-1, 0]}, {"name": "y", "range": [0, 2]}],
        "known": ["2*x + y <= 0", "2*x + y >= 0"]});
    let (mass, weight) = (2f64.powi(-100), 2f64.powi(974));
    let proof = hull(json!([[[0, mass], [0, weight], [1, -weight]], [[0, 1]]]));
    assert!(passes(&[-0.5, 1.0]));
    assert!(verify(line, answers(passes, &points), proof).unwrap_err().contains("vertex 0"));
}

#[test]
fn doubt_thickens_a_ball_across_equalities_and_is_limited() {
    let both_rules = |gap: f64| {
        let trials = answers(|[x, _]| *x > 0.5, &[[0.5, 0.5], [0.5 + gap, 0.5 + gap]]);
        let low_end =
            |share: f64| json!([[0, share], [0, share * 0.5 / gap], [1, -share * 0.5 / gap]]);
        [hull(json!([low_end(1.0), [[0, 1]]])), interval(json!([[[0, 0.5]], low_end(0.5)]))]
            .map(|proof| verify(square([0.0, 0.5], &["x == y"]), trials.clone(), proof))
    };
    for proved in both_rules(2f64.powi(-10)).map(Result::unwrap) {
        // A weight of 512 on a pass whose size is just over 4.
        let doubt = 2f64.powi(9 + 2 - 48);
        assert!((1e-12 + doubt..1e-12 + 1.01 * doubt).contains(&proved.thickness().unwrap()));
        assert!(proved.to_string().contains("reaches 8.3e-12 half-ranges across"), "{proved}");
    }
    for refusal in both_rules(2f64.powi(-30)).map(Result::unwrap_err) {
        assert!(refusal.contains("rounding could put a witness off"), "{refusal}");
    }
}

#[test]
fn an_empty_cell_holds_no_point_that_obeys_the_equalities_to_rounding() {
    let beyond = |bound: f64, known: &[&str], weights: Value| {
        let mut problem = square([0.0, 1.0], known);
        problem["variables"].as_array_mut().unwrap().push(json!({"name": "z", "range": [-1, 1]}));
        problem["maximize"] = json!("z");
        verify(problem, json!([]), json!({"bound": bound, "steps": [{"empty": weights}]}))
    };
    let slope_of = |slope: f64| {
        let row = format!("x + y + {slope}*z <= 1");
        beyond(0.5, &["x + y == 1", &row], json!([[6, 1], [7, slope]]))
    };
    assert!(slope_of(1e-10).is_ok());
    assert!(slope_of(1e-16).unwrap_err().contains("to rounding"));
    // Two equalities that are nearly parallel magnify their rounding.
    let turned_by = |slope: f64| {
        let row = format!("x + y + {slope}*z == 1");
        beyond(0.5, &["x + y == 1", &row], json!([[6, 1]]))
    };
    assert!(turned_by(1e-10).is_ok());
    assert!(turned_by(3e-14).unwrap_err().contains("to rounding"));
    // A bound just past the last vertex is missed only by rounding.
    assert!(beyond(1f64.next_up(), &["x == z"], json!([[1, 0.5], [6, 1]])).is_ok());
}

#[test]
fn a_support_step_doubts_a_trial_at_zero() {
    // The two `beats` facts cancel, which leaves only their cost.
    let with_weight = |weight: f64| {
        let problem = json!({"oracle": "furthest", "tolerance": 1, "variables": [{"name": "x", "range": [-1, 1]}]});
        let trials = json!([{"point": [0], "failed": ["a"]}, {"point": [0], "failed": ["b"]}]);
        let cancelling = [json!({"beats": [0, 1, weight]}), json!({"beats": [1, 0, weight]})];
        let mirror = json!({"anchors": [0, 1], "direction": [1], "witnesses": [[[], []]]});
        let step = json!({"centre": [0], "mirrors": [mirror],
            "anchors": [{"trial": 0, "weight": 1}, {"trial": 1, "weight": 1}],
            "value": [{"fails": [0, 1]}, {"fails": [1, 1]}, cancelling[0], cancelling[1]],
            "slopes": [[[{"mirror": [0, 1]}], [{"mirror": [0, -1]}]]]});
        verify(problem, trials, json!({"steps": [{"support": step}]}))
    };
    assert!(with_weight(1e6).is_ok());
    assert!(with_weight(1e18).unwrap_err().contains("leave room"));
}
