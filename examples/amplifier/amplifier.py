"""A one-transistor amplifier on a made-up process, which replies with its readings."""

import math
import sys

for line in sys.stdin:
    current, load, width = map(float, line.split())
    conductance = 1 / (1 / math.sqrt(4 * width * current) + 0.025 / current)
    gain = 20 * math.log10(conductance * load)
    bandwidth = 1000 / (2 * math.pi * load * (0.3 + 0.004 * width))
    swing, power = current * load, 3.3 * current
    print(f"{gain=:.6g} {bandwidth=:.6g} {swing=:.6g} {power=:.6g}", flush=True)
