"""Runs CMA-ES or Optuna on one hidden system, and prints its trials to a pass, or null.

The loss is the number of failed checks, which is all that the `all` oracle can be turned into.
The task comes as JSON on standard input.
"""

import json
import sys
from collections.abc import Iterator, Sequence
from itertools import count, islice

Rows = list[list[float]]


def failures(rows: Rows, point: Sequence[float]) -> int:
    return sum(sum(a * x for a, x in zip(row, [*point, 1.0])) <= 0 for row in rows)


def cma_losses(rows: Rows, seed: int) -> Iterator[int]:
    import cma

    # Its bounds need two variables, so a spare one is added to a lone one.
    n = len(rows[0]) - 1
    for restart in count():
        options = {"bounds": [-1, 1], "seed": 1 + 1000 * seed + restart, "verbose": -9}
        strategy = cma.CMAEvolutionStrategy([0.0] * max(n, 2), 0.5, options | {"tolflatfitness": 10})
        while not strategy.stop():
            points = strategy.ask()
            losses = [failures(rows, point[:n]) for point in points]
            yield from losses
            strategy.tell(points, losses)


def optuna_losses(rows: Rows, seed: int) -> Iterator[int]:
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
    while True:
        trial = study.ask()
        point = [trial.suggest_float(f"x{k}", -1, 1) for k in range(len(rows[0]) - 1)]
        loss = failures(rows, point)
        yield loss
        study.tell(trial, loss)


def main() -> None:
    task = json.load(sys.stdin)
    method = cma_losses if task["method"] == "cma" else optuna_losses
    losses = islice(method(task["rows"], task["seed"]), task["budget"])
    print(json.dumps(next((trial for trial, loss in enumerate(losses, 1) if loss == 0), None)))


if __name__ == "__main__":
    main()
