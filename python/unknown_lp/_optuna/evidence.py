"""What a study's trials show about its constraints, and no more than that."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Literal, NamedTuple

from optuna.trial import FrozenTrial, TrialState

from .._answer import Answer

PRUNED = "pruned"
"""A check that fails where a trial passed every constraint, and was pruned all the same."""

# The largest measured value that the solver takes.
_MAX_MAGNITUDE = 1e100


class Answered(NamedTuple):
    """What a trial showed. Its answer does not speak of the checks that are `unknown`."""

    answer: Answer
    unknown: tuple[str, ...] = ()


Outcome = Answered | Literal["running", "skipped"]


class Fact(NamedTuple):
    """A trial, and how it ended."""

    trial: FrozenTrial
    outcome: Outcome


class Evidence:
    """A study's trials, with each constraint as a reading, or as passed, failed or unknown."""

    def __init__(self, trials: Sequence[FrozenTrial]) -> None:
        ended = (TrialState.COMPLETE, TrialState.PRUNED)
        self._signs = {trial.number: trial.constraints for trial in trials if trial.state in ended}
        self._first_set: dict[str, int] = {}
        for number, signs in self._signs.items():
            self._first_set = dict.fromkeys(signs, number) | self._first_set

        # A constraint that comes earlier in the objective is set at least as often.
        counts = Counter(key for signs in self._signs.values() for key in signs)
        order = sorted(counts, key=lambda key: (-counts[key], key))
        # Optuna's keys may hold anything, which the name of a check may not.
        self._names = {key: f"c{index}" for index, key in enumerate(order)}
        seen: dict[str, set[float]] = {key: set() for key in order}
        for signs in self._signs.values():
            for key, size in signs.items():
                seen[key].add(size if math.isfinite(size) else math.inf)
        self._sized = {key for key in order if len(seen[key]) > 2}
        self.checks = tuple(name for key, name in self._names.items() if key not in self._sized)
        self.readings = tuple(name for key, name in self._names.items() if key in self._sized)
        self.facts = [Fact(trial, self._outcome(trial)) for trial in trials]
        answers = (outcome.answer for _, outcome in self.facts if isinstance(outcome, Answered))
        if any(PRUNED in answer.failed for answer in answers):
            self.checks += (PRUNED,)

    def _outcome(self, trial: FrozenTrial) -> Outcome:
        if not trial.state.is_finished():
            return "running"
        if trial.state == TrialState.FAIL:
            return "skipped"

        signs, values = self._signs[trial.number], _values(trial)
        failed = [key for key in self._names if not signs.get(key, 0) <= 0]
        unset = [key for key in self._names if key not in signs]
        if failed:
            # An objective that returns at a failure, with constraints unset, makes its value up.
            return self._answered(signs, failed, None if unset else values, unset)
        if trial.state == TrialState.PRUNED:
            return "skipped" if unset else self._answered(signs, [], None, [], is_pruned=True)
        # It may be older than a constraint. One that it knew of, and left out, does not apply to it.
        newer = [key for key in unset if self._first_set[key] > trial.number]
        return "skipped" if values is None else self._answered(signs, [], values, newer)

    def _answered(
        self,
        signs: dict[str, float],
        failed: list[str],
        values: list[float] | None,
        unknown: list[str],
        is_pruned: bool = False,
    ) -> Answered:
        names = [self._names[key] for key in failed if key not in self._sized]
        sized = (key for key in self._names if key in self._sized and key not in unknown)
        readings = {self._names[key]: _reading(signs.get(key, -math.inf)) for key in sized}
        only = values[0] if values and len(values) == 1 else None
        if only is None:
            readings |= {objective(index): value for index, value in enumerate(values or [])}
        answer = Answer(names + [PRUNED] * is_pruned, only, readings)
        return Answered(answer, tuple(self._names[key] for key in unknown))


def _reading(size: float) -> float | str:
    """A size that is no usable number keeps only its sign. As in Optuna, NaN fails."""
    if abs(size) <= _MAX_MAGNITUDE:
        return size
    return "<0" if size <= 0 else ">0"


def objective(index: int) -> str:
    """The name of one of the study's values."""
    return f"value{index}"


def _values(trial: FrozenTrial) -> list[float] | None:
    """A pruned trial's value is only its last report."""
    values: list[float] = trial.values if trial.state == TrialState.COMPLETE else []
    return values if values and all(abs(value) <= _MAX_MAGNITUDE for value in values) else None
