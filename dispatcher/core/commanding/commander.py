"""One command at a time, each followed to its result."""

import math

from dispatcher.core.commanding.pending import CommandTimer, PendingCommand
from dispatcher.core.log import Log
from dispatcher.core.moment import Moment
from dispatcher.core.scans import Finished, FreeDish, NextScan
from dispatcher.protocol.dish import Abort, Ack, Command, Result, Status
from dispatcher.protocol.event_kinds import Kind
from dispatcher.settings.service import Supervision
from dispatcher.sky.ephemeris import Position

_WRITE_OFFS_KEPT = 4
_TRACKS_ON_S = 5.0


class Commander:
    def __init__(
        self,
        log: Log,
        rules: Supervision,
        instance: str,
        pending: PendingCommand | None,
        written_off: list[PendingCommand],
    ) -> None:
        self.rules, self.instance, self.written_off = rules, instance, written_off
        self._log = log
        self._sent = 0
        self._timer = pending and CommandTimer(pending, sent=None, rules=rules)
        self._status_is_current = False
        self._tracking: tuple[str, float] | None = None

    @property
    def pending(self) -> PendingCommand | None:
        return self._timer.pending if self._timer else None

    def free_dish(self, status: Status, now: Moment) -> FreeDish | None:
        if self._timer or not self._status_is_current or status.state != "idle" or status.command:
            return None
        name, since = self._tracking or (None, -math.inf)
        just_scanned = now.steady - since < _TRACKS_ON_S + now.slack_s
        return FreeDish(Position(status.az_deg, status.el_deg), name if just_scanned else None)

    def send(self, scan: NextScan, boot_id: str, now: Moment) -> Command:
        self._sent += 1
        command = Command(
            id=f"{self.instance}-{self._sent}",
            boot_id=boot_id,
            kind=scan.kind,
            source=scan.source.name,
            ra_deg=scan.source.ra_deg,
            dec_deg=scan.source.dec_deg,
            wrap_az_deg=round(scan.position.az_deg, 3),
            start_by=math.floor(scan.start_by * 1000) / 1000,
            duration_s=scan.duration_s,
        )
        pending = PendingCommand(command, scan.source, scan.region, scan.start + scan.duration_s)
        self._timer = CommandTimer(pending, sent=now, rules=self.rules)
        return command

    def acknowledged(self, ack: Ack) -> None:
        if self._timer and self._timer.pending.command.id == ack.id:
            self._timer.acknowledged = True

    def chase(self, now: Moment, *, may_repeat: bool) -> Command | Abort | None:
        """The repeat or the abort that is now due, if any."""
        return self._timer.chase(now, self._log, may_repeat=may_repeat) if self._timer else None

    def abort(self, reason: str, *, even_if_begun: bool) -> None:
        if self._timer and (even_if_begun or not self._timer.acknowledged):
            self._timer.abort(reason)

    def match(self, result: Result, now: Moment) -> Finished | None:
        """Find a result's command. With none, it is a repeat, or another dispatcher's."""
        timer = self._timer
        if timer and timer.pending.command.id == result.id:
            if timer.pending.is_disowned(result):
                return self._write_off(timer, result.end, now)
            return self._finish(timer, result, now)
        for lost in self.written_off if result.on_source else ():
            if lost.command.id == result.id:
                self.written_off.remove(lost)
                return Finished(lost.command, lost.source, lost.region, result, False, True)
        return None

    def follow(self, status: Status, now: Moment) -> list[Finished]:
        """The commands that a believed status shows to have ended."""
        results = status.results if self._timer or self.written_off else ()
        ended = [finished for result in results if (finished := self.match(result, now))]
        if timer := self._timer:
            timer.follow(status, now)
            if timer.pending.is_lost(status):
                ended.append(self._write_off(timer, status.time, now))
        self._status_is_current = True
        return ended

    def _write_off(self, timer: CommandTimer, time: float, now: Moment) -> Finished:
        self.written_off = [*self.written_off, timer.pending][-_WRITE_OFFS_KEPT:]
        return self._finish(timer, timer.pending.write_off(time), now)

    def _finish(self, timer: CommandTimer, result: Result, now: Moment) -> Finished:
        pending, self._timer, self._status_is_current = timer.pending, None, False
        self._tracking = (pending.source.name, now.steady) if result.outcome == "ok" else None
        self._log.alarm(Kind.COMMAND_OVERDUE, None)
        return Finished(pending.command, pending.source, pending.region, result, timer.timed_out)
