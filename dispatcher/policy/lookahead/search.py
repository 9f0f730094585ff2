"""Improving an order of visits by simulated annealing.

Most changes to an order shift all the later visits, and push some out of their windows. So the
likeliest move exchanges runs of equal length between the same sidereal time on different days.
"""

from typing import NamedTuple

import numpy as np

from dispatcher.planning.compiled import Ints, allocating, compiled, inner
from dispatcher.planning.moves import below, copy_run, tolerance
from dispatcher.policy.lookahead.cost import Totals, add_visit, closing_s, opening_totals
from dispatcher.policy.shared.estimate import initial_state, shut_for_s
from dispatcher.policy.shared.workload import Workload
from dispatcher.policy.south_first import MOST_VISITS
from dispatcher.sky.geometry import SIDEREAL_DAY_S, Floats
from dispatcher.units import HOUR

_COLD_S = 20.0
_HOPELESS_S = 1500.0  # an order that falls this far behind seldom catches up again
_TOTALS = len(Totals._fields)


class Trace(NamedTuple):
    """The present order's state before each step, so that a changed one need not start afresh."""

    totals: Floats
    last_s: Floats
    scratch_s: Floats


class Change(NamedTuple):
    first: int
    """The first step that differs; −1 if the move came to nothing."""
    same_from: int
    """From this step on, the same visits have been made, and the same remain."""
    size: int


@compiled
def anneal(work: Workload, start: Ints, moves: int, hot_s: float, seed: int) -> Ints:
    """The cheapest order found in so many moves, cooling from a temperature in seconds."""
    np.random.seed(seed)
    order, changed, best = np.empty((3, MOST_VISITS), np.int64)
    trace = _new_trace(work)
    size = copy_run(start, 0, len(start), False, order, 0)
    cost_s, size = _retrace(work, order, 0, size, trace)
    best_s, best_size = cost_s, copy_run(order, 0, size, False, best, 0)
    temperature_s, cooling = hot_s, (_COLD_S / hot_s) ** (1 / moves)
    for _ in range(moves):
        temperature_s *= cooling
        change = _propose(work, order, size, trace, changed)
        if change.first < 0:
            continue
        allowed_s = tolerance(temperature_s)
        if _changed_cost_s(work, changed, change, trace, size, allowed_s) < cost_s + allowed_s:
            copy_run(changed, change.first, change.size, False, order, change.first)
            cost_s, size = _retrace(work, order, change.first, change.size, trace)
            if cost_s < best_s:
                best_s, best_size = cost_s, copy_run(order, 0, size, False, best, 0)
    return best[:best_size]


@allocating
def _new_trace(work: Workload) -> Trace:
    steps, groups = MOST_VISITS + 1, len(work.groups)
    trace = Trace(np.empty((steps, _TOTALS)), np.empty((steps, groups)), initial_state(work)[0])
    _save(trace, 0, opening_totals(work))
    return trace


@inner
def _save(trace: Trace, step: int, totals: Totals) -> None:
    for column in range(_TOTALS):
        trace.totals[step, column] = totals[column]
    for group in range(len(trace.scratch_s)):
        trace.last_s[step, group] = trace.scratch_s[group]


@inner
def _totals(trace: Trace, step: int) -> Totals:
    row = trace.totals[step]
    return Totals(row[0], row[1], row[2], row[3], row[4], row[5], row[6], row[7])


@inner
def _restore(trace: Trace, step: int) -> Totals:
    for group in range(len(trace.scratch_s)):
        trace.scratch_s[group] = trace.last_s[step, group]
    return _totals(trace, step)


@inner
def _spent_s(totals: Totals) -> float:
    return totals.time_s + totals.late_s + totals.risk_s


@inner
def _total_s(work: Workload, trace: Trace, totals: Totals) -> float:
    left_s, first_pass_s = closing_s(work, trace.scratch_s, totals)
    return _spent_s(totals) + left_s + first_pass_s


@inner
def _retrace(work: Workload, order: Ints, first: int, size: int, trace: Trace) -> tuple[float, int]:
    """Bring the trace up to date; return the order's cost, and its size within the horizon."""
    totals = _restore(trace, first)
    for step in range(first, size):
        after = add_visit(work, trace.scratch_s, totals, order[step], step)
        if after.time_s == np.inf:
            return _total_s(work, trace, totals), step
        totals = after
        _save(trace, step + 1, totals)
    return _total_s(work, trace, totals), size


@inner
def _changed_cost_s(
    work: Workload, order: Ints, change: Change, trace: Trace, old_size: int, allowed_s: float
) -> float:
    """A changed order's cost; infinite as soon as it is hopeless, which most soon are."""
    totals, behind_s = _restore(trace, change.first), allowed_s + _HOPELESS_S
    most_wait_s = _totals(trace, old_size).wait_s + behind_s + HOUR / 2
    if change.size > old_size:  # a visit more may be worth any wait
        most_wait_s = np.inf
    for step in range(change.first, change.size):
        after = add_visit(work, trace.scratch_s, totals, order[step], step)
        if after.time_s == np.inf:
            break
        totals = after
        if totals.wait_s > most_wait_s:
            return np.inf
        if step + 1 >= change.same_from:
            old = _totals(trace, step + 1)
            if _spent_s(totals) > _spent_s(old) + behind_s:
                return np.inf
    return _total_s(work, trace, totals)


@inner
def _propose(work: Workload, order: Ints, size: int, trace: Trace, changed: Ints) -> Change:
    """Write a changed order into ``changed``."""
    kind = below(100)
    if kind < 6 or size < 2:
        region = _neglected_region(work, trace, size)
        step = _open_step(work, trace, size, region)
        return _replace(order, size, step, min(step + (kind < 2), size), region, changed)
    a = below(size)
    if kind < 9:
        return _replace(order, size, a, a + 1, -1, changed)
    if kind < 30:  # move a short run to where it is open
        b = min(a + 1 + below(2) * below(3), size)
        c = d = _open_step(work, trace, size, order[a])
    elif kind < 45:  # swap two visits
        b, c = a + 1, _open_step(work, trace, size, order[a])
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
    return _exchange(order, size, a, b, c, d, kind < 60, changed)


@inner
def _replace(order: Ints, size: int, first: int, stop: int, region: int, changed: Ints) -> Change:
    """Take out a run, which may be empty, and put in a visit, unless ``region`` is −1."""
    at = first + (region >= 0)
    if at + size - stop > MOST_VISITS:
        return Change(-1, 0, 0)
    changed[first] = region
    return Change(first, MOST_VISITS + 1, copy_run(order, stop, size, False, changed, at))


@inner
def _exchange(
    order: Ints, size: int, a: int, b: int, c: int, d: int, may_flip: bool, changed: Ints
) -> Change:
    """Let ``order[a:b]`` and ``order[c:d]`` change places."""
    if a < 0 or b > c or d > size:
        return Change(-1, 0, 0)
    at = copy_run(order, c, d, may_flip and below(2) == 0, changed, a)
    at = copy_run(order, b, c, False, changed, at)
    at = copy_run(order, a, b, may_flip and below(2) == 0, changed, at)
    return Change(a, d, copy_run(order, d, size, False, changed, at))


@inner
def _neglected_region(work: Workload, trace: Trace, size: int) -> int:
    """A random region; most likely one that the order leaves out, or leaves overdue."""
    number = 0
    for _ in range(40):
        number = below(len(work.groups))
        group, last_s = work.groups[number], trace.last_s[size, number]
        overdue = last_s + group.interval_s < _totals(trace, size).time_s
        if group.is_wanted and (overdue or last_s == group.since_s):
            break
    return int(work.groups[number].region)


@inner
def _open_step(work: Workload, trace: Trace, size: int, region: int) -> int:
    """A random step; most likely one at which a region is open, or nearly."""
    step = 0
    for _ in range(12):
        step = below(size + 1)
        if shut_for_s(work, region, _totals(trace, step).time_s) < HOUR / 3:
            break
    return step


@inner
def _run_on_another_day(trace: Trace, size: int, first: int, stop: int) -> tuple[int, int]:
    """A run about as long as a given one, and at about its sidereal time; −1 if there is none."""
    start_s, end_s = _totals(trace, first).time_s, _totals(trace, stop).time_s
    time_s = start_s + SIDEREAL_DAY_S * (1 + below(2)) * (1 - 2 * below(2))
    time_s += (np.random.random() - 0.5) * 3 * HOUR * below(2)
    if not -HOUR < time_s < _totals(trace, size).time_s + HOUR:
        return -1, -1
    other = _step_at(trace, size, time_s)
    return other, _step_at(trace, size, _totals(trace, other).time_s + end_s - start_s)


@inner
def _step_at(trace: Trace, size: int, time_s: float) -> int:
    """The step that begins nearest to a time."""
    low, high = 0, size
    while high - low > 1:
        middle = (low + high) // 2
        if _totals(trace, middle).time_s <= time_s:
            low = middle
        else:
            high = middle
    return low if 2 * time_s < _totals(trace, low).time_s + _totals(trace, high).time_s else high
