"""A dispatcher that only says what it would do, while something else runs the dish."""

from functools import cached_property

from dispatcher.core.commanding.status_timer import StatusTimer
from dispatcher.core.dispatcher import Dispatcher
from dispatcher.protocol.dish import Status
from dispatcher.protocol.event_kinds import Kind
from dispatcher.sky.ephemeris import Position
from dispatcher.units import MINUTE

_EVERY_S = 5 * MINUTE


class Shadow(Dispatcher):
    """Decides from the live position every few minutes, and logs each change of mind."""

    @cached_property
    def _timer(self) -> StatusTimer:
        return StatusTimer()

    def _hear_status(self, status: Status) -> None:
        super()._hear_status(status)
        if self.contact.status is status:
            self._timer.hear(status, self.commander.timings)

    def _dispatch(self) -> None:
        time, status, observer = self.now.utc, self.contact.status, self.observer
        hold = self.holds.current(self.now, has_status=self.contact.fresh)
        barred = self.holds.weather.stop or (hold and hold.state != "manual")
        if status is None or barred or time < observer.rest.until:
            return
        observer.rest.until = time + _EVERY_S
        position, closed = Position(status.az_deg, status.el_deg), self.holds.closures.closed(time)
        if (decision := observer.decide(position, time, closed)) is None:
            return
        if visit := decision.visit:
            intent = f"Would go to region {visit.region}"
            if self.programme.settings.calibration.pointing:
                intent += f", pointing on {self.programme.sources[visit.pointing].name}"
        else:
            intent = "Would be idle: nothing that is due can be observed"
        if intent != observer.rest.reason:
            observer.rest.reason = intent
            observer.decisions.announce(Kind.SHADOW_DECISION, intent)
