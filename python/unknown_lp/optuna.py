"""A sampler for Optuna 5, for studies with constraints.

>>> import optuna
>>> def objective(trial):
...     heat = trial.suggest_float("heat", 100, 250)
...     trial.set_constraint("burnt", 1 if heat > 200 else 0)
...     return heat
>>> study = optuna.create_study(direction="maximize", sampler=Sampler(seed=0))
>>> study.optimize(objective, n_trials=20)
>>> 190 < study.best_value <= 200
True
"""

import random
import threading
from typing import Any

from optuna.distributions import BaseDistribution
from optuna.samplers import BaseSampler, RandomSampler
from optuna.study import Study
from optuna.trial import FrozenTrial

from ._errors import InputError
from ._notebook import whole
from ._optuna.evidence import Evidence
from ._optuna.follower import Follower, Setup
from ._optuna.space import Space, conditions, shared_space

__all__ = ["Sampler"]

_MOST_OBJECTIVES = 4


class Sampler(BaseSampler):
    """Chooses trials by each constraint's value, and by the study's values.

    A constraint fails if its `trial.set_constraint(name, value)` is above zero. One that takes
    only two values is read as a pass or a failure. Later trials avoid the region of a trial that
    failed or was pruned. All that the sampler knows is read from the study, so a stored study
    resumes, and several processes can share one.

    Args:
        seed: With one job, the same seed and answers repeat a study.
        curved: `False` vouches that every constraint is linear, which saves trials.
        noisy: Whether the same parameters may get different answers.

    Raises:
        InputError: At the first trial, if the study has more than four objectives.
    """

    def __init__(
        self, seed: int | None = None, *, curved: bool = True, noisy: bool = False
    ) -> None:
        if not isinstance(curved, bool) or not isinstance(noisy, bool):
            raise InputError("the sampler's `curved` and `noisy` must be True or False")
        self._seed = random.SystemRandom().getrandbits(64) if seed is None else whole("seed", seed)
        self._curved, self._noisy = curved, noisy
        self._mutex = threading.Lock()
        self._follower: Follower | None = None

    def infer_relative_search_space(self, study: Study, trial: FrozenTrial) -> Space:
        """The parameters of the complete trials, with their latest ranges."""
        _require_few_objectives(study)
        return shared_space(study.get_trials(deepcopy=False))

    def sample_relative(
        self, study: Study, trial: FrozenTrial, search_space: Space
    ) -> dict[str, Any]:
        """The next setting, which is random if the solver has none to offer."""
        _require_few_objectives(study)
        if not search_space:
            return {}
        with self._mutex:
            trials = study.get_trials(deepcopy=False)
            evidence = Evidence(trials)
            setup = Setup(
                study.study_name,
                tuple(study.directions),
                search_space,
                conditions(trials, search_space),
                evidence.checks,
                evidence.readings,
                self._curved,
                self._noisy,
            )
            # An exception may leave the follower halfway, so it is kept only after a success.
            follower, self._follower = self._follower, None
            if follower is None or not follower.can_follow(setup, evidence):
                follower = Follower(setup, self._seed)
            follower.catch_up(evidence)
            params = follower.suggest(trial.number)
            self._follower = follower
        return params or {
            name: self.sample_independent(study, trial, name, distribution)
            for name, distribution in search_space.items()
        }

    def sample_independent(
        self,
        study: Study,
        trial: FrozenTrial,
        param_name: str,
        param_distribution: BaseDistribution,
    ) -> Any:
        """A random value: for a parameter that no complete trial has had yet."""
        _require_few_objectives(study)
        # A study that is resumed with the same seed must not draw its old values again.
        seed = random.Random(f"{self._seed} {trial.number} {param_name}").getrandbits(32)
        return RandomSampler(seed).sample_independent(study, trial, param_name, param_distribution)

    def __repr__(self) -> str:
        return f"Sampler(seed={self._seed}, curved={self._curved}, noisy={self._noisy})"

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_mutex": None, "_follower": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _mutex=threading.Lock())


def _require_few_objectives(study: Study) -> None:
    if len(study.directions) > _MOST_OBJECTIVES:
        raise InputError(
            f"unknown_lp's sampler takes up to {_MOST_OBJECTIVES} objectives, and this study has "
            f"{len(study.directions)}; make the others constraints with trial.set_constraint"
        )
