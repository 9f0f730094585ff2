"""A situation, boiled down to the few arrays on which compiled code can try out visits.

The sources of a region that fall due together form a *due group*: usually the whole region, but one
with its own cadence, or left behind by the Moon or the wind, is a group of its own. Times are
seconds from the moment of the situation.
"""

from typing import NamedTuple

import numpy as np

from dispatcher.planning.compiled import Records
from dispatcher.sky.geometry import Floats
from dispatcher.sky.slew import Drives
from dispatcher.units import DAY

HORIZON_S = 4.5 * DAY
"""How far ahead anything is foreseen."""

WANTED_S = 3 * DAY
"""An order of visits should serve all that is ready by then. The rest is room to do so."""

REGION = np.dtype(
    [
        ("first", np.int64),  # its groups are first, first + 1, … up to but not including stop
        ("stop", np.int64),
        ("calibrator", np.int64),  # the group of the calibrator that it points on, or −1
        ("dec_deg", float),
        ("quickest_s", float),
        ("opens_s", float),  # nothing can be pointed on before this
    ]
)
DUE_GROUP = np.dtype(
    [
        ("region", np.int64),
        ("size", np.int64),
        ("share", float),  # of its region's sources
        ("weight", float),  # how much its lateness matters: for most, the sum of its priorities
        ("priority", float),  # the highest of them
        ("interval_s", float),
        ("rest_s", float),
        ("since_s", float),  # when it was last measured, or began to wait
        ("held_s", float),
        ("is_new", np.bool_),  # never measured
        ("is_calibrator", np.bool_),
        ("is_wanted", np.bool_),  # it is ready, and clear of the Sun and Moon, within `WANTED_S`
        ("in_first_pass", np.bool_),  # it is new, and nothing but the schedule keeps it waiting
    ],
    align=True,
)


class Workload(NamedTuple):
    entries: Records
    regions: Records
    groups: Records
    clear: Floats
    """``clear[group, slot]``: the share of it that is away from the Sun and Moon."""
    slot_s: float
    """How much of the first slot has passed."""
    drives: Drives
    minute: float
    """The timetables' sidereal minute at time 0."""
    pointing_s: float
    diode_factor: float
    """How much diode scans lengthen everything."""
    az_deg: float
    el_deg: float


def ready_now_s(groups: Records) -> Floats:
    """When each group may be measured, as things stand."""
    rested_s = np.where(groups["is_new"], 0.0, groups["since_s"] + groups["rest_s"])
    ready_s: Floats = np.maximum(groups["held_s"], rested_s)
    return ready_s
