import itertools
import os
import pickle
import signal
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import pytest

from unknown_lp import Answer, AnswerError, Error, InputError, Problem, solve, status, verify

LINE = Problem({"x": (0, 1)}, oracle="all")


def impossible(point):
    return {"big": point["x"] > 0.6, "small": point["x"] < 0.4}


@pytest.mark.parametrize("jobs", [1, 4])
def test_the_result_passes_and_is_the_commands_json(oven, bake, command, jobs):
    result = solve(oven, bake, journal="j", jobs=jobs)
    assert result.status == "feasible" and all(bake(result.point).values())
    theirs = command("status oven.toml --journal j")
    assert result.to_dict() == {key: theirs.get(key, "j") for key in result.to_dict()}
    assert result.skipped == 0 and result.bound is None
    assert repr(result).startswith("Result(status='feasible', point={'heat': ")
    assert str(result).startswith("Found a passing point")


def test_a_seed_repeats_a_run(oven, bake):
    assert solve(oven, bake, seed=3).rows() == solve(oven, bake, seed=3).rows()


@pytest.mark.parametrize("backend", [None, "minilp", "simplex", "exact"])
def test_a_proof_is_audited_written_and_verified(backend):
    result = solve(LINE, impossible, certificate="proof.json", backend=backend)
    assert (result.status, sorted(result.checks)) == ("infeasible", ["big", "small"])
    assert result.audit > 0 and result.point is None
    assert Path("proof.json").read_text().strip() == result.certificate
    claim = verify(Path("proof.json"))
    assert claim == result.claim and claim.status == "valid"


def test_a_forged_proof_is_refused():
    proof = solve(LINE, impossible).certificate
    Path("proof.json").write_text(proof.replace('"small"', '"big"'))
    with pytest.raises(Error, match="not a valid proof"):
        verify("proof.json")


def test_a_measured_objective_reaches_its_target():
    problem = Problem({"trial": (0, 10)}, maximize={"measured": "yield"}, target=6.9, curved=True)
    result = solve(problem, lambda p: Answer({"cool": p["trial"] <= 7}, measured=p["trial"]))
    assert result.reason == "target" and 6.9 <= result.objective <= 7
    table = pd.DataFrame(result.rows())
    assert list(table) == ["_trial", "trial", "outcome", "failed", "yield"]
    assert len(table) == result.trials and (table["trial"] == table["yield"]).all()
    with pytest.raises(AnswerError, match="measured="):
        solve(problem, lambda _: [])


def test_a_window_is_found_and_its_limits_are_explained():
    problem = Problem({"x": (0, 1)}, oracle="all", curved=False, centre=True)
    result = solve(problem, lambda p: {"big": p["x"] > 0.6, "small": p["x"] < 0.8})
    low, high = result.window["x"]
    assert result.proved and 0.6 <= low < result.point["x"] < high <= 0.8
    slopes = {check["name"]: check["slopes"]["x"] for check in result.explain().checks}
    assert slopes["big"] > 0 > slopes["small"]


def test_a_noisy_pass_is_confirmed():
    calls = []
    result = solve(Problem({"x": (0, 1)}, noisy=True), lambda p: calls.append(p) or [])
    assert calls == [result.point] * 6


def test_the_plot_is_shown_saved_and_pickled(oven, bake):
    result = solve(oven, bake, plot="a.svg", journal="j")
    assert result.plot("b.svg") == Path("a.svg").read_text() == Path("b.svg").read_text()
    assert ElementTree.fromstring(result.plot()).tag.endswith("svg")
    assert "image/svg+xml" in result._repr_html_()
    copy = pickle.loads(pickle.dumps(solve(oven, bake)))
    assert (copy.point, copy.rows(), copy.plot()) == (result.point, result.rows(), result.plot())
    with pytest.raises(InputError, match="would replace a journal"):
        result.plot("j")


@pytest.mark.parametrize("jobs", [1, 3])
def test_the_checks_own_exception_reaches_the_caller(jobs):
    error, calls = OSError("the rig is off"), itertools.count()

    def check(point):
        if next(calls) >= 1:
            raise error
        return impossible(point)

    with pytest.raises(OSError) as caught:
        solve(LINE, check, journal="j", jobs=jobs)
    assert caught.value is error and caught.traceback[-1].name == "check"
    assert status(LINE, "j").trials == 1
    assert solve(LINE, impossible, journal="j").status == "infeasible"


def test_a_trial_is_retried_and_then_skipped(caplog):
    calls = []

    def check(point):
        calls.append(point)
        return 1 / 0 if point == calls[0] else []

    result = solve(LINE, check, on_error="skip", retries=1)
    assert (result.status, result.skipped, calls.count(calls[0])) == ("feasible", 1, 2)
    assert "ZeroDivisionError: division by zero; skipping it" in caplog.text


def test_a_check_that_always_raises_is_taken_for_broken():
    with pytest.raises(Error, match="first 20 trials") as caught:
        solve(LINE, lambda _: 1 / 0, on_error="skip", retries=0)
    assert isinstance(caught.value.__cause__, ZeroDivisionError)


@pytest.mark.parametrize("jobs", [1, 2])
def test_ctrl_c_in_a_trial_leaves_the_journal_whole(jobs):
    calls, released = itertools.count(), threading.Event()

    def check(point):
        if next(calls) == 3:
            os.kill(os.getpid(), signal.SIGINT)
            released.wait(60)
        return impossible(point)

    with pytest.raises(KeyboardInterrupt):
        solve(LINE, check, journal="j", jobs=jobs, on_error="skip")
    released.set()
    standing = status(LINE, "j")
    assert standing.trials >= 2 and standing.skipped == 0
    assert solve(LINE, impossible, journal="j").status == "infeasible"


def test_other_threads_run_while_a_trial_is_chosen():
    # With no forced switches, the other thread runs only while this one has let go of the GIL.
    ticks, seen, done = [], [], threading.Event()

    def tick():
        while not done.wait(0.0001):
            ticks.append(None)

    def check(point):
        seen.append(len(ticks))
        return ["never"]

    interval, other = sys.getswitchinterval(), threading.Thread(target=tick)
    sys.setswitchinterval(1000)
    other.start()
    try:
        solve(Problem({"x": (0, 1), "y": (0, 1)}, curved=True), check, budget=30)
    finally:
        done.set()
        sys.setswitchinterval(interval)
    assert seen[-1] > seen[0]


def test_progress_is_reported():
    lines = []
    solve(LINE, lambda p: time.sleep(0.06) or impossible(p), budget=2, progress=lines.append)
    assert any(line.startswith("2 trials done, 0 running; last: fail") for line in lines)


def test_a_pool_of_processes_runs_trials_and_is_left_running():
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        assert solve(LINE, impossible, jobs=2, executor=pool).status == "infeasible"
        assert pool.submit(abs, -1).result() == 1


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"jobs": 0}, "`jobs` must be at least 1"),
        ({"budget": -1}, "`budget` must be at least 0"),
        ({"seed": 1.5}, "`seed` must be an int"),
        ({"on_error": "ignore"}, "`on_error`"),
        ({"solver": "magic"}, "not a solver"),
        ({"solver": "voronoi"}, "needs"),
        ({"backend": "magic"}, "not a back end"),
        ({"executor": 8}, "`executor`"),
        ({"plot": "oven.toml"}, "would replace"),
        ({"certificate": "no/folder.json"}, "cannot be written"),
    ],
)
def test_a_bad_argument_costs_no_trial(oven, arguments, cause):
    with pytest.raises(Error, match=cause):
        solve(oven, lambda _: pytest.fail("a trial was run"), **arguments)
