"""Breaks the verifier and the paper's algorithms on purpose, and lists what no test notices.

    python3 xtask/mutants.py [WORD ...]

Words choose the mutants whose labels hold one of them, such as `proof/` or `vor_check`.

The mutants are every refusal in the proof crate, and the faults in `mutants.txt`. They are all
compiled into one temporary copy of the workspace, and the variable MUTANT switches one on.
"""

import json
import os
import re
import resource
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# A mutant that keeps one test binary busy for this long has been noticed.
CPU_SECONDS = 60

SWITCH = """
fn mutant(id: usize) -> bool {
    static ON: std::sync::LazyLock<Option<usize>> =
        std::sync::LazyLock::new(|| std::env::var("MUTANT").ok()?.parse().ok());
    *ON == Some(id)
}
fn trap<T>(id: usize, value: T) -> T {
    assert!(!mutant(id), "the refusal was reached");
    value
}
"""

# How refusals are written, and their mutants. The first two are skipped. The others have no value
# to go on with, so they panic, which only a test that reaches them notices.
REFUSALS = {
    r"(?<!fn )\brequire\(": r"require(crate::mutant(ID) || ",
    r"\bif (.*)( \{\n\s*return Err) ?\(": r"if !crate::mutant(ID) && (\1)\2 (",
    r"\bErr\((?!\w+\) =)": r"crate::trap(ID, Err)(",
    r"\.ok_or(_else)?\(": r".or_else(|| crate::trap(ID, None))\g<0>",
    r"\bcited\([^()]*\)|\.map_err\(unreadable\)": r"\g<0>.inspect_err(|_| crate::trap(ID, ()))",
}


def add_faults(crates: Path, labels: list[str]) -> None:
    table = (ROOT / "xtask/mutants.txt").read_text()
    for entry in re.split(r"\n\n+", table.strip())[1:]:
        file, *faults = entry.splitlines()
        for name, old, new in zip(faults[::3], faults[1::3], faults[2::3], strict=True):
            old, new = old.removeprefix("  - "), new.removeprefix("  + ")
            code = (crates / file).read_text() if (crates / file).exists() else ""
            if code.count(old) != 1:
                sys.exit(f"{file}: {name}: `{old}` occurs {code.count(old)} times")
            switched = f"(if crate::mutant({len(labels)}) {{ {new} }} else {{ {old} }})"
            (crates / file).write_text(code.replace(old, switched))
            labels.append(f"{file}: {name}")


def add_refusals(crates: Path, labels: list[str]) -> None:
    for path in sorted(crates.glob("proof/src/**/*.rs")):
        code = path.read_text()
        for pattern, template in REFUSALS.items():
            for match in reversed(list(re.finditer(pattern, code))):
                before, after = code[: match.start()], code[match.end() :]
                code = before + match.expand(template.replace("ID", str(len(labels)))) + after
                line = before.count("\n") + 1
                labels.append(f"{path.relative_to(crates)}:{line}: {match[0].splitlines()[0]}")
        path.write_text(code)


def build(workspace: Path, crate: str) -> list[str]:
    """The crate's test binaries, with the unit tests first."""
    command = ["cargo", "test", "--no-run", "--message-format=json-render-diagnostics"]
    command += ["--target-dir", str(ROOT / "target/mutants"), "--package", f"unknown-lp-{crate}"]
    output = subprocess.check_output(command, cwd=workspace)
    built = [item for item in map(json.loads, output.splitlines()) if item.get("executable")]
    return [item["executable"] for item in sorted(built, key=lambda item: item["target"]["kind"])]


def first_failure(binaries: list[str], mutant: int | None) -> str | None:
    for binary in binaries:
        with subprocess.Popen(
            [binary, "--test-threads=1"],
            env={**os.environ, "MUTANT": str(mutant), "RUST_BACKTRACE": "0"},
            stdout=subprocess.PIPE,
            text=True,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS,) * 2),  # noqa: PLW1509
        ) as tests:
            for line in tests.stdout or []:
                if line.endswith("... FAILED\n"):
                    tests.kill()
                    return line.split()[1]
        if tests.returncode:
            return "a crash or a hang"
    return None


def main(words: list[str]) -> int:
    with tempfile.TemporaryDirectory() as folder:
        workspace = Path(folder) / "workspace"
        shutil.copytree(ROOT, workspace, ignore=shutil.ignore_patterns("target", ".*"))
        labels: list[str] = []
        add_faults(workspace / "crates", labels)
        add_refusals(workspace / "crates", labels)
        chosen: dict[str, list[int]] = {label.split("/")[0]: [] for label in labels}
        for crate in chosen:
            lib = workspace / "crates" / crate / "src/lib.rs"
            lib.write_text("#![allow(unused)]\n" + lib.read_text() + SWITCH)
        for mutant, label in enumerate(labels):
            if not words or any(word in label for word in words):
                chosen[label.split("/")[0]].append(mutant)

        survivors = []
        for crate in filter(chosen.get, chosen):
            binaries = build(workspace, crate)
            if failure := first_failure(binaries, None):
                sys.exit(f"{crate}: {failure} fails with no mutant")
            for mutant in chosen[crate]:
                failure = first_failure(binaries, mutant)
                print(f"{labels[mutant]}: {failure or 'SURVIVED'}", flush=True)
                if not failure:
                    survivors.append(labels[mutant])
    tried = sum(map(len, chosen.values()))
    print(f"\n{tried} mutants, of which {len(survivors)} survived", *survivors, sep="\n")
    return int(bool(survivors) or not tried)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
