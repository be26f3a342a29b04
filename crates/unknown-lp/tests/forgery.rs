//! Real proofs of every kind, tampered with. The verifier must refuse each false one.

use serde_json::{Value, json};
use unknown_lp::instances::{Family, Policy, System};
use unknown_lp::numbers::{Halfspace, Random};
use unknown_lp::{Certificate, Options, Oracle, Roam, Session};

const TOLERANCE: f64 = 0.01;
/// A policy, and the kind of step that its proof is made of.
const KINDS: [(Policy, &str); 4] = [
    (Policy::Last, "hull"),
    (Policy::First, "hull"),
    (Policy::All, "interval"),
    (Policy::Furthest, "support"),
];

fn proved(policy: Policy, step: &str, seed: u64) -> (System, Value) {
    let system = Family::Loose.generate(2, 4, -0.02, seed);
    let problem = system.problem(policy).tolerance(TOLERANCE).roam(if step == "support" {
        Roam::Anywhere
    } else {
        Roam::No
    });
    let verdict = Session::new(problem.build().unwrap(), Options::default())
        .unwrap()
        .run(&mut system.checker(policy, 0))
        .unwrap();
    let certificate: Value =
        serde_json::from_str(&verdict.proof().unwrap().certificate().to_json()).unwrap();
    assert!(
        is_accepted(&certificate)
            && certificate["proof"]["steps"]
                .as_array()
                .unwrap()
                .iter()
                .any(|s| s.get(step).is_some())
    );
    (system, certificate)
}

fn is_accepted(certificate: &Value) -> bool {
    Certificate::from_json(&certificate.to_string()).and_then(Certificate::verify).is_ok()
}

/// The JSON pointer of everything inside a value.
fn pointers(value: &Value, at: &str) -> Vec<String> {
    let children: Vec<(String, &Value)> = match value {
        Value::Array(items) => {
            items.iter().enumerate().map(|(index, item)| (format!("{at}/{index}"), item)).collect()
        }
        Value::Object(fields) => {
            fields.iter().map(|(key, field)| (format!("{at}/{key}"), field)).collect()
        }
        _ => Vec::new(),
    };
    children.into_iter().flat_map(|(at, child)| [pointers(child, &at), vec![at]].concat()).collect()
}

fn tamper(certificate: &Value, places: &[String], random: &mut Random) -> Value {
    let mut forged = certificate.clone();
    for _ in 0..=random.below(3) {
        let Some(part) = forged.pointer_mut(&places[random.below(places.len())]) else { continue };
        match part {
            Value::Array(items) if !items.is_empty() => {
                drop(items.remove(random.below(items.len())))
            }
            Value::Number(index) if index.is_u64() => {
                *part = json!([0, 1, 2, 5, u64::MAX][random.below(5)])
            }
            Value::Number(number) => {
                *part =
                    json!(number.as_f64().unwrap() * [0.0, -1.0, 0.9, 1e6, 1e-300][random.below(5)])
            }
            _ => *part = json!(format!("c{}", random.below(4))),
        }
    }
    forged
}

#[test]
fn no_proof_stands_on_the_answers_of_a_system_that_holds_a_ball() {
    let mut random = Random::new(1);
    for ((policy, step), seed) in KINDS.into_iter().flat_map(|kind| [(kind, 0), (kind, 1)]) {
        let (system, mut certificate) = proved(policy, step, seed);
        let roomy = System::new(
            system
                .rows()
                .iter()
                .filter_map(Halfspace::unit)
                .map(|row| Halfspace::new(row.normal, row.offset - 0.02 - 1.01 * TOLERANCE)),
        );
        for trial in certificate["trials"].as_array_mut().unwrap() {
            let point: Vec<f64> = serde_json::from_value(trial["point"].clone()).unwrap();
            trial["failed"] = json!(roomy.checker(policy, 0).answer(&point).unwrap().failed());
        }
        assert!(!is_accepted(&certificate));
        // The claim is now false, so no change to the proof may make it stand.
        let places = pointers(&certificate["proof"], "/proof");
        assert!(
            (0..300).all(|_| !is_accepted(&tamper(&certificate, &places, &mut random))),
            "{policy:?}"
        );
    }
}

#[test]
fn a_proof_with_a_needed_part_changed_or_missing_is_refused() {
    for (policy, step) in KINDS {
        let (_, certificate) = proved(policy, step, 2);
        let is_refused_after = |change: &dyn Fn(&mut Value)| {
            let mut forged = certificate.clone();
            change(&mut forged);
            !is_accepted(&forged)
        };
        for index in 0..certificate["proof"]["steps"].as_array().unwrap().len() {
            assert!(is_refused_after(&|c| drop(
                c["proof"]["steps"].as_array_mut().unwrap().remove(index)
            )));
        }
        for index in 0..certificate["trials"].as_array().unwrap().len() {
            let is_light = certificate["trials"][index]["failed"].as_array().unwrap().len() != 1
                || policy != Policy::Last && policy != Policy::Furthest;
            assert!(
                is_light || is_refused_after(&|c| c["trials"][index]["failed"] = json!([])),
                "{policy:?}, trial {index}"
            );
        }
        assert!(is_refused_after(&|c| c["problem"]["tolerance"] = json!(1e-9)));
        assert!(
            is_refused_after(&|c| c["problem"]["variables"][0]["range"] = json!([-1e4, 1e4]))
                || step == "hull" && policy == Policy::First
        );
        assert!(
            is_refused_after(&|c| c["problem"]["oracle"] = json!("any")) || policy == Policy::Last
        );
        assert!(is_refused_after(&|c| c["proof"]["bound"] = json!(0.0)));
        assert!(is_refused_after(&|c| c["version"] = json!(2)));
    }
}

#[test]
fn a_refusal_names_its_step() {
    let (_, mut certificate) = proved(Policy::All, "interval", 3);
    certificate["proof"]["steps"][2]["interval"]["terms"] = json!([]);
    let refusal = Certificate::from_json(&certificate.to_string()).unwrap().verify().unwrap_err();
    assert!(
        refusal.step() == Some(2) && refusal.to_string().starts_with("proof.steps[2]: "),
        "{refusal}"
    );
}

#[test]
fn malformed_and_deeply_nested_files_are_refused() {
    let whole = proved(Policy::Last, "hull", 0).1.to_string();
    let nested = whole.replace("\"steps\":[", &format!("\"steps\":{}", "[".repeat(200_000)));
    let endless = whole.replace(
        "\"steps\":[",
        &format!("\"steps\":[{}", "{\"split\":[[0,0,0],[0,0,0]]},".repeat(100_000)),
    );
    for text in [
        "",
        "[]",
        "{}",
        &whole[..whole.len() / 2],
        &nested,
        &endless,
        &whole.replace("-1.0", "-1e999"),
    ] {
        assert!(Certificate::from_json(text).and_then(Certificate::verify).is_err());
    }
}

#[test]
fn no_proof_rests_on_trials_that_only_rounding_tells_apart() {
    let certificate = |gap: f64| {
        let towards = |end: f64| json!([[0, 1.0 + (end - 1.0) / gap], [1, -(end - 1.0) / gap]]);
        json!({"format": "unknown-lp-certificate", "version": 1,
            "problem": {"oracle": "all", "tolerance": 0.001, "variables": [{"name": "x", "range": [2, 3]}]},
            "trials": [{"point": [1], "failed": ["low"]}, {"point": [1.0 - gap], "failed": []}],
            "proof": {"steps": [{"hull": {"check": "low", "witnesses": [towards(2.0), towards(3.0)]}}]}})
    };
    assert!(
        is_accepted(&certificate(2f64.powi(-20))) && !is_accepted(&certificate(2f64.powi(-45)))
    );
}

#[test]
fn a_claim_rounds_its_margins_up_and_many_dimensions_are_refused_at_once() {
    let certificate = |variables: usize| {
        let variable = |k| serde_json::json!({"name": format!("x{k}"), "range": [-1234, 1234]});
        let trial = |x: f64| serde_json::json!({"point": vec![x; variables], "failed": ["hot"]});
        let text = serde_json::json!({"format": "unknown-lp-certificate", "version": 1,
            "problem": {"oracle": "any", "tolerance": 0.001, "variables": Vec::from_iter((0..variables).map(variable))},
            "trials": [trial(-1234.0), trial(1234.0)],
            "proof": {"steps": [{"hull": {"check": "hot", "witnesses": [[[0, 1]], [[1, 1]]]}}]}});
        Certificate::from_json(&text.to_string()).unwrap().verify()
    };
    assert!(certificate(1).unwrap().to_string().contains("x0 ±1.24."));
    assert!(certificate(60).unwrap_err().to_string().contains("at most 12 dimensions"));
}

#[test]
fn a_short_proof_that_asks_for_endless_work_is_refused() {
    // Ranges whose widths are long fractions with no factor in common, which a length multiplies up.
    let variable = |k: u32| json!({"name": format!("x{k}"), "range": [-1e-90, 1e90 * f64::from(k + 1).sqrt()]});
    let text = json!({"format": "unknown-lp-certificate", "version": 1,
        "problem": {"oracle": "any", "tolerance": 1, "variables": Vec::from_iter((0..500).map(variable))},
        "trials": [{"point": vec![1; 500], "failed": ["hot"]}],
        "proof": {"steps": [{"interval": {"check": "hot", "terms": [{"wall": null, "witness": [[0, 1]]}]}}]}});
    let refusal = Certificate::from_json(&text.to_string()).unwrap().verify().unwrap_err();
    assert!(refusal.to_string().contains("more work than the limit"), "{refusal}");
}

#[test]
fn every_kept_certificate_still_verifies() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures");
    let entries =
        ["v1", "v2"].map(|version| std::fs::read_dir(format!("{folder}/{version}")).unwrap());
    let paths = entries.into_iter().flatten().map(|entry| entry.unwrap().path());
    let paths: Vec<_> =
        paths.filter(|path| path.extension().is_some_and(|e| e == "json")).collect();
    assert!(paths.len() >= 4);
    for path in paths {
        let certificate = Certificate::from_json(&std::fs::read_to_string(&path).unwrap()).unwrap();
        assert!(certificate.clone().verify().is_ok(), "{path:?}");
        assert!(certificate.verify_with_patience(0).is_err());
    }
}
