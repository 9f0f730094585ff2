"""The times for which people have closed the dish: a pause, and maintenance windows."""

import math
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import count
from zoneinfo import ZoneInfo

from dispatcher.core.log import Log
from dispatcher.core.request_handler import MOST_STANDING, RefusalError
from dispatcher.protocol.event_kinds import Kind
from dispatcher.protocol.operator import Maintenance, Pause, Request
from dispatcher.protocol.views import Window
from dispatcher.text.iso import END_OF_TIME, clock_time, span
from dispatcher.units import DAY, HOUR

_FORESIGHT_S = 7 * DAY


@dataclass
class Closures:
    log: Log
    time_zone: str
    pause: Window | None
    maintenance: list[Window]
    in_maintenance: bool

    def windows(self, time: float) -> list[Window]:
        """Those that have not ended."""
        return [window for window in self.standing(time) if _end(window) > time]

    def standing(self, time: float) -> list[Window]:
        """All, soonest first. One that repeats is at its present or next turn."""
        turns = (self._turn(window, time) or window for window in self.maintenance)
        return sorted(turns, key=lambda window: window.start)

    def open_maintenance(self, time: float) -> Window | None:
        return next((window for window in self.windows(time) if window.start <= time), None)

    def closed(self, time: float) -> tuple[tuple[float, float], ...]:
        """The start and end of each window to come, with its repeats for a week."""
        spans = []
        for turn in self.windows(time):
            spans.append((turn.start, _end(turn)))
            while turn.start < time + _FORESIGHT_S and (later := self._turn(turn, _end(turn))):
                spans.append(((turn := later).start, _end(turn)))
        return tuple(sorted(spans))

    def expire(self, time: float) -> None:
        """Drop what has run out. That cannot be undone, so the time must be beyond doubt."""
        if self.pause and _end(self.pause) <= time:
            self.pause = None
            self.log.note(Kind.PAUSE_END, "The pause has run out")
        self.maintenance = self.windows(time)

    def review(self, time: float) -> None:
        window = self.open_maintenance(time)
        if window and not self.in_maintenance:
            self.log.note(Kind.MAINTENANCE_BEGIN, f"Maintenance {describe(window)}")
        elif self.in_maintenance and not window:
            self.log.note(Kind.MAINTENANCE_END, "Maintenance is over")
        self.in_maintenance = window is not None

    def begin_pause(self, request: Request, order: Pause, time: float) -> str:
        if order.until is not None and order.for_days is not None:
            raise RefusalError("Give the pause an end or a length, not both")
        end = min(time + order.for_days * DAY, END_OF_TIME) if order.for_days else order.until
        if end is not None and end <= time:
            raise RefusalError(f"That end is past: it is now {clock_time(time)}")
        window = Window(id=request.id, by=request.by, reason=order.reason, start=time, end=end)
        if self.pause is None:
            self.log.note(Kind.PAUSE_BEGIN, f"Paused {describe(window)}")
        self.pause = window
        return f"Paused {describe(window)}"

    def resume(self, by: str, time: float) -> bool:
        """End the pause, and any window that is open. Returns whether there was either."""
        was_closed = bool(self.pause or self.open_maintenance(time))
        if self.pause:
            self.pause = None
            self.log.note(Kind.PAUSE_END, f"Resumed by {by}")
        turns = self.standing(time)
        kept = (self._turn(w, _end(w)) if w.start <= time < _end(w) else w for w in turns)
        self.maintenance = [*filter(None, kept)]
        return was_closed

    def plan(self, request: Request, order: Maintenance, time: float) -> str:
        start, end, every_days = order.start, order.end, order.every_days
        if end <= start:
            raise RefusalError("A maintenance window must end after it starts")
        if every_days and every_days * DAY < end - start + HOUR:
            raise RefusalError("A window that repeats must leave at least an hour between turns")
        if len(self.maintenance) >= MOST_STANDING:
            raise RefusalError(f"There are {MOST_STANDING} maintenance windows already")
        window = Window(id=request.id, by=request.by, reason=order.reason, start=start, end=end)
        if every_days:
            window = window.model_copy(update={"every_days": every_days, "first_start": start})
        if (turn := self._turn(window, time)) is None:
            raise RefusalError(f"That window is past: it is now {clock_time(time)}")
        self.maintenance.append(window)
        when = f"{clock_time(turn.start)} to {clock_time(_end(turn))}"
        if every_days:
            when += f", and every {span(every_days * DAY)} by {self.time_zone} time"
        return f"Maintenance {request.id}: {when}"

    def cancel(self, window_id: str) -> str | None:
        for window in self.maintenance:
            if window.id == window_id:
                self.maintenance.remove(window)
                return f"The maintenance from {clock_time(window.start)} is cancelled"
        return None

    def _turn(self, window: Window, time: float) -> Window | None:
        """Its first turn that ends after a time, at the same hour across daylight saving."""
        if _end(window) > time:
            return window
        if window.every_days is None or window.first_start is None:
            return None
        first = datetime.fromtimestamp(window.first_start, ZoneInfo(self.time_zone))
        length_s, period = _end(window) - window.start, timedelta(window.every_days)
        passed = (time - window.first_start - length_s - HOUR) // period.total_seconds()
        starts = ((first + turns * period).timestamp() for turns in count(int(passed)))
        start = next(start for start in starts if start + length_s > time + 1)
        turn = window.model_copy(update={"start": start, "end": start + length_s})
        return turn if start + length_s <= END_OF_TIME else None


def describe(window: Window) -> str:
    until = "until resumed" if window.end is None else f"until {clock_time(window.end)}"
    return f"by {window.by} {until}" + (f": {window.reason}" if window.reason else "")


def _end(window: Window) -> float:
    return math.inf if window.end is None else window.end
