"""What an order of visits costs: the dish's time, the lateness, and the future that it leaves.

Orders that have done different work, and end at different times, can be compared by this.
"""

from typing import NamedTuple

import numpy as np

from dispatcher.planning.compiled import Ints, compiled, inner
from dispatcher.policy.lookahead.choices import STEP_S, STEPS
from dispatcher.policy.lookahead.lateness import first_pass_s, lateness_s, visited_late_s
from dispatcher.policy.lookahead.relaxation import LEAST_PRICE, Future, at_time
from dispatcher.policy.lookahead.risk import risk_s
from dispatcher.policy.shared.estimate import (
    DishState,
    Estimate,
    calibrator_of,
    estimate_visit,
    initial_state,
    measured_s,
    note_visit,
    served_share,
)
from dispatcher.policy.shared.workload import Workload
from dispatcher.sky.geometry import Floats

TERMS = (
    *("slewing", "waiting", "observing", "lateness"),
    *("offsets", "tight windows", "left over", "first pass"),
)

_LEFT_OVER = TERMS.index("left over")
_SURCHARGE = 0.7  # on the price of slewing and waiting, which are never made up for
_IN_DEMAND = 0.1  # with the mean price so far above the least, a wait counts in full


class VisitCost(NamedTuple):
    total_s: float
    """What the visit adds to an order's cost, but for `risk_s` and what is pending."""
    relief_s: float
    """What would have been pending at its end, for the groups that it serves."""
    lateness_s: float
    first_pass_s: float
    stop_risk_s: float
    late_count: float
    """How many of its measurements are late."""


@inner
def pending_s(work: Workload, future: Future, last_s: Floats, number: int, time_s: float) -> float:
    """What a group adds to the cost of an order that ends at a time."""
    if last_s[number] == work.groups[number].since_s:
        return at_time(future.waiting_s[number], time_s)
    return lateness_s(work.groups[number], time_s + work.pointing_s - last_s[number])


@inner
def all_pending_s(work: Workload, future: Future, last_s: Floats, time_s: float) -> float:
    total_s = 0.0
    for number in range(len(last_s)):
        total_s += pending_s(work, future, last_s, number, time_s)
    return total_s


@inner
def _idle_share(future: Future) -> float:
    """How much of a wait counts: none if no hour ahead is in demand, or slewing would be free."""
    mean_price = future.paid_s[STEPS - 1] / ((STEPS - 1) * STEP_S)
    return float(min((mean_price - LEAST_PRICE) / _IN_DEMAND, 1.0))


@inner
def visit_cost(
    work: Workload, future: Future, last_s: Floats, dish: DishState, region: int, visit: Estimate
) -> VisitCost:
    own, end_s = work.regions[region], visit.after.time_s
    leaves_s = max(visit.start_s - visit.slew_s, dish.time_s)
    paid_s = at_time(future.paid_s, leaves_s)
    total_s = at_time(future.paid_s, end_s) - paid_s + _SURCHARGE * visit.slew_s + own.offsets_s
    if leaves_s > dish.time_s:
        wait_s = paid_s - at_time(future.paid_s, dish.time_s)
        total_s += _idle_share(future) * (wait_s + _SURCHARGE * (leaves_s - dish.time_s))
    relief_s = late_s = new_s = stop_s = late_count = 0.0
    calibrator = calibrator_of(work, region, visit.start_s)
    is_borrowed = calibrator >= 0 and not own.first <= calibrator < own.stop
    for place in range(own.first, own.stop + is_borrowed):
        number, clear, time_s = calibrator, 1.0, visit.start_s + work.pointing_s
        if place < own.stop and place != calibrator:
            number, time_s = place, measured_s(work, visit)
            clear = served_share(work, last_s, number, visit.start_s)
        if clear > 0:
            group, gap_s = work.groups[number], time_s - last_s[number]
            visited_s, lead_s = future.visited_s[number], future.lead_s[number]
            total_s += at_time(visited_s, time_s - lead_s) - future.credit[number] * gap_s
            if last_s[number] == group.since_s:
                new_s += first_pass_s(group, time_s)
                stop_s += at_time(future.stop_risk_s[number], time_s - lead_s)
            else:
                total_s -= at_time(visited_s, last_s[number] - lead_s)
            relief_s += pending_s(work, future, last_s, number, end_s)
            late_s += visited_late_s(work, group, gap_s, clear)
            late_count += clear * group.size * (gap_s > group.cadence_s + group.grace_s)
    return VisitCost(total_s + late_s + new_s + stop_s, relief_s, late_s, new_s, stop_s, late_count)


@compiled
def start_costs_s(work: Workload, future: Future, regions: Ints) -> Floats:
    """For each region, the cost of an order that has no visit but that."""
    last_s, dish = initial_state(work)
    costs_s = np.empty(len(regions))
    for index, region in enumerate(regions):
        visit = estimate_visit(work, last_s, region, dish, 0)
        added = visit_cost(work, future, last_s, dish, region, visit)
        pending_s = all_pending_s(work, future, last_s, visit.after.time_s) - added.relief_s
        costs_s[index] = added.total_s + risk_s(work, dish, region, visit) + pending_s
    return costs_s


@compiled
def cost(work: Workload, future: Future, order: Ints, until_s: float) -> Floats:
    """An order's `TERMS`, and then its number of late measurements.

    The terms are turned into the dish's time, at its mean price until the time given.
    """
    last_s, dish = initial_state(work)
    row, total_s = np.zeros(len(TERMS) + 1), 0.0
    price = at_time(future.paid_s, until_s) / until_s + _SURCHARGE
    for region in order:
        visit, own = estimate_visit(work, last_s, region, dish, 0), work.regions[region]
        added = visit_cost(work, future, last_s, dish, region, visit)
        risked_s = risk_s(work, dish, region, visit)
        total_s += added.total_s + risked_s
        wait_s = _idle_share(future) * max(visit.start_s - visit.slew_s - dish.time_s, 0.0)
        terms_s = (
            *(visit.slew_s, wait_s, (visit.tour_s - own.quickest_s) * visit.share),
            *(added.lateness_s / price, own.offsets_s / price),
            *((risked_s + added.stop_risk_s) / price, 0.0, added.first_pass_s / price),
            added.late_count,
        )
        for term in range(len(terms_s)):
            row[term] += terms_s[term]
        note_visit(work, last_s, region, visit)
        dish = visit.after
    total_s += all_pending_s(work, future, last_s, dish.time_s)
    for term in range(len(TERMS)):
        total_s -= row[term] * price
    row[_LEFT_OVER] = total_s / price
    return row
