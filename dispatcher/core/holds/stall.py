"""The alarm for an hour without a measurement, whatever the cause."""

from collections.abc import Callable

from dispatcher.core.log import Log
from dispatcher.core.moment import Moment
from dispatcher.protocol.event_kinds import Kind
from dispatcher.settings.timing import Timing
from dispatcher.text.iso import span
from dispatcher.units import HOUR


class StallWatch:
    """Counts the time since a measurement, or since there was last a good reason for none.

    The count outlives a restart, so that a daemon that keeps crashing cannot escape it.
    """

    def __init__(self, log: Log, stalled_s: float, now: Moment) -> None:
        self.stalled_s = stalled_s
        self._log, self._reviewed_at = log, now.steady

    def reset(self) -> None:
        self.stalled_s = 0.0
        self._log.alarm(Kind.OBSERVING_STALLED, None)

    def review(
        self, now: Moment, timing: Timing, state: Callable[[], str], *, excused: bool
    ) -> None:
        self.stalled_s += now.steady - self._reviewed_at
        self._reviewed_at = now.steady
        limit_s = max(HOUR, 2 * (timing.pointing_s + timing.diode_s + timing.flux_s))
        if excused:
            self.reset()
        elif self.stalled_s >= limit_s and not self._log.standing(Kind.OBSERVING_STALLED):
            problem = f"Nothing has been measured for {span(self.stalled_s)}. {state()}"
            self._log.alarm(Kind.OBSERVING_STALLED, problem, since=now.utc - self.stalled_s)
