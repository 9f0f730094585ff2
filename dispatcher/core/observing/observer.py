"""Choosing the next scan, and giving credit for the last."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from dispatcher.core.list_changes import compare
from dispatcher.core.log import Log
from dispatcher.core.moment import Moment
from dispatcher.core.notices import Rejected
from dispatcher.core.observing import opportunity, waypoints
from dispatcher.core.observing.backoff import Backoff, Backoffs
from dispatcher.core.observing.calibration import Calibration, Pointing
from dispatcher.core.observing.decisions import Decisions
from dispatcher.core.observing.history import account_of, history_row
from dispatcher.core.observing.lawful import ScanCheck
from dispatcher.core.observing.list_events import announce, announce_changes
from dispatcher.core.observing.requests import Requests
from dispatcher.core.observing.rest import SHORT_REST_S, Rest
from dispatcher.core.observing.visit import OPPORTUNITY, WAYPOINT, OpenVisit
from dispatcher.core.programme import Programme
from dispatcher.core.request_handler import RefusalError
from dispatcher.core.scans import Closed, Finished, FreeDish, NextScan
from dispatcher.policy.interface import Decision, Visit
from dispatcher.protocol.event_kinds import Kind
from dispatcher.protocol.operator import Disable, Enable, Observe, Request
from dispatcher.protocol.scan import Scan
from dispatcher.settings.timing import ScanKind
from dispatcher.sky.ephemeris import Position
from dispatcher.sky.mount import OBSTACLES
from dispatcher.sky.source import Source
from dispatcher.units import MINUTE

_ATTEMPTS = 4  # decisions in a row that may come to nothing, before a short rest
_SKIPPED_FOR_S = 10 * MINUTE
_LATE_TRIES = 5  # each brings a slow dish nearer, and is given twice the patience of the last


@dataclass
class Observer:
    log: Log
    programme: Programme
    decisions: Decisions
    requests: Requests
    calibration: Calibration
    backoffs: Backoffs
    disabled: dict[str, str]
    visit: OpenVisit | None
    rest: Rest
    _retry_at: float = -math.inf
    _detoured_for: str | None = None
    _unplanned: set[str] = field(default_factory=set)

    def credit(self, finished: Finished, now: Moment) -> Scan | None:
        """Credit a measurement, and move the visit on or back off. Returns the history's row."""
        pointing = None if finished.was_written_off else self.calibration.pointing
        row = finished.scan and history_row(
            finished.scan, finished.source, pointing, self.programme
        )
        if row and row.is_measurement:
            self.decisions.credit(row)
            self.requests.credit(row)
        if finished.was_written_off:
            return row
        if row and row.observed_as:
            finished = finished._replace(source=replace(finished.source, name=row.source))
        if finished.result.outcome == "ok":
            self._advance(finished)
        elif finished.timed_out or finished.result.cause not in ("stowed", "manual", "aborted"):
            self._back_off(finished, now)
        return row

    def next_scan(self, dish: FreeDish, now: Moment, closed: Closed) -> NextScan | None:
        """A target of opportunity, the rest of the tour, or a new region; or else a rest."""
        if now.utc < self.rest.until or now.steady < self._retry_at:
            return None
        settings, tries = self.programme.settings, min(self.backoffs.streak, _LATE_TRIES - 1)
        patience_s = settings.supervision.start_patience_s * 2**tries + now.slack_s
        scan = self._choose(
            ScanCheck(self.programme, self.calibration, now, dish, patience_s, closed)
        )
        if scan and scan.kind == "pointing":
            self.calibration.pointing = None  # however this one ends, the last no longer holds
        if scan and scan.region != WAYPOINT:
            self.rest.reason = self._detoured_for = None
        return scan

    def decide(self, position: Position, time: float, closed: Closed) -> Decision | None:
        self.backoffs.prune(time)
        held = self.backoffs.held | dict.fromkeys(self.disabled, Backoff(math.inf))
        diode_at = self.calibration.diode_at
        return self.decisions.decide(position, time, held, self.backoffs.unfit, diode_at, closed)

    def held(self, why: str, *, is_commanded: bool) -> None:
        """Nothing may be commanded for now. A visit waits for as long as its pointing holds."""
        if not is_commanded and not self.calibration.pointing:
            self._close_visit(why)
        self.wake()

    def wake(self) -> None:
        """Something has changed that may give an idle dish work."""
        self.rest.until = -math.inf

    def available(self, name: str, kind: ScanKind, time: float) -> bool:
        """Whether a source is neither disabled nor being backed off from."""
        return self.backoffs.allows(name, kind, time) and name not in self.disabled

    def listed_name(self, typed: str) -> str:
        return source.name if (source := self.programme.find(typed)) else typed

    def observe(self, request: Request, order: Observe, time: float) -> str:
        source = self.requests.target(self.programme, order)
        if by := self.disabled.get(source.name):
            raise RefusalError(f"{source.name} was disabled by {by}; enable it first")
        reply = self.requests.add(self.programme, request, order, source, time)
        self.backoffs.forgive(source.name, self.log)
        return reply

    def cancel(self, what: str) -> str:
        source = self.requests.cancel(what)
        if self.visit:
            self.visit.tour[:] = [other for other in self.visit.tour if other != source]
        return f"The request for {source.name} is cancelled"

    def disable(self, order: Disable, by: str) -> str:
        name = self.requests.find_source(self.programme, order.source).name
        self.disabled[name] = ": ".join(filter(None, (by, order.reason)))
        return f"{name} is disabled" + (f": {order.reason}" if order.reason else "")

    def enable(self, order: Enable) -> str:
        name = self.requests.find_source(self.programme, order.source).name
        self.disabled.pop(name, None)
        self.backoffs.forgive(name, self.log)
        return f"{name} is enabled"

    def recount(self, rejected: Rejected, time: float) -> str:
        """Let sources fall due by their earlier measurements. Returns the reply's sentence."""
        for name, measured_at in rejected.measured_at.items():
            self.decisions.recount(name, measured_at)
        self.wake()
        return account_of(rejected, self.programme, time)

    def adopt(self, programme: Programme, before: Sequence[Source] | None) -> dict[str, str]:
        """Carry all that is known of each source over to a new list. Returns the new names."""
        self.programme = programme
        if before is None:
            self.decisions.adopt(programme)
            self.wake()
            return {}
        self._unplanned = announce(programme, self._unplanned, self.log)
        beam_deg, places = programme.settings.calibration.beam_radius_deg, self.decisions.places()
        changes = compare(before or programme.sources, programme.sources, beam_deg, places)
        announce_changes(changes, self.log)
        new_names = changes.renamed
        self.decisions.rename(new_names)
        self.decisions.adopt(programme)
        self.disabled = {new_names.get(name, name): by for name, by in self.disabled.items()}
        self.wake()

        def current(source: Source) -> Source | None:
            return programme.find(new_names.get(source.name, source.name)) or programme.at(source)

        self.requests.follow(current)
        if (pointing := self.calibration.pointing) and (same := current(pointing.source)):
            is_in_place = same.separation_deg(pointing.source) <= beam_deg
            self.calibration.pointing = replace(pointing, source=same) if is_in_place else None
        known = {*programme.index, *(each.source.name for each in self.requests.standing)}
        known -= {move.new.name for move in changes.moved}
        for name in (self.backoffs.held | self.backoffs.unfit).keys() - known:
            self.backoffs.forgive(name, self.log)
        if visit := self.visit:
            for name in (s.name for s in visit.tour if not current(s) and s.name not in known):
                self.log.note(Kind.SOURCE_DROPPED, f"{name} has left the list, and the tour", name)
            for queue in (visit.tour, visit.pointing_sources):
                queue[:] = [current(s) or s for s in queue if current(s) or s.name in known]
        return new_names

    def _advance(self, finished: Finished) -> None:
        source, command = finished.source, finished.command
        visit = None if finished.region == WAYPOINT else self.visit
        self.backoffs.succeed(source.name, command.kind, self.log)
        end = finished.result.end
        if command.kind == "diode":
            self.calibration.diode_at = end
        elif command.kind == "pointing":
            self.calibration.pointing = Pointing(source, end)
            if visit:
                visit.pointing_sources.clear()
        else:
            self.calibration.serve(source)
            if visit:
                visit.measured += 1
                visit.drop(source.name)
                if not visit.tour:
                    self._close_visit()

    def _back_off(self, finished: Finished, now: Moment) -> None:
        name, kind, result = finished.source.name, finished.command.kind, finished.result
        rules = self.programme.settings.supervision
        self._retry_at = now.steady + self.backoffs.count_failure(finished.account, self.log)
        if result.outcome == "failed" or (result.outcome, result.cause) == ("refused", "unsafe"):
            if self.backoffs.blame(finished.source, kind, now.utc, rules, self.log):
                return
        elif result.cause == "unsafe" or self.backoffs.streak >= _LATE_TRIES:
            self.backoffs.hold(name, now.utc + rules.backoff_s, kind)
        else:
            return
        if self.visit and kind != "pointing" and finished.region != WAYPOINT:
            self.visit.drop(name)
            self.visit.skipped.append(name)

    def _choose(self, check: ScanCheck) -> NextScan | None:
        time = check.now.utc
        for _ in range(_ATTEMPTS):
            self._admit_opportunity(check)
            if self.visit is None:
                if (decision := self.decide(check.dish.position, time, check.closed)) is None:
                    return self._wait(check, time + SHORT_REST_S, "the policy has failed")
                if decision.visit is None:
                    return self._wait_for_sky(check, decision.idle_until)
                self.visit = self._open_visit(decision.visit)
            visit = self.visit
            step = self._point if visit.pointing_sources else self._measure
            if (scan := step(visit, check)) is None:
                continue
            if (scan := check.before_maintenance(scan)) and not check.leaves_dish_for_sun(scan):
                return scan._replace(region=scan.region or visit.region)
            self._close_visit("maintenance is about to begin")
            return self._wait(check, check.closed[0][0], "the next scan would run into maintenance")
        return self._wait(check, time + SHORT_REST_S, "no proposed visit could be started")

    def _open_visit(self, chosen: Visit) -> OpenVisit:
        sources, points = self.programme.sources, self.programme.settings.calibration.pointing
        pointers = [sources[index] for index in (chosen.pointing, *chosen.stand_ins[:1]) if points]
        tour = [sources[index] for index in chosen.tour]
        message = f"Region {chosen.region}: {len(tour)} to measure"
        message += f", pointing on {pointers[0].name}" if pointers else ""
        self.decisions.announce(Kind.REGION_START, message)
        return OpenVisit(chosen.region, pointers, chosen.wrap_az_deg, tour)

    def _close_visit(self, why: str | None = None) -> None:
        visit, self.visit = self.visit, None
        if visit:
            self.log.note(
                Kind.REGION_DONE,
                f"{visit} ({why})" if why else str(visit),
                region=visit.region,
                measured=visit.measured,
                left=len(visit.tour) + len(visit.skipped),
            )

    def _point(self, visit: OpenVisit, check: ScanCheck) -> NextScan | None:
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
            self.backoffs.hold(source.name, time + SHORT_REST_S, "pointing")
        self._close_visit(why)
        return None

    def _measure(self, visit: OpenVisit, check: ScanCheck) -> NextScan | None:
        time = check.now.utc
        while visit.tour and self.calibration.pointing_expires(check.settings) > time:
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
        self._close_visit("the pointing no longer holds" if visit.tour else None)
        return None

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
        if goal.name == self._detoured_for:
            return None
        if scan := waypoints.detour(check, goal, onward, self._usable(check)):
            self._detoured_for = goal.name
            message = f"Going round the Sun to {goal.name}, by way of {scan.source.name}"
            self.log.note(Kind.SUN_AVOIDED, message, goal.name)
        return scan

    def _usable(self, check: ScanCheck) -> waypoints.Usable:
        return lambda source: self.available(source.name, "pointing", check.now.utc)

    def _admit_opportunity(self, check: ScanCheck) -> None:
        """Put the first reachable target of opportunity next: in this visit, or in its own."""
        visit, time = self.visit, check.now.utc
        if visit and visit.region == OPPORTUNITY and visit.tour:
            return
        for request in self.requests.standing:
            target = request.source
            if request.due > time or not self.available(target.name, "flux", time):
                continue
            if visit and not visit.pointing_sources and isinstance(check.measure(target), NextScan):
                visit.drop(target.name)
                visit.tour.insert(0, target)
                return
            if own := opportunity.visit_for(
                target, self.programme, check, lambda s: self.available(s.name, "pointing", time)
            ):
                self._close_visit("a target of opportunity comes first")
                self.visit = own
                message = f"Target of opportunity {target.name}, for {request.by}:"
                message += f" pointing on {own.pointing_sources[0].name}"
                self.log.note(Kind.REGION_START, message, target.name, region=own.region)
                return

    def _wait_for_sky(self, check: ScanCheck, until: float | None) -> NextScan | None:
        """The sky is not empty if what is up has been set aside for failing."""
        scan = self._wait(check, until, "nothing that is due can be observed")
        time, books = check.now.utc, self.backoffs
        failing = (name for name, each in (books.held | books.unfit).items() if each.until > time)
        sources = filter(None, map(self.programme.listed, failing)) if books.streak else ()
        if all(self.programme.mount.limit(source, time, 0) for source in sources):
            self.rest.empty_until = max(self.rest.until, time) + SHORT_REST_S
        return scan

    def _wait(self, check: ScanCheck, until: float | None, why: str) -> NextScan | None:
        """Rest, once the dish is where the Sun will not reach it."""
        if scan := self.rest.shelter(check, until, self._usable(check)):
            return scan
        time = check.now.utc
        due = (max(request.due, time + SHORT_REST_S) for request in self.requests.standing)
        self.rest.begin(time, until, why, min(due, default=math.inf))
        return None
