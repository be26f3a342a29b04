"""A solver that keeps up with a study. It can be made again from the study at any time."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from optuna.study import StudyDirection
from optuna.trial import FrozenTrial

from .. import _native
from .._errors import InputError
from .._listener import LOG
from .._problem import Problem
from .evidence import PRUNED, Answered, Evidence, Outcome, objective
from .space import Space, name_in, params, point, variable

# It is for Optuna to end a study.
_ENDLESS_PATIENCE = 10**9


@dataclass(frozen=True)
class Setup:
    """All that the solver's problem depends on."""

    study: str
    directions: tuple[StudyDirection, ...]
    space: Space
    conditions: dict[str, str]
    checks: tuple[str, ...]
    readings: tuple[str, ...]
    curved: bool
    noisy: bool

    def problem(self) -> Problem:
        variables = {
            name_in(self.space, name): variable(it) | {"when": self.conditions.get(name)}
            for name, it in self.space.items()
        }
        keys: dict[str, Any] = {
            "oracle": "all",
            "checks": self.checks or None,
            "limits": {name: {"max": 0} for name in self.readings} or None,
            "curved": self.curved or ([PRUNED] if PRUNED in self.checks else False),
            "noisy": self.noisy,
            "patience": _ENDLESS_PATIENCE,
        }
        for index, direction in enumerate(self.directions):
            sense = "maximize" if direction == StudyDirection.MAXIMIZE else "minimize"
            keys.setdefault(sense, {"measured": []})["measured"].append(objective(index))
        if not self.curved:
            self._require_no_log()
        return Problem(variables, **keys)

    def _require_no_log(self) -> None:
        for name, distribution in self.space.items():
            if getattr(distribution, "log", False):
                raise InputError(
                    f"`{name}` has log=True, which curved=False does not take; suggest its "
                    "logarithm instead, or leave `curved` out"
                )


class Follower:
    """A search, and which of the study's trials it has been told."""

    def __init__(self, setup: Setup, seed: int) -> None:
        self._setup = setup
        self._search = _native.Search(setup.problem()._native, seed)
        # These go by Optuna's number of a trial. The first gives the search's, for an open trial.
        self._open: dict[int, int] = {}
        self._suggested: dict[int, dict[str, Any]] = {}
        self._told: dict[int, tuple[dict[str, Any], Outcome]] = {}
        self._has_warned = False

    def can_follow(self, setup: Setup, evidence: Evidence) -> bool:
        """Whether all that it was told still holds."""
        now = {trial.number: (trial.params, outcome) for trial, outcome in evidence.facts}
        return setup == self._setup and all(now.get(n) == told for n, told in self._told.items())

    def catch_up(self, evidence: Evidence) -> None:
        """Take in the trials that have begun or ended since last time."""
        latest: dict[str, Any] = {}
        for trial, _ in evidence.facts:
            latest |= trial.params
        for trial, outcome in evidence.facts:
            if trial.number not in self._told:
                self._take_in(trial, outcome, latest)

    def suggest(self, number: int) -> dict[str, Any]:
        """The parameters for the trial of this number, or none if the search has no more."""
        trial = self._search.ask()
        if trial is not None:
            self._open[number], values = trial
            self._suggested[number] = params(values, self._setup.space)
            return dict(self._suggested[number])
        if not self._open and not self._has_warned:
            self._has_warned = True
            LOG.warning(
                "the sampler has no more to try, so it draws at random: every setting was tried%s",
                "" if self._setup.curved else ", none can pass, or a constraint is not linear",
            )
        return {}

    def _take_in(self, trial: FrozenTrial, outcome: Outcome, latest: dict[str, Any]) -> None:
        # A trial may end before it takes every parameter. The rest made no difference, so any
        # values will do for them.
        others = latest if trial.params and outcome != "running" else {}
        values = self._suggested.get(trial.number, others) | trial.params
        at = point(values, self._setup.space, fills=bool(others))
        if at is not None and trial.number not in self._open:
            with suppress(InputError):  # It ran under other ranges, far beyond these.
                self._open[trial.number] = self._search.add(at)
        if outcome == "running":
            return
        self._told[trial.number] = (trial.params, outcome)
        if trial.number in self._open:
            self._finish(self._open.pop(trial.number), at, outcome)

    def _finish(self, number: int, at: list[float] | None, outcome: Outcome) -> None:
        answer, unknown = outcome if isinstance(outcome, Answered) and at else (None, ())
        try:
            self._search.finish(number, at, answer, unknown)
        except InputError:  # It did not take our values, and ran far beyond the ranges.
            self._search.finish(number, None, None, ())
