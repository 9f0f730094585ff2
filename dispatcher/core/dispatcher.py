"""The core's three verbs: `hear`, `act` and `snapshot`."""

import math
from collections.abc import Iterable
from typing import assert_never

from dispatcher.core import desk, settlement, views
from dispatcher.core.effects import Effects
from dispatcher.core.holds import hold
from dispatcher.core.memory import Memory, Past
from dispatcher.core.moment import Moment
from dispatcher.core.navigator import Navigator
from dispatcher.core.notices import Advised, Condition, Garbled, Notice, Remark, Replanned, Verdict
from dispatcher.core.pilot import Pilot
from dispatcher.core.programme import Programme
from dispatcher.core.state import State
from dispatcher.protocol.dish import Ack, OnSource, Result, Status
from dispatcher.protocol.event_kinds import Kind
from dispatcher.protocol.operator import Pause, Request
from dispatcher.protocol.views import Reply, Snapshot
from dispatcher.units import MINUTE

Input = Status | Ack | Result | Request | Notice

_GARBLED_EVERY_S = 10 * MINUTE
_NAMED_AT_MOST = 20


class Dispatcher:
    """Reads no clock and touches no file or socket, so real and virtual time drive it alike.

    ``instance`` begins each command id, and must differ from that of every earlier run.
    """

    def __init__(
        self,
        programme: Programme,
        past: Past,
        instance: str,
        now: Moment,
        opening: Iterable[Remark] = (),
    ) -> None:
        self.state = State(programme, past, now)
        self._instance = instance
        self._pilot = Pilot(self.state, instance)
        self._navigator = Navigator(self.state)
        self._garbled_at = -math.inf
        self._unplanned: set[str] = set()
        self._stopping = False
        for remark in opening:
            self.hear(remark, now)
        self._adopt(programme)

    @property
    def memory(self) -> Memory:
        return self.state.memory

    def hear(self, news: Input, now: Moment) -> None:
        """Take in one message or notice. What follows from it comes out of the next `act`."""
        state = self._at(now)
        match news:
            case Status():
                self._hear_status(news)
            case Ack():
                self._pilot.acknowledged(news)
            case Result():
                self._pilot.reported(news)
            case Request(order=order):
                if desk.serve(state, news) and isinstance(order, Pause):
                    self._pilot.abort(f"{news.by} paused", even_if_begun=order.now)
            case Verdict(request, accepted, message):
                desk.answer(
                    state, request, Reply(id=request.id, accepted=accepted, message=message)
                )
            case Advised():
                self._navigator.advised(news)
            case Replanned(programme):
                self._adopt(programme)
            case Condition(kind, problem):
                state.log.alarm(kind, problem)
            case Remark(kind, message):
                state.log.note(kind, message)
            case Garbled(reason):
                self._hear_garbled(reason)
            case _:
                assert_never(news)

    def act(self, now: Moment) -> Effects:
        """Do what is due. Call this after hearing anything, and every few seconds besides."""
        state = self._at(now)
        state.contact.review(now, state.settings.supervision, state.log)
        state.memory.orders.review(now.utc, state.log)
        if not self._stopping:
            self._dispatch()
        effects, state.effects = state.effects, Effects()
        effects.events = state.log.take()
        return effects

    def stop(self) -> None:
        """Command nothing more. A scan that is under way is left to finish."""
        self._stopping = True

    def snapshot(self, uptime_s: float) -> Snapshot:
        return views.snapshot(self.state, self._instance, uptime_s)

    def outlook(self) -> tuple[Past, float]:
        """A copy of the state as it will be if the command that is out goes well, and when."""
        future = self.state.copy()
        past = Past(future.memory, future.measured_by_name)
        flight, time = past.memory.flight, future.now.utc
        if flight:
            time = max(time, flight.expected_end)
            on_source = OnSource(time=future.now.utc, az_deg=flight.command.wrap_az_deg)
            result = Result(id=flight.command.id, outcome="ok", end=time, on_source=on_source)
            settlement.record(future, flight, result)
            settlement.advance(future, flight, result)
        past.memory.flight = past.memory.weather_stop = past.memory.last_stowed = None
        past.memory.simulated = None
        past.memory.alarms.clear()
        return past, time

    def _at(self, now: Moment) -> State:
        state = self.state
        state.now, state.log.time = now, now.utc
        if state.contact.clock_stepped(now, state.settings.supervision, state.log):
            state.stir()
        return state

    def _dispatch(self) -> None:
        state, memory = self.state, self.memory
        held = hold(state)
        self._pilot.chase(may_repeat=held is None)
        if held:
            if not memory.flight and not memory.calibration.pointing:
                state.close_visit(held.state)
            state.stir()
        elif state.now.utc >= state.rest_until:
            stance = self._pilot.stance()
            if stance and (step := self._navigator.next_step(stance)):
                self._pilot.command(step)

    def _hear_status(self, status: Status) -> None:
        state, memory, now = self.state, self.memory, self.state.now
        rules = state.settings.supervision
        simulated = status.simulator_speed is not None
        if memory.simulated not in (None, simulated):
            ours, its = ("real", "simulated") if simulated else ("simulated", "real")
            self._hear_garbled(f"this history is of a {ours} dish, and that status of a {its} one")
            return
        if not state.contact.believes(status, now, rules):
            return
        memory.simulated = simulated
        first = state.contact.status is None
        fallen_back_s = state.contact.accept(status, now)
        if fallen_back_s > 2 * (rules.clock_tolerance_s + now.slack_s):
            memory.calibration.set_back(fallen_back_s)
        self._pilot.follow(status)
        memory.calibration.forget_after(status.time + rules.clock_tolerance_s + now.slack_s)
        self._note_controller(status, first=first)
        memory.weather_stop = state.weather.judge(
            memory.weather_stop, status, now, state.settings.weather, state.log
        )
        seen = status.boot_id, status.last_stowed
        if memory.weather_stop or memory.by_hand or seen != (memory.boot_id, memory.last_stowed):
            memory.calibration.pointing = None
        memory.boot_id, memory.last_stowed = seen

    def _note_controller(self, status: Status, *, first: bool) -> None:
        memory, log = self.memory, self.state.log
        if memory.boot_id not in (None, status.boot_id):
            log.note(Kind.CONTROLLER_RESTARTED, "The controller has restarted")
        elif first:
            what = "a simulated controller" if status.simulator_speed else "the controller"
            log.note(Kind.CONTROLLER_FOUND, f"Heard from {what}; the dish is {status.state}")
        by_hand = status.state == "manual"
        if by_hand and not memory.by_hand:
            log.note(Kind.MANUAL_BEGIN, "An operator has taken the dish by hand")
        elif memory.by_hand and not by_hand:
            log.note(Kind.MANUAL_END, "The dish has been given back")
        memory.by_hand = by_hand
        faulty = status.state == "fault"
        log.alarm(Kind.CONTROLLER_FAULT, "The controller reports a fault" if faulty else None)

    def _hear_garbled(self, reason: str) -> None:
        state = self.state
        state.counters["messages_dropped"] += 1
        if state.now.steady - self._garbled_at >= _GARBLED_EVERY_S * state.now.speed:
            self._garbled_at, total = state.now.steady, state.counters["messages_dropped"]
            message = f"Dropped a message ({total} since the start): {reason}"
            state.log.note(Kind.MESSAGE_DROPPED, message, total=total)

    def _adopt(self, programme: Programme) -> None:
        log, plan, schedule = self.state.log, programme.plan, programme.settings.schedule
        log.note(
            Kind.LIST_LOADED,
            f"{len(plan.sources)} {'synthetic ' if programme.synthetic else ''}sources"
            f" in {len(plan.regions)} {schedule.regions} regions, under {schedule.policy}",
            list_id=programme.list_id,
        )
        log.alarm(Kind.RELOAD_FAILED, None)
        unplanned = {plan.sources[index].name: why for index, why in plan.unplanned.items()}
        new = [name for name in unplanned if name not in self._unplanned]
        for name in new[:_NAMED_AT_MOST]:
            log.note(Kind.SOURCE_UNOBSERVABLE, f"{name} is left out: {unplanned[name]}", name)
        if more := len(new[_NAMED_AT_MOST:]):
            log.note(Kind.SOURCE_UNOBSERVABLE, f"{more} more sources are left out")
        self._unplanned = set(unplanned)
        self._navigator.adopt(programme)
