"""Optuna's parameters, as variables."""

import json
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from optuna.distributions import (
    BaseDistribution,
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
)
from optuna.trial import FrozenTrial, TrialState

from .._errors import InputError
from .._problem import Problem

Space = dict[str, BaseDistribution]


def shared_space(trials: Sequence[FrozenTrial]) -> Space:
    """The parameters that the solver chooses together."""
    complete = [trial for trial in trials if trial.state == TrialState.COMPLETE]
    # A trial that was cut short may not have reached every parameter, so it counts only at first.
    cut_short = [trial for trial in trials if trial.state.is_finished() and trial.params]
    witnesses = complete or sorted(cut_short, key=lambda trial: len(trial.params))[-1:]
    if not witnesses:
        return {}
    return {
        name: distribution
        for name, distribution in sorted(witnesses[-1].distributions.items())
        if all(name in trial.params for trial in witnesses) and _is_searchable(distribution)
    }


def variable(distribution: BaseDistribution) -> dict[str, Any]:
    """A distribution as a `Problem` describes it. A category goes by its index."""
    if isinstance(distribution, CategoricalDistribution):
        return {"choices": [str(index) for index in range(len(distribution.choices))]}
    if isinstance(distribution, FloatDistribution | IntDistribution):
        ends = (distribution.low, distribution.high)
        return {"range": ends, "step": distribution.step, "log": distribution.log}
    raise InputError(f"{distribution!r} is no range and no list of categories")


def point(named: dict[str, Any], space: Space) -> list[float] | None:
    """Optuna's values by name as a point, if there is one for each parameter."""
    try:
        return [float(space[name].to_internal_repr(named[name])) for name in space]
    except (KeyError, ValueError):
        return None


def params(values: Sequence[float], space: Space) -> dict[str, Any]:
    """A point, as Optuna's values by name."""
    return {name: space[name].to_external_repr(x) for name, x in zip(space, values, strict=True)}


def _is_searchable(distribution: BaseDistribution) -> bool:
    """It is not if it has one value, or lies beyond a limit, such as that on choices."""
    try:
        _require_within_limits(json.dumps(variable(distribution)))
    except InputError:
        return False
    return not distribution.single()


@lru_cache(maxsize=1024)
def _require_within_limits(variable_json: str) -> None:
    """It takes text, since a distribution whose choices are lists cannot be hashed."""
    Problem({"x": json.loads(variable_json)})
