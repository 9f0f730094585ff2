"""The times for which people have closed the dish: a pause, and maintenance windows."""

import math
from dataclasses import dataclass

from dispatcher.core.log import Log
from dispatcher.core.request_handler import MOST_STANDING, RefusalError
from dispatcher.protocol.event_kinds import Kind
from dispatcher.protocol.operator import Maintenance, Pause, Request
from dispatcher.protocol.views import Window
from dispatcher.text.iso import END_OF_TIME, clock_time
from dispatcher.units import DAY


@dataclass
class Closures:
    log: Log
    pause: Window | None
    maintenance: list[Window]
    in_maintenance: bool

    def open_maintenance(self, time: float) -> Window | None:
        return next((w for w in self.maintenance if w.start <= time < _end(w)), None)

    def next_maintenance(self, time: float) -> float:
        return min((w.start for w in self.maintenance if w.start > time), default=math.inf)

    def review(self, time: float) -> None:
        """Begin and end whatever the time calls for."""
        if self.pause and _end(self.pause) <= time:
            self.pause = None
            self.log.note(Kind.PAUSE_END, "The pause has run out")
        self.maintenance = [window for window in self.maintenance if _end(window) > time]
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
        while window := self.open_maintenance(time):
            self.maintenance.remove(window)
        return was_closed

    def plan(self, request: Request, order: Maintenance, time: float) -> str:
        start, end = order.start, order.end
        if end <= start:
            raise RefusalError("A maintenance window must end after it starts")
        if end <= time:
            raise RefusalError(f"That window is past: it is now {clock_time(time)}")
        if len(self.maintenance) >= MOST_STANDING:
            raise RefusalError(f"There are {MOST_STANDING} maintenance windows already")
        window = Window(id=request.id, by=request.by, reason=order.reason, start=start, end=end)
        self.maintenance = sorted([*self.maintenance, window], key=lambda window: window.start)
        return f"Maintenance {request.id}: {clock_time(start)} to {clock_time(end)}"

    def cancel(self, window_id: str) -> str | None:
        for window in self.maintenance:
            if window.id == window_id:
                self.maintenance.remove(window)
                return f"The maintenance from {clock_time(window.start)} is cancelled"
        return None


def describe(window: Window) -> str:
    until = "until resumed" if window.end is None else f"until {clock_time(window.end)}"
    return f"by {window.by} {until}" + (f": {window.reason}" if window.reason else "")


def _end(window: Window) -> float:
    return math.inf if window.end is None else window.end
