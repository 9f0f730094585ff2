"""The plain rule's order for the coming days, improved by a search while the dish observes.

Only the next visit is committed. At each decision the order that the last search found is costed
again from the live state, against the plain rule's, so stale advice can do no harm.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from dispatcher.planning.compiled import Ints
from dispatcher.planning.plan import Plan
from dispatcher.policy import south_first
from dispatcher.policy.interface import Decision, Situation
from dispatcher.policy.lookahead.cost import TERMS, terms_s
from dispatcher.policy.lookahead.search import anneal
from dispatcher.policy.shared.ranking import Decider, Outcome, Ranking
from dispatcher.policy.shared.workload import Workload
from dispatcher.policy.south_first import MOST_VISITS, completed, score_now
from dispatcher.settings import Settings
from dispatcher.units import MINUTE

NAME = "lookahead"

# Each is so many moves for each visit in the order, and the temperature to start from.
_AFRESH = (2000, 1200.0)
_DISRUPTED = (600, 900.0)
_ROUTINE = (200, 500.0)
_AT_DECISION = (5, 50.0)

_ON_TIME_S = 10 * MINUTE
_MOST_COUNTED_VISITS = 80


@dataclass(frozen=True)
class AdvisedOrder:
    """A search's advice: an order of regions, meant to begin at a time."""

    plan: Plan
    time: float
    order: Ints


class Policy:
    def __init__(self, plan: Plan, settings: Settings) -> None:
        self._plan, self._seed = plan, settings.schedule.seed
        self._decider = Decider(plan, settings)
        blank = self._decider.builder.blank_situation()  # so that no real decision has to compile
        for advice in (None, AdvisedOrder(plan, blank.time, np.zeros(0, np.int64))):
            self.decide(replace(blank, advice=advice))

    def decide(self, situation: Situation) -> Decision:
        advice = situation.advice
        if isinstance(advice, AdvisedOrder) and advice.plan is self._plan:
            rank = partial(_rank, advised=advice.order, seed=self._seed_at(situation))
            outcome = self._decider.decide(NAME, situation, rank)
            effort = _ROUTINE if abs(situation.time - advice.time) < _ON_TIME_S else _DISRUPTED
        else:
            outcome = self._decider.decide(south_first.NAME, situation, south_first.rank)
            effort = _AFRESH
        return replace(outcome.decision, search=partial(self._search, outcome, effort))

    def _search(self, outcome: Outcome, effort: tuple[int, float]) -> AdvisedOrder:
        idle_until = outcome.decision.idle_until
        if idle_until is not None:  # the core has been told when to ask again, and for what
            return AdvisedOrder(self._plan, idle_until, outcome.order)
        situation = outcome.afterwards
        work, _ = self._decider.builder.build(situation)
        order = _annealed(work, _cheapest(work, outcome.order), effort, self._seed_at(situation))
        return AdvisedOrder(self._plan, situation.time, order)

    def _seed_at(self, situation: Situation) -> int:
        return (self._seed * 1_000_003 + int(situation.time)) % 2**32


def _cheapest(work: Workload, order: Ints) -> Ints:
    """Of an order, the same completed by the plain rule, and the plain rule's own."""
    orders = order, completed(work, order), completed(work, order[:0])
    return min(orders, key=lambda each: sum(terms_s(work, each)))


def _annealed(work: Workload, order: Ints, effort: tuple[int, float], seed: int) -> Ints:
    if not len(work.groups):
        return order[:0]
    moves_each, hot_s = effort
    visits = min(len(order) + 1, len(work.regions), _MOST_COUNTED_VISITS)
    return anneal(work, order, moves_each * visits, hot_s, seed)


def _rank(work: Workload, advised: Ints, seed: int) -> Ranking:
    """Take the cheapest order, and weigh putting each region that could start now at its head."""
    order = _annealed(work, _cheapest(work, advised), _AT_DECISION, seed)
    if not len(order):  # nothing is wanted within the horizon, but something may be after it
        return south_first.rank(work)
    heads = np.union1d(np.flatnonzero(np.isfinite(score_now(work)[:, 0])), order[:1])
    orders = [_headed_by(head, order.tolist()) for head in heads.tolist()]
    costs_s = np.array([terms_s(work, order) for order in orders])
    ranks = np.argsort(costs_s.sum(axis=1), kind="stable")
    # Days of observing are common to all the orders; only their differences explain the choice.
    return Ranking(orders[ranks[0]], heads[ranks], TERMS, costs_s[ranks] - costs_s.min(axis=0))


def _headed_by(region: int, order: list[int]) -> Ints:
    """An order with its first visit to a region brought to the front."""
    if region in order:
        order.remove(region)
    return np.array([region, *order][:MOST_VISITS])
