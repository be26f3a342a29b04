"""A thermostat for a water bath. Like many programs, it takes its settings from the environment."""

import os

GAIN = float(os.environ.get("BATH_gain", "0.05"))
RESET_SECONDS = float(os.environ.get("BATH_reset", "600"))
SMOOTHING_SECONDS = float(os.environ.get("BATH_smoothing", "1"))


class Thermostat:
    """Is called once a second, and says how hard to heat, from 0 to 1."""

    def __init__(self, target: float, start: float) -> None:
        self.target, self.smoothed, self.integral = target, start, 0.0

    def power(self, temperature: float) -> float:
        self.smoothed += (temperature - self.smoothed) / SMOOTHING_SECONDS
        error = self.target - self.smoothed
        wanted = GAIN * (error + self.integral / RESET_SECONDS)
        if 0 < wanted < 1:
            self.integral += error
        return min(max(wanted, 0.0), 1.0)
