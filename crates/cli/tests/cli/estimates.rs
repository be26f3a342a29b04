//! Noisy results, windows before a run ends, and audits by hand.

use serde_json::{Value, json};

use crate::Desk;

const LINE: &str = "oracle = 'all'\n[variables]\nx = [0, 10]\n";

fn desk_with(keys: &str) -> Desk {
    let desk = Desk::new();
    desk.write("p.toml", format!("{keys}\n{LINE}"));
    desk
}

fn imported(desk: &Desk, sheet: &str) -> Value {
    desk.write("a.csv", sheet);
    desk.run("import p.toml a.csv", &[]).1
}

/// Answers trials until there are no more, and gives the last result.
fn by_hand(desk: &Desk, ask: &str, answer: impl Fn(f64) -> &'static str) -> Value {
    loop {
        let asked = desk.run(ask, &[]).1;
        let Some(x) = asked["ask"][0]["point"]["x"].as_f64() else { return asked };
        desk.run(&format!("tell p.toml {} {}", asked["ask"][0]["number"], answer(x)), &[]);
    }
}

#[test]
fn a_noisy_result_rests_on_its_whole_record() {
    let result = imported(&desk_with("noisy = true"), "x,tested,failed\n4,100,5\n");
    assert_eq!(
        [&result["status"], &result["runs"], &result["passes"]],
        [&json!("feasible"), &json!(100), &json!(95)]
    );
    // Clopper and Pearson's bound is 0.909, and that allows for no luck.
    assert!((0.8..0.909).contains(&result["chance"].as_f64().unwrap()));

    let runs = format!("x,failed\n{}{}", "4,pass\n".repeat(6), "4,crack\n".repeat(14));
    assert_eq!(imported(&desk_with("noisy = true"), &runs)["status"], "undecided");
}

#[test]
fn a_reliability_takes_enough_runs_and_counts_import_once() {
    let desk = desk_with("reliability = 0.99");
    for _ in 0..2 {
        let result = imported(&desk, "x,runs,failures\n4,200,0\n");
        assert_eq!([&result["status"], &result["runs"]], [&json!("undecided"), &json!(200)]);
    }
    let result = imported(&desk, "x,runs,failures\n4,400,0\n");
    assert!(result["status"] == "feasible" && result["chance"].as_f64() >= Some(0.99));
    assert_eq!(imported(&desk, "x,runs,failures\n5,4,9\n")["status"], "error");
}

#[test]
fn a_window_is_given_at_any_time_and_moves_only_for_a_gain() {
    let desk = desk_with("centre = true");
    let first = imported(&desk, "x,failed\n1,low\n3,pass\n5,pass\n7,pass\n9,high\n");
    assert_eq!(
        [&first["point"]["x"], &first["limited_by"]["x"]],
        [&json!(5.0), &json!(["low", "high"])]
    );
    assert!(first["best_margin"].as_f64() > first["margin"].as_f64());
    let later = imported(&desk, "x,failed\n5.02,pass\n7.05,pass\n");
    assert_eq!(later["point"], first["point"]);
    assert!(later["margin"].as_f64() >= first["margin"].as_f64());
}

#[test]
fn a_margin_may_be_in_a_variables_own_units() {
    let desk = desk_with("curved = false\nmaximize = 'x'\nmargin = { x = 1.5 }");
    let result = by_hand(&desk, "ask p.toml", |x| if x <= 8.0 { "pass" } else { "fail high" });
    assert_eq!(result["status"], "optimal");
    assert!((6.48..=6.5).contains(&result["objective"].as_f64().unwrap()));
    assert!(result["claim"].as_str().unwrap().contains("a box of x ±1.5"));
    let refusal = desk_with("margin = { y = 1 }").run("ask p.toml", &[]).1;
    assert!(refusal["message"].as_str().unwrap().contains("`y` is not a variable"));
}

#[test]
fn an_audit_by_hand_finds_a_pass_that_a_proof_denied() {
    let (desk, answer) =
        (desk_with(""), |x: f64| if (2.0..3.0).contains(&x) { "pass" } else { "fail off" });
    assert_eq!(imported(&desk, "x,failed\n0,off\n10,off\n")["status"], "infeasible");
    assert_eq!(desk.run("ask p.toml", &[]).1["ask"], json!([]));
    assert_eq!(by_hand(&desk, "ask p.toml --audit", answer)["status"], "feasible");
}

#[test]
fn an_audit_of_a_true_window_ends_and_is_not_run_again() {
    let (desk, answer) = (desk_with("centre = true"), |x: f64| {
        if x < 2.0 {
            "fail low"
        } else if x > 7.0 {
            "fail high"
        } else {
            "pass"
        }
    });
    let plain = by_hand(&desk, "ask p.toml", answer);
    let audited = by_hand(&desk, "ask p.toml --audit", answer);
    assert!(audited["audit"].as_u64() > Some(0) && audited["proved"] == true);
    assert_eq!(audited["window"], plain["window"]);
    assert_eq!(by_hand(&desk, "ask p.toml --audit", answer)["trials"], audited["trials"]);
}
