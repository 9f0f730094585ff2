"""Sources so late that they should not wait a day more for their region's window."""

import numpy as np

from dispatcher.planning.compiled import Flags, Ints
from dispatcher.planning.timetable import MINUTE_S, MINUTES
from dispatcher.policy.shared.workload import Workload
from dispatcher.units import DAY, HOUR

_LATE_S, _LATE_SHARE = 2.5 * DAY, 0.9  # of its interval; a group must be late by both
_JUST_CLOSED_S = 3 * HOUR  # for so long after a window, some of its region may still be up


def stranded(work: Workload, chosen: Ints) -> Flags:
    """Which groups are very late, in a region whose window has just closed.

    None counts if the chosen groups are as late themselves, or hold a calibrator.
    """
    groups = work.groups
    late_s = -groups["since_s"] - groups["interval_s"]
    is_late: Flags = late_s > np.maximum(_LATE_S, _LATE_SHARE * groups["interval_s"])
    is_late &= ~groups["is_new"] & (groups["held_s"] == 0) & (work.clear[:, 0] > 0)
    is_late &= not (is_late | groups["is_calibrator"])[chosen].any()
    entries = work.entries[groups["region"], int(work.minute) % MINUTES]
    closed_s, shut_s = -MINUTE_S * entries["left"], MINUTE_S * entries["wait"]
    is_late &= (closed_s < _JUST_CLOSED_S) & (shut_s > _JUST_CLOSED_S)
    return is_late
