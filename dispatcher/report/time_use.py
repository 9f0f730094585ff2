"""Where the time went: every second of a period, put down to one use."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dispatcher.protocol.scan import Scan
from dispatcher.report.losses import BAD_SCANS, FRUITLESS, UNEXPLAINED, charged, use_of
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
    "fault": "Faults",
    "idle": "Idle or down",
}
WORKING = ("flux", "pointing", "diode", "slew", "lost")

_SURELY_A_SLEW_S = 120.0
_SLEW_MARGIN = 1.1
_LONGEST_COMMAND_S = 1800.0  # one that is under way at the end has no row yet, and is no loss


class Interval(NamedTuple):
    start: float
    end: float
    use: str
    cause: str | None = None
    """Why the time was lost, if it was."""


class TimeUse:
    """Intervals that follow one another without gap or overlap, from the start to the end."""

    def __init__(self, record: Record) -> None:
        self._record = record
        self._mount = Mount(record.settings)
        self._stops = record.stops or ()
        self._fruitless = [stop for stop in self._stops if stop.cause in FRUITLESS]
        self.intervals: list[Interval] = []
        time = record.start
        for until, use, cause in self._uses():
            until = min(until, record.end)
            if until > time:
                self.intervals.append(Interval(time, until, use, cause))
                time = until

    def totals_s(self, edges: Sequence[float] | Floats) -> dict[str, Floats]:
        """For each use, its seconds between each pair of neighbouring edges."""
        times = [self._record.start, *(interval.end for interval in self.intervals)]
        uses = np.array([interval.use for interval in self.intervals])
        spent_s = {use: np.cumsum([0, *(np.diff(times) * (uses == use))]) for use in USES}
        return {use: np.diff(np.interp(edges, times, spent_s[use])) for use in USES}

    def lost_s(self) -> dict[str, float]:
        """The seconds that each cause has cost, the most first."""
        lost_s: defaultdict[str, float] = defaultdict(float)
        for interval in self.intervals:
            if interval.cause:
                lost_s[interval.cause] += interval.end - interval.start
        return dict(sorted(lost_s.items(), key=lambda item: -item[1]))

    def _uses(self) -> Iterator[tuple[float, str, str | None]]:
        """Each use in turn: the time that it lasts until, and the cause if it is a loss."""
        previous = None
        for scan in self._record.scans:
            free_from = previous.end if previous else self._record.start
            slew_s = self._slew_s(previous, scan, scan.start - free_from)
            yield from self._between_scans(free_from, scan.start - slew_s)
            yield from self._slew_and_scan(scan)
            previous = scan
        free_from = previous.end if previous else self._record.start
        may_be_scanning = self._record.end - free_from < _LONGEST_COMMAND_S
        for until, use, cause in self._between_scans(free_from, self._record.end):
            yield until, use, None if may_be_scanning and cause == UNEXPLAINED else cause

    def _slew_and_scan(self, scan: Scan) -> Iterator[tuple[float, str, str | None]]:
        faults = [s for s in self._fruitless if s.start <= scan.start < s.until]
        if faults and not scan.is_measurement:
            yield scan.end, "fault", charged(faults)
            return
        yield scan.start, "slew", None
        is_good = scan.outcome == "ok" and not scan.rejected
        yield (scan.end, scan.kind, None) if is_good else (scan.end, "lost", BAD_SCANS)

    def _between_scans(self, start: float, end: float) -> Iterator[tuple[float, str, str]]:
        if end <= start:
            return
        stops = [s for s in self._stops if s.start < end and s.until > start]
        edges = {time for s in stops for time in (s.start, s.until) if start < time < end}
        for begin, until in pairwise([start, *sorted(edges), end]):
            cause = charged([s for s in stops if s.start <= begin < s.until])
            yield until, use_of(cause), cause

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
        ends = (stop.until for stop in self._stops if stop.cause not in FRUITLESS)
        resumed = max((end for end in ends if 0 <= scan.start - end < gap_s), default=None)
        if resumed is not None:
            return min(scan.start - resumed, max(slew_s, mount.slew_s(mount.stow, goal)))
        return slew_s
