"""Fitting requests into the routine work, one scan at a time.

A request is measured at once if the pointing in hand serves it, and otherwise between two regions.
It breaks into a region only when it would be late if the dish made one more scan there.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from dispatcher.core.observing import waypoints
from dispatcher.core.observing.calibration import Pointing
from dispatcher.core.observing.chances import HOP_S, calibration_s, pointing_sources
from dispatcher.core.observing.lawful import ScanCheck
from dispatcher.core.observing.opportunity import Appointment
from dispatcher.core.observing.visit import OpenVisit
from dispatcher.core.programme import Programme
from dispatcher.core.scans import NextScan
from dispatcher.settings import Settings
from dispatcher.settings.timing import ScanKind
from dispatcher.sky.ephemeris import Position
from dispatcher.sky.limits import wraps_deg
from dispatcher.sky.mount import OBSTACLES, Mount
from dispatcher.sky.source import Source
from dispatcher.units import MINUTE

MARGIN_S = 2 * MINUTE  # for a dish that is slower than foreseen
_DIODE_AHEAD_S = 10 * MINUTE
_WORTH_A_POINTING = 8  # flux scans


class Step(NamedTuple):
    """A scan, or else a wait until ``then``."""

    scan: NextScan | None
    then: ScanCheck
    """How the dish will stand once the step has been of some use."""
    purpose: Appointment | None = None

    def goes_before(self, other: Appointment) -> bool:
        """Whether it may make another request late, so long as that is not lost.

        A punctual request may, and so may one that has had its pointing and awaits its first scan.
        """
        scan, purpose = self.scan, self.purpose
        if purpose is None or purpose.is_punctual:
            return purpose is not None
        is_pointed = scan is not None and scan.kind != "pointing" and scan.source == purpose.source
        return is_pointed and not purpose.request.measurements and not other.is_punctual


@dataclass(frozen=True)
class Agenda:
    programme: Programme
    appointments: list[Appointment]
    """The most pressing first."""
    may_use: Callable[[str, ScanKind, bool], bool]
    """Whether a source may be scanned; the flag is for a request that cannot wait for a retry."""
    measured_at: Mapping[str, float]

    def propose(self, check: ScanCheck, *, in_region: bool) -> Step | None:
        """What a request would have the dish do now, at no cost to a region in hand."""
        shared = [step for each in self.appointments if (step := self._measure(each, check))]
        if shared:
            return min(shared, key=lambda step: step.then.now.utc)
        for each in () if in_region else self.appointments:
            waits_s = each.opens - check.now.utc
            stays = waits_s < each.stay_s and self._is_served(each, check)
            is_time = stays or self._leave_by(each, check, each.first) <= check.now.utc
            if is_time and (step := self._towards(each, check)):
                return step
        return None

    def keep_time(self, check: ScanCheck, step: Step) -> Step:
        """The same step, unless it would make a more pressing request late."""
        ahead = self.appointments[: self.appointments.index(step.purpose) if step.purpose else None]
        for each in reversed(ahead):
            deadline = each.last if step.goes_before(each) else each.aim
            if self._leave_by(each, step.then, deadline) >= step.then.now.utc:
                continue
            if instead := self._towards(each, check):
                step = instead
            elif step.scan and step.scan.kind == "pointing" and check.now.utc < each.opens:
                step = Step(None, check.at(check.now.utc + MINUTE), each)  # its pointer is not up
        return step

    def instead_of_region(self, check: ScanCheck, visit: OpenVisit) -> Step | None:
        """What to do if a region would be broken off before its pointing has paid."""
        if not self.appointments or not visit.pointing_sources:
            return None
        if isinstance(scan := check.point(visit.pointing_sources[0], visit.wrap_az_deg), str):
            return None
        then = check.after(scan).at(scan.start + worthwhile_s(check.settings, len(visit.tour)))
        step = self.keep_time(check, Step(scan, then))
        return step if step.purpose else None

    def end_of_rest(self, check: ScanCheck, until: float | None) -> tuple[float | None, float]:
        """Until when a dish with no routine work is idle, and when it must look again."""
        now, wake_by = check.now.utc, math.inf
        for each in self.appointments:
            leave_by = self._leave_by(each, check, each.first)
            wake_by = min(wake_by, leave_by if leave_by > now else now + MINUTE)
            begins = max(leave_by, each.first - calibration_s(self.programme) - MARGIN_S, wake_by)
            until = min(until or math.inf, begins)
        return until, wake_by

    def sharing(self, pointer: Source | None, purpose: Appointment) -> list[Source]:
        """The requested sources that a pointing made for one of them will serve."""
        settings, pointing = self.programme.settings, pointer and Pointing(pointer, 0.0)
        served = (
            each.source
            for each in (purpose, *self.appointments)
            if each.opens <= purpose.opens + each.stay_s
            if not (pointing and pointing.objection(each.source, settings))
        )
        return list(dict.fromkeys(served))

    def _leave_by(self, each: Appointment, check: ScanCheck, deadline: float) -> float:
        """When the dish must set out from where it stands, to start the scan by a deadline."""
        now, lead_s = check.now.utc, calibration_s(self.programme)
        longest_s = _longest_slew_s(check.programme.mount) + lead_s + MARGIN_S
        if deadline - now > longest_s:
            return deadline - longest_s
        if self._is_served(each, check):
            return deadline - self._reach_s(each, check)
        trial = check.at(each.opens - lead_s)
        if (step := self._point(each, trial)) is None or step.scan is None:
            return deadline - longest_s
        pointed = trial.after(step.scan)
        route_s = pointed.now.utc - trial.now.utc + self._reach_s(each, pointed)
        return deadline - route_s - MARGIN_S

    def _reach_s(self, each: Appointment, check: ScanCheck) -> float:
        """The slew to a source that the pointing serves, and the diode scan if it needs one."""
        ready = check.at(each.opens)
        done = ready.measured(each.source)
        return done.now.utc - check.dish.longest_s["flux"] - ready.now.utc if done else 0.0

    def _is_served(self, each: Appointment, check: ScanCheck) -> bool:
        """Whether the pointing in hand will do when the time comes."""
        done = check.at(each.opens).measured(each.source)
        expires = check.calibration.pointing_expires(check.settings)
        return done is not None and done.now.utc + MARGIN_S < expires

    def _towards(self, each: Appointment, check: ScanCheck) -> Step | None:
        if step := self._measure(each, check):
            return step
        if self._is_served(each, check):
            return self._pass_time(each, check) if check.now.utc < each.opens else None
        return self._point(each, check) or self._go_round_sun(each, check)

    def _go_round_sun(self, each: Appointment, check: ScanCheck) -> Step | None:
        def is_usable(source: Source) -> bool:
            return self.may_use(source.name, "pointing", False)

        def onward(via: ScanCheck) -> NextScan | str:
            step = self._point(each, via) if pointers else self._measure(each, via)
            return (step and step.scan) or "out of reach"

        pointers = self._pointers(each)
        goal = pointers[0] if pointers else each.source
        is_blocked = check.scan("pointing" if pointers else "flux", goal) == OBSTACLES["slew"]
        scan = waypoints.detour(check, goal, onward, is_usable) if is_blocked else None
        return scan and Step(scan, check.after(scan), each)

    def _measure(self, each: Appointment, check: ScanCheck) -> Step | None:
        request, now = each.request, check.now.utc
        if request.due > now + _longest_slew_s(check.programme.mount):
            return None
        scan, done = check.measure(each.source), check.measured(each.source)
        if isinstance(scan, str) or done is None:
            return None
        reach_s = done.now.utc - check.dish.longest_s["flux"] - now
        spare_s = request.expires - done.now.utc
        if now + _head_start_s(each, reach_s) < request.due - 1 or spare_s < 1:
            return None
        return Step(scan._replace(start_by=min(scan.start_by, scan.start + spare_s)), done, each)

    def _point(self, each: Appointment, check: ScanCheck) -> Step | None:
        """On the best pointing source that needs no turn of the cable wrap on the way onward."""
        mount, routes = check.programme.mount, []
        for pointer in self._pointers(each):
            az_deg = mount.position(pointer, check.now.utc, 0).az_deg
            scans = (check.point(pointer, wrap) for wrap in wraps_deg(mount.limits, az_deg))
            lawful = (scan for scan in scans if isinstance(scan, NextScan))
            for scan in sorted(lawful, key=lambda scan: scan.start):
                done = check.after(scan).at(each.opens).measured(each.source)
                if done and done.now.utc <= each.request.expires:
                    if abs(done.dish.position.az_deg - scan.position.az_deg) < 180:
                        return Step(scan, done, each)
                    routes.append(Step(scan, done, each))
        return min(routes, key=lambda step: step.then.now.utc, default=None)

    def _pointers(self, each: Appointment) -> list[Source]:
        """First those that serve most requests, and of these the nearest to them on average."""
        if not self.programme.settings.calibration.pointing:
            return []

        def merit(pointer: Source) -> tuple[bool, int, float]:
            served = self.sharing(pointer, each)
            is_resting = not self.may_use(pointer.name, "pointing", False)
            return is_resting, -len(served), sum(map(pointer.separation_deg, served))

        calibrators = [other.source for other in self.appointments if other.source.is_calibrator]
        fit = [
            pointer
            for pointer in (*pointing_sources(self.programme, each.source), *calibrators)
            if self.may_use(pointer.name, "pointing", each.is_punctual)
            and not Pointing(pointer, 0.0).objection(each.source, self.programme.settings)
        ]
        return sorted(fit, key=merit) if fit and fit[0].is_bright(self.programme.settings) else fit

    def _pass_time(self, each: Appointment, check: ScanCheck) -> Step:
        """Until a request falls due: its diode scan, its neighbours, or a wait."""

        def is_in_time(then: ScanCheck) -> bool:
            is_back = then.now.utc + self._reach_s(each, then) <= each.opens
            return is_back and self._is_served(each, then)

        later = check.at(each.opens + MARGIN_S).measure(each.source)
        needs_diode = isinstance(later, NextScan) and later.kind == "diode"
        reach_s = self._reach_s(each, check)
        ahead_s = min(_DIODE_AHEAD_S, check.settings.calibration.diode_life_s - 2 * MARGIN_S)
        until = each.opens - _head_start_s(each, reach_s)
        if needs_diode and check.now.utc < each.opens - reach_s - ahead_s:
            until = each.opens - reach_s - ahead_s
        elif needs_diode:
            scan = check.scan("diode", each.source)
            if isinstance(scan, NextScan) and is_in_time(check.after(scan)):
                return Step(scan, check.after(scan), each)
        for source in self._neighbours(each, check):
            scan, done = check.measure(source), check.measured(source)
            if isinstance(scan, NextScan) and done and is_in_time(done):
                return Step(scan, done, each)
        return Step(None, check.at(until), each)

    def _neighbours(self, each: Appointment, check: ScanCheck) -> list[Source]:
        """Those at least half due, and so near that no two are too far apart for one pointing."""
        pointing, rules = check.calibration.pointing, check.settings.calibration
        radius_deg = min(rules.pointing_radius_deg, rules.pointing_diameter_deg / 2)
        centre = pointing.source if pointing else each.source
        requested = {other.source.name for other in self.appointments}

        def is_wanted(source: Source) -> bool:
            age_s = check.now.utc - self.measured_at.get(source.name, 0)
            is_free = source.name not in requested and self.may_use(source.name, "flux", False)
            return is_free and age_s > source.cadence_s(check.settings) / 2

        return list(filter(is_wanted, self.programme.neighbours(centre, radius_deg)))


def worthwhile_s(settings: Settings, tour: int = _WORTH_A_POINTING) -> float:
    """The least time on source for which it pays to begin a region."""
    if not settings.calibration.pointing:
        return settings.timing.flux_s
    scans = min(tour, _WORTH_A_POINTING)
    return settings.timing.pointing_s + scans * (settings.timing.flux_s + HOP_S)


def _head_start_s(each: Appointment, reach_s: float) -> float:
    """How early its scan is sent. A window's must not begin too soon even on a quicker dish."""
    return max(0.9 * reach_s - HOP_S, -1.0) if each.request.awaits_window else reach_s


def _longest_slew_s(mount: Mount) -> float:
    limits = mount.limits
    return mount.slew_s(Position(limits.az_max_deg, 90), Position(limits.az_max_deg - 360, 0))
