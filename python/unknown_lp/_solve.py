"""A whole run, with a function or a program as the checker."""

import tempfile
from concurrent.futures import Executor
from pathlib import Path
from typing import Literal

from . import _native
from ._command import Command
from ._errors import InputError
from ._listener import Listener, Progress
from ._notebook import Backend, Plan, Settings, Solver
from ._problem import PathLike, Problem
from ._result import Result
from ._workers import Check, Inline, Submitted, Threads, Workers


def solve(
    problem: Problem,
    check: Check | Command,
    *,
    budget: int | None = None,
    seed: int = 0,
    journal: PathLike | None = None,
    jobs: int = 1,
    executor: Executor | None = None,
    retries: int | None = None,
    on_error: Literal["stop", "skip"] = "stop",
    certificate: PathLike | None = None,
    plot: PathLike | None = None,
    progress: Progress = None,
    solver: Solver = "auto",
    backend: Backend | None = None,
    time_limit: float | None = None,
) -> Result:
    """Run trials until there is a verdict.

    Args:
        problem: The settings to choose.
        check: Takes a dict of values by name. It returns the failed names, a dict from each name
            to whether it passed or to its reading, `True` or `False`, or an `Answer`. Or it is a
            `Command`, which runs a program.
        budget: The most answered and skipped trials, resumed ones included (10,000).
        seed: With one job, the same seed and answers repeat a run.
        journal: A file that keeps every answer, and that the run resumes from. Without one, a new
            journal is started, and logged, once the trials have taken ten seconds.
        jobs: How many trials are in flight at once: on `executor`, or else on threads.
        executor: Any `concurrent.futures` executor, such as Dask's. It is left running.
        retries: How often a trial whose check raises an exception is tried again (2).
        on_error: What happens then: `stop` raises it, and `skip` gives the trial up.
        certificate: Where to write the proof, if there is one.
        plot: Where to write a picture of the run, as SVG.
        progress: Whether a long run shows where it stands, as it does by default on a terminal or
            in a notebook; or a function to call with that line.
        solver: `auto`, or one of the paper's.
        backend: What solves the solver's linear programs.
        time_limit: The most seconds for the whole run. A function that has been called is waited for.

    Raises:
        AnswerError: If the check returns something that cannot be read or does not fit.
        Error: If an argument has a mistake, or a file cannot be used.

    The check's own exception and `KeyboardInterrupt` reach the caller, with the journal intact.
    """
    if not callable(check) and not isinstance(check, Command):
        raise InputError(f"`check` must be a function of a point or a Command, not {check!r}")
    if on_error not in ("stop", "skip"):
        raise InputError(f'`on_error` must be "stop" or "skip", not {on_error!r}')
    listener = Listener(progress)
    notebook = Settings(solver, backend, budget, seed, audit=True).notebook(problem, listener)
    save_beside = problem._file or Path(tempfile.gettempdir(), "unknown-lp")
    plan = Plan(jobs, retries, on_error == "skip", time_limit, save_beside)
    checker = _checker(problem._native, check, plan.jobs, executor)
    _native.Notebook.check_outputs(problem._file, journal, certificate, plot)
    try:
        if journal is not None:
            notebook.keep_in(journal)
        notebook.run(checker, plan)
        return Result(problem, notebook.findings(certificate, plot))
    finally:
        # A traceback keeps this frame alive, and must not keep the journal locked.
        notebook.unlock()
        listener.clear()


def _checker(
    problem: _native.Problem, check: Check | Command, jobs: int, executor: Executor | None
) -> Workers | Command:
    if isinstance(check, Command):
        if executor is not None:
            raise InputError("a Command runs in processes of its own; give `jobs` alone")
        return check
    if executor is None:
        return Inline(problem, check) if jobs == 1 else Threads(problem, check, jobs)
    if hasattr(executor, "get_executor"):  # Dask's client has a `submit` too, with other futures.
        executor = executor.get_executor(pure=False)
    if not hasattr(executor, "submit"):
        raise InputError(f"`executor` must be a concurrent.futures executor, not {executor!r}")
    return Submitted(problem, check, executor)
