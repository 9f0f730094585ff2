"""The scans of a visit to a region, in order, and round the Sun where it is in the way."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from dispatcher.core.log import Log
from dispatcher.core.observing import waypoints
from dispatcher.core.observing.backoff import Backoffs
from dispatcher.core.observing.lawful import ScanCheck
from dispatcher.core.observing.rest import SHORT_REST_S
from dispatcher.core.observing.visit import OpenVisit
from dispatcher.core.scans import NextScan
from dispatcher.protocol.event_kinds import Kind
from dispatcher.settings.timing import ScanKind
from dispatcher.sky.mount import OBSTACLES
from dispatcher.sky.source import Source
from dispatcher.units import MINUTE

_SKIPPED_FOR_S = 10 * MINUTE


@dataclass
class Touring:
    log: Log
    backoffs: Backoffs
    available: Callable[[str, ScanKind, float], bool]
    detoured_for: str | None = None
    """The source that the last scan was a detour for, so that it gets only one."""

    def next_scan(self, visit: OpenVisit, check: ScanCheck) -> NextScan | str | None:
        """Or else the visit is over, for a reason unless it is complete."""
        return self._point(visit, check) if visit.pointing_sources else self._measure(visit, check)

    def usable(self, check: ScanCheck) -> waypoints.Usable:
        return lambda source: self.available(source.name, "pointing", check.now.utc)

    def _point(self, visit: OpenVisit, check: ScanCheck) -> NextScan | str:
        time, why = check.now.utc, "there is nothing left to measure"
        while visit.pointing_sources and visit.tour:
            source = visit.pointing_sources[0]
            usable = self.available(source.name, "pointing", time)
            scan = check.point(source, visit.wrap_az_deg) if usable else "disabled or failing"
            if scan == OBSTACLES["slew"]:
                onward = partial(ScanCheck.point, source=source, wrap_az_deg=visit.wrap_az_deg)
                scan = self._detour(check, source, onward) or scan
            if isinstance(scan, NextScan):
                return scan
            why = f"{visit.pointing_sources.pop(0).name} is {scan}"
            held_s = _SKIPPED_FOR_S if scan == OBSTACLES["slew"] else SHORT_REST_S
            self.backoffs.hold(source.name, time + held_s, "pointing")
        return why

    def _measure(self, visit: OpenVisit, check: ScanCheck) -> NextScan | str | None:
        time = check.now.utc
        while visit.tour and check.calibration.pointing_expires(check.settings) > time:
            source = visit.tour[0]
            usable = self.available(source.name, "flux", time)
            scan = check.measure(source) if usable else "disabled or failing"
            if scan == OBSTACLES["slew"]:
                scan = self._go_round_sun(visit, check) or scan
            if isinstance(scan, NextScan):
                return scan
            visit.skipped.append(visit.tour.pop(0).name)
            self.backoffs.hold(source.name, time + _SKIPPED_FOR_S)
            self.log.note(Kind.SOURCE_SKIPPED, f"Skipped {source.name}: {scan}", source.name)
        return "the pointing no longer holds" if visit.tour else None

    def _go_round_sun(self, visit: OpenVisit, check: ScanCheck) -> NextScan | None:
        """Take another source of the tour first, or else go by way of one outside it."""
        blocked, time = visit.tour[0], check.now.utc
        for source in (each for each in visit.tour[1:] if self.available(each.name, "flux", time)):
            if isinstance(scan := check.measure(source), NextScan):
                visit.drop(source.name)
                visit.tour.insert(0, source)
                return scan
        return self._detour(check, blocked, partial(ScanCheck.measure, source=blocked))

    def _detour(
        self, check: ScanCheck, goal: Source, onward: Callable[[ScanCheck], NextScan | str]
    ) -> NextScan | None:
        if goal.name == self.detoured_for:
            return None
        if scan := waypoints.detour(check, goal, onward, self.usable(check)):
            self.detoured_for = goal.name
            message = f"Going round the Sun to {goal.name}, by way of {scan.source.name}"
            self.log.note(Kind.SUN_AVOIDED, message, goal.name)
        return scan
