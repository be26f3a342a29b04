"""Lets Optuna or CMA-ES choose the trials of a benchmark problem.

The first line of input is the task. Each line of output is a point and the processor time so far,
and each further line of input answers it: whether each check failed, and the cost if it is measured.
"""

import json
import sys
import time
from collections.abc import Callable, Sequence
from itertools import count

Ranges = list[tuple[float, float]]
Trial = Callable[[Sequence[float]], tuple[list[bool], float | None]]


def timed_trials() -> Trial:
    start = time.process_time()

    def trial(point: Sequence[float]) -> tuple[list[bool], float | None]:
        print(json.dumps([list(point), time.process_time() - start]), flush=True)
        answer = sys.stdin.readline()
        if not answer:
            sys.exit()
        fails, cost = json.loads(answer)
        return fails, cost

    return trial


def run_optuna(method: str, ranges: Ranges, seed: int) -> None:
    """Each check is a constraint of 1 or -1. With no cost, the loss is the number that failed."""
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    sampler = optuna.samplers.GPSampler if method == "gp" else optuna.samplers.TPESampler
    study, run = optuna.create_study(sampler=sampler(seed=seed)), timed_trials()
    while True:
        trial = study.ask()
        fails, cost = run([trial.suggest_float(f"x{k}", *ends) for k, ends in enumerate(ranges)])
        for check, failed in enumerate(fails):
            trial.set_constraint(f"c{check}", 1.0 if failed else -1.0)
        study.tell(trial, sum(fails) if cost is None else cost)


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
            losses = [(sum(fails), cost or 0.0) for fails, cost in map(run, points)]
            ranks = [sorted(losses).index(loss) / len(losses) for loss in losses]
            strategy.tell(shares, [failed + rank for (failed, _), rank in zip(losses, ranks)])


def main() -> None:
    task = json.loads(sys.stdin.readline())
    if task["method"] == "cma":
        run_cma(task["ranges"], task["seed"])
    else:
        run_optuna(task["method"], task["ranges"], task["seed"])


if __name__ == "__main__":
    main()
