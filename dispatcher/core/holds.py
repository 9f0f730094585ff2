"""What forbids a new command."""

from typing import NamedTuple

from dispatcher.core.orders import describe
from dispatcher.core.state import State
from dispatcher.protocol import views
from dispatcher.protocol.event_kinds import Kind
from dispatcher.text.iso import clock_time, span

_FAULTS = (
    Kind.STORE_FAILED,
    Kind.BUS_DOWN,
    Kind.CONTROLLER_SILENT,
    Kind.CLOCK_SKEW,
    Kind.CONTROLLER_FAULT,
    Kind.COMMAND_OVERDUE,
)


class Hold(NamedTuple):
    state: views.State
    reason: str


def hold(state: State) -> Hold | None:
    """The gravest reason not to command the dish, if there is any."""
    memory, orders = state.memory, state.memory.orders
    if memory.alarms and (fault := next(filter(None, map(state.log.standing, _FAULTS)), None)):
        return Hold("fault", fault.message)
    if not state.contact.fresh:
        return Hold("starting", "Waiting for the controller's status")
    if memory.by_hand:
        return Hold("manual", "An operator has the dish by hand")
    if orders.pause:
        return Hold("paused", f"Paused {describe(orders.pause)}")
    if window := orders.open_maintenance(state.now.utc):
        return Hold("maintenance", f"Maintenance {describe(window)}")
    if memory.weather_stop:
        left_s = state.weather.wait_left_s(state.now, state.settings.weather)
        if left_s is None:
            outlook = "waiting for calm"
        elif left_s:
            outlook = f"calm now, and {span(left_s)} more of it is needed"
        else:
            outlook = "calm now, but the controller still holds the stow"
        since = clock_time(memory.weather_stop.since)
        return Hold("weather", f"Stopped at {since}, when {memory.weather_stop.cause}; {outlook}")
    return None
