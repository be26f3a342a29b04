//! Runs that go wrong in ways that could give a wrong verdict, or leave a job running.

use super::*;

/// Nothing passes, and a reply takes a while.
const SLOW_LOOP: &str =
    "while read x; do sleep 0.2; case $x in [0-4]*) echo fail low;; *) echo fail high;; esac; done";

fn line_desk() -> Desk {
    let desk = Desk::new();
    desk.write("p.toml", "tolerance = 0.1\n[variables]\nx = [0, 9]\n");
    desk
}

fn answers(desk: &Desk) -> Value {
    desk.run("status p.toml --journal j", &[]).1["trials"].clone()
}

#[test]
fn a_stray_reply_is_no_answer_whenever_it_comes() {
    for stray in ["echo pass", "sleep 0.3; echo pass", "sleep 0.3; echo fail high"] {
        let (desk, script) = (line_desk(), format!("{stray}; {SLOW_LOOP}"));
        desk.run("solve p.toml --journal j", &["sh", "-c", &script]).fails(1, "lines with #");
        assert_eq!(answers(&desk), 0, "{stray}");
    }
}

#[test]
fn a_process_that_dies_out_of_step_leaves_no_answer() {
    // Only the first process is a reply ahead, and it dies before the end could show that.
    let first = "read x; echo fail stray; sleep 0.5; echo fail low; read x; sleep 0.5; kill -9 $$";
    let script = format!("if mkdir first; then {first}; fi; {SLOW_LOOP}");
    let desk = line_desk();
    desk.run("solve p.toml --journal j", &["sh", "-c", &script]).fails(1, "withdrawn");
    assert_eq!(answers(&desk), 0);
}

#[test]
fn a_repeat_of_the_last_reply_at_the_end_is_harmless() {
    let script = format!(
        "{}; echo \"$r\"",
        SLOW_LOOP.replace("echo fail ", "r=fail\\ ").replace("esac", "esac; echo \"$r\"")
    );
    line_desk().run("solve p.toml", &["sh", "-c", &script]).is(3, "infeasible");
}

#[test]
fn a_checker_that_outlives_its_input_is_stopped_with_a_note() {
    let script = format!("{SLOW_LOOP}; sleep 600");
    let ended = line_desk().run("solve p.toml --budget 2", &["sh", "-c", &script]);
    assert!(ended.is(4, "undecided").2.contains("did not exit"));
}

#[test]
fn a_reply_that_may_be_cut_short_is_no_answer() {
    for script in [
        "printf 'fail a'; exit 137",
        "echo fail a; exit 143",
        "echo pass; exit 253",
        "printf 'fail a'; exit 255",
        "printf pass; exit 1",
    ] {
        line_desk().run("solve p.toml --each", &["sh", "-c", script]).fails(1, "cut short");
    }
    for script in ["printf 'fail a'; exit 1", "echo fail a; exit 255"] {
        line_desk().run("solve p.toml --each --budget 1", &["sh", "-c", script]).is(4, "undecided");
    }
}

#[test]
fn a_launcher_behind_a_shell_has_time_to_cancel_its_job() {
    let launcher =
        "trap 'sleep 0.2; echo yes > cancelled; exit' TERM; echo yes > busy; sleep 600 & wait";
    for signals in [&["INT"][..], &["INT", "TERM"], &["KILL"]] {
        let desk = line_desk();
        desk.write("launcher", launcher);
        let run = desk.start("solve p.toml --each", &["sh", "-c", "sh launcher; exit $?"]);
        desk.wait_until(|desk| !desk.read("busy").is_empty());
        signals.iter().for_each(|name| signal(name, run.id()));
        run.wait_with_output().unwrap();
        assert_eq!(desk.read("cancelled"), "yes\n", "{signals:?}");
    }
}

#[test]
fn a_checker_that_wants_the_terminal_is_named() {
    let in_a_terminal = "import pty, sys; pty.spawn(sys.argv[1:])";
    let (desk, mut python) = (line_desk(), Command::new("python3"));
    python.args(["-c", in_a_terminal, env!("CARGO_BIN_EXE_unknown-lp"), "solve", "p.toml"]);
    python.args(["--timeout", "20", "--", "sh", "-c", "read password < /dev/tty"]);
    let output = python.current_dir(desk.0.path()).output().unwrap();
    let screen = String::from_utf8_lossy(&output.stdout);
    assert!(screen.contains("the terminal stopped it"), "{screen}");
}

#[test]
fn time_spent_suspended_is_no_time_out() {
    let script = "read x; echo $x >> log; until [ -e go ]; do sleep 0.05; done; echo pass";
    let desk = line_desk();
    let run = desk.start("solve p.toml --each --timeout 3", &["sh", "-c", script]);
    desk.wait_until(|desk| !desk.read("log").is_empty());
    signal("STOP", run.id());
    std::thread::sleep(Duration::from_millis(3200));
    signal("CONT", run.id());
    desk.write("go", "");
    Ended::of(run).is(0, "feasible");
    assert_eq!(desk.read("log").lines().count(), 1);
}

#[test]
fn files_that_could_mislead_are_pointed_out() {
    let desk = Desk::new();
    let first =
        desk.run("solve p.toml --certificate c.json", &checker("16", "")).is(3, "infeasible");
    assert!(!first.2.contains("note"), "{first:?}");
    desk.run("ask p.toml", &[]);
    desk.run("tell p.toml 1 fail low tilt", &[]);
    let notes =
        desk.run("solve p.toml --certificate c.json", &checker("19", "")).is(0, "feasible").2;
    assert!(notes.contains("c.json is still an earlier run's"), "{notes}");
    assert!(notes.contains("answers to 1 trial") && notes.contains("--journal p.journal.jsonl"));
}

#[test]
fn a_signal_ends_a_command_that_is_stuck_where_nothing_polls() {
    let desk = Desk::new();
    let pipe = desk.0.path().join("pipe");
    assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    for (words, code, status) in [("verify pipe", 1, "error"), ("status pipe", 4, "undecided")] {
        let command = desk.start(words, &[]);
        // This returns once the command has opened the pipe, from which it will never get a byte.
        let _writer = fs::File::create(&pipe).unwrap();
        signal("TERM", command.id());
        let ended = Ended::of(command).is(code, status);
        assert!(ended.1["message"].as_str().unwrap().contains("interrupted"));
    }
}
