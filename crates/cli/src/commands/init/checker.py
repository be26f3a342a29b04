"""Reads one line of values for each trial, and writes one line in reply."""

import sys


def failed_checks(heat: float, minutes: float) -> list[str]:
    """Put your own experiment or simulation here."""
    passes = {
        "baked": heat + 3 * minutes >= 300,
        "not_burnt": heat + minutes <= 222,
        "moist": 6 * minutes - heat <= 90,
    }
    return [name for name, passed in passes.items() if not passed]


for line in sys.stdin:
    heat, minutes = line.split()
    failed = failed_checks(float(heat), float(minutes))
    # If a trial cannot be run, write `error` and the reason. Start any other output with #.
    print("fail" if failed else "pass", *failed, flush=True)
