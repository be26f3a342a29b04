//! Never a lost answer.

use super::*;

const SOLVE: &str = "solve p.toml --journal j";

fn interrupted_at_the_sixth_trial(desk: &Desk) -> Child {
    let run = desk.start(SOLVE, &checker("16", "if count == 6: time.sleep(600)"));
    desk.wait_until(|desk| desk.read("log").lines().count() == 6);
    run
}

#[test]
fn a_kill_loses_no_answer_and_the_trial_in_flight_is_offered_again() {
    let desk = Desk::new();
    let mut run = interrupted_at_the_sixth_trial(&desk);
    desk.run("tell p.toml 6 pass --journal j", &[]).fails(1, "another process");
    assert_eq!(desk.run("status p.toml --journal j", &[]).is(4, "undecided").1["trials"], 5);
    run.kill().unwrap();
    run.wait().unwrap();
    desk.write("j", desk.read("j") + "{\"answer\":{\"num");

    let resumed = desk.run(SOLVE, &checker("16", "")).is(3, "infeasible");
    let log = desk.read("log");
    assert!(resumed.2.contains("torn") && log.lines().nth(5) == log.lines().nth(6));
    assert_eq!(resumed.1["trials"], log.lines().count() - 1);

    let finished = desk.read("j");
    assert_eq!(desk.run(SOLVE, &["false"]).is(3, "infeasible").1, resumed.1);
    assert_eq!(desk.read("j"), finished);
}

#[test]
fn damage_is_reported_by_line_and_left_alone() {
    let desk = Desk::new();
    desk.run(&format!("{SOLVE} --budget 4"), &checker("16", ""));
    let damaged = desk.read("j").replacen("\"failed\"", "\"fai\0\0\"", 1);
    desk.write("j", &damaged);
    desk.run(SOLVE, &["false"]).fails(1, "line 3");
    assert_eq!(desk.read("j"), damaged);
}

#[test]
fn a_changed_problem_keeps_its_answers_or_is_refused() {
    let desk = Desk::new();
    let first = desk.run(SOLVE, &checker("18", "")).is(0, "feasible");
    desk.write(
        "p.toml",
        format!("tolerance = 0.01\nknown = ['x <= 8']\n{}", PROBLEM.replace("y = [0", "y = [-5")),
    );
    let second = desk.run(SOLVE, &checker("18", "")).is(3, "infeasible");
    assert!(second.1["trials"].as_u64() > first.1["trials"].as_u64());
    assert_eq!(second.1["trials"], desk.read("log").lines().count());
    for (from, to, difference) in [
        ("y =", "z =", "[x, y], and the problem has [x, z]"),
        ("all", "any", "[all], and the problem has [any]"),
    ] {
        desk.write("p.toml", PROBLEM.replace(from, to));
        desk.run(SOLVE, &["false"]).fails(2, difference);
    }
}

#[test]
fn costly_trials_are_saved_unasked_and_never_over_another_journal() {
    let desk = Desk::new();
    desk.write("p.journal.jsonl", "older");
    let ended = desk.run("solve p.toml --jobs 8 --budget 16", &checker("16", "time.sleep(0.7)"));
    assert!(ended.2.contains("p.2.journal.jsonl") && desk.read("p.journal.jsonl") == "older");
    assert_eq!(
        desk.run("status p.toml --journal p.2.journal.jsonl", &[]).1["trials"],
        ended.1["trials"]
    );
}

#[test]
fn a_journal_that_cannot_grow_stays_whole() {
    let desk = Desk::new();
    let limited = format!(
        "ulimit -f 1; exec \"$0\" {SOLVE} --json -- sh -c 'while read x; do echo fail a; done'"
    );
    let mut shell = Command::new("sh");
    shell.args(["-c", &limited, env!("CARGO_BIN_EXE_unknown-lp")]).current_dir(desk.0.path());
    desk.write("p.toml", PROBLEM.to_owned() + "z = [0, 1]\nw = [0, 1]\n");
    Ended::of(shell.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap())
        .fails(1, "too large");
    assert!(!desk.run("status p.toml --journal j", &[]).is(4, "undecided").2.contains("torn"));
}
