"""Which of the controller's statuses to believe, and whether there is a recent one."""

import math
from typing import NamedTuple

from dispatcher.core.log import Log
from dispatcher.core.moment import Moment
from dispatcher.protocol.dish import Status
from dispatcher.protocol.event_kinds import Kind
from dispatcher.settings.service import Supervision
from dispatcher.text.iso import span
from dispatcher.units import MINUTE

_DROPS_LOGGED_EVERY_S = 10 * MINUTE


class Heard(NamedTuple):
    """What a believed status reveals of the controller itself."""

    is_new_boot: bool
    clock_fell_back_s: float


class Contact:
    """A status is believed if it is the newest yet and bears the present time.

    One that bears another time is either late or comes from a clock that disagrees with ours.
    There is no telling which clock is right, so nothing is commanded until they agree.
    """

    def __init__(
        self, log: Log, rules: Supervision, now: Moment, boot_id: str | None, simulated: bool | None
    ) -> None:
        self.rules, self.boot_id, self.simulated = rules, boot_id, simulated
        self.status: Status | None = None
        self.fresh = False
        """Whether that status is recent enough to act on."""
        self.in_touch = False
        """Whether any status, believed or not, has come of late."""
        self._log = log
        self._believed_at = self._heard_at = self._drop_logged_at = -math.inf
        self._reachable_since = now.steady
        self._skew_s = 0.0
        self._clock_offset_s = now.utc - now.steady

    def hear(self, status: Status, now: Moment) -> Heard | None:
        """Take a status, if it can be believed."""
        simulated, last = status.simulator_speed is not None, self.status
        if self.simulated not in (None, simulated):
            ours, its = ("real", "simulated") if simulated else ("simulated", "real")
            self.dropped(f"this history is of a {ours} dish, and that status of a {its} one", now)
            return None
        self._heard_at, self._skew_s = now.steady, status.time - now.utc
        if abs(self._skew_s) > self.tolerance_s(now) or not self._is_newest(status):
            return None
        is_new_boot = self.boot_id != status.boot_id
        if is_new_boot and self.boot_id:
            self._log.note(Kind.CONTROLLER_RESTARTED, "The controller has restarted")
        elif last is None:
            what = "a simulated controller" if simulated else "the controller"
            self._log.note(Kind.CONTROLLER_FOUND, f"Heard from {what}; the dish is {status.state}")
        behind_s = self.dish_time(now) - status.time if last else 0.0
        self.status, self.fresh, self._believed_at = status, True, now.steady
        self.simulated, self.boot_id = simulated, status.boot_id
        return Heard(is_new_boot, behind_s if behind_s > 2 * self.tolerance_s(now) else 0.0)

    def tolerance_s(self, now: Moment) -> float:
        """How far the two clocks may differ."""
        return self.rules.clock_tolerance_s + now.slack_s

    def dish_time(self, now: Moment) -> float:
        """The time by the controller's clock, which a step of our own does not disturb."""
        return self.status.time + now.steady - self._believed_at if self.status else now.utc

    def latest_time(self, now: Moment, claimed: float) -> float | None:
        """The latest that the time can be; or None, if the clocks disagree about a claimed time."""
        latest, ours = (time + self.tolerance_s(now) for time in (self.dish_time(now), now.utc))
        return None if self.status is None or latest < claimed <= ours else latest

    def clock_stepped(self, now: Moment) -> bool:
        """Notice a step of our own clock, after which the last status proves nothing."""
        offset_s = now.utc - now.steady
        step_s, self._clock_offset_s = offset_s - self._clock_offset_s, offset_s
        if abs(step_s) <= self.tolerance_s(now):
            return False
        message = f"The clock stepped {'forward' if step_s > 0 else 'back'} by {span(abs(step_s))}"
        self._log.note(Kind.CLOCK_STEP, message, step_s=step_s)
        self.fresh = False
        return True

    def review(self, now: Moment) -> None:
        log, timeout_s = self._log, self.rules.status_timeout_s + now.slack_s
        self.in_touch = now.steady - self._heard_at <= timeout_s
        self.fresh = self.fresh and now.steady - self._believed_at <= timeout_s
        if log.standing(Kind.BUS_DOWN):
            self._reachable_since = now.steady  # the silence is not the controller's
        if self.fresh:
            log.alarm(Kind.CONTROLLER_SILENT, None)
            log.alarm(Kind.CLOCK_SKEW, None)
        elif now.steady - max(self._believed_at, self._reachable_since) <= timeout_s:
            return
        elif self.in_touch and abs(self._skew_s) > self.tolerance_s(now):
            skew = f"{span(abs(self._skew_s))} {'ahead of' if self._skew_s > 0 else 'behind'}"
            log.alarm(Kind.CONTROLLER_SILENT, None)
            log.alarm(Kind.CLOCK_SKEW, f"The controller's clock is {skew} this machine's")
        else:
            silence = f"No status from the controller for {span(timeout_s)}"
            log.alarm(Kind.CONTROLLER_SILENT, silence)

    def dropped(self, reason: str, now: Moment) -> None:
        """Count a message that was thrown away."""
        self._log.counters["messages_dropped"] += 1
        if now.steady - self._drop_logged_at >= _DROPS_LOGGED_EVERY_S * now.speed:
            self._drop_logged_at, total = now.steady, self._log.counters["messages_dropped"]
            message = f"Dropped a message ({total} since the start): {reason}"
            self._log.note(Kind.MESSAGE_DROPPED, message, total=total)

    def _is_newest(self, status: Status) -> bool:
        last = self.status
        if last is None:
            return True
        if status.boot_id != last.boot_id:
            return status.time >= last.time or not self.fresh
        return status.sequence > last.sequence if self.fresh else status.sequence != last.sequence
