"""Improving an order of visits by simulated annealing.

Most changes to an order shift all the later visits, and push some out of their windows. So the
likeliest move exchanges runs of equal length between the same sidereal time on different days.
"""

import numpy as np

from dispatcher.planning.compiled import Ints, compiled, inner
from dispatcher.planning.moves import below, copy_run, tolerance
from dispatcher.policy.lookahead.trace import (
    Trace,
    changed_cost_s,
    exchange_guess_s,
    new_trace,
    retrace,
    rewind,
    totals_at,
)
from dispatcher.policy.shared.estimate import shut_for_s
from dispatcher.policy.shared.workload import MOST_VISITS, Workload
from dispatcher.sky.geometry import SIDEREAL_DAY_S
from dispatcher.units import HOUR

Change = tuple[int, int, int]
"""The first step that differs, the one from which the same visits remain, and the new size."""

_NO_CHANGE = (-1, 0, 0)
_NEVER_THE_SAME = MOST_VISITS + 1
_COLD_S = 20.0
_GUESS_ERROR_S = 100.0


@compiled
def anneal(work: Workload, start: Ints, moves: int, hot_s: float, seed: int) -> Ints:
    """The cheapest order found in so many moves, cooling from a temperature in seconds."""
    np.random.seed(seed)
    order, changed, best = np.empty((3, MOST_VISITS + 1), np.int64)
    trace = new_trace(work)
    cost_s, size = retrace(work, trace, order, 0, copy_run(start, 0, len(start), False, order, 0))
    best_s, best_size = cost_s, copy_run(order, 0, size, False, best, 0)
    temperature_s, cooling = hot_s, (_COLD_S / hot_s) ** (1 / moves)
    for _ in range(moves):
        temperature_s *= cooling
        allowed_s = tolerance(temperature_s)
        if size < 2 or below(100) < 6:
            change = _add_or_drop(work, trace, order, size, changed)
        else:
            change = _exchange(work, trace, order, size, changed, allowed_s)
        first, _, new_size = change
        if first < 0 or new_size > MOST_VISITS:
            continue
        rewind(work, trace, order, size, first)
        if changed_cost_s(work, trace, changed, change, size, allowed_s) < cost_s + allowed_s:
            rewind(work, trace, order, size, first)
            copy_run(changed, first, new_size, False, order, first)
            cost_s, size = retrace(work, trace, order, first, new_size)
            if cost_s < best_s:
                best_s, best_size = cost_s, copy_run(order, 0, size, False, best, 0)
    return best[:best_size]


@inner
def _add_or_drop(work: Workload, trace: Trace, order: Ints, size: int, changed: Ints) -> Change:
    """Write into ``changed`` an order with a visit more, a visit fewer, or one for another."""
    kind, region = below(10), below(len(work.regions))
    for _ in range(20 if kind >= 6 and work.regions[-1].one >= 0 else 0):
        if work.regions[region].one >= 0:
            return _share_or_part(work, order, size, region, changed)
        region = below(len(work.regions))
    if kind % 3 == 2 and size:
        first = below(size)
        if _is_only_visit(work, trace, order[first], first):
            return _NO_CHANGE
        return first, _NEVER_THE_SAME, copy_run(order, first + 1, size, False, changed, first)
    region = _neglected_region(work, trace, size)
    first = _open_step(work, trace, size, region)
    changed[first], stop = region, min(first + (kind == 0), size)
    return first, _NEVER_THE_SAME, copy_run(order, stop, size, False, changed, first + 1)


@inner
def _is_only_visit(work: Workload, trace: Trace, region: int, step: int) -> bool:
    """Whether some wanted group is measured at this step, and neither before nor after."""
    start_s, end_s = totals_at(trace, step).time_s, totals_at(trace, step + 1).time_s
    for number in range(work.regions[region].first, work.regions[region].stop):
        group = work.groups[number]
        is_first = group.is_wanted and trace.last_s[step, number] == group.since_s
        if is_first and group.size > 4 and start_s < trace.final_s[number] <= end_s:
            return True
    return False


@inner
def _share_or_part(work: Workload, order: Ints, size: int, shared: int, changed: Ints) -> Change:
    """Put a shared pointing in place of visits to its two regions, or those in place of it."""
    one, other = work.regions[shared].one, work.regions[shared].other
    if below(2):
        one, other = other, one
    step = _nearest_step(order, size, shared, 0)
    if step >= 0 and (below(2) or _nearest_step(order, size, one, 0) < 0):
        changed[step], changed[step + 1] = one, other
        return step, _NEVER_THE_SAME, copy_run(order, step + 1, size, False, changed, step + 2)
    kept = _nearest_step(order, size, one, below(size + 1))
    dropped = _nearest_step(order, size, other, kept)
    if kept < 0 or dropped < 0:
        return _NO_CHANGE
    at = first = min(kept, dropped)
    for step in range(first, size):
        if step != dropped:
            changed[at], at = shared if step == kept else order[step], at + 1
    return first, _NEVER_THE_SAME, at


@inner
def _nearest_step(order: Ints, size: int, region: int, near: int) -> int:
    """The visit to a region that is nearest to a step; −1 if there is none."""
    found = -1
    for step in range(size):
        if order[step] == region and (found < 0 or abs(step - near) < abs(found - near)):
            found = step
    return found


@inner
def _exchange(
    work: Workload, trace: Trace, order: Ints, size: int, changed: Ints, allowed_s: float
) -> Change:
    """Write into ``changed`` an order in which runs ``a:b`` and ``c:d`` have changed places."""
    kind, a = below(100), below(size)
    if kind < 35:  # move a short run to where it is open
        b = min(a + 1 + below(2) * below(3), size)
        c = d = _open_step(work, trace, size, order[a])
    elif kind < 60:  # swap two visits
        b, c = a + 1, _open_step(work, trace, size, order[a])
        d = c + 1
    elif kind < 85:  # shuffle a few that are close in time
        b = a + 1 + below(3)
        c = b + below(3)
        d = c + 1 + below(3)
    else:
        b = min(a + 1 + below(4 if below(6) else 24), size)
        c, d = _run_on_another_day(trace, size, a, b)
    if c < a:
        a, b, c, d = c, d, a, b
    if a < 0 or b > c or d > size or (b == c and (a == b or c == d)):
        return _NO_CHANGE
    start_s = totals_at(trace, a).time_s
    moved_s = start_s + totals_at(trace, d).time_s - totals_at(trace, b).time_s
    patience_s = HOUR + totals_at(trace, size).wait_s
    if a < b and shut_for_s(work, order[a], moved_s) > patience_s:
        return _NO_CHANGE
    if c < d and shut_for_s(work, order[c], start_s) > patience_s:
        return _NO_CHANGE
    flips = kind < 85 and below(2) == 0, kind < 85 and below(2) == 0
    if exchange_guess_s(work, trace, order, size, (a, b, c, d), flips) > allowed_s + _GUESS_ERROR_S:
        return _NO_CHANGE
    at = copy_run(order, c, d, flips[0], changed, a)
    at = copy_run(order, b, c, False, changed, at)
    at = copy_run(order, a, b, flips[1], changed, at)
    return a, d, copy_run(order, d, size, False, changed, at)


@inner
def _neglected_region(work: Workload, trace: Trace, size: int) -> int:
    """A random region; most likely one that the order leaves out, or leaves overdue."""
    number = 0
    for _ in range(40):
        number = below(len(work.groups))
        group, last_s = work.groups[number], trace.final_s[number]
        overdue = last_s + group.interval_s < totals_at(trace, size).time_s
        if group.is_wanted and (overdue or last_s == group.since_s):
            break
    return int(work.groups[number].region)


@inner
def _open_step(work: Workload, trace: Trace, size: int, region: int) -> int:
    """A random step; most likely one at which a region is open, or nearly."""
    step = 0
    for _ in range(12):
        step = below(size + 1)
        if shut_for_s(work, region, totals_at(trace, step).time_s) < HOUR / 3:
            break
    return step


@inner
def _run_on_another_day(trace: Trace, size: int, first: int, stop: int) -> tuple[int, int]:
    """A run about as long as a given one, and at about its sidereal time; −1 if there is none."""
    start_s, end_s = totals_at(trace, first).time_s, totals_at(trace, stop).time_s
    time_s = start_s + SIDEREAL_DAY_S * (1 + below(2)) * (1 - 2 * below(2))
    time_s += (np.random.random() - 0.5) * 3 * HOUR * below(2)
    if not -HOUR < time_s < totals_at(trace, size).time_s + HOUR:
        return -1, -1
    other = _step_at(trace, size, time_s)
    return other, _step_at(trace, size, totals_at(trace, other).time_s + end_s - start_s)


@inner
def _step_at(trace: Trace, size: int, time_s: float) -> int:
    """The step that begins nearest to a time."""
    low, high = 0, size
    while high - low > 1:
        middle = (low + high) // 2
        if totals_at(trace, middle).time_s <= time_s:
            low = middle
        else:
            high = middle
    return (
        low if 2 * time_s < totals_at(trace, low).time_s + totals_at(trace, high).time_s else high
    )
