//! Scripts and files from releases, which must keep working.

use super::*;

/// A desk with a copy of one folder of fixtures.
fn desk_with(folder: &str) -> Desk {
    let desk = Desk::new();
    for entry in fs::read_dir(root().join("fixtures").join(folder)).unwrap().map(Result::unwrap) {
        desk.write(entry.file_name().to_str().unwrap(), fs::read(entry.path()).unwrap());
    }
    desk
}

#[test]
fn the_first_releases_script_still_runs() {
    let (desk, mut shell) = (Desk::new(), Command::new("sh"));
    shell.arg(root().join("fixtures/release/script.sh")).arg(env!("CARGO_BIN_EXE_unknown-lp"));
    let output = shell.current_dir(desk.0.path()).output().unwrap();
    assert!(output.status.success(), "{output:?}");
}

#[test]
fn the_first_releases_runs_end_as_they_did_and_go_on() {
    let desk = desk_with("release");
    desk.run("verify none.json", &[]).is(0, "valid");
    desk.run("verify best.json", &[]).is(0, "valid");
    desk.run("solve plain.toml --journal none.jsonl", &["false"]).is(3, "infeasible");
    desk.run("solve best.toml --journal best.jsonl", &["false"]).is(0, "optimal");

    let before = desk.read("plain.journal.jsonl");
    assert_eq!(desk.run("explain plain.toml", &[]).0, 0);
    assert_eq!(
        desk.run("tell plain.toml 4 pass --at x=6 y=6.5", &[]).is(0, "feasible").1["trials"],
        4
    );
    assert!(desk.read("plain.journal.jsonl").starts_with(&before));
}

#[test]
fn files_of_version_one_still_open() {
    let desk = desk_with("v1");
    for name in ["cover", "interval", "support", "bound"] {
        desk.run(&format!("verify {name}.json"), &[]).is(0, "valid");
    }
    let status = desk.run("status problem.toml", &[]).is(0, "optimal");
    assert_eq!(status.1["trials"], desk.read("trials.csv").lines().count() - 1);
    assert_eq!(desk.run("export problem.toml", &[]).1["csv"], desk.read("trials.csv"));
}

#[test]
fn journals_of_version_two_still_open() {
    let desk = desk_with("v2");
    for name in ["measured", "upgraded"] {
        let exported = desk.run(&format!("export {name}.toml --open"), &[]);
        assert_eq!(exported.1["csv"], desk.read(&format!("{name}.csv")));
    }
}

#[test]
fn files_of_version_three_still_open() {
    let desk = desk_with("v3");
    let names = fs::read_dir(desk.0.path())
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap());
    for name in names.filter(|name| name.ends_with(".json")) {
        desk.run(&format!("verify {name}"), &[]).is(0, "valid");
    }
    for name in ["readings", "late", "rules"] {
        let exported = desk.run(&format!("export {name}.toml --open"), &[]);
        assert_eq!(exported.1["csv"], desk.read(&format!("{name}.csv")));
    }
    desk.run("status readings.toml", &[]).is(3, "infeasible");
}
