"""The paper's system: one south-first cycle, worked out once and repeated on sidereal time.

The cycle knows nothing of the Sun, the Moon or the weather. What they take is lost until the next
time round. It is here as the baseline against which the other policies are measured.
"""

import math
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from dispatcher.planning.compiled import Ints
from dispatcher.planning.plan import Plan
from dispatcher.policy.interface import Decision, Situation
from dispatcher.policy.shared.account import Ranking
from dispatcher.policy.shared.estimate import LEEWAY, first_estimate, follow
from dispatcher.policy.shared.ranking import Decider
from dispatcher.policy.shared.workload import Workload
from dispatcher.policy.south_first import south_first_order
from dispatcher.settings import Settings
from dispatcher.sky.geometry import SIDEREAL_DAY_S, Floats
from dispatcher.units import DAY, MINUTE

NAME = "fixed-cycle"

_LATEST_S = 20 * MINUTE  # a visit that cannot start within this of its time is dropped
_LONGEST_S = 60 * DAY
_TERMS = ("behind time",)
_VETO = "not its turn"


class Cycle(NamedTuple):
    order: Ints
    starts_s: Floats
    period_s: float


class Policy:
    def __init__(self, plan: Plan, settings: Settings) -> None:
        self._decider = Decider(plan, settings, fills_waits=False)
        self._cycle = lru_cache(maxsize=1)(self._work_out)
        self.decide(self._decider.builder.blank_situation())  # so that no real one has to compile

    def decide(self, situation: Situation) -> Decision:
        cycle = self._cycle(situation.began_at)
        phase_s = (situation.time - situation.began_at) % cycle.period_s
        return self._decider.decide(NAME, situation, partial(_rank, cycle, phase_s)).decision

    def _work_out(self, began_at: float) -> Cycle:
        """Each target once and the calibrators as they fall due, in whole sidereal days."""
        builder = self._decider.builder
        work, _ = builder.build(builder.blank_situation(began_at))
        work.clear[:] = 1.0
        targets = ~work.groups["is_calibrator"]
        work.groups["rest_s"][targets] = work.groups["along_s"][targets] = np.inf
        work.regions["opens_s"][work.regions["one"] >= 0] = np.inf
        order = south_first_order(work, _LONGEST_S, 1000 + 4 * len(work.regions))
        starts_s, ends_s = follow(work, order, LEEWAY)[:, :2].T
        busy_s = ends_s[np.isin(order, work.groups["region"][targets])].max(initial=1.0)
        period_s = math.ceil(busy_s / SIDEREAL_DAY_S) * SIDEREAL_DAY_S
        within = starts_s < period_s
        return Cycle(order[within], starts_s[within], period_s)


def _rank(cycle: Cycle, phase_s: float, work: Workload) -> Ranking:
    """The cycle from here on, beginning with the first visit that can still keep its time."""
    starts_s = (cycle.starts_s - phase_s + _LATEST_S) % cycle.period_s - _LATEST_S
    coming = np.argsort(starts_s)
    order, starts_s = cycle.order[coming], starts_s[coming]
    opens_s = work.regions["opens_s"]
    for rounds in range(math.ceil(_LONGEST_S / cycle.period_s)):
        for step, region in enumerate(order.tolist()):
            slot_s = starts_s[step] + rounds * cycle.period_s
            opened_s, opens_s[region] = opens_s[region], max(opens_s[region], slot_s - _LATEST_S)
            start_s = first_estimate(work, region).start_s
            if start_s <= slot_s + _LATEST_S:
                behind_s = np.array([[start_s - slot_s]])
                return Ranking(np.roll(order, -step), order[[step]], _TERMS, behind_s, [""], _VETO)
            opens_s[region] = opened_s
    return Ranking(order[:0], order[:0], (), np.zeros((0, 0)), [])
