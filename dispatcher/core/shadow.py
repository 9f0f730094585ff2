"""A dispatcher that only says what it would do, while something else runs the dish."""

from dispatcher.core.dispatcher import Dispatcher
from dispatcher.core.holds import hold
from dispatcher.core.views import decision_view
from dispatcher.protocol.event_kinds import Kind
from dispatcher.sky.ephemeris import Position
from dispatcher.units import MINUTE

_EVERY_S = 5 * MINUTE


class Shadow(Dispatcher):
    """Decides from the live position every few minutes, and logs each change of mind."""

    def _dispatch(self) -> None:
        state, status = self.state, self.state.contact.status
        held = hold(state)
        barred = self.memory.weather_stop or (held and held.state != "manual")
        if status is None or barred or state.now.utc < state.rest_until:
            return
        state.rest_until = state.now.utc + _EVERY_S
        decision = self._navigator.decide(Position(status.az_deg, status.el_deg))
        if decision is None:
            return
        if visit := decision.visit:
            pointing = state.programme.sources[visit.pointing].name
            intent = f"Would go to region {visit.region}, pointing on {pointing}"
        else:
            intent = "Would be idle: nothing that is due can be observed"
        if intent != state.idle:
            state.idle = intent
            view = decision_view(decision, state.now.utc)
            state.log.note(Kind.SHADOW_DECISION, intent, **view.model_dump(exclude={"time"}))
