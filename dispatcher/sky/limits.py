"""The part of the sky that the mount may point at."""

from typing import Literal

import numpy as np

from dispatcher.settings.observing import MountLimits
from dispatcher.sky.geometry import SIDEREAL_DEG_PER_S, horizontal

Limit = Literal["low", "high", "wrap"]


def floor_deg(limits: MountLimits, dec_deg: float, az_deg: float) -> float:
    """The lowest lawful elevation for a source of this ICRS declination, horizon mask included."""
    floor = limits.south_el_min_deg if dec_deg < limits.south_dec_deg else limits.el_min_deg
    if not limits.horizon_deg:
        return floor
    azimuths, elevations = zip(*limits.horizon_deg, strict=True)
    return max(floor, float(np.interp(az_deg, azimuths, elevations, period=360)))


def broken_limit(limits: MountLimits, dec_deg: float, az_deg: float, el_deg: float) -> Limit | None:
    """Which limit, if any, a mount position breaks."""
    if el_deg < floor_deg(limits, dec_deg, az_deg):
        return "low"
    if el_deg > limits.el_max_deg:
        return "high"
    return None if limits.az_min_deg <= az_deg <= limits.az_max_deg else "wrap"


def wraps_deg(limits: MountLimits, az_deg: float) -> list[float]:
    """Each mount azimuth that points at a sky azimuth."""
    lowest = limits.az_min_deg + (az_deg - limits.az_min_deg) % 360
    return [az for az in (lowest + 360 * turns for turns in range(4)) if az <= limits.az_max_deg]


def nearest_wrap_deg(limits: MountLimits, az_deg: float, from_deg: float) -> float:
    """The mount azimuth that a controller takes if it is left to choose."""
    return min(wraps_deg(limits, az_deg), key=lambda wrap_deg: abs(wrap_deg - from_deg))


def ever_observable(limits: MountLimits, latitude_deg: float, dec_deg: float, for_s: float) -> bool:
    """Whether a declination stays within the elevation limits for so long on end, once a day."""
    if 90 - abs(latitude_deg - dec_deg) < min(limits.el_min_deg, limits.south_el_min_deg):
        return False
    step_s = for_s / 4
    within = 0
    for step in range(-2, int(360 / SIDEREAL_DEG_PER_S / step_s) + 3):
        az_deg, el_deg = horizontal(step * step_s * SIDEREAL_DEG_PER_S, dec_deg, latitude_deg)
        is_within = floor_deg(limits, dec_deg, az_deg) <= el_deg <= limits.el_max_deg
        within = within + 1 if is_within else 0
        if within > 4:
            return True
    return False
