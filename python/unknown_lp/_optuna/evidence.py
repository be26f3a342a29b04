"""What a study's trials show about its constraints, and no more than that."""

from collections import Counter
from collections.abc import Sequence
from typing import Literal, NamedTuple

from optuna.trial import FrozenTrial, TrialState

from .._answer import Answer

PRUNED = "pruned"
"""A check that fails where a trial passed every constraint, and was pruned all the same."""

# The largest measured value that the solver takes.
_MAX_MAGNITUDE = 1e100

Outcome = Answer | Literal["running", "skipped", "unknown"]


class Fact(NamedTuple):
    """A trial, and how it ended."""

    trial: FrozenTrial
    outcome: Outcome


class Evidence:
    """A study's trials, as the answers of one kind of checker.

    A constraint that a failing trial did not set may or may not have passed. So the oracle is `all`
    only if such trials set every one; `first` if they stop early, in one order; and else `any`.
    """

    def __init__(self, trials: Sequence[FrozenTrial]) -> None:
        ended = (TrialState.COMPLETE, TrialState.PRUNED)
        self._signs = {trial.number: trial.constraints for trial in trials if trial.state in ended}
        self._first_set: dict[str, int] = {}
        for number, signs in self._signs.items():
            self._first_set = dict.fromkeys(signs, number) | self._first_set
        # A constraint that comes earlier in the objective is set at least as often.
        counts = Counter(key for signs in self._signs.values() for key in signs)
        self._order = [key for key, _ in counts.most_common()]
        self.oracle = self._oracle()
        if self.oracle != "first":
            self._order.sort()
        # Optuna's keys may hold spaces and commas, which the name of a check may not.
        self._names = {key: f"c{index}" for index, key in enumerate(self._order)}
        self.checks = tuple(self._names.values())
        self.facts = [Fact(trial, self._outcome(trial)) for trial in trials]
        if any(outcome == Answer([PRUNED]) for _, outcome in self.facts):
            self.checks += (PRUNED,)

    def _oracle(self) -> str:
        failing = [signs for signs in self._signs.values() if self._failed(signs)]
        if all(len(signs) == len(self._order) for signs in failing):
            return "all"
        for signs in failing:
            before = self._order[: self._order.index(self._failed(signs)[0])]
            if any(key not in signs for key in before):
                return "any"
        return "first"

    def _failed(self, signs: dict[str, float]) -> list[str]:
        return [key for key in self._order if key in signs and not signs[key] <= 0]

    def _outcome(self, trial: FrozenTrial) -> Outcome:
        if not trial.state.is_finished():
            return "running"
        if trial.state == TrialState.FAIL:
            return "skipped"
        signs, value = self._signs[trial.number], _value(trial)
        failed = [self._names[key] for key in self._failed(signs)]
        if failed:
            # An objective that returns at a failure, with constraints unset, makes its value up.
            is_whole = len(signs) == len(self._order)
            return Answer(
                failed if self.oracle == "all" else failed[:1], value if is_whole else None
            )
        unset = [key for key in self._order if key not in signs]
        if trial.state == TrialState.PRUNED:
            return "skipped" if unset else Answer([PRUNED])
        # It may be older than a constraint. One that it knew of, and left out, does not apply to it.
        if any(self._first_set[key] > trial.number for key in unset):
            return "unknown"
        return "skipped" if value is None else Answer([], value)


def _value(trial: FrozenTrial) -> float | None:
    """A pruned trial's value is only its last report."""
    value = trial.value if trial.state == TrialState.COMPLETE else None
    return value if value is not None and abs(value) <= _MAX_MAGNITUDE else None
