"""What a check returns is understood or refused, and never misread."""

import numpy as np
import pandas as pd
import pytest

from unknown_lp import Answer, AnswerError, Problem, Session, solve, status

CURVED = Problem({"x": (0, 1)}, oracle="all", curved=True)


@pytest.mark.parametrize(
    ("reply", "failed"),
    [
        ([], []),
        (True, []),
        (np.True_, []),
        (np.array(True), []),
        ({"a": True, "b": np.True_}, []),
        (Answer(), []),
        (("a", "b"), ["a", "b"]),
        ({"b", "a"}, ["a", "b"]),
        (iter(["a"]), ["a"]),
        (np.array(["a", "b"])[[False, True]], ["b"]),
        ({"a": np.False_, "b": True}, ["a"]),
        (Answer({"a": True, "b": False}), ["b"]),
    ],
)
def test_understood(reply, failed):
    (row,) = solve(CURVED, lambda _: reply, budget=1).rows()
    assert (row["outcome"], row["failed"]) == ("fail" if failed else "pass", failed)


@pytest.mark.parametrize("reply", [False, np.False_])
def test_a_bare_failure_needs_curved_checks(reply):
    assert solve(CURVED, lambda _: reply, budget=1).rows()[0]["outcome"] == "fail"
    with pytest.raises(AnswerError, match="curved=True"):
        solve(Problem({"x": (0, 1)}), lambda _: reply)


@pytest.mark.parametrize("on_error", ["stop", "skip"])
@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        (None, "`return` missing"),
        ("burnt", r"\['burnt'\]"),
        ("", "bare string"),
        (b"", "must return"),
        (0, "must return"),
        (1.0, "must return"),
        ({}, "must return"),
        ([True, False], "must be a str"),
        ([None], "must be a str"),
        (([], 3.0), "must be a str"),
        ({"a": 0}, "True or False"),
        ({"a": "False"}, "True or False"),
        ({"a": None}, "True or False"),
        (np.array([False]), "must be a str"),
        (pd.Series({"a": True}), "must be a str"),
        (pd.DataFrame({"a": [True]}), "must return"),
        (["too\nhot"], "cannot name a check"),
        (Answer([], measured=1), "measure"),
    ],
)
def test_refused_at_once_and_never_recorded(reply, cause, on_error):
    calls = []
    with pytest.raises(AnswerError, match=cause):
        solve(CURVED, lambda p: calls.append(p) or reply, journal="j", on_error=on_error)
    assert len(calls) == 1
    assert [row["outcome"] for row in status(CURVED, "j").rows()] == ["open"]


@pytest.mark.parametrize("arguments", [(True,), (False,), ("hot",), ([], "3"), ([], np.True_)])
def test_an_answer_refuses_what_could_mean_two_things(arguments):
    with pytest.raises(AnswerError):
        Answer(*arguments)


@pytest.mark.parametrize(
    ("oracle", "reply", "is_whole"),
    [
        ("all", {"a": False}, False),
        ("any", {"a": True}, False),
        ("any", {"b": False}, True),
        ("first", {"b": False}, False),
        ("first", {"a": False}, True),
    ],
)
def test_a_listed_check_that_a_dict_leaves_out_has_not_passed(oracle, reply, is_whole):
    session = Session(Problem({"x": (0, 1)}, oracle=oracle, checks=["a", "b"]))
    (trial,) = session.ask()
    if is_whole:
        session.tell(trial.number, reply)
    else:
        with pytest.raises(AnswerError, match="does not say whether"):
            session.tell(trial.number, reply)
    assert session.result().trials == is_whole
