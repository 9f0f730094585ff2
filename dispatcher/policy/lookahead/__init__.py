"""The plain rule's order for the coming days, improved by a search while the dish observes.

Only the next visit is committed. At each decision the order that the last search found is costed
again from the live state, and after any upset against the plain rule's, so stale advice can do no
harm.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from dispatcher.planning.compiled import Flags, Ints
from dispatcher.planning.plan import Plan, Region
from dispatcher.planning.timetable import MINUTES
from dispatcher.policy import south_first
from dispatcher.policy.interface import Decision, Situation
from dispatcher.policy.lookahead.cost import TERMS, costs, headed_by, total_s
from dispatcher.policy.lookahead.search import anneal
from dispatcher.policy.shared.account import Ranking
from dispatcher.policy.shared.estimate import follow
from dispatcher.policy.shared.ranking import Decider, Outcome
from dispatcher.policy.shared.workload import Workload
from dispatcher.policy.south_first import completed, score_now
from dispatcher.settings import Settings
from dispatcher.sky.geometry import Floats
from dispatcher.text.iso import span
from dispatcher.text.plain import counted
from dispatcher.units import HOUR, MINUTE

NAME = "lookahead"

# Each is so many moves for each visit in the order, and the temperature to start from.
_AFRESH = (6000, 1000.0)
_ROUTINE = (1500, 1500.0)
_AT_DECISION = (5, 50.0)

_SEARCH_EVERY_S = 8 * HOUR  # one long search finds more than several short ones
_ON_TIME_S = 10 * MINUTE
_LAST_CHANCE_S = HOUR  # another visit may take so long
_LONG_ORDER = 100
_DRAWBACKS = {
    "lateness": "kept late sources waiting longer",
    "offsets": "needed larger pointing offsets",
    "tight windows": "risked missing a window",
    "left over": "left more undone in the days ahead",
    "first pass": "put off the end of the first pass",
}


@dataclass(frozen=True)
class AdvisedOrder:
    """A search's advice: an order of a plan's visits, meant to begin at a time."""

    visits: tuple[Region, ...]
    time: float
    order: Ints
    starts: Floats
    """When each visit was meant to start."""
    searched_at: float


class Policy:
    def __init__(self, plan: Plan, settings: Settings) -> None:
        self._visits, self._seed = plan.visits, settings.schedule.seed
        self._decider = Decider(plan, settings)
        blank = self._decider.builder.blank_situation()  # so that no real decision has to compile
        nothing = AdvisedOrder(self._visits, 0.0, np.zeros(0, np.int64), np.zeros(0), 0.0)
        for advice in (None, nothing):
            self.decide(replace(blank, advice=advice))

    def decide(self, situation: Situation) -> Decision:
        advice, now = situation.advice, situation.time
        if not isinstance(advice, AdvisedOrder) or advice.visits != self._visits:
            outcome = self._decider.decide(south_first.NAME, situation, south_first.rank)
            return replace(outcome.decision, search=partial(self._search, outcome, _AFRESH))
        is_upset = abs(now - advice.time) > _ON_TIME_S
        # After a stop, the visits that were missed may do better to wait than to delay the others.
        rest = advice.order[np.searchsorted(advice.starts, now) :]
        orders = [advice.order, rest, rest[:0]] if is_upset else [advice.order]
        rank = partial(_rank, orders=orders, seed=self._seed_at(situation))
        outcome = self._decider.decide(NAME, situation, rank)
        if is_upset or not 0 <= now - advice.searched_at < _SEARCH_EVERY_S:
            return replace(outcome.decision, search=partial(self._search, outcome, _ROUTINE))
        return replace(outcome.decision, search=partial(self._advice, outcome, advice.searched_at))

    def _advice(self, outcome: Outcome, searched_at: float) -> AdvisedOrder:
        time = outcome.decision.idle_until or outcome.afterwards.time
        return AdvisedOrder(self._visits, time, outcome.order, outcome.starts, searched_at)

    def _search(self, outcome: Outcome, effort: tuple[int, float]) -> AdvisedOrder:
        if outcome.decision.visit is None:  # the core has been told when to ask again, and for what
            return self._advice(outcome, 0.0)
        situation = outcome.afterwards
        work, _ = self._decider.builder.build(situation)
        order = _cheapest(work, [outcome.order, outcome.order[:0]])
        order = _annealed(work, order, effort, self._seed_at(situation))
        starts = situation.time + follow(work, order)[:, 0]
        return AdvisedOrder(self._visits, situation.time, order, starts, situation.time)

    def _seed_at(self, situation: Situation) -> int:
        return (self._seed * 1_000_003 + int(situation.time)) % 2**32


def _cheapest(work: Workload, orders: list[Ints]) -> Ints:
    """Of the first order as it is, and each completed by the plain rule."""
    completions = (completed(work, order) for order in orders)
    return min(orders[0], *completions, key=partial(total_s, work))


def _annealed(work: Workload, order: Ints, effort: tuple[int, float], seed: int) -> Ints:
    if not len(work.groups):
        return order[:0]
    moves_each, hot_s = effort
    visits = min(len(order) + 1, len(work.regions))
    visits = min(visits, _LONG_ORDER**2 // visits)  # each move in a longer order takes longer
    return anneal(work, order, moves_each * visits, hot_s, seed)


def _rank(work: Workload, orders: list[Ints], seed: int) -> Ranking:
    """Take the cheapest order, and weigh putting each region that could start now at its head."""
    order = _annealed(work, _cheapest(work, orders), _AT_DECISION, seed)
    if not len(order):  # nothing is wanted within the horizon, but something may be after it
        return south_first.rank(work)
    startable = np.flatnonzero(np.isfinite(score_now(work)[:, 0]))
    heads = np.union1d(startable, order[:1])
    rows = costs(work, order, heads)
    is_urgent = np.isin(heads, startable) & _has_urgent_calibrator(work)[heads]
    ranks = np.lexsort((rows[:, :-1].sum(axis=1), ~is_urgent))
    heads, rows, is_urgent = heads[ranks], rows[ranks], is_urgent[ranks]
    drawbacks = [
        "kept a calibrator waiting" if is_urgent[0] and not urgent else _drawback(more)
        for more, urgent in zip(rows - rows[0], is_urgent, strict=True)
    ]
    # Days of observing are common to all the orders; only their differences explain the choice.
    terms_s = (rows - rows.min(axis=0))[:, :-1]
    return Ranking(headed_by(heads[0], order), heads, TERMS, terms_s, drawbacks)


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


def _drawback(more: Floats) -> str:
    """From the difference between two rows of `costs`."""
    *terms_s, late_count = more.tolist()
    time_s, late = sum(terms_s[:3]), round(late_count)
    clauses = [f"taken {span(time_s)} more of the dish's time"] if time_s >= MINUTE else []
    clauses += [f"made {counted(late, 'more measurement')} late"] if late > 0 else []
    most_s, term = max(zip(terms_s[3:], TERMS[3:], strict=True))
    if most_s > max(time_s, MINUTE) and not (late > 0 and term == "lateness"):
        clauses.append(_DRAWBACKS[term])
    return " and ".join(clauses[:2]) or "been about as good"
