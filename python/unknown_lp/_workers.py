"""The ways to run a check. The compiled runner sees to retries and the number in flight."""

import uuid
from collections import deque
from collections.abc import Callable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from queue import Empty, SimpleQueue
from typing import Protocol

from . import _native
from ._answer import Answer, Reply, read, require_whole
from ._errors import Error
from ._problem import Point

Check = Callable[[Point], Reply]
Ended = tuple[int, Answer | Exception]


class Workers(Protocol):
    def start(self, number: int, point: Point) -> None:
        """Start one try at a trial."""

    def wait(self, seconds: float) -> Ended | None:
        """A try that has ended, if one does in time. An exception interrupts the run."""

    def finish(self, is_interrupted: bool) -> None:
        """End what still runs. `wait` is called afterwards, for answers that came meanwhile."""


class Inline:
    """Calls the check in the caller's thread, where a debugger and Ctrl-C reach it."""

    def __init__(self, problem: _native.Problem, check: Check) -> None:
        self._problem, self._check = problem, check
        self._queue: deque[tuple[int, Point]] = deque()

    def start(self, number: int, point: Point) -> None:
        self._queue.append((number, point))

    def wait(self, seconds: float) -> Ended | None:
        if not self._queue:
            return None
        number, point = self._queue.popleft()
        try:
            return number, require_whole(read(self._check(point)), self._problem)
        except Exception as error:  # noqa: BLE001 (the runner retries it, or raises it again)
            return number, error

    def finish(self, is_interrupted: bool) -> None:
        self._queue.clear()


class Submitted:
    """Submits the check to an executor, which stays the caller's to shut down."""

    def __init__(self, problem: _native.Problem, check: Check, executor: Executor) -> None:
        self._problem, self._check, self._executor = problem, check, executor
        self._numbers: dict[Future[Answer], int] = {}
        self._done: SimpleQueue[Future[Answer]] = SimpleQueue()
        self._is_finished = False

    def start(self, number: int, point: Point) -> None:
        future = self._executor.submit(run_check, self._check, point, uuid.uuid4().hex)
        self._numbers[future] = number
        future.add_done_callback(self._done.put)

    def wait(self, seconds: float) -> Ended | None:
        try:
            future = self._done.get(timeout=seconds)
        except Empty:
            return None
        number = self._numbers.pop(future)
        if future.cancelled():
            cancelled = Error(f"the executor cancelled trial {number}")
            if self._is_finished:
                return number, cancelled
            # It is probably closing, and Dask then takes a retry but never runs it.
            raise cancelled
        try:
            return number, require_whole(future.result(), self._problem)
        except Exception as error:  # noqa: BLE001 (the runner retries it, or raises it again)
            return number, error

    def finish(self, is_interrupted: bool) -> None:
        self._is_finished = True
        for future in self._numbers:
            future.cancel()


class Threads(Submitted):
    """Runs the check on threads of our own."""

    def __init__(self, problem: _native.Problem, check: Check, jobs: int) -> None:
        super().__init__(problem, check, ThreadPoolExecutor(jobs, "unknown_lp"))

    def finish(self, is_interrupted: bool) -> None:
        self._is_finished = True
        # A thread cannot be stopped, so its answer is waited for unless the user will not wait.
        self._executor.shutdown(wait=not is_interrupted, cancel_futures=True)


def run_check(check: Check, point: Point, _unique: str) -> Answer:
    """One try, on a worker.

    Its last argument keeps an executor that caches, as Dask's does by default, from giving an
    earlier answer in place of a retry or a confirmation.
    """
    return read(check(point))
