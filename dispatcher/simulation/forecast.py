"""The coming hours, simulated from the live state in fair weather."""

from collections.abc import Callable
from dataclasses import replace

from dispatcher.controller.simulated import SimulatedDish
from dispatcher.core.dispatcher import Dispatcher
from dispatcher.core.memory import Past
from dispatcher.core.moment import Moment
from dispatcher.core.scans import Finished
from dispatcher.protocol.dish import OnSource, Result
from dispatcher.protocol.event import Event
from dispatcher.protocol.event_kinds import Kind
from dispatcher.protocol.views import Slot
from dispatcher.settings.dish import DishModel
from dispatcher.simulation.run import drive
from dispatcher.sky.ephemeris import Position
from dispatcher.units import HOUR


def forecast(core: Dispatcher, hours: float) -> Callable[[], tuple[Slot, ...]]:
    """Copy a core's state now. The work that is returned can then run in any thread."""
    programme, status, pending = core.programme, core.contact.status, core.commander.pending
    now, end = core.now.utc, core.now.utc + hours * HOUR
    start = max(now, pending.expected_end) if pending else now
    past, advice = _if_all_goes_well(core, start), core.observer.decisions.advice
    position = Position(status.az_deg, status.el_deg) if status else programme.mount.stow
    slots: list[Slot] = []
    if pending:
        position = programme.mount.position(pending.source, start, pending.command.wrap_az_deg)
        names = (pending.source.name,) if pending.command.kind == "flux" else ()
        slots.append(Slot(region=pending.region, start=now, end=start, sources=names))

    def note(event: Event) -> None:
        region = str(event.data.get("region"))
        if event.kind == Kind.REGION_START.label or (not slots and "scan" in event.data):
            request = event.data.get("request")
            slots.append(Slot(region=region, start=event.time, end=event.time, request=request))
        if event.kind == Kind.SCAN_DONE.label:
            names = (event.source,) if event.data["scan"] == "flux" else ()
            update = {"end": event.time, "sources": slots[-1].sources + names}
            slots[-1] = slots[-1].model_copy(update=update)

    def work() -> tuple[Slot, ...]:
        dish = SimulatedDish(
            programme.settings, start, model=DishModel(), boot_id=past.memory.boot_id
        )
        dish.left_at(position, start)
        double = Dispatcher(programme, past, "forecast", Moment(start, start))
        double.observer.decisions.advice = advice
        drive(double, dish, start, end, note)
        return tuple(slot for slot in slots if slot.end > slot.start)

    return work


def _if_all_goes_well(core: Dispatcher, end: float) -> Past:
    """The state once the pending command has ended, with nothing holding the dish but orders."""
    double = Dispatcher(core.programme, core.parts.past(), "forecast", core.now)
    if pending := double.commander.pending:
        on_source = OnSource(time=core.now.utc, az_deg=pending.command.wrap_az_deg)
        result = Result(id=pending.command.id, outcome="ok", end=end, on_source=on_source)
        finished = Finished(pending.command, pending.source, pending.region, result)
        double.observer.credit(finished, core.now)
    past = double.parts.past()
    past.memory = replace(
        past.memory, flight=None, weather_stop=None, last_stowed=None, simulated=None, alarms=[]
    )
    return past
