"""Readings, through `solve`, a session and the Optuna sampler."""

import math

import optuna
import pytest

import unknown_lp
from unknown_lp import Answer, AnswerError, Problem, Session
from unknown_lp.optuna import Sampler

LIMITS = {"gain": {"min": 85}, "pH": {"min": 6.5, "max": 7.5}}


def test_a_dict_mixes_readings_and_checks():
    def check(point):
        x, y = point["x"], point["y"]
        return {"gain": 70 + x * y, "pH": None if x < 1 else x, "sealed": y < 8, "cost": x + y}

    problem = Problem({"x": (0, 10), "y": (0, 10)}, limits=LIMITS, minimize={"measured": "cost"})
    result = unknown_lp.solve(problem, check)
    assert result.objective == pytest.approx(6.5 + 15 / 6.5, rel=0.005)
    assert result.trials < 80 and result.readings["gain"] >= 85
    assert result.rows()[0]["gain"] == 95
    assert result.predict({"x": 7, "y": 3}).readings["gain"]["value"] == pytest.approx(91, abs=0.1)


def test_a_late_dict_passes_no_check_that_it_leaves_out():
    session = Session(Problem({"x": (0, 10)}, limits=LIMITS))
    session.tell(session.ask()[0].number, {"gain": ">90"}, pending=["stable"])
    session.tell(1, {"pH": 7})
    assert session.result().waiting == [{"number": 1, "pending": ["stable"]}]
    session.tell(1, {"stable": True})
    assert session.result().status == "feasible"


@pytest.mark.parametrize("reading", ["loud", math.inf, [1, 2]])
def test_a_reading_that_is_no_number_is_named(reading):
    with pytest.raises(AnswerError, match="gain"):
        unknown_lp.solve(Problem({"x": (0, 1)}, limits=LIMITS), lambda _: {"gain": reading})


def test_an_answer_may_name_failures_beside_its_readings():
    session = Session(Problem({"x": (0, 10)}, limits=LIMITS))
    session.tell(session.ask()[0].number, Answer(["crack"], readings={"gain": 80, "pH": math.nan}))
    assert session.result().rows()[0]["failed"] == ["gain:low", "crack"]
    assert session.result().relax is None


def test_the_sampler_follows_a_constraints_size_into_a_thin_band():
    def objective(trial):
        point = [trial.suggest_float(f"x{k}", -1, 1) for k in range(4)]
        trial.set_constraint("near", math.dist(point, (0.5, -0.3, 0.2, 0.7)) ** 2 - 0.03**2)
        return sum(point)

    study = optuna.create_study(sampler=Sampler(seed=0))
    study.optimize(objective, n_trials=30)
    assert any(trial.constraints["near"] <= 0 for trial in study.trials)
