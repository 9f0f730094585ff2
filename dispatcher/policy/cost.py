"""What an order of visits costs: the time that it takes, and the lateness that it leaves.

The price of lateness rises ever more steeply, so it is always better to share a delay out than to
load it on to a few sources. Everything is in seconds of the dish's time.
"""

from typing import NamedTuple

import numpy as np

from dispatcher.planning.compiled import Ints, Records, compiled, inner
from dispatcher.policy.board import HORIZON_S, Board
from dispatcher.policy.trial import (
    LEEWAY,
    Trial,
    Whereabouts,
    calibrator_of,
    measured_s,
    outset,
    served_share,
    try_visit,
)
from dispatcher.sky.geometry import Floats
from dispatcher.units import DAY

TERMS = ("slewing", "waiting", "observing", "lateness", "tight windows", "left over", "first pass")

# Late by a share x of its interval, each source costs 900x + 900x², and its cohort 18000x³ more,
# so that before long even one straggler is worth a pointing of its own.
_LINEAR_S, _SQUARE_S, _CUBE_S = 900.0, 900.0, 18000.0
_COVERED_S = 1.25 * DAY  # the usual wait for a source that the Moon keeps out of a visit
_SAFE_S = 240.0  # a visit that starts any nearer to the end of its window might miss it
_SOON = 8.0  # how much more a risk matters in the next visit than in a distant one
_UNDONE = 2.0  # work left undone costs more than doing it
_FIRST_PASS = 3.0


class Tally(NamedTuple):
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
def opening_tally(board: Board) -> Tally:
    return Tally(0.0, board.az_deg, board.el_deg, 0.0, 0.0, 0.0, 0.0, 0.0)


@inner
def _lateness_s(cohort: Records, gap_s: float, share: float) -> float:
    if gap_s <= cohort.interval_s:
        return 0.0
    overdue = gap_s / cohort.interval_s - 1
    each_s = overdue * (_LINEAR_S + _SQUARE_S * overdue)
    return float(share * cohort.stake * each_s + cohort.priority * _CUBE_S * overdue**3)


@inner
def _measure(board: Board, last_s: Floats, region: int, trial: Trial) -> tuple[float, bool]:
    """`trial.make_visit`, which also gives the lateness ended, and if any of it was new."""
    late_s, is_first, time_s = 0.0, False, measured_s(board, trial)
    for number in range(board.regions[region].first, board.regions[region].stop):
        served = served_share(board, last_s, number, trial.start_s)
        if served > 0:
            cohort = board.cohorts[number]
            gap_s = time_s - last_s[number]
            late_s += _lateness_s(cohort, gap_s, served)
            if served < 1:  # the rest may well need a pointing of their own
                late_s += _lateness_s(cohort, gap_s + _COVERED_S, 1 - served) + board.pointing_s / 2
            is_first |= cohort.in_first_pass and last_s[number] == cohort.since_s
            last_s[number] = time_s
    number = calibrator_of(board, region, trial.start_s)
    if number >= 0:
        time_s = trial.start_s + board.pointing_s
        late_s += _lateness_s(board.cohorts[number], time_s - last_s[number], 1.0)
        last_s[number] = time_s
    return late_s, is_first


@inner
def add_visit(board: Board, last_s: Floats, tally: Tally, region: int, step: int) -> Tally:
    """The totals after one more visit. Their time is infinite if it is beyond the horizon."""
    dish = Whereabouts(tally.time_s, tally.az_deg, tally.el_deg)
    trial = try_visit(board, last_s, region, dish, LEEWAY if step else 0)
    if trial.start_s > HORIZON_S:
        return Tally(np.inf, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    late_s, is_first = _measure(board, last_s, region, trial)
    wait_s = max(0.0, trial.start_s - trial.slew_s - tally.time_s)
    # Later searches can still mend a distant fault, but the next visit is final.
    soon = _SOON / (1 + step)
    risk_s = max(0.0, _SAFE_S - trial.left_s) * (1 + soon) + min(wait_s, 1800.0) * soon / 8
    return Tally(
        trial.after.time_s,
        trial.after.az_deg,
        trial.after.el_deg,
        tally.slew_s + trial.slew_s,
        tally.wait_s + wait_s,
        tally.late_s + late_s,
        tally.risk_s + risk_s,
        trial.after.time_s if is_first else tally.first_pass_s,
    )


@inner
def closing_s(board: Board, last_s: Floats, tally: Tally) -> tuple[float, float]:
    """The last two of the `TERMS`, which depend on how the order leaves things."""
    left_s, first_pass_s = 0.0, tally.first_pass_s
    for number in range(len(last_s)):
        cohort = board.cohorts[number]
        if last_s[number] != cohort.since_s:
            left_s += _lateness_s(cohort, tally.time_s - last_s[number], 1.0)
        elif cohort.is_wanted:
            work_s = board.regions[cohort.region].quickest_s * cohort.share + board.pointing_s
            gap_s = HORIZON_S + DAY / 2 - cohort.since_s
            left_s += _UNDONE * work_s + _lateness_s(cohort, gap_s, 1.0)
            if cohort.in_first_pass:
                first_pass_s = HORIZON_S
    return left_s, _FIRST_PASS * first_pass_s


@compiled
def terms_s(board: Board, order: Ints) -> tuple[float, float, float, float, float, float, float]:
    """An order's `TERMS`. Visits beyond the horizon do not count."""
    last_s, tally = outset(board)[0], opening_tally(board)
    for step in range(len(order)):
        after = add_visit(board, last_s, tally, order[step], step)
        if after.time_s == np.inf:
            break
        tally = after
    left_s, first_pass_s = closing_s(board, last_s, tally)
    observing_s = tally.time_s - tally.slew_s - tally.wait_s
    return tally.slew_s, tally.wait_s, observing_s, tally.late_s, tally.risk_s, left_s, first_pass_s
