"""How much sooner eight Dask workers finish than one, with a check that takes 0.2 s."""

import random
import time

from distributed import Client

import unknown_lp

VARIABLES = 6
CHECKS = 18
RADIUS = 0.01
SEEDS = 3


def hidden_ball(seed: int) -> list[tuple[list[float], float]]:
    """Planes that touch a small ball, as slopes and the least that their sum may be."""
    draw = random.Random(seed)
    centre = [draw.uniform(-0.7, 0.7) for _ in range(VARIABLES)]
    normals = [[draw.gauss(0, 1) for _ in centre] for _ in range(CHECKS)]
    return [(a, dot(a, centre) - RADIUS * dot(a, a) ** 0.5) for a in normals]


def dot(a: list[float], b: list[float]) -> float:
    return sum(x * y for x, y in zip(a, b, strict=True))


def seconds_and_trials(client: Client, jobs: int, seed: int) -> tuple[float, int]:
    planes = hidden_ball(seed)

    def check(point: unknown_lp.Point) -> list[str]:
        time.sleep(0.2)
        x = list(point.values())
        return [f"c{index}" for index, (a, least) in enumerate(planes) if dot(a, x) < least]

    problem = unknown_lp.Problem({f"x{i}": (-1, 1) for i in range(VARIABLES)}, oracle="all")
    start = time.monotonic()
    result = unknown_lp.solve(problem, check, jobs=jobs, executor=client.get_executor(pure=False))
    assert result.status == "feasible"
    return time.monotonic() - start, result.trials


if __name__ == "__main__":
    for jobs in (1, 8):
        with Client(
            n_workers=jobs, threads_per_worker=1, dashboard_address="127.0.0.1:0"
        ) as client:
            client.run(lambda: unknown_lp.__version__)  # The workers' imports are not timed.
            runs = [seconds_and_trials(client, jobs, seed) for seed in range(SEEDS)]
        seconds, trials = map(sum, zip(*runs, strict=True))
        print(f"{jobs} workers: {seconds:.1f} s and {trials} trials for {SEEDS} problems")
