"""What the dish did with its time, in larger pieces than scans: visits, and stops."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from dispatcher.protocol.event import Event
from dispatcher.protocol.event_kinds import Kind
from dispatcher.protocol.scan import Scan
from dispatcher.store.archive import Archive

_BEGIN_AND_END = {
    "weather": (Kind.WEATHER_STOP, Kind.WEATHER_RESUME),
    "pause": (Kind.PAUSE_BEGIN, Kind.PAUSE_END),
    "maintenance": (Kind.MAINTENANCE_BEGIN, Kind.MAINTENANCE_END),
    "manual": (Kind.MANUAL_BEGIN, Kind.MANUAL_END),
}

_BREAK_S = 600.0  # longer than a slew within a region


class Stop(NamedTuple):
    """A time without observing. It has no end while it lasts."""

    cause: str
    start: float
    end: float | None

    @property
    def until(self) -> float:
        return math.inf if self.end is None else self.end


def visits(scans: Iterable[Scan]) -> list[list[Scan]]:
    """The scans in runs, each of a pointing and whatever followed it without a break."""
    runs: list[list[Scan]] = []
    for scan in scans:
        if scan.kind == "pointing" or not runs or scan.start - runs[-1][-1].end > _BREAK_S:
            runs.append([])
        runs[-1].append(scan)
    return runs


def read_stops(archive: Archive, since: float) -> list[Stop]:
    """The stops that reach past a time, in order of their starts."""
    last_visit = archive.events(kind=Kind.REGION_START.label, until=since, limit=1)
    last_visit_id = last_visit[0][0] if last_visit else None
    marks: dict[int, Event] = {}
    for family in (*_BEGIN_AND_END, Kind.REGION_START.label):
        marks.update(archive.events(kind=family, after_id=last_visit_id))
    events = [marks[number] for number in sorted(marks)]
    stops = [stop for cause in _BEGIN_AND_END for stop in _stops(cause, events)]
    return sorted((s for s in stops if s.until > since), key=lambda s: s.start)


def _stops(cause: str, events: Iterable[Event]) -> Iterable[Stop]:
    begins, ends = _BEGIN_AND_END[cause]
    start = None
    for event in events:
        if start is None and event.kind == begins.label:
            start = event.time
        # A new visit ends a stop too, in case a full disk lost the event that should have.
        elif start is not None and event.kind in (ends.label, Kind.REGION_START.label):
            yield Stop(cause, start, max(start, event.time))
            start = None
    if start is not None:
        yield Stop(cause, start, None)
