//! Programs that know nothing of us, as the checker.

use serde_json::json;

use super::*;

const LIMITS: &str = "[limits]\nsum = { min = 17 }\n[variables]\nx = [0, 10]\ny = [0, 10]\n";
/// Two tests that pass in a disc and to the right, in TAP. A third runs only above a line.
const SUITE: &str = r#"BEGIN {
    print "1..3"
    print (({x} - 7)^2 + ({y} - 7)^2 < 4 ? "ok" : "not ok") " - is near [7, 7]"
    print ({x} > 7.5 ? "ok" : "not ok") " - is to the right"
    print "ok - is high" ({y} > 7.7 || {x} < 6 ? "" : " # SKIP")
}"#;

impl Desk {
    fn shell(&self, words: &str, script: &str) -> Ended {
        self.run(&format!("solve p.toml {words}"), &["sh", "-c", script])
    }

    fn trial_folders(&self) -> Vec<PathBuf> {
        let paths = fs::read_dir(self.0.path()).unwrap().map(|entry| entry.unwrap().path());
        paths.filter(|path| path.to_string_lossy().contains(".unknown-lp-trial")).collect()
    }
}

fn point(ended: &Ended) -> [f64; 2] {
    ["x", "y"].map(|name| ended.1["point"][name].as_f64().unwrap())
}

#[test]
fn a_template_is_filled_in_for_each_trial_in_a_folder_of_its_own() {
    let desk = Desk::new();
    desk.write("p.toml", LIMITS);
    desk.write("sum.awk", b"BEGIN {{}} # \xb5\r\nBEGIN {print \"sum =\", {{x}} + {{ y }}}\n");
    let command = ["awk", "-f", "{trial.dir}/sum.awk"];
    let ended = desk
        .run("solve p.toml --jobs 3 --template sum.awk --read values --keep kept", &command)
        .is(0, "feasible");
    assert!(point(&ended).iter().sum::<f64>() >= 17.0 - 1e-4);
    let filled = fs::read(desk.0.path().join("kept/trial-1/sum.awk")).unwrap();
    assert_eq!(filled, b"BEGIN {{}} # \xb5\r\nBEGIN {print \"sum =\", 5 + 5}\n");
    assert_eq!(desk.read("kept/trial-1/stdout.txt"), "sum = 10\n");

    desk.run("solve p.toml --template sum.awk --read values --keep kept", &command)
        .is(0, "feasible");
    assert_eq!(desk.read("kept/trial-1.2/stdout.txt"), "sum = 10\n");
    desk.run("solve p.toml --template sum.awk --read values", &command).is(0, "feasible");
    assert!(desk.trial_folders().is_empty());
}

#[test]
fn mistakes_in_the_command_are_refused_before_any_trial() {
    let desk = Desk::new();
    desk.write("t.txt", "\n{{xx}}");
    for (words, cause) in [
        ("--template t.txt", "line 2: `{{xx}}` names no variable; did you mean `x`?"),
        ("--read juint", "did you mean `junit`?"),
        ("--read values", "[limits]"),
        ("--read junit:r.xml --jobs 2", "would all write r.xml"),
        ("--env A=", "environment"),
        ("--template t.txt --plot t.txt", "would replace"),
    ] {
        desk.shell(words, "touch ran").fails(2, cause);
    }
    assert!(!desk.0.path().join("ran").exists());
}

#[test]
fn values_stay_text_and_a_shells_own_variables_are_left_alone() {
    let desk = Desk::new();
    desk.write(
        "p.toml",
        "[variables]\nN = [20, 20]\nmode = { choices = ['$(touch${IFS}ran){N}', 'b'] }\n",
    );
    let script = r#"N=own; printf '%s|' "${N}" "$APP_N" "$1" {trial.number} {NN} >> seen; test "$1" != b -a -s twice || ! echo . > twice"#;
    let ended = desk.run(
        "solve p.toml --env APP_ --read exit --budget 2",
        &["sh", "-c", script, "sh", "{mode}"],
    );
    assert!(desk.read("seen").contains("own|20|$(touch${IFS}ran){N}|"), "{}", desk.read("seen"));
    assert!(desk.read("seen").contains("|1|{NN}|") && !desk.0.path().join("ran").exists());
    assert!(ended.2.contains("`{NN}` names no variable"), "{ended:?}");
}

#[test]
fn nothing_but_this_trials_whole_report_is_believed() {
    let (desk, good) = (Desk::new(), "<testsuite><testcase name='a'/></testsuite>");
    desk.write("r.xml", good);
    desk.write("good.xml", good);
    for (script, cause) in [
        ("true", "did not write the report r.xml"),
        (": > r.xml", "it is empty"),
        ("head -c 35 good.xml > r.xml", "cut short"),
        ("cp good.xml r.xml; exit 2", "no failed check accounts for that"),
        ("cp good.xml r.xml; kill -9 $$", "killed"),
        ("cp good.xml r.xml; sleep 60", "timed out"),
    ] {
        let timeout = if cause == "timed out" { 0.3 } else { 60.0 };
        desk.shell(&format!("--read junit:r.xml --retries 0 --timeout {timeout}"), script)
            .fails(1, cause);
        assert_eq!(desk.read("r.xml"), good, "the old report is put back");
    }
    desk.shell("--read exit --retries 0", "kill -9 $$").fails(1, "killed");
    desk.shell("--read junit:r.xml", "cp good.xml r.xml").is(0, "feasible");
}

#[test]
fn the_trial_that_stops_the_run_is_shown_and_its_folder_alone_is_kept() {
    let desk = Desk::new();
    let ended =
        desk.shell("--read tap", "echo begun {x}; echo no licence >&2; exit 7").is(1, "error");
    let [folder] = &desk.trial_folders()[..] else { panic!("{:?}", desk.trial_folders()) };
    for part in [
        "echo begun 5;",
        "printed: begun 5",
        "errors: no licence",
        "status: 7",
        folder.file_name().unwrap().to_str().unwrap(),
    ] {
        assert!(ended.1["message"].as_str().unwrap().contains(part), "{part}: {ended:?}");
    }
}

#[test]
fn sources_work_together_and_a_program_that_fails_need_give_no_values() {
    let desk = Desk::new();
    desk.write("p.toml", LIMITS);
    let script = r#"awk 'BEGIN { if ({x} < 8) exit 1; print "sum:", {x} + {y}; print "{\"tilt\": " ({y} > {x} ? "true" : "false") "}" > "{trial.dir}/r.json" }'"#;
    let [x, y] = point(
        &desk
            .shell("--read exit --read values --read json:{trial.dir}/r.json", script)
            .is(0, "feasible"),
    );
    assert!(x >= 8.0 && y > x && x + y >= 17.0 - 1e-4);
    desk.shell("--read values --retries 0", "echo sum = 20; exit 1").fails(1, "--read exit");
    desk.shell("--read values", "echo total = 20").fails(1, "none of the readings");
}

#[test]
fn tests_are_curved_and_one_that_does_not_run_is_no_pass() {
    let desk = Desk::new();
    desk.write("p.toml", "[variables]\nx = [0, 10]\ny = [0, 10]\n");
    let words = "solve p.toml --read tap --journal p.journal.jsonl --budget 150";
    let [x, y] = point(&desk.run(words, &["awk", SUITE]).is(0, "feasible"));
    assert!((x - 7.0).hypot(y - 7.0) < 2.0 && x > 7.5 && y > 7.7);
    let lessons = desk.run("explain p.toml", &[]).1;
    assert!(
        lessons["checks"].as_array().unwrap().iter().all(|check| check["slopes"].is_null()),
        "{lessons}"
    );

    let sheet = desk.run("export p.toml", &[]).1["csv"].clone();
    desk.write("all.csv", sheet.as_str().unwrap());
    desk.run("import p.toml all.csv --journal copy.jsonl", &[]).is(0, "feasible");
    assert_eq!(desk.run("export p.toml --journal copy.jsonl", &[]).1["csv"], sheet);
}

#[test]
fn tests_are_never_proved_to_conflict_unless_the_user_vouches_for_them() {
    let suite = r#"BEGIN { print "1..2\n" ({x} > 6 ? "" : "not ") "ok - is high\n" ({x} < 4 ? "" : "not ") "ok - is low" }"#;
    let (desk, words) = (
        Desk::new(),
        "solve p.toml --read tap --journal p.journal.jsonl --budget 30 --certificate c.json",
    );
    desk.write("p.toml", "[variables]\nx = [0, 10]\n");
    desk.run(words, &["awk", suite]).is(4, "undecided");
    desk.run("status p.toml", &[]).is(4, "undecided");
    desk.write("p.toml", "curved = false\n[variables]\nx = [0, 10]\n");
    desk.run(words, &["awk", suite]).is(3, "infeasible");
    assert!(desk.run("verify c.json", &[]).is(0, "valid").1.to_string().contains("is high"));
}

#[test]
fn a_test_whose_name_keeps_changing_stops_the_run() {
    let script =
        "echo 1..2; test {trial.number} = 1 && printf 'not '; echo ok - a; echo ok - took {x} {y}";
    Desk::new().shell("--read tap", script).fails(1, "must keep its name");
}

#[test]
fn names_with_spaces_are_quoted_on_the_wire_and_raise_the_journals_version() {
    let desk = Desk::new();
    desk.run("ask p.toml --count 2", &[]);
    desk.command("tell p.toml 1").args(["fail", r#""too hot, by far" wet"#]).output().unwrap();
    desk.command("tell p.toml 2").args(["fail", "too hot, by far"]).output().unwrap();
    assert_eq!(desk.run("status p.toml", &[]).1["obstacles"], json!(["too hot, by far"]));
    assert!(desk.read("p.journal.jsonl").contains("upgrade unknown-lp to read it\":3"));
}

#[test]
fn time_and_memory_are_readings_of_each_trial() {
    let desk = Desk::new();
    desk.write("p.toml", "[limits]\ntrial.memory = { min = 100 }\ntrial.seconds = {}\n[variables]\nn = { values = [1, 150] }\n");
    let hoard = "import time; hoard = b'x' * {n} * 10**6; time.sleep(0.1)";
    let ended = desk.run("solve p.toml --read exit", &["python3", "-c", hoard]).is(0, "feasible").1;
    let reading = |name: &str| ended["readings"][name].as_f64().unwrap();
    assert!(
        ended["point"]["n"] == 150 && (150.0..250.0).contains(&reading("trial.memory")),
        "{ended}"
    );
    assert!(reading("trial.seconds") >= 0.1);
}

#[test]
fn a_time_limit_stops_the_trial_in_flight_and_leaves_it_open() {
    let desk = Desk::new();
    for each in ["", "--each"] {
        let ended = desk
            .shell(&format!("{each} --time-limit 0.2 --journal p.journal.jsonl"), "sleep 600")
            .is(4, "undecided");
        assert_eq!((&ended.1["reason"], &ended.1["trials"]), (&json!("time"), &json!(0)));
    }
    desk.shell("--each --time-limit 600 --journal p.journal.jsonl", "echo pass").is(0, "feasible");
}
