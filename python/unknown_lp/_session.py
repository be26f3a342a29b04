"""A run whose trials the caller runs."""

import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from . import _native
from ._answer import Answer, Reply, read, require_whole
from ._listener import Listener
from ._notebook import MOST_AT_ONCE, Backend, Settings, Solver, whole
from ._problem import PathLike, Point, Problem
from ._result import Report, Result


@dataclass(frozen=True)
class Trial:
    """A setting to try, and the number to `tell` its answer under."""

    number: int
    point: Point


class Session:
    """Ask for trials, run them as you like, and tell their answers in any order.

    The journal is locked only during a call, and is read again if it has changed. So threads,
    other processes and the command can all take part in one run. The arguments are `solve`'s.
    With `audit`, a proof is followed by trials that test whether the checks are linear.

    >>> session = Session(Problem({"heat": (100, 250)}))
    >>> while trials := session.ask(4):
    ...     for trial in trials:
    ...         session.tell(trial.number, [] if trial.point["heat"] > 240 else ["raw"])
    >>> session.result().status
    'feasible'
    """

    def __init__(
        self,
        problem: Problem,
        *,
        journal: PathLike | None = None,
        budget: int | None = None,
        seed: int = 0,
        solver: Solver = "auto",
        backend: Backend | None = None,
        audit: bool = False,
    ) -> None:
        self._problem = problem
        self._journal = None if journal is None else Path(journal).absolute()
        self._settings = Settings(solver, backend, budget, seed, bool(audit))
        self._listener = Listener(progress=False)
        self._mutex = threading.Lock()
        self._notebook = self._open()
        self._notebook.unlock()

    @property
    def problem(self) -> Problem:
        """The problem."""
        return self._problem

    def ask(
        self,
        count: int = 1,
        *,
        new: bool = False,
        hold: Mapping[str, object] | None = None,
        same: Sequence[str] = (),
    ) -> list[Trial]:
        """Up to `count` trials to run, and none once the run is over.

        Open trials come first, so asking again without telling gives the same ones. With `new`,
        it gives only trials that nobody has been given, and none if it must wait for those.

        `hold` gives some variables their values in these trials. Each variable in `same` has one
        value in all of them, which the search chooses.
        """
        count = whole("count", count, 0, MOST_AT_ONCE)
        values = [(name, str(value)) for name, value in (hold or {}).items()]
        shared = [same] if isinstance(same, str) else list(same)
        with self._turn() as notebook:
            trials = notebook.ask(count, bool(new), self._settings.audit, values, shared)
            return [Trial(number, point) for number, point in trials]

    def tell(
        self,
        number: int,
        answer: Reply,
        *,
        at: Mapping[str, object] | None = None,
        pending: Sequence[str] = (),
    ) -> None:
        """Record what a check returned. `at` has the values that were really run, if they differ.

        A reading that is left out is still to come, and so are the checks in `pending`. Tell them
        later, under the same number.

        Raises:
            Error: If the trial is not open, or the answer does not fit. Nothing then changes.
        """
        if isinstance(pending, str):
            pending = [pending]
        told = require_whole(read(answer), self._problem._native, may_wait=True)
        self._finish(number, told, at or {}, pending)

    def skip(self, number: int) -> None:
        """Give up a trial that cannot be run. Later trials avoid its region."""
        self._finish(number, None, {})

    def undo(self, number: int) -> None:
        """Withdraw an answer or a skip, so that the trial is open again."""
        with self._turn() as notebook:
            notebook.undo(whole("number", number))

    def import_sheet(
        self, path: PathLike, *, blank: Literal["pass", "skip"] | None = None
    ) -> list[int]:
        """Take in a CSV or .xlsx file as `unknown-lp import` does, and give the trials' numbers.

        Raises:
            Error: If any row does not fit the problem. Nothing is then imported.
        """
        with self._turn() as notebook:
            return notebook.import_sheet(path, blank)

    def export(self, *, open: bool = False) -> str:
        """The answered trials as CSV. With `open`, the open ones too, to fill in and import."""
        with self._turn() as notebook:
            return notebook.export(bool(open))

    def result(
        self, *, certificate: PathLike | None = None, plot: PathLike | None = None
    ) -> Result:
        """What the answers so far show. It writes the proof and the plot, if given paths."""
        _native.Notebook.check_outputs(self._problem._file, self._journal, certificate, plot)
        with self._turn() as notebook:
            # A verdict can take long, and other processes may be waiting to tell their answers.
            notebook.unlock()
            return Result(self._problem, notebook.findings(certificate, plot))

    def explain(self) -> Report:
        """What has been learnt of each check so far, as `Result.explain` gives it."""
        return self.result().explain()

    def predict(self, at: Mapping[str, object]) -> Report:
        """What a trial at a setting is expected to give, as `Result.predict` gives it."""
        return self.result().predict(at)

    def __repr__(self) -> str:
        journal = "" if self._journal is None else f", journal={str(self._journal)!r}"
        return f"Session({self._problem!r}{journal})"

    def _finish(
        self,
        number: int,
        answer: Answer | None,
        at: Mapping[str, object],
        pending: Sequence[str] = (),
    ) -> None:
        values = [(name, str(value)) for name, value in at.items()]
        with self._turn() as notebook:
            notebook.finish(whole("number", number), answer, values, list(pending))

    @contextmanager
    def _turn(self) -> Iterator[_native.Notebook]:
        """The notebook, with all that the journal has, and nobody else writing."""
        with self._mutex:
            try:
                if not self._notebook.relock():
                    self._notebook.unlock()
                    self._notebook = self._open()
                yield self._notebook
            finally:
                self._notebook.unlock()

    def _open(self) -> _native.Notebook:
        notebook = self._settings.notebook(self._problem, self._listener)
        if self._journal is not None:
            _native.Notebook.check_outputs(self._problem._file, self._journal, None, None)
            notebook.keep_in(self._journal)
        return notebook


def status(problem: Problem, journal: PathLike) -> Result:
    """What a journal's answers show so far. It changes nothing, and a run may be writing to it.

    Raises:
        Error: If the journal is damaged, or is about another problem.
    """
    listener = Listener(progress=False)
    notebook = Settings().notebook(problem, listener)
    if not Path(journal).exists():
        listener.notice(f"there is no journal {journal} yet")
    notebook.read(journal)
    return Result(problem, notebook.findings(None, None))
