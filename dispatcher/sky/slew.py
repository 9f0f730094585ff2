"""A slew: how long it takes, and whether it passes the Sun.

The functions use nothing but `math`, so that compiled loops can call them too.
"""

import math
from typing import NamedTuple, Self

from dispatcher.settings.timing import Timing
from dispatcher.sky.geometry import SIDEREAL_DEG_PER_S, horizontal, separation_deg

_RATE_DOUBT = 0.03  # in the ratio of the axes' rates, which sets the path while both are moving
_RECEDING_DEG = 0.1
_LEAST_STEP_DEG = 0.2


class Drives(NamedTuple):
    """The axes' rates and overheads, as plain numbers that compiled loops can take."""

    el_rate_deg_s: float
    el_overhead_s: float
    az_up_rate_deg_s: float
    az_up_overhead_s: float
    az_down_rate_deg_s: float
    az_down_overhead_s: float

    @classmethod
    def of(cls, timing: Timing) -> Self:
        return cls(*(getattr(timing, name) for name in cls._fields))


def slew_s(drives: Drives, turn_deg: float, tilt_deg: float) -> float:
    """The axes move together, so a slew takes as long as the slower of them."""
    if turn_deg >= 0:
        az_s = turn_deg / drives.az_up_rate_deg_s + drives.az_up_overhead_s
    else:
        az_s = -turn_deg / drives.az_down_rate_deg_s + drives.az_down_overhead_s
    return max(az_s, abs(tilt_deg) / drives.el_rate_deg_s + drives.el_overhead_s)


def passes_sun(
    drives: Drives,
    origin: tuple[float, float],
    goal: tuple[float, float],
    sun: tuple[float, float],
    latitude_deg: float,
    limit_deg: float,
) -> bool:
    """Whether a slew comes within a distance of the Sun, other than by leading away from it.

    Both axes start together, and each runs at its own rate until it is there. The positions are
    azimuth, wrap included, and elevation; ``sun`` is the hour angle and declination at the start.
    """
    turn_deg, tilt_deg = goal[0] - origin[0], goal[1] - origin[1]
    az_rate = drives.az_up_rate_deg_s if turn_deg >= 0 else drives.az_down_rate_deg_s
    az_s, el_s = abs(turn_deg) / az_rate, abs(tilt_deg) / drives.el_rate_deg_s
    fastest_deg_s = az_rate + drives.el_rate_deg_s * (1 + _RATE_DOUBT) + SIDEREAL_DEG_PER_S
    time, first_deg = 0.0, 0.0
    while True:
        az_deg = origin[0] + math.copysign(min(time, az_s) * az_rate, turn_deg)
        risen_deg = min(time, el_s) * drives.el_rate_deg_s
        el_deg = origin[1] + math.copysign(risen_deg, tilt_deg)
        sun_az_deg, sun_el_deg = horizontal(
            sun[0] + time * SIDEREAL_DEG_PER_S, sun[1], latitude_deg
        )
        apart_deg = separation_deg(az_deg, el_deg, sun_az_deg, sun_el_deg)
        first_deg = apart_deg if time == 0 else first_deg
        doubt_deg = _RATE_DOUBT * risen_deg if time < min(az_s, el_s) else 0.0
        room_deg = apart_deg - min(limit_deg + doubt_deg, first_deg - _RECEDING_DEG)
        if room_deg < 0 or time >= max(az_s, el_s):
            return room_deg < 0
        time = min(time + max(room_deg, _LEAST_STEP_DEG) / fastest_deg_s, max(az_s, el_s))
