"""The operators' standing orders, and their beginnings and ends in time."""

import math
from dataclasses import dataclass, field

from dispatcher.core.log import Log
from dispatcher.protocol.event_kinds import Kind
from dispatcher.protocol.views import Window
from dispatcher.sky.source import Source
from dispatcher.text.iso import clock_time


@dataclass
class Opportunity:
    """A target of opportunity."""

    id: str
    by: str
    source: Source
    due: float
    expires: float
    cadence_s: float | None = None
    measurements: int = 0


@dataclass
class Orders:
    pause: Window | None = None
    maintenance: list[Window] = field(default_factory=list)
    in_maintenance: bool = False
    disabled: dict[str, str] = field(default_factory=dict)
    """For each disabled source, who disabled it and why."""
    opportunities: list[Opportunity] = field(default_factory=list)

    def open_maintenance(self, time: float) -> Window | None:
        return next((w for w in self.maintenance if w.start <= time < _end(w)), None)

    def next_maintenance(self, time: float) -> float:
        return min((w.start for w in self.maintenance if w.start > time), default=math.inf)

    def review(self, time: float, log: Log) -> None:
        """Begin and end whatever the time calls for."""
        if self.pause and _end(self.pause) <= time:
            self.pause = None
            log.note(Kind.PAUSE_END, "The pause has run out")
        self.maintenance = [window for window in self.maintenance if _end(window) > time]
        window = self.open_maintenance(time)
        if window and not self.in_maintenance:
            log.note(Kind.MAINTENANCE_BEGIN, f"Maintenance {describe(window)}")
        elif self.in_maintenance and not window:
            log.note(Kind.MAINTENANCE_END, "Maintenance is over")
        self.in_maintenance = window is not None
        for wish in [wish for wish in self.opportunities if wish.expires <= time]:
            self._close(wish, log)

    def credit(self, name: str, start: float, end: float, log: Log) -> None:
        """Count a flux scan towards a target of opportunity, whichever visit made it."""
        for wish in [wish for wish in self.opportunities if wish.source.name == name]:
            wish.measurements += 1
            wish.due = start + (wish.cadence_s or 0)
            if wish.cadence_s is None or max(wish.due, end) >= wish.expires:
                self._close(wish, log)

    def _close(self, wish: Opportunity, log: Log) -> None:
        self.opportunities.remove(wish)
        name, count = wish.source.name, wish.measurements
        if count:
            times = "once" if count == 1 else f"{count} times"
            log.note(Kind.OPPORTUNITY_DONE, f"{name} was measured {times} for {wish.by}", name)
        else:
            log.note(Kind.OPPORTUNITY_EXPIRED, f"{wish.by}'s request for {name} lapsed unmet", name)


def describe(window: Window) -> str:
    until = "until resumed" if window.end is None else f"until {clock_time(window.end)}"
    return f"by {window.by} {until}" + (f": {window.reason}" if window.reason else "")


def _end(window: Window) -> float:
    return math.inf if window.end is None else window.end
