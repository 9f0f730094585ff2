"""What it costs to keep sources waiting, in seconds of the dish's time.

Being late at all has a price, so that a delay does not spread to sources that could be on time.
Beyond that the price rises ever more steeply, so that the delay is shared among those that are late
and none starves.
"""

from dispatcher.planning.compiled import Records, inner
from dispatcher.policy.shared.workload import Workload
from dispatcher.units import DAY, HOUR

# Late by a share x of its interval, each source costs 200x + 400x², and its group 90000x⁴ more,
# so that before long even one straggler is worth a pointing of its own.
_LINEAR_S, _SQUARE_S, _LONG_S = 200.0, 400.0, 90_000.0
_DAY_MISSED = 1.2  # to be more than a whole day late costs this much of being late, once more
_COVERED_S = 1.6 * DAY  # the Moon keeps a source waiting a day or two, and two cost far more
_GENTLE_S = 3 * HOUR  # shorter overruns cost less, or one region would be given up to spare many
_FIRST_PASS = 0.6  # for each second by which a group overruns its time in the first pass


@inner
def lateness_s(group: Records, gap_s: float, share: float = 1.0) -> float:
    """For a share of a group that is measured after a gap."""
    over_s = gap_s - group.cadence_s
    if over_s <= 0:
        return 0.0
    missed = _step(over_s, group.grace_s)
    missed += _DAY_MISSED * _step(over_s - DAY + group.grace_s, group.grace_s)
    overdue = max(gap_s / group.interval_s - 1, 0.0)
    all_s = group.missed_s * missed + group.weight * overdue * (_LINEAR_S + _SQUARE_S * overdue)
    return float(share * all_s + group.priority * _LONG_S * overdue**4)


@inner
def _step(over_s: float, grace_s: float) -> float:
    """From 0 to 1. A tour's order varies, so its sources do not all overrun at the same moment."""
    return min(max(over_s / grace_s - 0.2, 0.0), 1.0)


@inner
def first_pass_s(group: Records, time_s: float) -> float:
    """For a group's first visit, if that drags out the first pass."""
    over_s = max(time_s - group.first_by_s, 0.0)
    return float(_FIRST_PASS * over_s * over_s / (over_s + _GENTLE_S))


@inner
def visited_late_s(work: Workload, group: Records, gap_s: float, clear: float) -> float:
    """For a visit at which the Sun or Moon may leave only a share of a group clear.

    The rest wait longer, and may well need a pointing of their own.
    """
    if clear == 1:
        return lateness_s(group, gap_s)
    rest_s = lateness_s(group, max(gap_s, group.interval_s) + _COVERED_S, 1 - clear)
    return lateness_s(group, gap_s, clear) + rest_s + work.pointing_s / 2
