"""A real cluster of worker processes, on loopback."""

import os
from concurrent.futures import Executor, Future
from pathlib import Path

import pytest
from distributed import Client

from unknown_lp import Error, Problem, solve


@pytest.fixture(scope="module")
def client():
    import dask

    # Dask would otherwise run a dead worker's task again itself, and hide the death from us.
    settings = dask.config.set({"distributed.scheduler.allowed-failures": 0})
    cluster = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1"}
    with settings, Client(**cluster, dashboard_address="127.0.0.1:0") as client:
        yield client


def test_a_worker_that_dies_loses_no_answer_and_its_trial_is_retried(client, oven, bake, caplog):
    answers, death = Path("answers").absolute(), Path("death").absolute()

    def check(point):
        if not death.exists() and answers.exists():
            death.write_text(repr(point))
            os._exit(1)
        with answers.open("a") as file:
            print(point, file=file)
        return bake(point)

    result = solve(oven, check, jobs=2, executor=client.get_executor(pure=False), journal="j")
    assert result.status == "feasible" and result.skipped == 0
    assert "KilledWorker" in caplog.text and "trying it again" in caplog.text
    answered = [row for row in result.rows() if row["outcome"] != "open"]
    recorded = {repr({name: row[name] for name in oven.names}) for row in answered}
    assert recorded == set(answers.read_text().splitlines())
    assert death.read_text() in recorded


@pytest.mark.parametrize("executor", [lambda client: client.get_executor(), lambda client: client])
def test_every_confirmation_is_really_run(client, executor):
    calls = Path("calls").absolute()

    def check(point):
        with calls.open("a") as file:
            print(point, file=file)
        return []

    result = solve(Problem({"x": (0, 1)}, noisy=True), check, executor=executor(client))
    assert len(calls.read_text().splitlines()) == result.trials == 6


def test_a_workers_exception_reaches_the_caller(client, oven):
    with pytest.raises(ZeroDivisionError):
        solve(oven, lambda _: 1 / 0, jobs=2, executor=client.get_executor(pure=False))


def test_an_executor_that_cancels_stops_the_run(oven):
    class Closing(Executor):
        submitted = 0

        def submit(self, *arguments):
            self.submitted += 1
            future = Future()
            future.cancel()
            return future

    executor = Closing()
    with pytest.raises(Error, match="cancelled trial 1"):
        solve(oven, lambda _: [], executor=executor, on_error="skip")
    assert executor.submitted == 1
