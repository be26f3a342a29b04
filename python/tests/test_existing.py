"""Real programs as the checker: the manual's recipes, and `Command`."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

import unknown_lp
from unknown_lp import Command, InputError, Problem, solve


@pytest.fixture
def recipe(root):
    """Runs the listing of the recipes that names an example, and gives its result."""

    def run(example):
        shutil.copytree(root / "examples" / example, Path("examples", example))
        listings = re.findall(r"```sh\n(.*?)```", (root / "docs/recipes.md").read_text(), re.DOTALL)
        (listing,) = [listing for listing in listings if f"examples/{example}" in listing]
        _, *words = shlex.split(listing.replace("\\\n", " "))
        words[1:1] = ["--journal", "run.jsonl"]
        tools = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
        subprocess.run([sys.executable, "-m", "unknown_lp", *words], check=True, env=os.environ | tools)
        return unknown_lp.status(Problem.load(f"examples/{example}/problem.toml"), journal="run.jsonl")

    return run


def test_ngspice_sizes_the_amplifier_for_least_power(recipe):
    if not shutil.which("ngspice"):
        (pytest.fail if os.environ.get("NO_SKIPS") else pytest.skip)("ngspice is not installed")
    point = recipe("opamp").point

    netlist = Path("examples/opamp/opamp.cir").read_text()
    Path("best.cir").write_text(re.sub(r"{{(\w+)}}", lambda name: repr(point[name[1]]), netlist))
    output = subprocess.check_output(["ngspice", "-b", "best.cir"], text=True)
    found = {name: float(value) for name, value in re.findall(r"(?m)^(\w+) += +(\S+)", output)}
    assert found["gain"] >= 78 and found["bandwidth"] >= 20 and found["phase_margin"] >= 60
    assert found["power"] < 0.5


def test_pytest_tunes_the_thermostat(recipe):
    point = recipe("thermostat").point
    suite = [sys.executable, "-m", "pytest", "-q", "examples/thermostat"]
    settings = {f"BATH_{name}": repr(value) for name, value in point.items()}
    assert subprocess.run(suite, env=os.environ | settings, check=False).returncode == 0
    assert subprocess.run(suite, check=False).returncode == 1


def test_solve_runs_a_command():
    Path("check.py").write_text("import os; exit({{x}} < 8 or float(os.environ['A_x']) > 8.5)")
    words = [sys.executable, "{trial.dir}/check.py"]
    command = Command(words, templates="check.py", env="A_", read="exit", keep=Path("kept"), timeout=60)
    result = solve(Problem({"x": (0, 10)}), command, jobs=2)
    assert 8 <= result.point["x"] <= 8.5 and Path("kept/trial-1/check.py").exists()


def test_a_commands_mistakes_and_failures_are_raised(oven):
    with pytest.raises(InputError, match="list of words"):
        Command("pytest -q")
    with pytest.raises(InputError, match="did you mean `junit`"):
        solve(oven, Command(["true"], read="juint"))
    with pytest.raises(unknown_lp.Error, match="it is empty"):
        solve(oven, Command(["true"], read="tap"))


def test_a_time_limit_ends_the_run_and_keeps_the_last_answer():
    def check(point):
        time.sleep(1.2)
        return ["slow"]

    result = solve(Problem({"x": (0, 10)}), check, time_limit=1)
    assert (result.status, result.reason) == ("undecided", "time") and result.trials <= 1
    with pytest.raises(InputError, match="time_limit"):
        solve(Problem({"x": (0, 10)}), check, time_limit=0)
