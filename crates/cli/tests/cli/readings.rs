//! Readings, as someone at a bench or with a checker meets them.

use serde_json::json;

use super::*;

const LIMITS: &str = "[limits]\ngain = { min = 85, unit = 'dB' }\npH = { min = 6.5, max = 7.5 }\n[variables]\nx = [0, 10]\n";

/// A desk with some trials open.
fn bench(keys: &str, trials: usize) -> Desk {
    let desk = Desk::new();
    desk.write("p.toml", format!("{keys}\n{LIMITS}"));
    desk.run(&format!("ask p.toml --count {trials}"), &[]);
    desk
}

fn status(desk: &Desk) -> Value {
    desk.run("status p.toml", &[]).1
}

#[test]
fn a_changed_limit_judges_every_trial_again() {
    let desk = bench("", 2);
    desk.run("tell p.toml 1 gain=70 pH=7", &[]).is(0, "undecided");
    let told = desk.run("tell p.toml 2 gain=83.2 pH=7.5 mass=3", &[]);
    assert!(told.2.contains("`mass`"), "{told:?}");
    assert_eq!(told.1["relax"], json!({"gain": {"min": 83.2}}));
    desk.write("p.toml", LIMITS.replace("85", "83.2"));
    assert_eq!(status(&desk)["readings"], json!({"gain": 83.2, "pH": 7.5, "mass": 3.0}));
    assert_eq!(status(&desk)["status"], "feasible");
    desk.write("p.toml", LIMITS.replace("gain = { min = 85, unit = 'dB' }", "mass = { max = 2 }"));
    assert_eq!(status(&desk)["waiting"], json!([{"number": 1, "pending": ["mass"]}]));
    desk.run("tell p.toml 1 mass=2", &[]).is(0, "feasible");
}

#[test]
fn late_results_join_their_trial_and_change_nothing_that_was_known() {
    let desk = bench("checks = ['stable', 'sealed']", 1);
    let told = desk.run("tell p.toml 1 gain=86 --pending stable", &[]).1;
    assert_eq!(told["waiting"], json!([{"number": 1, "pending": ["pH", "stable"]}]));
    let next = desk.run("ask p.toml", &[]).1;
    assert_ne!(next["ask"][0]["point"], next["promising"]);
    desk.run("tell p.toml 1 gain=90 pH=7", &[]).fails(2, "another result for `gain`");
    let told = desk.run("tell p.toml 1 pH=7", &[]).is(0, "undecided").1;
    assert_eq!(told["waiting"], json!([{"number": 1, "pending": ["stable"]}]));
    assert_eq!(desk.run("tell p.toml 1 pass", &[]).is(0, "feasible").1["trials"], 1);
}

#[test]
fn a_sheet_reads_back_the_same_and_its_blanks_are_pending() {
    let desk = bench("checks = ['stable']", 1);
    desk.write(
        "a.csv",
        "x,Gain (dB),pH,stable\n1,>90,7,\n2,80,,\n3,86,n/a,ok\n4,,,\n5.5,86,7,NG\n",
    );
    let imported = desk.run("import p.toml a.csv", &[]).is(0, "undecided").1;
    assert_eq!(
        (&imported["imported"], &imported["waiting"]),
        (&json!(4), &json!([{"number": 2, "pending": ["stable"]}]))
    );
    let table = desk.run("export p.toml", &[]).1["csv"].clone();
    desk.write("b.csv", table.as_str().unwrap());
    assert_eq!(desk.run("import p.toml b.csv", &[]).1["imported"], 0);
    desk.run("import p.toml b.csv --journal copy", &[]);
    assert_eq!(desk.run("export p.toml --journal copy", &[]).1["csv"], table);
    desk.write("c.csv", "x,stable\n1,ok\n");
    assert_eq!(desk.run("import p.toml c.csv", &[]).is(0, "feasible").1["trials"], 4);
}

#[test]
fn bad_input_is_named_and_changes_nothing() {
    let desk = bench("checks = ['sealed']", 1);
    let journal = desk.read("p.journal.jsonl");
    let replies = [
        ("gain=loud", "`gain`"),
        ("gain=1,5", "`gain`"),
        ("gain=inf", "`gain`"),
        ("gain=1 gain=2", "twice"),
        ("sealed=1 gain=86", "`sealed` is a check"),
        ("fail gain=80", "must name one"),
        ("fail gain:low", "judged by a reading"),
        ("{\"gain\":true}", "judged by a reading"),
    ];
    for (reply, cause) in replies {
        desk.run(&format!("tell p.toml 1 {reply}"), &[]).fails(2, cause);
    }
    assert_eq!(desk.read("p.journal.jsonl"), journal);
    desk.write("q.toml", LIMITS.replace("7.5", "6"));
    desk.run("ask q.toml", &[]).fails(2, "`pH`: its `min` is above its `max`");
    desk.write("q.toml", format!("checks = ['gain']\n{LIMITS}"));
    desk.run("ask q.toml", &[]).fails(2, "`gain` is in `checks` too");
}

#[test]
fn a_reading_that_never_comes_stops_the_run_and_what_came_is_kept() {
    let desk = bench("", 1);
    let solve = "solve p.toml --each --journal j";
    desk.run(solve, &["echo", "gian=90 pH=7"]).fails(1, "`gain`");
    desk.write("p.toml", LIMITS.replace("gain", "gian"));
    desk.run(solve, &["false"]).is(0, "feasible");
}

#[test]
fn with_each_a_log_line_is_no_second_reply() {
    let desk = bench("", 1);
    let script = "echo step=3; echo '{\"gain\": 90, \"pH\": 7, \"sealed\": true}'; echo seconds=2";
    desk.run("solve p.toml --each", &["sh", "-c", script]).is(0, "feasible");
}

#[test]
fn a_proof_from_readings_verifies_and_falls_with_its_limit() {
    let desk = bench("", 1);
    let script = "import sys\nfor x in map(float, sys.stdin): print(f'gain={80 + x} pH={4 + x}', flush=True)";
    let proved = desk
        .run("solve p.toml --journal j --certificate c.json", &["python3", "-c", script])
        .is(3, "infeasible")
        .1;
    assert!(
        proved.get("audit").is_none() && proved["claim"].as_str().unwrap().starts_with("If every")
    );
    desk.run("verify c.json", &[]).is(0, "valid");
    desk.write("c.json", desk.read("c.json").replace("\"max\":7.5", "\"max\":9.5"));
    assert_ne!(desk.run("verify c.json", &[]).0, 0);
    desk.write("p.toml", LIMITS.replace("7.5", "9.5"));
    assert_ne!(desk.run("status p.toml --journal j", &[]).1["status"], "infeasible");

    let predicted = desk.run("predict p.toml --journal j --at x=5.25", &[]).is(0, "predicted").1;
    assert!((predicted["readings"]["gain"]["value"].as_f64().unwrap() - 85.25).abs() < 1e-3);
    assert!(predicted["chance"].as_f64() > Some(0.8));
    assert_eq!(desk.run("explain p.toml --journal j", &[]).1["readings"][0]["formula"], "80 + x");
}

#[test]
fn verdicts_from_before_the_limits_are_not_taken_for_readings() {
    let desk = Desk::new();
    desk.write("p.toml", "oracle = 'all'\n[variables]\nx = [0, 10]");
    desk.write("a.csv", "x,failed\n1,gain=80 pH=7\n2,gain\n3,pass\n");
    desk.run("import p.toml a.csv", &[]).is(0, "feasible");
    desk.write("p.toml", format!("oracle = 'all'\n{LIMITS}"));
    let now = status(&desk);
    assert_eq!(
        (&now["status"], &now["relax"]),
        (&json!("undecided"), &json!({"gain": {"min": 80.0}}))
    );
    assert_eq!(now["waiting"].as_array().unwrap().len(), 2);
}

#[test]
fn imported_rows_spend_no_patience() {
    let desk = Desk::new();
    desk.write("p.toml", "maximize = { measured = 'v' }\npatience = 5\n[variables]\nx = [0, 10]");
    let rows: String =
        (0..20).rev().map(|k| format!("{},pass,{k}\n", f64::from(k) / 4.0)).collect();
    desk.write("a.csv", format!("x,failed,v\n{rows}"));
    desk.run("import p.toml a.csv", &[]);
    assert!(desk.run("ask p.toml", &[]).1["ask"][0]["point"]["x"].as_f64() > Some(5.0));
}

/// The status and the pending names after importing a sheet, where `checks` is not listed.
fn imported(desk: &Desk, sheet: &str) -> (Value, Value) {
    desk.write("a.csv", sheet);
    let result = desk.run("import p.toml a.csv", &[]).1;
    (result["status"].clone(), result["waiting"][0]["pending"].clone())
}

fn unlisted() -> Desk {
    let desk = Desk::new();
    desk.write("p.toml", LIMITS);
    desk
}

#[test]
fn good_readings_are_no_pass_while_the_row_doubts_another_check() {
    let undecided = |pending: Value| (json!("undecided"), pending);
    let head = "x,gain,pH,failed,seal\n1,90,7";
    assert_eq!(imported(&unlisted(), &format!("{head},,NG")), undecided(Value::Null));
    assert_eq!(imported(&unlisted(), &format!("{head},pass,not run")), undecided(json!(["seal"])));
    assert_eq!(
        imported(&unlisted(), &format!("{head},pending,")),
        undecided(json!(["other checks"]))
    );
    assert_eq!(imported(&unlisted(), &format!("{head},,OK")).0, "feasible");
    assert_eq!(imported(&unlisted(), &format!("{head},,")).0, "feasible");
}

#[test]
fn replicates_import_again_though_one_is_pending() {
    let (desk, sheet) = (unlisted(), "x,gain,pH\n1,70,7\n1,90,\n");
    for _ in 0..2 {
        assert_eq!(imported(&desk, sheet), (json!("undecided"), json!(["pH"])));
    }
    assert_eq!(status(&desk)["trials"], 2);
}

#[test]
fn an_object_vouches_only_for_the_checks_that_it_names() {
    let tell = |desk: &Desk, number: usize, seal: &str| {
        let reply = format!("{{\"gain\":90,\"pH\":7{seal}}}");
        desk.run(&format!("tell p.toml {number} {reply}"), &[]).1
    };
    for absent in ["", ",\"seal\":null"] {
        let desk = unlisted();
        desk.run("ask p.toml --count 2", &[]);
        tell(&desk, 1, ",\"seal\":false");
        assert_eq!(tell(&desk, 2, absent)["waiting"][0]["pending"], json!(["seal"]));

        let desk = unlisted();
        desk.run("ask p.toml --count 2", &[]);
        assert_eq!(tell(&desk, 1, absent)["status"], "feasible");
        assert_eq!(tell(&desk, 2, ",\"seal\":false")["status"], "undecided");
        assert_eq!(status(&desk)["waiting"][0]["number"], 1);
    }
}

#[test]
fn a_late_failure_passes_no_other_check_and_a_bound_may_be_the_best() {
    let desk = Desk::new();
    desk.write("p.toml", format!("oracle = 'all'\nmaximize = {{ measured = 'gain' }}\n{LIMITS}"));
    desk.run("ask p.toml --count 3", &[]);
    desk.run("tell p.toml 1 gain=90 --pending ph,seal,stable", &[]);
    assert_eq!(status(&desk)["waiting"][0]["pending"], json!(["pH", "seal", "stable"]));
    desk.run("tell p.toml 1 fail seal", &[]);
    assert!(
        desk.read("p.journal.jsonl").lines().last().unwrap().contains("\"stable\":\"not_run\"")
    );
    desk.run("tell p.toml 2 gain=100 pH=7", &[]);
    assert_eq!(desk.run("tell p.toml 3 gain=>120 pH=7", &[]).1["objective"], 120.0);
}
