//! The real binary, with real child processes and real kills. The checkers need `sh` and `python3`.

#![cfg(unix)]

mod by_hand;
mod checkers;
mod curved;
mod estimates;
mod existing;
mod journal;
mod knowledge;
mod manual;
mod mishaps;
mod readings;
mod releases;
mod windows;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use serde_json::Value;

const PROBLEM: &str = "oracle = 'all'\n[variables]\nx = [0, 10]\ny = [0, 10]\n";
/// Logs each trial, runs the Python in its second argument, and passes where x + y is above 17 and
/// below its first.
const CHECKER: &str = "
import os, sys, time
for line in sys.stdin:
    x, y = map(float, line.split())
    open('log', 'a').write(line)
    count = len(open('log').readlines())
    exec(sys.argv[2])
    failed = ['low'] * (x + y <= 17) + ['high'] * (x + y >= float(sys.argv[1])) + ['tilt'] * (x - y <= 1)
    print('fail ' + ' '.join(failed) if failed else 'pass', flush=True)
";

/// A folder to work in, with `p.toml` in it.
struct Desk(tempfile::TempDir);

/// An exit code, the JSON on standard output, and standard error.
#[derive(Debug)]
struct Ended(i32, Value, String);

impl Desk {
    fn new() -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        desk.write("p.toml", PROBLEM);
        desk
    }

    fn write(&self, name: &str, text: impl AsRef<[u8]>) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap_or_default()
    }

    fn command(&self, words: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_unknown-lp"));
        command.current_dir(self.0.path()).args(words.split_whitespace());
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    fn start(&self, words: &str, checker: &[&str]) -> Child {
        self.command(words)
            .arg("--json")
            .args(checker.first().map(|_| "--"))
            .args(checker)
            .spawn()
            .unwrap()
    }

    fn run(&self, words: &str, checker: &[&str]) -> Ended {
        Ended::of(self.start(words, checker))
    }

    fn wait_until(&self, holds: impl Fn(&Self) -> bool) {
        assert!(
            (0..6000).any(|_| holds(self) || {
                std::thread::sleep(Duration::from_millis(10));
                false
            }),
            "it never happened"
        );
    }
}

impl Ended {
    fn of(child: Child) -> Self {
        let output = child.wait_with_output().unwrap();
        let stderr = String::from_utf8_lossy(&output.stderr).into_owned();
        Self(
            output.status.code().unwrap(),
            serde_json::from_slice(&output.stdout).expect(&stderr),
            stderr,
        )
    }

    #[track_caller]
    fn is(self, code: i32, status: &str) -> Self {
        assert_eq!((self.0, self.1["status"].as_str()), (code, Some(status)), "{self:?}");
        self
    }

    #[track_caller]
    fn fails(self, code: i32, cause: &str) {
        let failed = self.is(code, "error");
        assert!(failed.1["message"].as_str().unwrap().contains(cause), "{failed:?}");
    }
}

fn checker<'a>(high: &'a str, mischief: &'a str) -> [&'a str; 5] {
    ["python3", "-c", CHECKER, high, mischief]
}

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

fn signal(name: &str, process: u32) {
    assert!(
        Command::new("sh")
            .args(["-c", &format!("kill -{name} {process}")])
            .status()
            .unwrap()
            .success()
    );
}
