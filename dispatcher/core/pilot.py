"""The dish's side of the core: one command at a time, each followed to its result."""

import math
from itertools import count

from dispatcher.core import settlement
from dispatcher.core.flight import Escort, Flight
from dispatcher.core.state import State
from dispatcher.core.visit import Stance, Step
from dispatcher.protocol.dish import Ack, Command, Result, Status
from dispatcher.protocol.event_kinds import Kind
from dispatcher.sky.ephemeris import Position

_WRITE_OFFS_KEPT = 4


class Pilot:
    def __init__(self, state: State, instance: str) -> None:
        self._state = state
        self._ids = (f"{instance}-{number}" for number in count(1))
        flight, rules = state.memory.flight, state.settings.supervision
        self._escort = flight and Escort(flight, sent=None, rules=rules)
        self._status_is_current = False
        self._wait_until = -math.inf
        self._tracking: tuple[str, float] | None = None

    def acknowledged(self, ack: Ack) -> None:
        if self._escort and self._escort.flight.command.id == ack.id:
            self._escort.acknowledged = True

    def reported(self, result: Result) -> None:
        """Take a result. One that is not awaited is a repeat, or another dispatcher's."""
        memory, escort = self._state.memory, self._escort
        if escort and escort.flight.command.id == result.id:
            if escort.flight.is_disowned(result):
                self._write_off(escort, result.end)
            else:
                self._settle(escort, result)
        elif result.on_source:
            for flight in [each for each in memory.written_off if each.command.id == result.id]:
                memory.written_off.remove(flight)
                settlement.record(self._state, flight, result)

    def follow(self, status: Status) -> None:
        """Take a believed status."""
        for result in status.results if self._escort or self._state.memory.written_off else ():
            self.reported(result)
        if escort := self._escort:
            escort.follow(status, self._state.now)
            if escort.flight.is_lost(status):
                self._write_off(escort, status.time)
        self._status_is_current = True

    def abort(self, reason: str, *, even_if_begun: bool) -> None:
        if self._escort and (even_if_begun or not self._escort.acknowledged):
            self._escort.abort(reason)

    def chase(self, *, may_repeat: bool) -> None:
        state = self._state
        if self._escort and state.contact.in_touch:
            message = self._escort.chase(state.now, state.log, may_repeat=may_repeat)
            state.effects.messages += [message] if message else []

    def stance(self) -> Stance | None:
        """How the dish stands, if it is free for a command."""
        state, status = self._state, self._state.contact.status
        waiting = self._escort or not self._status_is_current or state.now.steady < self._wait_until
        if waiting or status is None or status.state != "idle" or status.command:
            return None
        name, since = self._tracking or (None, -math.inf)
        just_scanned = state.now.steady - since < 5 + state.now.slack_s
        tries = min(state.memory.setbacks.streak, settlement.LATE_TRIES - 1)
        patience_s = state.settings.supervision.start_patience_s * 2**tries
        return Stance(
            state.settings,
            state.programme.mount,
            state.memory.calibration,
            state.now,
            Position(status.az_deg, status.el_deg),
            patience_s + state.now.slack_s,
            name if just_scanned else None,
        )

    def command(self, step: Step) -> None:
        state, memory = self._state, self._state.memory
        assert memory.visit is not None
        assert memory.boot_id is not None
        command = Command(
            id=next(self._ids),
            boot_id=memory.boot_id,
            kind=step.kind,
            source=step.source.name,
            ra_deg=step.source.ra_deg,
            dec_deg=step.source.dec_deg,
            wrap_az_deg=round(step.position.az_deg, 3),
            start_by=math.floor(step.start_by * 1000) / 1000,
            duration_s=state.settings.timing.scan_s(step.kind),
        )
        if step.kind == "pointing":
            memory.calibration.pointing = None  # however this one ends, the last no longer holds
        end = step.start + command.duration_s
        memory.flight = Flight(command, step.source, memory.visit.region, end)
        self._escort = Escort(memory.flight, sent=state.now, rules=state.settings.supervision)
        state.effects.messages.append(command)

    def _write_off(self, escort: Escort, time: float) -> None:
        written_off = self._state.memory.written_off
        written_off[:] = [*written_off, escort.flight][-_WRITE_OFFS_KEPT:]
        self._settle(escort, escort.flight.write_off(time))

    def _settle(self, escort: Escort, result: Result) -> None:
        state, flight = self._state, escort.flight
        state.memory.flight = self._escort = self._tracking = None
        self._status_is_current = False
        settlement.record(state, flight, result)
        state.log.alarm(Kind.COMMAND_OVERDUE, None)
        if result.outcome == "ok":
            settlement.advance(state, flight, result)
            self._tracking = flight.source.name, state.now.steady
        else:
            wait_s = settlement.recover(state, flight, result, timed_out=escort.timed_out)
            self._wait_until = state.now.steady + wait_s
