"""What an order of visits costs: the time that it takes, and the lateness that it leaves.

The price of lateness rises ever more steeply, so it is always better to share a delay out than to
load it on to a few sources. Everything is in seconds of the dish's time.
"""

from typing import NamedTuple

import numpy as np

from dispatcher.planning.compiled import Ints, Records, compiled, inner
from dispatcher.policy.shared.estimate import (
    LEEWAY,
    DishState,
    Estimate,
    calibrator_of,
    estimate_visit,
    initial_state,
    measured_s,
    served_share,
)
from dispatcher.policy.shared.workload import HORIZON_S, Workload
from dispatcher.sky.geometry import Floats
from dispatcher.units import DAY

TERMS = ("slewing", "waiting", "observing", "lateness", "tight windows", "left over", "first pass")

# Late by a share x of its interval, each source costs 900x + 900x², and its group 18000x³ more,
# so that before long even one straggler is worth a pointing of its own.
_LINEAR_S, _SQUARE_S, _CUBE_S = 900.0, 900.0, 18000.0
_COVERED_S = 1.25 * DAY  # the usual wait for a source that the Moon keeps out of a visit
_SAFE_S = 240.0  # a visit that starts any nearer to the end of its window might miss it
_SOON = 8.0  # how much more a risk matters in the next visit than in a distant one
_UNDONE = 2.0  # work left undone costs more than doing it
_FIRST_PASS = 3.0


class Totals(NamedTuple):
    """Running totals, part of the way through an order."""

    time_s: float
    az_deg: float
    el_deg: float
    slew_s: float
    wait_s: float
    late_s: float
    risk_s: float
    first_pass_s: float
    """When the last of the sources that had never been measured was."""


@inner
def opening_totals(work: Workload) -> Totals:
    return Totals(0.0, work.az_deg, work.el_deg, 0.0, 0.0, 0.0, 0.0, 0.0)


@inner
def _lateness_s(group: Records, gap_s: float, share: float) -> float:
    if gap_s <= group.interval_s:
        return 0.0
    overdue = gap_s / group.interval_s - 1
    each_s = overdue * (_LINEAR_S + _SQUARE_S * overdue)
    return float(share * group.weight * each_s + group.priority * _CUBE_S * overdue**3)


@inner
def _measure(work: Workload, last_s: Floats, region: int, visit: Estimate) -> tuple[float, bool]:
    """`note_visit`, which also gives the lateness ended, and if any of it was new."""
    late_s, is_first, time_s = 0.0, False, measured_s(work, visit)
    for number in range(work.regions[region].first, work.regions[region].stop):
        served = served_share(work, last_s, number, visit.start_s)
        if served > 0:
            group = work.groups[number]
            gap_s = time_s - last_s[number]
            late_s += _lateness_s(group, gap_s, served)
            if served < 1:  # the rest may well need a pointing of their own
                late_s += _lateness_s(group, gap_s + _COVERED_S, 1 - served) + work.pointing_s / 2
            is_first |= group.in_first_pass and last_s[number] == group.since_s
            last_s[number] = time_s
    number = calibrator_of(work, region, visit.start_s)
    if number >= 0:
        time_s = visit.start_s + work.pointing_s
        late_s += _lateness_s(work.groups[number], time_s - last_s[number], 1.0)
        last_s[number] = time_s
    return late_s, is_first


@inner
def add_visit(work: Workload, last_s: Floats, totals: Totals, region: int, step: int) -> Totals:
    """The totals after one more visit. Their time is infinite if it is beyond the horizon."""
    dish = DishState(totals.time_s, totals.az_deg, totals.el_deg)
    visit = estimate_visit(work, last_s, region, dish, LEEWAY if step else 0)
    if visit.start_s > HORIZON_S:
        return Totals(np.inf, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    late_s, is_first = _measure(work, last_s, region, visit)
    wait_s = max(0.0, visit.start_s - visit.slew_s - totals.time_s)
    # Later searches can still mend a distant fault, but the next visit is final.
    soon = _SOON / (1 + step)
    risk_s = max(0.0, _SAFE_S - visit.left_s) * (1 + soon) + min(wait_s, 1800.0) * soon / 8
    return Totals(
        visit.after.time_s,
        visit.after.az_deg,
        visit.after.el_deg,
        totals.slew_s + visit.slew_s,
        totals.wait_s + wait_s,
        totals.late_s + late_s,
        totals.risk_s + risk_s,
        visit.after.time_s if is_first else totals.first_pass_s,
    )


@inner
def closing_s(work: Workload, last_s: Floats, totals: Totals) -> tuple[float, float]:
    """The last two of the `TERMS`, which depend on how the order leaves things."""
    left_s, first_pass_s = 0.0, totals.first_pass_s
    for number in range(len(last_s)):
        group = work.groups[number]
        if last_s[number] != group.since_s:
            left_s += _lateness_s(group, totals.time_s - last_s[number], 1.0)
        elif group.is_wanted:
            work_s = work.regions[group.region].quickest_s * group.share + work.pointing_s
            gap_s = HORIZON_S + DAY / 2 - group.since_s
            left_s += _UNDONE * work_s + _lateness_s(group, gap_s, 1.0)
            if group.in_first_pass:
                first_pass_s = HORIZON_S
    return left_s, _FIRST_PASS * first_pass_s


@compiled
def terms_s(work: Workload, order: Ints) -> tuple[float, float, float, float, float, float, float]:
    """An order's `TERMS`. Visits beyond the horizon do not count."""
    last_s, totals = initial_state(work)[0], opening_totals(work)
    for step in range(len(order)):
        after = add_visit(work, last_s, totals, order[step], step)
        if after.time_s == np.inf:
            break
        totals = after
    left_s, pass_s = closing_s(work, last_s, totals)
    observing_s = totals.time_s - totals.slew_s - totals.wait_s
    return totals.slew_s, totals.wait_s, observing_s, totals.late_s, totals.risk_s, left_s, pass_s
