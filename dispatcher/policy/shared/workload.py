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

HORIZON_S = 6.5 * DAY
"""How far ahead anything is foreseen."""

WANTED_S = 3 * DAY
"""How far ahead visits are listed."""

REGION = np.dtype(
    [
        ("first", np.int64),  # its groups are first, first + 1, … up to but not including stop
        ("stop", np.int64),
        ("calibrator", np.int64),  # the group of the calibrator that it points on, or −1
        ("one", np.int64),  # the two regions whose pointing it shares; −1 for an ordinary region
        ("other", np.int64),
        ("each_share", float),  # what one source is of the whole tour
        ("up_s", float),  # how long it is up each day
        ("quickest_s", float),
        ("opens_s", float),  # nothing can be pointed on before this
        ("offsets_s", float),  # the price of a shared pointing's larger offsets
    ]
)
"""There is one for each of the plan's visits: its regions, and then the shared pointings."""

DUE_GROUP = np.dtype(
    [
        ("region", np.int64),
        ("size", np.int64),
        ("usual_size", float),  # the same in later visits, on average
        ("pointings", float),  # its share of its region's pointings
        ("weight", float),  # how much its lateness matters: for most, the sum of its priorities
        ("priority", float),  # the highest of them
        ("missed_s", float),  # the price of being late at all
        ("cadence_s", float),
        ("grace_s", float),
        ("interval_s", float),
        ("rest_s", float),  # after this long it may call the dish to its region
        ("along_s", float),  # after this long it comes along, if another group has called the dish
        ("since_s", float),  # when it was last measured, or began to wait
        ("held_s", float),
        ("first_by_s", float),  # when its first visit should be over; infinite if that is no matter
        ("is_new", np.bool_),  # never measured
        ("is_calibrator", np.bool_),
    ],
    align=True,
)


class Hazards(NamedTuple):
    """What can bar the slew to a region that is itself within reach."""

    sun_limit_deg: float
    sun_hour_angle_deg: float
    sun_dec_deg: float
    latitude_deg: float
    own_wrap_min_deg: float
    """The azimuths among which the controller takes the nearest wrap; NaN if it is told which."""
    own_wrap_max_deg: float


class Workload(NamedTuple):
    entries: Records
    regions: Records
    groups: Records
    clear: Floats
    """``clear[group, slot]``: the share of it that is away from the Sun and Moon."""
    closed_s: Floats
    """The start and end of each maintenance window, in order."""
    slot_s: float
    """How much of the first slot has passed."""
    drives: Drives
    hazards: Hazards
    minute: float
    """The timetables' sidereal minute at time 0."""
    pointing_s: float
    diode_factor: float
    """How much diode scans lengthen everything."""
    az_deg: float
    el_deg: float
    stop_chance: float = 0.0
    """That the weather stops the dish in any one hour."""


def ready_now_s(groups: Records, rest: str = "rest_s") -> Floats:
    """When each group, or each source as a group of one, has rested, as things stand."""
    rested_s = np.where(groups["is_new"], 0.0, groups["since_s"] + groups[rest])
    ready_s: Floats = np.maximum(groups["held_s"], rested_s)
    return ready_s
