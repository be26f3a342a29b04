"""Slow trials, four at a time, on a Dask cluster."""

import time

from distributed import Client

import unknown_lp


def check(point: unknown_lp.Point) -> dict[str, bool]:
    time.sleep(0.2)  # A simulation would run here.
    heat, minutes = point["heat"], point["minutes"]
    return {
        "baked": heat + 3 * minutes >= 300,
        "not_burnt": heat + minutes <= 222,
        "moist": 6 * minutes - heat <= 90,
    }


if __name__ == "__main__":
    problem = unknown_lp.Problem({"heat": (100, 250), "minutes": (5, 90)}, oracle="all")
    with Client(n_workers=2, threads_per_worker=2, dashboard_address="127.0.0.1:0") as client:
        print(unknown_lp.solve(problem, check, jobs=4, executor=client.get_executor(pure=False)))
