"""One command at a time, each followed to its result."""

import math

from dispatcher.core.commanding.pending import CommandTimer, PendingCommand
from dispatcher.core.commanding.plausibility import objection
from dispatcher.core.commanding.timings import Timings
from dispatcher.core.commanding.wraps import Wraps
from dispatcher.core.effects import Retiming
from dispatcher.core.log import Log
from dispatcher.core.moment import Moment
from dispatcher.core.programme import Programme
from dispatcher.core.scans import Finished, FreeDish, NextScan
from dispatcher.protocol.dish import Abort, Ack, Command, Result, Status
from dispatcher.protocol.event_kinds import Kind
from dispatcher.sky.ephemeris import Position
from dispatcher.sky.mount import OBSTACLES

_WRITE_OFFS_KEPT = 4
_TRACKS_ON_S = 5.0
_RETIMING_GAP_S = 1800.0
_GOOD_TO_TRUST = 10  # results in a row, after one that could not be true
_NO_RECORD = "the controller has no record of running it"
_POINTING_RAN_OUT = "its pointing ran out before it ended"


class Commander:
    def __init__(
        self,
        log: Log,
        programme: Programme,
        instance: str,
        pending: PendingCommand | None,
        written_off: list[PendingCommand],
        timings: Timings,
        wraps: Wraps,
    ) -> None:
        self.programme, self.instance, self.written_off = programme, instance, written_off
        self.timings, self.wraps = timings, wraps
        self._log = log
        self._sent = self._good_in_a_row = 0
        self._timer = pending and self._timer_for(pending, sent=None)
        self._status_is_current = False
        self._tracking: tuple[str, float] | None = None
        self._retimed: Programme | None = None
        self._retimed_at = -math.inf

    @property
    def pending(self) -> PendingCommand | None:
        return self._timer.pending if self._timer else None

    def adopt(self, programme: Programme) -> None:
        before, self.programme = self.programme.configured, programme
        if programme.configured.timing != before.timing:
            self.timings.configure(programme.configured.timing)
        if programme.configured.mount != before.mount:
            self.wraps.obeyed.clear()

    def retiming(self, now: Moment) -> Retiming | None:
        """Work for another thread, if the dish has proved unlike the programme's idea of it."""
        programme, limits = self.programme, self.programme.configured.mount
        is_measured = programme.settings is not programme.configured
        is_recent = is_measured and now.steady - self._retimed_at < _RETIMING_GAP_S
        if is_recent or self._retimed is programme:
            return None
        if self.wraps.is_ignored:
            limits = limits.model_copy(update={"wrap": "nearest"})
        in_force = programme.settings
        if limits.wrap == in_force.mount.wrap and not self.timings.has_left(in_force.timing):
            return None
        self._retimed, self._retimed_at = programme, now.steady
        return Retiming(programme, self.timings.measured, limits)

    def free_dish(self, status: Status, now: Moment) -> FreeDish | None:
        if self._timer or not self._status_is_current or status.state != "idle" or status.command:
            return None
        name, since = self._tracking or (None, -math.inf)
        just_scanned = now.steady - since < _TRACKS_ON_S + now.slack_s
        return FreeDish(
            Position(status.az_deg, status.el_deg),
            name if just_scanned else None,
            self.timings.longest_s,
            self.timings.slew_scatter_s,
            self.wraps.is_trusted,
        )

    def send(self, scan: NextScan, status: Status, dish_time: float, now: Moment) -> Command:
        """The length stays as configured: a bridge that obeyed a measured one would chase it."""
        self._sent += 1
        command = Command(
            id=f"{self.instance}-{self._sent}",
            boot_id=status.boot_id,
            kind=scan.kind,
            source=scan.source.name,
            ra_deg=scan.source.ra_deg,
            dec_deg=scan.source.dec_deg,
            wrap_az_deg=round(scan.position.az_deg, 3),
            start_by=math.floor(scan.start_by * 1000) / 1000,
            duration_s=self.timings.configured.scan_s(scan.kind),
        )
        stays = self._tracking and self._tracking[0] == scan.source.name
        pending = PendingCommand(
            command,
            scan.source,
            scan.region,
            expected_end=scan.start + self.timings.measured.scan_s(scan.kind),
            not_before=status.time,
            departure=None if stays else (dish_time, status.az_deg, status.el_deg),
            end_by=scan.end_by,
        )
        self._timer = self._timer_for(pending, sent=now)
        return command

    def acknowledged(self, ack: Ack) -> None:
        if self._timer and self._timer.pending.command.id == ack.id:
            self._timer.acknowledged = True

    def chase(self, now: Moment, *, may_repeat: bool) -> Command | Abort | None:
        """The repeat or the abort that is now due, if any."""
        return self._timer.chase(now, self._log, may_repeat=may_repeat) if self._timer else None

    def abort(self, reason: str, *, even_if_begun: bool = True) -> None:
        if self._timer and (even_if_begun or not self._timer.acknowledged):
            self._timer.abort(reason)

    def abort_if_unlawful(self, time: float) -> None:
        """A scan that takes longer than expected may go on for as long as the rules allow."""
        if (pending := self.pending) is None or pending.on_source is None:
            return
        if pending.is_too_late(time):
            self.abort(_POINTING_RAN_OUT)
        elif time > pending.expected_end:
            mount, az_deg = self.programme.mount, pending.on_source.az_deg
            if obstacle := mount.obstacle(pending.source, time, az_deg):
                self.abort(f"it has overrun, and the source is {OBSTACLES[obstacle]}")

    def match(self, result: Result, now: Moment, latest: float) -> Finished | None:
        """Find a result's command. With none, it is a repeat, or another dispatcher's."""
        timer, mount = self._timer, self.programme.mount
        if timer and (pending := timer.pending).command.id == result.id:
            if pending.is_disowned(result):
                return self._write_off(timer, result.end, _NO_RECORD, now)
            if why := objection(pending, result, mount, latest):
                self._good_in_a_row = 0
                problem = f"The result of the {pending} cannot be true: {why}"
                self._log.alarm(Kind.RESULT_IMPLAUSIBLE, problem)
                return self._write_off(timer, now.utc, f"its result cannot be true, as {why}", now)
            self._learn(timer, result)
            return self._finish(timer, result, now)
        for lost in self.written_off if result.on_source else ():
            if lost.command.id == result.id and not objection(lost, result, mount, latest):
                self.written_off.remove(lost)
                return _finished(lost, result)._replace(was_written_off=True)
        return None

    def follow(self, status: Status, now: Moment, set_back_s: float) -> list[Finished]:
        """The commands that a believed status shows to have ended."""
        running = status.command and not self._timer and status.command.id
        if revived := next((w for w in self.written_off if w.command.id == running), None):
            self.written_off.remove(revived)
            self._timer = self._timer_for(revived, sent=None)
        if pending := self.pending:
            pending.not_before = min(pending.not_before - set_back_s, status.time)
        results = status.results if self._timer or self.written_off else ()
        latest = status.time + self.programme.settings.supervision.clock_tolerance_s
        ended = [finished for result in results if (finished := self.match(result, now, latest))]
        for early in (result for result in results if result.end > latest):
            for lost in (each for each in self.written_off if each.command.id == early.id):
                lost.told_early = early
        if timer := self._timer:
            typical_s = self.timings.measured.scan_s(timer.pending.command.kind)
            if timer.follow(status, now, typical_s):
                ended.append(self._write_off(timer, status.time, _NO_RECORD, now))
        self._status_is_current = True
        return ended

    def _timer_for(self, pending: PendingCommand, sent: Moment | None) -> CommandTimer:
        longest_s = self.timings.longest_s[pending.command.kind]
        return CommandTimer(pending, sent, self.programme.settings.supervision, longest_s)

    def _learn(self, timer: CommandTimer, result: Result) -> None:
        """A scan that was cut short says nothing of its length, unless that was for its length."""
        pending, command, mount = timer.pending, timer.pending.command, self.programme.mount
        if (on_source := result.on_source) is None:
            return
        if result.outcome == "ok" or timer.timed_out:
            self.timings.add_scan(command.kind, result.end - on_source.time)
        if pending.departure:
            time, az_deg, el_deg = pending.departure
            goal = mount.position(pending.source, on_source.time, on_source.az_deg)
            self.timings.add_slew(goal.az_deg - az_deg, goal.el_deg - el_deg, on_source.time - time)
            self.wraps.add(mount.limits, az_deg, command.wrap_az_deg, on_source.az_deg)
        self._good_in_a_row += result.outcome == "ok"
        if self._good_in_a_row == _GOOD_TO_TRUST:
            self._log.alarm(Kind.RESULT_IMPLAUSIBLE, None)

    def _write_off(self, timer: CommandTimer, time: float, why: str, now: Moment) -> Finished:
        self.written_off = [*self.written_off, timer.pending][-_WRITE_OFFS_KEPT:]
        return self._finish(timer, timer.pending.write_off(time, why), now)

    def _finish(self, timer: CommandTimer, result: Result, now: Moment) -> Finished:
        pending, self._timer, self._status_is_current = timer.pending, None, False
        self._tracking = (pending.source.name, now.steady) if result.outcome == "ok" else None
        self._log.alarm(Kind.COMMAND_OVERDUE, None)
        return _finished(pending, result)._replace(timed_out=timer.timed_out)


def _finished(pending: PendingCommand, result: Result) -> Finished:
    if result.outcome == "ok" and pending.is_too_late(result.end):
        result = result.model_copy(update={"outcome": "interrupted", "detail": _POINTING_RAN_OUT})
    return Finished(pending.command, pending.source, pending.region, result)
