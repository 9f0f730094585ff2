"""The first visit of the cheapest order for the next hours, given what it leaves for the next days.

While the dish observes, a thread puts a price on each of its coming hours, and ranks the regions
for the state in which the visit should end. If it ends in any other, they are ranked afresh, with
little but those prices to go on, so stale advice does little harm.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from dispatcher.planning.plan import Plan
from dispatcher.policy import south_first
from dispatcher.policy.interface import Decision, Situation
from dispatcher.policy.lookahead import behind, first_pass
from dispatcher.policy.lookahead.choices import STEP_S, STEPS
from dispatcher.policy.lookahead.foreseen import Foreseen
from dispatcher.policy.lookahead.ranking import rank
from dispatcher.policy.lookahead.relaxation import relaxed
from dispatcher.policy.shared.account import Ranking
from dispatcher.policy.shared.ranking import Decider
from dispatcher.policy.shared.workload import Workload
from dispatcher.settings import Settings
from dispatcher.sky.geometry import Floats
from dispatcher.units import HOUR

NAME = "lookahead"

_RENEWED_EVERY_S = 3 * HOUR
_ROUNDS_AN_HOUR, _MOST_ROUNDS = 4, 100
_WIDE_BEAM, _NARROW_BEAM = 24, 8  # the second is for when the dish is waiting


class Advice(NamedTuple):
    time: float
    prices: Floats
    """What a second of the dish's time is worth, step by step from that time."""
    first_by: Mapping[str, float]
    """For each region in the first pass, by name, when it should have been visited."""
    behind_at: float = -np.inf
    """When the dish was last wholly behind."""
    foreseen: Foreseen | None = None

    def prices_from(self, time: float) -> Floats:
        steps_s = STEP_S * np.arange(STEPS)
        return np.interp(time + steps_s, self.time + steps_s, self.prices)


_NO_ADVICE = Advice(0.0, np.ones(STEPS), {})


class Policy:
    def __init__(self, plan: Plan, settings: Settings) -> None:
        self._plan, self._decider = plan, Decider(plan, settings)
        self._names = [region.name for region in plan.regions]
        blank = self._decider.builder.blank_situation()  # so that no real decision has to compile
        for advice in (None, _NO_ADVICE):
            self.decide(replace(blank, advice=advice))

    def decide(self, situation: Situation) -> Decision:
        if isinstance(advice := situation.advice, Advice):
            outcome = self._decider.decide(NAME, situation, partial(self._rank, situation, advice))
        else:
            outcome = self._decider.decide(south_first.NAME, situation, south_first.rank)
            advice = _NO_ADVICE
        return replace(outcome.decision, search=partial(self._advise, outcome.afterwards, advice))

    def _rank(self, situation: Situation, advice: Advice, work: Workload) -> Ranking:
        if advice.foreseen and advice.foreseen.holds_in(self._plan, situation, work):
            return advice.foreseen.ranking
        return self._search(work, situation.time, advice, _NARROW_BEAM)

    def _advise(self, situation: Situation, advice: Advice) -> Advice:
        work, _ = self._decider.builder.build(situation)
        if abs(situation.time - advice.time) >= _RENEWED_EVERY_S:
            advice = self._renewed(work, situation.time, advice)
        if behind.how_far(work) == 1:
            advice = advice._replace(behind_at=situation.time)
        ranking = self._search(work, situation.time, advice, _WIDE_BEAM)
        return advice._replace(foreseen=Foreseen.of(self._plan, situation, work, ranking))

    def _search(self, work: Workload, now: float, advice: Advice, width: int) -> Ranking:
        was_lately = abs(now - advice.behind_at) < behind.lasts_s(self._decider.builder.demand.load)
        work = behind.allowed_for(work, max(behind.how_far(work), float(was_lately)))
        return rank(*self._from(advice, now), work, width)

    def _renewed(self, work: Workload, now: float, advice: Advice) -> Advice:
        """The older the prices are, as after a stop, the more rounds they need."""
        prices, by_s = self._from(advice, now)
        by_s = first_pass.shortest(work, prices, by_s)
        rounds = min(round(_ROUNDS_AN_HOUR * abs(now - advice.time) / HOUR), _MOST_ROUNDS)
        first_by = {self._names[each]: now + by_s[each] for each in np.flatnonzero(by_s > 0)}
        prices = relaxed(first_pass.hurried(work, by_s), prices, rounds).prices
        return advice._replace(time=now, prices=prices, first_by=first_by)

    def _from(self, advice: Advice, time: float) -> tuple[Floats, Floats]:
        """The prices, and each region's time in the first pass or NaN, counted from a time."""
        by_s = np.array([advice.first_by.get(name, np.nan) for name in self._names]) - time
        return advice.prices_from(time), by_s
