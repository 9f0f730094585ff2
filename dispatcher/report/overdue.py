"""The sources that were overdue at the end of a period, and what had kept the dish from each."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dispatcher.report.record import Record
from dispatcher.report.time_use import WORKING, TimeUse
from dispatcher.sky.almanac import BODIES
from dispatcher.sky.geometry import angles_deg, horizontal, unit_vectors
from dispatcher.sky.limits import broken_limit, ever_observable, wraps_deg
from dispatcher.sky.mount import Mount
from dispatcher.sky.source import Source
from dispatcher.text.iso import span
from dispatcher.text.plain import counted
from dispatcher.units import DAY, MINUTE

OUT_OF_REACH = ("Disabled", "Never observable", "Sun")
"""The causes about which no schedule can do anything."""

_STEP_S = 10 * MINUTE
_LOOK_BACK_S = 14 * DAY
_HOUR_ANGLE_STEP_DEG = 2.5
_NOT_WORKING = {
    "weather": "Weather",
    "held": "Held by people",
    "fault": "Faults",
    "idle": "Idle or down",
}


class Overdue(NamedTuple):
    source: Source
    late_s: float
    cause: str
    evidence: str


def overdue(record: Record, time_use: TimeUse) -> list[Overdue]:
    """The latest first."""
    causes = _Causes(record, time_use)
    late = (source for source in record.sources if record.due(source.name) < record.end)
    found = (Overdue(s, record.end - record.due(s.name), *causes.cause(s)) for s in late)
    return sorted(found, key=lambda entry: -entry.late_s)


class _Causes:
    """Steps through the last days, asking at each step whether a source could have been had."""

    def __init__(self, record: Record, time_use: TimeUse) -> None:
        self._record = record
        self._mount = mount = Mount(record.settings)
        first = max(record.start, record.end - _LOOK_BACK_S)
        edges = np.linspace(first, record.end, int((record.end - first) / _STEP_S) + 2)
        self._times = edges[1:]
        self._spent_s = time_use.totals_s(edges)
        self._lst_deg = np.array([mount.ephemeris.lst_deg(time) for time in self._times])
        self._bodies = {
            body: unit_vectors(*np.array([mount.ephemeris.body(body, t) for t in self._times]).T)
            for body in BODIES
        }
        self._failures = _failures(record)

    def cause(self, source: Source) -> tuple[str, str]:
        """In a word or two, and with the figures behind that."""
        settings = self._record.settings
        latitude_deg, scan_s = settings.site.latitude_deg, settings.timing.flux_s
        if source.name in self._record.disabled:
            return "Disabled", "an operator has disabled it"
        if not ever_observable(settings.mount, latitude_deg, source.dec_deg, scan_s):
            evidence = f"declination {source.dec_deg:+.1f}° is never within the limits"
            return "Never observable", evidence
        if failures := self._failures.get(source.name):
            return "Failed scans", f"{counted(failures, 'scan')} failed since its last measurement"
        return self._cause_since(source, self._times >= self._record.due(source.name))

    def _cause_since(self, source: Source, is_due: NDArray[np.bool_]) -> tuple[str, str]:
        place = self._mount.ephemeris.place(source, self._record.end)
        for body in BODIES:
            apart_deg = angles_deg(self._bodies[body][is_due], unit_vectors(*place))
            is_near = apart_deg < self._mount.keep_out_deg[body]
            if is_near[-1] or is_near.mean() > 0.5:
                return body.title(), f"the {body.title()} came within {apart_deg.min():.1f}°"
        chances = is_due & self._is_up(source, *place)
        spent_s = {use: float(seconds[chances].sum()) for use, seconds in self._spent_s.items()}
        up_s = sum(spent_s.values())
        if not up_s:
            return "Not up yet", "it has not been within the limits since it fell due"
        working_s = sum(spent_s[use] for use in WORKING)
        if working_s >= up_s / 2:
            return "Outscored", f"other sources took {span(working_s)} of its {span(up_s)} in reach"
        worst = max(_NOT_WORKING, key=spent_s.__getitem__)
        evidence = f"stops took {span(spent_s[worst])} of its {span(up_s)} in reach"
        return _NOT_WORKING[worst], evidence

    def _is_up(self, source: Source, ra_deg: float, dec_deg: float) -> NDArray[np.bool_]:
        limits, latitude_deg = self._mount.limits, self._record.settings.site.latitude_deg
        by_hour_angle = []
        for hour_angle_deg in np.arange(_HOUR_ANGLE_STEP_DEG / 2, 360, _HOUR_ANGLE_STEP_DEG):
            az_deg, el_deg = horizontal(float(hour_angle_deg), dec_deg, latitude_deg)
            broken = broken_limit(limits, source.dec_deg, wraps_deg(limits, az_deg)[0], el_deg)
            by_hour_angle.append(broken is None)
        steps = ((self._lst_deg - ra_deg) // _HOUR_ANGLE_STEP_DEG).astype(int)
        is_up: NDArray[np.bool_] = np.take(by_hour_angle, steps, mode="wrap")
        return is_up


def _failures(record: Record) -> dict[str, int]:
    """How many of each source's flux scans have failed since its last good one."""
    counts: dict[str, int] = {}
    for scan in record.history:
        if scan.kind == "flux" and scan.outcome != "interrupted":
            counts[scan.source] = counts.get(scan.source, 0) + 1 if scan.outcome == "failed" else 0
    return counts
