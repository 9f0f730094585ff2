"""The coming hours, simulated from the live state in fair weather."""

from collections.abc import Callable

from dispatcher.controller.simulated import SimulatedDish
from dispatcher.core.dispatcher import Dispatcher
from dispatcher.core.moment import Moment
from dispatcher.protocol.event import Event
from dispatcher.protocol.event_kinds import Kind
from dispatcher.protocol.views import Slot
from dispatcher.simulation.run import drive
from dispatcher.sky.ephemeris import Position
from dispatcher.units import HOUR


def forecast(core: Dispatcher, hours: float) -> Callable[[], tuple[Slot, ...]]:
    """Copy a core's state now. The work that is returned can then run in any thread."""
    programme, status, flight = core.state.programme, core.state.contact.status, core.memory.flight
    now, end = core.state.now.utc, core.state.now.utc + hours * HOUR
    (past, start), advice = core.outlook(), core.state.advice
    position = Position(status.az_deg, status.el_deg) if status else programme.mount.stow
    slots: list[Slot] = []
    if flight:
        position = programme.mount.position(flight.source, start, flight.command.wrap_az_deg)
        names = (flight.source.name,) if flight.command.kind == "flux" else ()
        slots.append(Slot(region=flight.region, start=now, end=start, sources=names))

    def note(event: Event) -> None:
        region = str(event.data.get("region"))
        if event.kind == Kind.REGION_START.label or (not slots and "scan" in event.data):
            slots.append(Slot(region=region, start=event.time, end=event.time))
        if event.kind == Kind.SCAN_DONE.label:
            names = (event.source,) if event.data["scan"] == "flux" else ()
            update = {"end": event.time, "sources": slots[-1].sources + names}
            slots[-1] = slots[-1].model_copy(update=update)

    def work() -> tuple[Slot, ...]:
        dish = SimulatedDish(programme.settings, start, boot_id=past.memory.boot_id)
        dish.left_at(position, start)
        double = Dispatcher(programme, past, "forecast", Moment(start, start))
        double.state.advice = advice
        drive(double, dish, start, end, note)
        return tuple(slot for slot in slots if slot.end > slot.start)

    return work
