"""What Python adds to a trial: the processor time of a run, less that of the same run in Rust.

Its argument is the built example crates/python/examples/without_python.rs.
"""

import resource
import statistics
import subprocess
import sys
import time

import unknown_lp

# Confirmations are the trials that cost the solver least, so they hide Python's part least.
TRIALS = 1000
REPEATS = 9


def seconds_in_python(variables: int) -> float:
    ranges = {f"x{index}": (0, 1) for index in range(variables)}
    problem = unknown_lp.Problem(ranges, oracle="all", noisy=True, confirm=TRIALS - 1)
    reply = {f"check{index}": True for index in range(variables)}
    start = time.process_time()
    assert unknown_lp.solve(problem, lambda _: reply, progress=False).trials == TRIALS
    return time.process_time() - start


def seconds_in_rust(variables: int, trials: int) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([sys.argv[1], str(variables), str(trials)], check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


if __name__ == "__main__":
    for count in (2, 10):
        # A run of one trial is what it costs to start the program.
        runs = [
            (seconds_in_python(count), seconds_in_rust(count, TRIALS) - seconds_in_rust(count, 1))
            for _ in range(REPEATS)
        ]
        python, rust = (1000 * statistics.median(s) / TRIALS for s in zip(*runs, strict=True))
        print(f"{count} variables and checks: {python:.3f} ms a trial, and {rust:.3f} ms in Rust")
