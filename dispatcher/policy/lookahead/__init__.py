"""The first visit of the cheapest order for the next hours, given what it leaves for the next days.

While the dish observes, a price is put on each of its coming hours. Each decision then searches
afresh from the live state, with little but those prices to go on, so stale advice does little harm.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from dispatcher.planning.compiled import Flags
from dispatcher.planning.plan import Plan
from dispatcher.planning.timetable import MINUTES
from dispatcher.policy import south_first
from dispatcher.policy.interface import Decision, Situation
from dispatcher.policy.lookahead import first_pass
from dispatcher.policy.lookahead.choices import STEP_S, STEPS
from dispatcher.policy.lookahead.cost import TERMS, cost
from dispatcher.policy.lookahead.relaxation import relaxed
from dispatcher.policy.lookahead.search import continued
from dispatcher.policy.shared.account import Ranking
from dispatcher.policy.shared.ranking import Decider
from dispatcher.policy.shared.workload import WANTED_S, Workload
from dispatcher.settings import Settings
from dispatcher.sky.geometry import Floats
from dispatcher.text.iso import span
from dispatcher.text.plain import counted
from dispatcher.units import HOUR, MINUTE

NAME = "lookahead"

_DEPTH_S, _WIDTH = 10 * HOUR, 8
_RENEWED_EVERY_S = 3 * HOUR
_ROUNDS_AN_HOUR, _MOST_ROUNDS = 4, 100
_LAST_CHANCE_S = HOUR  # another visit may take so long
_HOW = {
    "slewing": "in slewing",
    "waiting": "in waiting",
    "observing": "in slower tours",
    "lateness": "by keeping late sources waiting",
    "offsets": "in larger pointing offsets",
    "tight windows": "by risking a missed window",
    "left over": "in the days ahead",
    "first pass": "by putting off the end of the first pass",
}


class Advice(NamedTuple):
    time: float
    prices: Floats
    """What a second of the dish's time is worth, step by step from that time."""
    first_by: Mapping[str, float]
    """For each region in the first pass, by name, when it should have been visited."""

    def prices_from(self, time: float) -> Floats:
        steps_s = STEP_S * np.arange(STEPS)
        return np.interp(time + steps_s, self.time + steps_s, self.prices)


_NO_ADVICE = Advice(0.0, np.ones(STEPS), {})


class Policy:
    def __init__(self, plan: Plan, settings: Settings) -> None:
        self._decider, self._names = Decider(plan, settings), [r.name for r in plan.regions]
        blank = self._decider.builder.blank_situation()  # so that no real decision has to compile
        for advice in (None, _NO_ADVICE):
            self.decide(replace(blank, advice=advice))

    def decide(self, situation: Situation) -> Decision:
        if isinstance(advice := situation.advice, Advice):
            rank = partial(_rank, *self._from(advice, situation.time))
            outcome = self._decider.decide(NAME, situation, rank)
        else:
            outcome = self._decider.decide(south_first.NAME, situation, south_first.rank)
            advice = _NO_ADVICE
        return replace(outcome.decision, search=partial(self._renewed, outcome.afterwards, advice))

    def _from(self, advice: Advice, time: float) -> tuple[Floats, Floats]:
        """The prices, and each region's time in the first pass or NaN, counted from a time."""
        by_s = np.array([advice.first_by.get(name, np.nan) for name in self._names]) - time
        return advice.prices_from(time), by_s

    def _renewed(self, situation: Situation, advice: Advice) -> Advice:
        """The older the prices are, as after a stop, the more rounds they need."""
        now, age_s = situation.time, abs(situation.time - advice.time)
        if age_s < _RENEWED_EVERY_S:
            return advice
        work, _ = self._decider.builder.build(situation)
        prices, by_s = self._from(advice, now)
        by_s = first_pass.shortest(work, prices, by_s)
        rounds = min(round(_ROUNDS_AN_HOUR * age_s / HOUR), _MOST_ROUNDS)
        first_by = {self._names[each]: now + by_s[each] for each in np.flatnonzero(by_s > 0)}
        return Advice(now, relaxed(first_pass.hurried(work, by_s), prices, rounds).prices, first_by)


def _rank(prices: Floats, by_s: Floats, work: Workload) -> Ranking:
    """Find the cheapest order, and one that begins with each other region that could start now."""
    work = first_pass.hurried(work, by_s)
    future = relaxed(work, prices, 0)
    best = continued(work, future, np.zeros(0, np.int64), _DEPTH_S, _WIDTH)
    if not len(best):  # nothing is wanted within the horizon, but something may be after it
        return south_first.rank(work)
    startable = np.flatnonzero(np.isfinite(south_first.score_now(work)[:, 0]))
    others = startable[startable != best[0]]
    orders = [best, *(continued(work, future, head, _DEPTH_S, 1) for head in others[:, None])]
    heads = np.append(best[0], others)
    rows = np.array([cost(work, future, order, _DEPTH_S) for order in orders])
    is_urgent = np.isin(heads, startable) & _has_urgent_calibrator(work)[heads]
    ranks = np.lexsort((rows[:, :-1].sum(axis=1), ~is_urgent))
    heads, rows, is_urgent = heads[ranks], rows[ranks], is_urgent[ranks]
    order = continued(work, future, orders[ranks[0]], WANTED_S, 1)
    drawbacks = [
        "kept a calibrator waiting" if is_urgent[0] and not urgent else _drawback(*more)
        for more, urgent in zip((rows - rows[0]).tolist(), is_urgent, strict=True)
    ]
    # Days of observing are common to all the orders; only their differences explain the choice.
    return Ranking(order, heads, TERMS, (rows - rows.min(axis=0))[:, :-1], drawbacks)


def _has_urgent_calibrator(work: Workload) -> Flags:
    """Which regions point on one that is late, or is due and about to go out of reach.

    They come first, whatever else that costs.
    """
    groups, calibrators = work.groups, work.regions["calibrator"]
    group = groups[calibrators]
    overdue_s = -group["since_s"] - group["interval_s"]
    left_s = work.entries["left"][group["region"], int(work.minute) % MINUTES] * MINUTE
    is_last_chance = (left_s < _LAST_CHANCE_S) & (overdue_s + left_s > 0)
    is_urgent: Flags = (overdue_s > group["grace_s"]) | is_last_chance
    is_urgent &= (calibrators >= 0) & (work.clear[calibrators, 0] > 0)
    return is_urgent


def _drawback(*more: float) -> str:
    """From the difference between two rows of `cost`."""
    *terms_s, late_count = more
    if sum(terms_s) < MINUTE:
        return "been about as good"
    if round(late_count) > 0:
        return f"made {counted(round(late_count), 'more measurement')} late"
    _, term = max(zip(terms_s, TERMS, strict=True))
    return f"cost {span(sum(terms_s))} of the dish's time, mostly {_HOW[term]}"
