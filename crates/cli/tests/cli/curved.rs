//! Checks that are not planes, variables that are not ranges, and trials that give no answer.

use serde_json::json;

use super::*;

const KINDS: &str = "curved = true\nmaximize = { measured = 'gain' }\n[variables]\n\
    teeth = { range = [17, 28], step = 1 }\nsolvent = { choices = ['water', 'ethanol'] }\n";
/// Passes in a disc that lies well inside the hull of its failures.
const DISC: &str = "
import sys
for line in sys.stdin:
    x, y = map(float, line.split())
    print('pass' if (x - 3) ** 2 + (y - 7) ** 2 < 3 else 'fail out', flush=True)
";

fn text(desk: &Desk, words: &str, checker: &[&str]) -> String {
    let mut command = desk.command(words);
    let output = command.args(checker.first().map(|_| "--")).args(checker).output().unwrap();
    String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
}

#[test]
fn init_and_the_curved_example_run_at_once() {
    let desk = Desk::new();
    desk.run("init new", &[]).is(0, "written");
    desk.run("solve new/problem.toml", &["python3", "new/checker.py"]).is(0, "feasible");
    desk.write("new/checker.py", "mine");
    desk.run("init new", &[]).fails(2, "exists already");
    assert_eq!(desk.read("new/checker.py"), "mine");

    std::os::unix::fs::symlink(root().join("examples/reactor"), desk.0.path().join("r")).unwrap();
    let ended = desk.run("solve r/problem.toml --plot p.png", &["python3", "r/reactor.py"]);
    let Ended(_, result, notes) = ended.is(0, "feasible");
    assert!(result["reason"] == "target" && result["objective"].as_f64() >= Some(70.0));
    assert!(result["point"]["heat"].is_i64() && notes.contains("always SVG"));
    assert!(
        desk.read("p.png").contains("class=\"shade\"") && !desk.read("p.png").contains("polygon")
    );
}

#[test]
fn choices_are_words_and_whole_numbers_have_no_point() {
    let desk = Desk::new();
    desk.write("p.toml", KINDS);
    let script = "read line; [ \"$line\" = \"$0 $1\" ] || exit; \
                  case $1 in water) echo fail;; ethanol) echo pass gain=$(($0 % 27));; esac";
    let ended =
        desk.run("solve p.toml --each --journal j", &["sh", "-c", script, "{teeth}", "{solvent}"]);
    assert_eq!((ended.0, &ended.1["point"]), (0, &json!({"teeth": 26, "solvent": "ethanol"})));
    assert_eq!(desk.run("status p.toml --journal j", &[]).1["objective"], 26.0);
    assert!(desk.read("j").contains("\"failed\":[\"failed\"]"));
}

#[test]
fn what_is_told_must_fit_the_problem() {
    let desk = Desk::new();
    desk.write("p.toml", KINDS);
    assert!(text(&desk, "ask p.toml --count 2", &[]).contains("tell p.toml 1 pass gain=VALUE"));
    let before = desk.read("p.journal.jsonl");
    for (words, cause) in [
        ("pass", "must give the measured"),
        ("pass gain=lots", "`lots`"),
        ("fail a gain=inf", "finite"),
        ("fail a gain=1,5", "`1,5`"),
        ("pass gain=1 --at teeth=many", "`teeth` needs a number"),
        ("pass gain=1 --at solvent=oil", "no choice"),
    ] {
        desk.run(&format!("tell p.toml 1 {words}"), &[]).fails(2, cause);
    }
    assert_eq!(desk.read("p.journal.jsonl"), before);
    desk.run("tell p.toml 1 pass gain=2.5 --at solvent=Ethanol teeth=20", &[]);
    let status = desk.run("tell p.toml 2 skip", &[]).is(0, "feasible").1;
    assert_eq!(status["point"], json!({"teeth": 20, "solvent": "ethanol"}));
    assert_eq!([&status["trials"], &status["skipped"]], [2, 1]);
    assert_eq!(desk.run("undo p.toml 2", &[]).1["skipped"], 0);
}

#[test]
fn crashes_are_skipped_unless_every_trial_crashes() {
    let desk = Desk::new();
    let crashing = checker("18", "if x < 6: sys.exit(1)");
    desk.run("solve p.toml --retries 0", &crashing).fails(1, "--on-error skip");
    desk.write("log", "");
    let ended = desk.run("solve p.toml --on-error skip --retries 1", &crashing).is(0, "feasible").1;
    let [trials, skipped] = ["trials", "skipped"].map(|key| ended[key].as_u64().unwrap() as usize);
    assert!(skipped > 0 && desk.read("log").lines().count() == trials + skipped);

    let broken = "solve p.toml --on-error skip --retries 0 --each --journal j";
    desk.run(broken, &["false"]).fails(1, "first 20 trials");
    assert_eq!(desk.run("status p.toml --journal j", &[]).1["skipped"], 20);
}

#[test]
fn an_audit_exposes_a_curved_check_and_the_answers_carry_on() {
    let desk = Desk::new();
    let audited =
        desk.run("solve p.toml --journal j", &["python3", "-c", DISC]).is(0, "feasible").1;
    assert!(audited["audit"].as_u64() > Some(0));
    assert_eq!(
        desk.run("status p.toml --journal j", &[]).is(0, "feasible").1["audit"],
        audited["audit"]
    );
    let first_version = desk.read("j");
    desk.write("p.toml", format!("curved = ['out', 'otu']\n{PROBLEM}"));
    let resumed = desk.run("solve p.toml --journal j", &["false"]).is(0, "feasible");
    assert!(resumed.1["trials"] == audited["trials"] && resumed.2.contains("`otu`"));
    assert!(desk.read("j").strip_prefix(&first_version).unwrap().contains("upgrade unknown-lp"));
}

#[test]
fn an_audit_that_is_cut_short_leaves_the_verdict() {
    let desk = Desk::new();
    let whole = desk.run("solve p.toml", &checker("16", "")).is(3, "infeasible").1;
    let proved_at = whole["trials"].as_u64().unwrap() - 60;
    assert_eq!(whole["audit"], 60);
    let late = format!("if count > {proved_at} + 2:");
    let cuts = [
        (format!("--budget {}", proved_at + 2), String::new()),
        (String::new(), format!("{late} sys.exit(1)")),
        (String::new(), format!("{late} os.kill(os.getppid(), 2); time.sleep(600)")),
    ];
    for (option, mischief) in cuts {
        let (desk, words) = (Desk::new(), format!("solve p.toml --journal j {option}"));
        assert_eq!(desk.run(&words, &checker("16", &mischief)).is(3, "infeasible").1["audit"], 2);
        let again = desk.run("solve p.toml --journal j", &checker("16", "")).is(3, "infeasible").1;
        assert_eq!((&again["audit"], &again["trials"]), (&whole["audit"], &whole["trials"]));
    }
    desk.write("p.toml", format!("coefficients = 20\n{PROBLEM}"));
    let vouched = desk.run("solve p.toml", &checker("16", "")).is(3, "infeasible").1;
    assert!(vouched["exact"] == true && vouched.get("audit").is_none());
}

#[test]
fn every_ending_says_how_to_go_on() {
    let desk = Desk::new();
    let spent = text(&desk, "solve p.toml --budget 2 --journal j", &checker("16", ""));
    assert!(spent.contains("--budget above 2") && spent.contains("--journal j"), "{spent}");
    desk.write("t.csv", "x,y,failed\n1,1,a\n2,2,b\n3,3,a\n");
    let conflict = text(&desk, "import p.toml t.csv", &[]);
    assert!(["`undo`", "curved = true", "noisy = true"].iter().all(|way| conflict.contains(way)));
    desk.write("p.toml", format!("noisy = true\npatience = 3\n{PROBLEM}"));
    assert!(text(&desk, "solve p.toml", &checker("16", "")).contains("`patience` above 3"));
}

#[test]
fn a_proof_that_lists_every_setting_has_no_condition() {
    let desk = Desk::new();
    desk.write("p.toml", "[variables]\nx = { values = [1, 2] }");
    let said = text(&desk, "solve p.toml --each", &["echo", "fail a"]);
    assert!(said.starts_with("Proved infeasible") && !said.contains("curved"), "{said}");
}
