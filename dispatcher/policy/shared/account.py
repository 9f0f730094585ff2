"""Accounting for the regions in a decision: a score and why it lost, or why one was ruled out.

A shared pointing is known outside the policies by the names of its regions.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from dispatcher.planning.compiled import Flags, Ints
from dispatcher.policy.interface import Decision, Expected, Score, Situation, Visit
from dispatcher.policy.shared.demand import FOREVER_S
from dispatcher.policy.shared.due_groups import WorkloadBuilder
from dispatcher.policy.shared.reasons import Reasons
from dispatcher.policy.shared.workload import Workload
from dispatcher.sky.geometry import Floats


class Ranking(NamedTuple):
    """A policy's answer to a workload."""

    order: Ints
    """The regions to visit, in turn. The first is the choice."""
    candidates: Ints
    """The regions that were weighed for the first place, best first."""
    term_names: tuple[str, ...]
    terms_s: Floats
    """``terms_s[candidate, term]``."""
    drawbacks: Sequence[str]
    """For each candidate, how to end the sentence "To go there first would have …"."""
    otherwise: str = "outside the limits"
    """Why a region with something to measure was no candidate."""
    unscored: Sequence[int] = ()
    """Regions that could have been started, but were too poor a start to be weighed in full."""


class Account:
    def __init__(self, builder: WorkloadBuilder, situation: Situation, work: Workload) -> None:
        self.work, self.now = work, situation.time
        self.reasons = Reasons(builder, situation)
        self.refusals: dict[int, str] = {}
        """The regions that were chosen, but failed the check on the true sky."""
        self._names = builder.names

    def decision(
        self, rule: str, ranking: Ranking, steps: Floats, reason: str, visit: Visit | None
    ) -> Decision:
        """``steps`` are the times of the ranking's order."""
        scores: dict[str, Score] = {}
        runner_up, partners = "", self._names[ranking.order[0]][1:] if visit else ()
        rows = ranking.candidates.tolist(), ranking.terms_s.tolist(), ranking.drawbacks
        for region, terms_s, drawback in zip(*rows, strict=True):
            if (name := self._names[region][0]) not in scores and name not in partners:
                if len(scores) == 1:
                    runner_up = f"The runner-up, {name}, would have {drawback}."
                why = self.reasons.passed_over(region, drawback) if scores else reason
                scores[name] = Score(name, dict(zip(ranking.term_names, terms_s, strict=True)), why)
        vetoes = self._vetoes(ranking.otherwise) | dict.fromkeys(partners, "sharing the pointing")
        possible = {*scores, *(self._names[region][0] for region in ranking.unscored)} - {*partners}
        return Decision(
            rule,
            visit,
            scores=tuple(scores.values()),
            vetoes={name: veto for name, veto in vetoes.items() if name not in possible},
            upcoming=tuple(self._upcoming(ranking.order, steps, begun=visit is not None)),
            reason=reason,
            runner_up=runner_up,
        )

    def _vetoes(self, otherwise: str) -> dict[str, str]:
        """Each reason overrides those before it."""
        groups, regions = self.work.groups, self.work.regions[self.work.regions["one"] < 0]

        def regions_without(flags: Flags) -> Flags:
            found = np.zeros(len(regions), dtype=bool)
            found[groups["region"][flags]] = True
            return ~found

        due = groups["is_new"] | (groups["since_s"] + groups["rest_s"] <= 0)
        free = due & (groups["held_s"] == 0)
        reasons = np.full(len(regions), otherwise, dtype=object)
        next_closed_s = self.work.closed_s[:, 0].min(initial=np.inf)
        reasons[regions["quickest_s"] > next_closed_s] = "no time before maintenance"
        reasons[regions["opens_s"] > 0] = "no usable pointing source"
        reasons[regions_without(free & (self.work.clear[:, 0] > 0))] = "too near the Sun or Moon"
        reasons[regions_without(free)] = "held back"
        reasons[regions_without(due)] = "nothing due"
        reasons[regions["stop"] == regions["first"]] = "disabled"
        return {
            self._names[region][0]: self.refusals.get(region, reason)
            for region, reason in enumerate(reasons.tolist())
        }

    def _upcoming(self, order: Ints, steps: Floats, *, begun: bool) -> Iterator[Expected]:
        """The regions of a shared pointing divide its time, unless it is the visit now begun."""
        for step, (region, start_s, end_s) in enumerate(
            zip(order.tolist(), *steps.T[:2].tolist(), strict=True)
        ):
            names = self._names[region][: 1 if begun and step == 0 else None]
            each_s = (end_s - start_s) / len(names)
            for part, name in enumerate(names if start_s < FOREVER_S / 2 else ()):
                start = self.now + start_s + part * each_s
                yield Expected(name, start, start + each_s)
