"""The arguments that every way to run shares."""

import operator
from dataclasses import dataclass
from typing import Literal, SupportsIndex

from . import _native
from ._errors import InputError
from ._listener import Listener
from ._problem import Problem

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


def whole(name: str, value: object, least: int = 0, most: int = 2**64 - 1) -> int:
    """An argument that must be a whole number."""
    if isinstance(value, bool) or not isinstance(value, SupportsIndex):
        raise InputError(f"`{name}` must be an int, not {value!r}")
    number = operator.index(value)
    if not least <= number <= most:
        limit = f"at least {least}" if number < least else f"at most {most}"
        raise InputError(f"`{name}` must be {limit}, not {number}")
    return number
