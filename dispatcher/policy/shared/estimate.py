"""Estimating a visit: when it could start, what it would serve, and where it ends.

``last_s`` holds, for each group, when it was last measured in the future being tried.
"""

from typing import NamedTuple

import numpy as np

from dispatcher.planning.compiled import Ints, Records, allocating, compiled, inner
from dispatcher.planning.timetable import MINUTE_S, MINUTES
from dispatcher.policy.shared.avoidance import SLOT_S
from dispatcher.policy.shared.workload import HORIZON_S, Workload
from dispatcher.sky.geometry import Floats
from dispatcher.sky.slew import slew_s

LEEWAY = 90
"""Minutes by which a later visit of an order that is only listed may miss its window."""

_CLOSING_S = 120.0  # a visit is planned to end this long before maintenance begins


class DishState(NamedTuple):
    """When the dish is next free, and where."""

    time_s: float
    az_deg: float
    el_deg: float


class Estimate(NamedTuple):
    slew_s: float
    start_s: float
    """When the pointing would start; infinite if the region has nothing to measure, ever."""
    az_deg: float
    el_deg: float
    share: float
    """How much of the region would be measured."""
    tour_s: float
    """What the whole region would take at that hour angle."""
    left_s: float
    """How long the window stays open after the start."""
    after: DishState


@inner
def ready_s(group: Records, last_s: float, rest_s: float) -> float:
    """When a group has rested for so long, and is not held."""
    waiting = group.is_new and last_s == group.since_s
    return float(group.held_s if waiting else max(group.held_s, last_s + rest_s))


@inner
def _slot(work: Workload, time_s: float) -> int:
    return int((work.slot_s + time_s) * (1 / SLOT_S))


@inner
def clear_share(work: Workload, group: int, time_s: float) -> float:
    """Beyond the horizon nothing is known of the Sun and Moon, so all counts as clear."""
    return float(work.clear[group, _slot(work, time_s)]) if time_s < HORIZON_S else 1.0


@inner
def served_share(work: Workload, last_s: Floats, group: int, start_s: float) -> float:
    """How much of a group a visit to its region would measure."""
    if ready_s(work.groups[group], last_s[group], work.groups[group].along_s) > start_s:
        return 0.0
    return clear_share(work, group, start_s)


@inner
def earliest_s(work: Workload, last_s: Floats, region: int, from_s: float) -> float:
    """When a region next has something that is ready, and clear of the Sun and Moon."""
    earliest = np.inf
    for group in range(work.regions[region].first, work.regions[region].stop):
        time_s = max(from_s, ready_s(work.groups[group], last_s[group], work.groups[group].rest_s))
        while clear_share(work, group, time_s) == 0:
            time_s = (_slot(work, time_s) + 1) * SLOT_S - work.slot_s + 1.0
        earliest = min(earliest, time_s)
    return earliest


@inner
def _minute(work: Workload, time_s: float) -> float:
    return work.minute + time_s * (1 / MINUTE_S)


@inner
def entry_at(work: Workload, region: int, time_s: float) -> Records:
    return work.entries[region, int(_minute(work, time_s)) % MINUTES]


@inner
def scans_s(work: Workload, entry: Records, share: float) -> float:
    """For a share of a region's tour. Fewer sources lie further apart, so each takes longer."""
    return float((entry.duration_s - work.pointing_s) * share * (1.25 - 0.25 * share))


@inner
def shut_for_s(work: Workload, region: int, time_s: float) -> float:
    """About how long it is until a region's window next opens; 0 while it is open."""
    return float(entry_at(work, region, time_s).wait * MINUTE_S)


@inner
def _approach(work: Workload, entry: Records, dish: DishState) -> tuple[float, float]:
    """The slew to an entry's pointing, and the turns to add to its azimuths to be on that wrap."""
    turns_deg = 0.0
    for _ in range(1, entry.wraps):
        if dish.az_deg > entry.az_deg + turns_deg + 180:
            turns_deg += 360
    turn_deg = entry.az_deg + turns_deg - dish.az_deg
    return slew_s(work.drives, turn_deg, entry.el_deg - dish.el_deg), turns_deg


@inner
def reopens_s(work: Workload, start_s: float, end_s: float) -> float:
    """The end of the first maintenance window that a span runs into; −inf if there is none."""
    for window in range(len(work.closed_s)):
        if work.closed_s[window, 0] < end_s + _CLOSING_S and start_s < work.closed_s[window, 1]:
            return float(work.closed_s[window, 1])
    return -np.inf


@inner
def _start(
    work: Workload, region: int, dish: DishState, from_s: float, leeway: int
) -> tuple[float, float, int]:
    """The soonest start from a time on, the slew before it, and its minute in the timetable.

    The slew depends on when the region is reached, and that on the slew, so this goes round.
    """
    start_s, slew, minute = from_s, 0.0, 0
    for attempt in range(8):
        minute = int(_minute(work, start_s))
        entry = work.entries[region, minute % MINUTES]
        # Whether the window is open before the dish could be there is beside the point.
        if attempt > 0 and entry.wait and -entry.left > min(leeway, entry.wait - 1):
            minute += entry.wait
            start_s = from_s = (minute + 0.1 - work.minute) * MINUTE_S
        slew, _ = _approach(work, work.entries[region, minute % MINUTES], dish)
        arrival_s = max(from_s, dish.time_s + slew)
        is_settled = abs(arrival_s - start_s) < MINUTE_S / 2 or (
            attempt > 3 and arrival_s < start_s
        )
        if attempt > 0 and is_settled:
            break
        start_s = arrival_s
    if start_s > from_s:  # the dish is slewing all the while, not waiting
        slew = start_s - dish.time_s
    return start_s, slew, minute % MINUTES


@inner
def estimate_visit(
    work: Workload, last_s: Floats, region: int, dish: DishState, leeway: int
) -> Estimate:
    """The soonest visit to a region, waiting for it if need be.

    A window that closed no more than ``leeway`` minutes ago is taken to be open still.
    """
    while True:
        visit = _soonest(work, last_s, region, dish, leeway)
        open_s = reopens_s(work, visit.start_s - visit.slew_s, visit.after.time_s)
        if open_s <= dish.time_s:
            return visit
        dish, leeway = DishState(open_s, dish.az_deg, dish.el_deg), 0


@inner
def _soonest(work: Workload, last_s: Floats, region: int, dish: DishState, leeway: int) -> Estimate:
    start_s, slew, minute, size = max(dish.time_s, work.regions[region].opens_s), 0.0, 0, 0.0
    while size == 0:
        start_s = earliest_s(work, last_s, region, start_s)
        if start_s == np.inf:
            return Estimate(0.0, np.inf, 0.0, 0.0, 0.0, 0.0, 0.0, DishState(np.inf, 0.0, 0.0))
        start_s, slew, minute = _start(work, region, dish, start_s, leeway)
        for group in range(work.regions[region].first, work.regions[region].stop):
            size += work.groups[group].size * served_share(work, last_s, group, start_s)
    entry, share = work.entries[region, minute], size * work.regions[region].each_share
    _, turns_deg = _approach(work, entry, dish)
    end_s = (
        start_s + (work.pointing_s + scans_s(work, entry, share) + slew) * work.diode_factor - slew
    )
    after = DishState(end_s, entry.end_az_deg + turns_deg, np.float64(entry.end_el_deg))
    az_deg, el_deg = entry.az_deg + turns_deg, np.float64(entry.el_deg)
    tour_s, left_s = np.float64(entry.duration_s), entry.left * MINUTE_S
    return Estimate(slew, start_s, az_deg, el_deg, share, tour_s, left_s, after)


@inner
def measured_s(work: Workload, visit: Estimate) -> float:
    """When a visit's sources are measured, on average."""
    return (visit.start_s + work.pointing_s + visit.after.time_s) / 2


@inner
def calibrator_of(work: Workload, region: int, start_s: float) -> int:
    """The group of the calibrator that a visit would point on and measure, or −1."""
    group = int(work.regions[region].calibrator)
    return group if group >= 0 and clear_share(work, group, start_s) > 0 else -1


@inner
def note_visit(work: Workload, last_s: Floats, region: int, visit: Estimate) -> None:
    """Note in ``last_s`` what a visit measures."""
    for group in range(work.regions[region].first, work.regions[region].stop):
        if served_share(work, last_s, group, visit.start_s) > 0:
            last_s[group] = measured_s(work, visit)
    calibrator = calibrator_of(work, region, visit.start_s)
    if calibrator >= 0:
        last_s[calibrator] = visit.start_s + work.pointing_s


@allocating
def initial_state(work: Workload) -> tuple[Floats, DishState]:
    """The state from which every future starts."""
    last_s = np.empty(len(work.groups))
    for group in range(len(last_s)):
        last_s[group] = work.groups[group].since_s
    return last_s, DishState(0.0, work.az_deg, work.el_deg)


@compiled
def first_estimate(work: Workload, region: int) -> Estimate:
    """`estimate_visit`, from the workload's own state."""
    last_s, dish = initial_state(work)
    return estimate_visit(work, last_s, region, dish, 0)


@compiled
def follow(work: Workload, order: Ints, leeway: int) -> Floats:
    """For each visit of an order: its start and end, and the azimuth and elevation it starts at.

    All but the first may miss their windows by ``leeway`` minutes.
    """
    last_s, dish = initial_state(work)
    steps = np.full((len(order), 4), np.inf)
    for step in range(len(order)):
        visit = estimate_visit(work, last_s, order[step], dish, leeway if step else 0)
        if visit.start_s < np.inf:
            note_visit(work, last_s, order[step], visit)
            dish = visit.after
            steps[step, 0], steps[step, 1] = visit.start_s, dish.time_s
            steps[step, 2], steps[step, 3] = visit.az_deg, visit.el_deg
    return steps
