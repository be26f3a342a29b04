"""The tests run against the installed package, each in an empty folder."""

import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from unknown_lp import Problem

OVEN = """
oracle = "all"
[variables]
heat = [100, 250]
minutes = [5, 90]
"""


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True)
def ctrl_c_works():
    """A shell starts its background jobs with Ctrl-C ignored, and Python then leaves it so."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def root():
    return Path(__file__).parents[2]


@pytest.fixture
def oven():
    Path("oven.toml").write_text(OVEN)
    return Problem.load("oven.toml")


@pytest.fixture
def bake():
    def check(point):
        heat, minutes = point["heat"], point["minutes"]
        return {
            "baked": heat + 3 * minutes >= 300,
            "not_burnt": heat + minutes <= 222,
            "moist": 6 * minutes - heat <= 90,
        }

    return check


@pytest.fixture
def program():
    """The command that the wheel installed."""
    return str(Path(sys.executable).with_name("unknown-lp"))


@pytest.fixture
def command(program):
    def run(line, *more):
        words = [program, *line.split(), "--json", *more]
        return json.loads(subprocess.run(words, capture_output=True, check=False).stdout)

    return run
