"""Choosing the next scan: a target of opportunity, the rest of the tour, or a new region."""

import math

from dispatcher.core import opportunity
from dispatcher.core.effects import Search
from dispatcher.core.notices import Advised
from dispatcher.core.programme import Programme
from dispatcher.core.state import State
from dispatcher.core.views import decision_view
from dispatcher.core.visit import OPPORTUNITY, OpenVisit, Stance, Step
from dispatcher.policy.interface import Decision
from dispatcher.protocol.event_kinds import Kind
from dispatcher.sky.ephemeris import Position
from dispatcher.sky.source import Source
from dispatcher.text.iso import clock_time, iso
from dispatcher.units import MINUTE

_ATTEMPTS = 4  # decisions in a row that may come to nothing, before a short rest
_SHORT_REST_S = MINUTE
_LONGEST_REST_S = 15 * MINUTE
_SKIPPED_FOR_S = 10 * MINUTE


class Navigator:
    def __init__(self, state: State) -> None:
        self._state = state
        self._ticket = 0

    def advised(self, notice: Advised) -> None:
        if notice.error:
            message = f"The look-ahead failed, so the plain rule decides next: {notice.error}"
            self._state.log.note(Kind.SEARCH_FAILED, message)
        elif notice.ticket == self._ticket:
            self._state.advice = notice.advice

    def adopt(self, programme: Programme) -> None:
        """Carry the open visit over to a new list."""
        state = self._state
        self._ticket += 1
        state.adopt(programme)
        wished = {wish.source.name: wish.source for wish in state.memory.orders.opportunities}

        def current(name: str) -> Source | None:
            return programme.listed(name) or wished.get(name)

        setbacks, visit = state.memory.setbacks, state.memory.visit
        for name in [name for name in setbacks.held | setbacks.unfit if not current(name)]:
            setbacks.forgive(name, state.log)
        if visit:
            for name in (source.name for source in visit.tour if not current(source.name)):
                state.log.note(Kind.SOURCE_DROPPED, f"{name} has left the list, and the tour", name)
            for queue in (visit.tour, visit.pointing_sources):
                queue[:] = filter(None, [current(source.name) for source in queue])

    def next_step(self, stance: Stance) -> Step | None:
        """The scan to command now. With none, the state says why, and until when to rest."""
        state = self._state
        for _ in range(_ATTEMPTS):
            self._admit_opportunity(stance)
            if state.memory.visit is None and not self._open_visit(stance.position):
                return None
            if step := self._continue_visit(stance):
                return self._before_maintenance(step)
        self._rest(state.now.utc + _SHORT_REST_S, "no proposed visit could be started")
        return None

    def decide(self, position: Position) -> Decision | None:
        """Ask the policy. A bug in it raises an alarm, and it is asked again with no advice."""
        state = self._state
        advice, state.advice = state.advice, None
        self._ticket += 1
        try:
            decision = state.programme.policy.decide(state.situation(position, advice))
        except Exception as error:
            state.log.alarm(Kind.POLICY_FAILED, f"The policy could not decide: {error!r}")
            return None
        state.log.alarm(Kind.POLICY_FAILED, None)
        state.decision, state.decided_at = decision, state.now.utc
        state.counters["decisions"] += 1
        if decision.search:
            state.effects.search = Search(self._ticket, decision.search)
        return decision

    def _open_visit(self, position: Position) -> bool:
        state, sources = self._state, self._state.programme.sources
        decision = self.decide(position)
        if decision is None:
            self._rest(state.now.utc + _SHORT_REST_S, "the policy has failed")
            return False
        if (visit := decision.visit) is None:
            self._rest(decision.idle_until, "nothing that is due can be observed")
            return False
        pointing_sources = [sources[index] for index in (visit.pointing, *visit.stand_ins[:1])]
        tour = [sources[index] for index in visit.tour]
        state.memory.visit = OpenVisit(visit.region, pointing_sources, visit.wrap_az_deg, tour)
        view = decision_view(decision, state.now.utc)
        rival = f"; runner-up {view.scores[1].region}" if len(view.scores) > 1 else ""
        state.log.note(
            Kind.REGION_START,
            f"Region {visit.region}: {len(tour)} to measure, pointing on"
            f" {pointing_sources[0].name} (chosen by {decision.rule}{rival})",
            **view.model_dump(exclude={"time"}),
        )
        return True

    def _continue_visit(self, stance: Stance) -> Step | None:
        state, visit = self._state, self._state.memory.visit
        assert visit is not None
        if visit.pointing_sources:
            return self._point(visit, stance)
        while visit.tour and stance.calibration.pointing_expires(state.settings) > state.now.utc:
            source = visit.tour[0]
            usable = state.available(source.name, "flux")
            step = stance.measure(source) if usable else "disabled or failing"
            if isinstance(step, Step):
                return step
            visit.skipped.append(visit.tour.pop(0).name)
            state.memory.setbacks.hold(source.name, state.now.utc + _SKIPPED_FOR_S)
            state.log.note(Kind.SOURCE_SKIPPED, f"Skipped {source.name}: {step}", source.name)
        state.close_visit("the pointing no longer holds" if visit.tour else None)
        return None

    def _point(self, visit: OpenVisit, stance: Stance) -> Step | None:
        state, why = self._state, "there is nothing left to measure"
        while visit.pointing_sources and visit.tour:
            source = visit.pointing_sources[0]
            usable = state.available(source.name, "pointing")
            step = stance.point(source, visit.wrap_az_deg) if usable else "disabled or failing"
            if isinstance(step, Step):
                return step
            why = f"{visit.pointing_sources.pop(0).name} is {step}"
            state.memory.setbacks.hold(source.name, state.now.utc + _SHORT_REST_S, "pointing")
        state.close_visit(why)
        return None

    def _admit_opportunity(self, stance: Stance) -> None:
        """Put the first reachable target of opportunity next: in this visit, or in its own."""
        state, memory = self._state, self._state.memory
        if memory.visit and memory.visit.region == OPPORTUNITY and memory.visit.tour:
            return
        for wish in memory.orders.opportunities:
            target = wish.source
            if wish.due > state.now.utc or not state.available(target.name, "flux"):
                continue
            visit = memory.visit
            if visit and not visit.pointing_sources and isinstance(stance.measure(target), Step):
                visit.tour[:] = [target, *(s for s in visit.tour if s.name != target.name)]
                return
            if own := opportunity.visit_for(
                target, state.programme, stance, lambda s: state.available(s.name, "pointing")
            ):
                state.close_visit("a target of opportunity comes first")
                memory.visit = own
                state.log.note(
                    Kind.REGION_START,
                    f"Target of opportunity {target.name}, for {wish.by}:"
                    f" pointing on {own.pointing_sources[0].name}",
                    target.name,
                    region=own.region,
                )
                return

    def _before_maintenance(self, step: Step) -> Step | None:
        """Keep the scan out of the next maintenance window, or else wait for that."""
        state = self._state
        opens = state.memory.orders.next_maintenance(state.now.utc)
        start_by = min(step.start_by, opens - state.settings.timing.scan_s(step.kind))
        if step.start + state.now.slack_s < start_by or start_by == step.start_by:
            state.idle = None
            return step._replace(start_by=start_by)
        state.close_visit("maintenance is about to begin")
        self._rest(opens, "the next scan would run into maintenance")
        return None

    def _rest(self, until: float | None, why: str) -> None:
        state, time = self._state, self._state.now.utc
        wishes = (max(w.due, time + _SHORT_REST_S) for w in state.memory.orders.opportunities)
        state.rest_until = max(min(until or math.inf, time + _LONGEST_REST_S, *wishes), time + 1)
        was_idle = state.idle
        state.idle = f"Idle until {clock_time(until) if until else 'something changes'}: {why}"
        if not was_idle:
            state.log.note(Kind.IDLE_BEGIN, state.idle, until=until and iso(until))
