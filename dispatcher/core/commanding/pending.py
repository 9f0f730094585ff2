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


@dataclass
class PendingCommand:
    """The intent, which is recorded before the command is sent."""

    command: Command
    source: Source
    region: str
    expected_end: float
    on_source: OnSource | None = None

    def __str__(self) -> str:
        return f"{self.command.kind} scan of {self.source.name}"

    def is_lost(self, status: Status) -> bool:
        """Whether a status that bears no result for it proves that none will come."""
        if status.command and status.command.id == self.command.id:
            return False
        return status.boot_id != self.command.boot_id or status.time > self.command.start_by

    def is_disowned(self, result: Result) -> bool:
        """Whether a result only says that the controller has forgotten the command."""
        forgotten = result.outcome == "refused" and result.cause in ("restarted", "aborted")
        return result.on_source is None and (forgotten or self.on_source is not None)

    def write_off(self, time: float) -> Result:
        """A stand-in for the result that cannot be had."""
        if self.on_source:
            start = self.on_source.time
            time = max(start, min(time, start + self.command.duration_s))
        return Result(
            id=self.command.id,
            outcome="interrupted",
            end=time,
            on_source=self.on_source,
            detail="the controller has no record of running it",
        )


class CommandTimer:
    """Repeats, times out and aborts a command, by the steady clock.

    A command inherited from before a restart is never sent again. It is followed if the controller
    has it, and aborted if not, which settles whether it can ever run.
    """

    def __init__(self, pending: PendingCommand, *, sent: Moment | None, rules: Supervision) -> None:
        self.pending = pending
        self.acknowledged = False
        self.timed_out = False
        self._rules = rules
        self._inherited = sent is None
        self._abort_for: str | None = None
        self._aborts = 0
        self._repeat_at = -math.inf
        self._timeout_at = math.inf
        if sent:
            self._repeat_at = sent.steady + rules.ack_timeout_s + sent.slack_s
            self._expect(sent)

    def follow(self, status: Status, now: Moment) -> None:
        """Learn what a believed status says of the command."""
        in_hand = status.command
        if in_hand and in_hand.id == self.pending.command.id:
            self.acknowledged = True
            if in_hand.on_source and not self.pending.on_source:
                self.pending.on_source = in_hand.on_source
                self._expect(now)
        elif self._inherited and not self.acknowledged:
            self.abort("it was out when the dispatcher restarted")
        if self._timeout_at == math.inf:
            self._expect(now)

    def abort(self, reason: str) -> None:
        if self._abort_for is None:
            self._abort_for, self._repeat_at = reason, -math.inf

    def chase(self, now: Moment, log: Log, *, may_repeat: bool) -> Command | Abort | None:
        """The message that is now due, if any."""
        if now.steady >= self._timeout_at and not self.timed_out:
            self.timed_out = True
            log.alarm(Kind.COMMAND_OVERDUE, f"The controller has not finished the {self.pending}")
            self.abort("it is overdue")
        if now.steady < self._repeat_at:
            return None
        command, wait_s = self.pending.command, self._rules.ack_timeout_s + now.slack_s
        if self._abort_for:
            self._repeat_at = now.steady + min(wait_s * 2 ** min(self._aborts, 12), HOUR + wait_s)
            self._aborts += 1
            message = f"Aborting the {self.pending}: {self._abort_for}"
            log.note(Kind.COMMAND_ABORT, message, command.source, attempt=self._aborts)
            return Abort(id=command.id)
        if self.acknowledged or self._inherited or not may_repeat:
            return None
        self._repeat_at = now.steady + wait_s
        return command

    def _expect(self, now: Moment) -> None:
        command, on_source = self.pending.command, self.pending.on_source
        start = min(on_source.time, command.start_by) if on_source else command.start_by
        latest_end = start + command.duration_s
        if on_source:
            self.pending.expected_end = latest_end
        grace_s = self._rules.result_timeout_s + now.slack_s
        self._timeout_at = now.steady + max(latest_end - now.utc, 0) + grace_s
