"""What the thermostat must do, with a simulated bath."""

from itertools import pairwise
from random import Random

import pytest
from thermostat import Thermostat

TARGET, ROOM = 60.0, 20.0
each_bath = pytest.mark.parametrize("litres", [1, 2], ids=["1 litre, lid on", "2 litres, lid on"])


def heat(litres: float, seconds: int) -> tuple[list[float], list[float]]:
    """The water's temperature and the heater's power, second by second."""
    thermostat, noise = Thermostat(TARGET, ROOM), Random(1)
    water, element, temperatures, powers = ROOM, 0.0, [], []
    for _ in range(seconds):
        power = thermostat.power(water + noise.gauss(0, 0.1))
        element += (1000 * power - element) / 20
        water += (element - 8 * (water - ROOM)) / (4180 * litres)
        temperatures.append(water)
        powers.append(power)
    return temperatures, powers


@each_bath
def test_is_ready_in_ten_minutes(litres: float) -> None:
    temperatures, _ = heat(litres, 1200)
    assert all(abs(water - TARGET) < 0.2 for water in temperatures[600:])


@each_bath
def test_does_not_overshoot(litres: float) -> None:
    temperatures, _ = heat(litres, 1200)
    assert max(temperatures) < TARGET + 0.2


def test_the_heater_does_not_chatter() -> None:
    _, powers = heat(1, 1200)
    assert max(abs(after - before) for before, after in pairwise(powers[900:])) < 0.008
