"""The arguments that every way to run shares."""

import operator
from dataclasses import dataclass
from typing import Literal, SupportsFloat, SupportsIndex

from . import _native
from ._errors import InputError
from ._listener import Listener
from ._problem import PathLike, Problem

Solver = Literal["auto", "cylinders", "voronoi", "ellipsoid"]
Backend = Literal["minilp", "simplex", "exact"]

# The command's limit on `--jobs` and `--count`.
MOST_AT_ONCE = 1000


@dataclass
class Settings:
    """How trials are chosen."""

    solver: Solver = "auto"
    backend: Backend | None = None
    budget: int | None = None
    seed: int = 0
    audit: bool = False

    def __post_init__(self) -> None:
        self.seed = whole("seed", self.seed)
        self.budget = None if self.budget is None else whole("budget", self.budget)

    def notebook(self, problem: Problem, listener: Listener) -> _native.Notebook:
        """A new run, which has no journal yet."""
        if not isinstance(problem, Problem):
            raise InputError(
                f"the problem must be a Problem(...) or Problem.load(path), not {problem!r}"
            )
        return _native.Notebook(problem._native, self, listener)


@dataclass
class Plan:
    """How trials are run."""

    jobs: int
    retries: int | None
    skips: bool
    time_limit: float | None
    save_beside: PathLike

    def __post_init__(self) -> None:
        self.jobs = whole("jobs", self.jobs, 1, MOST_AT_ONCE)
        self.retries = None if self.retries is None else whole("retries", self.retries)
        self.time_limit = seconds("time_limit", self.time_limit)


def seconds(name: str, value: object) -> float | None:
    """An argument that must be a time, if it is given."""
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, SupportsFloat) or not float(value) > 0:
        raise InputError(f"`{name}` must be a number of seconds above zero, not {value!r}")
    return float(value)


def whole(name: str, value: object, least: int = 0, most: int = 2**64 - 1) -> int:
    """An argument that must be a whole number."""
    if isinstance(value, bool) or not isinstance(value, SupportsIndex):
        raise InputError(f"`{name}` must be an int, not {value!r}")
    number = operator.index(value)
    if not least <= number <= most:
        limit = f"at least {least}" if number < least else f"at most {most}"
        raise InputError(f"`{name}` must be {limit}, not {number}")
    return number
