from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from unknown_lp import InputError, Problem, Session, solve, status


def outcomes(result):
    return [row["outcome"] for row in result.rows()]


def test_open_trials_are_given_again_unless_new_ones_are_asked_for(oven):
    session = Session(oven)
    first = session.ask(3)
    assert [trial.number for trial in first] == [1, 2, 3] and session.ask(3) == first
    assert [trial.number for trial in session.ask(2, new=True)] == [4, 5]


def test_tell_skip_and_undo(oven):
    session = Session(oven)
    session.ask(3)
    session.tell(2, [], at={"heat": 180})
    session.skip(3)
    before = session.result()
    assert before.point["heat"] == 180 and session.ask() == []
    with pytest.raises(InputError, match="has an answer already"):
        session.tell(2, ["baked"])
    with pytest.raises(InputError, match="`haet` is not a variable"):
        session.tell(1, [], at={"haet": 1})
    session.undo(2)
    assert outcomes(session.result()) == ["open", "open", "skipped"]
    assert outcomes(before) == ["open", "pass", "skipped"]


def test_a_run_goes_to_and_fro_between_python_and_the_command(oven, bake, command):
    session = Session(oven, journal="oven.journal.jsonl")
    trials = session.ask(2)
    asked = command("ask oven.toml --count 2")["ask"]
    assert asked == [vars(trial) for trial in trials]
    failed = [name for name, passed in bake(trials[0].point).items() if not passed]
    command("tell oven.toml 1 fail", *failed)
    session.tell(2, bake(trials[1].point))
    assert session.result().trials == command("status oven.toml")["trials"] == 2
    result = solve(oven, bake, journal="oven.journal.jsonl")
    assert result.point == session.result().point == command("status oven.toml")["point"]


def test_sessions_on_threads_share_a_journal_and_lose_nothing():
    problem = Problem({"x": (0, 1), "y": (0, 1)}, curved=True)

    def work(_):
        session = Session(problem, journal="j")
        for _ in range(4):
            (trial,) = session.ask(new=True)
            session.tell(trial.number, False)

    with ThreadPoolExecutor(3) as threads:
        list(threads.map(work, range(3)))
    assert outcomes(status(problem, "j")) == ["fail"] * 12


def test_a_journal_of_another_problem_is_refused(oven):
    Session(oven, journal="j").ask()
    before = Path("j").read_bytes()
    with pytest.raises(InputError, match="do not carry over"):
        Session(Problem({"x": (0, 1)}), journal="j")
    assert Path("j").read_bytes() == before


def test_a_sheet_goes_out_and_comes_back(oven):
    session = Session(oven)
    session.ask(2)
    Path("batch.csv").write_text(session.export(open=True).replace("open", "baked"))
    assert session.import_sheet("batch.csv") == [1, 2]
    assert session.export().count("baked") == 2


def test_a_batch_keeps_to_its_hold_and_leaves_out_what_does_not_apply():
    variables = {
        "cache": {"choices": [True, False]},
        "size": {"range": (1, 9), "when": "cache"},
        "heat": (0, 100),
        "minutes": (0, 60),
    }
    session = Session(Problem(variables, rules=["heat * minutes <= 2000"]))
    points = [trial.point for trial in session.ask(3, hold={"cache": False}, same="heat")]
    assert all(point["cache"] is False and "size" not in point for point in points)
    assert [len({point[name] for point in points}) for name in ("heat", "minutes")] == [1, 3]
