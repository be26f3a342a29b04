//! The README's commands and examples, and the help.

use super::*;

fn readme() -> String {
    fs::read_to_string(root().join("README.md")).unwrap()
}

#[test]
fn the_readmes_commands_work() {
    let desk = Desk::new();
    for folder in ["fixtures", "examples"] {
        std::os::unix::fs::symlink(root().join(folder), desk.0.path().join(folder)).unwrap();
    }
    let readme = readme();
    let commands = readme.lines().filter_map(|line| {
        line.strip_prefix("unknown-lp ").or(line.strip_prefix("cargo run --release -- "))
    });
    let mut count = 0;
    for words in commands.map(|line| line.split(" #").next().unwrap()) {
        let output = desk.command(words).output().unwrap();
        let expected = if words.contains("overbooked") { 3 } else { 0 };
        assert_eq!(
            output.status.code(),
            Some(expected),
            "{words}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        count += 1;
    }
    assert!(count >= 5);
}

#[test]
fn the_readmes_listings_are_the_example_files() {
    for name in ["oven/problem.toml", "oven/checker.py", "reactor/problem.toml"] {
        assert!(
            readme().contains(&fs::read_to_string(root().join("examples").join(name)).unwrap()),
            "{name}"
        );
    }
    let facade = fs::read_to_string(root().join("crates/unknown-lp/src/lib.rs")).unwrap();
    let readme = readme();
    let listing = readme.split("```rust\n").nth(1).unwrap().split("```").next().unwrap();
    assert!(
        listing.lines().all(|line| facade.contains(line)),
        "the Rust listing is the facade's tested example"
    );
}

#[test]
fn simulate_gives_the_files_own_columns_and_the_truth() {
    let mixture = root().join("fixtures/mixture.mps");
    for oracle in ["all", "first", "any"] {
        let mut command = Desk::new().command("simulate --json --optimize --budget 1500 --oracle");
        let ended =
            Ended::of(command.current_dir(root()).arg(oracle).arg(&mixture).spawn().unwrap())
                .is(0, "optimal")
                .1;
        let total: f64 =
            ["water", "oil", "wax"].iter().map(|part| ended["point"][part].as_f64().unwrap()).sum();
        assert!(
            (total - 100.0).abs() < 1e-9
                && (114.8..115.0).contains(&ended["objective"].as_f64().unwrap()),
            "{ended}"
        );
        assert!((ended["truth"]["optimum"].as_f64().unwrap() - 115.0).abs() < 1e-9);
    }
}

#[test]
fn every_commands_help_has_an_example_and_completions_name_it() {
    let desk = Desk::new();
    let printed =
        |words: &str| String::from_utf8(desk.command(words).output().unwrap().stdout).unwrap();
    for name in [
        "init",
        "solve",
        "simulate",
        "verify",
        "ask",
        "tell",
        "undo",
        "status",
        "explain",
        "import",
        "export",
        "completions",
    ] {
        assert!(
            printed(&format!("{name} --help"))
                .split("Example")
                .nth(1)
                .is_some_and(|example| example.contains(name))
        );
        assert!(printed("completions bash").contains(name));
    }
}
