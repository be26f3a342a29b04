"""Trials to the first pass inside Optuna, with constraints that only pass or fail.

The GP sampler needs scipy and torch. Name samplers as arguments to run only those.
"""

import math
import random
import statistics
import sys
import time
import warnings
from collections.abc import Callable

import optuna
from optuna.samplers import BaseSampler, GPSampler, TPESampler

from unknown_lp.optuna import Sampler

BUDGET = 50
SEEDS = 5
VARIABLES = 4

Failures = Callable[[list[float]], list[bool]]


def planes(draw: random.Random) -> Failures:
    """Twelve planes that touch a ball of radius 0.05."""
    centre = [draw.uniform(-0.7, 0.7) for _ in range(VARIABLES)]
    normals = [[draw.gauss(0, 1) for _ in centre] for _ in range(12)]

    def depth(normal: list[float], x: list[float]) -> float:
        return sum(a * (xi - c) for a, xi, c in zip(normal, x, centre)) / math.hypot(*normal)

    return lambda x: [depth(normal, x) < -0.05 for normal in normals]


def balls(draw: random.Random) -> Failures:
    """Four balls of radius 1, which share one of radius 0.1."""
    centre = [draw.uniform(-0.5, 0.5) for _ in range(VARIABLES)]
    ways = [[draw.gauss(0, 1) for _ in centre] for _ in range(4)]
    centres = [[c + 0.9 * w / math.hypot(*way) for c, w in zip(centre, way)] for way in ways]
    return lambda x: [math.dist(x, middle) > 1 for middle in centres]


SAMPLERS: dict[str, Callable[[int], BaseSampler]] = {
    "ours": Sampler,
    "TPE": lambda seed: TPESampler(seed=seed),
    "GP": lambda seed: GPSampler(seed=seed),
}


def first_pass(failures: Failures, sampler: BaseSampler) -> float:
    study = optuna.create_study(sampler=sampler)
    for count in range(1, BUDGET + 1):
        trial = study.ask()
        x = [trial.suggest_float(f"x{index}", -1, 1) for index in range(VARIABLES)]
        if not any(failed := failures(x)):
            return count
        for index, has_failed in enumerate(failed):
            trial.set_constraint(f"c{index}", 1 if has_failed else -1)
        study.tell(trial, sum(x))
    return math.inf


if __name__ == "__main__":
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    warnings.simplefilter("ignore")
    for name in sys.argv[1:] or SAMPLERS:
        for family in (planes, balls):
            start = time.process_time()
            counts = [first_pass(family(random.Random(s)), SAMPLERS[name](s)) for s in range(SEEDS)]
            cost = 1000 * (time.process_time() - start) / sum(min(n, BUDGET) for n in counts)
            median = statistics.median(counts)
            print(f"{name}, {family.__name__}: median {median} of {counts}; {cost:.0f} ms a trial")
