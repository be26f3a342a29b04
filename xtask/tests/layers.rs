//! Dependencies point one way, and only the runner and the command touch files or processes.

use std::fs;
use std::path::{Path, PathBuf};

/// Each crate, and those of ours that it may depend on.
const LAYERS: [(&str, &str); 18] = [
    ("numbers", ""),
    ("model", "numbers"),
    ("geometry", "numbers"),
    ("ellipsoid", "numbers"),
    ("proof", "numbers model"),
    ("instances", "numbers model geometry"),
    ("worst-case", "numbers model geometry ellipsoid proof"),
    ("furthest", "numbers model geometry ellipsoid proof"),
    ("surrogate", "numbers model geometry worst-case furthest"),
    ("curved", "numbers model geometry surrogate"),
    ("search", "numbers model geometry proof worst-case furthest surrogate curved"),
    ("text", "model"),
    ("sheets", "model text"),
    ("formats", "model geometry proof search text sheets"),
    ("runner", "model proof search text formats"),
    (
        "unknown-lp",
        "numbers model geometry ellipsoid proof instances worst-case furthest curved search \
         formats runner",
    ),
    ("cli", "unknown-lp"),
    ("python", "unknown-lp cli"),
];

fn crates() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../crates")
}

/// The rows of the table whose crates exist.
fn layers() -> impl Iterator<Item = (&'static str, &'static str)> {
    LAYERS.into_iter().filter(|(name, _)| crates().join(name).exists())
}

fn sources(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] }).collect()
}

#[test]
fn crates_depend_only_on_the_layers_below() {
    assert_eq!(
        fs::read_dir(crates()).unwrap().count(),
        layers().count(),
        "a new crate needs a place in the table"
    );
    for (name, allowed) in layers() {
        let manifest: toml::Table =
            fs::read_to_string(crates().join(name).join("Cargo.toml")).unwrap().parse().unwrap();
        for ours in manifest["dependencies"]
            .as_table()
            .unwrap()
            .keys()
            .filter(|key| key.starts_with("unknown-lp"))
        {
            let short = ours.strip_prefix("unknown-lp-").unwrap_or(ours);
            assert!(
                allowed.split(' ').any(|layer| layer == short),
                "{name} may not depend on {short}"
            );
        }
    }
}

#[test]
fn libraries_leave_files_processes_and_the_environment_alone() {
    for path in layers()
        .filter(|(name, _)| !["runner", "cli"].contains(name))
        .flat_map(|(name, _)| sources(&crates().join(name).join("src")))
    {
        let code = fs::read_to_string(&path).unwrap();
        for forbidden in ["std::fs", "std::process", "std::env", "std::net", "println!"] {
            assert!(!code.contains(forbidden), "{} uses {forbidden}", path.display());
        }
    }
}

#[test]
fn each_crates_package_holds_the_licences_and_the_readme() {
    for folder in layers().map(|(name, _)| crates().join(name)) {
        for licence in ["LICENSE-MIT", "LICENSE-APACHE"] {
            let [own, shared] =
                [&folder, &folder.join("../..")].map(|at| fs::read(at.join(licence)));
            assert_eq!(own.unwrap(), shared.unwrap(), "{folder:?}");
        }
        assert!(
            fs::read_to_string(folder.join("Cargo.toml")).unwrap().contains("readme.workspace")
        );
    }
}
