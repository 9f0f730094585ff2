"""Where the time went: every second of a period, put down to one use."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from dispatcher.protocol.scan import Scan
from dispatcher.report.record import Record
from dispatcher.sky.geometry import Floats
from dispatcher.sky.mount import Mount

USES = {
    "flux": "Flux scans",
    "pointing": "Pointing",
    "diode": "Noise diode",
    "slew": "Slewing",
    "lost": "Failed or cut short",
    "weather": "Weather",
    "held": "Held by people",
    "idle": "Idle or down",
}
WORKING = ("flux", "pointing", "diode", "slew", "lost")

_SURELY_A_SLEW_S = 120.0
_SLEW_MARGIN = 1.1


class Interval(NamedTuple):
    start: float
    end: float
    use: str


class TimeUse:
    """Intervals that follow one another without gap or overlap, from the start to the end."""

    def __init__(self, record: Record) -> None:
        self._record = record
        self._mount = Mount(record.settings)
        self.intervals: list[Interval] = []
        time = record.start
        for until, use in self._uses():
            until = min(until, record.end)
            if until > time:
                self.intervals.append(Interval(time, until, use))
                time = until

    def totals_s(self, edges: Sequence[float] | Floats) -> dict[str, Floats]:
        """For each use, its seconds between each pair of neighbouring edges."""
        times = [self._record.start, *(interval.end for interval in self.intervals)]
        uses = np.array([interval.use for interval in self.intervals])
        spent_s = {use: np.cumsum([0, *(np.diff(times) * (uses == use))]) for use in USES}
        return {use: np.diff(np.interp(edges, times, spent_s[use])) for use in USES}

    def _uses(self) -> Iterator[tuple[float, str]]:
        """Each use in turn, with the time that it lasts until."""
        previous = None
        for scan in self._record.scans:
            free_from = previous.end if previous else self._record.start
            slew_s = self._slew_s(previous, scan, scan.start - free_from)
            yield from self._between_scans(free_from, scan.start - slew_s)
            yield scan.start, "slew"
            yield scan.end, scan.kind if scan.outcome == "ok" else "lost"
            previous = scan
        yield from self._between_scans(previous.end if previous else -math.inf, self._record.end)

    def _between_scans(self, start: float, end: float) -> Iterator[tuple[float, str]]:
        if end <= start:
            return
        for stop in self._record.stops or ():
            stop_end = end if stop.end is None else min(stop.end, end)
            if stop.start < end and stop_end > start:
                yield stop.start, "idle"
                yield stop_end, "weather" if stop.cause == "weather" else "held"
        yield end, "idle"

    def _slew_s(self, previous: Scan | None, scan: Scan, gap_s: float) -> float:
        """No log has the slews. A gap is one if the drives account for it, or else ends in one."""
        if gap_s <= _SURELY_A_SLEW_S:
            return gap_s
        sources, mount = self._record.by_name, self._mount
        if scan.source not in sources or math.isnan(scan.az_deg):
            return _SURELY_A_SLEW_S
        origin = mount.stow
        if previous and previous.source in sources and not math.isnan(previous.az_deg):
            origin = mount.position(sources[previous.source], previous.end, previous.az_deg)
        goal = mount.position(sources[scan.source], scan.start, scan.az_deg)
        slew_s = mount.slew_s(origin, goal)
        if gap_s <= _SLEW_MARGIN * slew_s + _SURELY_A_SLEW_S / 2:
            return gap_s
        stopped = (s for s in self._record.stops or () if s.end and 0 <= scan.start - s.end < gap_s)
        resumed = max((stop.end for stop in stopped if stop.end), default=None)
        if resumed is not None:
            return min(scan.start - resumed, max(slew_s, mount.slew_s(mount.stow, goal)))
        return slew_s
