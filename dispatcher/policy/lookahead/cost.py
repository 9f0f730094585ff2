"""What an order of visits costs: the time that it takes, and the lateness that it leaves.

Being late at all has a price, so that a delay does not spread to sources that could be on time.
Beyond that the price rises ever more steeply, so that the delay is shared among those that are late
and none starves. Everything is in seconds of the dish's time.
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
from dispatcher.policy.shared.workload import HORIZON_S, MOST_VISITS, Workload
from dispatcher.sky.geometry import Floats, horizontal, nearest_turn, separation_deg
from dispatcher.sky.slew import passes_sun
from dispatcher.units import DAY, HOUR

TERMS = (
    *("slewing", "waiting", "observing", "lateness"),
    *("offsets", "tight windows", "left over", "first pass"),
)

# Late by a share x of its interval, each source costs 200x + 400x², and its group 20000x³ more,
# so that before long even one straggler is worth a pointing of its own.
_LINEAR_S, _SQUARE_S, _CUBE_S = 200.0, 400.0, 20000.0
_DAY_MISSED = 1.3  # to be more than a whole day late costs this much of being late, once more
_COVERED_S = 1.25 * DAY  # the usual wait for a source that the Moon keeps out of a visit
SAFE_S = 240.0
"""A visit that starts any nearer to the end of its window might miss it."""
_SOON = 8.0  # how much more a risk matters in the next visit than in a distant one
_BARRED_S = 600.0  # for a slew that the Sun or the cable wrap would bar
_BARRED_WITHIN_S = 10 * HOUR  # later slews are too uncertain to be worth checking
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
    offsets_s: float
    risk_s: float
    first_pass_s: float
    """When the last of the sources that had never been measured was."""
    late_count: float
    """How many measurements were late."""


@inner
def opening_totals(work: Workload) -> Totals:
    return Totals(0.0, work.az_deg, work.el_deg, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)


@inner
def _lateness_s(group: Records, gap_s: float, share: float) -> float:
    over_s = gap_s - group.cadence_s
    if over_s <= 0:
        return 0.0
    missed = _step(over_s, group.grace_s) + _DAY_MISSED * _step(
        over_s - DAY + 1.4 * group.grace_s, group.grace_s
    )
    overdue = max(gap_s / group.interval_s - 1, 0.0)
    all_s = group.missed_s * missed + group.weight * overdue * (_LINEAR_S + _SQUARE_S * overdue)
    return float(share * all_s + group.priority * _CUBE_S * overdue**3)


@inner
def _step(over_s: float, grace_s: float) -> float:
    """From 0 to 1. A tour's order varies, so its sources do not all overrun at the same moment."""
    return min(max(over_s / grace_s - 0.2, 0.0), 1.0)


@inner
def measure(
    work: Workload, last_s: Floats, region: int, visit: Estimate, later_s: float, notes: bool
) -> tuple[float, float, bool]:
    """The price of the lateness that a visit would end, were it so much later than estimated, the
    number of late sources, and whether any is new. If it ``notes``, this does `note_visit` too."""
    late_s, count, is_first, time_s = 0.0, 0.0, False, measured_s(work, visit) + later_s
    for number in range(work.regions[region].first, work.regions[region].stop):
        served = served_share(work, last_s, number, visit.start_s)
        if served > 0:
            group = work.groups[number]
            gap_s = time_s - last_s[number]
            late_s += _lateness_s(group, gap_s, served)
            count += served * group.size * (gap_s > group.cadence_s + group.grace_s)
            if served < 1:  # the rest may well need a pointing of their own
                late_s += _lateness_s(group, gap_s + _COVERED_S, 1 - served) + work.pointing_s / 2
            is_first |= group.in_first_pass and last_s[number] == group.since_s
            if notes:
                last_s[number] = time_s
    number = calibrator_of(work, region, visit.start_s)
    if number >= 0 and not work.regions[region].first <= number < work.regions[region].stop:
        time_s = visit.start_s + work.pointing_s + later_s
        late_s += _lateness_s(work.groups[number], time_s - last_s[number], 1.0)
        if notes:
            last_s[number] = time_s
    return late_s, count, is_first


@inner
def _is_barred(work: Workload, totals: Totals, visit: Estimate) -> bool:
    """Whether the slew to a visit would pass the Sun, or end on a wrap too short for the tour."""
    hazards, origin, goal = (
        work.hazards,
        (totals.az_deg, totals.el_deg),
        (visit.az_deg, visit.el_deg),
    )
    nearest_deg = nearest_turn(goal[0], origin[0])
    if (
        abs(nearest_deg - goal[0]) > 1
        and hazards.own_wrap_min_deg <= nearest_deg <= hazards.own_wrap_max_deg
    ):
        return True
    if hazards.sun_limit_deg == 0:
        return False
    sun = (
        hazards.sun_hour_angle_deg + (visit.start_s - visit.slew_s) * 360 / DAY,
        hazards.sun_dec_deg,
    )
    az_deg, el_deg = horizontal(sun[0], sun[1], hazards.latitude_deg)
    middle_deg, room_deg = (origin[0] + goal[0]) / 2, hazards.sun_limit_deg + 2
    return (
        min(origin[1], goal[1]) - room_deg < el_deg < max(origin[1], goal[1]) + room_deg
        and abs(nearest_turn(az_deg, middle_deg) - middle_deg)
        < abs(goal[0] - middle_deg) + room_deg
        # A pointing source that is itself so near has a stand-in, which may lie on either side.
        and separation_deg(az_deg, el_deg, goal[0], goal[1]) > room_deg
        and passes_sun(work.drives, origin, goal, sun, hazards.latitude_deg, hazards.sun_limit_deg)
    )


@inner
def next_visit(work: Workload, last_s: Floats, totals: Totals, region: int, step: int) -> Estimate:
    dish = DishState(totals.time_s, totals.az_deg, totals.el_deg)
    return estimate_visit(work, last_s, region, dish, LEEWAY if step else 0)


@inner
def add_visit(
    work: Workload, last_s: Floats, totals: Totals, region: int, step: int, notes: bool
) -> Totals:
    """The totals after one more visit. Their time is infinite if it is beyond the horizon."""
    visit = next_visit(work, last_s, totals, region, step)
    if visit.start_s > HORIZON_S:
        return Totals(np.inf, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    late_s, late_count, is_first = measure(work, last_s, region, visit, 0.0, notes)
    wait_s = max(0.0, visit.start_s - visit.slew_s - totals.time_s)
    # Later searches can still mend a distant fault, but the next visit is final.
    soon = _SOON / (1 + step)
    risk_s = max(0.0, SAFE_S - visit.left_s)
    if visit.start_s < _BARRED_WITHIN_S and _is_barred(work, totals, visit):
        risk_s += _BARRED_S
    return Totals(
        visit.after.time_s,
        visit.after.az_deg,
        visit.after.el_deg,
        totals.slew_s + visit.slew_s,
        totals.wait_s + wait_s,
        totals.late_s + late_s,
        totals.offsets_s + work.regions[region].offsets_s,
        totals.risk_s + risk_s * (1 + soon) + min(wait_s, 1800.0) * soon / 8,
        visit.after.time_s if is_first else totals.first_pass_s,
        totals.late_count + late_count,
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
            region = work.regions[group.region]
            work_s = region.quickest_s * region.each_share * group.size + work.pointing_s
            gap_s = HORIZON_S + DAY / 2 - group.since_s
            left_s += _UNDONE * work_s + _lateness_s(group, gap_s, 1.0)
            if group.in_first_pass:
                first_pass_s = HORIZON_S
    return left_s, _FIRST_PASS * first_pass_s


@compiled
def headed_by(region: int, order: Ints) -> Ints:
    """An order with its first visit to a region brought to the front."""
    headed, size, is_taken = np.empty(len(order) + 1, np.int64), 1, False
    headed[0] = region
    for other in order:
        if other == region and not is_taken:
            is_taken = True
        else:
            headed[size], size = other, size + 1
    return headed[: min(size, MOST_VISITS)]


@compiled
def costs(work: Workload, order: Ints, heads: Ints) -> Floats:
    """An order's `TERMS` and number of late measurements, with each of some regions at its head.

    A head of −1 leaves it as it is. Visits beyond the horizon do not count.
    """
    rows = np.empty((len(heads), len(TERMS) + 1))
    for row in range(len(heads)):
        last_s, totals = initial_state(work)[0], opening_totals(work)
        headed = order if heads[row] < 0 else headed_by(heads[row], order)
        for step in range(len(headed)):
            after = add_visit(work, last_s, totals, headed[step], step, True)
            if after.time_s == np.inf:
                break
            totals = after
        observing_s = totals.time_s - totals.slew_s - totals.wait_s
        spent_s = totals.slew_s, totals.wait_s, observing_s
        priced_s = totals.late_s, totals.offsets_s, totals.risk_s
        for column, value in enumerate(spent_s + priced_s + closing_s(work, last_s, totals)):
            rows[row, column] = value
        rows[row, -1] = totals.late_count
    return rows


def total_s(work: Workload, order: Ints) -> float:
    return float(costs(work, order, np.array([-1]))[0, :-1].sum())
