"""Improving an order of visits by simulated annealing.

Most changes to an order shift all the later visits, and push some out of their windows. So the
likeliest move exchanges runs of equal length between the same sidereal time on different days.
"""

from typing import NamedTuple

import numpy as np

from dispatcher.planning.compiled import Ints, allocating, compiled, inner
from dispatcher.planning.moves import below, copy_run, tolerance
from dispatcher.policy.board import Board
from dispatcher.policy.cost import Tally, add_visit, closing_s, opening_tally
from dispatcher.policy.south_first import MOST_VISITS
from dispatcher.policy.trial import shut_for_s
from dispatcher.sky.geometry import SIDEREAL_DAY_S, Floats
from dispatcher.units import HOUR

_COLD_S = 20.0
_HOPELESS_S = 1500.0  # an order that falls this far behind seldom catches up again
_TALLY = len(Tally._fields)


class Trace(NamedTuple):
    """The present order's state before each step, so that a changed one need not start afresh."""

    tallies: Floats
    last_s: Floats
    scratch_s: Floats


class Change(NamedTuple):
    first: int
    """The first step that differs; −1 if the move came to nothing."""
    same_from: int
    """From this step on, the same visits have been made, and the same remain."""
    size: int


@compiled
def anneal(board: Board, start: Ints, moves: int, hot_s: float, seed: int) -> Ints:
    """The cheapest order found in so many moves, cooling from a temperature in seconds."""
    np.random.seed(seed)
    order, trial, best = np.empty((3, MOST_VISITS), np.int64)
    trace = _new_trace(board)
    size = copy_run(start, 0, len(start), False, order, 0)
    cost_s, size = _retrace(board, order, 0, size, trace)
    best_s, best_size = cost_s, copy_run(order, 0, size, False, best, 0)
    temperature_s, cooling = hot_s, (_COLD_S / hot_s) ** (1 / moves)
    for _ in range(moves):
        temperature_s *= cooling
        change = _propose(board, order, size, trace, trial)
        if change.first < 0:
            continue
        allowed_s = tolerance(temperature_s)
        if _changed_cost_s(board, trial, change, trace, size, allowed_s) < cost_s + allowed_s:
            copy_run(trial, change.first, change.size, False, order, change.first)
            cost_s, size = _retrace(board, order, change.first, change.size, trace)
            if cost_s < best_s:
                best_s, best_size = cost_s, copy_run(order, 0, size, False, best, 0)
    return best[:best_size]


@allocating
def _new_trace(board: Board) -> Trace:
    steps, cohorts = MOST_VISITS + 1, len(board.cohorts)
    trace = Trace(np.empty((steps, _TALLY)), np.empty((steps, cohorts)), np.empty(cohorts))
    for cohort in range(cohorts):
        trace.scratch_s[cohort] = board.cohorts[cohort].since_s
    _save(trace, 0, opening_tally(board))
    return trace


@inner
def _save(trace: Trace, step: int, tally: Tally) -> None:
    for column in range(_TALLY):
        trace.tallies[step, column] = tally[column]
    for cohort in range(len(trace.scratch_s)):
        trace.last_s[step, cohort] = trace.scratch_s[cohort]


@inner
def _tally(trace: Trace, step: int) -> Tally:
    row = trace.tallies[step]
    return Tally(row[0], row[1], row[2], row[3], row[4], row[5], row[6], row[7])


@inner
def _restore(trace: Trace, step: int) -> Tally:
    for cohort in range(len(trace.scratch_s)):
        trace.scratch_s[cohort] = trace.last_s[step, cohort]
    return _tally(trace, step)


@inner
def _spent_s(tally: Tally) -> float:
    return tally.time_s + tally.late_s + tally.risk_s


@inner
def _total_s(board: Board, trace: Trace, tally: Tally) -> float:
    left_s, first_pass_s = closing_s(board, trace.scratch_s, tally)
    return _spent_s(tally) + left_s + first_pass_s


@inner
def _retrace(board: Board, order: Ints, first: int, size: int, trace: Trace) -> tuple[float, int]:
    """Bring the trace up to date; return the order's cost, and its size within the horizon."""
    tally = _restore(trace, first)
    for step in range(first, size):
        after = add_visit(board, trace.scratch_s, tally, order[step], step)
        if after.time_s == np.inf:
            return _total_s(board, trace, tally), step
        tally = after
        _save(trace, step + 1, tally)
    return _total_s(board, trace, tally), size


@inner
def _changed_cost_s(
    board: Board, order: Ints, change: Change, trace: Trace, old_size: int, allowed_s: float
) -> float:
    """A changed order's cost; infinite as soon as it is hopeless, which most soon are."""
    tally, behind_s = _restore(trace, change.first), allowed_s + _HOPELESS_S
    most_wait_s = _tally(trace, old_size).wait_s + behind_s + HOUR / 2
    if change.size > old_size:  # a visit more may be worth any wait
        most_wait_s = np.inf
    for step in range(change.first, change.size):
        after = add_visit(board, trace.scratch_s, tally, order[step], step)
        if after.time_s == np.inf:
            break
        tally = after
        if tally.wait_s > most_wait_s:
            return np.inf
        if step + 1 >= change.same_from:
            old = _tally(trace, step + 1)
            if _spent_s(tally) > _spent_s(old) + behind_s:
                return np.inf
    return _total_s(board, trace, tally)


@inner
def _propose(board: Board, order: Ints, size: int, trace: Trace, trial: Ints) -> Change:
    """Write a changed order into ``trial``."""
    kind = below(100)
    if kind < 6 or size < 2:
        region = _neglected_region(board, trace, size)
        step = _open_step(board, trace, size, region)
        return _replace(order, size, step, min(step + (kind < 2), size), region, trial)
    a = below(size)
    if kind < 9:
        return _replace(order, size, a, a + 1, -1, trial)
    if kind < 30:  # move a short run to where it is open
        b = min(a + 1 + below(2) * below(3), size)
        c = d = _open_step(board, trace, size, order[a])
    elif kind < 45:  # swap two visits
        b, c = a + 1, _open_step(board, trace, size, order[a])
        d = c + 1
    elif kind < 60:  # shuffle a few that are close in time
        b = a + 1 + below(3)
        c = b + below(3)
        d = c + 1 + below(3)
    else:
        b = min(a + 1 + below(4 if below(3) else 24), size)
        c, d = _run_on_another_day(trace, size, a, b)
    if c < a:
        a, b, c, d = c, d, a, b
    return _exchange(order, size, a, b, c, d, kind < 60, trial)


@inner
def _replace(order: Ints, size: int, first: int, stop: int, region: int, trial: Ints) -> Change:
    """Take out a run, which may be empty, and put in a visit, unless ``region`` is −1."""
    at = first + (region >= 0)
    if at + size - stop > MOST_VISITS:
        return Change(-1, 0, 0)
    trial[first] = region
    return Change(first, MOST_VISITS + 1, copy_run(order, stop, size, False, trial, at))


@inner
def _exchange(
    order: Ints, size: int, a: int, b: int, c: int, d: int, may_flip: bool, trial: Ints
) -> Change:
    """Let ``order[a:b]`` and ``order[c:d]`` change places."""
    if a < 0 or b > c or d > size:
        return Change(-1, 0, 0)
    at = copy_run(order, c, d, may_flip and below(2) == 0, trial, a)
    at = copy_run(order, b, c, False, trial, at)
    at = copy_run(order, a, b, may_flip and below(2) == 0, trial, at)
    return Change(a, d, copy_run(order, d, size, False, trial, at))


@inner
def _neglected_region(board: Board, trace: Trace, size: int) -> int:
    """A random region; most likely one that the order leaves out, or leaves overdue."""
    number = 0
    for _ in range(40):
        number = below(len(board.cohorts))
        cohort, last_s = board.cohorts[number], trace.last_s[size, number]
        overdue = last_s + cohort.interval_s < _tally(trace, size).time_s
        if cohort.is_wanted and (overdue or last_s == cohort.since_s):
            break
    return int(board.cohorts[number].region)


@inner
def _open_step(board: Board, trace: Trace, size: int, region: int) -> int:
    """A random step; most likely one at which a region is open, or nearly."""
    step = 0
    for _ in range(12):
        step = below(size + 1)
        if shut_for_s(board, region, _tally(trace, step).time_s) < HOUR / 3:
            break
    return step


@inner
def _run_on_another_day(trace: Trace, size: int, first: int, stop: int) -> tuple[int, int]:
    """A run about as long as a given one, and at about its sidereal time; −1 if there is none."""
    start_s, end_s = _tally(trace, first).time_s, _tally(trace, stop).time_s
    time_s = start_s + SIDEREAL_DAY_S * (1 + below(2)) * (1 - 2 * below(2))
    time_s += (np.random.random() - 0.5) * 3 * HOUR * below(2)
    if not -HOUR < time_s < _tally(trace, size).time_s + HOUR:
        return -1, -1
    other = _step_at(trace, size, time_s)
    return other, _step_at(trace, size, _tally(trace, other).time_s + end_s - start_s)


@inner
def _step_at(trace: Trace, size: int, time_s: float) -> int:
    """The step that begins nearest to a time."""
    low, high = 0, size
    while high - low > 1:
        middle = (low + high) // 2
        if _tally(trace, middle).time_s <= time_s:
            low = middle
        else:
            high = middle
    return low if 2 * time_s < _tally(trace, low).time_s + _tally(trace, high).time_s else high
