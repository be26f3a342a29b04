import pickle
from pathlib import Path

import numpy as np
import pytest

from unknown_lp import Error, InputError, Problem, Session


def test_keywords_mean_what_the_files_keys_do():
    Path("p.toml").write_text("""
        oracle = "first"
        checks = ["a", "b"]
        known = ["heat + teeth <= 260"]
        maximize = { measured = "yield" }
        curved = ["a"]
        target = 1e-7
        [variables]
        heat = [100, 250.5]
        teeth = { range = [17, 28], step = 1 }
        ohms = { values = [100, 220] }
        solvent = { choices = ["water", "ethanol"] }
        [hints]
        b = { heat = "up" }
    """)
    variables = {
        "heat": np.array([100, 250.5]),
        "teeth": {"range": (np.int64(17), 28), "step": 1, "log": None},
        "ohms": range(100, 221, 120),
        "solvent": {"choices": ("water", "ethanol")},
    }
    problem = Problem(
        variables,
        oracle="first",
        checks=("a", "b"),
        known=["heat + teeth <= 260"],
        maximize={"measured": "yield"},
        curved=["a"],
        target=np.float64(1e-7),
        hints={"b": {"heat": "up"}},
        tolerance=None,
    )
    assert problem == Problem.load("p.toml") == pickle.loads(pickle.dumps(problem))
    assert problem != Problem(variables)
    point = Session(problem).ask()[0].point
    assert [type(value) for value in point.values()] == [float, int, int, str]


@pytest.mark.parametrize("name", ['a"b\\', "x = True", "débit 🔥", "a.b", "# no", "it's", "oracle"])
def test_a_name_stays_text(name):
    assert Problem({name: (0, 1)}).names == (name,)


@pytest.mark.parametrize(
    ("variables", "keys", "cause"),
    [
        ({"x": (0, 1)}, {"orcale": "all"}, "^`orcale` is not a key.*`oracle`"),
        ({"x": (1, 0)}, {}, "variable `x`: the range is reversed"),
        ({"x": (0, float("nan"))}, {}, "finite"),
        ({"x": (0, 10**400)}, {}, "finite"),
        ({"x": {0, 1}}, {}, "`x` cannot hold"),
        ({"x": (0, 1, 2)}, {}, "range of two numbers"),
        ({"x": (False, True)}, {}, "range of two numbers"),
        ({"x\ny": (0, 1)}, {}, "printable"),
        ({3: (0, 1)}, {}, "must be a str"),
        ([(0, 1)], {}, "must be a dict"),
        ({"x": (0, 1)}, {"noisy": "no"}, "true or false"),
    ],
)
def test_a_mistake_is_named(variables, keys, cause):
    with pytest.raises(InputError, match=cause):
        Problem(variables, **keys)


def test_a_missing_file_is_named():
    with pytest.raises(Error, match="nowhere.toml"):
        Problem.load("nowhere.toml")


def test_the_repr_makes_the_problem_again(oven):
    for problem in [oven, Problem({"x": (0, 1)}, curved=True)]:
        assert eval(repr(problem)) == problem
