//! `ask`, `tell`, `undo`, `status`, `import` and `export`.

use serde_json::json;

use super::*;

#[test]
fn open_trials_are_answered_in_any_order_and_can_be_undone() {
    let desk = Desk::new();
    let asked = desk.run("ask p.toml --count 3", &[]).is(0, "undecided").1;
    assert_eq!(asked["ask"][0], json!({"number": 1, "point": {"x": 5.0, "y": 5.0}}));
    assert_eq!(desk.run("ask p.toml --count 3", &[]).1, asked);
    desk.run("tell p.toml 3 fail low,tilt", &[]).is(0, "undecided");
    desk.run("tell p.toml 2 error spilt it", &[]).is(0, "undecided");
    desk.run("tell p.toml 3 pass", &[]).fails(2, "undo it first");
    desk.run("tell p.toml 9 pass", &[]).fails(2, "no trial 9");
    desk.run("tell p.toml 1 fail", &[]).fails(2, "must name");
    desk.run("tell p.toml 1 pass --at z=1", &[]).fails(2, "did you mean");

    assert_eq!(
        desk.run("tell p.toml 1 pass --at x=9.5", &[]).is(0, "feasible").1["point"],
        json!({"x": 9.5, "y": 5.0})
    );
    assert_eq!(desk.run("ask p.toml", &[]).1["ask"], json!([]));
    desk.run("undo p.toml 1", &[]).is(0, "undecided");
    let status = desk.run("status p.toml", &[]).is(4, "undecided").1;
    assert_eq!(
        (&status["reason"], &status["trials"], &status["open"][0]["number"]),
        (&json!("unfinished"), &json!(1), &json!(1))
    );
}

#[test]
fn processes_on_one_journal_take_turns() {
    let desk = Desk::new();
    desk.run("ask p.toml --count 8", &[]);
    let tellers: Vec<Child> =
        (1..=8).map(|number| desk.start(&format!("tell p.toml {number} fail low"), &[])).collect();
    assert!(tellers.into_iter().all(|teller| Ended::of(teller).0 == 0));
    assert_eq!(desk.run("status p.toml", &[]).1["trials"], 8);
}

#[test]
fn a_table_is_imported_whole_or_not_at_all() {
    let desk = Desk::new();
    desk.write("t.csv", "x,y,failed\n1,1,a\n2,two,b\n");
    desk.run("import p.toml t.csv", &[]).fails(2, "line 3");
    desk.write(
        "t.csv",
        "\u{feff}May\r\nX;Y;Failed\r\n1;1;a\r\n2;2;b\r\n3,5;3,5;a\r\n"
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<_>>(),
    );
    assert_eq!(desk.run("import p.toml t.csv", &[]).is(0, "inconsistent").1["trials"], 3);
    assert_eq!(
        desk.run("status p.toml", &[]).is(5, "inconsistent").1["conflict"],
        json!([1, 2, 3])
    );
    assert_eq!(
        desk.command("export p.toml").output().unwrap().stdout,
        b"x,y,failed\n1,1,a\n2,2,b\n3.5,3.5,a\n"
    );
}

#[test]
fn a_batch_goes_round_through_a_sheet() {
    let desk = Desk::new();
    desk.run("ask p.toml --count 2", &[]);
    assert_eq!(desk.run("ask p.toml --new", &[]).1["ask"][0]["number"], 3);
    let sheet = desk.run("export p.toml --open", &[]).1["csv"].as_str().unwrap().to_owned();
    assert!(sheet.starts_with("trial,x,y,failed\n1,5,5,open\n"), "{sheet}");
    desk.write("t.csv", sheet.replacen("open", "low", 1).replacen("open", "", 1));
    assert_eq!(desk.run("import p.toml t.csv --blank skip", &[]).1["imported"], 1);
    let Ended(_, result, notes) = desk.run("import p.toml t.csv", &[]).is(0, "feasible");
    assert!(result["imported"] == 1 && notes.contains("row 3:") && notes.contains("--blank skip"));
    assert!(!desk.read("p.journal.jsonl").contains("upgrade"));
}

#[test]
fn a_pass_that_was_weighed_short_is_followed_up_once() {
    let desk = Desk::new();
    desk.write("p.toml", format!("known = ['x + y == 10']\n{PROBLEM}"));
    desk.write("t.csv", "x,y,failed\n1,9,low\n3.3,6.6,pass\n");
    assert!(desk.run("import p.toml t.csv", &[]).is(0, "undecided").2.contains("breaks"));
    let asked = desk.run("ask p.toml --count 2", &[]).1;
    let [first, second] = [0, 1].map(|k| asked["ask"][k]["point"]["x"].as_f64().unwrap());
    assert!((first - 3.35).abs() < 0.06 && second != first, "{asked}");
}
