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
    """The parameters that the solver chooses together, with their latest ranges."""
    witnesses = _witnesses(trials)
    latest = {name: it for trial in witnesses for name, it in trial.distributions.items()}
    return {name: it for name, it in sorted(latest.items()) if _is_searchable(it)}


def conditions(trials: Sequence[FrozenTrial], space: Space) -> dict[str, str]:
    """For each parameter that only some trials have, a `when` on another that explains which.

    One that nothing explains is taken to matter always, which costs only trials.
    """
    witnesses, found = _witnesses(trials), {}
    counts = {name: sum(name in trial.params for trial in witnesses) for name in space}
    for name in space:
        # A parameter's parent is in more trials than it is, so no condition leads back to itself.
        parents = sorted((it for it in space if counts[it] > counts[name]), key=counts.__getitem__)
        for parent in parents:
            values: dict[bool, set[float]] = {True: set(), False: set()}
            for trial in witnesses:
                if (value := point(trial.params, {parent: space[parent]}, False)) is not None:
                    values[name in trial.params].add(value[0])
                elif name in trial.params:
                    break
            else:
                if condition := _between(values, name_in(space, parent), space[parent]):
                    found[name] = condition
                    break
    return found


def name_in(space: Space, name: str) -> str:
    """A parameter's name as a variable. Its own may hold anything."""
    return f"x{list(space).index(name)}"


def _between(values: dict[bool, set[float]], name: str, parent: BaseDistribution) -> str | None:
    """A condition that is false of those in `values[False]`, and true of as many as fit."""
    used, unused = values[True], values[False]
    if not used or not unused or used & unused:
        return None
    if isinstance(parent, CategoricalDistribution):
        return " and ".join(f"{name} != '{int(index)}'" for index in sorted(unused))
    if isinstance(parent, IntDistribution) and max(unused) < min(used):
        return f"{name} > {max(unused)}"
    return None


def _witnesses(trials: Sequence[FrozenTrial]) -> list[FrozenTrial]:
    complete = [trial for trial in trials if trial.state == TrialState.COMPLETE]
    # A trial that was cut short may not have reached every parameter, so it counts only at first.
    cut_short = [trial for trial in trials if trial.state.is_finished() and trial.params]
    return complete or sorted(cut_short, key=lambda trial: len(trial.params))[-1:]


def variable(distribution: BaseDistribution) -> dict[str, Any]:
    """A distribution as a `Problem` describes it. A category goes by its index."""
    if isinstance(distribution, CategoricalDistribution):
        return {"choices": [str(index) for index in range(len(distribution.choices))]}
    if isinstance(distribution, FloatDistribution | IntDistribution):
        ends = (distribution.low, distribution.high)
        return {"range": ends, "step": distribution.step, "log": distribution.log}
    raise InputError(f"{distribution!r} is no range and no list of categories")


def point(named: dict[str, Any], space: Space, fills: bool) -> list[float] | None:
    """Optuna's values by name as a point. With `fills`, one that is absent has its low end."""
    try:
        return [
            float(getattr(it, "low", 0))
            if fills and name not in named
            else float(it.to_internal_repr(named[name]))
            for name, it in space.items()
        ]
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
