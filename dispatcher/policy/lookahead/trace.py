"""An order's state before each of its steps, so that a changed one need not be costed afresh."""

from typing import NamedTuple

import numpy as np

from dispatcher.planning.compiled import Ints, allocating, inner
from dispatcher.policy.lookahead.cost import (
    SAFE_S,
    Totals,
    add_visit,
    closing_s,
    measure,
    next_visit,
    opening_totals,
)
from dispatcher.policy.shared.estimate import initial_state
from dispatcher.policy.shared.workload import MOST_VISITS, Workload
from dispatcher.sky.geometry import Floats
from dispatcher.units import HOUR

_TOTALS = len(Totals._fields)
_NUDGE_S = HOUR / 2
_HOPE = 0.7  # a guess counts only this much of what a delay would cost
_HOPELESS_S = 1500.0  # an order that falls this far behind seldom catches up again


class Trace(NamedTuple):
    totals: Floats
    last_s: Floats
    """``last_s[step, group]``, kept only for the groups that the step's visit can serve."""
    slopes: Floats
    """Up to each step, the cost saved for each second sooner, and that added for each later."""
    final_s: Floats
    """``last_s`` at the order's end."""
    scratch_s: Floats


@allocating
def new_trace(work: Workload) -> Trace:
    """That of an empty order."""
    steps, final_s = MOST_VISITS + 1, initial_state(work)[0]
    last_s = np.empty((steps, len(final_s)))
    trace = Trace(np.empty((steps, _TOTALS)), last_s, np.zeros((steps, 2)), final_s, final_s.copy())
    _save(trace, 0, opening_totals(work))
    return trace


@inner
def _save(trace: Trace, step: int, totals: Totals) -> None:
    for column in range(_TOTALS):
        trace.totals[step, column] = totals[column]


@inner
def totals_at(trace: Trace, step: int) -> Totals:
    row = trace.totals[step]
    return Totals(row[0], row[1], row[2], row[3], row[4], row[5], row[6], row[7], row[8], row[9])


@inner
def _copy_served(work: Workload, region: int, source: Floats, target: Floats) -> None:
    for group in range(work.regions[region].first, work.regions[region].stop):
        target[group] = source[group]
    calibrator = work.regions[region].calibrator
    if calibrator >= 0:
        target[calibrator] = source[calibrator]


@inner
def rewind(work: Workload, trace: Trace, order: Ints, size: int, step: int) -> None:
    """Put the state before a step of the traced order into ``scratch_s``."""
    for group in range(len(trace.final_s)):
        trace.scratch_s[group] = trace.final_s[group]
    for undone in range(size - 1, step - 1, -1):
        _copy_served(work, order[undone], trace.last_s[undone], trace.scratch_s)


@inner
def _spent_s(totals: Totals) -> float:
    return totals.time_s + totals.late_s + totals.offsets_s + totals.risk_s


@inner
def _total_s(work: Workload, trace: Trace, totals: Totals) -> float:
    left_s, first_pass_s = closing_s(work, trace.scratch_s, totals)
    return _spent_s(totals) + left_s + first_pass_s


@inner
def retrace(work: Workload, trace: Trace, order: Ints, first: int, size: int) -> tuple[float, int]:
    """Trace on from a step rewound to; return the order's cost, and its size within the horizon."""
    totals, last_s = totals_at(trace, first), trace.scratch_s
    for step in range(first, size):
        region, before_s = order[step], trace.last_s[step]
        _copy_served(work, region, last_s, before_s)
        after = add_visit(work, last_s, totals, region, step, True)
        if after.time_s == np.inf:
            size = step
            break
        visit, late_s = (
            next_visit(work, before_s, totals, region, step),
            after.late_s - totals.late_s,
        )
        saved_s = late_s - measure(work, before_s, region, visit, -_NUDGE_S, False)[0]
        saved_s += min(max(0.0, SAFE_S - visit.left_s), _NUDGE_S)
        added_s = measure(work, before_s, region, visit, _NUDGE_S, False)[0] - late_s
        trace.slopes[step + 1, 0] = trace.slopes[step, 0] + saved_s / _NUDGE_S
        trace.slopes[step + 1, 1] = trace.slopes[step, 1] + added_s / _NUDGE_S
        totals = after
        _save(trace, step + 1, totals)
    for group in range(len(last_s)):
        trace.final_s[group] = last_s[group]
    return _total_s(work, trace, totals), size


@inner
def changed_cost_s(
    work: Workload,
    trace: Trace,
    order: Ints,
    span: tuple[int, int, int],
    old_size: int,
    allowed_s: float,
) -> float:
    """The cost of an order that differs from a step rewound to; infinite once it is hopeless.

    ``span`` is that step, the one from which the same visits remain as before, and its size.
    """
    first, same_from, size = span
    totals, behind_s = totals_at(trace, first), allowed_s + _HOPELESS_S
    most_wait_s = totals_at(trace, old_size).wait_s + behind_s + HOUR / 2
    if size > old_size:  # a visit more may be worth any wait
        most_wait_s = np.inf
    for step in range(first, size):
        after = add_visit(work, trace.scratch_s, totals, order[step], step, True)
        if after.time_s == np.inf:
            break
        totals = after
        if totals.wait_s > most_wait_s:
            return np.inf
        if (
            step + 1 >= same_from
            and _spent_s(totals) > _spent_s(totals_at(trace, step + 1)) + behind_s
        ):
            return np.inf
    return _total_s(work, trace, totals)


@inner
def exchange_guess_s(
    work: Workload,
    trace: Trace,
    order: Ints,
    size: int,
    runs: tuple[int, int, int, int],
    flips: tuple[bool, bool],
) -> float:
    """Roughly, and on the hopeful side, what it would add to let two runs change places.

    Only the runs and the visit after each are estimated again. All else merely shifts in time.
    """
    a, b, c, d = runs
    totals, most_wait_s = totals_at(trace, a), totals_at(trace, size).wait_s + HOUR / 2
    for first, stop, flip, is_rest in (
        (c, d, flips[0], False),
        (b, c, False, True),
        (a, b, flips[1], False),
        (d, size, False, True),
    ):
        for offset in range(min(stop - first, 1) if is_rest else stop - first):
            step = stop - 1 - offset if flip else first + offset
            at = step if is_rest else (a if first == c else d - b + a) + offset
            totals = add_visit(work, trace.last_s[step], totals, order[step], at, False)
            if totals.time_s == np.inf or totals.wait_s > most_wait_s:
                return np.inf
        if is_rest and stop > first + 1:
            totals = _shifted(trace, totals, first + 1, stop)
    return _spent_s(totals) - _spent_s(totals_at(trace, size))


@inner
def _shifted(trace: Trace, totals: Totals, first: int, stop: int) -> Totals:
    """The totals after a run of the traced order, if it is begun at another time."""
    before, after = totals_at(trace, first), totals_at(trace, stop)
    shift_s, wait_s = totals.time_s - before.time_s, after.wait_s - before.wait_s
    if shift_s < 0:
        change_s = max(shift_s, -_NUDGE_S) * (trace.slopes[stop, 0] - trace.slopes[first, 0])
    else:  # a wait takes up a delay
        shift_s = max(0.0, shift_s - wait_s)
        change_s = shift_s * (trace.slopes[stop, 1] - trace.slopes[first, 1]) * _HOPE
    priced_s = totals.late_s + _spent_s(after) - after.time_s - _spent_s(before) + before.time_s
    place = after.time_s + shift_s, after.az_deg, after.el_deg
    return Totals(
        *place, 0.0, totals.wait_s, priced_s + change_s, totals.offsets_s, totals.risk_s, 0.0, 0.0
    )
