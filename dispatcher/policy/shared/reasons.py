"""Decisions in words: how a region's sources stand, and what another choice would have cost."""

from collections.abc import Mapping, Sequence

import numpy as np

from dispatcher.planning.compiled import Ints
from dispatcher.planning.plan import Plan
from dispatcher.policy.interface import Situation
from dispatcher.policy.shared.due_groups import WorkloadBuilder
from dispatcher.sky.geometry import Floats
from dispatcher.text.iso import span
from dispatcher.units import DAY, HOUR, MINUTE

_CLOSING_S = 3 * HOUR  # a window that stays open for longer is not worth a mention


def drawbacks(phrases: Mapping[str, str], terms_s: Floats) -> list[str]:
    """For each row of terms, the phrase for the one in which it most exceeds the first row."""
    more_s, templates = terms_s - terms_s[:1], list(phrases.values())
    return [
        templates[row.argmax()].format(span(row.max())) if row.sum() >= 1 else "been about as good"
        for row in more_s
    ]


class Reasons:
    """The sentences for one situation. They count each source against its own cadence."""

    def __init__(self, builder: WorkloadBuilder, situation: Situation) -> None:
        self._plan: Plan = builder.plan
        self._builder, self._now = builder, situation.time
        self._overdue_s = situation.time - situation.measured_at - builder.demand.cadence_s
        self._overdue_s[np.isposinf(situation.held_until)] = np.nan

    def chosen(self, index: int, tour: Sequence[int], left_s: float, excuse: str = "") -> str:
        """``left_s`` is how much longer the visit could have been put off.

        A visit outside its region's window gives an ``excuse`` instead.
        """
        visit, sources, load = (
            self._plan.visits[index],
            self._plan.sources,
            self._builder.demand.load,
        )
        targets = [source for source in tour if not sources[source].is_calibrator]
        clauses = [self._calibrator(source) for source in tour if source not in targets]
        clauses += [self._standing(targets), *self._sun(np.array(targets))] if targets else []
        if excuse:
            clauses.append(excuse)
        elif left_s < _CLOSING_S:
            clauses.append(f"its window closes in {span(max(left_s, MINUTE))}")
        if len(visit.parts) > 1:
            clauses.append(f"it shares a pointing with {self._plan.regions[visit.parts[1]].name}")
        sentence = ", ".join(clauses[:-1]) + ", and " * (len(clauses) > 1) + clauses[-1]
        overload = f"; the list asks for {load:.0%} of the day, so every cadence is stretched"
        return _sentence(sentence + overload * (load > 1.005))

    def passed_over(self, index: int, drawback: str) -> str:
        standing = self._standing(self._plan.visits[index].members)
        return _sentence(f"{standing}, and to go there first would have {drawback}")

    def waiting(self, index: int, wait_s: float) -> str:
        visit = self._plan.visits[index]
        name = self._plan.regions[visit.parts[0] if visit.parts else index].name
        return f"The next visit is to {name}, in {span(wait_s)}: {self._standing(visit.members)}."

    def _standing(self, sources: Sequence[int]) -> str:
        """The most pressing fact about some of a region's sources."""
        if self._plan.sources[sources[0]].is_calibrator:
            return self._calibrator(sources[0])
        overdue_s = [each for each in self._overdue_s[list(sources)].tolist() if each == each]
        if new := overdue_s.count(np.inf):
            return f"{new} of its sources {'has' if new == 1 else 'have'} never been measured"
        worst_s = max(overdue_s, default=0.0)
        if worst_s >= MINUTE:
            count = sum(each > 0 for each in overdue_s)
            verb = "is" if count == 1 else "are up to"
            return f"{count} of its sources {verb} {span(worst_s)} overdue"
        count = sum(each >= worst_s - HOUR for each in overdue_s)
        when = f"in {span(-worst_s)}" if worst_s <= -MINUTE else "now"
        return f"{count} of its sources {'falls' if count == 1 else 'start to fall'} due {when}"

    def _calibrator(self, source: int) -> str:
        age_s = self._overdue_s[source] + self._builder.demand.cadence_s[source]
        last = f"was last measured {span(age_s)} ago" if age_s < np.inf else "has not been measured"
        return f"the calibrator {self._plan.sources[source].name} {last}"

    def _sun(self, sources: Ints) -> list[str]:
        passages = self._builder.bodies.sun_passages(self._now)
        starts_s = passages.starts[np.isin(passages.sources, sources)] - self._now
        soon_s = starts_s[(starts_s > 0) & (starts_s < 2 * DAY)]
        return [f"the Sun covers {len(soon_s)} within {span(soon_s.max())}"] if len(soon_s) else []


def _sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}."
