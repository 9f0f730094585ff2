"""How long the dish takes to get from one position to another."""

from typing import NamedTuple, Self

from dispatcher.settings.timing import Timing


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
