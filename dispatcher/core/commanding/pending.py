"""The one command that is out, from its sending to its result."""

import math
from dataclasses import dataclass

from dispatcher.core.log import Log
from dispatcher.core.moment import Moment
from dispatcher.protocol.dish import Abort, Command, OnSource, Result, Status
from dispatcher.protocol.event_kinds import Kind
from dispatcher.settings.service import Supervision
from dispatcher.sky.source import Source
from dispatcher.units import HOUR

_ROUNDING_S = 1.5  # a control system may give its times in whole seconds
_OVERRUN = 2.0  # times the longest that a scan is expected to take, before it is given up
_ABORTS_UNANSWERED = 3


@dataclass
class PendingCommand:
    """The intent, which is recorded before the command is sent."""

    command: Command
    source: Source
    region: str
    expected_end: float
    on_source: OnSource | None = None
    not_before: float = 0.0
    """The controller's own time in the status that the command was sent on."""
    departure: tuple[float, float, float] | None = None
    """When it was sent, and the azimuth and elevation then; absent if it needs no slew."""
    end_by: float | None = None
    """When the pointing that it relies on runs out."""
    abort_for: str | None = None
    told_early: Result | None = None
    """A result that a status bore before its end, and that time therefore cannot make true."""

    def __str__(self) -> str:
        return f"{self.command.kind} scan of {self.source.name}"

    def predates(self, on_source: OnSource) -> bool:
        return on_source.time < self.not_before - _ROUNDING_S

    def is_too_late(self, time: float) -> bool:
        return self.end_by is not None and time > self.end_by

    def is_disowned(self, result: Result) -> bool:
        """Whether a result only says that the controller has forgotten the command."""
        forgotten = result.outcome == "refused" and result.cause in ("restarted", "aborted")
        return result.on_source is None and (forgotten or self.on_source is not None)

    def write_off(self, time: float, why: str) -> Result:
        """A stand-in for the result that cannot be had."""
        if self.on_source:
            start = self.on_source.time
            time = max(start, min(time, start + self.command.duration_s))
        return Result(
            id=self.command.id,
            outcome="interrupted",
            end=time,
            on_source=self.on_source,
            detail=why,
        )


class CommandTimer:
    """Repeats, times out and aborts a command, by the steady clock.

    A command inherited from before a restart is never sent again. It is followed if the controller
    has it, and aborted if not, which settles whether it can ever run.
    """

    def __init__(
        self, pending: PendingCommand, sent: Moment | None, rules: Supervision, longest_s: float
    ) -> None:
        self.pending = pending
        self.acknowledged = False
        self.timed_out = False
        self._rules = rules
        self._patience_s = _OVERRUN * max(longest_s, pending.command.duration_s)
        self._inherited = sent is None
        self._is_seen = False
        self._aborts = self._aborts_while_held = 0
        self._repeat_at = -math.inf
        self._timeout_at = math.inf
        if sent:
            self._repeat_at = sent.steady + rules.ack_timeout_s + sent.slack_s
            self._expect(sent)

    def follow(self, status: Status, now: Moment, typical_s: float) -> bool:
        """Learn from a believed status with no result. Returns whether none will ever come.

        A controller may remember a result that has left its status, and an abort draws that out.
        """
        pending, in_hand = self.pending, status.command
        grace_s = self._rules.result_timeout_s + now.slack_s
        if self._timeout_at == math.inf:
            self._expect(now)
        if in_hand and in_hand.id == pending.command.id:
            if now.speed > 1 and pending.departure and not (self._is_seen or in_hand.on_source):
                # A simulator's speed would make the bus's delay look like a slow drive.
                pending.departure = status.time, *pending.departure[1:]
            self.acknowledged, self._is_seen, self._aborts_while_held = True, True, self._aborts
            start = None if pending.on_source else in_hand.on_source
            if start and not pending.predates(start) and start.time <= status.time + _ROUNDING_S:
                pending.on_source, pending.expected_end = start, start.time + typical_s
                self._expect(now)
            elif not pending.on_source and status.time > pending.command.start_by + grace_s:
                self._timeout_at = now.steady
            return False
        is_past = status.time > pending.command.start_by
        if self._inherited and not self.acknowledged:
            self.abort("it was out when the dispatcher restarted")
        elif is_past:
            self.abort("the controller shows no sign of it")
        unanswered = self._aborts - self._aborts_while_held >= _ABORTS_UNANSWERED
        return status.boot_id != pending.command.boot_id or (is_past and unanswered)

    def abort(self, reason: str) -> None:
        if self.pending.abort_for is None:
            self.pending.abort_for, self._repeat_at = reason, -math.inf

    def chase(self, now: Moment, log: Log, *, may_repeat: bool) -> Command | Abort | None:
        """The message that is now due, if any."""
        if now.steady >= self._timeout_at and not self.timed_out:
            self.timed_out = True
            log.alarm(Kind.COMMAND_OVERDUE, f"The controller has not finished the {self.pending}")
            self.abort("it is overdue")
        if now.steady < self._repeat_at:
            return None
        command, wait_s = self.pending.command, self._rules.ack_timeout_s + now.slack_s
        if reason := self.pending.abort_for:
            self._repeat_at = now.steady + min(wait_s * 2 ** min(self._aborts, 12), HOUR + wait_s)
            self._aborts += 1
            message = f"Aborting the {self.pending}: {reason}"
            log.note(Kind.COMMAND_ABORT, message, command.source, attempt=self._aborts)
            return Abort(id=command.id)
        if self.acknowledged or self._inherited or not may_repeat:
            return None
        self._repeat_at = now.steady + wait_s
        return command

    def _expect(self, now: Moment) -> None:
        command, on_source = self.pending.command, self.pending.on_source
        start = min(on_source.time, command.start_by) if on_source else command.start_by
        grace_s = self._rules.result_timeout_s + now.slack_s
        self._timeout_at = now.steady + max(start + self._patience_s - now.utc, 0) + grace_s
