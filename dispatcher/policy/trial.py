"""Trying a visit out on a board: when it could start, what it would serve, and where it ends.

``last_s`` holds, for each cohort, when it was last measured in the future being tried.
"""

from typing import NamedTuple

import numpy as np

from dispatcher.planning.compiled import Ints, Records, allocating, compiled, inner
from dispatcher.planning.timetable import MINUTE_S, MINUTES
from dispatcher.policy.board import HORIZON_S, Board
from dispatcher.policy.cover import SLOT_S
from dispatcher.sky.geometry import Floats
from dispatcher.sky.slew import slew_s

LEEWAY = 90
"""Minutes by which a later visit of an order may miss its window; there is time to mend that."""


class Whereabouts(NamedTuple):
    """When the dish is next free, and where."""

    time_s: float
    az_deg: float
    el_deg: float


class Trial(NamedTuple):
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
    after: Whereabouts


@inner
def ready_s(cohort: Records, last_s: float) -> float:
    """When a cohort may next be measured."""
    waiting = cohort.is_new and last_s == cohort.since_s
    return float(cohort.held_s if waiting else max(cohort.held_s, last_s + cohort.rest_s))


@inner
def _slot(board: Board, time_s: float) -> int:
    return int((board.slot_s + time_s) * (1 / SLOT_S))


@inner
def clear_share(board: Board, cohort: int, time_s: float) -> float:
    """Beyond the horizon nothing is known of the Sun and Moon, so all counts as clear."""
    return float(board.clear[cohort, _slot(board, time_s)]) if time_s < HORIZON_S else 1.0


@inner
def served_share(board: Board, last_s: Floats, cohort: int, start_s: float) -> float:
    """How much of a cohort a visit to its region would measure."""
    if ready_s(board.cohorts[cohort], last_s[cohort]) > start_s:
        return 0.0
    return clear_share(board, cohort, start_s)


@inner
def earliest_s(board: Board, last_s: Floats, region: int, from_s: float) -> float:
    """When a region next has something that is ready, and clear of the Sun and Moon."""
    earliest = np.inf
    for cohort in range(board.regions[region].first, board.regions[region].stop):
        time_s = max(from_s, ready_s(board.cohorts[cohort], last_s[cohort]))
        while clear_share(board, cohort, time_s) == 0:
            time_s = (_slot(board, time_s) + 1) * SLOT_S - board.slot_s + 1.0
        earliest = min(earliest, time_s)
    return earliest


@inner
def _minute(board: Board, time_s: float) -> float:
    return board.minute + time_s * (1 / MINUTE_S)


@inner
def shut_for_s(board: Board, region: int, time_s: float) -> float:
    """About how long it is until a region's window next opens; 0 while it is open."""
    return float(board.entries[region, int(_minute(board, time_s)) % MINUTES].wait * MINUTE_S)


@inner
def _approach(board: Board, entry: Records, dish: Whereabouts) -> tuple[float, float]:
    """The slew to an entry's pointing, and the turns to add to its azimuths to be on that wrap."""
    turns_deg = 0.0
    for _ in range(1, entry.wraps):
        if dish.az_deg > entry.az_deg + turns_deg + 180:
            turns_deg += 360
    turn_deg = entry.az_deg + turns_deg - dish.az_deg
    return slew_s(board.drives, turn_deg, entry.el_deg - dish.el_deg), turns_deg


@inner
def _start(
    board: Board, region: int, dish: Whereabouts, from_s: float, leeway: int
) -> tuple[float, float, int]:
    """The soonest start from a time on, the slew before it, and its minute in the timetable.

    The slew depends on when the region is reached, and that on the slew, so this goes round.
    """
    start_s, slew, minute = from_s, 0.0, 0
    for attempt in range(8):
        minute = int(_minute(board, start_s))
        entry = board.entries[region, minute % MINUTES]
        # Whether the window is open before the dish could be there is beside the point.
        if attempt > 0 and entry.wait and -entry.left > min(leeway, entry.wait - 1):
            minute += entry.wait
            start_s = from_s = (minute + 0.1 - board.minute) * MINUTE_S
        slew, _ = _approach(board, board.entries[region, minute % MINUTES], dish)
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
def try_visit(board: Board, last_s: Floats, region: int, dish: Whereabouts, leeway: int) -> Trial:
    """The soonest visit to a region, waiting for it if need be.

    A window that closed no more than ``leeway`` minutes ago is taken to be open still.
    """
    start_s, slew, minute, share = max(dish.time_s, board.regions[region].opens_s), 0.0, 0, 0.0
    while share == 0:
        start_s = earliest_s(board, last_s, region, start_s)
        if start_s == np.inf:
            return Trial(0.0, np.inf, 0.0, 0.0, 0.0, 0.0, 0.0, Whereabouts(np.inf, 0.0, 0.0))
        start_s, slew, minute = _start(board, region, dish, start_s, leeway)
        for cohort in range(board.regions[region].first, board.regions[region].stop):
            share += board.cohorts[cohort].share * served_share(board, last_s, cohort, start_s)
    entry = board.entries[region, minute]
    _, turns_deg = _approach(board, entry, dish)
    # Fewer sources lie further apart, so each takes longer.
    scans_s = (entry.duration_s - board.pointing_s) * share * (1.25 - 0.25 * share)
    end_s = start_s + (board.pointing_s + scans_s + slew) * board.diode_factor - slew
    after = Whereabouts(end_s, entry.end_az_deg + turns_deg, np.float64(entry.end_el_deg))
    az_deg, el_deg = entry.az_deg + turns_deg, np.float64(entry.el_deg)
    tour_s, left_s = np.float64(entry.duration_s), entry.left * MINUTE_S
    return Trial(slew, start_s, az_deg, el_deg, share, tour_s, left_s, after)


@inner
def measured_s(board: Board, trial: Trial) -> float:
    """When a visit's sources are measured, on average."""
    return (trial.start_s + board.pointing_s + trial.after.time_s) / 2


@inner
def calibrator_of(board: Board, region: int, start_s: float) -> int:
    """The cohort of the calibrator that a visit would point on and measure, or −1."""
    cohort = int(board.regions[region].calibrator)
    return cohort if cohort >= 0 and clear_share(board, cohort, start_s) > 0 else -1


@inner
def make_visit(board: Board, last_s: Floats, region: int, trial: Trial) -> None:
    """Note in ``last_s`` what a visit measures."""
    for cohort in range(board.regions[region].first, board.regions[region].stop):
        if served_share(board, last_s, cohort, trial.start_s) > 0:
            last_s[cohort] = measured_s(board, trial)
    calibrator = calibrator_of(board, region, trial.start_s)
    if calibrator >= 0:
        last_s[calibrator] = trial.start_s + board.pointing_s


@allocating
def outset(board: Board) -> tuple[Floats, Whereabouts]:
    """The state from which every future starts."""
    last_s = np.empty(len(board.cohorts))
    for cohort in range(len(last_s)):
        last_s[cohort] = board.cohorts[cohort].since_s
    return last_s, Whereabouts(0.0, board.az_deg, board.el_deg)


@compiled
def first_trial(board: Board, region: int) -> Trial:
    """`try_visit`, from the board's own state."""
    last_s, dish = outset(board)
    return try_visit(board, last_s, region, dish, 0)


@compiled
def follow(board: Board, order: Ints) -> Floats:
    """For each visit of an order: its start and end, and the azimuth and elevation it starts at."""
    last_s, dish = outset(board)
    steps = np.full((len(order), 4), np.inf)
    for step in range(len(order)):
        trial = try_visit(board, last_s, order[step], dish, LEEWAY if step else 0)
        if trial.start_s < np.inf:
            make_visit(board, last_s, order[step], trial)
            dish = trial.after
            steps[step, 0], steps[step, 1] = trial.start_s, dish.time_s
            steps[step, 2], steps[step, 3] = trial.az_deg, trial.el_deg
    return steps
