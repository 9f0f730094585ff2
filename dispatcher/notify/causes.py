"""What keeps the dish from observing just now, as far as the bus tells."""

import time
from typing import NamedTuple

from dispatcher.bus.link import Connected, Delivery, Disconnected
from dispatcher.protocol.event import Event
from dispatcher.protocol.event_kinds import Kind
from dispatcher.protocol.next_steps import (
    BROKER_UNREACHABLE,
    DAEMON_SILENT,
    DAEMON_STARTING,
    LEFT_HELD,
)
from dispatcher.protocol.views import Snapshot
from dispatcher.settings import Settings
from dispatcher.settings.observing import Site
from dispatcher.units import MINUTE

_STALE_S = 3.0  # three snapshots missed
_LONGEST_START_S = 15 * MINUTE  # planning a long list from nothing takes a few


class Cause(NamedTuple):
    kind: str
    message: str
    since: float
    delay_s: float
    """How long it must last to be worth a message."""
    acknowledged_by: str | None = None
    is_excused: bool = False
    """People hold the dish, so this costs no observing, and may well be their doing."""


class Listener:
    """Keeps the last that was heard. ``now`` is always a monotonic clock's, in real seconds."""

    def __init__(self, settings: Settings, now: float, utc: float) -> None:
        self.site: Site = settings.site
        """The daemon's own, once it has been heard."""
        self._snapshot: Snapshot | None = None
        self._settings = settings.notify
        self._heard_at, self._heard_utc = now, utc
        self._outage: str | None = None
        self._was_told_to_stop = False

    def hear(self, delivery: Delivery, now: float) -> None:
        match delivery:
            case Snapshot():
                self._snapshot, self._heard_at, self._heard_utc = delivery, now, delivery.time
                self.site = delivery.site or self.site
                self._was_told_to_stop = False
            case Event(kind=Kind.DAEMON_STOP.label):
                self._was_told_to_stop = True
            case Disconnected(reason):
                self._outage = reason
            case Connected():
                self._outage = None

    def live(self, now: float) -> Snapshot | None:
        """The last snapshot, unless it is stale."""
        return self._snapshot if now - self._heard_at <= _STALE_S else None

    def utc(self) -> float:
        """The time, by a simulator's clock if the daemon follows one."""
        snapshot = self._snapshot
        return snapshot.time if snapshot and snapshot.simulator_speed else time.time()

    def causes(self, now: float) -> list[Cause]:
        """None at all means that the daemon is heard, and that all is well with it."""
        snapshot = self.live(now)
        if snapshot is None:
            return [self._silence()]
        if snapshot.state == "starting":
            message = f"The dispatcher has not finished starting: {snapshot.detail}"
            return [Cause(DAEMON_STARTING, message, snapshot.time, _LONGEST_START_S)]
        alarms = [alarm for alarm in snapshot.alarms if alarm.stops_observing]
        # A stall follows from any other cause that lasts, and then adds nothing to it.
        alarms = [a for a in alarms if a.kind != Kind.OBSERVING_STALLED.label] or alarms
        delay_s, is_held = self._settings.delay_s, snapshot.is_held
        causes = [
            Cause(a.kind, a.message, a.since, delay_s, a.acknowledged_by, is_held) for a in alarms
        ]
        if hold := _open_ended_hold(snapshot):
            causes.append(Cause(LEFT_HELD, *hold, self._settings.held_s))
        return causes

    def _silence(self) -> Cause:
        if self._outage:
            kind, message = BROKER_UNREACHABLE, f"The dispatcher cannot be heard: {self._outage}"
        elif self._was_told_to_stop:
            kind, message = DAEMON_SILENT, "The dispatcher was stopped, and has not been started"
        else:
            kind, message = DAEMON_SILENT, "The dispatcher is silent, though the broker answers"
        return Cause(kind, message, self._heard_utc, self._settings.silence_s)


def _open_ended_hold(snapshot: Snapshot) -> tuple[str, float] | None:
    """A hold that only a person can end, and so may forget: what it is, and since when."""
    if (pause := snapshot.pause) and pause.end is None:
        reason = f": {pause.reason}" if pause.reason else ""
        return f"The dish is still paused by {pause.by}{reason}", pause.start
    return (
        ("The dish is still in manual control", snapshot.time)
        if snapshot.state == "manual"
        else None
    )
