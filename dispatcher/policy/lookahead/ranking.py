"""The cheapest order from the present state, and what other first visits would cost."""

import numpy as np

from dispatcher.planning.compiled import Flags
from dispatcher.planning.timetable import MINUTES
from dispatcher.policy import south_first
from dispatcher.policy.lookahead import first_pass
from dispatcher.policy.lookahead.cost import TERMS, cost, start_costs_s
from dispatcher.policy.lookahead.relaxation import relaxed
from dispatcher.policy.lookahead.search import continued
from dispatcher.policy.shared.account import Ranking
from dispatcher.policy.shared.workload import WANTED_S, Workload
from dispatcher.sky.geometry import Floats
from dispatcher.text.iso import span
from dispatcher.text.plain import counted
from dispatcher.units import HOUR, MINUTE

_DEPTH_S = 10 * HOUR
_LAST_CHANCE_S = 1.5 * HOUR  # another visit, and the slews there and back, may take so long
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


def rank(prices: Floats, by_s: Floats, work: Workload, width: int) -> Ranking:
    """Find the cheapest order, and some that begin with other regions which could start now.

    Those are half as many as the beam is wide.
    """
    work = first_pass.hurried(work, by_s)
    future = relaxed(work, prices, 0)
    best = continued(work, future, np.zeros(0, np.int64), _DEPTH_S, width)
    if not len(best):  # nothing is wanted within the horizon, but something may be after it
        return south_first.rank(work)
    is_startable = np.isfinite(south_first.score_now(work)[:, 0])
    comes_first = is_startable & _has_urgent_calibrator(work)
    others = np.flatnonzero(is_startable & (np.arange(len(is_startable)) != best[0]))
    others = others[np.lexsort((start_costs_s(work, future, others), ~comes_first[others]))]
    heads, unscored = np.append(best[0], others[: width // 2]), others[width // 2 :].tolist()
    orders = [best, *(continued(work, future, head, _DEPTH_S, 1) for head in heads[1:, None])]
    rows = np.array([cost(work, future, order, _DEPTH_S) for order in orders])
    ranks = np.lexsort((rows[:, :-1].sum(axis=1), ~comes_first[heads]))
    heads, rows, is_urgent = heads[ranks], rows[ranks], comes_first[heads[ranks]]
    order = continued(work, future, orders[ranks[0]], WANTED_S, 1)
    drawbacks = [
        "kept a calibrator waiting" if is_urgent[0] and not urgent else _drawback(*more)
        for more, urgent in zip((rows - rows[0]).tolist(), is_urgent, strict=True)
    ]
    # Days of observing are common to all the orders; only their differences explain the choice.
    terms_s = (rows - rows.min(axis=0))[:, :-1]
    return Ranking(order, heads, TERMS, terms_s, drawbacks, unscored=unscored)


def _has_urgent_calibrator(work: Workload) -> Flags:
    """Which regions point on one that is late, or is about to go and would be late when next up.

    They come first, whatever else that costs.
    """
    groups, calibrators = work.groups, work.regions["calibrator"]
    group = groups[calibrators]
    overdue_s = -group["since_s"] - group["interval_s"]
    left = work.entries["left"][group["region"], int(work.minute) % MINUTES].astype(int)
    shut = work.entries["wait"][group["region"], (int(work.minute) + left + 1) % MINUTES]
    is_last_chance = left * MINUTE < _LAST_CHANCE_S
    is_last_chance &= overdue_s + (left + shut) * MINUTE > group["grace_s"]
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
