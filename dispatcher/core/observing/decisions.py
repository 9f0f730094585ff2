"""Asking the policy for the next region, given when each source was last measured."""

import math
from collections import Counter
from collections.abc import Mapping

import numpy as np

from dispatcher.core.effects import Search
from dispatcher.core.log import Log
from dispatcher.core.notices import Advised
from dispatcher.core.observing.backoff import Backoff
from dispatcher.core.programme import Programme
from dispatcher.core.scans import Closed
from dispatcher.policy.interface import Advice, Decision, Expected, Situation
from dispatcher.protocol.event_kinds import Kind
from dispatcher.protocol.scan import Scan
from dispatcher.protocol.views import DecisionView, ScoreView
from dispatcher.sky.ephemeris import Position
from dispatcher.sky.geometry import Floats

_SCORES_SHOWN = 4


class Decisions:
    def __init__(
        self,
        log: Log,
        programme: Programme,
        measured: dict[str, float],
        where: dict[str, tuple[float, float]],
        began_at: float | None,
    ) -> None:
        self.measured_by_name, self._measured_where, self.began_at = measured, where, began_at
        self.latest: Decision | None = None
        self.view: DecisionView | None = None
        self.upcoming: tuple[Expected, ...] = ()
        """The latest decision's visits that have not been begun."""
        self.advice: Advice | None = None
        """From the last decision's search. The policy sees for itself if it is out of date."""
        self._log = log
        self._ticket = 0
        self._search: Search | None = None
        self.adopt(programme)

    def adopt(self, programme: Programme) -> None:
        self._programme = programme
        self.measured_at: Floats = np.array(
            [self.measured_by_name.get(source.name, -math.inf) for source in programme.sources]
        )

    def credit(self, scan: Scan) -> None:
        self.recount(scan.source, scan.end)
        if scan.ra_deg is not None and scan.dec_deg is not None:
            self._measured_where[scan.source] = scan.ra_deg, scan.dec_deg

    def recount(self, name: str, time: float | None) -> None:
        """Set the time of a source's last measurement, if it has one."""
        self.measured_by_name.pop(name, None)
        if time is not None:
            self.measured_by_name[name] = time
        if name in self._programme.index:
            self.measured_at[self._programme.index[name]] = -math.inf if time is None else time

    def places(self) -> dict[str, tuple[float, float] | None]:
        """Each name that has a history, and where it was measured if that is known."""
        return {name: self._measured_where.get(name) for name in self.measured_by_name}

    def rename(self, new_names: Mapping[str, str]) -> None:
        """Where two histories become one, the later measurement counts. `adopt` must follow."""
        by_time = sorted(self.measured_by_name.items(), key=lambda item: item[1])
        self.measured_by_name = {new_names.get(name, name): time for name, time in by_time}
        self._measured_where = {
            new_names.get(name, name): place for name, place in self._measured_where.items()
        }

    def decide(
        self,
        position: Position,
        time: float,
        held: Mapping[str, Backoff],
        unfit: Mapping[str, Backoff],
        diode_at: float | None,
        closed: Closed,
    ) -> Decision | None:
        """A bug in the policy raises an alarm, and it is asked again with no advice."""
        np.minimum(self.measured_at, time, out=self.measured_at)  # the clock may have gone back
        self.began_at = time if self.began_at is None else min(self.began_at, time)
        situation = Situation(
            time=time,
            position=position,
            began_at=self.began_at,
            measured_at=self.measured_at.copy(),
            held_until=self._until(held),
            unfit_until=self._until(unfit),
            diode_at=-math.inf if diode_at is None else diode_at,
            advice=self.advice,
            closed=closed,
        )
        self.advice, self._ticket = None, self._ticket + 1
        try:
            decision = self._programme.policy.decide(situation)
        except Exception as error:
            self._log.alarm(Kind.POLICY_FAILED, f"The policy could not decide: {error!r}")
            return None
        self._log.alarm(Kind.POLICY_FAILED, None)
        self._log.counters["decisions"] += 1
        self.latest, self.view = decision, _view(decision, time)
        self.upcoming = decision.upcoming
        if decision.search:
            self._search = Search(self._ticket, decision.search)
        return decision

    def announce(self, kind: Kind, message: str) -> None:
        """Log the latest decision, with its reasons and scores."""
        assert self.view is not None
        self.upcoming = self.upcoming[kind is Kind.REGION_START :]
        message = ". ".join(filter(None, (message, self.view.reason)))
        self._log.note(kind, message, **self.view.model_dump(exclude={"time"}))

    def take_search(self) -> Search | None:
        search, self._search = self._search, None
        return search

    def advised(self, notice: Advised) -> None:
        if notice.error:
            message = f"The look-ahead failed, so the plain rule decides next: {notice.error}"
            self._log.note(Kind.SEARCH_FAILED, message)
        elif notice.ticket == self._ticket:
            self.advice = notice.advice

    def _until(self, backoffs: Mapping[str, Backoff]) -> Floats:
        until = np.full(len(self.measured_at), -math.inf)
        for name, backoff in backoffs.items():
            if name in self._programme.index:
                until[self._programme.index[name]] = backoff.until
        return until


def _view(decision: Decision, time: float) -> DecisionView:
    return DecisionView(
        time=time,
        rule=decision.rule,
        region=decision.visit.region if decision.visit else None,
        scores=tuple(
            ScoreView(
                region=score.region,
                total_s=round(score.total_s, 1),
                terms_s={name: round(float(term), 1) for name, term in score.terms_s.items()},
                reason=score.reason,
            )
            for score in decision.scores[:_SCORES_SHOWN]
        ),
        vetoes=Counter(decision.vetoes.values()),
        reason=decision.reason,
        runner_up=decision.runner_up,
    )
