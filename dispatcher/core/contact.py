"""Which of the controller's statuses to believe, and whether there is a recent one."""

import math

from dispatcher.core.log import Log
from dispatcher.core.moment import Moment
from dispatcher.protocol.dish import Status
from dispatcher.protocol.event_kinds import Kind
from dispatcher.settings.service import Supervision
from dispatcher.text.iso import span


class Contact:
    """A status is believed if it is the newest yet and bears the present time.

    One that bears another time is either late or comes from a clock that disagrees with ours.
    There is no telling which clock is right, so nothing is commanded until they agree.
    """

    def __init__(self, now: Moment) -> None:
        self.status: Status | None = None
        self.fresh = False
        """Whether that status is recent enough to act on."""
        self.in_touch = False
        """Whether any status, believed or not, has come of late."""
        self._believed_at = self._heard_at = -math.inf
        self._reachable_since = now.steady
        self._skew_s = 0.0
        self._clock_offset_s = now.utc - now.steady

    def believes(self, status: Status, now: Moment, rules: Supervision) -> bool:
        self._heard_at, self._skew_s = now.steady, status.time - now.utc
        if abs(self._skew_s) > rules.clock_tolerance_s + now.slack_s:
            return False
        last = self.status
        if last is None or not self.fresh:
            return last is None or (status.boot_id, status.sequence) != (
                last.boot_id,
                last.sequence,
            )
        if status.boot_id == last.boot_id:
            return status.sequence > last.sequence
        return status.time >= last.time

    def accept(self, status: Status, now: Moment) -> float:
        """Take a believed status. Returns how far the controller's clock has fallen back."""
        expected = self.status.time + now.steady - self._believed_at if self.status else status.time
        self.status, self.fresh, self._believed_at = status, True, now.steady
        return expected - status.time

    def clock_stepped(self, now: Moment, rules: Supervision, log: Log) -> bool:
        """Notice a step of our own clock, after which the last status proves nothing."""
        offset_s = now.utc - now.steady
        step_s, self._clock_offset_s = offset_s - self._clock_offset_s, offset_s
        if abs(step_s) <= rules.clock_tolerance_s + now.slack_s:
            return False
        way = "forward" if step_s > 0 else "back"
        log.note(Kind.CLOCK_STEP, f"The clock stepped {way} by {span(abs(step_s))}", step_s=step_s)
        self.fresh = False
        return True

    def review(self, now: Moment, rules: Supervision, log: Log) -> None:
        timeout_s = rules.status_timeout_s + now.slack_s
        self.in_touch = now.steady - self._heard_at <= timeout_s
        self.fresh = self.fresh and now.steady - self._believed_at <= timeout_s
        if log.standing(Kind.BUS_DOWN):
            self._reachable_since = now.steady  # the silence is not the controller's
        if self.fresh:
            log.alarm(Kind.CONTROLLER_SILENT, None)
            log.alarm(Kind.CLOCK_SKEW, None)
        elif now.steady - max(self._believed_at, self._reachable_since) <= timeout_s:
            return
        elif self.in_touch and abs(self._skew_s) > rules.clock_tolerance_s + now.slack_s:
            skew = f"{span(abs(self._skew_s))} {'ahead of' if self._skew_s > 0 else 'behind'}"
            log.alarm(Kind.CONTROLLER_SILENT, None)
            log.alarm(Kind.CLOCK_SKEW, f"The controller's clock is {skew} this machine's")
        else:
            log.alarm(
                Kind.CONTROLLER_SILENT, f"No status from the controller for {span(timeout_s)}"
            )
