"""The command that the wheel installs."""

import json
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import unknown_lp


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def is_running(process):
    state = subprocess.run(["ps", "-o", "stat=", "-p", process], capture_output=True, check=False)
    return state.stdout.strip()[:1] not in (b"", b"Z")


def test_it_solves_what_init_writes(command):
    command("init")
    result = command("solve problem.toml", "--", sys.executable, "checker.py")
    assert result["status"] == "feasible"


def test_it_has_the_packages_version_and_the_commands_exit_codes(program):
    version = subprocess.check_output([sys.executable, "-m", "unknown_lp", "--version"], text=True)
    assert version.split() == ["unknown-lp", unknown_lp.__version__]
    assert subprocess.run([program, "nonsense"], capture_output=True, check=False).returncode == 2


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_no_checker_outlives_it(oven, program, ending):
    checker = ["sh", "-c", "sleep 600 & echo $! > new; mv new child; wait"]
    words = [program, "solve", "oven.toml", "--each", "--json", "--", *checker]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as run:
        eventually(Path("child").exists)
        child = Path("child").read_text().strip()
        assert is_running(child)
        run.send_signal(ending)
        output, errors = run.communicate(timeout=60)
    eventually(lambda: not is_running(child))
    if ending != signal.SIGKILL:
        assert (run.returncode, json.loads(output)["reason"]) == (4, "interrupted")
        assert b"Traceback" not in errors
