//! Checkers that work, and checkers that do not.

use std::process::Command;

use super::*;

fn is_running(process: &str) -> bool {
    let state = Command::new("ps").args(["-o", "stat=", "-p", process]).output().unwrap().stdout;
    state.trim_ascii().first().is_some_and(|&state| state != b'Z')
}

#[test]
fn a_pass_or_a_proof_comes_with_its_exit_code_and_count() {
    for (high, code, status) in [("17.1", 0, "feasible"), ("16", 3, "infeasible")] {
        let desk = Desk::new();
        let ended = desk
            .run("solve p.toml --certificate c.json --plot p.svg", &checker(high, ""))
            .is(code, status);
        assert_eq!(ended.1["trials"], desk.read("log").lines().count());
        assert!(desk.read("p.svg").contains("<polygon"));
        assert_eq!(desk.run("verify c.json", &[]).0, i32::from(code == 0));
    }
    assert_eq!(
        Desk::new().run("solve p.toml --budget 3", &checker("16", "")).is(4, "undecided").1["reason"],
        "budget"
    );
}

#[test]
fn every_back_end_reaches_the_verdict() {
    for backend in ["minilp", "simplex", "exact"] {
        let words = format!("solve p.toml --backend {backend}");
        Desk::new().run(&words, &checker("16", "")).is(3, "infeasible");
    }
    Desk::new().run("ask p.toml --backend other", &[]).fails(2, "minilp, simplex, exact");
}

#[test]
fn crashes_errors_and_hangs_are_retried_and_are_never_evidence() {
    let desk = Desk::new();
    let mischief = "if count == 2: os._exit(9)\nif count == 3: time.sleep(600)\nif count == 6: print('error no power', flush=True); input()";
    let ended = desk.run("solve p.toml --timeout 3", &checker("16", mischief)).is(3, "infeasible");
    assert_eq!(ended.1["trials"], desk.read("log").lines().count() - 3);
}

#[test]
fn a_checker_that_cannot_answer_is_shown_with_the_cause() {
    let cases = [
        ("", "read x; echo oops; exit 7", "`oops` is not a reply"),
        ("", "read x; exit 7", "exit status: 7"),
        ("", "read x; echo fail", "must name the check"),
        ("", "read x; printf 'fail a\\nfail b\\n'", "join the names"),
        ("", "yes | tr -d '\\n'", "more than 4 MB"),
        ("--timeout 0.2", "yes '# chatter'", "flush"),
        ("--each", "echo fail a; echo fail b", "join the names"),
        ("--each", "echo pass; kill -9 $$", "signal: 9"),
    ];
    for (options, script, cause) in cases {
        Desk::new().run(&format!("solve p.toml {options}"), &["sh", "-c", script]).fails(1, cause);
    }
    Desk::new().run("solve p.toml", &["./absent"]).fails(1, "cannot start `./absent`");
}

#[test]
fn each_passes_values_as_plain_arguments() {
    let desk = Desk::new();
    desk.write("p.toml", "[variables]\n'$(touch x); a' = [2, 4]\n");
    let script = "read line; echo \"$1|$line\" > log; echo warming up; echo PASS; exit 3";
    desk.run("solve p.toml --each", &["sh", "-c", script, "sh", "{other} {$(touch x); a}"])
        .is(0, "feasible");
    assert_eq!(desk.read("log"), "{other} 3|3\n");
}

#[test]
fn jobs_run_at_once_and_differ() {
    let desk = Desk::new();
    // No job answers until all four have a trial.
    let ended = desk
        .run(
            "solve p.toml --jobs 4",
            &checker("16", "while len(open('log').readlines()) < 4: time.sleep(0.01)"),
        )
        .is(3, "infeasible");
    assert_eq!(
        ended.1["trials"],
        desk.read("log").lines().collect::<std::collections::HashSet<_>>().len()
    );
}

#[test]
fn no_child_is_left_behind_however_the_run_ends() {
    let script = ["sh", "-c", "trap '' TERM; sleep 600 & echo $$ $! >> children; wait"];
    for ending in ["timeout", "INT", "TERM", "KILL"] {
        let desk = Desk::new();
        let run = desk.start(
            if ending == "timeout" {
                "solve p.toml --timeout 0.3"
            } else {
                "solve p.toml --jobs 2"
            },
            &script,
        );
        desk.wait_until(|desk| desk.read("children").lines().count() >= 2);
        if ending != "timeout" {
            signal(ending, run.id());
        }
        let output = run.wait_with_output().unwrap();
        assert_eq!(
            String::from_utf8_lossy(&output.stdout).contains("interrupted"),
            matches!(ending, "INT" | "TERM")
        );
        desk.wait_until(|desk| !desk.read("children").split_whitespace().any(is_running));
    }
}

#[test]
fn mistakes_are_exit_two_and_missing_files_exit_one() {
    let desk = Desk::new();
    desk.run("solve p.toml --jobs 0", &["true"]).fails(2, "--jobs");
    desk.run("solve p.toml --solver voronoi", &["true"]).fails(2, "needs oracle = \"furthest\"");
    desk.run("solve p.toml --plot p.toml", &["true"]).fails(2, "would replace");
    desk.run("solve p.toml --plot no/p.svg", &["true"]).fails(1, "folder");
    desk.run("solve absent.toml", &["true"]).fails(1, "absent.toml");
    desk.run("simulate p.toml", &[]).fails(2, "line 1");
    desk.run("status /dev/zero", &[]).fails(2, "limit");
    desk.run("verify p.toml", &[]).fails(1, "not a valid proof");
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_or_a_closed_pipe_loses_no_result() {
    let desk = Desk::new();
    desk.run("solve p.toml --certificate /dev/full", &checker("16", "")).fails(1, "nothing passes");
    let full = desk
        .command("status p.toml")
        .stdout(fs::File::create("/dev/full").unwrap())
        .output()
        .unwrap();
    assert!(
        full.status.code() == Some(1)
            && String::from_utf8_lossy(&full.stderr).contains("Undecided")
    );
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    assert_eq!(
        desk.command("export p.toml").stdout(writer).output().unwrap().status.code(),
        Some(0)
    );
}

#[test]
fn a_late_second_reply_is_never_taken_for_the_next_trials() {
    let forgotten_else = "while read x; do echo fail low; sleep 0.05; echo pass; done";
    let desk = Desk::new();
    desk.run("solve p.toml --journal j", &["sh", "-c", forgotten_else]).fails(1, "join the names");
    assert_eq!(desk.run("status p.toml --journal j", &[]).is(4, "undecided").1["trials"], 0);
    let repeats_at_the_end = "while read x; do echo pass; done; echo pass";
    desk.run("solve p.toml", &["sh", "-c", repeats_at_the_end]).is(0, "feasible");
    desk.run("solve p.toml --certificate j", &["true"]).fails(2, "would replace a journal");
}

#[test]
fn a_singular_basis_in_minilp_is_survived_in_silence() {
    let desk = Desk::new();
    let variables = "[variables]\nx = [0, 10]\ny = [0, 10]\nz = [0, 10]";
    desk.write("p.toml", format!("roam = true\nknown = ['x+y+z==10']\n{variables}"));
    let facing =
        "import sys\nfor l in sys.stdin: print('fail', 'ab'[float(l.split()[0]) >= 5], flush=True)";
    let ended =
        desk.run("solve p.toml --solver ellipsoid --backend minilp", &["python3", "-c", facing]);
    assert!(!ended.is(3, "infeasible").2.contains("panicked"));
}
