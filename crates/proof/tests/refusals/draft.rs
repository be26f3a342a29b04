//! A certificate under construction, and the checker that truly gave its answers.

use serde::Serialize;
pub(crate) use serde_json::{Value, json};
use unknown_lp_proof::{Certificate, Proved, Refusal};

/// Gives the names of the failed checks, between spaces.
pub(crate) type Checker = fn(&[f64]) -> &'static str;

pub(crate) const HOT: Checker = |_| "hot";
pub(crate) const HOT_UP_TO_HALF: Checker = |p| hot_if(p[0] <= 0.5);
/// So far out along x that a sum with it loses y.
pub(crate) const FAR: f64 = (1u64 << 60) as f64;
/// The plane y = 0.5, as a checker in doubles might work it out.
pub(crate) const CANCELLING: Checker = |p| hot_if((p[0] + p[1]) - p[0] <= 0.5);

const KEYS_OF_VERSION_1: [&str; 6] =
    ["oracle", "tolerance", "checks", "known", "maximize", "minimize"];

pub(crate) fn hot_if(fails: bool) -> &'static str {
    if fails { "hot" } else { "" }
}

/// Witnesses of one trial each.
pub(crate) fn each(trials: &[usize]) -> Value {
    trials.iter().map(|trial| json!([[trial, 1]])).collect()
}

pub(crate) fn hull(check: &str, witnesses: Value) -> Value {
    json!({"hull": {"check": check, "witnesses": witnesses}})
}

pub(crate) fn corners(check: impl Serialize, flat: &[usize], witnesses: Value) -> Value {
    json!({"corners": {"check": check, "flat": flat, "witnesses": witnesses}})
}

/// Trial k has this weight, times the slack of the kth of these walls.
pub(crate) fn interval(check: impl Serialize, walls: &[usize], weight: f64) -> Value {
    let term = |(trial, wall)| json!({"wall": wall, "witness": [[trial, weight]]});
    let terms: Value = walls.iter().enumerate().map(term).collect();
    json!({"interval": {"check": check, "terms": terms}})
}

pub(crate) fn branch(variable: usize, at: f64) -> Value {
    json!({"branch": {"variable": variable, "at": at}})
}

#[derive(Clone)]
#[must_use]
pub(crate) struct Draft {
    json: Value,
    checker: Checker,
}

impl Draft {
    /// The variables x, y, x2, x3 and so on, each from -1 to 1, so that points are coordinates.
    pub(crate) fn cube(dimension: usize) -> Self {
        let name = |k| ["x", "y"].get(k).map_or(format!("x{k}"), |name: &&str| name.to_string());
        let variables: Value =
            (0..dimension).map(|k| json!({"name": name(k), "range": [-1, 1]})).collect();
        let json = json!({
            "format": "unknown-lp-certificate", "version": 1,
            "problem": {"oracle": "any", "tolerance": 0.001, "variables": variables},
            "trials": [], "proof": {"steps": []}
        });
        Self { json, checker: |_| "" }
    }

    /// The valid proof that a check fails throughout a range, since it fails at both ends.
    pub(crate) fn hot_line() -> Self {
        Self::cube(1).tried(HOT, [[-1.0], [1.0]]).steps([hull("hot", each(&[0, 1]))])
    }

    /// Sets the value at a path such as `trials/0/point`. The last key may be new.
    pub(crate) fn with(&self, path: &str, value: impl Serialize) -> Self {
        let mut draft = self.clone();
        let place = path.split('/').fold(&mut draft.json, |json, key| match key.parse::<usize>() {
            Ok(index) => &mut json[index],
            Err(_) => &mut json[key],
        });
        *place = json!(value);
        draft
    }

    /// Sets a key of the problem, and the version that goes with it.
    pub(crate) fn problem(&self, key: &str, value: impl Serialize) -> Self {
        let draft = self.with(&format!("problem/{key}"), value);
        if KEYS_OF_VERSION_1.contains(&key) { draft } else { draft.with("version", 2) }
    }

    pub(crate) fn range(&self, variable: usize, range: [f64; 2]) -> Self {
        self.with(&format!("problem/variables/{variable}/range"), range)
    }

    pub(crate) fn stepped(&self, variable: usize, step: f64) -> Self {
        self.problem(&format!("variables/{variable}/step"), step)
    }

    pub(crate) fn steps(&self, steps: impl IntoIterator<Item = Value>) -> Self {
        self.with("proof/steps", Value::from_iter(steps))
    }

    /// Replaces the trials by a checker's true answers at some points.
    pub(crate) fn tried<const N: usize>(
        &self,
        checker: Checker,
        points: impl IntoIterator<Item = [f64; N]>,
    ) -> Self {
        let trial = |point: [f64; N]| {
            let failed = Vec::from_iter(checker(&point).split_whitespace());
            json!({"point": point[..], "failed": failed})
        };
        Self { checker, ..self.with("trials", Value::from_iter(points.into_iter().map(trial))) }
    }

    pub(crate) fn text(&self) -> String {
        self.json.to_string()
    }

    pub(crate) fn read(&self) -> Certificate {
        Certificate::from_json(&self.text()).unwrap()
    }

    #[track_caller]
    pub(crate) fn holds(&self) -> Proved {
        self.read().verify().unwrap()
    }

    #[track_caller]
    pub(crate) fn is_refused(&self, cause: &str) {
        assert_refused(Certificate::from_json(&self.text()).and_then(Certificate::verify), cause);
    }

    /// Requires a refusal, and that the checker's answer at an allowed point belies the claim.
    #[track_caller]
    pub(crate) fn is_false_at(&self, point: &[f64], cause: &str) {
        assert!(self.read().problem().allows(point), "the point is not allowed");
        let claims_a_pass = !self.json["proof"]["window"].is_null();
        assert_ne!((self.checker)(point).is_empty(), claims_a_pass, "the claim is true there");
        self.is_refused(cause);
    }
}

#[track_caller]
pub(crate) fn assert_refused<T>(result: Result<T, Refusal>, cause: &str) {
    let Err(refusal) = result else { panic!("it was accepted, though {cause}") };
    assert!(refusal.to_string().contains(cause), "expected {cause:?}, and got: {refusal}");
}
