"""Lets Optuna, CMA-ES, COBYLA or COBYQA choose the trials of a benchmark problem.

The first line of input is the task. Each line of output is a point and the processor time so far,
and each further line of input answers it: each check's value, which fails above zero, and the cost
if it is measured.
"""

import json
import random
import sys
import time
from collections.abc import Callable, Sequence
from functools import cache
from itertools import count

Ranges = list[tuple[float, float]]
Trial = Callable[[Sequence[float]], tuple[list[float], float | None]]

# A local method aims this far inside each limit, in its first size, or it would end just outside.
INSIDE = 1e-6


def timed_trials() -> Trial:
    start = time.process_time()

    def trial(point: Sequence[float]) -> tuple[list[float], float | None]:
        print(json.dumps([list(point), time.process_time() - start]), flush=True)
        answer = sys.stdin.readline()
        if not answer:
            sys.exit()
        values, cost = json.loads(answer)
        return values, cost

    return trial


def failures(values: list[float]) -> int:
    return sum(value > 0 for value in values)


def run_optuna(method: str, ranges: Ranges, seed: int) -> None:
    """Each check is a constraint. With no cost, the loss is the number that failed."""
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    sampler = optuna.samplers.GPSampler if method == "gp" else optuna.samplers.TPESampler
    study, run = optuna.create_study(sampler=sampler(seed=seed)), timed_trials()
    while True:
        trial = study.ask()
        values, cost = run([trial.suggest_float(f"x{k}", *ends) for k, ends in enumerate(ranges)])
        for check, value in enumerate(values):
            trial.set_constraint(f"c{check}", value)
        study.tell(trial, failures(values) if cost is None else cost)


def run_cma(ranges: Ranges, seed: int) -> None:
    """It needs only ranks: by the number of failed checks, and then by cost."""
    import cma

    run = timed_trials()
    for restart in count():
        options = {"bounds": [0, 1], "seed": 1 + 1000 * seed + restart, "verbose": -9}
        strategy = cma.CMAEvolutionStrategy([0.5] * len(ranges), 0.25, options | {"tolflatfitness": 10})
        while not strategy.stop():
            shares = strategy.ask()
            points = [[low + (high - low) * s for s, (low, high) in zip(share, ranges)] for share in shares]
            losses = [(failures(values), cost or 0.0) for values, cost in map(run, points)]
            ranks = [sorted(losses).index(loss) / len(losses) for loss in losses]
            strategy.tell(shares, [failed + rank for (failed, _), rank in zip(losses, ranks)])


def run_scipy(method: str, ranges: Ranges, seed: int) -> None:
    """It works in the unit cube, on values that are divided by their sizes at its first trial."""
    from scipy.optimize import Bounds, minimize

    run, dice = timed_trials(), random.Random(seed)

    @cache
    def read(shares: tuple[float, ...]) -> list[float]:
        values, cost = run([low + (high - low) * s for s, (low, high) in zip(shares, ranges)])
        return [cost or 0.0, *values]

    def draw() -> tuple[float, ...]:
        return tuple(dice.uniform(0.2, 0.8) for _ in ranges)

    def scaled(shares: Sequence[float]) -> list[float]:
        inside = tuple(min(max(float(share), 0.0), 1.0) for share in shares)
        return [value / size for value, size in zip(read(inside), sizes)]

    start = draw()
    sizes = [abs(value) or 1.0 for value in read(start)]
    rooms = {"type": "ineq", "fun": lambda shares: [-value - INSIDE for value in scaled(shares)[1:]]}
    cube = Bounds([0] * len(ranges), [1] * len(ranges))
    options = {"rhobeg" if method == "cobyla" else "initial_tr_radius": 0.2}
    while True:
        minimize(lambda x: scaled(x)[0], start, method=method, bounds=cube, constraints=rooms, options=options)
        start = draw()


def main() -> None:
    task = json.loads(sys.stdin.readline())
    if task["method"] == "cma":
        run_cma(task["ranges"], task["seed"])
    elif task["method"] in ("cobyla", "cobyqa"):
        run_scipy(task["method"], task["ranges"], task["seed"])
    else:
        run_optuna(task["method"], task["ranges"], task["seed"])


if __name__ == "__main__":
    main()
