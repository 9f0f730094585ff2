"""The days ahead, by Lagrangian relaxation: a price on the dish's time stands for all competition.

Given a price for each hour, every due group finds its own series of visits by dynamic programming.
Prices then rise where the groups together ask for more time than there is. So a maintenance window
makes the days before it dear, and what can be done sooner is.

A group takes not only its cheapest series, but each in proportion to its weight. That makes demand
a smooth function of the prices, and puts a value on having a second chance.
"""

import math
from typing import NamedTuple

import numpy as np

from dispatcher.planning.compiled import compiled, inner
from dispatcher.policy.lookahead.choices import SPREAD_S, STEP_S, STEPS, Choices, choices_of, weight
from dispatcher.policy.shared.workload import Workload
from dispatcher.sky.geometry import Floats
from dispatcher.units import HOUR

_GAIN, _MOMENTUM = 0.125, 0.8  # more gain makes prices swing
LEAST_PRICE, _MOST_PRICE = 1.0, 40.0
_UNLIKELY = 1e-4
_RANGE = 1e100  # sums of weights are kept between this and its reciprocal
_STOP_STEPS = round(3 * HOUR / STEP_S)  # the usual length of a weather stop
_BEARABLE_S = 20_000.0  # about a day's delay to a region; to guard against less wastes slews


class Future(NamedTuple):
    """The cost of what is to come, at some prices. The tables have a column for each step."""

    prices: Floats
    """Of a second of the dish's time."""
    paid_s: Floats
    """The price of all the dish's time until then."""
    waiting_s: Floats
    """For each group, the cost of all its visits and lateness, if it has had no visit by then."""
    visited_s: Floats
    """The cost of what follows a visit that begins then."""
    stop_risk_s: Floats
    """The price of the chance that a stop comes first, if its next visit is left until then."""
    lead_s: Floats
    credit: Floats
    """These two are as in `Choices`."""


class _Series(NamedTuple):
    """One group's weights for each step, with the dish's time priced in."""

    first: Floats
    """Of waiting for a first visit then, and making it."""
    later: Floats
    """Of making a later visit then."""
    before: Floats
    """Of all the series that lead up to a later visit then."""
    after: Floats
    """Of all the series that can follow a visit then."""


@inner
def at_time(row: Floats, time_s: float) -> float:
    """A table's row, interpolated. It goes on straight past both ends."""
    steps = time_s * (1 / STEP_S)
    step = max(min(int(steps), len(row) - 2), 0)
    return float(row[step] + (steps - step) * (row[step + 1] - row[step]))


@compiled
def relaxed(work: Workload, guess: Floats, rounds: int) -> Future:
    """Adjust some prices for so many rounds, and cost each group's future at the result."""
    choices = choices_of(work)
    rows, tables = np.zeros((7, STEPS)), np.zeros((3, len(work.groups), STEPS))
    series, demand, change = _Series(rows[0], rows[1], rows[2], rows[3]), rows[4], rows[5]
    future = Future(
        guess.copy(), rows[6], tables[0], tables[1], tables[2], choices.lead_s, choices.credit
    )
    for left in range(rounds, -1, -1):
        for step in range(STEPS - 1):
            future.paid_s[step + 1] = future.paid_s[step] + future.prices[step] * STEP_S
        for number in range(len(work.groups)):
            total = _sum_backwards(choices, number, future.paid_s, series)
            if left:
                _add_demand(choices, number, series, total, demand)
            else:
                _tabulate(choices, number, series, future)
                if work.stop_chance > 0:
                    _allow_for_stops(choices, number, series, future, work.stop_chance)
        if left:
            _adjust(future.prices, change, demand)
    return future


@inner
def _adjust(prices: Floats, change: Floats, demand: Floats) -> None:
    """Move each price towards where demand fills its step, and clear the demand."""
    for step in range(STEPS):
        excess, demand[step] = math.log(min(max(demand[step], 1 / 3), 3.0)), 0.0
        price = prices[step] + _MOMENTUM * change[step] + _GAIN * excess
        price = min(max(price, LEAST_PRICE), _MOST_PRICE)
        prices[step], change[step] = price, price - prices[step]


@inner
def _sum_backwards(choices: Choices, number: int, paid_s: Floats, series: _Series) -> float:
    """Fill in all but ``series.before``, and return the weight of all the group's series."""
    gap, total = choices.gap[number], choices.first[number, STEPS]
    for step in range(STEPS):
        series.after[step] = choices.last[number, step]
    for step in range(STEPS - 1, -1, -1):
        series.first[step] = series.later[step] = visit = choices.open[number, step]
        series.after[step] = min(max(series.after[step], 1 / _RANGE), _RANGE)
        if visit > 0:
            first, later = choices.first_steps[number, step], choices.later_steps[number, step]
            price = weight(at_time(paid_s, (step + later) * STEP_S) - paid_s[step])
            series.later[step] *= price
            if first != later:
                price = weight(at_time(paid_s, (step + first) * STEP_S) - paid_s[step])
            series.first[step] *= price * choices.first[number, step]
            total += series.first[step] * series.after[step]
            onward = series.later[step] * series.after[step]
            for earlier in range(np.uint64(step)):  # unsigned, or this would not be vectorised
                series.after[earlier] += onward * gap[np.uint64(step) - earlier]
    return float(total)


@inner
def _add_demand(
    choices: Choices, number: int, series: _Series, total: float, demand: Floats
) -> None:
    """Add the share of each step that a group is expected to take."""
    gap = choices.gap[number]
    for step in range(STEPS):
        series.before[step] = 0.0
    for step in range(STEPS):
        first, later = series.first[step] / total, series.before[step] * series.later[step]
        if (first + later) * series.after[step] > _UNLIKELY:
            _occupy(demand, step, choices.first_steps[number, step], first * series.after[step])
            _occupy(demand, step, choices.later_steps[number, step], later * series.after[step])
            rest = series.before[step:]
            for steps in range(len(rest)):
                rest[steps] += (first + later) * gap[steps]


@inner
def _occupy(demand: Floats, step: int, steps: float, chance: float) -> None:
    while steps > 0 and step < STEPS:
        demand[step] += chance * min(steps, 1.0)
        step, steps = step + 1, steps - 1


@inner
def _tabulate(choices: Choices, number: int, series: _Series, future: Future) -> None:
    later, waiting_s = choices.first[number, STEPS], np.inf
    for step in range(STEPS - 1, -1, -1):
        now = series.first[step] * series.after[step]
        if now > 0 or step == STEPS - 1 or series.first[step + 1] > 0:
            # A step stands for the half hour on either side, of which one has then gone by.
            waiting_s = choices.least_s[number] - SPREAD_S * math.log(later + now / 2)
        later += now
        future.waiting_s[number, step] = waiting_s
        future.visited_s[number, step] = -SPREAD_S * math.log(series.after[step])


@inner
def _allow_for_stops(
    choices: Choices, number: int, series: _Series, future: Future, chance: float
) -> None:
    """Charge a group's next visit for each step before it in which a stop would cost it dearly.

    So one that is very late goes early in its window, and does not count on its last chance.
    """
    waiting_s, risk_s, total_s = future.waiting_s[number], future.stop_risk_s[number], 0.0
    for step in range(STEPS):
        risk_s[step] = total_s
        if series.first[step] > 0:
            series.first[step] *= weight(total_s)
        stake_s = waiting_s[min(step + _STOP_STEPS, STEPS - 1)] - waiting_s[step]
        total_s += chance * max(stake_s - _BEARABLE_S, 0.0)
    choices.first[number, STEPS] *= weight(total_s)
    _tabulate(choices, number, series, future)
