"""What the event log tells of alarms, of the daemon's own absences, and of an empty sky."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from dispatcher.protocol.event import Event
from dispatcher.protocol.event_kinds import Kind
from dispatcher.protocol.scan import Scan
from dispatcher.report.activity import Stop
from dispatcher.report.losses import DAEMON_DIED, DAEMON_STOPPED, FRUITLESS, NOTHING_DUE
from dispatcher.settings.observing import WeatherLimits
from dispatcher.store.archive import Archive
from dispatcher.units import MINUTE

_STOPPING = {kind.label for kind in Kind if kind.stops_observing or kind is Kind.RESULT_IMPLAUSIBLE}
_SURELY_DEAD_S = 15 * MINUTE  # a living daemon notes the time in its database more often
_RELEASE_MARGIN_S = 5 * MINUTE
_LONGEST_SLEW_S = 40 * MINUTE


class PastAlarm(NamedTuple):
    raised: Event
    end: float | None


def read_alarms(archive: Archive, since: float, until: float) -> list[PastAlarm]:
    """The alarms that stood at any time in a period, as they were known at its end."""
    marks = archive.events(level="alarm", until=until + 1)
    marks += archive.events(kind=Kind.ALARM_CLEARED.label, until=until + 1)
    standing: dict[tuple[object, str | None], Event] = {}
    alarms = []
    for _, event in sorted(marks, key=lambda mark: mark[0]):
        if event.level == "alarm":
            first = standing.get((event.kind, event.source), event)  # it may be restated
            standing[event.kind, event.source] = first.model_copy(update={"message": event.message})
        elif raised := standing.pop((event.data.get("alarm"), event.source), None):
            alarms.append(PastAlarm(raised, max(raised.time, event.time)))
    alarms = [alarm for alarm in alarms if (alarm.end or 0) > since]
    alarms += [PastAlarm(raised, None) for raised in standing.values()]
    return sorted(alarms, key=lambda alarm: alarm.raised.time)


def stops_by_alarms(alarms: Iterable[PastAlarm], history: Sequence[Scan]) -> Iterator[Stop]:
    """A return to work ends a stop too, since some alarms outlast their cause."""
    work = list(_work(history))
    stopping = [alarm for alarm in alarms if alarm.raised.kind in _STOPPING]
    for raised, end in stopping:
        start = _time_in(raised, "since") or raised.time  # a stall is raised an hour late
        if any(a.time < raised.time < (a_end or math.inf) for a, a_end in stopping):
            start = raised.time  # it follows from that alarm, and adds nothing before it
        # A measurement that was commanded before the alarm is no sign of a return.
        after = raised.time + (0 if raised.kind in FRUITLESS else _LONGEST_SLEW_S)
        _, began = work[bisect_left(work, (after, 0))]
        until = max(start, min(end or math.inf, began))
        yield Stop(raised.kind, start, until if math.isfinite(until) else None)


def _work(history: Sequence[Scan]) -> Iterator[tuple[float, float]]:
    """When each measurement began, and when the pointing and diode scans just before it did."""
    began = math.inf
    for scan in history:
        began = scan.start if scan.kind == "pointing" else min(began, scan.start)
        if scan.is_measurement:
            yield scan.start, max(began, scan.start - _LONGEST_SLEW_S)
        if scan.kind == "flux" or scan.outcome != "ok":
            began = math.inf
    yield math.inf, math.inf


def without_blind_stops(stops: Sequence[Stop], limits: WeatherLimits) -> Iterator[Stop]:
    """A "weather" stop that a dead anemometer began is its doing, with the wait that follows.

    Only if the stop outlasts that wait was there wind as well, from when the readings came back.
    """
    blind = [stop for stop in stops if stop.cause == Kind.WEATHER_STALE.label]
    wait_s = limits.stow_hold_s + limits.calm_wait_s + _RELEASE_MARGIN_S
    for stop in stops:
        during = [b for b in blind if b.start <= stop.until and b.until >= stop.start]
        if (
            stop.cause != "weather"
            or not during
            or during[0].start > stop.start + _RELEASE_MARGIN_S
        ):
            yield stop
            continue
        blind_until = during[0].until
        for later in during[1:]:  # an anemometer that comes and goes starts the wait afresh
            blind_until = later.until if later.start <= blind_until + wait_s else blind_until
        if stop.until <= blind_until + wait_s:
            yield stop._replace(cause=during[0].cause)
        else:
            yield Stop(during[0].cause, stop.start, blind_until)
            yield stop._replace(start=blind_until)


def read_absences(archive: Archive, since: float, until: float) -> Iterator[Stop]:
    """When the daemon was not running: from its last sign of life to its next start."""
    for _, start in archive.events(kind=Kind.DAEMON_START.label, since=since):
        for _, last in archive.events(until=start.time, limit=1):
            yield _absence(last, _time_in(start, "alive_at"), start.time)
    alive_at = archive.past().memory.alive_at
    for _, last in archive.events(limit=1):
        absence = _absence(last, alive_at, None)
        if absence.cause == DAEMON_STOPPED or (alive_at and until > absence.start + _SURELY_DEAD_S):
            yield absence


def read_idle_times(archive: Archive, since: float) -> Iterator[Stop]:
    """When nothing that was due could be reached."""
    idle = archive.events(kind=Kind.IDLE_BEGIN.label, until=since, limit=1)
    idle += archive.events(kind=Kind.IDLE_BEGIN.label, since=since)
    visits = archive.events(kind=Kind.REGION_START.label, after_id=idle[0][0]) if idle else []
    for number, event in idle:
        following = bisect_left(visits, number, key=lambda visit: visit[0])
        end = visits[following][1].time if following < len(visits) else None
        yield Stop(NOTHING_DUE, event.time, end)


def _absence(last: Event, alive_at: float | None, end: float | None) -> Stop:
    if last.kind == Kind.DAEMON_STOP.label:
        return Stop(DAEMON_STOPPED, last.time, end)
    return Stop(DAEMON_DIED, max(last.time, alive_at or 0), end)


def _time_in(event: Event, key: str) -> float | None:
    time = event.data.get(key)
    return time if isinstance(time, int | float) else None
