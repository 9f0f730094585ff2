"""A simulated run in a few figures."""

from collections import Counter, defaultdict
from itertools import compress

import numpy as np

from dispatcher.core.programme import Programme
from dispatcher.protocol.event import Event
from dispatcher.protocol.scan import Scan
from dispatcher.units import HOUR


class Summary:
    """Gathers scans and events as they come. Unlike a fair judge, it excuses no Sun passage."""

    def __init__(self, programme: Programme, start: float, end: float) -> None:
        self._programme = programme
        self._start, self._end = start, end
        self._spent_s: Counter[str] = Counter()
        self._outcomes: Counter[str] = Counter()
        self._alarms: Counter[str] = Counter()
        self._stopped_since: float | None = None
        self._measured: dict[str, list[float]] = defaultdict(list)

    def add_scan(self, scan: Scan) -> None:
        self._outcomes[scan.outcome] += 1
        self._spent_s[scan.kind] += round(scan.end - scan.start)
        if scan.is_measurement:
            self._measured[scan.source].append(scan.end)

    def add_event(self, event: Event) -> None:
        if event.level == "alarm":
            self._alarms[event.kind] += 1
        elif event.kind == "weather.stop":
            self._stopped_since = event.time
        elif event.kind == "weather.resume" and self._stopped_since is not None:
            self._spent_s["weather"] += round(event.time - self._stopped_since)
            self._stopped_since = None

    def lines(self) -> list[tuple[str, str]]:
        planned = list(compress(self._programme.sources, self._programme.planned))
        targets = [self._measured[source.name] for source in planned if not source.is_calibrator]
        calibrators = [self._measured[source.name] for source in planned if source.is_calibrator]
        measured = sum(map(bool, targets + calibrators))
        lines = [
            ("Scans", ", ".join(f"{n} {outcome}" for outcome, n in self._outcomes.items()) or "0"),
            ("Sources measured", f"{measured} of the {len(planned)} that can be observed"),
            ("First pass", self._first_pass(targets)),
            ("Gaps of targets", _gaps(targets)),
            ("Gaps of calibrators", _gaps(calibrators)),
            ("Time", self._shares()),
        ]
        if self._alarms:
            lines.append(("Alarms", ", ".join(f"{n} {kind}" for kind, n in self._alarms.items())))
        return lines

    def _first_pass(self, targets: list[list[float]]) -> str:
        if missing := sum(not times for times in targets):
            return f"unfinished: {missing} targets to go, counting any near the Sun"
        last = max((times[0] for times in targets), default=self._start)
        return f"{(last - self._start) / HOUR:.1f} h"

    def _shares(self) -> str:
        total_s = self._end - self._start
        spent_s = {
            kind: float(self._spent_s[kind]) for kind in ("flux", "pointing", "diode", "weather")
        }
        spent_s["weather"] += 0 if self._stopped_since is None else self._end - self._stopped_since
        spent_s["slewing or idle"] = max(total_s - sum(spent_s.values()), 0)
        return ", ".join(f"{seconds / total_s:.0%} {what}" for what, seconds in spent_s.items())


def _gaps(histories: list[list[float]]) -> str:
    gaps_h = np.concatenate([np.empty(0), *(np.diff(times) for times in histories)]) / HOUR
    if not gaps_h.size:
        return "none measured twice"
    p95_h = np.percentile(gaps_h, 95)
    return f"mean {gaps_h.mean():.1f} h, p95 {p95_h:.1f} h, longest {gaps_h.max():.1f} h"
