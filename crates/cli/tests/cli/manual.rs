//! The commands and examples in the README and the manual, and the help.

use super::*;

fn readme() -> String {
    fs::read_to_string(root().join("README.md")).unwrap()
}

/// The contents of a page's code blocks in one language.
fn listings(page: &str, language: &str) -> Vec<String> {
    let text = fs::read_to_string(root().join(page)).unwrap();
    let fence = format!("```{language}\n");
    text.split(&fence).skip(1).map(|rest| rest.split("```").next().unwrap().into()).collect()
}

/// Runs a page's shell commands in order, and gives what they printed.
fn follow(page: &str, desk: &Desk) -> String {
    let folder = Path::new(env!("CARGO_BIN_EXE_unknown-lp")).parent().unwrap();
    let path = format!("{}:{}", folder.display(), std::env::var("PATH").unwrap());
    let mut shell = Command::new("sh");
    shell.args(["-ec", &listings(page, "sh").concat()]).current_dir(desk.0.path());
    let output = shell.env("PATH", path).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn the_guide_leads_to_a_true_window() {
    let desk = Desk::new();
    for name in ["problem.toml", "first.csv", "bench.py"] {
        desk.write(name, fs::read(root().join("examples/glue").join(name)).unwrap());
    }
    assert_eq!(listings("docs/guide.md", "toml"), [desk.read("problem.toml")]);
    assert_eq!(listings("docs/guide.md", "csv"), [desk.read("first.csv")]);
    assert!(follow("docs/guide.md", &desk).contains("is proved to pass"));

    let window = &desk.run("verify window.json", &[]).is(0, "valid").1["window"];
    let ends = |name: &str| [0, 1].map(|end| window[name][end].as_f64().unwrap());
    let ([cool, hot], [short, long]) = (ends("heat"), ends("minutes"));
    assert!(cool + 2.0 * short >= 190.0 && hot + 3.0 * long <= 280.0 && hot - 0.2 * short <= 135.0);
    assert!(hot - cool >= 16.0 && long - short >= 8.0, "{window}");
}

#[test]
fn the_example_of_an_lp_file_is_solved() {
    assert!(follow("docs/lp-files.md", &Desk::new()).contains("23.9"));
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
    assert!(
        listings("README.md", "rust")[0].lines().all(|line| facade.contains(line)),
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
