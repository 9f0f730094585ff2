"""Finding a cheap order of visits by beam search.

Orders grow by one visit at a time. Those that end in the same stage of the day compete, by their
cost so far and that of the future which they leave, and only the best few are continued.
"""

from typing import NamedTuple

import numpy as np

from dispatcher.planning.compiled import Ints, Records, allocating, compiled, inner
from dispatcher.policy.lookahead.choices import STEPS
from dispatcher.policy.lookahead.cost import all_pending_s, visit_cost
from dispatcher.policy.lookahead.relaxation import Future, at_time
from dispatcher.policy.lookahead.risk import risk_s
from dispatcher.policy.shared.estimate import (
    DishState,
    Estimate,
    earliest_s,
    estimate_visit,
    initial_state,
    note_visit,
    shut_for_s,
)
from dispatcher.policy.shared.workload import HORIZON_S, Workload
from dispatcher.sky.geometry import Floats
from dispatcher.units import MINUTE

_STAGE_S = 30 * MINUTE
_PATIENCE_S = 15 * MINUTE  # a wait so much longer than the shortest is not tried

_NODE = np.dtype(
    [
        ("cost_s", float),  # infinite for a place that no order has taken
        ("spent_s", float),  # the cost without what is pending
        ("parent", np.int64),  # the order without its last visit
        ("region", np.int64),
        ("key", np.int64),  # the same for all orders of the same visits
        ("time_s", float),
        ("az_deg", float),
        ("el_deg", float),
    ]
)


class _Beam(NamedTuple):
    """Each node is an order. They are kept stage by stage, and in each stage the cheapest first."""

    nodes: Records
    width: int
    until_s: float
    last_s: Floats
    """``[node, group]``."""
    waiting_s: Floats
    """``[node, step]``: the sum of `Future.waiting_s` over the groups that it has not visited."""


@compiled
def continued(work: Workload, future: Future, head: Ints, until_s: float, width: int) -> Ints:
    """An order, continued as cheaply as can be found until a time, or until nothing is left.

    It gains at most one visit for each stage, so an order of short visits ends sooner.
    """
    last_s, dish = initial_state(work)
    for region in head:
        visit = estimate_visit(work, last_s, region, dish, 0)
        if dish.time_s >= until_s or visit.start_s > HORIZON_S:
            return head
        note_visit(work, last_s, region, visit)
        dish = visit.after
    beam = _begun(work, future, last_s, dish, until_s, width)
    final = len(beam.nodes) - width
    for index in range(final):
        if beam.nodes[index].cost_s < np.inf:
            if index:
                _enter(work, future, beam, index)
            _branch(work, future, beam, index)
    order = np.empty(len(head) + final // width, np.int64)
    at, index = len(order), final
    while index:
        if beam.nodes[index].region >= 0:
            at -= 1
            order[at] = beam.nodes[index].region
        index = beam.nodes[index].parent
    for step in range(len(head)):
        order[at - len(head) + step] = head[step]
    return order[at - len(head) :]


@allocating
def _begun(
    work: Workload, future: Future, last_s: Floats, dish: DishState, until_s: float, width: int
) -> _Beam:
    size = (int(max(until_s - dish.time_s, 0.0) / _STAGE_S) + 2) * width
    nodes = np.zeros(size, _NODE)
    beam = _Beam(nodes, width, until_s, np.empty((size, len(last_s))), np.empty((size, STEPS)))
    for index in range(size):
        nodes[index].cost_s = np.inf
    nodes[0].cost_s, (nodes[0].time_s, nodes[0].az_deg, nodes[0].el_deg) = 0.0, dish
    for step in range(STEPS):
        beam.waiting_s[0, step] = 0.0
    for number in range(len(last_s)):
        beam.last_s[0, number] = last_s[number]
        for step in range(STEPS if last_s[number] == work.groups[number].since_s else 0):
            beam.waiting_s[0, step] += future.waiting_s[number, step]
    return beam


@inner
def _dish(node: Records) -> DishState:
    return DishState(node.time_s, node.az_deg, node.el_deg)


@inner
def _enter(work: Workload, future: Future, beam: _Beam, index: int) -> None:
    """Work out a node's rows from its parent's. Most nodes are displaced before they need any."""
    node, last_s, waiting_s = beam.nodes[index], beam.last_s[index], beam.waiting_s[index]
    before_s = beam.last_s[node.parent]
    for number in range(len(last_s)):
        last_s[number] = before_s[number]
    for step in range(STEPS):
        waiting_s[step] = beam.waiting_s[node.parent, step]
    visit = estimate_visit(work, last_s, node.region, _dish(beam.nodes[node.parent]), 0)
    note_visit(work, last_s, node.region, visit)
    for number in range(len(last_s)):
        if last_s[number] != before_s[number] == work.groups[number].since_s:
            for step in range(STEPS):
                waiting_s[step] -= future.waiting_s[number, step]


@inner
def _branch(work: Workload, future: Future, beam: _Beam, index: int) -> None:
    """Try after a node each visit that could begin about as soon as any."""
    node, last_s = beam.nodes[index], beam.last_s[index]
    dish, due_s = _dish(node), _due_again_s(work, last_s)
    soonest_s, is_found = dish.time_s, False
    while soonest_s < HORIZON_S and not is_found:
        latest_s, soonest_s = soonest_s + _PATIENCE_S, np.inf
        for region in range(len(work.regions)):
            # Three estimates of when the dish could set off, each better and slower than the last.
            from_s = dish.time_s + shut_for_s(work, region, dish.time_s)
            from_s = max(from_s, work.regions[region].opens_s)
            if from_s <= latest_s:
                from_s = earliest_s(work, last_s, region, from_s)
            if from_s <= latest_s:
                visit = estimate_visit(work, last_s, region, dish, 0)
                from_s = visit.start_s - visit.slew_s
                if from_s <= latest_s:
                    is_found = True
                    _try(work, future, beam, index, region, visit, due_s)
            soonest_s = min(soonest_s, from_s)
    if not is_found:
        cost_s = node.spent_s + all_pending_s(work, future, last_s, dish.time_s)
        _offer(beam.nodes[-beam.width :], (cost_s, cost_s), index, -1, node.key, dish)


@inner
def _due_again_s(work: Workload, last_s: Floats) -> float:
    """Until when nothing is pending for the groups that an order has visited."""
    due_s = np.inf
    for number in range(len(last_s)):
        if last_s[number] != work.groups[number].since_s:
            due_s = min(due_s, last_s[number] + work.groups[number].cadence_s - work.pointing_s)
    return due_s


@inner
def _try(
    work: Workload,
    future: Future,
    beam: _Beam,
    index: int,
    region: int,
    visit: Estimate,
    due_s: float,
) -> None:
    """Offer a node's order, with one more visit, to the stage in which that ends."""
    node, last_s, end_s = beam.nodes[index], beam.last_s[index], visit.after.time_s
    added = visit_cost(work, future, last_s, _dish(node), region, visit)
    pending_s = at_time(beam.waiting_s[index], end_s)
    if end_s > due_s:
        pending_s = all_pending_s(work, future, last_s, end_s)
    spent_s, pending_s = node.spent_s + added.total_s, pending_s - added.relief_s
    first = len(beam.nodes) - beam.width
    if end_s < beam.until_s:
        stage = max(int((end_s - beam.nodes[0].time_s) / _STAGE_S), index // beam.width + 1)
        first = min(stage * beam.width, first)
    rivals = beam.nodes[first : first + beam.width]
    if spent_s + pending_s < rivals[-1].cost_s:
        spent_s += risk_s(work, _dish(node), region, visit)
        _offer(rivals, (spent_s + pending_s, spent_s), index, region, node.key, visit.after)


@inner
def _offer(
    rivals: Records,
    costs_s: tuple[float, float],
    parent: int,
    region: int,
    key: int,
    dish: DishState,
) -> None:
    """Keep the cheapest in order. Of those with the same visits and the same last, keep one."""
    place, key = 0, key + (region + 2) ** 5
    while place < len(rivals) - 1 and (rivals[place].key != key or rivals[place].region != region):
        place += 1
    if costs_s[0] < rivals[place].cost_s:
        while place > 0 and rivals[place - 1].cost_s > costs_s[0]:
            rivals[place] = rivals[place - 1]
            place -= 1
        node = rivals[place]
        node.cost_s, node.spent_s = costs_s
        node.parent, node.region, node.key = parent, region, key
        node.time_s, node.az_deg, node.el_deg = dish
