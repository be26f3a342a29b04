//! Every test, Rust and Python, on a machine that has only the two languages.

use std::env::consts::EXE_SUFFIX;
use std::path::PathBuf;
use std::process::Command;

use crate::{Fallible, cargo, root, run_command};

pub(crate) fn run() -> Fallible {
    run_command(cargo().args(["test", "--workspace"]))?;

    let target = std::env::var_os("CARGO_TARGET_DIR").map_or(root().join("target"), PathBuf::from);
    let (environment, wheels) = (target.join("python"), tempfile::tempdir()?);
    let tools = environment.join(if cfg!(windows) { "Scripts" } else { "bin" });
    let inherited = std::env::var_os("PATH").unwrap_or_default();
    let path =
        std::env::join_paths([tools.clone()].into_iter().chain(std::env::split_paths(&inherited)))?;
    let python = |words: &str| {
        let mut command = Command::new(tools.join(format!("python{EXE_SUFFIX}")));
        command.env("PATH", &path).arg("-m").args(words.split(' '));
        command
    };

    run_command(Command::new("python3").args(["-m", "venv"]).arg(&environment))?;
    run_command(&mut python("pip install --quiet maturin"))?;
    // The dev profile is optimised, and a release build would take minutes more.
    run_command(
        python("maturin build --profile dev --locked --compatibility linux --out")
            .arg(wheels.path()),
    )?;
    let wheel = wheels.path().read_dir()?.next().ok_or("maturin built no wheel")??.path();
    run_command(&mut python("pip uninstall --quiet --yes unknown-lp"))?;
    run_command(python("pip install --quiet").arg(format!("{}[test]", wheel.display())))?;
    run_command(&mut python("pytest --quiet -rs -p no:cacheprovider"))
}
