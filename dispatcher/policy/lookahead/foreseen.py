"""A ranking made while the dish observes, so that the next command need not wait for one."""

from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from dispatcher.planning.plan import Plan
from dispatcher.policy.interface import Situation
from dispatcher.policy.shared.account import Ranking
from dispatcher.policy.shared.estimate import first_estimate, follow
from dispatcher.policy.shared.ranking import PROMPT_S
from dispatcher.policy.shared.workload import Workload
from dispatcher.sky.geometry import Floats
from dispatcher.units import MINUTE

_SLIP_S, _SLIP_DEG = 6 * MINUTE, 3.0
_VISITS_CHECKED = 6


class Foreseen(NamedTuple):
    plan: Plan
    situation: Situation
    """The state in which the present visit should end."""
    ranking: Ranking
    starts: Floats
    """Of the first visits of its order."""

    @classmethod
    def of(cls, plan: Plan, situation: Situation, work: Workload, ranking: Ranking) -> Self:
        alone = replace(situation, advice=None)  # or each would keep all those before it alive
        return cls(plan, alone, ranking, situation.time + _starts_s(work, ranking))

    def holds_in(self, plan: Plan, live: Situation, work: Workload) -> bool:
        """Whether the live state is as foreseen, and the order can still begin at once, and run."""
        own, order = self.situation, self.ranking.order
        if plan is not self.plan or not len(order) or abs(live.time - own.time) > _SLIP_S:
            return False
        first = first_estimate(work, order[0])
        return (
            first.start_s - first.slew_s <= PROMPT_S
            and live.closed == own.closed
            and np.array_equal(live.held_until, own.held_until)
            and np.array_equal(live.unfit_until, own.unfit_until)
            and _is_near(live.position, own.position, _SLIP_DEG)
            and _is_near(live.measured_at, own.measured_at, _SLIP_S)
            and _is_near(live.time + _starts_s(work, self.ranking), self.starts, _SLIP_S)
        )


def _starts_s(work: Workload, ranking: Ranking) -> Floats:
    return follow(work, ranking.order[:_VISITS_CHECKED], 0)[:, 0]


def _is_near(one: ArrayLike, other: ArrayLike, within: float) -> bool:
    return np.allclose(one, other, rtol=0, atol=within)
