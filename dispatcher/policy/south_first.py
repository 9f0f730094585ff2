"""The plain rule: of the regions that can be started now, take the one with the least cost.

From a northern site, southern regions are up for a few hours a day and northern ones for most of
it. What is up for least long goes first, and the rest fills the gaps. Age overrides that in the
end, and so nothing starves.
"""

import numpy as np

from dispatcher.planning.compiled import Ints, compiled, inner
from dispatcher.planning.plan import Plan
from dispatcher.policy.interface import Decision, Situation
from dispatcher.policy.shared.account import Ranking
from dispatcher.policy.shared.estimate import (
    DishState,
    Estimate,
    calibrator_of,
    estimate_visit,
    initial_state,
    note_visit,
    ready_s,
    served_share,
    shut_for_s,
)
from dispatcher.policy.shared.ranking import PROMPT_S, Decider
from dispatcher.policy.shared.reasons import drawbacks
from dispatcher.policy.shared.workload import WANTED_S, Workload
from dispatcher.settings import Settings
from dispatcher.sky.geometry import Floats
from dispatcher.units import HOUR

NAME = "south-first"

_DRAWBACKS = {
    "slew": "needed {} more slewing",
    "hour angle": "lost {} more to its hour angle",
    "few sources": "spent a pointing on fewer sources",
    "north": "taken the turn of a region that is up for less long",
    "age": "kept sources waiting that are more urgent",
    "calibrator": "kept a calibrator waiting that is due",
    "shared pointing": "taken one pointing more, with the dish behind",
}
TERMS = tuple(_DRAWBACKS)

_TIME_UP = 0.023  # seconds for each second that a region is up
_LONGEST_UP_S = 14 * HOUR  # any that is up for longer can wait as well as another
_AGE_S = 1500.0  # what it is worth to be just due; it grows with the cube of age
_MOST_URGENT = 30.0
_CALIBRATOR_S = 2 * _MOST_URGENT * _AGE_S  # a calibrator that is due outranks any target
_CALIBRATOR_DUE, _CALIBRATOR_FIRST_DUE = 0.93, 0.2
_LONG_SLEW_S = 2000.0
_MOST_VISITS = 400


class Policy:
    def __init__(self, plan: Plan, settings: Settings) -> None:
        self._decider = Decider(plan, settings)
        self.decide(self._decider.builder.blank_situation())  # so that no real one has to compile

    def decide(self, situation: Situation) -> Decision:
        return self._decider.decide(NAME, situation, rank).decision


def rank(work: Workload) -> Ranking:
    terms_s = score_now(work)
    totals_s = terms_s.sum(axis=1)
    candidates = np.argsort(totals_s, kind="stable")[: np.isfinite(totals_s).sum()]
    order = south_first_order(work, WANTED_S, _MOST_VISITS)
    terms_s = terms_s[candidates]
    return Ranking(order, candidates, TERMS, terms_s, drawbacks(_DRAWBACKS, terms_s))


@compiled
def score_now(work: Workload) -> Floats:
    """Each region's `TERMS`; infinite for one that cannot be started now."""
    last_s, dish = initial_state(work)
    terms_s = np.empty((len(work.regions), len(TERMS)))
    _choose(work, last_s, dish, terms_s)
    return terms_s


@compiled
def south_first_order(work: Workload, span_s: float, most_visits: int) -> Ints:
    """The regions that the rule would visit over a span, if all went as foreseen."""
    last_s, dish = initial_state(work)
    terms_s = np.empty((len(work.regions), len(TERMS)))
    order, count = np.empty(most_visits, np.int64), 0
    while count < most_visits and dish.time_s < span_s:
        region, visit = _choose(work, last_s, dish, terms_s)
        if visit.start_s == np.inf:
            break
        note_visit(work, last_s, region, visit)
        order[count], dish = region, visit.after
        count += 1
    return order[:count]


@inner
def _choose(
    work: Workload, last_s: Floats, dish: DishState, terms_s: Floats
) -> tuple[int, Estimate]:
    """The cheapest region that needs no wait, or else the one with the shortest; −1 if none."""
    chosen, least_wait_s, least_s = -1, np.inf, np.inf
    best = Estimate(0.0, np.inf, 0.0, 0.0, 0.0, 0.0, 0.0, dish)
    for region in range(len(work.regions)):
        terms_s[region, :] = np.inf
        if work.regions[region].one >= 0 and not _is_behind(work, last_s, region, dish.time_s):
            continue
        if shut_for_s(work, region, dish.time_s) > least_wait_s + _LONG_SLEW_S:
            continue
        visit = estimate_visit(work, last_s, region, dish, 0)
        wait_s = visit.start_s - visit.slew_s - dish.time_s
        total_s = np.inf
        if wait_s <= PROMPT_S:
            wait_s, total_s = 0.0, 0.0
            for term, term_s in enumerate(_terms_s(work, last_s, region, visit)):
                terms_s[region, term] = term_s
                total_s += term_s
        if wait_s < least_wait_s or total_s < least_s:
            chosen, best, least_wait_s, least_s = region, visit, wait_s, total_s
    return chosen, best


@inner
def _is_behind(work: Workload, last_s: Floats, shared: int, time_s: float) -> bool:
    """Whether both regions of a shared pointing are mostly ready, and one of them is late."""
    is_late = False
    for index in (work.regions[shared].one, work.regions[shared].other):
        region, ready = work.regions[index], 0.0
        for number in range(region.first, region.stop):
            group = work.groups[number]
            if ready_s(group, last_s[number], group.rest_s) <= time_s:
                ready += group.size * region.each_share
                is_late |= time_s > last_s[number] + group.cadence_s + group.grace_s
        if ready < 0.4:
            return False
    return is_late


@inner
def _terms_s(
    work: Workload, last_s: Floats, index: int, visit: Estimate
) -> tuple[float, float, float, float, float, float, float]:
    region = work.regions[index]
    urgency, share = 0.0, visit.share
    for number in range(region.first, region.stop):
        group = work.groups[number]
        if group.is_calibrator:
            share = 0.0  # it is better measured together with a region that points on it
        elif served_share(work, last_s, number, visit.start_s) > 0:
            age = (visit.start_s - last_s[number]) / group.interval_s
            if group.is_new and last_s[number] == group.since_s:
                age += 1.0
            urgency = max(urgency, group.priority * age**3)
    calibrator_s = 0.0
    number = calibrator_of(work, index, visit.start_s)
    if number >= 0:
        group = work.groups[number]
        age = (visit.start_s - last_s[number]) / group.interval_s
        is_ready = ready_s(group, last_s[number], group.rest_s) <= visit.start_s
        is_first = group.is_new and last_s[number] == group.since_s
        if is_ready and (age > _CALIBRATOR_DUE or (is_first and age > _CALIBRATOR_FIRST_DUE)):
            calibrator_s = -_CALIBRATOR_S
    return (
        visit.slew_s,
        (visit.tour_s - region.quickest_s) * visit.share,
        work.pointing_s * (1 - share),
        _TIME_UP * min(region.up_s, _LONGEST_UP_S),
        -_AGE_S * min(urgency, _MOST_URGENT),
        calibrator_s,
        -work.pointing_s * (region.one >= 0),
    )
