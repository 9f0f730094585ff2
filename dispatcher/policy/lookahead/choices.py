"""When each due group could be visited in the coming days, if it had the dish to itself.

Time is in steps, and a visit begins as the dish sets off for it. Each choice has the weight
exp(−cost / `SPREAD_S`), so that the weight of a series of choices is their product.
"""

import math
from typing import NamedTuple

import numpy as np

from dispatcher.planning.compiled import Records, allocating, inner
from dispatcher.planning.timetable import MINUTE_S
from dispatcher.policy.lookahead.lateness import first_pass_s, lateness_s, visited_late_s
from dispatcher.policy.shared.estimate import clear_share, entry_at, ready_s, reopens_s, scans_s
from dispatcher.policy.shared.workload import HORIZON_S, Workload
from dispatcher.sky.geometry import Floats
from dispatcher.units import HOUR

STEP_S = HOUR
STEPS = round(HORIZON_S / STEP_S)

SAFE_S = 240.0
"""A visit that starts any nearer to the end of its window might miss it."""

SPREAD_S = 330.0
"""About how wrong the cost of a choice may be, so that one dearer by this much still counts."""

USUAL_SLEW_S = 220.0

_PRICE_BEYOND = 2.5  # of a second of the dish's time, after the horizon
_MOST_SPREADS = 250.0  # no cost counts as more, or products of weights would underflow


class Choices(NamedTuple):
    """The tables are ``[group, step]``. The dish's time is not in their weights."""

    open: Floats
    """The weight of a visit at a step: nil outside the window, and less if some are covered."""
    first: Floats
    """That of the wait for a first visit at a step. The last column is for none at all."""
    gap: Floats
    """That of so many steps between two visits."""
    last: Floats
    """That of the wait beyond the horizon, if a step's visit is the last before it."""
    first_steps: Floats
    """How long the first visit takes, if it is at a step."""
    later_steps: Floats
    least_s: Floats
    """For each group, a cost that is left out of all its `first` weights."""
    lead_s: Floats
    """The time from the beginning of a visit to its measurements."""
    credit: Floats
    """What each second of a gap is worth, since longer gaps mean fewer visits in the end."""


@inner
def weight(cost_s: float) -> float:
    return math.exp(-min(max(cost_s / SPREAD_S, -_MOST_SPREADS), _MOST_SPREADS))


@allocating
def choices_of(work: Workload) -> Choices:
    tables, rows = np.zeros((6, len(work.groups), STEPS + 1)), np.empty((3, len(work.groups)))
    choices = Choices(
        tables[0], tables[1], tables[2], tables[3], tables[4], tables[5], rows[0], rows[1], rows[2]
    )
    for number in range(len(work.groups)):
        group = work.groups[number]
        entry = entry_at(work, group.region, 0.0)
        own_s = scans_s(work, entry, group.size * work.regions[group.region].each_share)
        choices.lead_s[number] = USUAL_SLEW_S + work.pointing_s + own_s / 2
        usual_s = _visit_s(work, group, entry, group.usual_size)
        choices.credit[number] = _PRICE_BEYOND * usual_s / group.interval_s
        _weigh_visits(work, choices, number)
        _weigh_first(work, choices, number)
        _weigh_gaps(work, choices, number)
    return choices


@inner
def _visit_s(work: Workload, group: Records, entry: Records, size: float) -> float:
    own_s = scans_s(work, entry, size * work.regions[group.region].each_share)
    return float((own_s + group.pointings * (work.pointing_s + USUAL_SLEW_S)) * work.diode_factor)


@inner
def _weigh_visits(work: Workload, choices: Choices, number: int) -> None:
    group = work.groups[number]
    from_s = max(ready_s(group, group.since_s, group.rest_s), work.regions[group.region].opens_s)
    whole_s = 2 * choices.lead_s[number] - USUAL_SLEW_S - work.pointing_s
    for step in range(int(min(from_s / STEP_S + 0.5, STEPS)), STEPS):
        time_s = step * STEP_S
        entry = entry_at(work, group.region, time_s + USUAL_SLEW_S - STEP_S / 2)
        open_s = STEP_S - entry.wait * MINUTE_S if entry.wait else entry.left * MINUTE_S - SAFE_S
        clear = clear_share(work, number, time_s)
        if open_s > 0 and clear > 0 and reopens_s(work, time_s, time_s + whole_s) < time_s:
            choices.open[number, step] = min(open_s / STEP_S, 1.0)
            entry = entry_at(work, group.region, time_s + USUAL_SLEW_S)
            choices.first_steps[number, step] = _visit_s(work, group, entry, group.size) / STEP_S
            choices.later_steps[number, step] = (
                _visit_s(work, group, entry, group.usual_size) / STEP_S
            )


@inner
def _weigh_first(work: Workload, choices: Choices, number: int) -> None:
    group, first, credit = work.groups[number], choices.first[number], choices.credit[number]
    gap_s = max(HORIZON_S - group.since_s, group.interval_s)
    first[STEPS] = lateness_s(group, gap_s) + credit * (group.interval_s - gap_s)
    least_s = first[STEPS] = first[STEPS] + first_pass_s(group, gap_s + group.since_s)
    for step in range(STEPS):
        if choices.open[number, step] > 0:
            time_s = step * STEP_S + choices.lead_s[number]
            gap_s = time_s - group.since_s
            clear = clear_share(work, number, step * STEP_S)
            first[step] = visited_late_s(work, group, gap_s, clear) - credit * gap_s
            first[step] += first_pass_s(group, time_s)
            least_s = min(least_s, first[step])
    for step in range(STEPS + 1):
        if step == STEPS or choices.open[number, step] > 0:
            first[step] = weight(first[step] - least_s)
    choices.least_s[number] = least_s


@inner
def _weigh_gaps(work: Workload, choices: Choices, number: int) -> None:
    group, gap, credit = work.groups[number], choices.gap[number], choices.credit[number]
    shortest_s = max(min(group.rest_s, group.interval_s - STEP_S), STEP_S)
    for steps in range(math.ceil(min(shortest_s / STEP_S, STEPS + 1)), STEPS + 1):
        gap[steps] = weight(lateness_s(group, steps * STEP_S) - credit * steps * STEP_S)
    in_time = weight(lateness_s(group, group.interval_s))
    visit = weight(credit * group.interval_s)
    for step in range(STEPS):
        is_overdue = (STEPS - 1 - step) * STEP_S > group.interval_s
        choices.last[number, step] = gap[STEPS - 1 - step] * visit if is_overdue else in_time
