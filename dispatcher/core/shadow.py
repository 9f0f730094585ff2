"""A dispatcher that only says what it would do, while something else runs the dish."""

from dispatcher.core.dispatcher import Dispatcher
from dispatcher.protocol.event_kinds import Kind
from dispatcher.sky.ephemeris import Position
from dispatcher.units import MINUTE

_EVERY_S = 5 * MINUTE


class Shadow(Dispatcher):
    """Decides from the live position every few minutes, and logs each change of mind."""

    def _dispatch(self) -> None:
        time, status, observer = self.now.utc, self.contact.status, self.observer
        hold = self.holds.current(self.now, has_status=self.contact.fresh)
        barred = self.holds.weather.stop or (hold and hold.state != "manual")
        if status is None or barred or time < observer.rest_until:
            return
        observer.rest_until = time + _EVERY_S
        if (decision := observer.decide(Position(status.az_deg, status.el_deg), time)) is None:
            return
        if visit := decision.visit:
            pointing = self.programme.sources[visit.pointing].name
            intent = f"Would go to region {visit.region}, pointing on {pointing}"
        else:
            intent = "Would be idle: nothing that is due can be observed"
        if intent != observer.idle:
            observer.idle = intent
            observer.decisions.announce(Kind.SHADOW_DECISION, intent)
