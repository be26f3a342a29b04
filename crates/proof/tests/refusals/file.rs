//! The file as a whole: its format, its numbers, and parts that do not go together.

use unknown_lp_model::{Domain, Transcript};
use unknown_lp_proof::{Certificate, MAX_CERTIFICATE_BYTES, Proof};

use crate::draft::*;

#[test]
fn only_a_certificate_is_read() {
    assert_refused(Certificate::from_json("{}"), "it is not a readable certificate");
    for key in ["extra", "problem/extra", "trials/0/extra", "proof/steps/0/hull/extra"] {
        Draft::hot_line().with(key, 1).is_refused("unknown field `extra`");
    }
}

#[test]
fn other_formats_and_versions_are_refused_however_they_are_read() {
    for (key, value, cause) in [
        ("format", json!("journal"), "its `format` is not"),
        ("version", json!(0), "it has version 0, and this release reads"),
        ("version", json!(99), "it has version 99, and this release reads"),
    ] {
        let draft = Draft::hot_line().with(key, value);
        assert_refused(Certificate::from_json(&draft.with("extra", 1).text()), cause);
        assert_refused(serde_json::from_str::<Certificate>(&draft.text()).unwrap().verify(), cause);
    }
}

#[test]
fn the_version_is_the_oldest_that_holds_the_problem() {
    Draft::hot_line().with("version", 2).is_refused("what it holds makes it version 1");
    let vouched = Draft::hot_line().problem("curved", false);
    vouched.holds();
    vouched.with("version", 1).is_refused("what it holds makes it version 2");
}

#[test]
fn a_file_past_the_limit_is_not_read() {
    let mut text = " ".repeat(MAX_CERTIFICATE_BYTES + 1);
    text.replace_range(..2, "[]");
    assert_refused(Certificate::from_json(&text), "it is longer than");
}

/// JSON cannot spell these numbers, but a program can.
#[test]
fn numbers_are_finite() {
    let verify = |draft: Draft, proof| {
        let transcript = Transcript::new(Domain::new(draft.read().problem().clone()));
        Certificate::new(&transcript, proof).verify()
    };
    for objective in [json!("x"), json!({"measured": "yield"})] {
        let draft = Draft::cube(1).stepped(0, 1.0).problem("maximize", objective);
        assert_refused(verify(draft, Proof::bound(f64::NAN, vec![])), "NaN is not a finite number");
    }
    let window = Proof::window(&[0.0], &[[0.0, 0.0]], f64::INFINITY, vec![]);
    assert_refused(verify(Draft::cube(1).problem("centre", true), window), "inf is not a finite");
}

#[test]
fn noisy_answers_prove_nothing() {
    let draft = Draft::cube(1).stepped(0, 2.0).tried(HOT, [[-1.0], [1.0]]);
    let draft = draft.steps([json!({"listed": [0, 1]})]);
    draft.holds();
    draft.problem("noisy", true).is_refused("the checker is noisy");
}

#[test]
fn a_bound_needs_an_objective_and_a_leeway_needs_steps() {
    Draft::hot_line().with("proof/bound", 0).is_refused("there is a bound but no objective");
    Draft::hot_line()
        .with("proof/leeway", 1)
        .is_refused("`leeway` is for problems that have steps");
}
