"""Choosing the next scan, and giving credit for the last."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from dispatcher.core.log import Log
from dispatcher.core.moment import Moment
from dispatcher.core.notices import Rejected
from dispatcher.core.observing.agenda import Agenda, Step
from dispatcher.core.observing.backoff import Backoff, Backoffs
from dispatcher.core.observing.calibration import Calibration, Pointing
from dispatcher.core.observing.decisions import Decisions
from dispatcher.core.observing.history import account_of, history_row
from dispatcher.core.observing.lawful import ScanCheck
from dispatcher.core.observing.opportunity import Appointment
from dispatcher.core.observing.relisting import Relisting, announce
from dispatcher.core.observing.requests import Requests
from dispatcher.core.observing.rest import SHORT_REST_S, Rest
from dispatcher.core.observing.timetable import Timetable
from dispatcher.core.observing.touring import Touring
from dispatcher.core.observing.visit import OPPORTUNITY, WAYPOINT, OpenVisit
from dispatcher.core.programme import Programme
from dispatcher.core.scans import Closed, Finished, FreeDish, NextScan
from dispatcher.policy.interface import Decision
from dispatcher.protocol.event_kinds import Kind
from dispatcher.protocol.scan import Scan
from dispatcher.settings.timing import ScanKind
from dispatcher.sky.ephemeris import Position
from dispatcher.sky.source import Source
from dispatcher.units import MINUTE

_ATTEMPTS = 4  # decisions in a row that may come to nothing, before a short rest
_BRIEF_S = 5 * MINUTE  # a wait for a request that is not worth an event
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
    _timetable: Timetable | None = None
    _unplanned: set[str] = field(default_factory=set)

    def __post_init__(self) -> None:
        self._touring = Touring(self.log, self.backoffs, self.available)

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
            self.rest.reason = self._touring.detoured_for = None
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

    def recount(self, rejected: Rejected, time: float) -> str:
        """Let sources fall due by their earlier measurements. Returns the reply's sentence."""
        for name, measured_at in rejected.measured_at.items():
            self.decisions.recount(name, measured_at)
        self.wake()
        return account_of(rejected, self.programme, time)

    def timetable(self, closed: Closed) -> Timetable:
        if self._timetable is None or self._timetable.closed != closed:
            self._timetable = Timetable(self.programme, closed)
        return self._timetable

    def agenda(self, check: ScanCheck) -> Agenda:
        time, rules = check.now.utc, self.programme.settings.supervision

        def may_use(name: str, kind: ScanKind, is_pressed: bool) -> bool:
            bears_retry = name not in self.disabled and self.backoffs.bears_retry(name, kind, rules)
            return self.available(name, kind, time) or (is_pressed and bears_retry)

        usable = [
            r for r in self.requests.standing if may_use(r.source.name, "flux", r.is_punctual)
        ]
        appointments = self.timetable(check.closed).appointments(
            usable, time, check.calibration.pointing
        )
        return Agenda(self.programme, appointments, may_use, self.decisions.measured_by_name)

    def adopt(self, programme: Programme, old_list: Sequence[Source] | None) -> dict[str, str]:
        """Carry all that is known of each source over to a new list. Returns the new names."""
        self.programme, self._timetable, new_names = programme, None, {}
        if old_list is not None:
            self._unplanned = announce(programme, self._unplanned, self.log)
            change = Relisting(old_list, programme, self.decisions.places(), self.log)
            new_names = change.new_names
            self.decisions.rename(new_names)
            self.disabled = {new_names.get(name, name): by for name, by in self.disabled.items()}
            change.carry_over(self.requests, self.calibration, self.backoffs, self.visit)
        self.decisions.adopt(programme)
        self.wake()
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
                if not visit.tour and visit.region != OPPORTUNITY:  # a repeat may follow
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
        """Each step is weighed by the agenda, which may put a request's in its place."""
        time, agenda = check.now.utc, self.agenda(check)
        for _ in range(_ATTEMPTS):
            visit = None if self.visit and self.visit.region == OPPORTUNITY else self.visit
            step = agenda.propose(check, in_region=bool(visit and not visit.pointing_sources))
            if step is None and visit is None:
                decision = self.decide(check.dish.position, time, check.closed)
                if decision is None or decision.visit is None:
                    self._close_visit()
                    return self._wait_for_sky(check, decision, agenda)
                visit = OpenVisit.of(decision.visit, self.programme)
                if (step := agenda.instead_of_region(check, visit)) is None:
                    self._close_visit()
                    self.visit = visit
                    self.decisions.announce(Kind.REGION_START, visit.intent)
            if step is None:
                assert visit is not None
                if not isinstance(scan := self._touring.next_scan(visit, check), NextScan):
                    self._close_visit(scan)
                    continue
                step = Step(scan, check.after(scan) if agenda.appointments else check)
            return self._take(agenda.keep_time(check, step), check, agenda)
        return self._wait(check, time + SHORT_REST_S, "no proposed visit could be started")

    def _take(self, step: Step, check: ScanCheck, agenda: Agenda) -> NextScan | None:
        if step.scan is None:
            assert step.purpose is not None
            until = self.rest.empty_until = step.then.now.utc
            why = f"waiting to measure {step.purpose.request.title}"
            return self._wait(check, until, why, is_brief=until < check.now.utc + _BRIEF_S)
        if (scan := check.before_maintenance(step.scan)) is None or check.leaves_dish_for_sun(scan):
            self._close_visit("maintenance is about to begin")
            return self._wait(check, check.closed[0][0], "the next scan would run into maintenance")
        if step.purpose:
            self._visit_for(step.purpose, scan, agenda)
        return scan._replace(region=scan.region or (self.visit.region if self.visit else ""))

    def _visit_for(self, purpose: Appointment, scan: NextScan, agenda: Agenda) -> None:
        """A request's scan belongs to the visit in hand if it shares that pointing."""
        request, visit, pointing = purpose.request, self.visit, self.calibration.pointing
        pointer = scan.source if scan.kind == "pointing" else pointing.source if pointing else None
        if visit and (scan.kind == "pointing" or scan.region or visit.pointing_sources):
            self._close_visit("a target of opportunity comes first" if visit.tour else None)
        if scan.region == WAYPOINT:
            message = f"Going round the Sun to {request.title}, by way of {scan.source.name}"
            self.log.note(Kind.SUN_AVOIDED, message, request.source.name)
        elif self.visit is None or self.visit.region == OPPORTUNITY:
            if self.visit is None:
                self.visit = OpenVisit(OPPORTUNITY, [], scan.position.az_deg, [])
                message = f"Target of opportunity {request.title}, for {request.by}"
                message += f": pointing on {pointer.name}" if pointer else ""
                data = {"region": OPPORTUNITY, "request": request.title}
                self.log.note(Kind.REGION_START, message, request.source.name, **data)
            self.visit.tour = agenda.sharing(pointer, purpose)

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

    def _wait_for_sky(
        self, check: ScanCheck, decision: Decision | None, agenda: Agenda
    ) -> NextScan | None:
        """The sky is not empty if what is up has been set aside for failing."""
        time, books = check.now.utc, self.backoffs
        if decision is None:
            return self._wait(check, time + SHORT_REST_S, "the policy has failed")
        until, wake_by = agenda.end_of_rest(check, decision.idle_until)
        scan = self._wait(check, until, "nothing that is due can be observed", wake_by)
        failing = (name for name, each in (books.held | books.unfit).items() if each.until > time)
        sources = filter(None, map(self.programme.listed, failing)) if books.streak else ()
        if all(self.programme.mount.limit(source, time, 0) for source in sources):
            self.rest.empty_until = max(self.rest.until, time) + SHORT_REST_S
        return scan

    def _wait(
        self,
        check: ScanCheck,
        until: float | None,
        why: str,
        wake_by: float = math.inf,
        *,
        is_brief: bool = False,
    ) -> NextScan | None:
        """Rest, once the dish is where the Sun will not reach it."""
        if scan := self.rest.shelter(check, until, self._touring.usable(check)):
            return scan
        self.rest.begin(check.now.utc, until, why, wake_by, is_brief)
        return None
