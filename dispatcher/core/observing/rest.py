"""An idle dish: why, until when, and where it waits."""

import math
from dataclasses import dataclass

from dispatcher.core.log import Log
from dispatcher.core.observing import waypoints
from dispatcher.core.observing.lawful import ScanCheck
from dispatcher.core.scans import NextScan
from dispatcher.protocol.event_kinds import Kind
from dispatcher.text.iso import clock_time, iso
from dispatcher.units import DAY, MINUTE

SHORT_REST_S = MINUTE
_LONGEST_S = 15 * MINUTE


@dataclass
class Rest:
    log: Log
    reason: str | None = None
    """Why nothing is being observed, when nothing forbids it."""
    until: float = -math.inf
    """When to look for work again."""
    empty_until: float = -math.inf
    """Until when the sky is known to hold nothing to do."""

    def begin(
        self, time: float, until: float | None, why: str, wake_by: float, is_brief: bool
    ) -> None:
        self.until = max(min(until or math.inf, time + _LONGEST_S, wake_by), time + 1)
        was_idle = self.reason
        self.reason = f"Idle until {clock_time(until) if until else 'something changes'}: {why}"
        if not was_idle and not is_brief:
            self.log.note(Kind.IDLE_BEGIN, self.reason, until=until and iso(until))

    def shelter(
        self, check: ScanCheck, until: float | None, usable: waypoints.Usable
    ) -> NextScan | None:
        """A scan that takes the dish out of the Sun's way, if the Sun would reach it as it waits.

        That is done at the start of the wait, since there may be no source to go to later.
        """
        mount, time = check.programme.mount, check.now.utc
        soon, until = time + _LONGEST_S + 5 * MINUTE, until or math.inf
        for closes, reopens in check.closed:
            soon = max(soon, min(reopens, time + DAY)) if closes <= soon else soon
            until = max(until, reopens) if closes <= max(until, soon) else until
        for end in (max(min(until, time + DAY), soon), soon):
            if not mount.slew_sun_deg or not mount.sun_reaches(check.dish.position, time, end):
                return None
            if scan := waypoints.shelter(check, end, usable):
                message = f"Moving to {scan.source.name}, as the Sun would reach the idle dish"
                self.log.note(Kind.SUN_AVOIDED, message, scan.source.name)
                return scan
        message = "The Sun is about to reach the idle dish, and there is no source to move it to"
        self.log.note(Kind.SUN_NEAR, message)
        return None
