"""The quickest order in which to measure a field's sources.

The axes turn against the sky during a tour, so a slew's cost depends on when it is made. The
solvers work on ``costs[step, origin, goal]``, which takes each step's time from the best order so
far; `walk` then judges their answer on true times.
"""

from typing import NamedTuple

import numpy as np

from dispatcher.planning.compiled import Ints, allocating, compiled, inner
from dispatcher.planning.moves import below, copy_run, tolerance
from dispatcher.planning.track import Dish, Outset, Walk, locate, walk
from dispatcher.sky.ephemeris import Position
from dispatcher.sky.geometry import SIDEREAL_DEG_PER_S, Floats
from dispatcher.sky.slew import slew_s

EXACT_BELOW = 10
"""Smaller fields are solved exactly, and the rest annealed."""

_UNLAWFUL_S = 200.0  # the price of a scan outside the limits, and again of each degree outside
_DRIFT_S = 20.0  # a new order reaches each step at about the time of the old one
_NEIGHBOURS = 7
_COLD = 0.02


class Effort(NamedTuple):
    rounds: int
    moves_each: int
    """Annealing moves in a round, for each source."""
    heat: float
    """The first temperature, as a share of the mean slew to a near neighbour."""


AFRESH = Effort(4, 400, 0.3)
FROM_NEIGHBOUR = Effort(2, 300, 0.3)
POLISH = Effort(1, 100, 0.07)


def best_order(
    dish: Dish,
    field: Floats,
    order: Ints,
    outset: Outset,
    *,
    effort: Effort,
    seed: int,
    then: Position | None = None,
) -> tuple[Ints, Walk]:
    """Improve an order, which is never made worse.

    If the dish is to go on to ``then``, that slew counts too.
    """

    def cost_s(path: Walk) -> float:
        onward_s = slew_s(dish.drives, then[0] - path.az_deg, then[1] - path.el_deg) if then else 0
        return float(path.ends_s[-1] + onward_s + 10 * _UNLAWFUL_S * (~path.lawful).sum())

    best = latest = order, walk(dish, field, order, outset)
    for attempt in range(effort.rounds + 1 if len(order) > 2 else 0):
        if attempt == effort.rounds and best[1].lawful.all():
            break  # the extra round is for tours that press against a limit
        costs = step_costs(dish, field, outset, latest[1], *(then or (np.nan, np.nan)))
        if len(order) < EXACT_BELOW:
            order = exact_order(costs)
        else:
            moves = effort.moves_each * len(order)
            order = annealed_order(costs, order, moves, effort.heat, (seed + attempt) % 2**32)
        latest = order, walk(dish, field, order, outset)
        if cost_s(latest[1]) < cost_s(best[1]):
            best = latest
    return best


@compiled
def step_costs(
    dish: Dish, field: Floats, outset: Outset, path: Walk, then_az: float, then_el: float
) -> Floats:
    """Seconds of slewing for each possible step, with a penalty where its scan is unlawful."""
    size = len(field)
    costs = np.zeros((size, size, size))
    origin_az, origin_el = np.empty(size), np.empty(size)
    for row in range(size):
        origin_az[row], origin_el[row], _ = locate(dish, field, row, outset, path.ends_s[0])
    for step in range(1, size):
        end_az, end_el = np.empty(size), np.empty(size)
        for goal in range(size):
            az, el, before_deg = locate(dish, field, goal, outset, path.arrives_s[step])
            end_az[goal], end_el[goal], after_deg = locate(
                dish, field, goal, outset, path.ends_s[step]
            )
            outside_deg = max(before_deg, after_deg)
            if outside_deg > -(outset.slack_s + _DRIFT_S) * SIDEREAL_DEG_PER_S:
                late_s = path.ends_s[step] + outset.slack_s + _DRIFT_S
                for time_s in (path.arrives_s[step] - _DRIFT_S, late_s):
                    outside_deg = max(outside_deg, locate(dish, field, goal, outset, time_s)[2])
            extra_s = _UNLAWFUL_S * (1 + outside_deg) if outside_deg > 0 else 0.0
            if step == size - 1 and not np.isnan(then_az):
                extra_s += slew_s(dish.drives, then_az - end_az[goal], then_el - end_el[goal])
            for origin in range(size):
                turn_deg, tilt_deg = az - origin_az[origin], el - origin_el[origin]
                costs[step, origin, goal] = slew_s(dish.drives, turn_deg, tilt_deg) + extra_s
        origin_az, origin_el = end_az, end_el
    return costs


@compiled
def exact_order(costs: Floats) -> Ints:
    """The cheapest order, by Held and Karp's dynamic programme over the sets of rows visited."""
    size = len(costs)
    cheapest = np.full((1 << size, size), np.inf)
    came_from = np.zeros((1 << size, size), np.int64)
    cheapest[1, 0] = 0.0
    for visited in range(1, 1 << size, 2):
        step = 0
        for row in range(size):
            step += visited >> row & 1
        for origin in range(size):
            if cheapest[visited, origin] == np.inf:
                continue
            for goal in range(size):
                if not visited >> goal & 1:
                    cost = cheapest[visited, origin] + costs[step, origin, goal]
                    if cost < cheapest[visited | 1 << goal, goal]:
                        cheapest[visited | 1 << goal, goal] = cost
                        came_from[visited | 1 << goal, goal] = origin
    order = np.zeros(size, np.int64)
    visited, row = (1 << size) - 1, 0
    for last in range(size):
        if cheapest[visited, last] < cheapest[visited, row]:
            row = last
    for step in range(size - 1, 0, -1):
        order[step] = row
        visited, row = visited ^ 1 << row, came_from[visited, row]
    return order


@compiled
def annealed_order(costs: Floats, start: Ints, moves: int, heat: float, seed: int) -> Ints:
    """Simulated annealing, with moves that reverse or carry a run to join two near sources."""
    np.random.seed(seed)
    size = len(start)
    order, trial, best, step_of = start.copy(), start.copy(), start.copy(), start.copy()
    for step in range(size):
        step_of[order[step]] = step
    near, scale_s = _near_neighbours(costs[size // 2])
    temperature, cooling = heat * scale_s, (_COLD / heat) ** (1 / moves)
    above_best_s = 0.0
    for _ in range(moves):
        temperature *= cooling
        one = below(size)
        other = step_of[near[order[one], below(_NEIGHBOURS)]]
        first, stop = _join(order, trial, min(one, other), max(one, other))
        change_s = 0.0
        for step in range(first, min(stop + 1, size)):
            change_s += costs[step, trial[step - 1], trial[step]]
            change_s -= costs[step, order[step - 1], order[step]]
        if change_s > 8 * temperature or change_s > tolerance(temperature):
            copy_run(order, first, stop, False, trial, first)
            continue
        for step in range(first, stop):
            order[step], step_of[trial[step]] = trial[step], step
        above_best_s += change_s
        if above_best_s < -1e-9:
            above_best_s = 0.0
            copy_run(order, 0, size, False, best, 0)
    return best


@allocating
def _near_neighbours(costs: Floats) -> tuple[Ints, float]:
    """Each row's nearest others, and the mean slew to them."""
    size = len(costs)
    near, total_s = np.zeros((size, _NEIGHBOURS), np.int64), 0.0
    for goal in range(size):
        taken = np.zeros(size, np.bool_)
        taken[goal] = True
        for rank in range(_NEIGHBOURS):
            nearest = -1
            for origin in range(size):
                if not taken[origin] and (
                    nearest < 0 or costs[origin, goal] < costs[nearest, goal]
                ):
                    nearest = origin
            near[goal, rank], taken[nearest] = nearest, True
            total_s += costs[nearest, goal] - costs[goal, goal]
    return near, max(total_s / near.size, 1e-3)


@inner
def _join(order: Ints, trial: Ints, low: int, high: int) -> tuple[int, int]:
    """Write into ``trial`` an order in which two steps are adjacent; return the span changed.

    Every move makes two consecutive runs change places, and may reverse either.
    """
    size, kind = len(order), below(7)
    length = 1 + below(3 if below(3) else size)
    flip_left = flip_right = False
    if kind == 0:  # reverse all that follows the low step, up to the high one
        first, middle, stop, flip_right = low + 1, low + 1, high + 1, True
    elif kind == 1:  # reverse from the low step to just before the high one
        first, middle, stop, flip_right = max(low, 1), max(low, 1), high, True
    elif kind == 2:  # carry back a run that starts at the high step
        first, middle, stop = low + 1, high, min(high + length, size)
    elif kind == 3:  # carry back, reversed, a run that ends at the high step
        first, middle, stop, flip_right = low + 1, max(high + 1 - length, low + 1), high + 1, True
    elif kind == 4:  # carry forward a run that ends at the low step
        first, middle, stop = max(low + 1 - length, 1), low + 1, high
    elif kind == 5:  # carry forward, reversed, a run that starts at the low step
        first, middle, stop, flip_left = max(low, 1), min(max(low, 1) + length, high), high, True
    else:  # end the tour somewhere else
        first, middle, stop = low + 1, high, size
        flip_left, flip_right = below(2) == 0, below(2) == 0
    at = copy_run(order, middle, stop, flip_right, trial, first)
    copy_run(order, first, middle, flip_left, trial, at)
    return first, stop
