"""A simulated run in a few figures."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import compress
from typing import NamedTuple

import numpy as np

from dispatcher.core.programme import Programme
from dispatcher.policy.shared.demand import Demand
from dispatcher.protocol.event import Event
from dispatcher.protocol.event_kinds import Kind
from dispatcher.protocol.scan import Scan
from dispatcher.sky.geometry import Floats, separation_deg
from dispatcher.sky.source import Source
from dispatcher.text.plain import counted, listed
from dispatcher.units import DAY, HOUR

_GRACE_H = 1.0  # a measurement no later than this is on time
_STOPS = {Kind.WEATHER_STOP.label: "weather", Kind.MAINTENANCE_BEGIN.label: "closed"}
_RESUMES = {Kind.WEATHER_RESUME.label: "weather", Kind.MAINTENANCE_END.label: "closed"}


class Figures(NamedTuple):
    """As ``simulate --json`` prints them. One that the run cannot give is ``None``."""

    scans: dict[str, int]
    sources_planned: int
    sources_measured: int
    targets_unmeasured: int
    regions: int
    load: float
    spare_share: float
    first_pass_h: float | None
    mean_gap_h: float | None
    p95_gap_h: float | None
    longest_gap_h: float | None
    calibrator_mean_gap_h: float | None
    calibrator_p95_gap_h: float | None
    calibrator_longest_gap_h: float | None
    on_time_share: float | None
    on_time_by_cadence_days: dict[str, float]
    median_pointing_offset_deg: float | None
    p95_pointing_offset_deg: float | None
    faint_pointing_share: float | None
    time_shares: dict[str, float]
    alarms: dict[str, int]

    def lines(self) -> list[tuple[str, str]]:
        first_pass = (
            f"unfinished: {self.targets_unmeasured} targets to go, counting any near the Sun"
        )
        shares = self.on_time_by_cadence_days.items()
        on_time = [f"{share:.0%} at {days} d" for days, share in shares]
        offsets = self.median_pointing_offset_deg, self.p95_pointing_offset_deg
        stops = "" if self.load > 1 else "with these stops "
        overloaded = f": {stops}the dish is overloaded, and cannot keep every cadence"
        lines = {
            "Scans": ", ".join(f"{n} {outcome}" for outcome, n in self.scans.items()) or "0",
            "Sources measured": (
                f"{self.sources_measured} of the {self.sources_planned} that can be observed"
            ),
            "First pass": _filled("{:.1f} h", self.first_pass_h) or first_pass,
            "Gaps of targets": _gaps(self.mean_gap_h, self.p95_gap_h, self.longest_gap_h),
            "Gaps of calibrators": _gaps(
                self.calibrator_mean_gap_h, self.calibrator_p95_gap_h, self.calibrator_longest_gap_h
            ),
            "On time": listed(on_time) if on_time else "",
            "Pointing offset": _filled("median {:.1f}°, p95 {:.1f}°", *offsets),
            "Time": ", ".join(f"{share:.0%} {what}" for what, share in self.time_shares.items()),
            "Load": f"the list asks for about {self.load:.0%} of a clear day,"
            f" in {counted(self.regions, 'region')}{overloaded * (self.spare_share < 0)}",
            "Alarms": ", ".join(f"{n} {kind}" for kind, n in self.alarms.items()),
        }
        return [(label, text) for label, text in lines.items() if text]


class Summary:
    """Gathers scans and events as they come. It excuses no gap, not even a Sun passage."""

    def __init__(
        self, programme: Programme, start: float, end: float, measured_at: Mapping[str, float]
    ) -> None:
        self._programme = programme
        self._start, self._end = start, end
        self._earlier = {name: [time] for name, time in measured_at.items() if time <= start}
        self._spent_s = dict.fromkeys(("flux", "pointing", "diode", "weather"), 0.0)
        self._outcomes: Counter[str] = Counter()
        self._alarms: Counter[str] = Counter()
        self._stopped_since: dict[str, float] = {}
        self._measured: dict[str, list[float]] = defaultdict(list)
        self._pointings: list[Source] = []
        self._offsets_deg: list[float] = []

    def add_scan(self, scan: Scan) -> None:
        self._outcomes[scan.outcome] += 1
        self._spent_s[scan.kind] += scan.end - scan.start
        if (source := self._programme.listed(scan.source)) is None or scan.outcome != "ok":
            return
        if scan.kind == "pointing":
            self._pointings.append(source)
        elif scan.is_measurement:
            self._measured[scan.source].append(scan.end)
            for last in self._pointings[-1:]:
                places = source.ra_deg, source.dec_deg, last.ra_deg, last.dec_deg
                self._offsets_deg.append(separation_deg(*places))

    def add_event(self, event: Event) -> None:
        """Wind while the dish is closed costs nothing more, and counts as closed."""
        if event.level == "alarm":
            self._alarms[event.kind] += 1
        elif event.kind in _STOPS or event.kind in _RESUMES:
            self._count_stops(event.time)
            if event.kind in _STOPS:
                self._stopped_since[_STOPS[event.kind]] = event.time
            else:
                self._stopped_since.pop(_RESUMES[event.kind], None)

    def figures(self) -> Figures:
        programme, settings = self._programme, self._programme.settings
        self._count_stops(self._end)
        planned = list(compress(programme.sources, programme.planned))
        targets = [source for source in planned if not source.is_calibrator]
        by_cadence: dict[float, list[Source]] = defaultdict(list)
        for source in targets:
            by_cadence[source.cadence_s(settings)].append(source)
        met = {
            f"{cadence_s / DAY:g}": self._gaps_h(sources) <= cadence_s / HOUR + _GRACE_H
            for cadence_s, sources in sorted(by_cadence.items())
        }
        firsts = [times[0] for source in targets if (times := self._measured[source.name])]
        first_pass_h = (max(firsts, default=self._start) - self._start) / HOUR
        shares = {
            what: spent_s / (self._end - self._start) for what, spent_s in self._spent_s.items()
        }
        return Figures(
            dict(self._outcomes),
            len(planned),
            sum(bool(self._measured[source.name]) for source in planned),
            len(targets) - len(firsts),
            len(programme.plan.regions),
            load := Demand.of(programme.plan, settings).load,
            1 - load - shares["weather"] - shares.get("closed", 0.0),
            first_pass_h if len(firsts) == len(targets) else None,
            *_spread(self._gaps_h(targets)),
            *_spread(self._gaps_h(programme.calibrators)),
            _mean(np.concatenate([np.empty(0), *met.values()])),
            {days: float(flags.mean()) for days, flags in met.items() if flags.size},
            _percentile(self._offsets_deg, 50),
            _percentile(self._offsets_deg, 95),
            _mean([not source.is_bright(settings) for source in self._pointings]),
            shares | {"slewing or idle": max(1 - sum(shares.values()), 0.0)},
            dict(self._alarms),
        )

    def _count_stops(self, time: float) -> None:
        for cause in sorted(self._stopped_since)[:1]:
            spent_s = time - self._stopped_since[cause]
            self._spent_s[cause] = self._spent_s.get(cause, 0.0) + spent_s
        self._stopped_since = dict.fromkeys(self._stopped_since, time)

    def _gaps_h(self, sources: list[Source]) -> Floats:
        histories = (self._earlier.get(s.name, []) + self._measured[s.name] for s in sources)
        return np.concatenate([np.empty(0), *map(np.diff, histories)]) / HOUR


def _mean(values: Floats | list[bool]) -> float | None:
    return float(np.mean(values)) if len(values) else None


def _percentile(values: Floats | list[float], percent: float) -> float | None:
    return float(np.percentile(values, percent)) if len(values) else None


def _spread(values: Floats) -> tuple[float | None, float | None, float | None]:
    return _mean(values), _percentile(values, 95), _percentile(values, 100)


def _gaps(*spread: float | None) -> str:
    return (
        _filled("mean {:.1f} h, p95 {:.1f} h, longest {:.1f} h", *spread) or "none measured twice"
    )


def _filled(form: str, *values: float | None) -> str:
    return "" if None in values else form.format(*values)
